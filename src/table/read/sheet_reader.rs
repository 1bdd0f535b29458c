//! Reads one sheet in one pass.
//!
//! Rows are titles until a header is found. The titles, the header and a sample of the next rows
//! then give a plan, by which the rows under that header are read.

use std::sync::Arc;

use super::formats::origin::Origin;
use super::formats::record::{ROWS_IN_SAMPLE, Record, Records, Rescan};
use super::layout::declared::titles::{Title, Titles};
use super::layout::declared::{footnotes, subheadings, unread};
use super::layout::header::column_heading::{Context, Heading};
use super::layout::header::header_row::Header;
use super::layout::header::search::{FoundHeader, HeaderSearch};
use super::layout::plan::{Plan, Surroundings};
use super::layout::time::time_error::TimeError;
use super::log::{LeftOut, ReadLog};
use super::rows::entry::Output;
use super::rows::row_reader::{RowReader, UntimedRow};
use super::values::number::DecimalMark;
use crate::support::error::Result;

/// A sheet's first header is looked for in this many rows.
pub(super) const ROWS_SEARCHED_FOR_HEADER: u64 = 1000;

/// Titles are split into words, which takes many times their size. So no more text than this is
/// kept of the rows above a header.
const MOST_TITLE_BYTES: usize = 4 << 20;

/// A function that is told of each table, with its titles, and says what to do with it.
pub(super) type JudgeTable<'a> = &'a mut dyn FnMut(&Header, &Titles) -> Result<TableUse>;

/// What is done with the rows under a header.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TableUse {
    Read,
    /// The table sums up others, so it is left out.
    Summary,
}

/// The state of reading one sheet. A sheet may have several tables, one under the other.
pub(super) struct SheetReader<'a> {
    context: &'a Context,
    decimal_mark: Option<DecimalMark>,
    origin: &'a Arc<Origin>,
    rescan: Rescan<'a>,
    /// The titles of the latest table.
    titles: Titles,
    /// The notes since the last row of data. They are the titles of a table that follows them, and
    /// otherwise footnotes.
    notes: Vec<Title>,
    /// The length of the rows that became `notes`, or titles above the first header.
    title_bytes: usize,
    /// The reader of the rows under the latest header, unless those are a summary.
    table: Option<RowReader<'a>>,
    has_header: bool,
}

impl<'a> SheetReader<'a> {
    pub(super) fn new(
        context: &'a Context,
        decimal_mark: Option<DecimalMark>,
        origin: &'a Arc<Origin>,
        rescan: Rescan<'a>,
    ) -> Self {
        Self {
            context,
            decimal_mark,
            origin,
            rescan,
            titles: Titles::of_sheet(origin, &context.mapping),
            notes: Vec::new(),
            title_bytes: 0,
            table: None,
            has_header: false,
        }
    }

    /// Reads the sheet, and returns whether it has a header.
    pub(super) fn read(
        mut self,
        records: &mut Records<'_>,
        search: &mut HeaderSearch<'_>,
        judge: JudgeTable<'_>,
        output: &mut Output<'_>,
    ) -> Result<bool> {
        output.log.begin_sheet(self.origin);
        self.read_rows(records, search, judge, output)?;
        self.check_notes()?;

        if let Some(table) = self.table {
            table.finish(output)?;
        }
        if self.has_header {
            output.log.end_read_sheet(self.origin);
        } else {
            output.log.end_skipped_sheet(self.origin);
        }
        Ok(self.has_header)
    }

    fn read_rows(
        &mut self,
        records: &mut Records<'_>,
        search: &mut HeaderSearch<'_>,
        judge: JudgeTable<'_>,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let is_workbook = self.origin.sheet.is_some();
        let mut record = Record::default();
        let mut expected_number = 1;

        while records.next(&mut record)? {
            // A workbook does not store its empty rows.
            if is_workbook {
                for number in expected_number..record.number {
                    output.log.leave_out(number, LeftOut::Empty);
                }
                expected_number = record.number + 1;
            }

            // Nearly every row has a time, and so is data.
            let mut time_error = None;
            if let Some(table) = &mut self.table {
                match table.read_time(&record) {
                    Ok(_) if (output.is_of_other_zone)(self.origin, record.number) => {
                        output.log.leave_out(record.number, LeftOut::OtherZone);
                        continue;
                    }
                    Ok(time) => {
                        if let Err(error) = table.read_row(&record, time, output) {
                            output.log.refuse(record.number, error)?;
                        }
                        if !self.notes.is_empty() {
                            self.check_notes_above(&record)?;
                        }
                        continue;
                    }
                    Err(error) => time_error = Some(error),
                }
            }

            if record.is_blank() {
                output.log.leave_out(record.number, LeftOut::Empty);
            } else if let Some(found) = self.try_as_header(&record, records, search) {
                self.begin_table(found, records, judge, output)?;
            } else if let Some(time_error) = time_error {
                self.read_row_without_time(&record, time_error, output)?;
            } else if self.has_header {
                output.log.leave_out(record.number, LeftOut::Summary);
            } else {
                self.read_title(&record, output.log);
            }
        }
        Ok(())
    }

