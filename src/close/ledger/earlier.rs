//! Results that were written without a ledger: their workbook's statement is version 1.

use std::collections::BTreeSet;
use std::path::Path;

use super::{Basis, Cause, Ledger, LedgerEntry, NamedFile, Version, now};
use crate::close::folder::{WORKBOOK, months_in, outdated};
use crate::close::record::MonthRecord;
use crate::market::calendar::from_seconds;
use crate::market::money::Exact;
use crate::market::{Month, SeriesKey, View};
use crate::notice::{Detail, Message, Notice, Step};
use crate::report::review::State;
use crate::settle::StatementLine;
use crate::settle::statement::BY;
use crate::support::error::{Error, Result};
use crate::support::text::file_name;
use crate::table::DecimalMark;
use crate::table::read::file::TableFile;
use crate::table::read::number;
use crate::table::read::record::Record;
use crate::toe::name::named_view;

/// The lines on the sheet `statement`.
fn statement(path: &Path) -> Result<Vec<StatementLine>> {
    let (mut lines, mut is_found) = (Vec::new(), false);
    TableFile::open(path)?.sheets(&|_| false, &mut |records| {
        let (mut header, mut row) = (Record::default(), Record::default());
        if records.origin.sheet.as_deref() != Some("statement") || !records.next(&mut header)? {
            return Ok(());
        }
        is_found = true;
        while records.next(&mut row)? {
            let text = |name: &str| {
                header
                    .texts()
                    .position(|known| known == name)
                    .map_or("", |column| row.text(column))
            };
            // Someone may have added a total or a remark.
            if !text("file_type").is_empty() && !text("month").is_empty() {
                lines.push(line(&text).map_err(|error| error.at(records.origin.row(row.number)))?);
            }
        }
        Ok(())
    })?;
    if is_found {
        Ok(lines)
    } else {
        Err(Error::input("it has no sheet `statement`"))
    }
}

fn line<'a>(text: &dyn Fn(&str) -> &'a str) -> Result<StatementLine> {
    let mut key = SeriesKey::default();
    for column in BY.iter().filter(|column| !text(column.name()).is_empty()) {
        key.set(*column, text(column.name()))?;
    }
    let amount = |text: &str| {
        number::parse(text, DecimalMark::Point)
            .and_then(|amount| Exact::from(amount).euros())
            .ok_or_else(|| number::no_number(text))
    };
    Ok(StatementLine {
        view: View::new(
            text("file_type").parse()?,
            text("receiver").parse()?,
            text("month").parse()?,
        ),
        key,
        contract: Some(text("contract").to_owned()).filter(|name| !name.is_empty()),
        up: text("up_kwh").parse()?,
        down: text("down_kwh").parse()?,
        amount: Some(text("amount_eur"))
            .filter(|text| !text.is_empty())
            .map(amount)
            .transpose()?,
    })
}

impl Ledger {
    pub(super) fn take_over_earlier(&mut self, out: &Path) {
        let known = self.months();
        for (month, folder) in months_in(out)
            .into_iter()
            .filter(|(month, _)| !known.contains(month))
        {
            let (record, path) = (MonthRecord::last_in(&folder), folder.join(WORKBOOK));
            let path = if path.exists() {
                path
            } else {
                outdated(&folder, WORKBOOK)
            };
            let was_priced = record.as_ref().is_some_and(|it| {
                it.steps
                    .iter()
                    .any(|it| it.step == Step::Settle && it.state == State::Clean)
            });
            if !was_priced && path.ends_with(WORKBOOK) && record.is_some() {
                continue;
            }
            match statement(&path) {
                Ok(lines) if lines.is_empty() && !was_priced => {}
                Ok(lines) => self.add_first(month, lines, record, &path),
                Err(_) if !was_priced && !path.exists() => {}
                Err(error) => {
                    let cause = Detail(error.to_string().lines().next().unwrap_or_default().into());
                    self.notices.push(
                        Notice::new(Message::StatementUnread { cause })
                            .in_file(folder.join(WORKBOOK).display())
                            .in_month(month)
                            .in_step(Step::Settle),
                    );
                }
            }
        }
    }

    fn add_first(
        &mut self,
        month: Month,
        lines: Vec<StatementLine>,
        record: Option<MonthRecord>,
        workbook: &Path,
    ) {
        // Beside an outdated workbook, the record is that of a later run, which used no ToE files.
        let (filter, inputs) = record
            .map(|record| (record.filter, record.inputs))
            .unwrap_or_default();
        let used: Vec<NamedFile> = inputs
            .into_iter()
            .filter(|file| file.status == "used")
            .map(|file| NamedFile {
                name: file_name(&file.path).into(),
                sha256: file.sha256,
            })
            .collect();
        let views: BTreeSet<View> = lines
            .iter()
            .map(|line| line.view)
            .chain(used.iter().filter_map(|file| named_view(&file.name)))
            .filter(|view| view.month == month)
            .collect();
        let files = views
            .into_iter()
            .map(|view| {
                (
                    view,
                    used.iter()
                        .filter(|file| named_view(&file.name) == Some(view))
                        .cloned()
                        .collect(),
                )
            })
            .collect();
        let others: Vec<NamedFile> = used
            .into_iter()
            .filter(|file| named_view(&file.name).is_none())
            .collect();
        let written = workbook
            .metadata()
            .and_then(|metadata| metadata.modified())
            .ok()
            .and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
        let recorded = written.map_or_else(now, |since| from_seconds(since.as_secs() as i64));
        let basis = Basis {
            recorded,
            month,
            flextoe: String::new(),
            filter,
            files,
            contracts: others.clone(),
            prices: others,
            indexes: None,
        };
        let first = |line: StatementLine| Version {
            version: 1,
            causes: vec![Cause::First],
            change_eur: None,
            needs_attention: false,
            is_withdrawn: false,
            line,
            counterparty: None,
            volumes: None,
        };
        self.entries.push(LedgerEntry::Basis(basis));
        self.entries
            .extend(lines.into_iter().map(first).map(LedgerEntry::Line));
    }
}
