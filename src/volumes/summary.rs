//! Totals per group and period.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::profile::Profile;
use crate::archive::{Dataset, Revision};
use crate::market::calendar::midnight;
use crate::market::{Energy, KeyColumn, Power, QuarterHour, SeriesKey, View};
use crate::support::error::Result;
use crate::support::text::named_enum;
use crate::toe::read::spool::Entry;

named_enum! {
    /// The length of the periods to total over.
    #[non_exhaustive]
    pub enum Per as "a period" {
        /// The file's month.
        Month = "month",
        /// A Brussels day of 23, 24 or 25 hours.
        Day = "day",
        /// An hour; October's repeated hour is two of them.
        Hour = "hour",
        /// A quarter-hour.
        QuarterHour = "quarter-hour",
    }
}

/// Every key column but the delivery direction, which the totals show side by side.
pub(crate) const DEFAULT_BY: &[KeyColumn] = KeyColumn::ALL.split_at(6).0;

/// The volumes of one group of series in one period.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Total {
    /// The file type, receiver and month. Totals of different views may show the same energy: never add them.
    pub view: View,
    /// The group.
    pub key: SeriesKey,
    /// The period's first quarter-hour.
    pub start: QuarterHour,
    /// Energy delivered upward.
    pub up: Energy,
    /// Energy delivered downward.
    pub down: Energy,
    /// How many distinct quarter-hours have volume.
    pub quarter_hours: u64,
    /// The highest sum in one quarter-hour and one delivery direction.
    pub peak: Power,
}

impl Total {
    /// Up minus down.
    pub fn net(&self) -> Energy {
        self.up - self.down
    }
}

/// Totals per view, group and period, in that order.
///
/// # Errors
/// The dataset's temporary file cannot be read.
///
/// # Example
/// ```
/// use flextoe::{Dataset, KeyColumn, LoadOptions, Per};
///
/// let dataset = Dataset::load(["samples/market/2025-10"], &LoadOptions::default())?;
/// for total in flextoe::summarize(&dataset, &[KeyColumn::Regime], Per::Month)? {
///     println!("{}, {}: {} kWh net", total.view, total.key, total.net());
/// }
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn summarize(dataset: &Dataset, by: &[KeyColumn], per: Per) -> Result<Vec<Total>> {
    let totals: Result<Vec<Vec<Total>>> = dataset
        .revisions()
        .iter()
        .map(|revision| totals(revision, by, per))
        .collect();
    Ok(totals?.concat())
}

pub(crate) fn totals(revision: &Revision, by: &[KeyColumn], per: Per) -> Result<Vec<Total>> {
    let mut totals = Vec::new();
    for (key, entries) in grouped(revision.entries()?, by) {
        totals.extend(group_totals(revision, &key, &entries, per)?);
    }
    Ok(totals)
}

pub(crate) fn grouped(entries: Vec<Entry>, by: &[KeyColumn]) -> BTreeMap<SeriesKey, Vec<Entry>> {
    let mut groups: BTreeMap<SeriesKey, Vec<Entry>> = BTreeMap::new();
    for entry in entries.into_iter().filter(|entry| entry.observations() > 0) {
        groups.entry(entry.key.only(by)).or_default().push(entry);
    }
    groups
}

pub(super) fn group_totals(
    revision: &Revision,
    key: &SeriesKey,
    entries: &[Entry],
    per: Per,
) -> Result<Vec<Total>> {
    let view = revision.view();
    let [ups, downs] = Profile::up_and_down(revision, entries)?;
    let mut volumes = ups.beside(&downs).peekable();
    let mut totals = Vec::new();
    while let Some(&(quarter, ..)) = volumes.peek() {
        let (start, end) = match per {
            Per::Month => (view.month.first(), QuarterHour(i32::MAX)),
            Per::Day => {
                let first_of = |day| QuarterHour::containing(midnight(day));
                (
                    first_of(quarter.day()),
                    first_of(quarter.day() + chrono::Days::new(1)),
                )
            }
            Per::Hour => (
                QuarterHour(quarter.0 / 4 * 4),
                QuarterHour(quarter.0 / 4 * 4 + 4),
            ),
            Per::QuarterHour => (quarter, quarter.plus(1)),
        };
        let (mut up, mut down, mut peak, mut quarter_hours) =
            (Power::ZERO, Power::ZERO, Power::ZERO, 0);
        while let Some((_, more_up, more_down)) = volumes.next_if(|(quarter, ..)| *quarter < end) {
            (up, down, peak) = (
                up + more_up,
                down + more_down,
                peak.max(more_up).max(more_down),
            );
            quarter_hours += 1;
        }
        let (up, down) = (up.over_quarter_hour(), down.over_quarter_hour());
        totals.push(Total {
            view,
            key: key.clone(),
            start,
            up,
            down,
            quarter_hours,
            peak,
        });
    }
    Ok(totals)
}
