//! One column of a Parquet row group: its type, its values so far, and writing them.

use std::io;
use std::ops::Range;

use bytes::Bytes;
use foldhash::HashMap;
use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::{
    ColumnCloseResult, get_column_writer, get_typed_column_writer_mut as typed,
};
use parquet::data_type::{
    ByteArray, ByteArrayType, FixedLenByteArray, FixedLenByteArrayType, Int64Type,
};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, Type};

use super::cell::{Cell, Column, Kind};
use crate::market::calendar::{QUARTER_SECONDS, from_seconds, local_label};
use crate::market::money::Exact;

/// The rows handed to the writer at once.
pub(super) const BATCH: usize = 4096;
/// The decimals of a number without a fixed count of them.
const EXACT_SCALE: u8 = 20;
const RECENT_TIMES: usize = 4096;

pub(super) fn field(column: &Column) -> Result<Type, ParquetError> {
    let of = |physical| {
        Type::primitive_type_builder(column.name, physical).with_repetition(Repetition::OPTIONAL)
    };
    let decimal = |scale: u8, digits: u8| {
        let (scale, digits) = (scale.into(), digits.into());
        let number = if digits <= 18 {
            of(Physical::INT64)
        } else {
            of(Physical::FIXED_LEN_BYTE_ARRAY).with_length(16)
        };
        number
            .with_logical_type(Some(LogicalType::decimal(scale, digits)))
            .with_scale(scale)
            .with_precision(digits)
    };
    let field = match column.kind {
        Kind::Count => of(Physical::INT64),
        Kind::Utc => of(Physical::INT64)
            .with_logical_type(Some(LogicalType::timestamp(true, TimeUnit::MICROS))),
        Kind::Fixed { scale, digits } => decimal(scale, digits),
        Kind::Exact => decimal(EXACT_SCALE, 38),
        Kind::Text | Kind::Party | Kind::Local => {
            of(Physical::BYTE_ARRAY).with_logical_type(Some(LogicalType::String))
        }
    };
    field.build()
}

/// An empty cell has a level of 0, and no value.
pub(super) struct Values {
    kind: Kind,
    levels: Vec<i16>,
    /// Counts, times and decimals of up to 18 digits.
    narrow: Vec<i64>,
    wide: Vec<i128>,
    /// Places in `texts`.
    keys: Vec<u32>,
    texts: Vec<ByteArray>,
    places: HashMap<String, u32>,
    /// The keys of local times, which are dear to format.
    recent: Vec<(i64, u32)>,
}

impl Values {
    pub(super) fn new(kind: Kind) -> Self {
        let (levels, narrow, wide, keys, texts, places) = Default::default();
        let recent = vec![(i64::MIN, 0); if kind == Kind::Local { RECENT_TIMES } else { 0 }];
        Self {
            kind,
            levels,
            narrow,
            wide,
            keys,
            texts,
            places,
            recent,
        }
    }

    fn key(&mut self, text: &str) -> u32 {
        if let Some(&key) = self.places.get(text) {
            return key;
        }
        let key = self.texts.len() as u32;
        self.texts.push(text.into());
        self.places.insert(text.into(), key);
        key
    }

    /// Adds the cell `times` times.
    #[inline]
    pub(super) fn push(&mut self, cell: &Cell, times: usize) -> io::Result<()> {
        #[inline]
        fn repeat<T: Copy>(values: &mut Vec<T>, value: T, times: usize) {
            if times == 1 {
                values.push(value)
            } else {
                values.resize(values.len() + times, value)
            }
        }
        let too_large = || io::Error::other("a number is too large for its Parquet column");
        let rescaled = |units: i128, from: u8, to: u8, digits: u32| {
            Exact {
                units,
                scale: from.into(),
            }
            .at(to.into())
            .filter(|units| units.unsigned_abs() < 10_u128.pow(digits))
            .ok_or_else(too_large)
        };
        match (cell, self.kind) {
            (&Cell::Number { units, .. }, Kind::Count | Kind::Fixed { digits: ..=18, .. }) => {
                repeat(
                    &mut self.narrow,
                    i64::try_from(units).map_err(|_| too_large())?,
                    times,
                )
            }
            (&Cell::Number { units, scale }, Kind::Fixed { scale: to, .. }) => {
                repeat(&mut self.wide, rescaled(units, scale, to, 38)?, times)
            }
            (&Cell::Number { units, scale }, _) => repeat(
                &mut self.wide,
                rescaled(units, scale, EXACT_SCALE, 38)?,
                times,
            ),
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
            (Cell::Empty, _) => {}
        }
        repeat(
            &mut self.levels,
            i16::from(!matches!(cell, Cell::Empty)),
            times,
        );
        Ok(())
    }

    /// Turns the values into a chunk of the file, and forgets them.
    pub(super) fn encode(
        &mut self,
        column: ColumnDescPtr,
        properties: WriterPropertiesPtr,
    ) -> Result<(Bytes, ColumnCloseResult), ParquetError> {
        let mut chunk = TrackedWrite::new(Vec::new());
        let mut writer = get_column_writer(
            column,
            properties,
            Box::new(SerializedPageWriter::new(&mut chunk)),
        );
        let (mut written, mut texts) = (0, Vec::new());
        for levels in self.levels.chunks(BATCH) {
            let range = written..written + levels.iter().filter(|&&level| level == 1).count();
            written = range.end;
            match self.kind {
                Kind::Count | Kind::Utc | Kind::Fixed { digits: ..=18, .. } => typed::<Int64Type>(
                    &mut writer,
                )
                .write_batch(&self.narrow[range], Some(levels), None)?,
                Kind::Fixed { .. } | Kind::Exact => {
                    let bytes =
                        |units: &i128| FixedLenByteArray::from(units.to_be_bytes().to_vec());
                    let values: Vec<FixedLenByteArray> =
                        self.wide[range].iter().map(bytes).collect();
                    typed::<FixedLenByteArrayType>(&mut writer).write_batch(
                        &values,
                        Some(levels),
                        None,
                    )?
                }
                Kind::Text | Kind::Party | Kind::Local => {
                    self.look_up(range, &mut texts);
                    typed::<ByteArrayType>(&mut writer).write_batch(&texts, Some(levels), None)?
                }
            };
        }
        let closed = writer.close()?;
        self.clear();
        Ok((chunk.into_inner()?.into(), closed))
    }

    fn clear(&mut self) {
        // A month's local times come back in the next row group.
        if self.texts.len() > RECENT_TIMES {
            *self = Self::new(self.kind);
        }
        self.levels.clear();
        self.narrow.clear();
        self.wide.clear();
        self.keys.clear();
    }

    /// Turns the last batch's texts into the next one's. Most stay the same, and a copy takes time.
    fn look_up(&self, range: Range<usize>, texts: &mut Vec<ByteArray>) {
        let last = range.start - texts.len()..range.start;
        texts.truncate(range.len());
        for ((text, old), &new) in texts
            .iter_mut()
            .zip(&self.keys[last])
            .zip(&self.keys[range.clone()])
        {
            if *old != new {
                text.clone_from(&self.texts[new as usize]);
            }
        }
        let further = &self.keys[range.start + texts.len()..range.end];
        texts.extend(further.iter().map(|&key| self.texts[key as usize].clone()));
    }
}
