//! Parquet, a batch of rows at a time.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use arrow_array::types::Int32Type;
use arrow_array::{
    ArrayRef, Decimal64Array, Decimal128Array, DictionaryArray, Int32Array, Int64Array, RecordBatch,
    StringArray, TimestampMicrosecondArray,
};
use arrow_schema::{Field, Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
#[cfg(feature = "cli")]
use parquet::file::metadata::{KeyValue, ParquetMetaDataReader};
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use super::cell::{Cell, Column, Kind};
use super::sink::{Out, Sink};
use crate::market::calendar::{QUARTER_SECONDS, from_seconds, local_label};
use crate::market::money::Exact;

const BATCH: usize = 32_768;
/// A row group is kept in memory, encoded, until it is full.
const ROW_GROUP: usize = 1 << 19;
/// The decimals of a number without a fixed count of them.
const EXACT_SCALE: u8 = 20;
const RECENT_TIMES: usize = 4096;

pub(crate) struct Parquet<'a> {
    writer: ArrowWriter<Out<'a>>,
    schema: SchemaRef,
    columns: Vec<Values>,
    lead: Vec<Cell>,
    rows: usize,
    /// The rows of this batch whose leading cells are filled in.
    led: usize,
}

/// One column of a batch.
struct Values {
    kind: Kind,
    /// Counts, times and decimals of up to 18 digits.
    narrow: Vec<i64>,
    wide: Vec<i128>,
    /// Places in `texts`.
    keys: Vec<i32>,
    texts: HashMap<String, i32>,
    /// The keys of local times, which are dear to format.
    recent: Vec<(i64, i32)>,
    empty_rows: Vec<std::ops::Range<usize>>,
}

impl Values {
    fn new(kind: Kind) -> Self {
        let (narrow, wide, keys, texts, empty_rows) = Default::default();
        let recent = vec![(i64::MIN, 0); if kind == Kind::Local { RECENT_TIMES } else { 0 }];
        Self { kind, narrow, wide, keys, texts, recent, empty_rows }
    }

    fn key(&mut self, text: &str) -> i32 {
        let next = self.texts.len() as i32;
        self.texts.get(text).copied().unwrap_or_else(|| *self.texts.entry(text.into()).or_insert(next))
    }

    /// Adds the cell `times` times.
    #[inline]
    fn push(&mut self, cell: &Cell, times: usize) -> io::Result<()> {
        fn repeat<T: Copy>(values: &mut Vec<T>, value: T, times: usize) {
            if times == 1 { values.push(value) } else { values.resize(values.len() + times, value) }
        }
        let too_large = || io::Error::other("a number is too large for its Parquet column");
        let rescaled = |units: i128, from: u8, to: u8, digits: u32| {
            Exact { units, scale: from.into() }
                .at(to.into())
                .filter(|units| units.unsigned_abs() < 10_u128.pow(digits))
                .ok_or_else(too_large)
        };
        match (cell, self.kind) {
            (&Cell::Number { units, .. }, Kind::Count | Kind::Fixed { digits: ..=18, .. }) => {
                repeat(&mut self.narrow, i64::try_from(units).map_err(|_| too_large())?, times)
            }
            (&Cell::Number { units, scale }, Kind::Fixed { scale: to, .. }) => {
                repeat(&mut self.wide, rescaled(units, scale, to, 38)?, times)
            }
            (&Cell::Number { units, scale }, _) => {
                repeat(&mut self.wide, rescaled(units, scale, EXACT_SCALE, 38)?, times)
            }
            (&Cell::Time(seconds), Kind::Local) => {
                let slot = (seconds / QUARTER_SECONDS) as usize % RECENT_TIMES;
                if self.recent[slot].0 != seconds {
                    self.recent[slot] = (seconds, self.key(&local_label(from_seconds(seconds))));
                }
                repeat(&mut self.keys, self.recent[slot].1, times);
            }
            (&Cell::Time(seconds), _) => repeat(&mut self.narrow, seconds * 1_000_000, times),
            (Cell::Text(text), _) => {
                let key = self.key(text);
                repeat(&mut self.keys, key, times);
            }
            (Cell::Empty, kind) => {
                let first = self.narrow.len() + self.wide.len() + self.keys.len();
                self.empty_rows.push(first..first + times);
                match kind {
                    Kind::Text | Kind::Party | Kind::Local => repeat(&mut self.keys, 0, times),
                    Kind::Count | Kind::Utc | Kind::Fixed { digits: ..=18, .. } => {
                        repeat(&mut self.narrow, 0, times)
                    }
                    Kind::Fixed { .. } | Kind::Exact => repeat(&mut self.wide, 0, times),
                }
            }
        }
        Ok(())
    }

