//! The amount of one row of invoices, with the sign of a credit.

use rust_decimal::Decimal;

use super::entry::Entry;
use super::unit_cell::merged_value_error;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::formats::record::Record;
use crate::table::read::layout::plan::Plan;
use crate::table::read::role::Role;
use crate::table::read::values::document_type::DocumentType;

/// Sets an entry's amount from `numbers`, which has the row's number in each value column.
///
/// A credit makes both the amount and its energy negative, however the row writes them.
pub(super) fn fill_in(
    entry: &mut Entry,
    record: &Record,
    numbers: &[Option<Decimal>],
    plan: &Plan,
) -> Result<()> {
    let Some(mut amount) = add_up(record, numbers, plan)? else {
        return Ok(());
    };

    let is_credit_note = document_type(record, plan)? == DocumentType::CreditNote;
    if is_credit_note {
        amount = -amount.abs();
    }
    entry.value = Some(amount);

    let columns_add_up_to_credit = plan.values.columns.len() > 1 && amount < Decimal::ZERO;
    if (is_credit_note || columns_add_up_to_credit)
        && let Some((energy, _)) = &mut entry.second
    {
        *energy = -energy.abs();
    }
    Ok(())
}

/// Adds up the value columns, less those that are subtracted. Returns `None` if all are empty.
fn add_up(record: &Record, numbers: &[Option<Decimal>], plan: &Plan) -> Result<Option<Decimal>> {
    let header = &plan.header;

    let mut amount: Option<Decimal> = None;
    for (value, &number) in plan.values.columns.iter().zip(numbers) {
        let Some(number) = number else {
            continue;
        };
        if record.facts(value.column).is_merged {
            return Err(merged_value_error().at(header.cell_place(record.number, value.column)));
        }
        if number < Decimal::ZERO && header.headings[value.column].role == Role::Credit {
            return Err(
                Error::input("a negative credit may be a credit, or take one back")
                    .help("write credits without a sign")
                    .at(header.cell_place(record.number, value.column)),
            );
        }

        let term = if value.is_subtracted { -number } else { number };
        amount = Some(amount.unwrap_or_default().saturating_add(term));
    }
    Ok(amount)
}

/// In a table without a column for the type of document, every row is an invoice.
fn document_type(record: &Record, plan: &Plan) -> Result<DocumentType> {
    let Some(column) = plan.document_column else {
        return Ok(DocumentType::Invoice);
    };

    let text = record.text(column);
    DocumentType::parse(text).ok_or_else(|| {
        let problem = format!("{} is neither an invoice nor a credit note", quote(text));
        Error::input(problem)
            .help("write `invoice` or `credit note`")
            .at(plan.header.cell_place(record.number, column))
    })
}
