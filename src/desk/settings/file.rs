//! Reading `flextoe.toml`, and writing one to start from.

use std::path::{Path, PathBuf};

use super::keys::Settings;
use crate::support::atomic;
use crate::support::error::{Error, Result};
use crate::support::toml_file::TomlFile;

impl Settings {
    /// The name of the settings file that [`load`](Self::load) looks for in the working folder.
    pub const FILE_NAME: &str = "flextoe.toml";

    /// Reads the settings as the command does: a file, with the `FLEXTOE_*` variables laid over it.
    ///
    /// Without a path, the file is `flextoe.toml` in the working folder, if there is one. Secrets
    /// come from the variables.
    ///
    /// # Errors
    /// The file or a variable cannot be read, or the file has a key that flextoe does not know.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let usual = Path::new(Self::FILE_NAME);
        let mut settings = match path {
            Some(path) => Self::from_path(path)?,
            None if usual.exists() => Self::from_path(usual)?,
            None => Self::default(),
        };

        settings.read_variables()?;
        Ok(settings)
    }

    /// Reads a settings file, and no variables. The paths in it are relative to the file.
    ///
    /// # Errors
    /// The file cannot be read, or has a key that flextoe does not know.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(&TomlFile::read(path.as_ref())?)
    }

    pub(crate) fn parse(file: &TomlFile) -> Result<Self> {
        let mut settings: Self = file.parse()?;
        settings
            .refuse_misplaced_keys()
            .map_err(|error| error.at(file.path().display()))?;

        for named in settings.paths_mut() {
            *named = file.resolve(named);
        }
        settings.path = Some(file.path().into());
        Ok(settings)
    }

    /// Writes a settings file that explains every key, and sets none.
    ///
    /// # Errors
    /// The file exists already, or cannot be written.
    ///
    /// # Example
    /// ```
    /// use flextoe::Settings;
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// let path = folder.path().join(Settings::FILE_NAME);
    ///
    /// Settings::write_template(&path)?;
    ///
    /// assert_eq!(Settings::from_path(&path)?.contracts, None);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn write_template(path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        // Unlike `exists`, this also sees a link that leads nowhere.
        if path.symlink_metadata().is_ok() {
            let error = Error::input(format!("{} exists already", path.display()));
            return Err(error.help("edit it, or move it away first"));
        }

        atomic::write(path, include_bytes!("flextoe.toml"))
    }

    /// The three kinds of table share their type of settings, but not all of its keys.
    fn refuse_misplaced_keys(&self) -> Result<()> {
        if !self.books.months.is_empty() || !self.readings.months.is_empty() {
            let error = Error::input("only e-invoices can be placed in a month");
            return Err(error.help("put those lines under [invoices.months]"));
        }
        if !self.readings.paths.is_empty() {
            let error = Error::input("[readings] takes no `file`");
            return Err(error.help("name the table to `flextoe meter import`"));
        }
        Ok(())
    }

    /// Every path that is set.
    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let mut paths = Vec::new();
        paths.extend(&mut self.contracts);
        paths.extend(&mut self.store);
        paths.extend(&mut self.out);
        paths.extend(&mut self.books.paths);
        paths.extend(&mut self.invoices.paths);
        paths.extend(&mut self.hub.archive);
        paths.extend(&mut self.hub.identity);
        paths.extend(&mut self.hub.known_hosts);
        #[cfg(feature = "meter")]
        paths.extend(&mut self.fluvius.certificate);
        #[cfg(feature = "meter")]
        paths.extend(&mut self.fluvius.private_key);
        paths
    }
}
