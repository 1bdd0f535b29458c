//! Reads what tells the credit notes in a table of invoices from its invoices.

use rust_decimal::Decimal;

use super::by_cells::{is_headed_as_sign, is_whole_heading};
use super::sources::Sources;
use super::titles::is_about;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::layout::value::columns::ValueColumns;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::document_type::DocumentType;
use crate::table::read::values::label::Label;
use crate::table::read::values::number;
use crate::table::read::words::List;

/// Where a table says which of its rows are credits.
#[derive(Default)]
pub(crate) struct Signs {
    /// The columns with a type of document, or with the mark of a debit or a credit.
    pub(crate) columns: Vec<usize>,
    /// The columns of types whose first rows have no invoice or credit note, and which are left out.
    pub(crate) unread_columns: Vec<usize>,
    /// Some column gives each row its sign.
    pub(super) is_in_each_row: bool,
    /// The title or the sheet's name says that these are credit notes.
    pub(crate) are_all_credits: bool,
}

impl Signs {
    pub(super) fn read(
        sources: &Sources<'_>,
        values: &ValueColumns,
        log: &mut ReadLog,
    ) -> Result<Self> {
        let header = sources.header;
        let has_debit_or_credit = has_debit_or_credit(sources, values);

        let mut signs = Self::default();
        for column in header.columns_with(Role::Document) {
            let is_mapped = header.headings[column].rank == Rank::Mapped;
            // Columns of debits and credits have said the sign already.
            if is_mapped || (!has_debit_or_credit && is_read(sources, column)?) {
                log.fact_per_row("Sign", column);
                signs.columns.push(column);
            } else if !has_debit_or_credit {
                signs.unread_columns.push(column);
            }
        }

        signs.is_in_each_row = has_debit_or_credit || !signs.columns.is_empty();
        if let Some(title) = sources.in_titles(type_in_title).last()
            && title.value == DocumentType::CreditNote
            && !signs.is_in_each_row
        {
            log.fact(format!(
                "Sign: all rows are credits, from {}",
                title.source.name
            ));
            signs.are_all_credits = true;
        }
        Ok(signs)
    }
}

pub(super) fn has_debit_or_credit(sources: &Sources<'_>, values: &ValueColumns) -> bool {
    values.columns.iter().any(|value| {
        let role = sources.header.headings[value.column].role;
        matches!(role, Role::Debit | Role::Credit)
    })
}

/// Whether a column has types that can be read. Several that cannot be are refused.
fn is_read(sources: &Sources<'_>, column: usize) -> Result<bool> {
    let heading = &sources.header.headings[column];
    let cells = sources.cells(column);
    if cells.any(|text| DocumentType::of_words(text).is_some()) {
        return Ok(true);
    }

    // Under "Type", a letter may be any code, unless the column has just the two marks.
    let is_mark = |text: &str| DocumentType::of_mark(text).is_some();
    if is_whole_heading(heading, List::VagueType) {
        return Ok(cells.count() == 2 && cells.all(is_mark));
    }
    if cells.any(is_mark) {
        return Ok(true);
    }

    let has_types = is_headed_as_sign(heading) || !cells.most(has_digit);
    if !has_types || cells.count() < 2 {
        return Ok(false);
    }

    let text = cells.texts().next().unwrap_or_default();
    let help = format!(
        "if the amounts have their sign, add ignore = [{:?}] under [invoices]",
        heading.text
    );
    Err(unknown_type(text)
        .or_help(help)
        .at(sources.header.heading_place(column)))
}

pub(super) fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// Returns the error for a cell that is no type of document.
pub(crate) fn unknown_type(text: &str) -> Error {
    let problem = format!("{} is neither an invoice nor a credit note", quote(text));
    Error::input(problem).help("write `invoice` or `credit note`")
}

/// Reads a title that says no more than what type of document its rows are.
pub(super) fn type_in_title(title: &Label) -> Option<DocumentType> {
    if is_about(title, List::CreditNote) {
        Some(DocumentType::CreditNote)
    } else {
        is_about(title, List::Invoice).then_some(DocumentType::Invoice)
    }
}

/// Returns the cells of a column that say credit, in the rows of the sample with a positive amount.
pub(super) fn credits_without_minus<'a>(
    sources: &Sources<'a>,
    column: usize,
    amounts: usize,
) -> Vec<&'a str> {
    let mut cells = cells_without_minus(sources, column, amounts);
    cells.retain(|text| DocumentType::parse(text) == Some(DocumentType::CreditNote));
    cells
}

/// Returns the cells of a column in the rows of the sample with a positive amount.
pub(super) fn cells_without_minus<'a>(
    sources: &Sources<'a>,
    column: usize,
    amounts: usize,
) -> Vec<&'a str> {
    let mut cells = Vec::new();
    for record in sources.sample {
        let amount = number::parse_roughly(record.text(amounts));
        if amount.is_some_and(|amount| amount > Decimal::ZERO) {
            cells.push(record.text(column));
        }
    }
    cells
}
