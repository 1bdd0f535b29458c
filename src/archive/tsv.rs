//! The archive's own records: a line with the format's version, then tab-separated rows.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::support::error::{Error, IoContext, Result};
use crate::support::text::quote;

pub(super) struct Tsv {
    pub(super) name: &'static str,
    /// The first line, up to the version.
    pub(super) title: &'static str,
    pub(super) version: &'static str,
    /// What to do about a damaged one.
    pub(super) help: &'static str,
}

impl Tsv {
    pub(super) fn damaged(&self, folder: &Path, cause: &str) -> Error {
        Error::input(format!(
            "{} is damaged: {cause}",
            folder.join(self.name).display()
        ))
        .help(self.help)
    }

    /// `None` where the folder has none.
    pub(super) fn read<T: DeserializeOwned>(&self, folder: &Path) -> Result<Option<Vec<T>>> {
        let path = folder.join(self.name);
        if !path.exists() {
            return Ok(None);
        }
        let bytes = std::fs::read(&path).or_cannot("read", path.display())?;
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        let (first, rest) = text.split_once('\n').unwrap_or((&text, ""));
        match first.trim().strip_prefix(self.title) {
            Some(version) if version == self.version => {}
            Some(other) => {
                return Err(Error::input(format!(
                    "{} has format version {}",
                    path.display(),
                    quote(other)
                ))
                .help("it was written by a newer flextoe; upgrade this one"));
            }
            None => return Err(self.damaged(folder, "its first line gives no version")),
        }
        let mut rows = csv::ReaderBuilder::new()
            .delimiter(b'\t')
            .from_reader(rest.as_bytes());
        rows.deserialize()
            .collect::<Result<_, _>>()
            .map(Some)
            .map_err(|cause| {
                let line = cause.position().map_or(0, |position| position.line()) + 1;
                self.damaged(folder, &format!("line {line} cannot be read"))
            })
    }

    pub(super) fn write<T: serde::Serialize>(&self, folder: &Path, records: &[T]) -> Result<()> {
        let (path, mut text) = (
            folder.join(self.name),
            format!("{}{}\n", self.title, self.version).into_bytes(),
        );
        let mut rows = csv::WriterBuilder::new()
            .delimiter(b'\t')
            .from_writer(&mut text);
        for record in records {
            rows.serialize(record)
                .map_err(std::io::Error::from)
                .or_cannot("write", path.display())?;
        }
        drop(rows);
        crate::support::atomic::write(&path, &text)
    }
}
