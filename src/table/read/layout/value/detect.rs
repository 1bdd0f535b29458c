//! Chooses the value columns of a table, and then their units.

use super::columns::{ValueColumn, ValueColumns};
use super::{amounts, grid, units, volumes};
use crate::support::error::Result;
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::role::Role;

/// Chooses the value columns of a table, and gives each its unit.
pub(crate) fn value_columns(
    header: &Header,
    sample: &[&Record],
    kind: TableKind,
) -> Result<ValueColumns> {
    let mut values = match kind {
        TableKind::Invoices => amounts::choose(header, sample)?,
        TableKind::Books | TableKind::Prices if header.is_grid() => grid::choose(header)?,
        TableKind::Books => volumes::choose(header, sample)?,
        TableKind::Prices => choose_price(header)?,
    };

    units::assign(&mut values, header, sample, kind)?;
    Ok(values)
}

fn choose_price(header: &Header) -> Result<ValueColumns> {
    let mut values = ValueColumns::default();
    if let Some(column) = header.choose(header.columns_with(Role::Price), "the price")? {
        values.columns.push(ValueColumn::new(header, column));
    }
    Ok(values)
}
