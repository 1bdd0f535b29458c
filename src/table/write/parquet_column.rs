//! One column of a Parquet file: its type in the schema, and its values in one row group.

use std::io;
use std::ops::Range;

use bytes::Bytes;
use foldhash::HashMap;
use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as PhysicalType};
use parquet::column::writer::{
    ColumnCloseResult, ColumnWriter, get_column_writer, get_typed_column_writer_mut,
};
use parquet::data_type::{
    ByteArray, ByteArrayType, DataType, FixedLenByteArray, FixedLenByteArrayType, Int64Type,
};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, PrimitiveTypeBuilder, Type};

use super::cell::Cell;
use super::column::{Column, ColumnType, MAX_DIGITS};
use super::time_labels::{NO_TIME, TIME_SLOTS, slot_of};
use crate::market::calendar::{from_seconds, local_label};
use crate::market::money::Exact;

/// How many rows are handed to the Parquet writer at once.
pub(super) const ROWS_PER_BATCH: usize = 4096;
/// Parquet needs a fixed count of decimals, so a `ColumnType::Exact` gets this many.
const EXACT_SCALE: u8 = 20;
/// A decimal of up to this many digits is stored as an `i64`, and a longer one as an `i128`.
const MAX_NARROW_DIGITS: u8 = 18;
const MICROSECONDS_PER_SECOND: i64 = 1_000_000;

/// Parquet's definition level of an empty cell, for which no value is stored.
const LEVEL_EMPTY: i16 = 0;
/// Parquet's definition level of a cell with a value.
const LEVEL_PRESENT: i16 = 1;

/// Returns the field that describes a column in the file's schema.
pub(super) fn schema_field(column: &Column) -> Result<Type, ParquetError> {
    let name = column.name;
    let field = match column.kind {
        ColumnType::Count => optional_field(name, PhysicalType::INT64),
        ColumnType::Utc => {
            let is_adjusted_to_utc = true;
            let timestamp = LogicalType::timestamp(is_adjusted_to_utc, TimeUnit::MICROS);
            optional_field(name, PhysicalType::INT64).with_logical_type(Some(timestamp))
        }
        ColumnType::Fixed { scale, digits } => decimal_field(name, scale, digits),
        ColumnType::Exact => decimal_field(name, EXACT_SCALE, MAX_DIGITS),
        ColumnType::Text | ColumnType::Party | ColumnType::Local => {
            optional_field(name, PhysicalType::BYTE_ARRAY)
                .with_logical_type(Some(LogicalType::String))
        }
    };
    field.build()
}

fn optional_field(name: &str, physical_type: PhysicalType) -> PrimitiveTypeBuilder<'_> {
    Type::primitive_type_builder(name, physical_type).with_repetition(Repetition::OPTIONAL)
}

fn decimal_field(name: &str, scale: u8, digits: u8) -> PrimitiveTypeBuilder<'_> {
    let field = if digits <= MAX_NARROW_DIGITS {
        optional_field(name, PhysicalType::INT64)
    } else {
        optional_field(name, PhysicalType::FIXED_LEN_BYTE_ARRAY)
            .with_length(size_of::<i128>() as i32)
    };
    field
        .with_logical_type(Some(LogicalType::decimal(scale.into(), digits.into())))
        .with_scale(scale.into())
        .with_precision(digits.into())
}

/// One column of a row group, ready to be appended to the file.
pub(super) struct EncodedColumn {
    pub(super) bytes: Bytes,
    pub(super) metadata: ColumnCloseResult,
}

/// The cells of one column in the current row group.
///
/// The column's type decides whether its values are in `narrow`, `wide` or `text_ids`.
pub(super) struct ColumnBuffer {
    column_type: ColumnType,
    /// The definition level of each row, which says whether it has a value.
    levels: Vec<i16>,
    /// Counts, times in UTC, and decimals of up to `MAX_NARROW_DIGITS`.
    narrow: Vec<i64>,
    /// Longer decimals.
    wide: Vec<i128>,
    /// Texts and local times, each as its index in `texts`.
    text_ids: Vec<u32>,
    /// Each distinct text, once.
    texts: Vec<ByteArray>,
    id_of_text: HashMap<String, u32>,
    /// A cache of local times, which are slow to format.
    local_times: Vec<LocalTime>,
}

