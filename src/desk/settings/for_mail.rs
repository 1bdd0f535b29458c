//! Saving from a settings file with a mistake in it what is needed to mail that mistake.

use std::path::Path;

use super::keys::Settings;
use crate::support::toml_file::TomlFile;

/// Beside its own section, mail needs these keys.
const TOP_KEYS: [&str; 2] = ["out", "language"];

impl Settings {
    /// Reads only `[mail]`, `out` and `language`, for when [`load`](Self::load) has failed.
    ///
    /// Returns `None` if the file cannot be read, or if the mistake is in one of those.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Settings};
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// let path = folder.path().join(Settings::FILE_NAME);
    /// std::fs::write(&path, "out = 'results'\nwe = [0999").unwrap();
    /// let error = Settings::load(Some(&path)).unwrap_err();
    ///
    /// let settings = Settings::load_for_mail(Some(&path)).unwrap();
    /// let error = Desk::new(settings).mail_failure(error);
    ///
    /// assert!(error.to_string().contains("line 2"));
    /// ```
    pub fn load_for_mail(path: Option<&Path>) -> Option<Self> {
        let path = path.unwrap_or(Path::new(Self::FILE_NAME));
        let whole = TomlFile::read(path).ok()?;
        let part = TomlFile::with_text(path, lines_for_mail(whole.text()));

        let mut settings = Self::parse(&part).ok()?;
        settings.read_variables_for_mail();
        Some(settings)
    }
}

/// This goes by lines, since the whole may be no TOML.
fn lines_for_mail(text: &str) -> String {
    let mut kept = Vec::new();
    let mut section = None;

    for line in text.lines() {
        if let Some(header) = line.trim_start().strip_prefix('[') {
            section = header.split(']').next().map(str::trim);
        }

        let key = line.split('=').next().unwrap_or_default().trim();
        let is_needed = match section {
            Some(name) => name == "mail",
            None => TOP_KEYS.contains(&key),
        };
        if is_needed {
            kept.push(line);
        }
    }
    kept.join("\n")
}
