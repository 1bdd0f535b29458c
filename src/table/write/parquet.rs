//! Rows as a Parquet file, which is written one row group at a time.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::{KeyValue, ParquetMetaDataReader};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use rayon::prelude::*;

use super::cell::Cell;
use super::column::{Column, ColumnType};
use super::parquet_column::{ColumnBuffer, ROWS_PER_BATCH, schema_field};
use super::sink::{Out, Sink};

/// A row group is kept in memory until it has this many rows.
const ROWS_PER_GROUP: usize = 128 * 1024;

/// Writes rows as Parquet.
pub(super) struct ParquetSink<'a> {
    writer: SerializedFileWriter<Out<'a>>,
    /// The values of the current row group.
    columns: Vec<ColumnBuffer>,
    leading_cells: Vec<Cell>,
    /// How many rows the current row group has.
    rows: usize,
    /// How many of those rows have had their leading cells added to `columns`.
    complete_rows: usize,
}

impl<'a> ParquetSink<'a> {
    pub(super) fn new(out: Out<'a>, columns: &[Column]) -> io::Result<Self> {
        let schema = schema(columns).map_err(to_io_error)?;
        let properties = writer_properties(columns);
        let writer = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties))
            .map_err(to_io_error)?;

        let buffers = columns
            .iter()
            .map(|column| ColumnBuffer::new(column.kind))
            .collect();
        Ok(Self {
            writer,
            columns: buffers,
            leading_cells: Vec::new(),
            rows: 0,
            complete_rows: 0,
        })
    }

    /// Adds the leading cells to all rows that still lack them, which is quicker than row by row.
    fn fill_leading_columns(&mut self) -> io::Result<()> {
        let incomplete_rows = self.rows - self.complete_rows;
        self.complete_rows = self.rows;

        for (cell, column) in self.leading_cells.iter().zip(&mut self.columns) {
            column.push(cell, incomplete_rows)?;
        }
        Ok(())
    }

    fn write_row_group(&mut self) -> io::Result<()> {
        self.fill_leading_columns()?;
        self.rows = 0;
        self.complete_rows = 0;

        // The columns are encoded side by side, and then appended in their order.
        let descriptors = self.writer.schema_descr().columns();
        let properties = self.writer.properties();
        let chunks: Vec<_> = self
            .columns
            .par_iter_mut()
            .zip(descriptors)
            .map(|(column, descriptor)| column.encode(descriptor.clone(), properties.clone()))
            .collect();

        let mut group = self.writer.next_row_group().map_err(to_io_error)?;
        for chunk in chunks {
            let chunk = chunk.map_err(to_io_error)?;
            group
                .append_column(&chunk.bytes, chunk.metadata)
                .map_err(to_io_error)?;
        }
        group.close().map_err(to_io_error)?;
        Ok(())
    }
}

impl Sink for ParquetSink<'_> {
    fn set_leading_cells(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.fill_leading_columns()?;
        self.leading_cells = cells.to_vec();
        Ok(())
    }

    fn write_row(&mut self, cells: &[Cell]) -> io::Result<()> {
        let columns = &mut self.columns[self.leading_cells.len()..];
        for (cell, column) in cells.iter().zip(columns) {
            column.push(cell, 1)?;
        }

        self.rows += 1;
        if self.rows == ROWS_PER_GROUP {
            self.write_row_group()?;
        }
        Ok(())
    }

    fn annotate(&mut self, key: &str, value: &str) {
        let annotation = KeyValue::new(key.into(), value.to_owned());
        self.writer.append_key_value_metadata(annotation);
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        if self.rows > 0 {
            self.write_row_group()?;
        }
        self.writer.finish().map_err(to_io_error)?;
        self.writer.inner_mut().flush()
    }
}

/// Returns what `TableWriter::annotate` stored under a key, if the file is Parquet and has it.
pub(crate) fn read_annotation(path: &Path, key: &str) -> Option<String> {
    let file = File::open(path).ok()?;
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&file).ok()?;

    let annotations = metadata.file_metadata().key_value_metadata()?;
    let annotation = annotations.iter().find(|pair| pair.key == key)?;
    annotation.value.clone()
}

fn schema(columns: &[Column]) -> Result<Type, ParquetError> {
    let mut fields = Vec::new();
    for column in columns {
        fields.push(Arc::new(schema_field(column)?));
    }
    Type::group_type_builder("schema")
        .with_fields(fields)
        .build()
}

fn writer_properties(columns: &[Column]) -> WriterProperties {
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_write_batch_size(ROWS_PER_BATCH);

    for column in columns {
        properties = match column.kind {
            // Finding the least and the greatest text would take a fifth of the time, and the
            // dictionary tells a reader more.
            ColumnType::Text | ColumnType::Party | ColumnType::Local => properties
                .set_column_statistics_enabled(column.name.into(), EnabledStatistics::None),
            // Volumes seldom repeat, so a dictionary would only cost time.
            ColumnType::Fixed { .. } | ColumnType::Exact => {
                properties.set_column_dictionary_enabled(column.name.into(), false)
            }
            ColumnType::Count | ColumnType::Utc => properties,
        };
    }
    properties.build()
}

/// Unwraps an I/O error, so that a full disk or a closed pipe can still be recognised.
fn to_io_error(error: ParquetError) -> io::Error {
    let ParquetError::External(cause) = error else {
        return io::Error::other(error);
    };
    match cause.downcast::<io::Error>() {
        Ok(io_error) => *io_error,
        Err(other) => io::Error::other(other),
    }
}
