//! Decides which of the hub's files each row of the books or the invoices is about.
//!
//! Files of different types or receivers may show the same energy, so a row goes with at most one
//! of them. A row is left out only if its cells clearly say that it is someone else's.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::archive::Dataset;
use crate::market::{EnterpriseNumber, FileType, KeyColumn, Regime, SeriesKey, View};
use crate::support::error::{Error, Result};
use crate::support::hash::Fingerprint;
use crate::support::text::quote;
use crate::table::read::{KeyGroup, RowKey};

use super::keyed_table::KeyedTable;
use super::party_role::likeliest_role;

/// Where the rows of a key group belong.
pub(crate) enum Destination {
    /// They go with the file at this position in those given to [`Allocation::set_files`], under
    /// this key.
    File(usize, SeriesKey),
    /// Their file was not given. They keep their key if no other rows can show the same energy.
    NoFile(Option<SeriesKey>),
    /// The dataset's filter leaves them out.
    FilteredOut,
}

/// The `file_type` and `receiver` cells of a row. flextoe's own output has these columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ViewTag {
    file_type: Option<FileType>,
    receiver: Option<EnterpriseNumber>,
}

impl ViewTag {
    fn of(key: &RowKey) -> Self {
        Self {
            file_type: key.file_type,
            receiver: key.receiver,
        }
    }

    fn is_empty(self) -> bool {
        self.file_type.is_none() && self.receiver.is_none()
    }

    /// Whether a row with this tag can be about a view. An empty cell allows any.
    fn allows(self, view: View, dataset: &Dataset) -> bool {
        let is_receiver =
            |own| own == view.receiver || dataset.other_receivers_in(view).contains(&own);
        self.file_type.is_none_or(|own| own == view.file_type)
            && self.receiver.is_none_or(is_receiver)
    }
}

/// The two ways in which the hub gives volumes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Granularity {
    /// Pass-through volumes are given for each access point, in TOE03.
    PerAccessPoint,
    /// The other file types give sums over access points.
    Aggregated,
}

impl Granularity {
    fn of(view: View) -> Self {
        if view.file_type == FileType::Toe03 {
            Self::PerAccessPoint
        } else {
            Self::Aggregated
        }
    }
}

/// One of the hub's files that rows can go with.
struct HubFile {
    view: View,
    /// The key columns that both the rows and the file have.
    shared_columns: Vec<KeyColumn>,
    /// The keys of its groups. They are collected only if there are other files to tell it from.
    groups: HashSet<SeriesKey>,
}

/// How a row's key relates to one file.
enum FileMatch {
    /// The row is about this group of the file, or there is no other file to choose.
    Certain(SeriesKey),
    /// The row could be about the file, but the file has no group with this key.
    Possible(SeriesKey),
    /// The row has another party in the role of the file's receiver.
    OtherReceiver { role: KeyColumn },
    /// The row lacks a column because its regime belongs in another type of file.
    OtherGranularity,
    /// The row lacks a column that other rows and the file have.
    EmptyCell(KeyColumn),
}

/// Allocates the rows of a table to the files of one month.
///
/// Make one with [`new`](Self::new), and group each file by [`grouping`](Self::grouping). After
/// [`set_files`](Self::set_files), ask for the [`destination`](Self::destination) of each key
/// group.
pub(crate) struct Allocation<'a> {
    dataset: &'a Dataset,
    table: &'a KeyedTable,
    /// The key columns that the rows fill.
    columns: Vec<KeyColumn>,
    /// The key columns that the rows with an access point fill.
    beside_access_points: Vec<KeyColumn>,
    /// The role of the parties for which the table gives none.
    default_role: KeyColumn,
    files: Vec<HubFile>,
    /// The distinct tags of the rows.
    tags: BTreeSet<ViewTag>,
    /// Whether all rows have the same tag, and that fits no file. The table is then the export
    /// of a counterparty's file, and is compared like any other.
    ignores_tags: bool,
    /// Whether any month has a file that is no TOE03.
    has_aggregated_files: bool,
}

