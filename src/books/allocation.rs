//! Which of the hub's files each row of the books or the invoices is about.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

use crate::archive::Dataset;
use crate::market::{EnterpriseNumber, FileType, KeyColumn, Regime, SeriesKey, View};
use crate::notice::FilePath;
use crate::support::error::{Error, Result};
use crate::support::text::{join, quote};
use crate::table::read::file::TableFiles;
use crate::table::read::keys::{Account, Accounts, RowKey};
use crate::table::{Names, TableOptions};

/// The keys of the books or the invoices.
#[derive(Default)]
pub(crate) struct KeyedTable {
    pub(crate) label: String,
    pub(crate) accounts: Vec<Account>,
    /// The parties that the user has named, whose numbers are therefore meant.
    names: Names,
}

impl KeyedTable {
    pub(crate) fn new(
        named: &[PathBuf],
        files: &TableFiles,
        accounts: Accounts,
        options: &TableOptions,
    ) -> Result<Self> {
        let label = join(
            named.iter().map(|path| {
                if path.as_os_str() == "-" {
                    "<stdin>".into()
                } else {
                    path.display().to_string()
                }
            }),
            " + ",
        );
        if files.paths.is_empty() {
            return Err(Error::input(format!("there is no table in {label}"))
                .help("put CSV files or workbooks there"));
        }
        Ok(Self {
            label,
            accounts: accounts.list,
            names: options.names.clone(),
        })
    }

    /// The same table, as if only these accounts had rows.
    pub(crate) fn with_only(&self, kept: &HashSet<usize>) -> Self {
        let mut accounts = self.accounts.clone();
        for (_, account) in accounts
            .iter_mut()
            .enumerate()
            .filter(|(number, _)| !kept.contains(number))
        {
            account.first = None;
        }
        Self {
            label: self.label.clone(),
            accounts,
            names: self.names.clone(),
        }
    }

    pub(crate) fn path(&self) -> FilePath {
        FilePath(self.label.clone())
    }

    fn used(&self) -> impl Iterator<Item = &RowKey> {
        self.accounts
            .iter()
            .filter(|account| account.first.is_some())
            .map(|account| &account.key)
    }

    /// The key columns that any row fills.
    pub(crate) fn columns(&self) -> Vec<KeyColumn> {
        let in_use = |column: &KeyColumn| {
            self.used().next().is_none() || self.used().any(|key| key.series.has(*column))
        };
        KeyColumn::ALL.iter().copied().filter(in_use).collect()
    }
}

/// The `file_type` and `receiver` of a row, which flextoe's own output has.
type Tag = (Option<FileType>, Option<EnterpriseNumber>);

/// Where a row belongs.
pub(crate) enum Destination {
    /// With this file, under this key.
    File(usize, SeriesKey),
    /// Its file was not given. It has its key, if no other row can show the same energy.
    NoFile(Option<SeriesKey>),
    FilteredOut,
}

struct File {
    view: View,
    /// The columns that both the rows and the file have.
    shared: Vec<KeyColumn>,
    /// Its groups, where there are other files to tell it from.
    keys: HashSet<SeriesKey>,
}

/// The files of one month, at the grouping of the rows.
pub(crate) struct Allocation<'a> {
    dataset: &'a Dataset,
    table: &'a KeyedTable,
    columns: Vec<KeyColumn>,
    /// The role of the parties for which the table gives none.
    role: KeyColumn,
    files: Vec<File>,
    tags: BTreeSet<Tag>,
    /// The export of a counterparty's file is a table like any other.
    ignore_tags: bool,
}

fn tag_fits((file_type, receiver): Tag, view: View) -> bool {
    file_type.is_none_or(|it| it == view.file_type) && receiver.is_none_or(|it| it == view.receiver)
}

fn is_toe03(view: View) -> bool {
    view.file_type == FileType::Toe03
}

