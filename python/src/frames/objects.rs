//! The cells of a list of Python values, as a column of pandas has them.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDateTime, PyDelta, PyFloat, PyString};

use super::cell::Cell;

pub(super) struct ObjectReader<'py> {
    /// Python's `numbers.Number`, which includes `Decimal` and the numbers of NumPy.
    number_class: Bound<'py, PyAny>,
}

impl<'py> ObjectReader<'py> {
    pub(super) fn new(py: Python<'py>) -> PyResult<Self> {
        let number_class = py.import("numbers")?.getattr("Number")?;
        Ok(Self { number_class })
    }

    pub(super) fn cells(&self, values: &Bound<'py, PyAny>) -> PyResult<Vec<Cell>> {
        let mut cells = Vec::new();
        for value in values.try_iter()? {
            cells.push(self.cell(&value?)?);
        }
        Ok(cells)
    }

    fn cell(&self, value: &Bound<'py, PyAny>) -> PyResult<Cell> {
        if value.is_none() {
            return Ok(Cell::Empty);
        }
        if let Ok(number) = value.cast::<PyFloat>() {
            return Ok(Cell::of_f64(number.value()));
        }
        if value.is_instance_of::<PyDateTime>() {
            return time_cell(value);
        }
        if value.is_instance_of::<PyDelta>() {
            return Ok(Cell::of_duration(value.extract()?));
        }

        // Python writes dates, times of day and all other numbers as the library reads them.
        let text = value.str()?.to_string_lossy().into_owned();
        let is_text = value.is_instance_of::<PyString>() || value.is_instance_of::<PyBool>();
        if !is_text && value.is_instance(&self.number_class)? {
            return Ok(Cell::Number(text));
        }
        Ok(Cell::Text(text))
    }
}

/// The offset is asked of the value itself, which knows on which side of a clock change it lies.
fn time_cell(value: &Bound<'_, PyAny>) -> PyResult<Cell> {
    let py = value.py();
    let day: NaiveDate = value.call_method0(intern!(py, "date"))?.extract()?;
    let time: NaiveTime = value.call_method0(intern!(py, "time"))?.extract()?;
    let offset: Option<TimeDelta> = value.call_method0(intern!(py, "utcoffset"))?.extract()?;

    // Python's years end at 9999, so this is far within the range of a Rust time.
    let clock = NaiveDateTime::new(day, time);
    Ok(match offset {
        Some(offset) => Cell::Instant((clock - offset).and_utc()),
        None => Cell::of_clock(clock),
    })
}
