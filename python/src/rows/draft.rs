//! The first half of making a batch: its numbers, and a short note of its texts.
//!
//! Most of a batch's bytes are texts that repeat the one above them. `batches.rs` writes those out,
//! on another thread.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_array::builder::{Decimal128Builder, Int64Builder, TimestampMicrosecondBuilder};
use arrow_schema::DataType;
use chrono::{DateTime, FixedOffset};
use flextoe::{Column, ColumnType, Error, Result, Row, Value};

use super::schema::data_type;

/// A batch of volumes of this many rows takes about 3 MB.
const ROWS_PER_BATCH: usize = 16_384;

pub(super) struct Draft {
    pub(super) columns: Vec<DraftColumn>,
}

pub(super) enum DraftColumn {
    Done(ArrayRef),
    Texts(TextRuns),
    LocalTimes(Vec<Option<DateTime<FixedOffset>>>),
}

/// A column of texts, in which each is noted once for as many rows as repeat it.
#[derive(Default, PartialEq)]
pub(super) struct TextRuns {
    /// The text of each run, one after the other.
    texts: String,
    starts: Vec<RunStart>,
    pub(super) row_count: usize,
}

#[derive(PartialEq)]
struct RunStart {
    row: usize,
    /// Where the run's text lies in `texts`. Empty cells have none.
    text: Option<Range<usize>>,
}

/// Some rows in a row that have the same text, or none.
pub(super) struct Run<'a> {
    pub(super) text: Option<&'a str>,
    pub(super) rows: usize,
}

impl TextRuns {
    fn start_run(&mut self, row: usize, text: Option<&str>) {
        let start = self.texts.len();
        self.texts.push_str(text.unwrap_or_default());

        let text = text.map(|_| start..self.texts.len());
        self.starts.push(RunStart { row, text });
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        self.starts.iter().enumerate().map(|(index, start)| {
            let next_start = self.starts.get(index + 1);
            let end = next_start.map_or(self.row_count, |next| next.row);
            Run {
                text: start.text.clone().map(|range| &self.texts[range]),
                rows: end - start.row,
            }
        })
    }
}

/// The rows of the draft that is being filled.
pub(super) struct DraftBuilder<'a> {
    columns: &'a [Column],
    builders: Vec<ColumnBuilder>,
    /// How many of the first columns hold texts. Their runs go on until another starts.
    leading_texts: usize,
    row_count: usize,
}

impl<'a> DraftBuilder<'a> {
    pub(super) fn new(columns: &'a [Column]) -> Self {
        let builders: Vec<_> = columns.iter().map(ColumnBuilder::new).collect();
        let is_text = |builder: &&ColumnBuilder| matches!(builder, ColumnBuilder::Texts(_));
        Self {
            columns,
            leading_texts: builders.iter().take_while(is_text).count(),
            builders,
            row_count: 0,
        }
    }

    pub(super) fn push(&mut self, row: Row<'_>) -> Result<()> {
        let first_new = match self.row_count {
            0 => 0,
            _ => row.repeated_columns().min(self.leading_texts),
        };

        for index in first_new..self.builders.len() {
            let value = row.value_at(index).unwrap_or(Value::Empty);
            if self.builders[index].push(self.row_count, value).is_none() {
                return Err(does_not_fit(value, &self.columns[index]));
            }
        }

        self.row_count += 1;
        Ok(())
    }

    pub(super) fn is_full(&self) -> bool {
        self.row_count >= ROWS_PER_BATCH
    }

    /// Gives the rows so far, and starts the next draft.
    pub(super) fn take(&mut self) -> Draft {
        let full = mem::replace(self, Self::new(self.columns));
        let columns = full
            .builders
            .into_iter()
            .map(|builder| builder.finish(full.row_count));
        Draft {
            columns: columns.collect(),
        }
    }
}

fn does_not_fit(value: Value<'_>, column: &Column) -> Error {
    let name = column.name();
    let data_type = data_type(column);
    Error::input(format!(
        "{value} does not fit the column {name}, a {data_type}"
    ))
    .help("write the rows to a CSV file")
}

enum ColumnBuilder {
    Texts(TextRuns),
    LocalTimes(Vec<Option<DateTime<FixedOffset>>>),
    Counts(Int64Builder),
    Decimals(DecimalBuilder),
    Instants(TimestampMicrosecondBuilder),
}

struct DecimalBuilder {
    units: Decimal128Builder,
    scale: u8,
    /// The units of every number are less than this.
    limit: u128,
}

impl ColumnBuilder {
    fn new(column: &Column) -> Self {
        if column.column_type() == ColumnType::Local {
            return Self::LocalTimes(Vec::with_capacity(ROWS_PER_BATCH));
        }

        let data_type = data_type(column);
        match data_type {
            DataType::Int64 => Self::Counts(Int64Builder::with_capacity(ROWS_PER_BATCH)),
            DataType::Decimal128(digits, scale) => Self::Decimals(DecimalBuilder {
                units: Decimal128Builder::with_capacity(ROWS_PER_BATCH).with_data_type(data_type),
                scale: scale.unsigned_abs(),
                limit: 10_u128.pow(digits.into()),
            }),
            DataType::Timestamp(..) => {
                let instants = TimestampMicrosecondBuilder::with_capacity(ROWS_PER_BATCH);
                Self::Instants(instants.with_data_type(data_type))
            }
            _ => Self::Texts(TextRuns::default()),
        }
    }

    /// Gives `None` if the column cannot hold the value.
    #[inline]
    fn push(&mut self, row: usize, value: Value<'_>) -> Option<()> {
        match (self, value) {
            (Self::Texts(texts), Value::Text(text)) => texts.start_run(row, Some(text)),
            (Self::LocalTimes(times), Value::Local(time)) => times.push(Some(time)),
            (Self::Counts(counts), Value::Number(number)) => {
                counts.append_value(number.units_at(0)?.try_into().ok()?);
            }
            (Self::Decimals(decimals), Value::Number(number)) => {
                let units = number.units_at(decimals.scale)?;
                if units.unsigned_abs() >= decimals.limit {
                    return None;
                }
                decimals.units.append_value(units);
            }
            (Self::Instants(instants), Value::Utc(instant)) => {
                instants.append_value(instant.timestamp_micros());
            }

            (Self::Texts(texts), Value::Empty) => texts.start_run(row, None),
            (Self::LocalTimes(times), Value::Empty) => times.push(None),
            (Self::Counts(counts), Value::Empty) => counts.append_null(),
            (Self::Decimals(decimals), Value::Empty) => decimals.units.append_null(),
            (Self::Instants(instants), Value::Empty) => instants.append_null(),
            _ => return None,
        }
        Some(())
    }

    fn finish(self, row_count: usize) -> DraftColumn {
        match self {
            Self::Texts(texts) => DraftColumn::Texts(TextRuns { row_count, ..texts }),
            Self::LocalTimes(times) => DraftColumn::LocalTimes(times),
            Self::Counts(mut counts) => DraftColumn::Done(Arc::new(counts.finish())),
            Self::Decimals(mut decimals) => DraftColumn::Done(Arc::new(decimals.units.finish())),
            Self::Instants(mut instants) => DraftColumn::Done(Arc::new(instants.finish())),
        }
    }
}