impl<'a> Allocation<'a> {
    pub(crate) fn new(dataset: &'a Dataset, table: &'a KeyedTable) -> Result<Self> {
        // Inserting one by one takes no memory for the many keys that share a tag.
        let mut tags = BTreeSet::new();
        for key in table.used_keys() {
            tags.insert(ViewTag::of(key));
        }
        let ignores_tags = tags.len() == 1 && !tags.iter().any(|&tag| has_file_for(dataset, tag));

        let parties_without_role: HashSet<EnterpriseNumber> =
            table.used_keys().filter_map(|key| key.party).collect();
        let default_role = likeliest_role(&parties_without_role, dataset)
            .map_err(|error| error.at(&table.label))?;

        let mut columns = table.columns();
        if !parties_without_role.is_empty() && !columns.contains(&default_role) {
            columns.push(default_role);
        }

        Ok(Self {
            dataset,
            table,
            columns,
            beside_access_points: table.columns_beside_access_points(),
            default_role,
            files: Vec::new(),
            tags,
            ignores_tags,
            has_aggregated_files: dataset.has_aggregated_files(),
        })
    }

    /// Returns a digest of all that the rows and the files of other months add to a month's
    /// allocation. A method that looks at the whole table or dataset must be reflected here.
    ///
    /// There is none for a table that cannot be allocated. Its error comes up when a month needs it.
    pub(crate) fn digest_of(dataset: &'a Dataset, table: &'a KeyedTable) -> Option<String> {
        let allocation = Self::new(dataset, table).ok()?;
        allocation.digest().ok()
    }

    fn digest(&self) -> Result<String> {
        let mut kinds_of_rows = BTreeSet::new();
        let mut odd_values_in_files = BTreeSet::new();
        for row_key in self.table.used_keys() {
            let key = self.series_key(row_key);
            let tag = ViewTag::of(row_key);
            kinds_of_rows.insert((tag, key.is_with_an_fsp(), self.granularity(&key)));

            for &column in &self.columns {
                if self.sign_of_typo(&key, column).is_none() {
                    continue;
                }
                let value = key.only(&[column]);
                if self.dataset.key_parts()?.has(&value) {
                    odd_values_in_files.insert(value);
                }
            }
        }

        Ok(Fingerprint::default()
            .add_debug(&(&self.columns, &self.beside_access_points, self.default_role))
            .add_debug(&(self.ignores_tags, self.has_aggregated_files))
            .add_debug(&(kinds_of_rows, odd_values_in_files))
            .text())
    }

    /// Returns the columns to group a file by: those it shares with the rows, and its receiver's.
    pub(crate) fn grouping(&self, view: View) -> Vec<KeyColumn> {
        let mut columns = self.shared_columns(view);
        if self.dataset.other_receivers_in(view).is_empty() {
            columns.push(view.file_type.receiver_role());
        }
        columns
    }

    /// Returns a row's key as it is understood: each party in a role, and no tag that is ignored.
    pub(crate) fn resolve(&self, key: &RowKey) -> RowKey {
        let mut resolved = RowKey {
            series: self.series_key(key),
            ..RowKey::default()
        };
        if !self.ignores_tags {
            resolved.file_type = key.file_type;
            resolved.receiver = key.receiver;
        }
        resolved
    }

    /// Sets the month's files, each given as its view and the keys of its groups.
    ///
    /// It is an error if a row could be about two of them, because files of several types or
    /// receivers must never be added up.
    pub(crate) fn set_files<'k>(
        &mut self,
        files: Vec<(View, impl Iterator<Item = &'k SeriesKey>)>,
    ) -> Result<()> {
        let has_several_files = files.len() > 1;

        self.files.clear();
        for (view, keys) in files {
            let groups = if has_several_files {
                keys.cloned().collect()
            } else {
                HashSet::new()
            };
            self.files.push(HubFile {
                view,
                shared_columns: self.shared_columns(view),
                groups,
            });
        }

        for &tag in &self.tags {
            self.refuse_ambiguous_files(tag)?;
        }
        Ok(())
    }

    /// Whether any row, of any month, is about files like this one. Without rows, that holds for
    /// every file.
    pub(crate) fn is_addressed(&self, view: View) -> bool {
        let has_no_rows = self.tags.is_empty();
        has_no_rows || self.table.used_keys().any(|key| self.fits(key, view))
    }

