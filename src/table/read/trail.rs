//! The account of a table: every row is either used, or named with a reason.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::record::{Origin, Record};
use super::unit::Unit;
use crate::market::QuarterHour;
use crate::notice::{Language, Message, Name, Notice, Word};
use crate::support::error::{Error, Result};
use crate::support::text::named_enum;

named_enum! {
    /// Why a row is left out. The names are those of phrases.
    pub(crate) enum LeftOut as "a reason" {
        Empty = "row-empty",
        Header = "row-header",
        Title = "row-title",
        Total = "row-total",
        Note = "row-note",
        NoValue = "row-no-value",
        OtherSheet = "row-other-sheet",
        OtherZone = "row-other-zone",
        OtherAuction = "row-other-auction",
    }
}

const MOST_NAMED: usize = 200;

/// How many rows, and the numbers of the first ones.
#[derive(Default)]
struct RowList(u64, Vec<u64>);

impl RowList {
    fn add(&mut self, row: u64) {
        self.0 += 1;
        if self.1.len() < MOST_NAMED {
            self.1.push(row);
        }
    }
}

/// What `inspect` shows of one row.
#[derive(Default)]
pub(crate) struct RowAccount {
    /// `None` for a row that is used.
    pub(crate) reason: Option<String>,
    pub(crate) values: Vec<ValueRead>,
}

pub(crate) struct ValueRead {
    pub(crate) span: Range<QuarterHour>,
    pub(crate) key: String,
    pub(crate) value: Decimal,
    pub(crate) unit: Unit,
}

#[derive(Default)]
pub(crate) struct Inspection {
    pub(crate) facts: Vec<String>,
    pub(crate) sheets: Vec<(Arc<Origin>, BTreeMap<u64, RowAccount>)>,
    /// The first row that was refused. An inspection goes on past it.
    pub(crate) refusal: Option<Error>,
}

#[derive(Default)]
pub(crate) struct Trail {
    pub(crate) notices: Vec<Notice>,
    pub(crate) inspection: Option<Inspection>,
    /// These are about the file or the sheet being read.
    sheets: Vec<(Name, bool)>,
    columns: BTreeSet<Name>,
    left_out: BTreeMap<LeftOut, RowList>,
    hidden: RowList,
}

impl Trail {
    pub(crate) fn notice(&mut self, notice: Notice) {
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    pub(crate) fn fact(&mut self, fact: String) {
        if let Some(inspection) = self.inspection.as_mut().filter(|it| it.facts.len() < 1000) {
            inspection.facts.push(fact);
        }
    }

    pub(crate) fn begin_sheet(&mut self, origin: &Arc<Origin>) {
        if let Some(inspection) = &mut self.inspection {
            inspection
                .sheets
                .push((Arc::clone(origin), BTreeMap::new()));
        }
    }

    #[inline]
    fn account(&mut self, row: u64) -> Option<&mut RowAccount> {
        Some(
            self.inspection
                .as_mut()?
                .sheets
                .last_mut()?
                .1
                .entry(row)
                .or_default(),
        )
    }

    #[inline]
    pub(crate) fn use_row(&mut self, record: &Record) {
        if record.is_hidden {
            self.hidden.add(record.number);
        }
        self.account(record.number);
    }

    #[inline]
    pub(crate) fn value(&mut self, row: u64, value: impl FnOnce() -> ValueRead) {
        if let Some(account) = self.account(row) {
            account.values.push(value());
        }
    }

    /// For prices, whose lengths are known only once all rows are.
    pub(crate) fn correct_spans(
        &mut self,
        origin: &Arc<Origin>,
        spans: impl Iterator<Item = (u64, Range<QuarterHour>)>,
    ) {
        let sheets = self
            .inspection
            .iter_mut()
            .flat_map(|inspection| &mut inspection.sheets);
        let Some((_, rows)) = sheets
            .into_iter()
            .find(|(known, _)| Arc::ptr_eq(known, origin))
        else {
            return;
        };
        for (row, span) in spans {
            if let Some([only]) = rows.get_mut(&row).map(|row| row.values.as_mut_slice()) {
                only.span = span;
            }
        }
    }

    pub(crate) fn leave_out(&mut self, row: u64, reason: LeftOut) {
        self.left_out.entry(reason).or_default().add(row);
        if let Some(account) = self.account(row) {
            account.reason = Some(format!("a row {}", Language::English.phrase(reason.name())));
        }
    }

    /// Gives the error back, unless this is an inspection.
    pub(crate) fn refuse(&mut self, row: u64, error: Error) -> Result<()> {
        let Some(account) = self.account(row) else {
            return Err(error);
        };
        account.reason = Some(format!(
            "refused: {}",
            error.to_string().lines().next().unwrap_or_default()
        ));
        self.inspection
            .iter_mut()
            .for_each(|inspection| _ = inspection.refusal.get_or_insert(error.clone()));
        Ok(())
    }

    pub(super) fn leave_out_column(&mut self, header: &str) {
        self.columns.insert(Name(header.into()));
    }

    pub(crate) fn end_sheet(&mut self, origin: &Origin, was_read: bool) {
        self.sheets
            .extend(origin.sheet.clone().map(|name| (Name(name), was_read)));
        let mut messages = Vec::new();
        for (reason, RowList(rows, numbers)) in std::mem::take(&mut self.left_out) {
            if was_read && reason > LeftOut::Header {
                messages.push(Message::RowsLeftOut {
                    rows,
                    reason: Word(reason.name().into()),
                    numbers,
                });
            }
        }
        if let RowList(rows @ 1.., numbers) = std::mem::take(&mut self.hidden) {
            messages.push(Message::RowsHidden { rows, numbers });
        }
        self.notices.extend(
            messages
                .into_iter()
                .map(|message| Notice::new(message).at(origin.place(None))),
        );
        if !was_read
            && let Some((_, rows)) = self
                .inspection
                .as_mut()
                .and_then(|inspection| inspection.sheets.last_mut())
        {
            rows.values_mut().for_each(|row| {
                row.reason = Some(format!(
                    "a row {}",
                    Language::English.phrase(LeftOut::OtherSheet.name())
                ))
            });
        }
    }

    pub(crate) fn end_file(&mut self, label: &str) {
        let (read, others): (Vec<_>, Vec<_>) = std::mem::take(&mut self.sheets)
            .into_iter()
            .partition(|(_, was_read)| *was_read);
        let [read, others] =
            [read, others].map(|sheets| Vec::from_iter(sheets.into_iter().map(|(name, _)| name)));
        let mut messages = Vec::new();
        if read.len() + others.len() > 1 {
            messages.push(Message::SheetsRead { sheets: read });
        }
        if !others.is_empty() {
            messages.push(Message::SheetsLeftOut { sheets: others });
        }
        if !self.columns.is_empty() {
            messages.push(Message::ColumnsLeftOut {
                columns: std::mem::take(&mut self.columns).into_iter().collect(),
            });
        }
        self.notices.extend(
            messages
                .into_iter()
                .map(|message| Notice::new(message).in_file(label)),
        );
    }
}
