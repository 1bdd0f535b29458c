//! Parquet, a row group at a time.

use std::io;
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::{KeyValue, ParquetMetaDataReader};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use rayon::prelude::*;

use super::cell::{Cell, Column, Kind};
use super::parquet_column::{BATCH, Values, field};
use super::sink::{Out, Sink};

/// A row group is kept in memory until it is full.
const ROW_GROUP: usize = 1 << 17;

pub(crate) struct Parquet<'a> {
    writer: SerializedFileWriter<Out<'a>>,
    columns: Vec<Values>,
    lead: Vec<Cell>,
    rows: usize,
    /// The rows of this group whose leading cells are filled in.
    led: usize,
}

pub(crate) fn annotation(path: &std::path::Path, key: &str) -> Option<String> {
    let metadata = ParquetMetaDataReader::new()
        .parse_and_finish(&std::fs::File::open(path).ok()?)
        .ok()?;
    metadata
        .file_metadata()
        .key_value_metadata()?
        .iter()
        .find(|pair| pair.key == key)?
        .value
        .clone()
}

/// Keeps a full disk or a closed pipe recognisable.
fn failure(cause: ParquetError) -> io::Error {
    match cause {
        ParquetError::External(cause) => cause
            .downcast()
            .map_or_else(io::Error::other, |cause| *cause),
        other => io::Error::other(other),
    }
}

impl<'a> Parquet<'a> {
    pub(crate) fn new(out: Out<'a>, columns: &[Column]) -> io::Result<Self> {
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_write_batch_size(BATCH);
        let mut fields = Vec::new();
        for column in columns {
            fields.push(Arc::new(field(column).map_err(failure)?));
            // The least and the greatest text would take a fifth of the time, and the dictionary says more.
            if matches!(column.kind, Kind::Text | Kind::Party | Kind::Local) {
                properties = properties
                    .set_column_statistics_enabled(column.name.into(), EnabledStatistics::None);
            }
            // Volumes seldom repeat, so a dictionary would only cost time.
            if matches!(column.kind, Kind::Fixed { .. } | Kind::Exact) {
                properties = properties.set_column_dictionary_enabled(column.name.into(), false);
            }
        }
        let schema = Type::group_type_builder("schema")
            .with_fields(fields)
            .build()
            .map_err(failure)?;
        let writer = SerializedFileWriter::new(out, schema.into(), properties.build().into())
            .map_err(failure)?;
        let columns = columns
            .iter()
            .map(|column| Values::new(column.kind))
            .collect();
        Ok(Self {
            writer,
            columns,
            lead: Vec::new(),
            rows: 0,
            led: 0,
        })
    }

    fn fill_lead(&mut self) -> io::Result<()> {
        let times = self.rows - std::mem::replace(&mut self.led, self.rows);
        self.lead
            .iter()
            .zip(&mut self.columns)
            .try_for_each(|(cell, column)| column.push(cell, times))
    }

    fn write_group(&mut self) -> io::Result<()> {
        self.fill_lead()?;
        (self.rows, self.led) = (0, 0);
        let (schema, properties) = (self.writer.schema_descr(), self.writer.properties());
        let columns = self.columns.par_iter_mut().zip(schema.columns());
        let chunks: Vec<_> = columns
            .map(|(values, column)| values.encode(column.clone(), properties.clone()))
            .collect();
        let mut group = self.writer.next_row_group().map_err(failure)?;
        for chunk in chunks {
            chunk
                .and_then(|(bytes, closed)| group.append_column(&bytes, closed))
                .map_err(failure)?;
        }
        group.close().map(drop).map_err(failure)
    }
}

impl Sink for Parquet<'_> {
    fn lead(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.fill_lead()?;
        self.lead = cells.to_vec();
        Ok(())
    }

    fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        for (cell, column) in cells.iter().zip(&mut self.columns[self.lead.len()..]) {
            column.push(cell, 1)?;
        }
        self.rows += 1;
        if self.rows == ROW_GROUP {
            self.write_group()
        } else {
            Ok(())
        }
    }

    fn annotate(&mut self, key: &str, value: &str) {
        self.writer
            .append_key_value_metadata(KeyValue::new(key.into(), value.to_owned()));
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        if self.rows > 0 {
            self.write_group()?;
        }
        self.writer.finish().map_err(failure)?;
        self.writer.inner_mut().flush()
    }
}
