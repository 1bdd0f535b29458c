//! Saving from a settings file with a mistake in it what is needed to mail that mistake.

use std::path::Path;

use super::keys::Settings;
use crate::support::toml_file::TomlFile;

/// Beside its own section, mail needs these keys.
const TOP_KEYS: [&str; 2] = ["out", "language"];

impl Settings {
    /// Reads only what a message needs, for when [`load`](Self::load) has failed.
    ///
    /// Returns `None` if the file cannot be read, or if the mistake is in `[mail]`, `out` or
    /// `language`.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, RunOptions, Settings};
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// let path = folder.path().join(Settings::FILE_NAME);
    /// std::fs::write(&path, "out = 'results'\nwe = [0999").unwrap();
    /// let error = Settings::load(Some(&path)).unwrap_err();
    ///
    /// let settings = Settings::load_for_mail(Some(&path)).unwrap();
    /// let error = Desk::new(settings).mail_failure(error, &RunOptions::default());
    ///
    /// assert!(error.to_string().contains("line 2"));
    /// ```
    pub fn load_for_mail(path: Option<&Path>) -> Option<Self> {
        let path = path.unwrap_or(Path::new(Self::FILE_NAME));
        let whole = TomlFile::read(path).ok()?;

        // The parties' names are left out if the mistake is among them.
        let mut settings =
            parse_part(&whole, &["mail", "parties"]).or_else(|| parse_part(&whole, &["mail"]))?;
        settings.read_variables_for_mail();
        Some(settings)
    }
}

/// This goes by lines, since the whole may be no TOML.
fn parse_part(whole: &TomlFile, sections: &[&str]) -> Option<Settings> {
    let mut kept = Vec::new();
    let mut section = None;

    for line in whole.text().lines() {
        if let Some(header) = line.trim_start().strip_prefix('[') {
            section = header.split(']').next().map(str::trim);
        }

        let key = line.split('=').next().unwrap_or_default().trim();
        let is_needed = match section {
            Some(name) => sections.contains(&name),
            None => TOP_KEYS.contains(&key),
        };
        if is_needed {
            kept.push(line);
        }
    }

    let part = TomlFile::with_text(whole.path(), kept.join("\n"));
    Settings::parse(&part).ok()
}
