//! Rows as Arrow's batches, with the types that they have in a Parquet file.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::builder::{
    Decimal128Builder, Int64Builder, StringBuilder, TimestampMicrosecondBuilder,
};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use flextoe::{Column, ColumnType, Error, Result, Row, Value};

/// A batch of volumes of this many rows takes about 4 MB.
const ROWS_PER_BATCH: usize = 16_384;

/// Arrow needs a fixed count of decimals, also for a number that has as many as it needs.
const EXACT_DECIMAL: DataType = DataType::Decimal128(38, 20);

/// A cache of local times starts again when it has this many, which is more than a year has.
const MOST_LOCAL_TIMES: usize = 40_000;

pub(super) fn schema(columns: &[Column]) -> SchemaRef {
    let is_nullable = true;
    let fields: Vec<Field> = columns
        .iter()
        .map(|column| Field::new(column.name(), data_type(column), is_nullable))
        .collect();
    Arc::new(Schema::new(fields))
}

fn data_type(column: &Column) -> DataType {
    match column.column_type() {
        ColumnType::Count => DataType::Int64,
        ColumnType::Fixed { scale, digits, .. } => DataType::Decimal128(digits, scale as i8),
        ColumnType::Exact => EXACT_DECIMAL,
        ColumnType::Utc => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
        _ => DataType::Utf8,
    }
}

/// The rows of the batch that is being filled.
pub(super) struct BatchBuilder {
    schema: SchemaRef,
    columns: Vec<ColumnBuilder>,
    row_count: usize,
    /// Every series has the same few thousand local times, and they are slow to format.
    local_times: HashMap<i64, String>,
}

impl BatchBuilder {
    pub(super) fn new(schema: SchemaRef) -> Self {
        let fields = schema.fields().iter();
        let columns = fields.map(|field| ColumnBuilder::new(field.data_type()));
        Self {
            columns: columns.collect(),
            schema,
            row_count: 0,
            local_times: HashMap::new(),
        }
    }

    pub(super) fn push(&mut self, row: Row<'_>) -> Result<()> {
        for (index, (column, value)) in self.columns.iter_mut().zip(row.values()).enumerate() {
            let pushed = match value {
                Value::Local(instant) => {
                    let known = self.local_times.entry(instant.timestamp());
                    column.push(Value::Text(known.or_insert_with(|| value.to_string())))
                }
                _ => column.push(value),
            };

            if pushed.is_none() {
                let field = self.schema.field(index);
                let (name, data_type) = (field.name(), field.data_type());
                let message = format!("{value} does not fit the column {name}, a {data_type}");
                return Err(Error::input(message).help("write the rows to a CSV file"));
            }
        }

        self.row_count += 1;
        Ok(())
    }

    pub(super) fn is_full(&self) -> bool {
        self.row_count >= ROWS_PER_BATCH
    }

    /// Gives the rows so far, and starts the next batch.
    pub(super) fn take(&mut self) -> Result<RecordBatch> {
        self.row_count = 0;
        if self.local_times.len() > MOST_LOCAL_TIMES {
            self.local_times.clear();
        }

        let arrays = self.columns.iter_mut().map(ColumnBuilder::take).collect();
        RecordBatch::try_new(self.schema.clone(), arrays)
            .map_err(|cause| Error::input(format!("cannot make a batch of the rows: {cause}")))
    }
}

enum ColumnBuilder {
    Text(StringBuilder),
    Count(Int64Builder),
    Decimal {
        builder: Decimal128Builder,
        scale: u8,
        /// The units of every number are less than this.
        limit: u128,
    },
    Instant(TimestampMicrosecondBuilder),
}

impl ColumnBuilder {
    fn new(data_type: &DataType) -> Self {
        match *data_type {
            DataType::Int64 => Self::Count(Int64Builder::new()),
            DataType::Decimal128(digits, scale) => Self::Decimal {
                builder: Decimal128Builder::new().with_data_type(data_type.clone()),
                scale: scale.unsigned_abs(),
                limit: 10_u128.pow(digits.into()),
            },
            DataType::Timestamp(..) => {
                Self::Instant(TimestampMicrosecondBuilder::new().with_data_type(data_type.clone()))
            }
            _ => Self::Text(StringBuilder::new()),
        }
    }

    /// Gives `None` if the column cannot hold the value.
    #[inline]
    fn push(&mut self, value: Value<'_>) -> Option<()> {
        match (self, value) {
            (Self::Text(builder), Value::Text(text)) => builder.append_value(text),
            (Self::Count(builder), Value::Number(number)) => {
                builder.append_value(number.units_at(0)?.try_into().ok()?);
            }
            (
                Self::Decimal {
                    builder,
                    scale,
                    limit,
                },
                Value::Number(number),
            ) => {
                let units = number.units_at(*scale)?;
                if units.unsigned_abs() >= *limit {
                    return None;
                }
                builder.append_value(units);
            }
            (Self::Instant(builder), Value::Utc(instant)) => {
                builder.append_value(instant.timestamp_micros());
            }

            (Self::Text(builder), Value::Empty) => builder.append_null(),
            (Self::Count(builder), Value::Empty) => builder.append_null(),
            (Self::Decimal { builder, .. }, Value::Empty) => builder.append_null(),
            (Self::Instant(builder), Value::Empty) => builder.append_null(),
            _ => return None,
        }
        Some(())
    }

    fn take(&mut self) -> ArrayRef {
        match self {
            Self::Text(builder) => Arc::new(builder.finish()),
            Self::Count(builder) => Arc::new(builder.finish()),
            Self::Decimal { builder, .. } => Arc::new(builder.finish()),
            Self::Instant(builder) => Arc::new(builder.finish()),
        }
    }
}