#[derive(Clone, Copy)]
struct LocalTime {
    seconds: i64,
    text_id: u32,
}

impl ColumnBuffer {
    pub(super) fn new(column_type: ColumnType) -> Self {
        let mut local_times = Vec::new();
        if column_type == ColumnType::Local {
            let unused = LocalTime {
                seconds: NO_TIME,
                text_id: 0,
            };
            local_times.resize(TIME_SLOTS, unused);
        }
        Self {
            column_type,
            levels: Vec::new(),
            narrow: Vec::new(),
            wide: Vec::new(),
            text_ids: Vec::new(),
            texts: Vec::new(),
            id_of_text: HashMap::default(),
            local_times,
        }
    }

    /// Adds the same cell to each of the next `rows` rows.
    #[inline]
    pub(super) fn push(&mut self, cell: &Cell, rows: usize) -> io::Result<()> {
        match *cell {
            Cell::Empty => {
                push_repeated(&mut self.levels, LEVEL_EMPTY, rows);
                return Ok(());
            }
            Cell::Number { units, scale } => self.push_number(units, scale, rows)?,
            Cell::Time(seconds) if self.column_type == ColumnType::Local => {
                let id = self.local_time_id(seconds);
                push_repeated(&mut self.text_ids, id, rows);
            }
            Cell::Time(seconds) => {
                push_repeated(&mut self.narrow, seconds * MICROSECONDS_PER_SECOND, rows);
            }
            Cell::Text(ref text) => {
                let id = self.text_id(text);
                push_repeated(&mut self.text_ids, id, rows);
            }
        }
        push_repeated(&mut self.levels, LEVEL_PRESENT, rows);
        Ok(())
    }

    #[inline]
    fn push_number(&mut self, units: i128, scale: u8, rows: usize) -> io::Result<()> {
        match self.column_type {
            // The cells of a narrow column must have the column's own scale.
            ColumnType::Count
            | ColumnType::Fixed {
                digits: ..=MAX_NARROW_DIGITS,
                ..
            } => {
                let units = i64::try_from(units).map_err(|_| too_large())?;
                push_repeated(&mut self.narrow, units, rows);
            }
            ColumnType::Fixed {
                scale: column_scale,
                ..
            } => push_repeated(&mut self.wide, rescale(units, scale, column_scale)?, rows),
            _ => push_repeated(&mut self.wide, rescale(units, scale, EXACT_SCALE)?, rows),
        }
        Ok(())
    }

    /// Returns the index of a text in `texts`, to which it is added if it is new.
    fn text_id(&mut self, text: &str) -> u32 {
        if let Some(&id) = self.id_of_text.get(text) {
            return id;
        }
        let id = self.texts.len() as u32;
        self.texts.push(text.into());
        self.id_of_text.insert(text.into(), id);
        id
    }

    #[inline]
    fn local_time_id(&mut self, seconds: i64) -> u32 {
        let slot = slot_of(seconds);
        if self.local_times[slot].seconds != seconds {
            let text_id = self.text_id(&local_label(from_seconds(seconds)));
            self.local_times[slot] = LocalTime { seconds, text_id };
        }
        self.local_times[slot].text_id
    }

    /// Encodes the cells, and empties the buffer for the next row group.
    pub(super) fn encode(
        &mut self,
        descriptor: ColumnDescPtr,
        properties: WriterPropertiesPtr,
    ) -> Result<EncodedColumn, ParquetError> {
        let mut bytes = TrackedWrite::new(Vec::new());
        let page_writer = Box::new(SerializedPageWriter::new(&mut bytes));
        let mut writer = get_column_writer(descriptor, properties, page_writer);

        self.write_batches(&mut writer)?;
        let metadata = writer.close()?;
        self.clear();

        Ok(EncodedColumn {
            bytes: bytes.into_inner()?.into(),
            metadata,
        })
    }

