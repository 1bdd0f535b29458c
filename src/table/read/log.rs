//! The log of reading a table: every row is either used, or left out with a reason.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::formats::origin::Origin;
use super::formats::record::Record;
use super::inspection::{InspectedRow, Inspection, ValueRead};
use super::row_references::RowReferences;
use crate::market::QuarterHour;
use crate::notice::{Detail, Language, Message, Name, Notice, Word, column_letters};
use crate::support::error::{Error, Result};
use crate::support::macros::named_enum;
use crate::support::text::{join, quote};

/// A notice lists the numbers of at most this many rows.
const MOST_ROWS_LISTED: usize = 200;

/// A notice about a column shows at most this many of its cells.
const MOST_CELLS_SHOWN: usize = 12;

named_enum! {
    /// Why a row is left out. Each name is the key of a translated phrase.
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
        Summary = "row-summary",
    }
}

named_enum! {
    /// What a column that is not read seems to be about. Each name is the key of a phrase.
    pub(crate) enum Subject as "a subject" {
        Time = "column-of-time",
        Unit = "column-of-unit",
        Sign = "column-of-sign",
        Status = "column-of-status",
        Currency = "column-of-currency",
        /// The settings map the column, and yet another is read in its place.
        Mapped = "column-mapped",
    }
}

impl LeftOut {
    /// Nobody expects an empty row or a header to count, so those get no notice.
    fn needs_notice(self) -> bool {
        !matches!(self, Self::Empty | Self::Header)
    }

    /// Returns the reason as `inspect` shows it.
    fn in_english(self) -> String {
        format!("a row {}", Language::English.phrase(self.name()))
    }

    /// Translates a reason that `inspect` gives. One that quotes an error stays as it is.
    #[cfg(feature = "web")]
    pub(crate) fn translate(reason: &str, language: Language) -> String {
        match Self::ALL.iter().find(|known| known.in_english() == reason) {
            Some(known) => format!(
                "{} {}",
                language.phrase("a-row"),
                language.phrase(known.name())
            ),
            None => reason.into(),
        }
    }
}

/// A count of rows, with the numbers of the first ones.
#[derive(Default)]
struct RowTally {
    count: u64,
    first_numbers: Vec<u64>,
}

impl RowTally {
    fn add(&mut self, row: u64) {
        self.count += 1;
        if self.first_numbers.len() < MOST_ROWS_LISTED {
            self.first_numbers.push(row);
        }
    }
}

/// Collects what became of the sheets, columns and rows of some tables, and makes notices of that.
#[derive(Default)]
pub(crate) struct ReadLog {
    pub(crate) notices: Vec<Notice>,
    /// The numbers in each row of invoices. An entry has the position of its own.
    pub(crate) references: Vec<RowReferences>,
    /// If this is set, the log also keeps every row and value, for `inspect`.
    pub(crate) inspection: Option<Inspection>,
    /// The notices that [`notice`](Self::notice) has added, as text.
    said: HashSet<String>,

    // These are about the current file.
    sheets_read: Vec<Name>,
    sheets_left_out: Vec<Name>,
    columns_left_out: BTreeSet<Name>,

    // These are about the current sheet.
    rows_left_out: BTreeMap<LeftOut, RowTally>,
    hidden_rows_used: RowTally,
    /// The rows that do not count, by the column and the status that say so.
    void_rows: BTreeMap<(Name, Name), RowTally>,
    /// Some cells of each column that is in doubt.
    doubted_columns: BTreeMap<(Name, Subject), BTreeSet<String>>,
    has_used_rows: bool,
}

impl ReadLog {
    /// Adds a notice, unless the log has it already.
    pub(crate) fn notice(&mut self, notice: Notice) {
        if self.said.insert(format!("{notice:?}")) {
            self.notices.push(notice);
        }
    }

    /// Adds a line about how the table is understood. Only an inspection keeps it.
    pub(crate) fn fact(&mut self, fact: String) {
        if let Some(inspection) = &mut self.inspection {
            inspection.add_fact(fact);
        }
    }

    /// Adds the line that each row names its own `subject`, such as its unit, in this column.
    pub(super) fn fact_per_row(&mut self, subject: &str, column: usize) {
        let letters = column_letters(column);
        self.fact(format!("{subject}: each row's own, from column {letters}"));
    }

    /// Adds a line about how the table is understood, unless it is the line that was added last.
    pub(super) fn fact_once(&mut self, fact: String) {
        let last = self
            .inspection
            .as_ref()
            .and_then(|found| found.facts.last());
        if last != Some(&fact) {
            self.fact(fact);
        }
    }

    /// Starts a sheet. The rows that are logged from now on belong to it.
    pub(crate) fn begin_sheet(&mut self, origin: &Arc<Origin>) {
        if let Some(inspection) = &mut self.inspection {
            inspection.add_sheet(origin);
        }
    }

    /// Logs that a row is used.
    #[inline]
    pub(super) fn use_row(&mut self, record: &Record) {
        self.has_used_rows = true;
        if record.is_hidden {
            self.hidden_rows_used.add(record.number);
        }
        // Asking for the row adds it to the inspection.
        self.inspected_row(record.number);
    }

    /// Logs a value of a row. `value` is called only in an inspection.
    #[inline]
    pub(crate) fn value(&mut self, row: u64, value: impl FnOnce() -> ValueRead) {
        if let Some(inspected) = self.inspected_row(row) {
            inspected.values.push(value());
        }
    }

