//! The plan for reading a table's rows. It is made once, from the header and a sample of the rows.

use super::declared::by_cells;
use super::declared::sources::Sources;
use super::declared::step::Declarations;
use super::declared::titles::Titles;
use super::header::column_heading::{Context, Heading, Rank};
use super::header::header_row::Header;
use super::header::mapping::Mapping;
use super::key_columns::{self, KeySource};
use super::time::columns::TimeColumns;
use super::time::default_length;
use super::time::detect::time_columns;
use super::value::columns::{ValueColumn, ValueColumns};
use super::value::detect::value_columns;
use crate::notice::{Message, Name, Notice, column_letters};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::formats::record::{Record, Rescan};
use crate::table::read::kind::TableKind;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::unit::Unit;
use crate::table::read::words::{List, normalize};

/// Which columns of a table are read, and as what.
pub(crate) struct Plan {
    pub(crate) kind: TableKind,
    pub(crate) header: Header,
    pub(crate) time: TimeColumns,
    pub(crate) values: ValueColumns,
    pub(crate) keys: Vec<KeySource>,
    pub(crate) declarations: Declarations,
    /// For each column of the header, whether it is read.
    pub(crate) is_used: Vec<bool>,
    /// The column with each invoice's own number. No value depends on it, so it is not `is_used`.
    pub(crate) number_column: Option<usize>,
}

/// What a plan is made from, beside the header.
pub(crate) struct Surroundings<'a> {
    pub(crate) titles: &'a Titles,
    /// The first rows under the header that are not blank.
    pub(crate) sample: &'a [&'a Record],
    pub(crate) rescan: Rescan<'a>,
}

impl<'a> Surroundings<'a> {
    pub(super) fn sources(&self, kind: TableKind, header: &'a Header) -> Sources<'a> {
        Sources {
            kind,
            header,
            titles: self.titles,
            sample: self.sample,
        }
    }
}

impl Plan {
    /// Makes the plan, and logs it.
    pub(crate) fn new(
        mut header: Header,
        surroundings: &Surroundings<'_>,
        context: &Context,
        log: &mut ReadLog,
    ) -> Result<Self> {
        let kind = context.kind;
        let sample = surroundings.sample;
        check_mapping_is_used(&context.mapping, &header, kind, log)?;
        by_cells::assign_roles(&mut header, sample, kind);

        let mut time = time_columns(&header, sample, kind)?;
        let mut values = value_columns(&header, sample, kind)?;
        let mut keys = match kind {
            TableKind::Prices => Vec::new(),
            _ => key_columns::choose(&header, sample, &context.parties)?,
        };

        log.fact(format!("Header: {}", header.origin.row(header.row)));
        let sources = surroundings.sources(kind, &header);
        let declarations =
            Declarations::read(&sources, &mut time, &mut values, surroundings.rescan, log)?;

        // In a table of invoices, a column of `+` and `-` has signs, and so no directions.
        keys.retain(|key| !declarations.signs.columns.contains(&key.column));

        // In a grid, the columns say how long each value lasts.
        if !header.is_grid() {
            match kind {
                TableKind::Books => {
                    default_length::decide(&mut time, &header, &values, sample, log)?;
                }
                TableKind::Prices => time.take_days_as_starts(),
                TableKind::Invoices | TableKind::Readings => {}
            }
        }

        let mut plan = Self {
            kind,
            header,
            time,
            values,
            keys,
            declarations,
            is_used: Vec::new(),
            number_column: None,
        };
        plan.is_used = plan.find_used_columns();
        if kind == TableKind::Invoices {
            plan.number_column = plan.find_number_column();
        }
        plan.write_to_log(log);
        Ok(plan)
    }

    fn find_used_columns(&self) -> Vec<bool> {
        let mut columns = self.values.number_columns();
        columns.extend(self.values.unit_column);
        columns.extend(self.time.columns());
        columns.extend(self.keys.iter().map(|key| key.column));
        columns.extend(self.declarations.columns());

        let mut is_used = vec![false; self.header.headings.len()];
        for column in columns {
            is_used[column] = true;
        }
        is_used
    }

    fn find_number_column(&self) -> Option<usize> {
        for (column, heading) in self.header.headings.iter().enumerate() {
            let is_free = !self.is_used[column] && heading.role != Role::Ignored;
            if is_free && by_cells::is_whole_heading(heading, List::NumberHeading) {
                return Some(column);
            }
        }
        None
    }

    /// Logs how each column is read, with a notice for what is assumed or left out.
    fn write_to_log(&self, log: &mut ReadLog) {
        let header = &self.header;
        log.fact(format!("Time: {}", self.time.describe(header)));

        for (column, heading) in header.headings.iter().enumerate() {
            if heading.text.is_empty() {
                continue;
            }

            let mut values = self.values.columns.iter();
            let meaning = if let Some(value) = values.find(|value| value.column == column) {
                self.notice_if_assumed(heading, log);
                describe_value_column(value)
            } else if self.is_used[column] {
                heading.role.to_string()
            } else if self.number_column == Some(column) {
                "the invoice's number".into()
            } else if heading.role == Role::Ignored {
                "ignored, as the settings say".into()
            } else {
                // flextoe's own output says the time twice, which needs no notice.
                if heading.rank != Rank::OwnName || heading.role.is_key() {
                    log.leave_out_column(&heading.text);
                }
                "left out".into()
            };

            let letters = column_letters(column);
            let name = header.quoted(column);
            log.fact(format!("Column {letters} {name}: {meaning}"));
        }
    }

    /// Tells the user if the only value column was chosen in spite of unknown words.
    fn notice_if_assumed(&self, heading: &Heading, log: &mut ReadLog) {
        if !heading.is_fully_understood() && self.values.columns.len() == 1 {
            let column = Name(heading.text.clone());
            let notice = Notice::new(Message::ColumnAssumed { column });
            log.notice(notice.at(self.header.origin.place(None)));
        }
    }
}

/// Looks for mapped headings that the header lacks. For prices that is an error, because another
/// column would be read in its place. For other tables it is a notice.
fn check_mapping_is_used(
    mapping: &Mapping,
    header: &Header,
    kind: TableKind,
    log: &mut ReadLog,
) -> Result<()> {
    for mapped in mapping.headings() {
        // In a header of two rows, the lower row's text follows the mapped text.
        let is_present = header.headings.iter().any(|heading| {
            heading.rank == Rank::Mapped && normalize(&heading.text).starts_with(&normalize(mapped))
        });
        if is_present {
            continue;
        }

        if kind == TableKind::Prices {
            let column = quote(mapped);
            let problem = format!("the index asks for the column {column}, which the table lacks");
            return Err(Error::input(problem)
                .help("correct the index's `column` or `columns`")
                .at(header.origin.row(header.row)));
        }
        let column = Name(mapped.to_owned());
        log.notice(Notice::new(Message::MappingUnused { column }).at(header.origin.place(None)));
    }
    Ok(())
}

fn describe_value_column(value: &ValueColumn) -> String {
    let what = if value.is_subtracted {
        "subtracted,"
    } else {
        "values"
    };
    let unit = value.unit.map_or("the row's unit", Unit::name);
    let description = format!("{what} in {unit} {}", value.key);
    description.trim_end().to_owned()
}
