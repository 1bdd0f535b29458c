//! The key columns of books and invoices, and which of the hub's files each of their rows is about.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::archive::Dataset;
use crate::market::{EnterpriseNumber, FileType, KeyColumn, Regime, SeriesKey, View};
use crate::support::error::{Error, Result};
use crate::table::read::header::Wanted;
use crate::table::read::row::Row;

/// The `file_type` and `receiver` of a row, which flextoe's own output has.
type Tag = (Option<FileType>, Option<EnterpriseNumber>);
const TAG_COLUMNS: [&str; 2] = ["file_type", "receiver"];
const KEY_CELLS: usize = KeyColumn::ALL.len() + TAG_COLUMNS.len();

/// The rows that share all their key cells.
pub(crate) struct Account {
    tag: Tag,
    pub(crate) key: SeriesKey,
    /// The place of the first row with a value.
    pub(crate) first: Option<String>,
}

#[derive(Default)]
pub(crate) struct Accounts {
    pub(crate) label: String,
    pub(crate) list: Vec<Account>,
    numbers: HashMap<(Tag, SeriesKey), usize>,
    /// The key cells of the last row, and its account. Most rows repeat them.
    last: Option<([String; KEY_CELLS], usize)>,
}

impl Accounts {
    pub(crate) fn new(label: &str) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// Makes the key columns known, under the headers that people give them.
    pub(crate) fn columns_of(wanted: Wanted<'_>) -> Wanted<'_> {
        (wanted.optional(KeyColumn::ALL.iter().map(|column| column.name())).optional(TAG_COLUMNS))
            .spelt("access_point", &["ean", "sdp_supply"])
            .spelt("delivery_direction", &["direction"])
    }

    /// The number of the row's account.
    pub(crate) fn enter(&mut self, row: &Row<'_>, has_value: bool) -> Result<usize> {
        let mut columns = KeyColumn::ALL.iter().map(|column| column.name()).chain(TAG_COLUMNS);
        let cells: [&str; KEY_CELLS] =
            std::array::from_fn(|_| columns.next().map_or("", |column| row.text(column)));
        let number = match &self.last {
            Some((last, number)) if *last == cells => *number,
            _ => {
                let (tag, key) = ((row.parse(TAG_COLUMNS[0])?, row.parse(TAG_COLUMNS[1])?), row.key()?);
                let number = *self.numbers.entry((tag, key.clone())).or_insert_with(|| {
                    self.list.push(Account { tag, key, first: None });
                    self.list.len() - 1
                });
                self.last = Some((cells.map(str::to_owned), number));
                number
            }
        };
        if has_value {
            self.list[number].first.get_or_insert_with(|| row.place(""));
        }
        Ok(number)
    }

    fn used(&self) -> impl Iterator<Item = &Account> {
        self.list.iter().filter(|account| account.first.is_some())
    }

    /// The key columns that any row fills.
    pub(crate) fn columns(&self) -> Vec<KeyColumn> {
        let in_use = |column: &KeyColumn| {
            self.used().next().is_none() || self.used().any(|account| account.key.has(*column))
        };
        KeyColumn::ALL.iter().copied().filter(in_use).collect()
    }
}

/// Where a row belongs.
pub(crate) enum Place {
    /// With this file, under this key.
    In(usize, SeriesKey),
    /// Its file was not given. True if no other row can show the same energy.
    Stray(bool),
    FilteredOut,
}

/// The files of one month, at the grouping of the rows.
pub(crate) struct Allocation<'a> {
    dataset: &'a Dataset,
    accounts: &'a Accounts,
    columns: Vec<KeyColumn>,
    files: Vec<(View, HashSet<SeriesKey>)>,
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

impl<'a> Allocation<'a> {
    pub(crate) fn new(dataset: &'a Dataset, accounts: &'a Accounts) -> Self {
        let tags: BTreeSet<Tag> = accounts.used().map(|account| account.tag).collect();
        let is_foreign =
            |&tag: &Tag| !dataset.revisions().iter().any(|revision| tag_fits(tag, revision.view()));
        let ignore_tags = tags.len() == 1 && tags.iter().all(is_foreign);
        Self { dataset, accounts, columns: accounts.columns(), files: Vec::new(), tags, ignore_tags }
    }

