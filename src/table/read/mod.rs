//! The one reader for the tables that users keep: books, invoices and prices.
//!
//! Start at `Reader` below. It finds a `header.rs`, makes a `plan.rs` from that and a sample, and then reads the
//! `rows.rs` in one pass. `trail.rs` accounts for every row.

mod delimited;
mod duration;
pub(crate) mod file;
#[cfg(feature = "xlsx")]
mod formula;
mod header;
mod heading;
mod inspection;
pub(crate) mod keys;
pub(crate) mod number;
mod numbers;
mod plan;
pub(crate) mod record;
pub(crate) mod repeated_hour;
pub(crate) mod rows;
#[cfg(feature = "xlsx")]
mod sheet_facts;
pub(crate) mod time;
mod totals;
pub(crate) mod trail;
pub(crate) mod unit;
mod values;
pub(crate) mod when;
pub(crate) mod words;
#[cfg(feature = "xlsx")]
mod workbook;

use std::sync::Arc;

use super::write::style::Names;
use crate::market::EnterpriseNumber;
use crate::notice::{Message, Name, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::{named_enum, quote};
use file::TableFile;
use header::{Header, Search};
use heading::{Heading, Mapping, Rank, header_words};
use keys::{Accounts, PartyNames};
use number::{DecimalMark, Marks};
use numbers::Numbers;
use plan::Plan;
use record::{Record, Records};
use rows::{Output, Rescan, RowReader, Visit};
use trail::{LeftOut, Trail};
use unit::Unit;
use words::{Role, plain};

/// The rows that a layout is recognised from, and those that a header is looked for in.
const SAMPLE: usize = 1000;

named_enum! {
    /// What a table is about.
    pub(crate) enum Subject as "a kind of table" {
        Books = "books",
        Invoices = "invoices",
        Prices = "prices",
    }
}

/// How to read a table of the user's own.
#[derive(Debug, Clone, Default)]
pub struct TableOptions {
    /// Our name for a column, and the user's.
    pub(crate) renamed: Vec<(String, String)>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) names: Names,
}

impl TableOptions {
    /// Reads the column headed `theirs` as `ours`, such as `power_kw`.
    #[must_use]
    pub fn column(mut self, ours: &str, theirs: &str) -> Self {
        self.renamed.push((ours.into(), theirs.into()));
        self
    }

    /// Settles numbers such as `1,234`, where the file itself does not.
    #[must_use]
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// Reads this name, in a cell or a header, as that party.
    #[must_use]
    pub fn party(mut self, number: EnterpriseNumber, name: &str) -> Self {
        self.names.insert(number, name.into());
        self
    }
}

pub(crate) struct Reader {
    subject: Subject,
    mapping: Mapping,
    names: PartyNames,
    decimal_mark: Option<DecimalMark>,
}

impl Reader {
    pub(crate) fn new(subject: Subject, options: &TableOptions) -> Result<Self> {
        Ok(Self {
            subject,
            mapping: Mapping::new(options)?,
            names: PartyNames::new(&options.names),
            decimal_mark: options.decimal_mark,
        })
    }

    /// Whether a text is a header that this reader knows.
    pub(crate) fn knows(&self, text: &str) -> bool {
        Heading::read(text, self.subject, &self.mapping, &self.names).role != Role::Unknown
    }

    /// Gives `visit` each value of each row, and `trail` what became of the row.
    pub(crate) fn read(
        &self,
        file: &TableFile,
        accounts: &mut Accounts,
        trail: &mut Trail,
        visit: Visit<'_>,
    ) -> Result<()> {
        let mut search = Search {
            subject: self.subject,
            mapping: &self.mapping,
            names: &self.names,
            nearest: None,
        };
        let (mut out, mut was_read) = (
            Output {
                accounts,
                trail,
                visit,
            },
            false,
        );
        let outcome = file.sheets(&|text| self.knows(text), &mut |records| {
            out.trail.begin_sheet(&records.origin);
            let has_header = self.read_sheet(file, records, &mut search, &mut out)?;
            out.trail.end_sheet(&records.origin, has_header);
            was_read |= has_header;
            Ok(())
        });
        let outcome = outcome.and_then(|kind| {
            if was_read {
                Ok(kind)
            } else {
                Err(search.failure().at(&file.label))
            }
        });
        let inspect = format!(
            "`flextoe inspect \"{}\" --as {}` shows how the table is read",
            file.label, self.subject
        );
        let kind = outcome.map_err(|error| {
            if out.trail.inspection.is_some() {
                error
            } else {
                error.also_help(inspect)
            }
        })?;
        out.trail.fact(format!("File: {kind}"));
        out.trail.end_file(&file.label);
        Ok(())
    }

