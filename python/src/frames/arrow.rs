//! The cells of an Arrow batch.

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int64Type};
use arrow_array::{Array, RecordBatch};
use arrow_cast::cast;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{ArrowError, DataType, TimeUnit};
use chrono::{DateTime, TimeDelta};

use super::cell::Cell;

/// Gives the cells of each column. An error names its column.
pub(super) fn cells_by_column(batch: &RecordBatch) -> Result<Vec<Vec<Cell>>, String> {
    let mut columns = Vec::new();
    for (field, array) in batch.schema_ref().fields().iter().zip(batch.columns()) {
        match cells(array) {
            Ok(cells) => columns.push(cells),
            Err(cause) => return Err(format!("column {:?}: {cause}", field.name())),
        }
    }
    Ok(columns)
}

fn cells(array: &dyn Array) -> Result<Vec<Cell>, ArrowError> {
    match array.data_type() {
        DataType::Dictionary(_, values) => cells(&cast(array, values)?),
        DataType::RunEndEncoded(_, values) => cells(&cast(array, values.data_type())?),
        DataType::Date64 => cells(&cast(array, &DataType::Date32)?),

        DataType::Float64 => {
            let numbers = array.as_primitive::<Float64Type>().iter();
            Ok(numbers
                .map(|number| number.map_or(Cell::Empty, Cell::of_f64))
                .collect())
        }
        DataType::Float32 => {
            let numbers = array.as_primitive::<Float32Type>().iter();
            Ok(numbers
                .map(|number| number.map_or(Cell::Empty, Cell::of_f32))
                .collect())
        }
        DataType::Float16 => Err(ArrowError::CastError(
            "a float of 16 bits has only three digits; use a wider type".into(),
        )),

        DataType::Timestamp(unit, Some(_)) => times(array, *unit, |since_1970| {
            let instant = DateTime::UNIX_EPOCH.checked_add_signed(since_1970)?;
            Some(Cell::Instant(instant))
        }),
        DataType::Timestamp(unit, None) => times(array, *unit, |since_1970| {
            let clock = DateTime::UNIX_EPOCH.checked_add_signed(since_1970)?;
            Some(Cell::of_clock(clock.naive_utc()))
        }),
        DataType::Duration(unit) => times(array, *unit, |span| Some(Cell::of_duration(span))),

        other if other.is_numeric() => as_displayed(array, Cell::Number),
        _ => as_displayed(array, Cell::Text),
    }
}

/// Makes a cell of each count of `unit`s. `make` gives `None` for one that is out of range.
fn times(
    array: &dyn Array,
    unit: TimeUnit,
    make: impl Fn(TimeDelta) -> Option<Cell>,
) -> Result<Vec<Cell>, ArrowError> {
    let counts = cast(array, &DataType::Int64)?;

    let mut cells = Vec::new();
    for count in counts.as_primitive::<Int64Type>() {
        let Some(count) = count else {
            cells.push(Cell::Empty);
            continue;
        };

        let span = match unit {
            TimeUnit::Second => TimeDelta::try_seconds(count),
            TimeUnit::Millisecond => TimeDelta::try_milliseconds(count),
            TimeUnit::Microsecond => Some(TimeDelta::microseconds(count)),
            TimeUnit::Nanosecond => Some(TimeDelta::nanoseconds(count)),
        };

        // A database may write "no end" as the largest count, in a column that does not matter.
        let out_of_range = || Cell::Text("a time that is out of range".into());
        cells.push(span.and_then(&make).unwrap_or_else(out_of_range));
    }
    Ok(cells)
}

/// Arrow displays whole numbers, decimals, dates and times of day as the library reads them.
fn as_displayed(array: &dyn Array, make: fn(String) -> Cell) -> Result<Vec<Cell>, ArrowError> {
    let formatter = ArrayFormatter::try_new(array, &FormatOptions::default())?;
    let nulls = array.logical_nulls();

    let mut cells = Vec::new();
    for row in 0..array.len() {
        if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            cells.push(Cell::Empty);
        } else {
            cells.push(make(formatter.value(row).to_string()));
        }
    }
    Ok(cells)
}
