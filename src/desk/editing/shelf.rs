//! Where each kind of table is kept, and how the tables there are read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml_edit::{Array, Item};

use super::edited_toml::EditedToml;
use super::editor::DeskFiles;
use super::toml_path::TomlPath;
use crate::desk::jobs::{TableInspection, TableReading};
use crate::desk::result::JobResult;
use crate::desk::settings::Settings;
use crate::settle::index::{self, IndexTerms};
use crate::settle::reader::ContractsFile;
use crate::support::error::Result;
use crate::support::text::fold;
use crate::table::read::{TableFiles, is_own_column};
use crate::table::{DecimalMark, TableKind, TableOptions};

/// The name of the table without rows that takes the place of the last invoices.
pub(super) const NO_INVOICES: &str = "flextoe-no-invoices.csv";

/// Some tables that are read together, and in the same way.
#[derive(Clone, PartialEq)]
pub(crate) enum Shelf {
    Books,
    Invoices,
    /// The prices of the index with this name, which need not exist yet.
    Prices(String),
}

/// What the user says about a table's columns, beyond what the settings have.
#[derive(Default)]
pub(crate) struct Mapping {
    pub(crate) columns: Vec<MappedHeading>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    /// For a download with several prices: the header of the one that counts.
    pub(crate) price_column: Option<String>,
}

pub(crate) struct MappedHeading {
    pub(crate) heading: String,
    /// flextoe's name for the column, [`Mapping::IGNORED`], or nothing to go by the heading.
    pub(crate) holds: String,
}

impl Mapping {
    /// This stands for a column that does not matter.
    pub(crate) const IGNORED: &str = "ignore";

    pub(crate) fn add(&mut self, heading: &str, holds: &str) {
        self.columns.push(MappedHeading {
            heading: heading.into(),
            holds: holds.into(),
        });
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.columns.is_empty() && self.decimal_mark.is_none() && self.price_column.is_none()
    }
}

impl Shelf {
    pub(crate) fn kind(&self) -> TableKind {
        match self {
            Self::Books => TableKind::Books,
            Self::Invoices => TableKind::Invoices,
            Self::Prices(_) => TableKind::Prices,
        }
    }

    /// Returns the name of the index, which is empty for books and invoices.
    pub(crate) fn index(&self) -> &str {
        match self {
            Self::Prices(index) => index,
            _ => "",
        }
    }

    fn section(&self) -> TomlPath {
        match self {
            Self::Prices(index) => TomlPath::new("index").key(index),
            _ => TomlPath::new(self.kind().name()),
        }
    }

    /// Returns where its files and folders are named.
    pub(super) fn list_of_paths(&self) -> TomlPath {
        match self {
            Self::Prices(_) => self.section().key("files"),
            _ => self.section().key("file"),
        }
    }

    /// Lists the tables among some files and folders, as a job finds them.
    pub(crate) fn tables_in(&self, paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let other_extensions = match self {
            Self::Books => &[],
            Self::Invoices => ["xml"].as_slice(),
            Self::Prices(_) => index::OTHER_EXTENSIONS,
        };
        Ok(TableFiles::find(paths, other_extensions)?.paths)
    }

    /// Writes a mapping into the file, in place of what that said about the same headings.
    fn map(&self, file: &mut EditedToml, mapping: &Mapping) -> Result<()> {
        let section = self.section();
        let columns = section.key("columns");
        let old_ignored = texts_at(file, &section.key("ignore"));
        let mut ignored = old_ignored.clone();

        for column in &mapping.columns {
            let heading = column.heading.as_str();
            ignored.retain(|other| other != heading);
            for (key, pair) in self.mapped_columns(file) {
                if pair.heading == heading {
                    file.remove(&columns.key(&key));
                }
            }
        }

        for MappedHeading { heading, holds } in &mapping.columns {
            if holds == Mapping::IGNORED {
                ignored.push(heading.clone());
            } else if file.get(&columns.key(holds)).is_some() {
                // Another table has another heading for this. A pair may stand in either order.
                file.set(&columns.key(heading), holds)?;
            } else if !holds.is_empty() {
                file.set(&columns.key(holds), heading)?;
            }
        }

        if ignored != old_ignored {
            file.set_list(&section.key("ignore"), &ignored)?;
        }
        if let Some(mark) = mapping.decimal_mark {
            file.set(&section.key("decimal_mark"), mark.name())?;
        }
        if let Some(heading) = &mapping.price_column {
            file.set(&section.key("column"), heading)?;
        }
        Ok(())
    }

    /// Returns how the tables would be read if `file` were saved.
    pub(super) fn reading(&self, file: &EditedToml) -> Result<TableReading> {
        let mut reading = TableReading {
            kind: self.kind(),
            options: TableOptions::default(),
            price_column: None,
            goes_on_without_month: true,
        };

        if let Self::Prices(name) = self {
            if let Some(index) = index_in(file, name)? {
                reading.options = index.options.table;
                reading.price_column = index.options.column;
            }
            return Ok(reading);
        }

        let settings = Settings::parse(&file.as_saved())?;
        reading.options = match self {
            Self::Books => settings.table_options(&settings.books),
            _ => settings.table_options(&settings.invoices),
        };
        Ok(reading)
    }