    /// The columns that both the rows and this view have.
    fn shared(&self, view: View) -> Vec<KeyColumn> {
        self.columns.iter().copied().filter(|&column| view.file_type.has(column)).collect()
    }

    /// The columns to group a file by. Its receiver is always known.
    pub(crate) fn grouping(&self, view: View) -> Vec<KeyColumn> {
        [self.shared(view), vec![view.file_type.receiver_role()]].concat()
    }

    /// Sets the files and their groups. Files of several types or receivers must never be added up.
    pub(crate) fn set_files(&mut self, files: Vec<(View, HashSet<SeriesKey>)>) -> Result<()> {
        self.files = files;
        for &tag in &self.tags {
            let mut owners: HashMap<SeriesKey, View> = HashMap::new();
            for (view, keys) in
                self.files.iter().filter(|(view, _)| self.tag_fits(tag, *view) && self.is_addressed(*view))
            {
                let shared = self.shared(*view);
                if let Some(other) =
                    keys.iter().filter_map(|key| owners.insert(key.only(&shared), *view)).min()
                {
                    return Err(Error::input(format!(
                        "{} does not tell {other} from {view}",
                        self.accounts.label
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

    /// Whether a row is about pass-through volumes per access point, if its cells tell.
    fn is_individual(&self, key: &SeriesKey) -> Option<bool> {
        match key.regime {
            Some(Regime::PassThrough) => Some(true),
            Some(Regime::Csm | Regime::OptOut) => Some(false),
            _ if self.columns.contains(&KeyColumn::AccessPoint) => Some(key.access_point.is_some()),
            _ => (key.brp.is_some() || key.fsp.is_some()).then_some(false),
        }
    }

    fn fits(&self, account: &Account, view: View) -> bool {
        let one_kind = self.files.iter().all(|(other, _)| is_toe03(*other) == is_toe03(view));
        self.tag_fits(account.tag, view)
            && (one_kind || self.is_individual(&account.key).is_none_or(|it| it == is_toe03(view)))
    }

    /// Whether any row, of any month, is about files like this one.
    pub(crate) fn is_addressed(&self, view: View) -> bool {
        self.tags.is_empty() || self.accounts.used().any(|account| self.fits(account, view))
    }

    pub(crate) fn place(&self, account: &Account) -> Result<Place> {
        if !self.columns.iter().all(|&column| self.dataset.filter.keeps_part(&account.key, column)) {
            return Ok(Place::FilteredOut);
        }
        let (mut fallback, mut empty) = (None, None);
        for (file, (view, keys)) in
            self.files.iter().enumerate().filter(|(_, (view, _))| self.fits(account, *view))
        {
            let (role, shared) = (view.file_type.receiver_role(), self.shared(*view));
            let mut key = account.key.only(&shared);
            if key.party(role).is_some_and(|party| party != view.receiver) {
                continue;
            }
            key.set_party(role, view.receiver);
            match shared.into_iter().find(|&column| !account.key.has(column)) {
                None if keys.contains(&key) => return Ok(Place::In(file, key)),
                None => fallback = fallback.or(Some(Place::In(file, key))),
                Some(_)
                    if account.key.regime.is_some()
                        && self.is_individual(&account.key) == Some(!is_toe03(*view)) => {}
                column => empty = empty.or(column),
            }
        }
        match (fallback, empty) {
            (Some(place), _) => Ok(place),
            (None, None) => Ok(Place::Stray(self.ignore_tags || account.tag == (None, None))),
            (None, Some(column)) => {
                Err(Error::input(format!("the cell of {column} is empty, while other rows fill it"))
                    .help("fill the column in every row, or remove it")
                    .at(account.first.as_deref().unwrap_or_default()))
            }
        }
    }
}
