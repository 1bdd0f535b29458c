//! Gives each value column its unit.
//!
//! A table can name the unit in the column's heading, in a column of units, in another heading, or
//! in a title. They are tried in that order.

use super::columns::ValueColumns;
use crate::support::error::{Error, Result};
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::column_heading::Heading;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::role::Role;
use crate::table::read::values::unit::Unit;

/// What a table says about units outside the headings of its value columns.
struct OtherSources {
    /// The column in which each row names its unit.
    unit_column: Option<usize>,
    /// The unit that another heading or a title gives to the whole table.
    table_unit: Option<Unit>,
}

/// Sets the unit of each value column. It stays `None` where each row names its own.
pub(super) fn assign(
    values: &mut ValueColumns,
    header: &Header,
    sample: &[&Record],
    kind: TableKind,
) -> Result<()> {
    let sources = OtherSources {
        unit_column: find_unit_column(header, sample),
        table_unit: find_table_unit(header),
    };

    for value in &mut values.columns {
        let heading = &header.headings[value.column];
        value.unit = unit_of_column(heading, &sources, kind)
            .map_err(|error| error.at(header.heading_place(value.column)))?;
    }

    if kind != TableKind::Invoices {
        values.unit_column = sources.unit_column;
    }
    Ok(())
}

/// A column that is headed "unit" counts only if some cell of it names one.
fn find_unit_column(header: &Header, sample: &[&Record]) -> Option<usize> {
    header.columns_with(Role::Unit).find(|&column| {
        sample
            .iter()
            .any(|record| Unit::in_text(record.text(column)).is_some())
    })
}

/// Looks in the headings of the time and of a grid's total, and then in the title.
fn find_table_unit(header: &Header) -> Option<Unit> {
    for heading in &header.headings {
        let is_grid_total = heading.role == Role::Total && header.is_grid();
        if (heading.role.is_time() || is_grid_total) && heading.unit.is_some() {
            return heading.unit;
        }
    }
    header.title_unit
}

fn unit_of_column(
    heading: &Heading,
    sources: &OtherSources,
    kind: TableKind,
) -> Result<Option<Unit>> {
    check_written_unit(heading)?;

    match kind {
        TableKind::Books => unit_of_volumes(heading, sources),
        TableKind::Invoices => Ok(Some(Unit::Eur)),
        TableKind::Prices => Ok(unit_of_prices(heading, sources)),
    }
}

/// Refuses prices per kWh, and a mapping that would turn MW into kW or energy into power.
fn check_written_unit(heading: &Heading) -> Result<()> {
    let Some(written) = Unit::in_text(&heading.text) else {
        return Ok(());
    };
    if written == Unit::EurPerKwh {
        return Err(Error::input("these are prices per kWh").help("give prices in EUR/MWh"));
    }

    let Some(mapped) = heading.unit else {
        return Ok(());
    };
    let is_price_in_euros = mapped == Unit::EurPerMwh && written == Unit::Eur;
    if mapped == written || is_price_in_euros {
        return Ok(());
    }

    let problem =
        format!("the header says {written}, but the settings map it to a column in {mapped}");
    Err(Error::input(problem).help("correct the mapping, or remove it"))
}

/// The unit of a volume is never assumed.
fn unit_of_volumes(heading: &Heading, sources: &OtherSources) -> Result<Option<Unit>> {
    if heading.unit.is_some() || sources.unit_column.is_some() {
        return Ok(heading.unit);
    }
    if sources.table_unit.is_some_and(Unit::is_volume) {
        return Ok(sources.table_unit);
    }

    let problem = "the values have no unit: they may be power (kW, MW) or energy (kWh, MWh)";
    let help = "put the unit in the header or in a column `unit`, or map the header under \
                [books.columns] in flextoe.toml";
    Err(Error::input(problem).help(help))
}

/// A price is per MWh, unless its heading leaves that open and the table says otherwise.
fn unit_of_prices(heading: &Heading, sources: &OtherSources) -> Option<Unit> {
    let is_left_open = matches!(heading.unit, None | Some(Unit::Eur));
    if is_left_open && sources.unit_column.is_some() {
        None
    } else if is_left_open && sources.table_unit == Some(Unit::EurPerKwh) {
        Some(Unit::EurPerKwh)
    } else {
        Some(Unit::EurPerMwh)
    }
}
