//! Where a desk's own files are, and saving them without getting in the way of a run.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::edited_toml::EditedToml;
use super::toml_path::TomlPath;
use crate::close;
use crate::desk::settings::Settings;
use crate::desk::setup::Desk;
use crate::market::Month;
use crate::settle::reader::ContractsFile;
use crate::support::error::Result;

// These are the names that a desk gets where its settings give none.
const USUAL_RESULTS: &str = "results";
const USUAL_CONTRACTS: &str = "contracts.toml";

/// A desk with the path of its settings, which need not exist yet. This only reads.
#[derive(Clone, Copy)]
pub(crate) struct DeskFiles<'a> {
    pub(crate) desk: &'a Desk,
    pub(crate) settings_path: &'a Path,
}

/// Changes a desk's files. No run works in its results folder for as long as this lives.
pub(crate) struct Editor<'a> {
    pub(crate) files: DeskFiles<'a>,
    _lock: Option<File>,
}

impl<'a> DeskFiles<'a> {
    pub(crate) fn settings_file(self) -> Result<EditedToml> {
        EditedToml::open(self.settings_path)
    }

    pub(crate) fn contracts_file(self) -> Result<EditedToml> {
        EditedToml::open(&self.contracts_path())
    }

    /// Reads the contracts that the settings name, without their prices.
    pub(crate) fn contracts(self) -> Result<Option<ContractsFile>> {
        let path = self.desk.settings.contracts.as_deref();
        path.map(ContractsFile::read).transpose()
    }

    fn contracts_path(self) -> PathBuf {
        let named = self.desk.settings.contracts.clone();
        named.unwrap_or_else(|| self.beside_settings(USUAL_CONTRACTS))
    }

    pub(crate) fn beside_settings(self, name: &str) -> PathBuf {
        self.settings_path.with_file_name(name)
    }

    /// Waits for a run that is at work, and fails if that takes too long.
    pub(crate) fn editor(self) -> Result<Editor<'a>> {
        let out = self.desk.settings.out.as_deref();
        let lock = out.filter(|out| out.is_dir()).map(close::lock);
        Ok(Editor {
            files: self,
            _lock: lock.transpose()?,
        })
    }
}

impl Editor<'_> {
    /// Saves the settings, unless the commands would refuse them.
    pub(crate) fn save_settings(&self, file: &EditedToml) -> Result<()> {
        Settings::parse(&file.as_saved())?;
        file.save()
    }

    /// Saves the contracts, unless the commands would refuse them, and names them in the settings.
    pub(crate) fn save_contracts(&self, file: &EditedToml) -> Result<()> {
        ContractsFile::parse(&file.as_saved())?;
        file.save()?;

        if self.files.desk.settings.contracts.is_none() {
            self.set(&TomlPath::new("contracts"), USUAL_CONTRACTS)?;
        }
        Ok(())
    }

    /// Names a results folder in the settings if they have none, so that the commands use it too.
    pub(crate) fn name_results_folder(&self) -> Result<()> {
        if self.files.desk.settings.out.is_some() {
            return Ok(());
        }
        self.set(&TomlPath::new("out"), USUAL_RESULTS)
    }

    /// Gives the month of the e-invoice with this key.
    pub(crate) fn place_invoice(&self, key: &str, month: Month) -> Result<()> {
        self.set(&placement(key), &month.to_string())
    }

    /// Takes back [`place_invoice`](Self::place_invoice).
    pub(crate) fn unplace_invoice(&self, key: &str) -> Result<()> {
        let mut file = self.files.settings_file()?;
        file.remove(&placement(key));
        self.save_settings(&file)
    }

    pub(super) fn set(&self, path: &TomlPath, text: &str) -> Result<()> {
        let mut file = self.files.settings_file()?;
        file.set(path, text)?;
        self.save_settings(&file)
    }
}

fn placement(key: &str) -> TomlPath {
    TomlPath::new("invoices").key("months").key(key)
}
