//! The unit and the currency of one value, where the row itself has a say in them.

use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::plan::Plan;
use crate::table::read::layout::value::columns::ValueColumn;
use crate::table::read::values::money::{Money, price_unit_of_cell};
use crate::table::read::values::number;
use crate::table::read::values::unit::Unit;

/// Returns the unit of a volume or a price, and checks that the value can be taken in that unit.
pub(super) fn checked_unit(record: &Record, value: &ValueColumn, plan: &Plan) -> Result<Unit> {
    let header = &plan.header;
    let unit = stated_unit(record, value, plan)?;

    let fits_table = match plan.kind {
        TableKind::Prices => unit.is_price(),
        _ => unit.is_volume(),
    };
    if !fits_table {
        return Err(Error::input(format!("the unit is {unit}"))
            .help("give volumes in kW, MW, kWh or MWh, and prices in EUR/MWh")
            .at(header.cell_place(record.number, value.column)));
    }

    // A merged power or price holds for each row under it. A merged energy may be their sum.
    if record.facts(value.column).is_merged && unit.is_energy() {
        return Err(merged_value_error().at(header.cell_place(record.number, value.column)));
    }
    Ok(unit)
}

/// Returns the unit that the column or the row's unit cell names. If both do, they must agree.
fn stated_unit(record: &Record, value: &ValueColumn, plan: &Plan) -> Result<Unit> {
    let unit_column = plan.values.unit_column;
    let text = unit_column.map_or("", |column| record.text(column));
    let in_row = match plan.kind {
        TableKind::Prices => price_unit_of_cell(text),
        _ => Unit::in_text(text),
    };

    let error = match (value.unit, in_row) {
        (Some(in_header), Some(in_row)) if in_header != in_row => {
            let problem = format!("the row says {in_row}, but the header says {in_header}");
            Error::input(problem).help("correct one of the two")
        }
        (_, Some(unit)) => return Ok(unit),
        (Some(unit), None) if number::is_nothing(text) => return Ok(unit),
        (_, None) => {
            let problem = match text {
                "" => "the row has no unit".to_owned(),
                _ => format!("{} is no unit that flextoe reads", quote(text)),
            };
            Error::input(problem).help("write kW, MW, kWh or MWh; for a price, EUR/MWh or ct/kWh")
        }
    };

    let column = unit_column.unwrap_or(value.column);
    Err(error.at(plan.header.cell_place(record.number, column)))
}

/// Refuses a row that names another currency than the euro.
pub(super) fn check_currency(record: &Record, plan: &Plan) -> Result<()> {
    for &column in &plan.declarations.currency_columns {
        let text = record.text(column);
        let is_euros = text == "EUR" || Money::of_cell(text) == Some(Money::Euros);
        if !is_euros && !number::is_nothing(text) {
            let error = Money::Other(text.into()).refusal();
            return Err(error.at(plan.header.cell_place(record.number, column)));
        }
    }
    Ok(())
}

/// Returns the error for an energy or an amount in a merged cell.
pub(super) fn merged_value_error() -> Error {
    Error::input("this value is merged over several cells, so it may count once or for each")
        .help("give each row its own value")
}
