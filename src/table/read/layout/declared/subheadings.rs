//! Refuses a subheading that says of the rows under it what their own cells do not.
//!
//! It is not read, because nothing says down to which row it holds.

use rust_decimal::Decimal;

use super::signs::type_in_title;
use super::sources::Source;
use super::titles::{Title, is_about};
use crate::support::error::{Error, Result};
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::plan::Plan;
use crate::table::read::values::document_type::DocumentType;
use crate::table::read::values::number;
use crate::table::read::words::List;

/// Fails if a note within a table would change the row under it.
pub(crate) fn check(note: &Title, first_row: &Record, plan: &Plan) -> Result<()> {
    let problem = if voids_rows(note, plan) {
        "this says that the rows under it are drafts, or were cancelled"
    } else if turns_sign(note, first_row, plan) {
        "this gives the rows under it another sign than those above it"
    } else {
        return Ok(());
    };

    let error = Error::input(problem).help("say that in a column, or move those rows away");
    Err(Source::title(note, &plan.header.origin).locate(error))
}

fn voids_rows(note: &Title, plan: &Plan) -> bool {
    let mut statuses = plan.declarations.statuses.iter();
    let has_own_statuses = statuses.any(|status| status.is_its_purpose());
    !has_own_statuses && is_about(&note.label, List::Void)
}

fn turns_sign(note: &Title, first_row: &Record, plan: &Plan) -> bool {
    let signs = &plan.declarations.signs;
    if plan.kind != TableKind::Invoices || signs.is_in_each_row {
        return false;
    }

    // Credit notes that have their minus are read rightly as they are.
    let amount = number::parse_roughly(first_row.text(plan.values.main().column));
    let has_minus = amount.is_some_and(|amount| amount < Decimal::ZERO);
    match type_in_title(&note.label) {
        Some(DocumentType::CreditNote) => !signs.are_all_credits && !has_minus,
        Some(DocumentType::Invoice) => signs.are_all_credits,
        None => false,
    }
}