    /// Replaces the span of each given row that has one value. This is for prices, whose lengths
    /// are known only once all rows have been read.
    pub(crate) fn correct_spans(
        &mut self,
        origin: &Arc<Origin>,
        spans_by_row: impl Iterator<Item = (u64, Range<QuarterHour>)>,
    ) {
        if let Some(inspection) = &mut self.inspection {
            inspection.correct_spans(origin, spans_by_row);
        }
    }

    /// Logs that a row is left out.
    pub(crate) fn leave_out(&mut self, row: u64, reason: LeftOut) {
        self.rows_left_out.entry(reason).or_default().add(row);
        if let Some(inspected) = self.inspected_row(row) {
            inspected.reason = Some(reason.in_english());
        }
    }

    /// Logs that a row is left out because of its status in a column.
    pub(super) fn leave_out_void(&mut self, row: u64, column: &str, status: &str) {
        let cell = (Name(column.into()), Name(status.into()));
        self.void_rows.entry(cell).or_default().add(row);
        if let Some(inspected) = self.inspected_row(row) {
            let (column, status) = (quote(column), quote(status));
            inspected.reason = Some(format!("a row that has {status} under {column}"));
        }
    }

    /// Logs that a column may say something about the values, in a cell that cannot be read.
    pub(super) fn doubt_column(&mut self, column: &str, subject: Subject, cell: &str) {
        let doubt = (Name(column.into()), subject);
        let cells = self.doubted_columns.entry(doubt).or_default();
        if cells.len() < MOST_CELLS_SHOWN {
            cells.insert(quote(cell));
        }
    }

    /// Returns the error of a row that cannot be read. An inspection logs it instead, and goes on.
    pub(crate) fn refuse(&mut self, row: u64, error: Error) -> Result<()> {
        let Some(inspected) = self.inspected_row(row) else {
            return Err(error);
        };

        let message = error.to_string();
        let first_line = message.lines().next().unwrap_or_default();
        inspected.reason = Some(format!("refused: {first_line}"));

        if let Some(inspection) = &mut self.inspection {
            inspection.refusal.get_or_insert(error);
        }
        Ok(())
    }

    /// Logs that the column with this heading is not read.
    pub(super) fn leave_out_column(&mut self, heading: &str) {
        self.columns_left_out.insert(Name(heading.into()));
    }

    /// Ends a sheet that was read, with notices about its rows that were left out or are hidden.
    pub(crate) fn end_read_sheet(&mut self, origin: &Origin) {
        let has_used_rows = mem::take(&mut self.has_used_rows);
        let is_summary = self.rows_left_out.contains_key(&LeftOut::Summary) && !has_used_rows;
        if let Some(name) = &origin.sheet
            && !is_summary
        {
            self.sheets_read.push(Name(name.clone()));
        }

        for (reason, rows) in mem::take(&mut self.rows_left_out) {
            if reason.needs_notice() {
                let message = Message::RowsLeftOut {
                    rows: rows.count,
                    reason: Word(reason.name().into()),
                    numbers: rows.first_numbers,
                };
                self.add_sheet_notice(message, origin);
            }
        }

        let hidden = mem::take(&mut self.hidden_rows_used);
        if hidden.count > 0 {
            let message = Message::RowsHidden {
                rows: hidden.count,
                numbers: hidden.first_numbers,
            };
            self.add_sheet_notice(message, origin);
        }

        self.add_notices_on_columns(origin);
    }

    fn add_notices_on_columns(&mut self, origin: &Origin) {
        for ((column, status), rows) in mem::take(&mut self.void_rows) {
            let message = Message::RowsVoid {
                rows: rows.count,
                column,
                status,
                numbers: rows.first_numbers,
            };
            self.add_sheet_notice(message, origin);
        }

        for ((column, subject), cells) in mem::take(&mut self.doubted_columns) {
            let message = Message::ColumnUnread {
                column,
                subject: Word(subject.name().into()),
                cells: Detail(join(cells, ", ")),
            };
            self.add_sheet_notice(message, origin);
        }
    }

    /// Ends a sheet of which no row was used. It is named as a whole, and not row by row.
    pub(super) fn end_skipped_sheet(&mut self, origin: &Origin) {
        if let Some(name) = &origin.sheet {
            self.sheets_left_out.push(Name(name.clone()));
        }

        self.rows_left_out.clear();
        if let Some(inspection) = &mut self.inspection {
            inspection.leave_out_current_sheet(&LeftOut::OtherSheet.in_english());
        }
    }

    /// Ends a file, with notices about its sheets and about the columns that were left out.
    pub(crate) fn end_file(&mut self, label: &str) {
        let read = mem::take(&mut self.sheets_read);
        let left_out = mem::take(&mut self.sheets_left_out);
        let columns = mem::take(&mut self.columns_left_out);

        if read.len() + left_out.len() > 1 {
            self.add_file_notice(Message::SheetsRead { sheets: read }, label);
        }
        if !left_out.is_empty() {
            self.add_file_notice(Message::SheetsLeftOut { sheets: left_out }, label);
        }
        if !columns.is_empty() {
            let columns = columns.into_iter().collect();
            self.add_file_notice(Message::ColumnsLeftOut { columns }, label);
        }
    }

    fn add_sheet_notice(&mut self, message: Message, origin: &Origin) {
        let notice = Notice::new(message).at(origin.place(None));
        self.notices.push(notice);
    }

    fn add_file_notice(&mut self, message: Message, label: &str) {
        self.notices.push(Notice::new(message).in_file(label));
    }

    /// Returns `None` unless this is an inspection.
    #[inline]
    fn inspected_row(&mut self, row: u64) -> Option<&mut InspectedRow> {
        self.inspection.as_mut()?.row_of_current_sheet(row)
    }
}
