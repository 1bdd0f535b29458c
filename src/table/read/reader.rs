//! The reader's flow, from a file to its entries.
//!
//! `sheet_reader.rs` reads each sheet. Where a file has tables under different headers, a trial
//! reading first shows which of them only sum up the others.

use std::cell::RefCell;
use std::sync::Arc;

use super::formats::file::TableFile;
use super::formats::origin::Origin;
use super::formats::record::{Record, Records, VisitSheet};
use super::kind::TableKind;
use super::layout::header::column_heading::{Context, Heading};
use super::layout::header::header_row::Header;
use super::layout::header::mapping::Mapping;
use super::layout::header::search::HeaderSearch;
use super::log::ReadLog;
use super::options::TableOptions;
use super::rows::entry::{IsOfOtherZone, Output, VisitEntry};
use super::rows::key_groups::KeyGroups;
use super::sheet_reader::{JudgeTable, ROWS_SEARCHED_FOR_HEADER, SheetReader, TableUse};
use super::summaries::footprint::{Footprint, TableId};
use super::summaries::verdict::{self, Summaries};
use super::values::number::DecimalMark;
use super::values::party::PartyNames;
use crate::support::error::{Error, ErrorKind, Result};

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

    /// Whether the user has said that the column with this heading does not matter.
    pub(crate) fn ignores(&self, text: &str) -> bool {
        self.context.mapping.ignores(text)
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
        self.read_without_other_zones(file, &|_, _| false, groups, log, visit)
    }

    /// Does what [`read`](Self::read) does, and leaves out the rows of other bidding zones.
    pub(crate) fn read_without_other_zones(
        &self,
        file: &TableFile,
        is_of_other_zone: IsOfOtherZone<'_>,
        groups: &mut KeyGroups,
        log: &mut ReadLog,
        visit: VisitEntry<'_>,
    ) -> Result<()> {
        let mut output = Output {
            is_of_other_zone,
            groups,
            log,
            visit,
        };
        match self.read_sheets(file, &mut output) {
            Ok(()) => Ok(()),
            Err(error) if output.log.inspection.is_some() => Err(error),
            Err(error) if error.kind() == ErrorKind::Interrupted => Err(Error::interrupted()),
            Err(error) if file.is_frame => {
                Err(error.also_help("a frame is read as a sheet, with its header in row 1"))
            }
            Err(error) => Err(error.also_help(format!(
                "`flextoe inspect \"{}\" --as {}` shows how the table is read",
                file.label, self.context.kind
            ))),
        }
    }

    /// Reads every sheet that has a header. At least one must have one.
    fn read_sheets(&self, file: &TableFile, output: &mut Output<'_>) -> Result<()> {
        let mut search = HeaderSearch::new(&self.context);
        let mut tables = TablesSoFar::default();
        let mut has_table = false;

        let format = self.for_each_sheet(file, &mut |records| {
            let judge: JudgeTable<'_> = &mut |header, _| self.judge(header, file, &mut tables);
            has_table |= self.read_sheet(file, records, &mut search, judge, output)?;
            Ok(())
        });
        if let Some(inspection) = &mut output.log.inspection {
            inspection.headings = search.headings();
        }
        let format = format?;
        if !has_table {
            return Err(search.not_found_error().at(&file.label));
        }

        output.log.fact(format!("File: {format}"));
        output.log.end_file(&file.label);
        Ok(())
    }

    fn for_each_sheet(&self, file: &TableFile, visit: VisitSheet<'_>) -> Result<String> {
        file.for_each_sheet(&|text| self.is_known_heading(text), visit)
    }

    /// Reads one sheet, and returns whether it has a table.
    fn read_sheet(
        &self,
        file: &TableFile,
        records: &mut Records<'_>,
        search: &mut HeaderSearch<'_>,
        judge: JudgeTable<'_>,
        output: &mut Output<'_>,
    ) -> Result<bool> {
        let origin = Arc::clone(&records.origin);
        let rescan = |visit: &mut dyn FnMut(&Record)| self.rescan_sheet(file, &origin, visit);

        let sheet = SheetReader::new(&self.context, self.decimal_mark, &origin, &rescan);
        sheet.read(records, search, judge, output)
    }

    /// Reads a sheet a second time, and calls `visit` with each of its rows.
    fn rescan_sheet(
        &self,
        file: &TableFile,
        origin: &Origin,
        visit: &mut dyn FnMut(&Record),
    ) -> Result<()> {
        self.for_each_sheet(file, &mut |records| {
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

    /// Says whether the table under a header is read, or left out as a summary.
    ///
    /// Prices never add up. Two for the same time are an error, wherever they stand.
    fn judge(
        &self,
        header: &Header,
        file: &TableFile,
        tables: &mut TablesSoFar,
    ) -> Result<TableUse> {
        if self.context.kind == TableKind::Prices {
            return Ok(TableUse::Read);
        }

        if tables.summaries.is_none() {
            let signature = header.signature();
            let has_other_header = match &tables.first_signature {
                Some(first) => *first != signature,
                None => {
                    header.origin.is_one_of_several && self.has_other_header(file, &signature)?
                }
            };
            tables.first_signature.get_or_insert(signature);

            if has_other_header {
                let summaries = self.find_summaries(file)?;
                summaries.refuse_any_of(&tables.read)?;
                tables.summaries = Some(summaries);
            }
        }

        let table = TableId::of(header);
        if tables
            .summaries
            .as_ref()
            .is_some_and(|found| found.has(&table))
        {
            return Ok(TableUse::Summary);
        }
        tables.read.push(table);
        Ok(TableUse::Read)
    }

    /// Whether the first header of some sheet has another signature.
    fn has_other_header(&self, file: &TableFile, signature: &[String]) -> Result<bool> {
        let mut search = HeaderSearch::new(&self.context);
        let mut has_other = false;

        self.for_each_sheet(file, &mut |records| {
            let origin = Arc::clone(&records.origin);
            let mut record = Record::default();
            while !has_other && !origin.is_hidden && records.next(&mut record)? {
                if let Some(found) = search.try_row(&record, records.peek(1).first(), &origin, true)
                {
                    has_other = found.header.signature() != signature;
                    break;
                }
                if record.number >= ROWS_SEARCHED_FOR_HEADER {
                    break;
                }
            }
            Ok(())
        })?;
        Ok(has_other)
    }

    /// Reads every table on trial, and compares what they add up to.
    fn find_summaries(&self, file: &TableFile) -> Result<Summaries> {
        let footprints: RefCell<Vec<Footprint>> = RefCell::default();
        let mut groups = KeyGroups::default();

        self.for_each_sheet(file, &mut |records| {
            let mut output = Output {
                is_of_other_zone: &|_, _| false,
                groups: &mut groups,
                log: &mut ReadLog::default(),
                visit: &mut |entry, _| {
                    if let Some(footprint) = footprints.borrow_mut().last_mut() {
                        footprint.add(entry);
                    }
                    Ok(())
                },
            };
            let judge: JudgeTable<'_> = &mut |header, titles| {
                footprints.borrow_mut().push(Footprint::new(header, titles));
                Ok(TableUse::Read)
            };

            // A fault is reported by the real reading, unless that leaves its table out.
            let mut search = HeaderSearch::new(&self.context);
            let _ = self.read_sheet(file, records, &mut search, judge, &mut output);
            Ok(())
        })?;
        verdict::find_summaries(footprints.into_inner(), &groups)
    }
}

/// What is known of the tables in one file, while it is read.
#[derive(Default)]
struct TablesSoFar {
    first_signature: Option<Vec<String>>,
    read: Vec<TableId>,
    /// This is `None` for as long as all tables have the same header.
    summaries: Option<Summaries>,
}
