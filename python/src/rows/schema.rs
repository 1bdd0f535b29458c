//! The types of a job's columns in Arrow, which are those that they have in a Parquet file.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use flextoe::{Column, ColumnType};

/// Arrow needs a fixed count of decimals, also for a number that has as many as it needs.
const EXACT_DECIMAL: DataType = DataType::Decimal128(38, 20);

/// Arrow has two ways to hold a column of texts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TextLayout {
    /// As from a Parquet file. Every library works with this.
    Plain,
    /// As Polars holds them. It would copy plain texts, which takes longer than making them.
    Views,
}

pub(super) fn schema(columns: &[Column], layout: TextLayout) -> SchemaRef {
    let is_nullable = true;

    let mut fields = Vec::new();
    for column in columns {
        let data_type = match data_type(column) {
            DataType::Utf8 if layout == TextLayout::Views => DataType::Utf8View,
            other => other,
        };
        fields.push(Field::new(column.name(), data_type, is_nullable));
    }
    Arc::new(Schema::new(fields))
}

pub(super) fn data_type(column: &Column) -> DataType {
    match column.column_type() {
        ColumnType::Count => DataType::Int64,
        ColumnType::Fixed { scale, digits, .. } => DataType::Decimal128(digits, scale as i8),
        ColumnType::Exact => EXACT_DECIMAL,
        ColumnType::Utc => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
        _ => DataType::Utf8,
    }
}
