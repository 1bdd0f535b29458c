//! The SQLite file. Start here, with its tables and writing to it; `query.rs` reads.

pub(crate) mod billing;
pub(crate) mod query;
pub(crate) mod records;
pub(crate) mod spans;

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags, TransactionBehavior, params};
use serde::de::DeserializeOwned;

use super::store::records::Record;
use super::store::spans::Span;
use super::{Channel, Reading, Source};
use crate::support::atomic::folder_of;
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::lock;

/// "FToE".
const APPLICATION: i32 = 0x4654_6f45;
/// Version 2 has the tables of version 1, with a further source and other JSON in `progress`, which reads the old.
/// So an older store is read as it is, and gets the new number when it is first written to.
const VERSION: u32 = 2;

/// Times are seconds since 1970; values are text.
const TABLES: &str = "
    CREATE TABLE channels (
        id INTEGER PRIMARY KEY,
        source TEXT NOT NULL, ean TEXT NOT NULL, point TEXT NOT NULL, name TEXT NOT NULL,
        direction TEXT NOT NULL, unit TEXT NOT NULL, kind TEXT NOT NULL, level TEXT NOT NULL,
        description TEXT NOT NULL, rank INTEGER, scope TEXT NOT NULL,
        UNIQUE (source, ean, point, name, direction, unit)
    ) STRICT;
    CREATE TABLE readings (
        channel INTEGER NOT NULL REFERENCES channels, end_utc INTEGER NOT NULL, start_utc INTEGER NOT NULL,
        value TEXT, quality TEXT NOT NULL, status TEXT NOT NULL,
        PRIMARY KEY (channel, end_utc)
    ) STRICT, WITHOUT ROWID;
    CREATE TABLE points (
        source TEXT NOT NULL, ean TEXT NOT NULL, point TEXT NOT NULL,
        name TEXT NOT NULL, address TEXT NOT NULL, status TEXT NOT NULL, contracted_capacity TEXT NOT NULL,
        PRIMARY KEY (source, ean, point)
    ) STRICT;
    CREATE TABLE progress (source TEXT NOT NULL, key TEXT NOT NULL, state TEXT NOT NULL, PRIMARY KEY (source, key)) STRICT;
";

/// The readings, and how far each sync has come.
#[derive(Debug)]
pub struct Store {
    pub(crate) db: Connection,
    path: PathBuf,
}

/// A metering point's master data.
#[derive(Debug, Clone, Default)]
pub(crate) struct Point {
    pub(crate) name: String,
    pub(crate) address: String,
    pub(crate) status: String,
    pub(crate) contracted_capacity: String,
}

/// Readings by channel, each list in the order in which to apply it.
pub(crate) type Batch = Vec<(Channel, Vec<Reading>)>;

fn failure(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Io,
        format!("cannot use the meter store {}: {cause}", path.display()),
    )
    .help("check --store, the permissions and the free disk space")
}

