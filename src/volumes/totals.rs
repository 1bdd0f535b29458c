//! Adds up volumes per group of series and per period.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::Days;
use serde::{Deserialize, Serialize};

use super::profile::UpAndDown;
use crate::archive::{Dataset, Revision};
use crate::market::calendar::midnight;
use crate::market::{Energy, KeyColumn, Month, Power, QuarterHour, SeriesKey, View};
use crate::support::error::Result;
use crate::support::macros::named_enum;
use crate::toe::read::spool::Entry;

const QUARTERS_PER_HOUR: i32 = 4;

/// The usual grouping: every key column but the delivery direction, since a total shows both
/// directions side by side.
pub(crate) const DEFAULT_BY: &[KeyColumn] = &[
    KeyColumn::Supplier,
    KeyColumn::Brp,
    KeyColumn::Fsp,
    KeyColumn::AccessPoint,
    KeyColumn::Regime,
    KeyColumn::SupplyDirection,
];

named_enum! {
    /// The length of the periods over which volumes are added up.
    #[non_exhaustive]
    pub enum Per as "a period" {
        /// The file's month.
        Month = "month",
        /// A Brussels day of 23, 24 or 25 hours.
        Day = "day",
        /// An hour. The hour that October repeats counts as two.
        Hour = "hour",
        /// A quarter-hour.
        QuarterHour = "quarter-hour",
    }
}

impl Per {
    /// Returns the period that holds a quarter-hour of a file of this month.
    fn period_of(self, quarter: QuarterHour, month: Month) -> Range<QuarterHour> {
        match self {
            // All of a file's volume counts for its month, so this period has no end.
            Self::Month => month.first_quarter_hour()..QuarterHour::from_index(i32::MAX),
            Self::Day => {
                let day = quarter.day();
                let start = QuarterHour::containing(midnight(day));
                let end = QuarterHour::containing(midnight(day + Days::new(1)));
                start..end
            }
            Self::Hour => {
                let start = quarter.plus(-(quarter.index() % QUARTERS_PER_HOUR));
                start..start.plus(QUARTERS_PER_HOUR)
            }
            Self::QuarterHour => quarter..quarter.plus(1),
        }
    }
}

/// The volumes of one group of series in one period.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Total {
    /// The file type, receiver and month. Never add up totals of different views, because they
    /// may show the same energy.
    pub view: View,
    /// The group. Its key has only the columns that the series were grouped by.
    pub key: SeriesKey,
    /// The period's first quarter-hour.
    pub start: QuarterHour,
    /// The energy that was delivered upward.
    pub up: Energy,
    /// The energy that was delivered downward.
    pub down: Energy,
    /// How many distinct quarter-hours have volume.
    pub quarter_hours: u64,
    /// The group's highest power in one quarter-hour and one delivery direction.
    pub peak: Power,
}

impl Total {
    /// Returns the upward energy minus the downward energy.
    pub fn net(&self) -> Energy {
        self.up - self.down
    }
}

/// Adds up the volumes of each view, grouped by the key columns in `by`, for each period.
///
/// The totals are sorted by view, then by group, then by period. A period without volume has none.
///
/// # Errors
/// Fails if the dataset's temporary file cannot be read.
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
    let mut totals = Vec::new();
    for revision in dataset.revisions() {
        for (key, entries) in grouped(revision.entries()?, by) {
            totals.extend(totals_of_group(revision, &key, &entries, per)?);
        }
    }
    Ok(totals)
}

/// Groups series by some columns of their keys. Series without observations are left out.
pub(crate) fn grouped(entries: Vec<Entry>, by: &[KeyColumn]) -> BTreeMap<SeriesKey, Vec<Entry>> {
    let mut groups: BTreeMap<SeriesKey, Vec<Entry>> = BTreeMap::new();
    for entry in entries {
        if entry.observations() > 0 {
            groups.entry(entry.key.only(by)).or_default().push(entry);
        }
    }
    groups
}

/// Returns a total for each period in which the series of one group have volume.
pub(super) fn totals_of_group(
    revision: &Revision,
    key: &SeriesKey,
    entries: &[Entry],
    per: Per,
) -> Result<Vec<Total>> {
    let view = revision.view();
    let profiles = UpAndDown::sum(revision, entries)?;
    let mut deliveries = profiles.deliveries().peekable();

    let mut totals = Vec::new();
    while let Some(first) = deliveries.peek() {
        let period = per.period_of(first.quarter, view.month);

        let mut up = Power::ZERO;
        let mut down = Power::ZERO;
        let mut peak = Power::ZERO;
        let mut quarter_hours = 0;
        while let Some(delivery) = deliveries.next_if(|next| next.quarter < period.end) {
            up += delivery.up;
            down += delivery.down;
            peak = peak.max(delivery.up).max(delivery.down);
            quarter_hours += 1;
        }

        totals.push(Total {
            view,
            key: key.clone(),
            start: period.start,
            up: up.over_quarter_hour(),
            down: down.over_quarter_hour(),
            quarter_hours,
            peak,
        });
    }
    Ok(totals)
}
