//! The reader's flow, from a file to its entries.
//!
//! Each sheet is read in one pass. Rows are titles until a header is found. The titles, the header
//! and a sample of the next rows then give a plan, by which the rows under that header are read.

use std::sync::Arc;

use super::formats::file::TableFile;
use super::formats::origin::Origin;
use super::formats::record::{Record, Records};
use super::kind::TableKind;
use super::layout::header::column_heading::{Context, Heading};
use super::layout::header::header_row::Header;
use super::layout::header::mapping::Mapping;
use super::layout::header::search::{FoundHeader, HeaderSearch};
use super::layout::plan::Plan;
use super::layout::time::columns::TimeError;
use super::log::{LeftOut, ReadLog};
use super::options::TableOptions;
use super::rows::entry::{Output, VisitEntry};
use super::rows::key_groups::KeyGroups;
use super::rows::number_reader::Rescan;
use super::rows::row_reader::RowReader;
use super::values::number::DecimalMark;
use super::values::party::PartyNames;
use super::values::unit::Unit;
use super::words;
use crate::support::error::Result;

/// A sheet's first header is looked for in this many rows.
const ROWS_SEARCHED_FOR_HEADER: u64 = 1000;

/// A plan is made from this many rows under the header.
const ROWS_IN_SAMPLE: usize = 1000;

/// Reads tables of one kind, in any layout that it can recognise.
pub(crate) struct TableReader {
    context: Context,
    decimal_mark: Option<DecimalMark>,
}

impl TableReader {
    /// Fails if the options map a heading to a column that does not exist.
    pub(crate) fn new(kind: TableKind, options: &TableOptions) -> Result<Self> {
        Ok(Self {
            context: Context {
                kind,
                mapping: Mapping::new(options)?,
                parties: PartyNames::new(&options.names),
            },
            decimal_mark: options.decimal_mark,
        })
    }

    /// Whether a text is a heading that this reader understands.
    pub(crate) fn is_known_heading(&self, text: &str) -> bool {
        Heading::read(text, &self.context).is_known()
    }

    /// Calls `visit` with each value of each row in a file.
    ///
    /// The keys of the rows are added to `groups`, and `log` is told what became of each row.
    pub(crate) fn read(
        &self,
        file: &TableFile,
        groups: &mut KeyGroups,
        log: &mut ReadLog,
        visit: VisitEntry<'_>,
    ) -> Result<()> {
        let mut output = Output { groups, log, visit };
        match self.read_sheets(file, &mut output) {
            Ok(()) => Ok(()),
            Err(error) if output.log.inspection.is_some() => Err(error),
            Err(error) => Err(error.also_help(format!(
                "`flextoe inspect \"{}\" --as {}` shows how the table is read",
                file.label, self.context.kind
            ))),
        }
    }

    /// Reads every sheet that has a header. At least one must have one.
    fn read_sheets(&self, file: &TableFile, output: &mut Output<'_>) -> Result<()> {
        let mut search = HeaderSearch::new(&self.context);
        let mut has_table = false;
        let format = file.for_each_sheet(&|text| self.is_known_heading(text), &mut |records| {
            has_table |= self.read_sheet(file, records, &mut search, output)?;
            Ok(())
        })?;
        if !has_table {
            return Err(search.not_found_error().at(&file.label));
        }

        output.log.fact(format!("File: {format}"));
        output.log.end_file(&file.label);
        Ok(())
    }

    /// Reads one sheet, and returns whether it has a table.
    fn read_sheet(
        &self,
        file: &TableFile,
        records: &mut Records<'_>,
        search: &mut HeaderSearch<'_>,
        output: &mut Output<'_>,
    ) -> Result<bool> {
        let origin = Arc::clone(&records.origin);
        output.log.begin_sheet(&origin);

        let mut sheet = SheetReader {
            reader: self,
            origin: &origin,
            rescan: &|visit| self.rescan_sheet(file, &origin, visit),
            title_words: Vec::new(),
            table: None,
        };
        sheet.read_rows(records, search, output)?;

        let Some(table) = sheet.table else {
            output.log.end_skipped_sheet(&origin);
            return Ok(false);
        };
        table.finish(output)?;
        output.log.end_read_sheet(&origin);
        Ok(true)
    }

