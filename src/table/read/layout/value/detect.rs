//! Chooses the value columns of a table.

use super::columns::{ValueColumn, ValueColumns};
use super::{amounts, grid, volumes};
use crate::support::error::Result;
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::role::Role;
use crate::table::read::values::money::{Money, Vat};
use crate::table::read::values::unit::Unit;

/// Chooses the value columns of a table. Each has the unit of its own heading, if that has one.
pub(crate) fn value_columns(
    header: &Header,
    sample: &[&Record],
    kind: TableKind,
) -> Result<ValueColumns> {
    match kind {
        TableKind::Invoices => amounts::choose(header, sample),
        _ if header.is_grid() => grid::choose(header),
        TableKind::Books | TableKind::Readings => volumes::choose(header, sample),
        TableKind::Prices => choose_price(header),
    }
}

/// A table may give its price in several ways. One in euros per MWh without VAT counts first.
fn choose_price(header: &Header) -> Result<ValueColumns> {
    let drawbacks = |column: usize| {
        let heading = &header.headings[column];
        let label = heading.label();
        PriceDrawbacks {
            is_not_mapped: heading.rank != Rank::Mapped,
            is_other_money: matches!(Money::named_in(&label), Some(Money::Other(_))),
            includes_vat: matches!(Vat::named_in(&label), Some(Vat::Included(_))),
            is_per_kwh: matches!(heading.unit, Some(Unit::Kwh | Unit::EurPerKwh)),
        }
    };
    let fewest = header.columns_with(Role::Price).map(drawbacks).min();
    let best = header
        .columns_with(Role::Price)
        .filter(|&column| Some(drawbacks(column)) == fewest);

    let mut values = ValueColumns::default();
    if let Some(column) = header.choose(best, "the price")? {
        values.columns.push(ValueColumn::new(header, column));
    }
    Ok(values)
}

/// What speaks against a column of prices. The fields are compared in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PriceDrawbacks {
    is_not_mapped: bool,
    is_other_money: bool,
    includes_vat: bool,
    is_per_kwh: bool,
}
