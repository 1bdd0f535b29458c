//! A job's rows on their way to Python.
//!
//! Start at `stream.rs`. One thread turns rows into drafts (`draft.rs`), and the reader's thread
//! turns those into Arrow's batches (`batches.rs`). `values.rs` makes Python objects of a batch.

mod batches;
mod draft;
mod schema;
mod stream;
mod values;

use std::sync::Arc;

use arrow_array::{ArrayIterator, ArrayRef, StructArray};
use arrow_schema::{Field, SchemaRef};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyDict, PyList};
use pyo3_arrow::PyTable;
use pyo3_arrow::ffi::{to_schema_pycapsule, to_stream_pycapsule};

use self::schema::TextLayout;
use self::stream::{BatchStream, ForeignStream};
use crate::errors::internal_error;

/// Rows that are made again each time they are asked for.
#[pyclass(frozen, module = "flextoe._native")]
#[derive(Clone)]
pub(crate) struct Rows {
    rows: flextoe::Rows,
    schema: SchemaRef,
}

impl Rows {
    pub(crate) fn new(rows: flextoe::Rows) -> Self {
        let schema = schema::schema(rows.columns(), TextLayout::Plain);
        Self { rows, schema }
    }

    fn stream(&self, layout: TextLayout) -> BatchStream {
        BatchStream::new(self.rows.clone(), layout)
    }
}

#[pymethods]
impl Rows {
    /// The kind of value in each column, by the column's name and in the columns' order.
    #[getter]
    fn kinds<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let kinds = PyDict::new(py);
        for field in self.schema.fields() {
            kinds.set_item(field.name(), values::kind_of(field.data_type()))?;
        }
        Ok(kinds)
    }

    fn schema_capsule<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        Ok(to_schema_pycapsule(py, self.schema.as_ref())?)
    }

    fn stream_capsule<'py>(
        &self,
        py: Python<'py>,
        is_for_polars: bool,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        let stream = if is_for_polars {
            self.stream(TextLayout::Views)
        } else {
            self.stream(TextLayout::Plain)
        };
        let is_nullable = false;
        let field = Field::new_struct("", stream.schema().fields().clone(), is_nullable);

        let batches = ForeignStream::new(py, stream)?;
        let arrays = batches.map(|batch| Ok(Arc::new(StructArray::from(batch?)) as ArrayRef));
        let reader = ArrayIterator::new(arrays, Arc::new(field));
        Ok(to_stream_pycapsule(py, Box::new(reader), None)?)
    }

    /// Makes all rows now, so that a failure is flextoe's exception, and not that of a reader.
    fn table_for_polars(&self, py: Python<'_>) -> PyResult<PyTable> {
        let mut stream = self.stream(TextLayout::Views);
        let mut batches = Vec::new();
        while let Some(batch) = stream.next_for_python(py)? {
            batches.push(batch);
        }
        PyTable::try_new(batches, stream.schema()).map_err(|cause| internal_error(py, cause))
    }

    fn count(&self, py: Python<'_>) -> PyResult<usize> {
        let mut stream = self.stream(TextLayout::Plain);
        let mut count = 0;
        while let Some(batch) = stream.next_for_python(py)? {
            count += batch.num_rows();
        }
        Ok(count)
    }

    /// Gives a list of Python values for each column, of all rows or of the first `limit`.
    #[pyo3(signature = (limit = None))]
    fn values<'py>(
        &self,
        py: Python<'py>,
        limit: Option<usize>,
    ) -> PyResult<Vec<Bound<'py, PyList>>> {
        let fields = self.schema.fields().iter();
        let lists: Vec<_> = fields.map(|_| PyList::empty(py)).collect();

        let mut stream = self.stream(TextLayout::Plain);
        let mut wanted = limit.unwrap_or(usize::MAX);
        while wanted > 0
            && let Some(batch) = stream.next_for_python(py)?
        {
            let batch = batch.slice(0, batch.num_rows().min(wanted));
            wanted -= batch.num_rows();

            for (list, array) in lists.iter().zip(batch.columns()) {
                values::append_all(list, array)?;
            }
        }
        Ok(lists)
    }
}