    /// Reads a sheet a second time, and calls `visit` with each of its rows.
    fn rescan_sheet(
        &self,
        file: &TableFile,
        origin: &Origin,
        visit: &mut dyn FnMut(&Record),
    ) -> Result<()> {
        file.for_each_sheet(&|text| self.is_known_heading(text), &mut |records| {
            if records.origin.sheet == origin.sheet {
                let mut record = Record::default();
                while records.next(&mut record)? {
                    visit(&record);
                }
            }
            Ok(())
        })?;
        Ok(())
    }
}

/// The state of reading one sheet. A sheet may have several tables, one under the other.
struct SheetReader<'a> {
    reader: &'a TableReader,
    origin: &'a Arc<Origin>,
    rescan: Rescan<'a>,
    /// The words of the rows above the first header.
    title_words: Vec<String>,
    /// The reader of the rows under the latest header. This is `None` above the first one.
    table: Option<RowReader<'a>>,
}

impl SheetReader<'_> {
    fn read_rows(
        &mut self,
        records: &mut Records<'_>,
        search: &mut HeaderSearch<'_>,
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
                    Ok(time) => {
                        if let Err(error) = table.read_row(&record, time, output) {
                            output.log.refuse(record.number, error)?;
                        }
                        continue;
                    }
                    Err(error) => time_error = Some(error),
                }
            }

            if record.is_blank() {
                output.log.leave_out(record.number, LeftOut::Empty);
            } else if let Some(found) = self.try_as_header(&record, records, search) {
                self.begin_table(found, records, output)?;
            } else if let Some(time_error) = time_error {
                self.read_row_without_time(&record, time_error, output)?;
            } else {
                self.read_title(&record, output.log);
            }
        }
        Ok(())
    }

    /// A hidden sheet is never read, and a sheet without a header near its top is given up on.
    fn may_be_header(&self, record: &Record) -> bool {
        let is_in_reach = self.table.is_some() || record.number <= ROWS_SEARCHED_FOR_HEADER;
        is_in_reach && !self.origin.is_hidden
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
        search.try_row(record, records.peek(1).first(), self.origin)
    }

    /// Keeps the words of a row above the first header, because they may name the table's unit.
    fn read_title(&mut self, record: &Record, log: &mut ReadLog) {
        log.leave_out(record.number, LeftOut::Title);
        if self.may_be_header(record) {
            let words = record.texts().flat_map(words::split_with_signs);
            self.title_words.extend(words);
        }
    }

    fn read_row_without_time(
        &mut self,
        record: &Record,
        time_error: TimeError,
        output: &mut Output<'_>,
    ) -> Result<()> {
        if let Some(table) = &mut self.table
            && let Err(error) = table.read_row_without_time(record, time_error, output)
        {
            output.log.refuse(record.number, error)?;
        }
        Ok(())
    }

    /// Finishes the table above a header, if there is one, and starts the table under it.
    fn begin_table(
        &mut self,
        found: FoundHeader,
        records: &mut Records<'_>,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let header = found.header;
        output.log.leave_out(header.row, LeftOut::Header);
        let mut second_row = Record::default();
        if found.has_second_row && records.next(&mut second_row)? {
            output.log.leave_out(second_row.number, LeftOut::Header);
        }

        // Files that were pasted together have the same header more than once.
        if let Some(table) = &self.table
            && table.header().texts().eq(header.texts())
        {
            return Ok(());
        }

        if let Some(table) = self.table.take() {
            table.finish(output)?;
        }
        self.plan_table(header, records, output.log)
    }

    /// Makes the plan for the rows under a header, from the titles, the header and a sample.
    fn plan_table(
        &mut self,
        mut header: Header,
        records: &mut Records<'_>,
        log: &mut ReadLog,
    ) -> Result<()> {
        let context = &self.reader.context;

        let title_words = std::mem::take(&mut self.title_words);
        header.title_unit = Unit::in_words(&title_words);

        let sample = take_sample(records.peek(ROWS_IN_SAMPLE), context);
        let plan = Plan::new(header, &sample, context, log)?;

        self.table = Some(RowReader::new(
            plan,
            &sample,
            &context.parties,
            self.reader.decimal_mark,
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
    if record.texts().any(|text| text.contains(':')) {
        return false;
    }

    record
        .texts()
        .filter(|text| text.starts_with(char::is_alphabetic))
        .filter(|text| !text.contains(|c: char| c.is_ascii_digit()))
        .take(2)
        .map(|text| Heading::read(text, context))
        .any(|heading| heading.role.is_time() && heading.is_fully_understood())
}
