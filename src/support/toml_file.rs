//! Reading TOML files as editors save them, with errors that name the line.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

use super::error::{Error, IoContext, Result};

/// A contract for each of 100,000 access points takes about a quarter of this.
const LARGEST_FILE: u64 = 32 << 20;

/// The keys under which a user may try to put a secret in a file.
const SECRET_KEYS: [&str; 6] = [
    "password",
    "passphrase",
    "client_secret",
    "subscription_key",
    "key",
    "token",
];

/// The text of a TOML file, with the path that it was read from.
pub(crate) struct TomlFile {
    path: PathBuf,
    text: String,
    /// The byte offset of each line break in `text`.
    line_ends: Vec<usize>,
}

impl TomlFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Ok(Self::from_bytes(path, &Self::read_bytes(path)?))
    }

    pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .or_cannot("read", path.display())?;
        if bytes.len() as u64 > LARGEST_FILE {
            let message = format!("{} is larger than the limit of 32 MiB", path.display());
            return Err(Error::input(message).help("check that this is the TOML file you mean"));
        }
        Ok(bytes)
    }

    pub(crate) fn from_bytes(path: &Path, bytes: &[u8]) -> Self {
        Self::with_text(path, decode(bytes))
    }

    /// Stands for the file at `path` as it would be with this text.
    pub(crate) fn with_text(path: &Path, text: String) -> Self {
        Self {
            path: path.into(),
            line_ends: memchr::memchr_iter(b'\n', text.as_bytes()).collect(),
            text,
        }
    }

    /// Parses the whole file.
    ///
    /// An error names its line but does not quote it, because the user may have put a secret there.
    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|cause| self.explain(&cause))
    }

    fn explain(&self, cause: &toml::de::Error) -> Error {
        let offset = cause.span().map_or(0, |span| span.start);
        let message = cause.message().trim();
        let message = message.replace("unknown field", "unknown key");
        let error = Error::input(message).at(self.place(offset));

        let line = self.text.lines().nth(self.line(offset) - 1);
        match line.and_then(help_for_line) {
            Some(help) => error.help(help),
            None => error,
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Returns the number of the line that holds a byte offset, counted from 1.
    pub(crate) fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    /// Names the file and the line of a byte offset, for a message.
    pub(crate) fn place(&self, offset: usize) -> String {
        format!("{}, line {}", self.path.display(), self.line(offset))
    }

    /// Resolves a path that is written in the file.
    ///
    /// It is relative to the file's own folder, and a leading `~` is the home folder.
    pub(crate) fn resolve(&self, path: &Path) -> PathBuf {
        if let Ok(within_home) = path.strip_prefix("~")
            && let Some(home) = std::env::home_dir()
        {
            return home.join(within_home);
        }
        let folder = self.path.parent().unwrap_or(Path::new(""));
        folder.join(path)
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected text in quotes, or a list of those")]
enum OneOrSeveral<T> {
    One(T),
    Several(Vec<T>),
}

/// Reads a list of paths or addresses, of which a single one may stand without brackets.
pub(crate) fn one_or_several<'de, D, T>(deserializer: D) -> Result<Vec<T>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    Ok(match OneOrSeveral::deserialize(deserializer)? {
        OneOrSeveral::One(item) => vec![item],
        OneOrSeveral::Several(items) => items,
    })
}

/// Decodes a file. Notepad and PowerShell write byte-order marks, UTF-16 and Windows-1252.
fn decode(bytes: &[u8]) -> String {
    let has_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let fallback = if has_utf8 {
        encoding_rs::UTF_8
    } else {
        encoding_rs::WINDOWS_1252
    };

    // A byte-order mark overrules the fallback.
    let (text, _encoding, _has_errors) = fallback.decode(bytes);
    text.into_owned()
}

/// Recognises the usual mistakes on a line that cannot be parsed.
fn help_for_line(line: &str) -> Option<&'static str> {
    let key = line.split('=').next().unwrap_or_default().trim();
    if SECRET_KEYS.contains(&key) {
        Some(
            "secrets come from FLEXTOE_* variables, never from this file; \
             `flextoe init` names them",
        )
    } else if line.contains('\\') {
        Some("write a Windows path in single quotes, or with `/`")
    } else if has_decimal_comma(line) {
        Some("TOML numbers have a decimal point, not a comma")
    } else if line.contains(['“', '”', '‘', '’']) {
        Some("replace the curly quotes by straight ones")
    } else {
        None
    }
}

fn has_decimal_comma(line: &str) -> bool {
    line.as_bytes()
        .windows(3)
        .any(|bytes| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']))
}
