//! The tables of the store, and opening, creating and locking it.

use std::fmt::Display;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{OpenFlags, TransactionBehavior};

use crate::meter::reading::Source;
use crate::support::atomic::folder_of;
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::lock;

/// SQLite keeps this number in the file's header. It spells "FToE".
const APPLICATION_ID: i32 = 0x4654_6f45;

/// The version of the store's format.
///
/// All versions have the same tables. Version 2 adds the source `fluvius-portal`, and has other JSON
/// in `progress`, whose records also read the older JSON. Version 3 adds the source `table`, and
/// the retries of temporary readings to that JSON. So an older store is read as it is, and gets the
/// new number when it is first written to.
const VERSION: u32 = 3;

/// How long to wait for another program that is writing to the store.
const BUSY_TIMEOUT: Duration = Duration::from_secs(120);

/// Times are stored as seconds since 1970. Values are stored as text, which keeps them exact.
const TABLES: &str = "
    CREATE TABLE channels (
        id INTEGER PRIMARY KEY,
        source TEXT NOT NULL, ean TEXT NOT NULL, point TEXT NOT NULL, name TEXT NOT NULL,
        direction TEXT NOT NULL, unit TEXT NOT NULL, kind TEXT NOT NULL, level TEXT NOT NULL,
        description TEXT NOT NULL, rank INTEGER, scope TEXT NOT NULL,
        UNIQUE (source, ean, point, name, direction, unit)
    ) STRICT;
    CREATE TABLE readings (
        channel INTEGER NOT NULL REFERENCES channels, \
        end_utc INTEGER NOT NULL, start_utc INTEGER NOT NULL,
        value TEXT, quality TEXT NOT NULL, status TEXT NOT NULL,
        PRIMARY KEY (channel, end_utc)
    ) STRICT, WITHOUT ROWID;
    CREATE TABLE points (
        source TEXT NOT NULL, ean TEXT NOT NULL, point TEXT NOT NULL,
        name TEXT NOT NULL, address TEXT NOT NULL, status TEXT NOT NULL, \
        contracted_capacity TEXT NOT NULL,
        PRIMARY KEY (source, ean, point)
    ) STRICT;
    CREATE TABLE progress (\
        source TEXT NOT NULL, key TEXT NOT NULL, state TEXT NOT NULL, \
        PRIMARY KEY (source, key)\
    ) STRICT;
";

/// A file that keeps the readings of every vendor, and how far each sync has come.
#[derive(Debug)]
pub struct Store {
    pub(super) db: rusqlite::Connection,
    path: PathBuf,
}

impl Store {
    /// Opens a store that a sync or an import has made.
    ///
    /// # Errors
    /// Fails if the file does not exist, is no meter store, or was written by a newer flextoe.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.exists() {
            let message = format!("there is no meter store {}", path.display());
            let help = "fill it with `flextoe meter import` or `meter sync`, \
                        or name another with --store";
            return Err(Error::input(message).help(help));
        }
        Self::create(path)
    }

    /// Opens a store, or makes an empty one if the file does not exist.
    ///
    /// # Errors
    /// Fails if the file is no meter store, or was written by a newer flextoe.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        std::fs::create_dir_all(folder_of(path)).or_cannot("create", path.display())?;

        let mut db = connect(path).map_err(|cause| cannot_use(path, cause))?;
        let header = Header::read(&db).map_err(|cause| cannot_use(path, cause))?;
        if header.is_empty_file() {
            create_tables(&mut db).map_err(|cause| cannot_use(path, cause))?;
        } else if header.application_id != APPLICATION_ID {
            return Err(cannot_use(path, "it is another program's database"));
        } else if !(1..=VERSION).contains(&header.version) {
            let cause = "a newer flextoe wrote it; upgrade this one";
            return Err(cannot_use(path, cause));
        }

        Ok(Self {
            db,
            path: path.into(),
        })
    }

    /// Prepares for writing the readings of one source, and raises an older store's version.
    ///
    /// No second sync of that source can start for as long as the returned file is held.
    pub(crate) fn lock(&self, source: Source) -> Result<File> {
        self.db
            .pragma_update(None, "user_version", VERSION)
            .map_err(|cause| self.error(cause))?;

        let lock_path = self.path.with_added_extension(format!("{source}-lock"));
        let Some(file) = lock::acquire(&lock_path, Duration::ZERO)? else {
            let store = self.path.display();
            let message = format!("another sync of {source} is writing to {store}");
            return Err(Error::new(ErrorKind::Io, message).help("wait for it to end"));
        };
        Ok(file)
    }

    /// Wraps a failure of SQLite, or of the JSON in it, in an error that names the store.
    pub(super) fn error(&self, cause: impl Display) -> Error {
        cannot_use(&self.path, cause)
    }
}

/// What a SQLite file says about itself.
struct Header {
    application_id: i32,
    version: u32,
    has_tables: bool,
}

impl Header {
    fn read(db: &rusqlite::Connection) -> rusqlite::Result<Self> {
        let sql = "
            SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_schema) AS has_tables
            FROM pragma_application_id, pragma_user_version";
        db.query_row(sql, [], |row| {
            Ok(Self {
                application_id: row.get("application_id")?,
                version: row.get("user_version")?,
                has_tables: row.get("has_tables")?,
            })
        })
    }

    fn is_empty_file(&self) -> bool {
        self.application_id == 0 && self.version == 0 && !self.has_tables
    }
}

fn connect(path: &Path) -> rusqlite::Result<rusqlite::Connection> {
    let flags = OpenFlags::default() - OpenFlags::SQLITE_OPEN_URI;
    let db = rusqlite::Connection::open_with_flags(path, flags)?;
    db.busy_timeout(BUSY_TIMEOUT)?;

    // Readings that must be deleted must not stay behind in free pages.
    db.pragma_update(None, "secure_delete", true)?;
    Ok(db)
}

fn create_tables(db: &mut rusqlite::Connection) -> rusqlite::Result<()> {
    let transaction = db.transaction_with_behavior(TransactionBehavior::Immediate)?;

    // Another flextoe may have made the tables while this one waited for the transaction.
    if Header::read(&transaction)?.version == 0 {
        transaction.execute_batch(TABLES)?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", VERSION)?;
    }
    transaction.commit()
}

fn cannot_use(path: &Path, cause: impl Display) -> Error {
    let message = format!("cannot use the meter store {}: {cause}", path.display());
    let help = "check --store, the permissions and the free disk space";
    Error::new(ErrorKind::Io, message).help(help)
}
