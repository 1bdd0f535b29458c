//! The second half of making a batch: writing out the texts of a draft.

use std::sync::Arc;

use arrow_array::builder::{StringBuilder, StringViewBuilder};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{ArrowError, SchemaRef};
use chrono::{DateTime, FixedOffset};
use flextoe::{Column, Value};
use foldhash::HashMap;

use super::draft::{Draft, DraftColumn, TextRuns};
use super::schema::{TextLayout, schema};

/// The cache of local times starts again when it has this many, which is more than a year has.
const MOST_LOCAL_TIMES: usize = 40_000;

const BYTES_OF_LOCAL_TIME: usize = "2025-10-26T02:00:00+01:00".len();

/// Makes the batches of one stream.
pub(super) struct BatchMaker {
    pub(super) schema: SchemaRef,
    layout: TextLayout,
    /// The latest texts of each column, by its index. Many, such as the month, are the same in the
    /// next batch, which then shares their memory.
    latest_texts: HashMap<usize, WrittenTexts>,
    /// Every series has the same few thousand local times, and they are slow to format.
    local_times: HashMap<DateTime<FixedOffset>, String>,
}

struct WrittenTexts {
    runs: TextRuns,
    array: ArrayRef,
}

impl BatchMaker {
    pub(super) fn new(columns: &[Column], layout: TextLayout) -> Self {
        Self {
            schema: schema(columns, layout),
            layout,
            latest_texts: HashMap::default(),
            local_times: HashMap::default(),
        }
    }

    pub(super) fn batch_of(&mut self, draft: Draft) -> Result<RecordBatch, ArrowError> {
        let mut arrays = Vec::new();
        for (index, column) in draft.columns.into_iter().enumerate() {
            arrays.push(match column {
                DraftColumn::Done(array) => array,
                DraftColumn::Texts(runs) => self.texts(index, runs)?,
                DraftColumn::LocalTimes(times) => self.local_times(&times)?,
            });
        }
        RecordBatch::try_new(self.schema.clone(), arrays)
    }

    fn texts(&mut self, index: usize, column: TextRuns) -> Result<ArrayRef, ArrowError> {
        if let Some(latest) = self.latest_texts.get(&index)
            && latest.runs == column
        {
            return Ok(latest.array.clone());
        }

        let mut bytes = 0;
        for run in column.runs() {
            bytes += run.rows * run.text.map_or(0, str::len);
        }

        let mut builder = TextBuilder::new(self.layout, column.row_count, bytes);
        for run in column.runs() {
            builder.push(run.text, run.rows)?;
        }
        let array = builder.finish();

        let written = WrittenTexts {
            runs: column,
            array: array.clone(),
        };
        self.latest_texts.insert(index, written);
        Ok(array)
    }

    fn local_times(
        &mut self,
        times: &[Option<DateTime<FixedOffset>>],
    ) -> Result<ArrayRef, ArrowError> {
        if self.local_times.len() > MOST_LOCAL_TIMES {
            self.local_times.clear();
        }

        let bytes = times.len() * BYTES_OF_LOCAL_TIME;
        let mut builder = TextBuilder::new(self.layout, times.len(), bytes);
        for &time in times {
            let text = time.map(|time| {
                let known = self.local_times.entry(time);
                known
                    .or_insert_with(|| Value::Local(time).to_string())
                    .as_str()
            });
            builder.push(text, 1)?;
        }
        Ok(builder.finish())
    }
}

enum TextBuilder {
    Plain(StringBuilder),
    Views(StringViewBuilder),
}

impl TextBuilder {
    fn new(layout: TextLayout, rows: usize, bytes: usize) -> Self {
        match layout {
            TextLayout::Plain => Self::Plain(StringBuilder::with_capacity(rows, bytes)),
            TextLayout::Views => Self::Views(StringViewBuilder::with_capacity(rows)),
        }
    }

    /// Adds this many rows with the same text, or with none.
    #[inline]
    fn push(&mut self, text: Option<&str>, rows: usize) -> Result<(), ArrowError> {
        match (self, text) {
            (Self::Plain(builder), Some(text)) => builder.append_value_n(text, rows),
            (Self::Plain(builder), None) => builder.append_nulls(rows),
            (Self::Views(builder), Some(text)) => builder.try_append_value_n(text, rows)?,
            (Self::Views(builder), None) => (0..rows).for_each(|_| builder.append_null()),
        }
        Ok(())
    }

    fn finish(self) -> ArrayRef {
        match self {
            Self::Plain(mut builder) => Arc::new(builder.finish()),
            Self::Views(mut builder) => Arc::new(builder.finish()),
        }
    }
}
