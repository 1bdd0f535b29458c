//! Putting a table to use, replacing one, and taking one out of use.
//!
//! No file of the user's is overwritten or deleted. One that no longer counts leaves the settings,
//! or moves to a hidden folder beside it, which no job searches.

use std::fs;
use std::path::{Path, PathBuf};

use toml_edit::Array;

use super::edited_toml::EditedToml;
use super::editor::Editor;
use super::shelf::{Mapping, Shelf, texts_at};
use super::toe_files::{have_same_content, staged_copy};
use crate::ledger::layout::names_in;
use crate::support::atomic;
use crate::support::error::{IoContext, Result};
use crate::table::read::ReadLog;

const REPLACED: &str = ".replaced";

/// What is to change about the tables of one shelf.
pub(crate) struct TableChange<'a> {
    pub(crate) shelf: &'a Shelf,
    /// A file to copy in, under its own name.
    pub(crate) added: Option<&'a Path>,
    /// A table in use that is to count no longer.
    pub(crate) removed: Option<&'a Path>,
    pub(crate) mapping: &'a Mapping,
}

/// What became of a [`TableChange`].
pub(crate) enum TableOutcome {
    Changed,
    /// The added file has the content of this table, which is in use. Nothing was changed.
    AlreadyInUse(PathBuf),
}

impl Editor<'_> {
    /// Makes the change, unless the tables could then no longer be read together.
    pub(crate) fn change_tables(&self, change: &TableChange<'_>) -> Result<TableOutcome> {
        let shelf = change.shelf;
        let mut file = self.files.file_with(shelf, change.mapping)?;

        let mut named = shelf.own_paths(&file);
        named.retain(|path| Some(path.as_path()) != change.removed);
        let mut tables = shelf.tables_in(&named)?;
        tables.retain(|table| Some(table.as_path()) != change.removed);

        if let Some(added) = change.added {
            for table in &tables {
                if have_same_content(added, table)? {
                    return Ok(TableOutcome::AlreadyInUse(table.clone()));
                }
            }
            tables.push(added.into());
        }

        // Taking a table out is how one gets rid of a table that cannot be read.
        if change.added.is_some() || !change.mapping.is_empty() {
            let reading = shelf.reading(&file)?;
            let desk = self.files.desk;
            desk.read_tables(&tables, &reading, &mut ReadLog::default())?;
        }

        self.move_files(change, &mut file, &tables)?;
        Ok(TableOutcome::Changed)
    }

    /// The new file takes its place last, so a failure never leaves it counting beside the old one.
    fn move_files(
        &self,
        change: &TableChange<'_>,
        file: &mut EditedToml,
        remaining: &[PathBuf],
    ) -> Result<()> {
        let shelf = change.shelf;
        let own_paths = shelf.own_paths(file);
        let is_named = |table: &&Path| own_paths.iter().any(|path| path == table);
        let to_put_away = change.removed.filter(|table| !is_named(table));

        // A job refuses a folder without tables, so such a folder leaves the list too.
        let mut dropped = Vec::from_iter(change.removed.map(PathBuf::from));
        if remaining.is_empty() {
            dropped.clone_from(&own_paths);
        }

        let mut new_folder = None;
        let mut staged = None;
        if let Some(added) = change.added {
            let folder = match own_paths.iter().find(|path| path.is_dir()) {
                Some(folder) => folder.clone(),
                None => {
                    let name = free_folder_name(shelf, file);
                    file.path().with_file_name(new_folder.insert(name))
                }
            };
            let name = added.file_name().unwrap_or_default();
            staged = Some(staged_copy(
                added,
                &free_path(&folder.join(name), to_put_away),
            )?);
        }

        if let Some(table) = to_put_away {
            atomic::wait_until_free(table)?;
        }
        edit_paths(shelf, file, &dropped, new_folder)?;
        match shelf {
            Shelf::Prices(_) => self.save_contracts(file)?,
            _ => self.save_settings(file)?,
        }

        if let Some(table) = to_put_away {
            put_away(table)?;
        }
        staged.map_or(Ok(()), |copy| copy.commit())
    }
}

/// Takes some paths off a shelf's list, and adds a folder. The others stay as they were written.
fn edit_paths(
    shelf: &Shelf,
    file: &mut EditedToml,
    dropped: &[PathBuf],
    new_folder: Option<String>,
) -> Result<()> {
    let list = shelf.list_of_paths();
    let written = texts_at(file, &list);

    let mut kept = Vec::new();
    for (text, path) in written.iter().zip(shelf.paths(file)) {
        if !dropped.contains(&path) {
            kept.push(text.clone());
        }
    }
    kept.extend(new_folder);
    if kept == written {
        return Ok(());
    }

    match (shelf, kept.as_slice()) {
        (Shelf::Books | Shelf::Invoices, []) => file.remove(&list),
        (Shelf::Books | Shelf::Invoices, [only]) => file.set(&list, only)?,
        _ => file.set(&list, Array::from_iter(kept))?,
    }
    Ok(())
}

/// A folder that the user has filled with other things must not start to count.
fn free_folder_name(shelf: &Shelf, file: &EditedToml) -> String {
    let is_taken = |name: &str| {
        let path = file.path().with_file_name(name);
        path.is_file() || names_in(&path).iter().any(|name| !name.starts_with('.'))
    };

    let mut name = shelf.usual_folder();
    let mut attempt = 1;
    while is_taken(&name) {
        attempt += 1;
        name = format!("{}-{attempt}", shelf.usual_folder());
    }
    name
}

/// Returns `wanted`, or else that with a number in its name. A file that is `leaving` makes room.
fn free_path(wanted: &Path, leaving: Option<&Path>) -> PathBuf {
    let stem = wanted.file_stem().unwrap_or_default().to_string_lossy();
    let extension = wanted.extension().unwrap_or_default().to_string_lossy();

    let mut path = wanted.to_path_buf();
    let mut attempt = 1;
    while path.symlink_metadata().is_ok() && Some(path.as_path()) != leaving {
        attempt += 1;
        path.set_file_name(format!("{stem} ({attempt}).{extension}"));
    }
    path
}

fn put_away(table: &Path) -> Result<()> {
    let folder = table.with_file_name(REPLACED);
    fs::create_dir_all(&folder).or_cannot("create", folder.display())?;

    let target = free_path(&folder.join(table.file_name().unwrap_or_default()), None);
    fs::rename(table, target).or_cannot("move", table.display())
}