    fn write_batches(&self, writer: &mut ColumnWriter<'_>) -> Result<(), ParquetError> {
        let mut values_written = 0;
        let mut batch_texts = Vec::new();

        for levels in self.levels.chunks(ROWS_PER_BATCH) {
            let present = levels.iter().filter(|&&level| level == LEVEL_PRESENT);
            let batch = values_written..values_written + present.count();
            values_written = batch.end;

            match self.column_type {
                ColumnType::Count
                | ColumnType::Utc
                | ColumnType::Fixed {
                    digits: ..=MAX_NARROW_DIGITS,
                    ..
                } => write_batch::<Int64Type>(writer, &self.narrow[batch], levels)?,
                ColumnType::Fixed { .. } | ColumnType::Exact => {
                    let values: Vec<FixedLenByteArray> = self.wide[batch]
                        .iter()
                        .map(|units| units.to_be_bytes().to_vec().into())
                        .collect();
                    write_batch::<FixedLenByteArrayType>(writer, &values, levels)?;
                }
                ColumnType::Text | ColumnType::Party | ColumnType::Local => {
                    self.update_batch_texts(batch, &mut batch_texts);
                    write_batch::<ByteArrayType>(writer, &batch_texts, levels)?;
                }
            }
        }
        Ok(())
    }

    /// Turns the texts of the previous batch into those of this one.
    ///
    /// Most texts stay the same, and copying one takes time, so only the others are replaced.
    fn update_batch_texts(&self, batch: Range<usize>, batch_texts: &mut Vec<ByteArray>) {
        let previous_ids = &self.text_ids[batch.start - batch_texts.len()..batch.start];
        let ids = &self.text_ids[batch];

        batch_texts.truncate(ids.len());
        for (text, (previous_id, id)) in batch_texts.iter_mut().zip(previous_ids.iter().zip(ids)) {
            if previous_id != id {
                text.clone_from(&self.texts[*id as usize]);
            }
        }

        let further_ids = &ids[batch_texts.len()..];
        let further_texts = further_ids.iter().map(|&id| &self.texts[id as usize]);
        batch_texts.extend(further_texts.cloned());
    }

    fn clear(&mut self) {
        // The distinct texts are kept while they are few, because a month's local times come
        // back in the next row group.
        if self.texts.len() > TIME_SLOTS {
            *self = Self::new(self.column_type);
        }
        self.levels.clear();
        self.narrow.clear();
        self.wide.clear();
        self.text_ids.clear();
    }
}

fn write_batch<T: DataType>(
    writer: &mut ColumnWriter<'_>,
    values: &[T::T],
    levels: &[i16],
) -> Result<(), ParquetError> {
    get_typed_column_writer_mut::<T>(writer).write_batch(values, Some(levels), None)?;
    Ok(())
}

#[inline]
fn push_repeated<T: Copy>(values: &mut Vec<T>, value: T, count: usize) {
    if count == 1 {
        values.push(value);
    } else {
        values.resize(values.len() + count, value);
    }
}

/// Returns the units of a number at its column's scale, if they fit a wide column.
#[inline]
fn rescale(units: i128, scale: u8, column_scale: u8) -> io::Result<i128> {
    const LIMIT: u128 = 10_u128.pow(MAX_DIGITS as u32);

    let number = Exact {
        units,
        scale: scale.into(),
    };
    match number.units_at(column_scale.into()) {
        Some(units) if units.unsigned_abs() < LIMIT => Ok(units),
        _ => Err(too_large()),
    }
}

fn too_large() -> io::Error {
    io::Error::other("a number is too large for its Parquet column")
}
