//! The amount of one row of invoices, with the sign of a credit.

use rust_decimal::Decimal;

use super::entry::Entry;
use super::unit_cell::merged_value_error;
use crate::support::error::{Error, Result};
use crate::table::read::formats::record::Record;
use crate::table::read::layout::declared::signs::unknown_type;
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

    let is_credit_note = is_credit(record, amount, plan)?;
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

/// Whether the table says that a row is a credit. If it says nothing, the row is an invoice.
fn is_credit(record: &Record, amount: Decimal, plan: &Plan) -> Result<bool> {
    let header = &plan.header;
    let signs = &plan.declarations.signs;

    let mut debit_column = None;
    let mut credit_column = None;
    for &column in &signs.columns {
        let text = record.text(column);
        match DocumentType::parse(text) {
            Some(DocumentType::Invoice) => debit_column = Some(column),
            Some(DocumentType::CreditNote) => credit_column = Some(column),
            None => return Err(unknown_type(text).at(header.cell_place(record.number, column))),
        }
    }

    for &column in &signs.unread_columns {
        let is_named_credit =
            DocumentType::of_words(record.text(column)) == Some(DocumentType::CreditNote);
        if is_named_credit && credit_column.is_none() && amount > Decimal::ZERO {
            return Err(
                Error::input("this says credit, but the rows above it have no type")
                    .help("give each row its type, or this amount a minus")
                    .at(header.cell_place(record.number, column)),
            );
        }
    }

    // A negative amount stays as it is, whichever of the two counts.
    if let (Some(debit), Some(credit)) = (debit_column, credit_column)
        && amount > Decimal::ZERO
    {
        let problem = format!("this says credit, but {} says debit", header.quoted(debit));
        return Err(Error::input(problem)
            .help("list the column that does not give the sign under `ignore` in [invoices]")
            .at(header.cell_place(record.number, credit)));
    }
    Ok(credit_column.is_some() || signs.are_all_credits)
}