/// The role in which the files have most of these parties. A tie goes to the usual counterparty.
fn role_of(parties: &HashSet<EnterpriseNumber>, dataset: &Dataset) -> Result<KeyColumn> {
    let mut roles =
        [KeyColumn::Brp, KeyColumn::Supplier, KeyColumn::Fsp].map(|role| (role, HashSet::new()));
    if dataset
        .revisions()
        .iter()
        .all(|revision| revision.view().file_type == FileType::Toe01)
    {
        roles.swap(1, 2);
    }
    for revision in dataset
        .revisions()
        .iter()
        .take(if parties.is_empty() { 0 } else { usize::MAX })
    {
        for entry in revision.all_entries()? {
            roles.iter_mut().for_each(|(role, found)| {
                found.extend(
                    entry
                        .key
                        .party(*role)
                        .filter(|party| parties.contains(party)),
                )
            });
        }
    }
    Ok(roles
        .iter()
        .max_by_key(|(_, found)| found.len())
        .map_or(KeyColumn::Fsp, |(role, _)| *role))
}

impl<'a> Allocation<'a> {
    pub(crate) fn new(dataset: &'a Dataset, table: &'a KeyedTable) -> Result<Self> {
        let mut tags = BTreeSet::new();
        table
            .used()
            .for_each(|key| _ = tags.insert((key.file_type, key.receiver)));
        let is_foreign = |&tag: &Tag| {
            !dataset
                .revisions()
                .iter()
                .any(|revision| tag_fits(tag, revision.view()))
        };
        let ignore_tags = tags.len() == 1 && tags.iter().all(is_foreign);
        let parties: HashSet<EnterpriseNumber> = table.used().filter_map(|key| key.party).collect();
        let (role, mut columns) = (role_of(&parties, dataset)?, table.columns());
        if !parties.is_empty() && !columns.contains(&role) {
            columns.push(role);
        }
        Ok(Self {
            dataset,
            table,
            columns,
            role,
            files: Vec::new(),
            tags,
            ignore_tags,
        })
    }

    fn shared(&self, view: View) -> Vec<KeyColumn> {
        self.columns
            .iter()
            .copied()
            .filter(|&column| view.file_type.has(column))
            .collect()
    }

    /// The columns to group a file by. Its receiver is always known.
    pub(crate) fn grouping(&self, view: View) -> Vec<KeyColumn> {
        [self.shared(view), vec![view.file_type.receiver_role()]].concat()
    }

    /// Sets the files and their groups. Files of several types or receivers must never be added up.
    pub(crate) fn set_files<'k>(
        &mut self,
        files: Vec<(View, impl Iterator<Item = &'k SeriesKey>)>,
    ) -> Result<()> {
        let most = if files.len() > 1 { usize::MAX } else { 0 };
        self.files = files
            .into_iter()
            .map(|(view, keys)| File {
                view,
                shared: self.shared(view),
                keys: keys.take(most).cloned().collect(),
            })
            .collect();
        for &tag in &self.tags {
            let mut owners: HashMap<SeriesKey, View> = HashMap::new();
            for File { view, shared, keys } in self
                .files
                .iter()
                .filter(|file| self.tag_fits(tag, file.view) && self.is_addressed(file.view))
            {
                if let Some(other) = keys
                    .iter()
                    .filter_map(|key| owners.insert(key.only(shared), *view))
                    .min()
                {
                    return Err(Error::input(format!(
                        "{} does not tell {other} from {view}",
                        self.table.label
                    ))
                    .help("choose one with a filter: --type, and --receiver, --supplier, --brp or --fsp"));
                }
            }
        }
        Ok(())
    }

    fn tag_fits(&self, tag: Tag, view: View) -> bool {
        self.ignore_tags || tag_fits(tag, view)
    }

    fn series(&self, key: &RowKey) -> SeriesKey {
        let mut series = key.series.clone();
        if let (Some(party), false) = (key.party, series.has(self.role)) {
            series.set_party(self.role, party);
        }
        series
    }

    /// Whether a row is about pass-through volumes per access point, if its cells tell.
    fn is_individual(&self, key: &SeriesKey) -> Option<bool> {
        match key.regime {
            Some(Regime::PassThrough) => Some(true),
            Some(Regime::Csm | Regime::OptOut) => Some(false),
            _ if self.columns.contains(&KeyColumn::AccessPoint) => Some(key.access_point.is_some()),
            _ => (key.brp.is_some() || key.fsp.is_some()).then_some(false),
        }
    }

    fn fits(&self, key: &RowKey, view: View) -> bool {
        let one_kind = self
            .files
            .iter()
            .all(|other| is_toe03(other.view) == is_toe03(view));
        self.tag_fits((key.file_type, key.receiver), view)
            && (one_kind
                || self
                    .is_individual(&self.series(key))
                    .is_none_or(|it| it == is_toe03(view)))
    }