    /// Decides where the rows of a key group belong. It is an error if their cells do not say.
    pub(crate) fn destination(&self, group: &KeyGroup) -> Result<Destination> {
        let key = self.series_key(&group.key);

        let filtered_columns = self.columns_outside_filter(&key);
        if !filtered_columns.is_empty() {
            self.check_is_someone_elses(group, &key, &filtered_columns)?;
            return Ok(Destination::FilteredOut);
        }

        let mut first_possible = None;
        let mut first_empty_cell = None;
        let mut roles_with_other_receiver = Vec::new();
        for (number, file) in self.files.iter().enumerate() {
            if !self.fits(&group.key, file.view) {
                continue;
            }
            match self.match_with_file(&key, file) {
                FileMatch::Certain(group) => return Ok(Destination::File(number, group)),
                FileMatch::Possible(group) => {
                    first_possible.get_or_insert(Destination::File(number, group));
                }
                FileMatch::EmptyCell(column) => {
                    first_empty_cell.get_or_insert(column);
                }
                FileMatch::OtherReceiver { role } => roles_with_other_receiver.push(role),
                FileMatch::OtherGranularity => {}
            }
        }

        if let Some(destination) = first_possible {
            return Ok(destination);
        }
        if let Some(column) = first_empty_cell {
            return Err(empty_cell_error(column).at(group.place()));
        }
        self.check_is_someone_elses(group, &key, &roles_with_other_receiver)?;

        // Rows with different tags come from different files, which may show the same energy.
        let is_only_source = self.ignores_tags || ViewTag::of(&group.key).is_empty();
        Ok(Destination::NoFile(is_only_source.then_some(key)))
    }

    /// Returns the columns in which the dataset's filter does not keep this key.
    fn columns_outside_filter(&self, key: &SeriesKey) -> Vec<KeyColumn> {
        let filter = &self.dataset.filter;
        let columns = self.columns.iter().copied();
        columns
            .filter(|&column| !filter.keeps_part(key, column))
            .collect()
    }

    fn match_with_file(&self, key: &SeriesKey, file: &HubFile) -> FileMatch {
        let receiver = file.view.receiver;
        let other_receivers = self.dataset.other_receivers_in(file.view);
        let role = file.view.file_type.receiver_role();

        let mut group = key.only(&file.shared_columns);
        if let Some(party) = group.party(role)
            && party != receiver
            && !other_receivers.contains(&party)
        {
            return FileMatch::OtherReceiver { role };
        }
        if other_receivers.is_empty() {
            group.set_party(role, receiver);
        }

        let empty_column = file.shared_columns.iter().find(|&&column| !key.has(column));
        if let Some(&column) = empty_column {
            if key.regime.is_some() && self.has_other_granularity(key, file.view) {
                return FileMatch::OtherGranularity;
            }
            return FileMatch::EmptyCell(column);
        }

        if self.files.len() == 1 || file.groups.contains(&group) {
            FileMatch::Certain(group)
        } else {
            FileMatch::Possible(group)
        }
    }

    /// Fails if two files that rows with this tag can be about have a group that looks the same.
    fn refuse_ambiguous_files(&self, tag: ViewTag) -> Result<()> {
        let mut view_of_group: HashMap<SeriesKey, View> = HashMap::new();

        for file in &self.files {
            if !self.tag_allows(tag, file.view) || !self.is_addressed(file.view) {
                continue;
            }

            // The groups come in no fixed order, so the message takes the lowest of the views.
            let mut clashing_views = BTreeSet::new();
            for group in &file.groups {
                let as_rows_see_it = group.only(&file.shared_columns);
                clashing_views.extend(view_of_group.insert(as_rows_see_it, file.view));
            }
            if let Some(other) = clashing_views.first() {
                let label = &self.table.label;
                let message = format!("{label} does not tell {other} from {}", file.view);
                return Err(Error::input(message).help(
                    "choose one with a filter: --type, and --receiver, --supplier, --brp or --fsp; \
                     or give the table a column that tells them apart",
                ));
            }
        }
        Ok(())
    }

    fn shared_columns(&self, view: View) -> Vec<KeyColumn> {
        let mut columns = self.columns.clone();
        columns.retain(|&column| view.file_type.has(column));
        columns
    }

    /// Returns a row's key as that of a series, with a party of unknown role in the default role.
    fn series_key(&self, key: &RowKey) -> SeriesKey {
        let mut series = key.series.clone();
        if let Some(party) = key.party
            && !series.has(self.default_role)
        {
            series.set_party(self.default_role, party);
        }
        series
    }

    fn tag_allows(&self, tag: ViewTag, view: View) -> bool {
        self.ignores_tags || tag.allows(view, self.dataset)
    }

    /// Whether a row's tag and granularity allow it to be about a view.
    fn fits(&self, key: &RowKey, view: View) -> bool {
        if !self.tag_allows(ViewTag::of(key), view) {
            return false;
        }

        // In a month that lacks its other files, a TOE03 must not get their rows.
        if Granularity::of(view) == Granularity::PerAccessPoint
            && self.has_aggregated_files
            && self.series_key(key).is_with_an_fsp()
        {
            return false;
        }

        // A row's granularity matters only if there are files of both to choose from.
        let all_files_are_alike = self
            .files
            .iter()
            .all(|file| Granularity::of(file.view) == Granularity::of(view));
        all_files_are_alike || !self.has_other_granularity(&self.series_key(key), view)
    }

