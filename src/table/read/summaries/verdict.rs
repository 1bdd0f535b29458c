//! Decides of each table whether it adds to the more detailed ones, or sums them up.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::footprint::{Footprint, Patch, Sum, TableId};
use crate::market::{DeliveryDirection, KeyColumn, Month, QuarterHour};
use crate::support::error::{Error, Result};
use crate::table::read::rows::key_groups::KeyGroups;
use crate::table::read::values::key::RowKey;

/// A value of at least this many quarter-hours is one for a day or more.
const SHORTEST_DAY: i32 = 92;

/// The tables of a file that are left out.
pub(crate) struct Summaries(Vec<TableId>);

impl Summaries {
    pub(crate) fn has(&self, table: &TableId) -> bool {
        self.0.contains(table)
    }

    /// Fails if one of these tables, which have been read already, has turned out to be a summary.
    pub(crate) fn refuse_any_of(&self, read: &[TableId]) -> Result<()> {
        let Some(TableId(place)) = read.iter().find(|table| self.has(table)) else {
            return Ok(());
        };
        Err(Error::input("this table sums up the one under it")
            .help("remove it, or move it to a sheet of its own")
            .at(place))
    }
}

/// Returns the tables that sum up others. One that may as well add to them is an error.
pub(crate) fn find_summaries(tables: Vec<Footprint>, groups: &KeyGroups) -> Result<Summaries> {
    let mut footprints = join_by_header(tables);
    footprints.sort_by_key(|footprint| {
        (
            footprint.has_only_aggregates,
            footprint.shortest >= SHORTEST_DAY,
            Reverse(footprint.value_count),
            footprint.is_called_summary,
        )
    });

    let mut summaries = Vec::new();
    let mut details: Option<Footprint> = None;
    for footprint in footprints {
        let Some(details) = &mut details else {
            details = Some(footprint);
            continue;
        };
        if is_summary(&footprint, details, groups)? {
            summaries.extend(footprint.tables);
        } else {
            details.join(footprint);
        }
    }
    Ok(Summaries(summaries))
}

fn join_by_header(tables: Vec<Footprint>) -> Vec<Footprint> {
    let mut joined: Vec<Footprint> = Vec::new();
    for table in tables {
        match joined
            .iter_mut()
            .find(|known| known.signature == table.signature)
        {
            Some(known) => known.join(table),
            None => joined.push(table),
        }
    }
    joined
}

fn is_summary(table: &Footprint, details: &Footprint, groups: &KeyGroups) -> Result<bool> {
    let is_coarser = !table.is_money && table.shortest > details.shortest;

    // Totals or means per day are no books of their own, though they cannot always be compared.
    let is_by_day = table.value_count == 0 || table.shortest >= SHORTEST_DAY;
    if table.has_only_aggregates && is_by_day {
        return Ok(true);
    }

    let mut overlaps = false;
    let mut has_same_sums = true;
    let months: BTreeSet<Month> = table.patches.keys().map(|&(month, _)| month).collect();
    for month in months {
        let own = MonthPart::of(table, month, groups);
        let other = MonthPart::of(details, month, groups).about_keys_of(&own);
        overlaps |= own.overlaps(&other);
        has_same_sums &= are_same(own.sum(), other.sum(), is_coarser);
    }
    if !overlaps {
        return Ok(false);
    }

    let is_like_summary = is_coarser || table.is_called_summary;
    let is_shorter = table.value_count < details.value_count;
    match (has_same_sums, is_like_summary) {
        (true, true) => Ok(true),
        (true, false) if is_shorter => Ok(true),
        (true, false) => Err(may_be_summary(table, details, "and the same totals")),
        (false, true) => Err(may_be_summary(table, details, "but other totals")),
        (false, false) => Ok(false),
    }
}

/// A total of volumes may have added up and down, and not have taken one from the other.
fn are_same(summary: Sum, details: Sum, may_lack_sign: bool) -> bool {
    let tolerance = summary.rounding.unsigned_abs();
    let is_near = |one: i128, other: i128| one.abs_diff(other) <= tolerance;
    is_near(summary.signed, details.signed)
        || (may_lack_sign && is_near(summary.unsigned, details.unsigned))
}

fn may_be_summary(table: &Footprint, details: &Footprint, totals: &str) -> Error {
    let TableId(place) = &table.tables[0];
    let TableId(other) = &details.tables[0];
    let problem = format!(
        "this table has the same times as the one at {other}, {totals}, so it may sum that up or \
         add to it"
    );
    let help = "if it is a summary, hide its sheet or remove it; if it adds, give it the same \
                header or a file of its own";
    Error::input(problem).help(help).at(place)
}

/// The patches of one table in one month, each with its key.
struct MonthPart<'a> {
    by_group: BTreeMap<usize, (&'a RowKey, &'a Patch)>,
}

impl<'a> MonthPart<'a> {
    fn of(table: &'a Footprint, month: Month, groups: &'a KeyGroups) -> Self {
        let mut patches = BTreeMap::new();
        for (&(_, group), patch) in table.patches.range((month, 0)..=(month, usize::MAX)) {
            patches.insert(group, (&groups.list[group].key, patch));
        }
        Self { by_group: patches }
    }

    /// Keeps the patches that one of `other`'s may be about.
    fn about_keys_of(mut self, other: &Self) -> Self {
        self.by_group.retain(|group, (key, _)| {
            let mut others = other.by_group.values();
            other.by_group.contains_key(group)
                || others.any(|(other_key, _)| may_be_same(key, other_key))
        });
        self
    }

    fn sum(&self) -> Sum {
        let mut sum = Sum::default();
        for (key, patch) in self.by_group.values() {
            let mut part = patch.sum;
            if key.series.delivery_direction == Some(DeliveryDirection::Down) {
                part.signed = part.signed.saturating_neg();
            }
            sum += part;
        }
        sum
    }

    fn overlaps(&self, other: &Self) -> bool {
        let own = self.quarter_hours();
        !own.is_disjoint(&other.quarter_hours())
    }

    /// A row that runs on past its month is cut off, since a mistyped end may lie years away.
    fn quarter_hours(&self) -> BTreeSet<QuarterHour> {
        let spans = self.by_group.values().flat_map(|(_, patch)| &patch.spans);
        let distinct: BTreeSet<(QuarterHour, QuarterHour)> =
            spans.map(|span| (span.start, span.end)).collect();

        let mut quarter_hours = BTreeSet::new();
        for (start, end) in distinct {
            let span: Range<QuarterHour> = start..end.min(start.month().span().end);
            quarter_hours.extend(QuarterHour::each_in(&span));
        }
        quarter_hours
    }
}

/// Whether two keys agree in every part that both have.
fn may_be_same(one: &RowKey, other: &RowKey) -> bool {
    let mut columns = KeyColumn::ALL.iter();
    if columns.any(|&column| one.series.contradicts(&other.series, column)) {
        return false;
    }
    may_be_about(one, other) && may_be_about(other, one)
}

/// A party without a role may be any of the other key's parties, or one that it does not name.
fn may_be_about(key: &RowKey, other: &RowKey) -> bool {
    let Some(party) = key.party else {
        return true;
    };
    let series = &other.series;
    let named = [other.party, series.supplier, series.brp, series.fsp];
    named.contains(&Some(party)) || named.iter().all(Option::is_none)
}