    /// Whether any row, of any month, is about files like this one.
    pub(crate) fn is_addressed(&self, view: View) -> bool {
        self.tags.is_empty() || self.table.used().any(|key| self.fits(key, view))
    }

    /// Why a key cell does not show whose row it is.
    fn doubt(&self, key: &SeriesKey, column: KeyColumn) -> Result<Option<Error>> {
        let Some(text) = key.text(column) else {
            let cannot_have_it = match column {
                KeyColumn::Brp | KeyColumn::Fsp => {
                    key.regime == Some(Regime::PassThrough)
                        || (key.access_point.is_some()
                            && key.regime.is_none()
                            && !self.table.used().any(|key| {
                                key.series.access_point.is_some() && key.series.has(column)
                            }))
                }
                KeyColumn::AccessPoint => {
                    key.brp.is_some()
                        || key.fsp.is_some()
                        || self.is_individual(key) == Some(false) && key.regime.is_some()
                }
                _ => false,
            };
            return Ok((!cannot_have_it).then(|| empty_cell(column)));
        };
        let is_named = key
            .party(column)
            .is_some_and(|party| self.table.names.contains(party));
        let problem = match column {
            KeyColumn::Regime if matches!(key.regime, Some(Regime::Other(_))) => {
                "is not CSM, Opt-Out or Pass-Through"
            }
            _ if key.fails_check_digit(column) && !is_named => "fails its check digit",
            _ => return Ok(None),
        };
        let error = Error::input(format!(
            "{} {problem}, and no file has it, so the row may be anyone's",
            quote(&text)
        ))
        .help("correct the cell");
        Ok((!self.dataset.has_series_with(&key.only(&[column]))?).then_some(error))
    }

    /// A row is dropped only if one of these columns clearly says that it is someone else's.
    fn check_foreign(
        &self,
        account: &Account,
        key: &SeriesKey,
        columns: &[KeyColumn],
    ) -> Result<()> {
        let doubts: Option<Vec<Error>> = columns
            .iter()
            .map(|&column| self.doubt(key, column))
            .collect::<Result<_>>()?;
        doubts
            .and_then(|doubts| doubts.into_iter().next())
            .map_or(Ok(()), |doubt| Err(doubt.at(account.place())))
    }

    pub(crate) fn destination(&self, account: &Account) -> Result<Destination> {
        let own = self.series(&account.key);
        let outside: Vec<KeyColumn> = self
            .columns
            .iter()
            .copied()
            .filter(|&column| !self.dataset.filter.keeps_part(&own, column))
            .collect();
        if !outside.is_empty() {
            return self
                .check_foreign(account, &own, &outside)
                .map(|()| Destination::FilteredOut);
        }
        let (mut fallback, mut empty, mut other_receivers) = (None, None, Vec::new());
        for (number, File { view, shared, keys }) in self
            .files
            .iter()
            .enumerate()
            .filter(|(_, file)| self.fits(&account.key, file.view))
        {
            let (role, mut key) = (view.file_type.receiver_role(), own.only(shared));
            if key.party(role).is_some_and(|party| party != view.receiver) {
                other_receivers.push(role);
                continue;
            }
            key.set_party(role, view.receiver);
            match shared.iter().copied().find(|&column| !own.has(column)) {
                None if keys.is_empty() && self.files.len() == 1 || keys.contains(&key) => {
                    return Ok(Destination::File(number, key));
                }
                None => fallback = fallback.or(Some(Destination::File(number, key))),
                Some(_)
                    if own.regime.is_some()
                        && self.is_individual(&own) == Some(!is_toe03(*view)) => {}
                column => empty = empty.or(column),
            }
        }
        match (fallback, empty) {
            (Some(destination), _) => Ok(destination),
            (None, Some(column)) => Err(empty_cell(column).at(account.place())),
            (None, None) => {
                self.check_foreign(account, &own, &other_receivers)?;
                let is_alone = self.ignore_tags
                    || (account.key.file_type, account.key.receiver) == (None, None);
                Ok(Destination::NoFile(is_alone.then_some(own)))
            }
        }
    }
}

fn empty_cell(column: KeyColumn) -> Error {
    Error::input(format!(
        "the cell of {column} is empty, while other rows fill it"
    ))
    .help("fill the column in every row, or remove it")
}
