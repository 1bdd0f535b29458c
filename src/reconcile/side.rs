//! One side of a comparison in one month.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::archive::Revision;
use crate::market::{KeyColumn, Power, QuarterHour, Regime, Series, SeriesKey};
use crate::support::error::Result;
use crate::toe::read::spool::Entry;
use crate::volumes::profile::Profile;
use crate::volumes::summary::grouped;

pub(super) struct Side<'a> {
    /// The file, for the rows of differences.
    pub(super) label: Arc<str>,
    /// A word for the overview.
    pub(super) role: &'static str,
    pub(super) regimes: BTreeSet<Regime>,
    groups: BTreeMap<SeriesKey, Group<'a>>,
}

enum Group<'a> {
    Hub(&'a Revision, Vec<Entry>),
    Books(Vec<(QuarterHour, Power)>),
}

impl<'a> Side<'a> {
    fn new(label: Arc<str>, role: &'static str, groups: BTreeMap<SeriesKey, Group<'a>>) -> Self {
        Self { label, role, regimes: groups.keys().filter_map(|key| key.regime.clone()).collect(), groups }
    }

    /// A file's series, summed over the columns that are not in `by`.
    pub(super) fn hub(revision: &'a Revision, by: &[KeyColumn]) -> Result<Self> {
        let groups = grouped(revision.entries()?, by)
            .into_iter()
            .map(|(key, entries)| (key, Group::Hub(revision, entries)));
        Ok(Self::new(Arc::clone(&revision.label), revision.view().file_type.name(), groups.collect()))
    }

    pub(super) fn books(label: &str, groups: BTreeMap<SeriesKey, Vec<(QuarterHour, Power)>>) -> Self {
        Self::new(
            label.into(),
            "books",
            groups.into_iter().map(|(key, rows)| (key, Group::Books(rows))).collect(),
        )
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &SeriesKey> {
        self.groups.keys()
    }

    /// The hub's series that are summed under this key; none where it is a series' own.
    pub(super) fn members(&self, key: &SeriesKey) -> Result<Vec<Series>> {
        match self.groups.get(key) {
            Some(Group::Hub(revision, entries)) => {
                entries.iter().filter(|entry| entry.key != *key).map(|entry| revision.load(entry)).collect()
            }
            _ => Ok(Vec::new()),
        }
    }

    pub(super) fn profile(&self, key: &SeriesKey) -> Result<Profile> {
        let mut profile = Profile::default();
        match self.groups.get(key) {
            Some(Group::Hub(revision, entries)) => {
                for entry in entries {
                    let sign = if key.delivery_direction.is_some() { 1 } else { entry.key.sign() };
                    profile.add_series(&revision.load(entry)?, sign);
                }
            }
            Some(Group::Books(rows)) => rows.iter().for_each(|&(quarter, power)| profile.add(quarter, power)),
            None => {}
        }
        Ok(profile)
    }
}