    /// A hidden sheet is never read, and a sheet without a header near its top is given up on.
    fn may_be_header(&self, record: &Record) -> bool {
        let is_near_top =
            record.number <= ROWS_SEARCHED_FOR_HEADER && self.title_bytes <= MOST_TITLE_BYTES;
        (self.has_header || is_near_top) && !self.origin.is_hidden
    }

    fn try_as_header(
        &self,
        record: &Record,
        records: &mut Records<'_>,
        search: &mut HeaderSearch<'_>,
    ) -> Option<FoundHeader> {
        if !self.may_be_header(record) {
            return None;
        }
        let next = records.peek(1).first();
        search.try_row(record, next, self.origin, !self.has_header)
    }

    /// Keeps a row above the first header, because it may say something about the values.
    fn read_title(&mut self, record: &Record, log: &mut ReadLog) {
        log.leave_out(record.number, LeftOut::Title);
        if self.may_be_header(record) {
            let title = Title::of_row(record, &self.context.mapping);
            self.titles.top.push(title);
            self.title_bytes += record.text_bytes();
        }
    }

    fn read_row_without_time(
        &mut self,
        record: &Record,
        time_error: TimeError,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let Some(table) = &mut self.table else {
            return Ok(());
        };
        match table.read_row_without_time(record, time_error, output) {
            Ok(UntimedRow::Note) => {
                // So many notes in a row are no titles.
                if self.notes.len() as u64 == ROWS_SEARCHED_FOR_HEADER
                    || self.title_bytes > MOST_TITLE_BYTES
                {
                    self.check_notes()?;
                }
                let note = Title::of_row(record, &self.context.mapping);
                self.notes.push(note);
                self.title_bytes += record.text_bytes();
                Ok(())
            }
            Ok(UntimedRow::Other) => Ok(()),
            Err(error) => output.log.refuse(record.number, error),
        }
    }

    /// Notes that a row of data follows are subheadings too.
    fn check_notes_above(&mut self, record: &Record) -> Result<()> {
        if let Some(table) = &self.table {
            for note in &self.notes {
                subheadings::check(note, record, table.plan())?;
            }
        }
        self.check_notes()
    }

    /// Holds the notes against the table that they stand in, and forgets them.
    fn check_notes(&mut self) -> Result<()> {
        let notes = self.take_notes();
        if let Some(table) = &self.table {
            for note in &notes {
                footnotes::check(note, &table.plan().declarations.assumed, self.origin)?;
            }
        }
        Ok(())
    }

    fn take_notes(&mut self) -> Vec<Title> {
        self.title_bytes = 0;
        std::mem::take(&mut self.notes)
    }

    /// Finishes the table above a header, if there is one, and starts the table under it.
    fn begin_table(
        &mut self,
        found: FoundHeader,
        records: &mut Records<'_>,
        judge: JudgeTable<'_>,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let header = found.header;
        output.log.leave_out(header.row, LeftOut::Header);
        let mut second_row = Record::default();
        if found.has_second_row && records.next(&mut second_row)? {
            output.log.leave_out(second_row.number, LeftOut::Header);
        }

        // Files that were pasted together have the same header more than once. Only a title of its
        // own makes the next part another table.
        let notes = self.take_notes();
        if let Some(table) = &self.table
            && table.plan().header.texts().eq(header.texts())
            && self.titles.are_repeated_by(&notes)
        {
            return Ok(());
        }

        if let Some(table) = self.table.take() {
            table.finish(output)?;
        }
        self.has_header = true;
        self.titles.own = notes;

        if judge(&header, &self.titles)? == TableUse::Read {
            self.plan_table(header, records, output.log)?;
        }
        Ok(())
    }

    /// Makes the plan for the rows under a header, from the titles, the header and a sample.
    fn plan_table(
        &mut self,
        header: Header,
        records: &mut Records<'_>,
        log: &mut ReadLog,
    ) -> Result<()> {
        let context = self.context;
        let sample = take_sample(records.peek(ROWS_IN_SAMPLE), context);
        let surroundings = Surroundings {
            titles: &self.titles,
            sample: &sample,
            rescan: self.rescan,
        };
        let plan = Plan::new(header, &surroundings, context, log)?;
        unread::doubt_columns(&plan, &surroundings, log);

        self.table = Some(RowReader::new(
            plan,
            &sample,
            &context.parties,
            self.decimal_mark,
            self.rescan,
        ));
        Ok(())
    }
}

/// Returns the rows that are not blank, up to where another table seems to start.
fn take_sample<'r>(rows: &'r [Record], context: &Context) -> Vec<&'r Record> {
    let mut sample = Vec::new();
    let mut follows_blank_row = false;
    for record in rows {
        if follows_blank_row && looks_like_header(record, context) {
            break;
        }

        follows_blank_row = record.is_blank();
        if !follows_blank_row {
            sample.push(record);
        }
    }
    sample
}

/// Whether a row has no time of day, and one of its first two cells of words heads a time.
fn looks_like_header(record: &Record, context: &Context) -> bool {
    if record.filled_texts().any(|text| text.contains(':')) {
        return false;
    }

    record
        .filled_texts()
        .filter(|text| text.starts_with(char::is_alphabetic))
        .filter(|text| !text.contains(|c: char| c.is_ascii_digit()))
        .take(2)
        .map(|text| Heading::read(text, context))
        .any(|heading| heading.role.is_time() && heading.is_fully_understood())
}