    /// False for a sheet without a header.
    fn read_sheet(
        &self,
        file: &TableFile,
        records: &mut Records<'_>,
        search: &mut Search<'_>,
        out: &mut Output<'_>,
    ) -> Result<bool> {
        let origin = Arc::clone(&records.origin);
        let rescan = |columns: &[usize], observe: &mut dyn FnMut(usize, &str)| {
            let observe_sheet = &mut |records: &mut Records<'_>| {
                let mut record = Record::default();
                while records.origin.sheet == origin.sheet && records.next(&mut record)? {
                    columns
                        .iter()
                        .filter(|&&column| !record.facts(column).is_number)
                        .for_each(|&column| observe(column, record.text(column)));
                }
                Ok(())
            };
            file.sheets(&|text| self.knows(text), observe_sheet)
                .map(drop)
        };
        let (mut record, mut rows, mut title) =
            (Record::default(), None::<RowReader<'_>>, Vec::new());
        let mut next_number = 1;
        while records.next(&mut record)? {
            // A workbook does not store its empty rows.
            if origin.sheet.is_some() {
                (next_number..record.number)
                    .for_each(|number| out.trail.leave_out(number, LeftOut::Empty));
                next_number = record.number + 1;
            }
            let time = rows.as_mut().map(|rows| rows.time(&record));
            if let (Some(rows), Some(Ok(time))) = (&mut rows, &time) {
                rows.read(&record, *time, out)
                    .or_else(|error| out.trail.refuse(record.number, error))?;
                continue;
            }
            if record.is_blank() {
                out.trail.leave_out(record.number, LeftOut::Empty);
                continue;
            }
            let is_searched =
                !origin.is_hidden && (rows.is_some() || record.number <= SAMPLE as u64);
            let found = if is_searched {
                search.consider(&record, records.peek(1).first(), &origin)
            } else {
                None
            };
            let Some((mut header, has_two_rows)) = found else {
                match (&mut rows, time) {
                    (Some(rows), Some(Err(failure))) => rows
                        .read_other(&record, failure, out)
                        .or_else(|error| out.trail.refuse(record.number, error))?,
                    _ => out.trail.leave_out(record.number, LeftOut::Title),
                }
                if is_searched && rows.is_none() {
                    title.extend(record.texts().flat_map(header_words));
                }
                continue;
            };
            out.trail.leave_out(record.number, LeftOut::Header);
            if has_two_rows && records.next(&mut record)? {
                out.trail.leave_out(record.number, LeftOut::Header);
            }
            // Files that were pasted together have their header more than once.
            let texts = |header: &Header| {
                header
                    .headings
                    .iter()
                    .map(|it| it.text.clone())
                    .collect::<Vec<String>>()
            };
            if rows
                .as_ref()
                .is_some_and(|rows| texts(rows.header()) == texts(&header))
            {
                continue;
            }
            rows.take().map(|rows| rows.finish(out)).transpose()?;
            header.title_unit = Unit::among(&std::mem::take(&mut title));
            rows = Some(self.plan(header, records, &rescan, search, out.trail)?);
        }
        rows.map(|rows| rows.finish(out))
            .transpose()
            .map(|finished| finished.is_some())
    }

    fn plan<'a>(
        &'a self,
        header: Header,
        records: &mut Records<'_>,
        rescan: Rescan<'a>,
        search: &Search<'_>,
        trail: &mut Trail,
    ) -> Result<RowReader<'a>> {
        for (mapped, _) in self.mapping.0.iter().filter(|(mapped, _)| {
            !header
                .headings
                .iter()
                .any(|it| it.rank == Rank::Mapped && plain(&it.text).starts_with(&plain(mapped)))
        }) {
            if self.subject == Subject::Prices {
                let error = Error::input(format!(
                    "the index asks for the column {}, which the table lacks",
                    quote(mapped)
                ));
                return Err(error
                    .help("correct the index's `column` or `columns`")
                    .at(header.origin.row(header.row)));
            }
            trail.notice(
                Notice::new(Message::MappingUnused {
                    column: Name(mapped.clone()),
                })
                .at(header.origin.place(None)),
            );
        }
        let is_header = |record: &Record| {
            record
                .texts()
                .filter(|text| {
                    text.starts_with(char::is_alphabetic)
                        && !text.contains(|c: char| c.is_ascii_digit())
                })
                .take(2)
                .any(|text| {
                    search.heading(text).role.is_time() && search.heading(text).rank <= Rank::Words
                })
                && !record.texts().any(|text| text.contains(':'))
        };
        let rows = records.peek(SAMPLE);
        let end = (1..rows.len())
            .find(|&row| rows[row - 1].is_blank() && is_header(&rows[row]))
            .unwrap_or(rows.len());
        let sample: Vec<&Record> = rows[..end]
            .iter()
            .filter(|record| !record.is_blank())
            .collect();
        let plan = Plan::new(header, &sample, self.subject, &self.names, trail)?;
        let marks = Marks::new(
            self.decimal_mark,
            sample.first().and_then(|record| record.separator),
            self.subject == Subject::Prices,
        );
        let numbers = Numbers::new(marks, &plan, &sample, rescan);
        Ok(RowReader::new(plan, self.subject, &self.names, numbers))
    }
}