    /// Returns the files and folders that `file` names, resolved, in its order.
    pub(super) fn paths(&self, file: &EditedToml) -> Vec<PathBuf> {
        let saved = file.as_saved();
        let written = texts_at(file, &self.list_of_paths()).into_iter();
        written.map(|path| saved.resolve(path.as_ref())).collect()
    }

    /// Returns the files and folders that are the user's own. A price service keeps its folder.
    pub(super) fn own_paths(&self, file: &EditedToml) -> Vec<PathBuf> {
        let mut paths = self.paths(file);
        if file.get(&self.section().key("source")).is_some() && !paths.is_empty() {
            paths.remove(0);
        }
        paths
    }

    /// Returns what the settings say that the column with this heading holds, if anything.
    pub(crate) fn mapped(&self, file: &EditedToml, heading: &str) -> Option<String> {
        let section = self.section();
        let mut ignored = texts_at(file, &section.key("ignore")).into_iter();
        if ignored.any(|other| other == heading) {
            return Some(Mapping::IGNORED.into());
        }

        let mut pairs = self.mapped_columns(file).into_values();
        Some(pairs.find(|pair| pair.heading == heading)?.holds)
    }

    /// Returns the pairs under `columns`, by their keys. Each may stand in either order.
    fn mapped_columns(&self, file: &EditedToml) -> BTreeMap<String, MappedHeading> {
        let columns = self.section().key("columns");

        let mut pairs = BTreeMap::new();
        for key in file.keys(&columns) {
            let value = texts_at(file, &columns.key(&key)).concat();
            let pair = if is_own_column(&key) {
                MappedHeading {
                    heading: value,
                    holds: key.clone(),
                }
            } else {
                MappedHeading {
                    heading: key.clone(),
                    holds: value,
                }
            };
            pairs.insert(key, pair);
        }
        pairs
    }

    /// Returns the name of a folder for these tables, beside the file that names them.
    pub(super) fn usual_folder(&self) -> String {
        match self {
            Self::Prices(index) => format!("prices-{}", fold(index)),
            _ => self.kind().name().into(),
        }
    }
}

impl DeskFiles<'_> {
    /// Lists the books, the invoices and each index.
    pub(crate) fn shelves(self) -> Result<Vec<Shelf>> {
        let mut shelves = vec![Shelf::Books, Shelf::Invoices];
        let indexes = self.contracts_file()?.keys(&TomlPath::new("index"));
        shelves.extend(indexes.into_iter().map(Shelf::Prices));
        Ok(shelves)
    }

    /// Lists the user's own tables on a shelf. One that is named but absent is listed too.
    pub(crate) fn tables_on(self, shelf: &Shelf) -> Result<Vec<PathBuf>> {
        let mut tables = shelf.tables_in(&shelf.own_paths(&self.file_of(shelf)?))?;
        tables.retain(|table| !table.ends_with(NO_INVOICES));
        Ok(tables)
    }

    /// Opens the file that says where a shelf's tables are, and how to read them.
    pub(crate) fn file_of(self, shelf: &Shelf) -> Result<EditedToml> {
        match shelf {
            Shelf::Prices(_) => self.contracts_file(),
            _ => self.settings_file(),
        }
    }

    /// Opens that file, with a mapping laid over it that is not saved.
    pub(super) fn file_with(self, shelf: &Shelf, mapping: &Mapping) -> Result<EditedToml> {
        let mut file = self.file_of(shelf)?;
        if matches!(shelf, Shelf::Prices(_)) && file.get(&shelf.list_of_paths()).is_none() {
            file.set(&shelf.list_of_paths(), Array::new())?;
        }
        shelf.map(&mut file, mapping)?;
        Ok(file)
    }

    /// Shows how a table would be read on a shelf, under a mapping that is not saved.
    pub(crate) fn inspect(
        self,
        table: &Path,
        shelf: &Shelf,
        mapping: &Mapping,
    ) -> Result<JobResult<TableInspection>> {
        let reading = shelf.reading(&self.file_with(shelf, mapping)?)?;
        Ok(self.desk.inspect_as(table, &reading))
    }
}

fn index_in(file: &EditedToml, name: &str) -> Result<Option<IndexTerms>> {
    let mut indexes = ContractsFile::parse(&file.as_saved())?.indexes.into_iter();
    Ok(indexes.find(|index| index.name == name))
}

/// Returns a text, or the texts in a list.
pub(super) fn texts_at(file: &EditedToml, path: &TomlPath) -> Vec<String> {
    let item = file.get(path);
    if let Some(list) = item.and_then(Item::as_array) {
        let texts = list.iter().filter_map(|value| value.as_str());
        return texts.map(String::from).collect();
    }
    Vec::from_iter(item.and_then(Item::as_str).map(String::from))
}
