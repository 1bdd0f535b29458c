//! Storing and deleting readings.

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use rusqlite::{Transaction, TransactionBehavior, params};

use super::database::Store;
use super::records::Record;
use super::spans::Span;
use crate::meter::reading::{Channel, Reading, Source};
use crate::support::error::Result;

/// A reading of at most this many seconds may take the place of shorter ones.
const LONGEST_REPLACING_SECONDS: i64 = 3600;

const UPSERT_CHANNEL: &str = "
    INSERT INTO channels VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT DO UPDATE SET
        kind = excluded.kind,
        level = excluded.level,
        description = excluded.description,
        rank = excluded.rank,
        scope = excluded.scope
    RETURNING id";

/// This changes no row if the reading is already there. The seventh parameter says whether a
/// reading without a value may replace one that has a value.
const UPSERT_READING: &str = "
    INSERT INTO readings VALUES (?1, ?2, ?3, ?4, ?5, ?6)
    ON CONFLICT DO UPDATE SET (start_utc, value, quality, status) = (?3, ?4, ?5, ?6)
    WHERE (start_utc, value, quality, status) IS NOT (?3, ?4, ?5, ?6)
        AND (?7 OR ?4 IS NOT NULL OR value IS NULL)";

const DELETE_ENDING_BETWEEN: &str =
    "DELETE FROM readings WHERE channel = ? AND end_utc > ? AND end_utc < ?";

/// A channel with readings to store.
pub(crate) struct ChannelReadings {
    pub(crate) channel: Channel,
    /// These are applied in order, so the later of two readings for one time counts.
    pub(crate) readings: Vec<Reading>,
}

impl Store {
    /// Stores readings together with the progress that they make. Both are stored or neither is.
    ///
    /// Returns how many readings were new or changed.
    pub(crate) fn commit(
        &mut self,
        batch: &[ChannelReadings],
        source: Source,
        progress_key: &str,
        progress: &impl Record,
    ) -> Result<u64> {
        let json = serde_json::to_string(progress).map_err(|cause| self.error(cause))?;
        self.write_in_one_transaction(batch, source, progress_key, &json)
            .map_err(|cause| self.error(cause))
    }

    fn write_in_one_transaction(
        &mut self,
        batch: &[ChannelReadings],
        source: Source,
        progress_key: &str,
        progress_json: &str,
    ) -> rusqlite::Result<u64> {
        let transaction = self
            .db
            .transaction_with_behavior(TransactionBehavior::Immediate)?;

        let mut changed = 0;
        for ChannelReadings { channel, readings } in batch {
            let channel_id = upsert_channel(&transaction, channel)?;
            changed += upsert_readings(&transaction, source, channel_id, readings)?;
        }

        let sql = "INSERT OR REPLACE INTO progress VALUES (?, ?, ?)";
        transaction.execute(sql, [source.name(), progress_key, progress_json])?;

        transaction.commit()?;
        Ok(changed)
    }

    /// Deletes a channel's readings that start within a span, and returns how many they were.
    pub(crate) fn delete_readings(&self, channel_id: i64, span: &Span) -> Result<u64> {
        let sql = "
            DELETE FROM readings
            WHERE channel = ?1 AND end_utc > ?2 AND start_utc >= ?2 AND start_utc < ?3";
        let parameters = [channel_id, span.start.timestamp(), span.end.timestamp()];
        let deleted = self
            .db
            .execute(sql, parameters)
            .map_err(|cause| self.error(cause))?;
        Ok(deleted as u64)
    }

    pub(crate) fn set_rank(&self, channel_id: i64, rank: Option<u8>) -> Result<()> {
        let sql = "UPDATE channels SET rank = ? WHERE id = ?";
        self.db
            .execute(sql, params![rank, channel_id])
            .map_err(|cause| self.error(cause))?;
        Ok(())
    }
}

/// Adds a channel or brings it up to date, and returns its id.
fn upsert_channel(transaction: &Transaction<'_>, channel: &Channel) -> rusqlite::Result<i64> {
    let parameters = params![
        channel.source.name(),
        channel.ean,
        channel.point,
        channel.name,
        channel.direction.map_or("", |direction| direction.name()),
        channel.unit,
        channel.kind.name(),
        channel.level.name(),
        channel.description,
        channel.rank,
        channel.scope,
    ];
    transaction.query_row(UPSERT_CHANNEL, parameters, |row| row.get("id"))
}

/// Adds or replaces one channel's readings, and returns how many were new or changed.
fn upsert_readings(
    transaction: &Transaction<'_>,
    source: Source,
    channel_id: i64,
    readings: &[Reading],
) -> rusqlite::Result<u64> {
    let mut upsert = transaction.prepare_cached(UPSERT_READING)?;
    let mut delete_shorter = transaction.prepare_cached(DELETE_ENDING_BETWEEN)?;

    // A download that was made before the readings were in must not wipe them.
    let may_withdraw_values = !source.is_imported();

    // Kenter's intervals vary, so a revised one of 15 minutes may replace three of 5. The length of
    // a lone reading is a guess, which must not delete any.
    let replaces_shorter = source == Source::Kenter && readings.len() > 1;

    // Only the last entry for a time is written, so that a replayed list changes nothing.
    let last_index_by_end: HashMap<DateTime<Utc>, usize> = readings
        .iter()
        .enumerate()
        .map(|(index, reading)| (reading.end, index))
        .collect();

    let mut changed = 0;
    for (index, reading) in readings.iter().enumerate() {
        if last_index_by_end.get(&reading.end) != Some(&index) {
            continue;
        }

        let start = reading.start.timestamp();
        let end = reading.end.timestamp();
        let changed_rows = upsert.execute(params![
            channel_id,
            end,
            start,
            reading.value.map(|value| value.to_string()),
            reading.quality.name(),
            reading.status,
            may_withdraw_values,
        ])?;
        changed += changed_rows as u64;

        if replaces_shorter && end - start <= LONGEST_REPLACING_SECONDS {
            delete_shorter.execute([channel_id, start, end])?;
        }
    }
    Ok(changed)
}