impl Store {
    /// Opens a store that a sync has made.
    ///
    /// # Errors
    /// There is none, the file is no meter store, or a newer flextoe wrote it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        if !path.as_ref().exists() {
            return Err(Error::input(format!(
                "there is no meter store {}",
                path.as_ref().display()
            ))
            .help("fill it with `flextoe meter sync`, or name another with --store"));
        }
        Self::create(path)
    }

    /// Opens a store, or makes an empty one.
    ///
    /// # Errors
    /// The file is no meter store, or a newer flextoe wrote it.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        std::fs::create_dir_all(folder_of(path)).or_cannot("create", path.display())?;
        let prepare = || -> rusqlite::Result<Result<Connection, &'static str>> {
            let mut db = Connection::open_with_flags(
                path,
                OpenFlags::default() - OpenFlags::SQLITE_OPEN_URI,
            )?;
            db.busy_timeout(Duration::from_secs(120))?;
            // Readings that must be deleted must not stay behind in free pages.
            db.pragma_update(None, "secure_delete", true)?;
            let standing = |db: &Connection| -> rusqlite::Result<(i32, u32, bool)> {
                let sql = "SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_schema) FROM pragma_application_id, pragma_user_version";
                db.query_row(sql, [], |row| row.try_into())
            };
            match standing(&db)? {
                (APPLICATION, 1..=VERSION, _) => return Ok(Ok(db)),
                (APPLICATION, ..) => return Ok(Err("a newer flextoe wrote it; upgrade this one")),
                (0, 0, false) => {}
                _ => return Ok(Err("it is another program's database")),
            }
            let change = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
            // Another flextoe may have made it meanwhile.
            if standing(&change)?.1 == 0 {
                change.execute_batch(TABLES)?;
                change.pragma_update(None, "application_id", APPLICATION)?;
                change.pragma_update(None, "user_version", VERSION)?;
            }
            change.commit()?;
            Ok(Ok(db))
        };
        let db = prepare()
            .map_err(|cause| failure(path, cause))?
            .map_err(|cause| failure(path, cause))?;
        Ok(Self {
            db,
            path: path.into(),
        })
    }

    pub(crate) fn failure(&self, cause: impl std::fmt::Display) -> Error {
        failure(&self.path, cause)
    }

    /// Keeps a second sync of this source away for as long as the file is held.
    pub(crate) fn lock(&self, source: Source) -> Result<File> {
        self.db
            .pragma_update(None, "user_version", VERSION)
            .map_err(|cause| self.failure(cause))?;
        let path = self.path.with_added_extension(format!("{source}-lock"));
        lock::acquire(&path, Duration::ZERO)?.ok_or_else(|| {
            Error::new(
                ErrorKind::Io,
                format!(
                    "another sync of {source} is writing to {}",
                    self.path.display()
                ),
            )
            .help("wait for it to end")
        })
    }

    /// The progress of this source's syncs whose keys start so, by key.
    pub(crate) fn progress<T: DeserializeOwned>(
        &self,
        source: Source,
        start: &str,
    ) -> Result<BTreeMap<String, T>> {
        let sql = "SELECT key, state FROM progress WHERE source = ?1 AND key >= ?2 AND key < ?2 || char(0x10ffff)";
        let rows = || -> rusqlite::Result<Vec<(String, String)>> {
            self.db
                .prepare_cached(sql)?
                .query_map([source.name(), start], |row| row.try_into())?
                .collect()
        };
        let parse = |(key, state): (String, String)| {
            Ok((
                key,
                serde_json::from_str(&state).map_err(|cause| self.failure(cause))?,
            ))
        };
        rows()
            .map_err(|cause| self.failure(cause))?
            .into_iter()
            .map(parse)
            .collect()
    }

    /// Stores readings and the progress that they make, both or neither. Gives how many were new or changed.
    pub(crate) fn commit(
        &mut self,
        batch: &Batch,
        source: Source,
        key: &str,
        state: &impl Record,
    ) -> Result<u64> {
        let state = serde_json::to_string(state).map_err(|cause| self.failure(cause))?;
        let mut write = || -> rusqlite::Result<u64> {
            let (change, mut changed) = (
                self.db
                    .transaction_with_behavior(TransactionBehavior::Immediate)?,
                0,
            );
            for (it, readings) in batch {
                let id: i64 = change.query_row(
                    "INSERT INTO channels VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET kind = excluded.kind,
                     level = excluded.level, description = excluded.description, rank = excluded.rank, scope = excluded.scope RETURNING id",
                    params![it.source.name(), it.ean, it.point, it.name, it.direction.map_or("", |d| d.name()), it.unit, it.kind.name(), it.level.name(), it.description, it.rank, it.scope],
                    |row| row.get(0),
                )?;
                // A download from before the readings were in must not wipe them.
                let can_withdraw = source != Source::FluviusPortal;
                let mut upsert = change.prepare_cached(
                    "INSERT INTO readings VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT DO UPDATE SET (start_utc, value, quality, status) = (?3, ?4, ?5, ?6)
                     WHERE (start_utc, value, quality, status) IS NOT (?3, ?4, ?5, ?6) AND (?7 OR ?4 IS NOT NULL OR value IS NULL)",
                )?;
                // Kenter's intervals vary, so a revised one of 15 minutes may replace three of 5. The length of a
                // lone reading is a guess, which must not delete any.
                let replaces = source == Source::Kenter && readings.len() > 1;
                let mut covered = change.prepare_cached(
                    "DELETE FROM readings WHERE channel = ? AND end_utc > ? AND end_utc < ?",
                )?;
                // Only the last entry for a time counts, so that a replayed list changes nothing.
                let last: HashMap<_, _> = readings
                    .iter()
                    .map(|reading| reading.end)
                    .zip(0..)
                    .collect();
                for (it, _) in readings
                    .iter()
                    .zip(0_usize..)
                    .filter(|(it, index)| last.get(&it.end) == Some(index))
                {
                    let (start, end, value) = (
                        it.start.timestamp(),
                        it.end.timestamp(),
                        it.value.map(|value| value.to_string()),
                    );
                    changed += upsert.execute(params![
                        id,
                        end,
                        start,
                        value,
                        it.quality.name(),
                        it.status,
                        can_withdraw
                    ])? as u64;
                    if replaces && end - start <= 3600 {
                        covered.execute([id, start, end])?;
                    }
                }
            }
            change.execute(
                "INSERT OR REPLACE INTO progress VALUES (?, ?, ?)",
                [source.name(), key, &state],
            )?;
            change.commit().map(|()| changed)
        };
        write().map_err(|cause| self.failure(cause))
    }

    /// Deletes a channel's readings that start within a span. Gives how many they were.
    pub(crate) fn delete(&self, channel: i64, span: &Span) -> Result<u64> {
        let sql = "DELETE FROM readings WHERE channel = ? AND end_utc > ?2 AND start_utc >= ?2 AND start_utc < ?3";
        Ok(self
            .db
            .execute(sql, [channel, span.start.timestamp(), span.end.timestamp()])
            .map_err(|cause| self.failure(cause))? as u64)
    }

    pub(crate) fn rerank(&self, channel: i64, rank: Option<u8>) -> Result<()> {
        self.db
            .execute(
                "UPDATE channels SET rank = ? WHERE id = ?",
                params![rank, channel],
            )
            .map(drop)
            .map_err(|cause| self.failure(cause))
    }

    pub(crate) fn describe(
        &self,
        source: Source,
        ean: &str,
        point: &str,
        it: &Point,
    ) -> Result<()> {
        let values = [
            source.name(),
            ean,
            point,
            &it.name,
            &it.address,
            &it.status,
            &it.contracted_capacity,
        ];
        self.db
            .execute(
                "INSERT OR REPLACE INTO points VALUES (?, ?, ?, ?, ?, ?, ?)",
                values,
            )
            .map(drop)
            .map_err(|cause| self.failure(cause))
    }

    pub(crate) fn point(&self, channel: &Channel, point: &str) -> Result<Point> {
        use rusqlite::OptionalExtension;

        let sql = "SELECT name, address, status, contracted_capacity FROM points WHERE source = ? AND ean = ? AND point = ?";
        let row = self
            .db
            .query_row(sql, [channel.source.name(), &channel.ean, point], |row| {
                row.try_into()
            })
            .optional();
        let (name, address, status, contracted_capacity) = row
            .map_err(|cause| self.failure(cause))?
            .unwrap_or_default();
        Ok(Point {
            name,
            address,
            status,
            contracted_capacity,
        })
    }
}
