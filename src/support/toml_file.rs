//! TOML files as editors save them, with errors that name the line.

use std::fs;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use super::error::{Error, IoContext, Result};

pub(crate) struct TomlFile {
    path: PathBuf,
    text: String,
}

impl TomlFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).or_cannot("read", path.display())?;
        // Notepad and PowerShell write byte-order marks, UTF-16 and Windows-1252.
        let has_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
        let fallback = if has_utf8 {
            encoding_rs::UTF_8
        } else {
            encoding_rs::WINDOWS_1252
        };
        Ok(Self {
            path: path.into(),
            text: fallback.decode(&bytes).0.into_owned(),
        })
    }

    /// The source line is not quoted in errors: a user may have put a secret on it.
    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|cause| {
            let offset = cause.span().map_or(0, |span| span.start);
            let error = Error::input(cause.message().trim().replace("unknown field", "unknown key"));
            let error = error.at(self.place(offset));
            let line = self.text.lines().nth(self.line(offset) - 1).unwrap_or_default();
            let decimal_comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
            let key = line.split('=').next().unwrap_or_default().trim();
            if ["password", "passphrase", "client_secret", "subscription_key", "key", "token"].contains(&key)
            {
                error.help(
                    "secrets come from FLEXTOE_* variables, never from this file; `flextoe init` names them",
                )
            } else if line.contains('\\') {
                error.help("write a Windows path in single quotes, or with `/`")
            } else if line.as_bytes().windows(3).any(decimal_comma) {
                error.help("TOML numbers have a decimal point, not a comma")
            } else if line.contains(['“', '”', '‘', '’']) {
                error.help("replace the curly quotes by straight ones")
            } else {
                error
            }
        })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn line(&self, offset: usize) -> usize {
        self.text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
            + 1
    }

    pub(crate) fn place(&self, offset: usize) -> String {
        format!("{}, line {}", self.path.display(), self.line(offset))
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// A path in the file is relative to the file.
    pub(crate) fn resolve(&self, path: &Path) -> PathBuf {
        match (path.strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.path.parent().unwrap_or(Path::new("")).join(path),
        }
    }
}
