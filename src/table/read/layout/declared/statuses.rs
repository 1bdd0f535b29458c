//! Finds the columns that say whether each row counts, and reads their cells.

use super::by_cells::is_whole_heading;
use super::sources::Sources;
use super::titles::is_about;
use crate::support::error::{Error, Result};
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::status::{Status, parse_yes_or_no};
use crate::table::read::words::List;

/// A column that may say whether its row counts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StatusColumn {
    pub(crate) column: usize,
    form: Form,
}

#[derive(Debug, Clone, Copy)]
enum Form {
    /// Each cell is a status.
    Statuses,
    /// The first cells are statuses, but the heading does not say that all are.
    SomeStatuses,
    /// The cells are types of documents, among which `Pro forma` is a status.
    Types,
    /// The heading is a word such as "Cancelled", and each cell says yes or no.
    IsVoid,
    /// The heading is a word such as "Valid". A no may mean cancelled, or not yet checked.
    IsValid,
}

impl StatusColumn {
    /// Returns what a cell means for its row, or `None` if that is not clear.
    pub(crate) fn read(self, text: &str) -> Option<Status> {
        if text.is_empty() {
            return Some(Status::Final);
        }
        match self.form {
            Form::Statuses => Status::parse(text),
            Form::SomeStatuses | Form::Types => Some(Status::parse(text).unwrap_or(Status::Final)),
            Form::IsVoid => match parse_yes_or_no(text)? {
                true => Some(Status::Void),
                false => Some(Status::Final),
            },
            Form::IsValid => parse_yes_or_no(text)?.then_some(Status::Final),
        }
    }

    /// Whether the column is there for its statuses, and not for something else.
    pub(crate) fn is_its_purpose(self) -> bool {
        !matches!(self.form, Form::Types)
    }
}

/// Returns the columns to look at in each row. A table whose title voids all its rows is refused.
pub(super) fn read(sources: &Sources<'_>, log: &mut ReadLog) -> Result<Vec<StatusColumn>> {
    let void_titles = sources.in_titles(|label| is_about(label, List::Void).then_some(()));
    if let Some(title) = void_titles.first() {
        let error = Error::input("this says that the rows are drafts, or were cancelled")
            .help("hide or remove the sheet, or move the file away");
        return Err(title.source.locate(error));
    }

    let header = sources.header;
    let mut columns = Vec::new();
    for column in header.columns_with(Role::Status) {
        let heading = &header.headings[column];
        let label = heading.label();
        let form = if label.has(List::Void) {
            Form::IsVoid
        } else if is_whole_heading(heading, List::ValidHeading) {
            Form::IsValid
        } else if heading.rank == Rank::Mapped || label.has(List::StatusHeading) {
            Form::Statuses
        } else {
            Form::SomeStatuses
        };

        log.fact_per_row("Status", column);
        columns.push(StatusColumn { column, form });
    }

    for column in header.columns_with(Role::Document) {
        let form = Form::Types;
        columns.push(StatusColumn { column, form });
    }
    Ok(columns)
}
