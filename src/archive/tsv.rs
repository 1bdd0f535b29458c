//! The file format of an archive's records: a line with a version, then tab-separated rows.

use std::path::Path;
use std::{fs, io};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::atomic;
use crate::support::error::{Error, IoContext, Result};
use crate::support::text::quote;

/// One kind of record file. A folder has at most one of each kind.
pub(super) struct TsvFormat {
    pub(super) file_name: &'static str,
    /// The first line, up to the version.
    pub(super) title: &'static str,
    pub(super) version: &'static str,
    /// What the user can do about a damaged file.
    pub(super) help: &'static str,
}

impl TsvFormat {
    /// Reads the records in a folder. Returns `None` if the folder has no such file.
    pub(super) fn read<T: DeserializeOwned>(&self, folder: &Path) -> Result<Option<Vec<T>>> {
        let path = folder.join(self.file_name);
        if !path.exists() {
            return Ok(None);
        }

        // An editor may have added a byte-order mark, which decoding takes into account.
        let bytes = fs::read(&path).or_cannot("read", path.display())?;
        let (text, _encoding, _had_errors) = encoding_rs::UTF_8.decode(&bytes);
        let (first_line, rows) = text.split_once('\n').unwrap_or((&text, ""));
        self.check_version(folder, first_line)?;

        let mut reader = csv::ReaderBuilder::new()
            .delimiter(b'\t')
            .from_reader(rows.as_bytes());
        let mut records = Vec::new();
        for record in reader.deserialize() {
            records.push(record.map_err(|cause| self.unreadable_row(folder, &cause))?);
        }
        Ok(Some(records))
    }

    /// Replaces the records in a folder, all at once.
    pub(super) fn write<T: Serialize>(&self, folder: &Path, records: &[T]) -> Result<()> {
        let path = folder.join(self.file_name);
        let mut bytes = format!("{}{}\n", self.title, self.version).into_bytes();

        let mut writer = csv::WriterBuilder::new()
            .delimiter(b'\t')
            .from_writer(&mut bytes);
        for record in records {
            writer
                .serialize(record)
                .map_err(io::Error::from)
                .or_cannot("write", path.display())?;
        }
        drop(writer);

        atomic::write(&path, &bytes)
    }

    /// Makes the error that says that the file in this folder is damaged.
    pub(super) fn damaged(&self, folder: &Path, cause: &str) -> Error {
        let path = folder.join(self.file_name);
        Error::input(format!("{} is damaged: {cause}", path.display())).help(self.help)
    }

    fn unreadable_row(&self, folder: &Path, cause: &csv::Error) -> Error {
        // The CSV reader did not see the line with the version.
        let line = cause.position().map_or(0, csv::Position::line) + 1;
        self.damaged(folder, &format!("line {line} cannot be read"))
    }

    fn check_version(&self, folder: &Path, first_line: &str) -> Result<()> {
        let Some(version) = first_line.trim().strip_prefix(self.title) else {
            return Err(self.damaged(folder, "its first line gives no version"));
        };
        if version == self.version {
            return Ok(());
        }

        let path = folder.join(self.file_name);
        let message = format!("{} has format version {}", path.display(), quote(version));
        Err(Error::input(message).help("it was written by a newer flextoe; upgrade this one"))
    }
}
