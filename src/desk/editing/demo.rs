//! A desk with invented data, in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};

use super::editor::Editor;
use crate::archive::coverage::last_overdue_month;
use crate::desk::jobs::GenerateOptions;
use crate::desk::settings::Settings;
use crate::desk::setup::Desk;
use crate::market::calendar::today;
use crate::market::{FileType, Months};
use crate::support::atomic;
use crate::support::error::{Error, Result};

const FOLDER: &str = "flextoe-demo";
const MONTHS: i32 = 4;
const SETTINGS: &str = include_str!("demo.toml");
const CONTRACTS: &str = "\
# Invented terms. The first contract that matches a quarter-hour prices it.

[[contract]]
name = \"CSM\"
regime = \"CSM\"
fixed = 92.50

[[contract]]
name = \"Opt-Out\"
regime = \"Opt-Out\"
fixed = 78.00
billed = true
";

/// The invented desk beside a real one.
pub(crate) struct Demo {
    folder: PathBuf,
}

impl Demo {
    pub(crate) fn beside(settings_path: &Path) -> Self {
        Self {
            folder: settings_path.with_file_name(FOLDER),
        }
    }

    /// Returns the invented desk whose own settings these are.
    pub(crate) fn of(settings_path: &Path) -> Self {
        Self {
            folder: atomic::folder_of(settings_path).into(),
        }
    }

    pub(crate) fn settings_path(&self) -> PathBuf {
        self.folder.join(Settings::FILE_NAME)
    }

    /// Writes the files and the settings, unless they are there from an earlier trial.
    pub(crate) fn set_up(&self, real: &Settings) -> Result<()> {
        self.refuse_folder_among_inputs(real)?;

        if let Ok(text) = fs::read_to_string(self.settings_path()) {
            if text.lines().next() == SETTINGS.lines().next() {
                return Ok(());
            }
            let message = format!("{} holds another desk", self.folder.display());
            return Err(Error::input(message).help("give that folder another name"));
        }

        let last = last_overdue_month(today());
        let first = last.plus(1 - MONTHS);
        self.write_files(Months::between(first, last), 1)?;
        atomic::write(&self.folder.join("contracts.toml"), CONTRACTS.as_bytes())?;

        // The settings come last, since they show that the rest is whole.
        let settings = SETTINGS.replace("{since}", &first.to_string());
        atomic::write(&self.settings_path(), settings.as_bytes())
    }

    /// Plays the hub, which sends the latest month again with other volumes.
    pub(crate) fn revise(&self, editor: &Editor<'_>) -> Result<()> {
        let archived = editor.files.archived_files();
        let mut views = archived.iter().filter_map(|file| file.view);
        let Some(latest) = views.next() else {
            return Err(Error::input("there is no file to revise").help("add ToE files first"));
        };

        let revisions = 1 + views.filter(|&view| view == latest).count();
        let next = u32::try_from(revisions + 1).unwrap_or(u32::MAX);
        self.write_files(Months::between(latest.month, latest.month), next)
    }

    fn write_files(&self, months: Months, revision: u32) -> Result<()> {
        let options = GenerateOptions {
            file_types: vec![FileType::Toe02],
            suppliers: 1,
            revision,
            ..GenerateOptions::default()
        };
        let desk = Desk::new(Settings::default());
        desk.generate(self.folder.join("archive"), &[months], &options)?;
        Ok(())
    }

    /// Invented volumes and invoices must never count at the real desk.
    fn refuse_folder_among_inputs(&self, real: &Settings) -> Result<()> {
        let Ok(parent) = atomic::folder_of(&self.folder).canonicalize() else {
            return Ok(());
        };

        let inputs = real.hub.archive.iter().chain(&real.books.paths);
        for input in inputs.chain(&real.invoices.paths) {
            if input
                .canonicalize()
                .is_ok_and(|input| parent.starts_with(input))
            {
                let message = format!(
                    "invented data would lie among your own in {}",
                    input.display()
                );
                return Err(
                    Error::input(message).help("start flextoe in an empty folder to try it")
                );
            }
        }
        Ok(())
    }
}
