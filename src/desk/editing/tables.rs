//! Putting a table to use, replacing one, and taking one out of use.
//!
//! No file of the user's is overwritten or deleted. One that no longer counts leaves the settings,
//! or moves to a hidden folder beside it, which no job searches.

use std::fs;
use std::path::{Path, PathBuf};

use super::edited_toml::EditedToml;
use super::editor::Editor;
use super::shelf::{Mapping, NO_INVOICES, Shelf, texts_at};
use super::toe_files::{have_same_content, staged_copy};
use crate::desk::jobs::TableReading;
use crate::ledger::layout::names_in;
use crate::support::atomic;
use crate::support::error::{IoContext, Result};
use crate::support::hash::Fingerprint;
use crate::support::text::join;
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
    /// The table that the mapping is for. Any other must still be read as it was.
    pub(crate) mapped: &'a Path,
}

/// What became of a [`TableChange`].
pub(crate) enum TableOutcome {
    Changed,
    /// The added file has the content of this table, which is in use. Nothing was changed.
    AlreadyInUse(PathBuf),
    /// The mapping would give this table other values. Nothing was changed.
    WouldChange(PathBuf),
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
        let placeholder = tables
            .extract_if(.., |table| table.ends_with(NO_INVOICES))
            .next();

        if let Some(other) = self.read_otherwise(&tables, change)? {
            return Ok(TableOutcome::WouldChange(other));
        }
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

        match (placeholder, tables.is_empty()) {
            (None, true) if *shelf == Shelf::Invoices => {
                self.replace_by_no_invoices(change, &mut file)?;
            }
            (None, _) => self.move_files(change, &mut file, &tables)?,
            (Some(placeholder), true) => self.move_files(change, &mut file, &[placeholder])?,
            (Some(placeholder), false) => {
                self.move_files(change, &mut file, &tables)?;
                fs::remove_file(&placeholder).or_cannot("remove", placeholder.display())?;
            }
        }
        Ok(TableOutcome::Changed)
    }

    /// A run that is given no invoices keeps those that it last saw. So it is given an empty table.
    fn replace_by_no_invoices(
        &self,
        change: &TableChange<'_>,
        file: &mut EditedToml,
    ) -> Result<()> {
        let folder = tempfile::tempdir().or_cannot("create", "a temporary folder")?;
        let table = folder.path().join(NO_INVOICES);
        atomic::write(&table, b"month,amount_eur\n")?;

        let change = TableChange {
            added: Some(&table),
            ..*change
        };
        self.move_files(&change, file, std::slice::from_ref(&table))
    }

    /// Returns a table that can be read now, and that would give other values under the mapping.
    fn read_otherwise(
        &self,
        tables: &[PathBuf],
        change: &TableChange<'_>,
    ) -> Result<Option<PathBuf>> {
        if change.mapping.is_empty() {
            return Ok(None);
        }

        let shelf = change.shelf;
        let now = shelf.reading(&self.files.file_with(shelf, &Mapping::default())?)?;
        let then = shelf.reading(&self.files.file_with(shelf, change.mapping)?)?;
        for table in tables.iter().filter(|table| *table != change.mapped) {
            if let Some(values) = self.digest_of_values(table, &now)?
                && self.digest_of_values(table, &then)? != Some(values)
            {
                return Ok(Some(table.clone()));
            }
        }
        Ok(None)
    }

    /// Returns `None` for a table that is refused.
    fn digest_of_values(&self, table: &Path, reading: &TableReading) -> Result<Option<String>> {
        let inspection = self.files.desk.inspect_as(table, reading).value;
        let (Some(rows), None) = (inspection.rows, inspection.refusal) else {
            return Ok(None);
        };

        let mut digest = Fingerprint::default();
        rows.for_each(|row| {
            digest.add_bytes(join(row.values(), "\t").as_bytes());
            Ok(())
        })?;
        Ok(Some(digest.text()))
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

    let is_list = file.get(&list).is_some_and(|item| item.is_array());
    match (shelf, kept.as_slice()) {
        (Shelf::Books | Shelf::Invoices, []) if !is_list => file.remove(&list),
        (Shelf::Books | Shelf::Invoices, [only]) if !is_list => file.set(&list, only)?,
        _ => file.set_list(&list, &kept)?,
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
