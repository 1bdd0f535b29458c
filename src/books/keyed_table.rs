//! The keys that the rows of the books or the invoices have.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use crate::market::{EnterpriseNumber, KeyColumn, Month};
use crate::notice::FilePath;
use crate::support::error::{Error, Result};
use crate::support::text::join;
use crate::table::read::TableFiles;
use crate::table::read::{KeyGroup, KeyGroups, RowKey};
use crate::table::{Names, TableOptions};

/// The keys of one or more tables of books or invoices, without their values.
#[derive(Default)]
pub(crate) struct KeyedTable {
    /// What messages call the tables: the paths that the user named.
    pub(crate) label: String,
    /// One key group for each distinct key. Rows refer to a key group by its position here.
    pub(crate) groups: Vec<KeyGroup>,
    /// The paths of the files that have a row of each month.
    files_by_month: BTreeMap<Month, BTreeSet<String>>,
    /// The parties that the user has given a name.
    names: Names,
}

impl KeyedTable {
    /// Collects the key groups of the `files` that were found under `named_paths`.
    ///
    /// It is an error if no file was found.
    pub(crate) fn new(
        named_paths: &[PathBuf],
        files: &TableFiles,
        groups: KeyGroups,
        options: &TableOptions,
    ) -> Result<Self> {
        let of_paths = named_paths.iter().map(|path| label_of(path));
        let of_frames = files.frames.iter().map(|frame| frame.name().to_owned());
        let label = join(of_paths.chain(of_frames), " + ");

        if files.paths.is_empty() && files.frames.is_empty() {
            return Err(Error::input(format!("there is no table in {label}"))
                .help("put CSV files or workbooks there"));
        }
        Ok(Self {
            label,
            groups: groups.list,
            files_by_month: BTreeMap::new(),
            names: options.names.clone(),
        })
    }

    /// Returns a copy in which only the key groups with these numbers have rows. It knows no files.
    pub(crate) fn with_only(&self, kept: &HashSet<usize>) -> Self {
        let mut groups = self.groups.clone();
        for (number, group) in groups.iter_mut().enumerate() {
            if !kept.contains(&number) {
                group.first = None;
            }
        }
        Self {
            label: self.label.clone(),
            groups,
            files_by_month: BTreeMap::new(),
            names: self.names.clone(),
        }
    }

    /// Records that a file has a row of a month.
    pub(crate) fn add_file(&mut self, month: Month, path: &str) {
        let files = self.files_by_month.entry(month).or_default();
        files.insert(path.into());
    }

    /// Returns the paths of the files that have a row of a month.
    pub(crate) fn files_of(&self, month: Month) -> impl Iterator<Item = &str> {
        let files = self.files_by_month.get(&month).into_iter().flatten();
        files.map(String::as_str)
    }

    /// Returns the label in the form that notices take.
    pub(crate) fn path(&self) -> FilePath {
        FilePath(self.label.clone())
    }

    /// Returns the key columns that any row fills. A table without rows counts as filling all.
    pub(crate) fn columns(&self) -> Vec<KeyColumn> {
        columns_or_all(self.groups.iter())
    }

    /// Returns what [`columns`](Self::columns) would if only these key groups had rows.
    pub(crate) fn columns_of(&self, groups: &HashSet<usize>) -> Vec<KeyColumn> {
        columns_or_all(groups.iter().map(|&number| &self.groups[number]))
    }

    /// Returns those of the columns `brp` and `fsp` that any row with an access point fills.
    pub(super) fn columns_beside_access_points(&self) -> Vec<KeyColumn> {
        let mut columns = vec![KeyColumn::Brp, KeyColumn::Fsp];
        columns.retain(|&column| {
            let mut keys = self.used_keys().map(|key| &key.series);
            keys.any(|key| key.access_point.is_some() && key.has(column))
        });
        columns
    }

    /// Returns the keys of the key groups that have a row with a value.
    pub(super) fn used_keys(&self) -> impl Iterator<Item = &RowKey> {
        self.groups
            .iter()
            .filter(|group| group.first.is_some())
            .map(|group| &group.key)
    }

    /// Whether the user has given a party a name, which shows that its number is meant as it is.
    pub(super) fn has_name_for(&self, party: EnterpriseNumber) -> bool {
        self.names.contains(party)
    }
}

fn columns_or_all<'a>(groups: impl Iterator<Item = &'a KeyGroup> + Clone) -> Vec<KeyColumn> {
    let used = groups.filter(|group| group.first.is_some());

    let mut columns = KeyColumn::ALL.to_vec();
    let has_rows = used.clone().next().is_some();
    if has_rows {
        columns.retain(|&column| used.clone().any(|group| group.key.series.has(column)));
    }
    columns
}

fn label_of(path: &Path) -> String {
    if path.as_os_str() == "-" {
        "<stdin>".into()
    } else {
        path.display().to_string()
    }
}