    /// Whether a row's cells show that it has another granularity than a view.
    fn has_other_granularity(&self, key: &SeriesKey, view: View) -> bool {
        self.granularity(key)
            .is_some_and(|granularity| granularity != Granularity::of(view))
    }

    /// Returns the granularity of a row, if its cells show it.
    fn granularity(&self, key: &SeriesKey) -> Option<Granularity> {
        match key.regime {
            Some(Regime::PassThrough) => return Some(Granularity::PerAccessPoint),
            Some(Regime::Csm | Regime::OptOut) => return Some(Granularity::Aggregated),
            _ => {}
        }

        let table_has_access_points = self.columns.contains(&KeyColumn::AccessPoint);
        if table_has_access_points && key.access_point.is_some() {
            Some(Granularity::PerAccessPoint)
        } else if table_has_access_points || key.brp.is_some() || key.fsp.is_some() {
            Some(Granularity::Aggregated)
        } else {
            None
        }
    }

    /// Checks that a row may be left out because of these columns.
    ///
    /// One of them must clearly say that the row is someone else's. If each is doubtful, the
    /// first doubt is the error.
    fn check_is_someone_elses(
        &self,
        group: &KeyGroup,
        key: &SeriesKey,
        columns: &[KeyColumn],
    ) -> Result<()> {
        let mut first_doubt = None;
        for &column in columns {
            let Some(doubt) = self.doubt_about_cell(key, column)? else {
                return Ok(());
            };
            first_doubt.get_or_insert(doubt);
        }

        match first_doubt {
            Some(doubt) => Err(doubt.at(group.place())),
            None => Ok(()),
        }
    }

    /// Returns the reason why a key cell does not show whose row it is, if there is one.
    fn doubt_about_cell(&self, key: &SeriesKey, column: KeyColumn) -> Result<Option<Error>> {
        let Some(text) = key.text(column) else {
            if self.is_rightly_empty(key, column) {
                return Ok(None);
            }
            return Ok(Some(empty_cell_error(column)));
        };

        let Some(problem) = self.sign_of_typo(key, column) else {
            return Ok(None);
        };
        // An odd value is no typo if the hub has it too.
        if self.dataset.key_parts()?.has(&key.only(&[column])) {
            return Ok(None);
        }

        let message = format!(
            "{} {problem}, and no file has it, so the row may be anyone's",
            quote(&text)
        );
        Ok(Some(Error::input(message).help("correct the cell")))
    }

    /// Says what makes the value in a key cell look mistyped, if anything does.
    fn sign_of_typo(&self, key: &SeriesKey, column: KeyColumn) -> Option<&'static str> {
        if column == KeyColumn::Regime && matches!(key.regime, Some(Regime::Other(_))) {
            return Some("is not CSM, Opt-Out or Pass-Through");
        }

        let has_name = key
            .party(column)
            .is_some_and(|party| self.table.has_name_for(party));
        if key.fails_check_digit(column) && !has_name {
            return Some("fails its check digit");
        }
        None
    }

    /// Whether the rest of a row's key shows that it cannot have a value in this column.
    fn is_rightly_empty(&self, key: &SeriesKey, column: KeyColumn) -> bool {
        match column {
            // Pass-through volumes have no BRP and no FSP.
            KeyColumn::Brp | KeyColumn::Fsp => match key.regime {
                Some(Regime::PassThrough) => true,
                Some(_) => false,
                None => key.access_point.is_some() && !self.beside_access_points.contains(&column),
            },
            // Aggregated volumes have no access point.
            KeyColumn::AccessPoint => {
                let is_aggregated_regime =
                    key.regime.is_some() && self.granularity(key) == Some(Granularity::Aggregated);
                key.brp.is_some() || key.fsp.is_some() || is_aggregated_regime
            }
            _ => false,
        }
    }
}

fn has_file_for(dataset: &Dataset, tag: ViewTag) -> bool {
    let revisions = dataset.revisions();
    revisions
        .iter()
        .any(|revision| tag.allows(revision.view(), dataset))
}

fn empty_cell_error(column: KeyColumn) -> Error {
    let message = format!("the cell of {column} is empty, while other rows fill it");
    Error::input(message).help("fill the column in every row, or remove it")
}
