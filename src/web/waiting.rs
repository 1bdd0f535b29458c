//! Tables that were uploaded, and wait until the user has seen how they are read.
//!
//! Each lies in a folder of its own under a hidden one beside the settings, where no job reads it.

use std::fs;
use std::path::{Path, PathBuf};

use super::random::random_name;
use super::visit::with_query;
use crate::desk::editing::DeskFiles;
use crate::ledger::layout::names_in;
use crate::support::error::{IoContext, Result};
use crate::table::TableKind;

const FOLDER: &str = ".flextoe-waiting";

pub(super) struct WaitingTable {
    /// The name of its own folder, which starts with its kind.
    pub(super) id: String,
    pub(super) kind: TableKind,
    pub(super) name: String,
    pub(super) folder: PathBuf,
}

impl WaitingTable {
    /// Moves an upload among those that wait.
    pub(super) fn add(files: DeskFiles<'_>, kind: TableKind, upload: &Path) -> Result<Self> {
        let id = format!("{kind}-{}", &random_name()?[..12]);
        let name = upload.file_name().unwrap_or_default().to_string_lossy();
        let table = Self {
            folder: files.beside_settings(FOLDER).join(&id),
            name: name.into(),
            id,
            kind,
        };

        fs::create_dir_all(&table.folder).or_cannot("create", table.folder.display())?;
        fs::rename(upload, table.path()).or_cannot("write", table.path().display())?;
        Ok(table)
    }

    /// Lists the tables that wait, by their names.
    pub(super) fn all(files: DeskFiles<'_>) -> Vec<Self> {
        let parent = files.beside_settings(FOLDER);

        let mut tables = Vec::new();
        for id in names_in(&parent) {
            let folder = parent.join(&id);
            if let Some((kind, _)) = id.split_once('-')
                && let Ok(kind) = kind.parse()
                && let Some(name) = names_in(&folder).pop_first()
            {
                tables.push(Self {
                    id,
                    kind,
                    name,
                    folder,
                });
            }
        }
        tables.sort_by(|a, b| a.name.cmp(&b.name));
        tables
    }

    pub(super) fn path(&self) -> PathBuf {
        self.folder.join(&self.name)
    }

    /// Returns where in the site it is shown. For prices, `index` may propose their index.
    pub(super) fn path_of_page(&self, index: &str) -> String {
        let mut values = vec![("waiting", self.id.as_str())];
        if self.kind == TableKind::Prices && !index.is_empty() {
            values.push(("index", index));
        }
        with_query("/files/table", values)
    }

    pub(super) fn remove(&self) -> Result<()> {
        fs::remove_dir_all(&self.folder).or_cannot("remove", self.folder.display())?;

        // This fails, as it should, while other tables wait.
        let _ = self.folder.parent().map(fs::remove_dir);
        Ok(())
    }
}
