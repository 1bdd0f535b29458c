//! Reading from the store.

use std::str::FromStr;

use rusqlite::Row;
use rusqlite::types::Type;

use super::records::KenterCoverageRecord;
use super::spans::{Span, Spans};
use crate::market::calendar::from_seconds;
use crate::meter::vendors::kenter::billing;

use crate::meter::vendors::kenter::catalogue::is_billing_channel;
use crate::meter::{Channel, Quality, Reading, Selection, Source, Store};
use crate::support::error::{Error, Result};

/// A channel as the store holds it.
pub(crate) struct Stored {
    pub(crate) id: i64,
    pub(crate) channel: Channel,
    /// From the first reading to the last.
    pub(crate) span: Option<Span>,
    /// When its point is authorised, where the vendor says so per device.
    pub(crate) authorised: Option<Spans>,
    /// All readings of a billing channel, with their periods.
    billed: Option<Vec<Reading>>,
}

fn parsed<T: FromStr<Err: std::error::Error + Send + Sync + 'static>>(
    row: &Row<'_>,
    index: usize,
) -> rusqlite::Result<Option<T>> {
    let text = row
        .get_ref(index)?
        .as_str_or_null()?
        .filter(|text| !text.is_empty());
    text.map(str::parse).transpose().map_err(|cause| {
        rusqlite::Error::FromSqlConversionFailure(index, Type::Text, Box::new(cause))
    })
}

fn required<T: FromStr<Err = Error>>(row: &Row<'_>, index: usize) -> rusqlite::Result<T> {
    parsed(row, index)?.ok_or(rusqlite::Error::InvalidColumnIndex(index))
}

impl Store {
    /// All channels of the selected connections, in the order of their source, connection, point and name.
    pub(crate) fn channels(&self, selection: &Selection) -> Result<Vec<Stored>> {
        let sql = "SELECT *, (SELECT start_utc FROM readings WHERE channel = id ORDER BY end_utc LIMIT 1),
                   (SELECT max(end_utc) FROM readings WHERE channel = id) FROM channels ORDER BY source, ean, point, name, direction, unit";
        let stored = |row: &Row<'_>| {
            let channel = Channel {
                source: required(row, 1)?,
                ean: row.get(2)?,
                point: row.get(3)?,
                name: row.get(4)?,
                direction: parsed(row, 5)?,
                unit: row.get(6)?,
                kind: required(row, 7)?,
                level: required(row, 8)?,
                description: row.get(9)?,
                rank: row.get(10)?,
                scope: row.get(11)?,
            };
            let edges = row.get::<_, Option<i64>>(12)?.zip(row.get(13)?);
            Ok(Stored {
                id: row.get(0)?,
                channel,
                span: edges.map(|(start, end)| from_seconds(start)..from_seconds(end)),
                authorised: None,
                billed: None,
            })
        };
        let all = || {
            self.db
                .prepare(sql)?
                .query_map([], stored)?
                .collect::<rusqlite::Result<Vec<Stored>>>()
        };
        let mut channels = all().map_err(|cause| self.error(cause))?;
        channels.retain(|it| {
            selection.keeps(&it.channel.ean)
                && (selection.sources.is_empty() || selection.sources.contains(&it.channel.source))
        });
        for stored in channels
            .iter_mut()
            .filter(|it| it.channel.source == Source::Kenter)
        {
            self.add_point_facts(stored)?;
        }
        choose_generation(&mut channels);
        Ok(channels)
    }

    fn add_point_facts(&self, stored: &mut Stored) -> Result<()> {
        let (key, mut seen) = (
            format!("{}/{}", stored.channel.ean, stored.channel.point),
            Spans::default(),
        );
        // A sync that is narrowed to some channels has progress of its own, under a longer key.
        for (other, facts) in self.progress::<KenterCoverageRecord>(Source::Kenter, &key)? {
            let narrowing = other
                .strip_prefix(&key)
                .and_then(|rest| rest.strip_prefix('?'));
            if other == key
                || narrowing
                    .is_some_and(|names| names.split(',').any(|name| name == stored.channel.name))
            {
                seen = seen.with(&facts.seen.into());
                stored.authorised = stored
                    .authorised
                    .take()
                    .or(facts.authorised.map(Spans::from));
            }
        }
        if is_billing_channel(&stored.channel.name) {
            let mut readings = Vec::new();
            self.each(stored, &Selection::default().span()?, &mut |reading| {
                readings.push(reading);
                Ok(())
            })?;
            billing::set_periods(&mut readings, &seen);
            stored.span = readings
                .first()
                .zip(readings.last())
                .map(|(first, last)| first.start..last.end);
            stored.billed = Some(readings);
        }
        Ok(())
    }

    pub(crate) fn count(&self, stored: &Stored) -> Result<u64> {
        let count: rusqlite::Result<i64> = self.db.query_row(
            "SELECT count(*) FROM readings WHERE channel = ?",
            [stored.id],
            |row| row.get(0),
        );
        Ok(count.map_err(|cause| self.error(cause))?.unsigned_abs())
    }

    /// The readings that start within the span, oldest first.
    pub(crate) fn each(
        &self,
        stored: &Stored,
        span: &Span,
        visit: &mut dyn FnMut(Reading) -> Result<()>,
    ) -> Result<()> {
        if let Some(readings) = &stored.billed {
            return readings
                .iter()
                .filter(|it| span.contains(&it.start))
                .cloned()
                .try_for_each(visit);
        }
        let sql = "SELECT start_utc, end_utc, value, quality, status FROM readings WHERE channel = ? AND end_utc >= ? ORDER BY end_utc";
        let reading = |row: &Row<'_>| {
            let (start, end) = (from_seconds(row.get(0)?), from_seconds(row.get(1)?));
            Ok(Reading {
                start,
                end,
                value: parsed(row, 2)?,
                quality: required::<Quality>(row, 3)?,
                status: row.get(4)?,
            })
        };
        let mut statement = self
            .db
            .prepare_cached(sql)
            .map_err(|cause| self.error(cause))?;
        for reading in statement
            .query_map([stored.id, span.start.timestamp()], reading)
            .map_err(|cause| self.error(cause))?
        {
            match reading.map_err(|cause| self.error(cause))? {
                reading if reading.start >= span.end => break,
                reading if reading.start >= span.start => visit(reading)?,
                _ => {}
            }
        }
        Ok(())
    }
}

impl Stored {
    /// Its readings of more than a day, if it has any.
    pub(crate) fn long_readings(&self) -> Option<&[Reading]> {
        self.billed.as_deref()
    }
}

/// Fudura's `GENS` and `GENA` both total a connection's generators. `GENA` counts only where `GENS` has nothing.
fn choose_generation(channels: &mut [Stored]) {
    let is_of = |it: &Stored, suffix: &str| {
        it.channel.source == Source::Fudura
            && it.channel.rank.is_some()
            && it.channel.point.to_uppercase().ends_with(suffix)
    };
    for connection in channels.chunk_by_mut(|a, b| a.channel.ean == b.channel.ean) {
        let unused = if connection
            .iter()
            .any(|it| is_of(it, "GENS") && it.span.is_some())
        {
            "GENA"
        } else {
            "GENS"
        };
        if connection.iter().any(|it| is_of(it, "GENA")) {
            connection
                .iter_mut()
                .filter(|it| is_of(it, unused))
                .for_each(|it| it.channel.rank = None);
        }
    }
}

pub(crate) fn connections(channels: &[Stored]) -> impl Iterator<Item = &[Stored]> {
    channels
        .chunk_by(|a, b| (a.channel.source, &a.channel.ean) == (b.channel.source, &b.channel.ean))
}
