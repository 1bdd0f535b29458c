//! The unit of one value, where the row itself has a say in it.

use crate::support::error::{Error, Result};
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::plan::Plan;
use crate::table::read::layout::value::columns::ValueColumn;
use crate::table::read::values::unit::Unit;

/// Returns the unit of a volume or a price, and checks that the value can be taken in that unit.
pub(super) fn checked_unit(record: &Record, value: &ValueColumn, plan: &Plan) -> Result<Unit> {
    let header = &plan.header;
    let unit = stated_unit(record, value, plan)?;

    let fits_table = match plan.kind {
        TableKind::Prices => unit == Unit::EurPerMwh,
        TableKind::Books | TableKind::Invoices => unit.is_volume(),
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
    let in_row = unit_column.and_then(|column| Unit::in_text(record.text(column)));

    let error = match (value.unit, in_row) {
        (Some(in_header), Some(in_row)) if in_header != in_row => {
            let problem = format!("the row says {in_row}, but the header says {in_header}");
            Error::input(problem).help("correct one of the two")
        }
        (Some(unit), _) | (None, Some(unit)) => return Ok(unit),
        (None, None) => Error::input("the row has no known unit")
            .help("write kW, MW, kWh or MWh; for a price, EUR/MWh"),
    };

    let column = unit_column.unwrap_or(value.column);
    Err(error.at(plan.header.cell_place(record.number, column)))
}

/// Returns the error for an energy or an amount in a merged cell.
pub(super) fn merged_value_error() -> Error {
    Error::input("this value is merged over several cells, so it may count once or for each")
        .help("give each row its own value")
}
