//! Chooses the columns that give an invoice's amount without VAT.

use rust_decimal::Decimal;

use super::columns::{SecondColumn, ValueColumn, ValueColumns};
use crate::support::error::{Error, Result};
use crate::table::read::formats::record::Record;
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::role::Role;
use crate::table::read::values::number;

/// Belgium's rates of VAT, in percent.
const VAT_RATES: [i64; 2] = [21, 6];

/// Chooses the columns of the amount, and that of the energy which it is for.
pub(super) fn choose(header: &Header, sample: &[&Record]) -> Result<ValueColumns> {
    Ok(ValueColumns {
        columns: amount_columns(header, sample)?,
        second: energy_column(header),
        ..ValueColumns::default()
    })
}

/// Returns the columns that add up to the net amount. The most direct way to get it counts.
fn amount_columns(header: &Header, sample: &[&Record]) -> Result<Vec<ValueColumn>> {
    let mapped = header
        .columns_with(Role::Amount)
        .find(|&column| header.headings[column].rank == Rank::Mapped);
    if let Some(column) = mapped {
        return Ok(vec![ValueColumn::new(header, column)]);
    }

    let has_mapped_side = header.headings.iter().any(|heading| {
        heading.rank == Rank::Mapped && matches!(heading.role, Role::Debit | Role::Credit)
    });
    if has_mapped_side {
        return debit_less_credit(header);
    }

    if let Some(net) = best_in_euros(header, Role::Net)? {
        return Ok(vec![ValueColumn::new(header, net)]);
    }

    // A column of debits is surer than an amount whose heading has unknown words.
    if let Some(amount) = best_in_euros(header, Role::Amount)?
        && (header.headings[amount].is_fully_understood() || !header.has(Role::Debit))
    {
        return Ok(less_vat_if_included(header, sample, amount));
    }

    if header.has(Role::Debit) || header.has(Role::Credit) {
        return debit_less_credit(header);
    }

    let gross = best_in_euros(header, Role::Gross)?;
    let total = best_in_euros(header, Role::Total)?;
    match (gross, total) {
        // Its VAT is taken off later, as for any amount that is said to include it.
        (Some(gross), _) => Ok(vec![ValueColumn::new(header, gross)]),
        (None, Some(total)) => Ok(less_vat_if_included(header, sample, total)),
        (None, None) => Err(Error::input("there is no column for an amount")
            .help("head it `amount_eur`")
            .at(header.origin.row(header.row))),
    }
}

fn best_in_euros(header: &Header, role: Role) -> Result<Option<usize>> {
    let columns = header
        .columns_with(role)
        .filter(|&column| header.headings[column].may_be_in_euros());
    header.choose(columns, "the amount")
}

/// For an amount whose heading does not say whether it includes VAT, the numbers decide.
fn less_vat_if_included(header: &Header, sample: &[&Record], amount: usize) -> Vec<ValueColumn> {
    let mut columns = vec![ValueColumn::new(header, amount)];
    if let Some(vat) = header.first_column_with(Role::Vat)
        && column_includes_vat(sample, amount, vat)
    {
        columns.push(ValueColumn::subtracted(header, vat));
    }
    columns
}

fn debit_less_credit(header: &Header) -> Result<Vec<ValueColumn>> {
    let mut columns = Vec::new();
    if let Some(debit) = best_in_euros(header, Role::Debit)? {
        columns.push(ValueColumn::new(header, debit));
    }
    if let Some(credit) = best_in_euros(header, Role::Credit)? {
        columns.push(ValueColumn::subtracted(header, credit));
    }
    Ok(columns)
}

/// Whether the amount includes the VAT in every row that can tell. At least one row must.
fn column_includes_vat(sample: &[&Record], amount_column: usize, vat_column: usize) -> bool {
    let mut has_evidence = false;
    for record in sample {
        let amount = parse_amount(record.text(amount_column));
        let vat = parse_amount(record.text(vat_column));
        let (Some(amount), Some(vat)) = (amount, vat) else {
            continue;
        };
        // Less than a euro of VAT is too little to tell by.
        if vat.abs() < Decimal::ONE {
            continue;
        }

        if !is_gross_amount(amount, vat) {
            return false;
        }
        has_evidence = true;
    }
    has_evidence
}

/// Whether the VAT is, to the cent, a Belgian rate of the amount less that VAT.
fn is_gross_amount(amount: Decimal, vat: Decimal) -> bool {
    let cent = Decimal::new(1, 2);
    VAT_RATES.iter().any(|&percent| {
        let expected_vat = (amount - vat) * Decimal::new(percent, 2);
        (expected_vat - vat).abs() <= cent
    })
}

/// Parses an amount. One so large that it could overflow is ignored.
fn parse_amount(text: &str) -> Option<Decimal> {
    number::parse_roughly(text).filter(|amount| amount.abs() < Decimal::from(u64::MAX))
}

/// Returns the column of the energy that is invoiced, if there is exactly one.
fn energy_column(header: &Header) -> Option<SecondColumn> {
    let energies: Vec<SecondColumn> = header
        .columns_with(Role::Volume)
        .filter(|&column| header.headings[column].key.is_empty())
        .filter_map(|column| SecondColumn::new(header, column))
        .filter(|second| !second.unit.is_power())
        .collect();

    match energies[..] {
        [only] => Some(only),
        _ => None,
    }
}
