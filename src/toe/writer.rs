//! Writes a ToE file in its canonical form, which is the one that `schemas/` describes.

use std::io::{self, BufWriter, Write};

use chrono::{DateTime, SecondsFormat, Utc};
use quick_xml::escape::escape;

use super::layout::{Layout, Level};
use super::vocabulary::{Element, Field, PERIOD, RESOLUTION, UNIT, root_name};
use crate::market::calendar::in_brussels;
use crate::market::{KeyColumn, Observation, Series, SeriesKey, View};
use crate::support::error::{Error, Result};

const INDENT: &str = "  ";

/// Writes `series` as the ToE file of `view`, in the order of their keys.
///
/// # Errors
/// Fails if a series is repeated, belongs to another receiver or month, or lacks a part of its
/// key. Nothing is written in that case. It also fails if `out` does.
pub fn write_file(
    out: impl Write,
    view: View,
    transaction_id: &str,
    created: DateTime<Utc>,
    series: &[Series],
) -> Result<()> {
    let mut sorted: Vec<&Series> = series.iter().collect();
    sorted.sort_by_key(|series| &series.key);
    check_series(view, &sorted)?;

    let keys: Vec<SeriesKey> = sorted.iter().map(|series| series.key.clone()).collect();
    let series_at = |index: usize| sorted[index].clone();
    write_lazily(out, view, transaction_id, created, &keys, &series_at)
        .map_err(|cause| Error::io("write", view, &cause))
}

/// Checks that each series has a place of its own in the file. They must be sorted by key.
fn check_series(view: View, sorted: &[&Series]) -> Result<()> {
    let levels = Layout::of(view.file_type).levels;
    let mut columns: Vec<KeyColumn> = levels.iter().flat_map(Level::key_columns).collect();
    columns.push(view.file_type.receiver_role());

    let mut previous_key = None;
    for series in sorted {
        let key = &series.key;
        let has_right_columns = KeyColumn::ALL
            .iter()
            .all(|column| key.has(*column) == columns.contains(column));
        let is_in_view = view.covers(key) && series.start == view.month.first_quarter_hour();
        let is_repeated = previous_key == Some(key);

        if !has_right_columns || !is_in_view || is_repeated {
            let message = format!("the series of {key} is repeated, or has no place in {view}");
            return Err(Error::input(message));
        }
        previous_key = Some(key);
    }
    Ok(())
}

/// Writes a file without holding all of its series in memory.
///
/// `series_at` is asked for each series when its turn comes, by its index in `keys`.
pub(super) fn write_lazily(
    out: impl Write,
    view: View,
    transaction_id: &str,
    created: DateTime<Utc>,
    keys: &[SeriesKey],
    series_at: &dyn Fn(usize) -> Series,
) -> io::Result<()> {
    let layout = Layout::of(view.file_type);
    let mut writer = XmlWriter {
        out: BufWriter::with_capacity(256 << 10, out),
        indent: String::new(),
        keys,
        series_at,
    };

    writeln!(writer.out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writer.element(root_name(layout.file_type), |writer| {
        writer.field(Field::TransactionId, transaction_id)?;
        writer.field(Field::Created, &timestamp(created))?;
        writer.field(Field::Receiver, &view.receiver.to_string())?;
        writer.levels(layout.levels, (0..keys.len()).collect())
    })?;
    writer.out.flush()
}

fn timestamp(instant: DateTime<Utc>) -> String {
    in_brussels(instant).to_rfc3339_opts(SecondsFormat::Millis, false)
}

/// Writes indented XML, with one element or field on each line.
struct XmlWriter<'a, W> {
    out: W,
    indent: String,
    keys: &'a [SeriesKey],
    series_at: &'a dyn Fn(usize) -> Series,
}

impl<W: Write> XmlWriter<'_, W> {
    fn element(
        &mut self,
        name: &str,
        write_content: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        writeln!(self.out, "{}<{name}>", self.indent)?;
        self.indent.push_str(INDENT);
        write_content(self)?;
        self.indent.truncate(self.indent.len() - INDENT.len());
        writeln!(self.out, "{}</{name}>", self.indent)
    }

    fn field(&mut self, field: Field, value: &str) -> io::Result<()> {
        let value = escape(value);
        writeln!(self.out, "{}<{field}>{value}</{field}>", self.indent)
    }

    /// Writes the series at `indices`, nested in `levels`.
    fn levels(&mut self, levels: &[Level], mut indices: Vec<usize>) -> io::Result<()> {
        let Some((level, deeper)) = levels.split_first() else {
            return Ok(());
        };

        // Series that agree on this level's part of the key share an element.
        let keys = self.keys;
        let columns: Vec<KeyColumn> = level.key_columns().collect();
        let key_part = |index: usize| keys[index].only(&columns);
        indices.sort_by_key(|&index| key_part(index));
        let groups: Vec<&[usize]> = indices
            .chunk_by(|&a, &b| key_part(a) == key_part(b))
            .collect();

        self.field(level.element.counter(), &groups.len().to_string())?;
        for group in groups {
            self.element(level.element.name(), |writer| {
                let first = group[0];
                writer.key_fields(level, &keys[first])?;
                match level.element {
                    Element::TimeSeries => writer.volumes(&(writer.series_at)(first)),
                    _ => writer.levels(deeper, group.to_vec()),
                }
            })?;
        }
        Ok(())
    }

    /// Writes the parts of `key` that stand on `level`.
    fn key_fields(&mut self, level: &Level, key: &SeriesKey) -> io::Result<()> {
        for &field in level.fields {
            if let Some(column) = field.key_column()
                && let Some(value) = key.text(column)
            {
                self.field(field, &value)?;
            }
        }
        Ok(())
    }

    /// Writes all that a time series holds after its key.
    fn volumes(&mut self, series: &Series) -> io::Result<()> {
        let count = series.observations.len();
        self.field(Field::Unit, UNIT)?;
        self.field(Field::ObservationCounter, &count.to_string())?;

        let end = series.start.plus(series.quarter_hours.into());
        self.element(PERIOD, |writer| {
            writer.field(Field::PeriodStart, &timestamp(series.start.start()))?;
            writer.field(Field::PeriodEnd, &timestamp(end.start()))?;
            writer.field(Field::Resolution, RESOLUTION)
        })?;

        for observation in &series.observations {
            self.observation(observation)?;
        }
        Ok(())
    }

    #[inline]
    fn observation(&mut self, observation: &Observation) -> io::Result<()> {
        self.element(Element::Observation.name(), |writer| {
            let mut digits = itoa::Buffer::new();
            writer.field(Field::Position, digits.format(observation.position))?;
            writer.field(Field::Quantity, &observation.power().to_string())
        })
    }
}
