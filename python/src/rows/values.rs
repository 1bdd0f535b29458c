//! The columns of a batch as Python's own values.

use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef, Decimal128Array, StringArray};
use arrow_schema::DataType;
use chrono::DateTime;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

/// Names the kind of value in a column, as `_rows.py` knows it.
pub(super) fn kind_of(data_type: &DataType) -> &'static str {
    match data_type {
        DataType::Int64 => "count",
        DataType::Decimal128(..) => "decimal",
        DataType::Timestamp(..) => "instant",
        _ => "text",
    }
}

/// Appends the values of an array that `batches.rs` has made. An empty cell is `None`.
pub(super) fn append_all(list: &Bound<'_, PyList>, array: &ArrayRef) -> PyResult<()> {
    match array.data_type() {
        DataType::Int64 => {
            for count in array.as_primitive::<Int64Type>() {
                list.append(count)?;
            }
        }
        DataType::Timestamp(..) => {
            for microseconds in array.as_primitive::<TimestampMicrosecondType>() {
                list.append(microseconds.and_then(DateTime::from_timestamp_micros))?;
            }
        }
        DataType::Decimal128(..) => append_decimals(list, array.as_primitive::<Decimal128Type>())?,
        _ => append_texts(list, array.as_string())?,
    }
    Ok(())
}

/// A `Decimal` that is made from text is exact, however many digits it has.
fn append_decimals(list: &Bound<'_, PyList>, array: &Decimal128Array) -> PyResult<()> {
    let py = list.py();
    let decimal = py.import("decimal")?.getattr("Decimal")?;

    for row in 0..array.len() {
        if array.is_null(row) {
            list.append(py.None())?;
        } else {
            list.append(decimal.call1((array.value_as_string(row),))?)?;
        }
    }
    Ok(())
}

/// Most texts repeat the one above them, and can share its object.
fn append_texts(list: &Bound<'_, PyList>, array: &StringArray) -> PyResult<()> {
    let mut previous_text = None;
    let mut object = None;

    for text in array {
        if text != previous_text {
            object = text.map(|text| PyString::new(list.py(), text));
            previous_text = text;
        }
        list.append(&object)?;
    }
    Ok(())
}