    fn take(&mut self, rows: usize) -> io::Result<ArrayRef> {
        let nulls = (!self.empty_rows.is_empty()).then(|| {
            let mut filled = vec![true; rows];
            self.empty_rows.drain(..).for_each(|empty| filled[empty].fill(false));
            filled.into()
        });
        let (narrow, wide, keys) = (
            std::mem::take(&mut self.narrow).into(),
            std::mem::take(&mut self.wide).into(),
            std::mem::take(&mut self.keys).into(),
        );
        let array = || -> Result<ArrayRef, arrow_schema::ArrowError> {
            Ok(match self.kind {
                Kind::Count => Arc::new(Int64Array::try_new(narrow, nulls)?),
                Kind::Utc => {
                    Arc::new(TimestampMicrosecondArray::try_new(narrow, nulls)?.with_timezone("UTC"))
                }
                Kind::Fixed { scale, digits: digits @ ..=18 } => Arc::new(
                    Decimal64Array::try_new(narrow, nulls)?.with_precision_and_scale(digits, scale as i8)?,
                ),
                Kind::Fixed { scale, digits } => Arc::new(
                    Decimal128Array::try_new(wide, nulls)?.with_precision_and_scale(digits, scale as i8)?,
                ),
                Kind::Exact => Arc::new(
                    Decimal128Array::try_new(wide, nulls)?.with_precision_and_scale(38, EXACT_SCALE as i8)?,
                ),
                Kind::Text | Kind::Party | Kind::Local => {
                    let mut texts = vec![""; self.texts.len().max(1)];
                    self.texts.iter().for_each(|(text, &key)| texts[key as usize] = text);
                    Arc::new(DictionaryArray::<Int32Type>::try_new(
                        Int32Array::try_new(keys, nulls)?,
                        Arc::new(StringArray::from(texts)),
                    )?)
                }
            })
        };
        let array = array().map_err(io::Error::other)?;
        if self.kind != Kind::Local || self.texts.len() > RECENT_TIMES {
            *self = Self::new(self.kind);
        }
        Ok(array)
    }
}

#[cfg(feature = "cli")]
pub(crate) fn annotation(path: &std::path::Path, key: &str) -> Option<String> {
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&std::fs::File::open(path).ok()?).ok()?;
    metadata.file_metadata().key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.clone()
}

/// Keeps a full disk or a closed pipe recognisable.
fn failure(cause: ParquetError) -> io::Error {
    match cause {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause),
        other => io::Error::other(other),
    }
}

impl<'a> Parquet<'a> {
    pub(crate) fn new(out: Out<'a>, columns: &[Column]) -> io::Result<Self> {
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_write_batch_size(8192)
            .set_max_row_group_row_count(Some(ROW_GROUP));
        let mut fields = Vec::new();
        for column in columns {
            fields.push(Field::new(column.name, Values::new(column.kind).take(0)?.data_type().clone(), true));
            // The least and the greatest text would take a fifth of the time, and the dictionary says more.
            if matches!(column.kind, Kind::Text | Kind::Party | Kind::Local) {
                properties =
                    properties.set_column_statistics_enabled(column.name.into(), EnabledStatistics::None);
            }
            // Volumes seldom repeat, so a dictionary would only cost time.
            if matches!(column.kind, Kind::Fixed { .. } | Kind::Exact) {
                properties = properties.set_column_dictionary_enabled(column.name.into(), false);
            }
        }
        let schema = Arc::new(Schema::new(fields));
        // Without Arrow's own schema every reader sees plain text columns, not categories.
        let options =
            ArrowWriterOptions::new().with_properties(properties.build()).with_skip_arrow_metadata(true);
        let writer = ArrowWriter::try_new_with_options(out, Arc::clone(&schema), options).map_err(failure)?;
        let columns = columns.iter().map(|column| Values::new(column.kind)).collect();
        Ok(Self { writer, schema, columns, lead: Vec::new(), rows: 0, led: 0 })
    }

    fn fill_lead(&mut self) -> io::Result<()> {
        let times = self.rows - std::mem::replace(&mut self.led, self.rows);
        self.lead.iter().zip(&mut self.columns).try_for_each(|(cell, column)| column.push(cell, times))
    }

    fn write_batch(&mut self) -> io::Result<()> {
        self.fill_lead()?;
        let arrays =
            self.columns.iter_mut().map(|column| column.take(self.rows)).collect::<io::Result<_>>()?;
        (self.rows, self.led) = (0, 0);
        self.writer
            .write(&RecordBatch::try_new(Arc::clone(&self.schema), arrays).map_err(io::Error::other)?)
            .map_err(failure)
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
        if self.rows == BATCH { self.write_batch() } else { Ok(()) }
    }

    #[cfg(feature = "cli")]
    fn annotate(&mut self, key: &str, value: &str) {
        self.writer.append_key_value_metadata(KeyValue::new(key.into(), value.to_owned()));
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.write_batch()?;
        self.writer.finish().map_err(failure)?;
        self.writer.inner_mut().flush()
    }
}
