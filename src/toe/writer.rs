//! Writes the canonical form of a ToE file, the one that `schemas/` describes.

use std::io::{self, Write};

use chrono::{DateTime, SecondsFormat, Utc};
use quick_xml::escape::escape;

use super::layout::{Layout, Level};
use super::vocabulary::{Element, Field, PERIOD, RESOLUTION, UNIT, root};
use crate::market::calendar::in_brussels;
use crate::market::{KeyColumn, Series, SeriesKey, View};
use crate::support::error::{Error, Result};

/// Writes `series` as the ToE file of `view`, in the order of their keys.
///
/// # Errors
/// A series is repeated, belongs to another receiver or month, or lacks a part of its key; or writing fails.
pub fn write_file(
    out: impl Write,
    view: View,
    transaction_id: &str,
    created: DateTime<Utc>,
    series: &[Series],
) -> Result<()> {
    let layout = Layout::of(view.file_type);
    let mut columns: Vec<KeyColumn> = layout.levels.iter().flat_map(Level::key_columns).collect();
    columns.push(view.file_type.receiver_role());
    let mut sorted: Vec<&Series> = series.iter().collect();
    sorted.sort_by_key(|series| &series.key);
    for (index, Series { key, start, .. }) in sorted.iter().copied().enumerate() {
        let fits = KeyColumn::ALL
            .iter()
            .all(|column| key.text(*column).is_some() == columns.contains(column));
        if !fits
            || !view.covers(key)
            || *start != view.month.first()
            || (index > 0 && sorted[index - 1].key == *key)
        {
            return Err(Error::input(format!(
                "the series of {key} is repeated, or has no place in {view}"
            )));
        }
    }
    let keys: Vec<SeriesKey> = sorted.iter().map(|series| series.key.clone()).collect();
    write_lazily(out, view, transaction_id, created, &keys, &|index| {
        sorted[index].clone()
    })
    .map_err(|cause| Error::io("write", view, &cause))
}

/// Asks for each series only when its turn comes, by its index in `keys`.
pub(crate) fn write_lazily(
    out: impl Write,
    view: View,
    transaction_id: &str,
    created: DateTime<Utc>,
    keys: &[SeriesKey],
    series: &dyn Fn(usize) -> Series,
) -> io::Result<()> {
    let layout = Layout::of(view.file_type);
    let mut xml = Xml {
        out: io::BufWriter::with_capacity(256 << 10, out),
        indent: String::new(),
        keys,
        series,
    };
    writeln!(xml.out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    xml.element(root(layout.file_type), |xml| {
        xml.field(Field::TransactionId, transaction_id)?;
        xml.field(Field::Created, &stamp(created))?;
        xml.field(Field::Receiver, &view.receiver.to_string())?;
        xml.level(layout.levels, (0..keys.len()).collect())
    })?;
    xml.out.flush()
}

impl Level {
    fn key_columns(&self) -> impl Iterator<Item = KeyColumn> + use<> {
        self.fields.iter().filter_map(|field| field.key_column())
    }
}

fn stamp(instant: DateTime<Utc>) -> String {
    in_brussels(instant).to_rfc3339_opts(SecondsFormat::Millis, false)
}

struct Xml<'a, W> {
    out: W,
    indent: String,
    keys: &'a [SeriesKey],
    series: &'a dyn Fn(usize) -> Series,
}

impl<W: Write> Xml<'_, W> {
    fn element(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        writeln!(self.out, "{}<{name}>", self.indent)?;
        self.indent.push_str("  ");
        content(self)?;
        self.indent.truncate(self.indent.len() - 2);
        writeln!(self.out, "{}</{name}>", self.indent)
    }

    fn field(&mut self, field: Field, value: &str) -> io::Result<()> {
        writeln!(
            self.out,
            "{}<{field}>{}</{field}>",
            self.indent,
            escape(value)
        )
    }

    fn level(&mut self, levels: &[Level], mut members: Vec<usize>) -> io::Result<()> {
        let Some((level, deeper)) = levels.split_first() else {
            return Ok(());
        };
        let (keys, columns) = (self.keys, level.key_columns().collect::<Vec<_>>());
        members.sort_by_key(|&member| keys[member].only(&columns));
        let groups: Vec<&[usize]> = members
            .chunk_by(|&a, &b| keys[a].only(&columns) == keys[b].only(&columns))
            .collect();
        self.field(level.element.counter(), &groups.len().to_string())?;
        for group in groups {
            self.element(level.element.name(), |xml| {
                for &field in level.fields {
                    if let Some(value) = field
                        .key_column()
                        .and_then(|column| keys[group[0]].text(column))
                    {
                        xml.field(field, &value)?;
                    }
                }
                match level.element {
                    Element::TimeSeries => xml.volumes(&(xml.series)(group[0])),
                    _ => xml.level(deeper, group.to_vec()),
                }
            })?;
        }
        Ok(())
    }

    fn volumes(&mut self, series: &Series) -> io::Result<()> {
        self.field(Field::Unit, UNIT)?;
        self.field(
            Field::ObservationCounter,
            &series.observations.len().to_string(),
        )?;
        self.element(PERIOD, |xml| {
            xml.field(Field::PeriodStart, &stamp(series.start.start()))?;
            xml.field(
                Field::PeriodEnd,
                &stamp(series.start.plus(series.quarter_hours.into()).start()),
            )?;
            xml.field(Field::Resolution, RESOLUTION)
        })?;
        series.observations.iter().try_for_each(|observation| {
            self.element(Element::Observation.name(), |xml| {
                xml.field(
                    Field::Position,
                    itoa::Buffer::new().format(observation.position),
                )?;
                xml.field(Field::Quantity, &observation.power().to_string())
            })
        })
    }
}
