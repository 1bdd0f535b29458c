//! Frames of books and invoices on their way to the library.
//!
//! Each value becomes the cell that a sheet would have (`cell.rs`), whether it comes from Arrow
//! (`arrow.rs`) or from Python (`objects.rs`). What the cells mean is for the library to say.

mod arrow;
mod cell;
mod objects;

use flextoe::FrameBuilder;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3_arrow::PyRecordBatchReader;

use self::cell::Cell;
use self::objects::ObjectReader;
use crate::errors::{OrRaise, input_error};
use crate::reentry::calling_python;

/// Ctrl-C is heard after each slice of this many rows.
const ROWS_PER_SLICE: usize = 16_384;

/// A table that is ready for a job.
#[pyclass(frozen, module = "flextoe._native")]
pub(crate) struct Frame {
    pub(crate) table: flextoe::Frame,
}

/// Reads an object that has `__arrow_c_stream__`.
#[pyfunction]
pub(crate) fn frame_of_arrow(name: &str, stream: &Bound<'_, PyAny>) -> PyResult<Frame> {
    calling_python(|| read_arrow(name, stream))
}

fn read_arrow(name: &str, stream: &Bound<'_, PyAny>) -> PyResult<Frame> {
    let py = stream.py();
    let unreadable = |cause: String| input_error(py, format!("cannot read {name}: {cause}"));

    let mut reader = match stream.extract::<PyRecordBatchReader>() {
        Ok(reader) => reader.into_reader()?,
        Err(error) if error.is_instance_of::<PyException>(py) => {
            return Err(unreadable(error.to_string()));
        }
        Err(interrupt) => return Err(interrupt),
    };

    let schema = reader.schema();
    let headers: Vec<&String> = schema.fields().iter().map(|field| field.name()).collect();
    let mut builder = FrameBuilder::new(name, &headers).or_raise(py)?;

    while let Some(batch) = py.detach(|| reader.next()) {
        let batch = batch.map_err(|cause| unreadable(cause.to_string()))?;

        for start in (0..batch.num_rows()).step_by(ROWS_PER_SLICE) {
            py.check_signals()?;

            let slice = batch.slice(start, ROWS_PER_SLICE.min(batch.num_rows() - start));
            let columns = py.detach(|| arrow::cells_by_column(&slice));
            let columns = columns.map_err(unreadable)?;
            py.detach(|| push_rows(&mut builder, &columns))
                .or_raise(py)?;
        }
    }

    let table = py.detach(|| builder.finish()).or_raise(py)?;
    Ok(Frame { table })
}

/// Reads slices of a table. Each slice has a list of Python values for each column.
#[pyfunction]
pub(crate) fn frame_of_objects(
    name: &str,
    headers: Vec<String>,
    slices: &Bound<'_, PyAny>,
) -> PyResult<Frame> {
    calling_python(|| read_objects(name, &headers, slices))
}

fn read_objects(name: &str, headers: &[String], slices: &Bound<'_, PyAny>) -> PyResult<Frame> {
    let py = slices.py();
    let reader = ObjectReader::new(py)?;
    let mut builder = FrameBuilder::new(name, headers).or_raise(py)?;

    for slice in slices.try_iter()? {
        let mut columns = Vec::new();
        for values in slice?.try_iter()? {
            columns.push(reader.cells(&values?)?);
        }
        py.detach(|| push_rows(&mut builder, &columns))
            .or_raise(py)?;
    }

    let table = py.detach(|| builder.finish()).or_raise(py)?;
    Ok(Frame { table })
}

fn push_rows(builder: &mut FrameBuilder, columns: &[Vec<Cell>]) -> flextoe::Result<()> {
    let row_count = columns.iter().map(Vec::len).min().unwrap_or(0);
    for row in 0..row_count {
        builder.push_row(columns.iter().map(|cells| cells[row].for_library()))?;
    }
    Ok(())
}
