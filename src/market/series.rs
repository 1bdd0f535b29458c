//! A series, which is the unit in which volumes are streamed.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::key::SeriesKey;
use super::period::{Month, QuarterHour};
use super::quantity::{Energy, Power};
use crate::support::error::{Error, Result};

/// Every power in a file is below this many watts, which is 10¹² kW.
pub(crate) const WATT_LIMIT: u64 = 1_000_000_000_000_000;

/// The number of quarter-hours in the longest period that is read, which is a leap year.
pub(crate) const LONGEST_PERIOD: u16 = 366 * 96;

/// The power in one quarter-hour of a series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "(u32, Power)", try_from = "(u32, Power)")]
pub struct Observation {
    pub(crate) position: u16,
    pub(crate) watts: u64,
}

impl Observation {
    /// Returns the position in the period, counted from 1.
    pub fn position(self) -> u32 {
        self.position.into()
    }

    /// Returns the average power.
    pub fn power(self) -> Power {
        Power::from_watts(self.watts.into())
    }
}

impl From<Observation> for (u32, Power) {
    fn from(observation: Observation) -> Self {
        (observation.position(), observation.power())
    }
}

impl TryFrom<(u32, Power)> for Observation {
    type Error = Error;

    fn try_from((position, power): (u32, Power)) -> Result<Self> {
        if let Ok(position @ 1..=LONGEST_PERIOD) = u16::try_from(position)
            && let Ok(watts @ ..WATT_LIMIT) = u64::try_from(power.watts())
        {
            return Ok(Self { position, watts });
        }

        let message = format!("{power} kW at position {position} is out of range");
        Err(Error::input(message))
    }
}

/// The volumes of one [`SeriesKey`] over one period, which is normally a month.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Series {
    pub(crate) key: SeriesKey,
    /// The first quarter-hour of the period, which has position 1.
    pub(crate) start: QuarterHour,
    /// The length of the period.
    pub(crate) quarter_hours: u16,
    /// These are in ascending order of position, and no position occurs twice.
    pub(crate) observations: Vec<Observation>,
}

/// A series from outside, whose observations are not yet sorted or checked.
#[derive(Deserialize)]
struct Unchecked {
    key: SeriesKey,
    start: QuarterHour,
    quarter_hours: u16,
    observations: Vec<Observation>,
}

impl TryFrom<Unchecked> for Series {
    type Error = Error;

    fn try_from(unchecked: Unchecked) -> Result<Self> {
        let mut observations = unchecked.observations;
        observations.sort_by_key(|observation| observation.position);

        for [earlier, later] in observations.array_windows() {
            if earlier.position == later.position {
                let message = format!("position {} is given twice", earlier.position);
                return Err(Error::input(message));
            }
        }
        if let Some(last) = observations.last()
            && last.position > unchecked.quarter_hours
        {
            let message = format!("position {} lies past the period's end", last.position);
            return Err(Error::input(message));
        }

        Ok(Self {
            key: unchecked.key,
            start: unchecked.start,
            quarter_hours: unchecked.quarter_hours,
            observations,
        })
    }
}

impl Series {
    /// Makes a month's series from pairs of a position and a power, in any order.
    ///
    /// # Errors
    /// A position is repeated or outside the month, or a power is negative or 10¹² kW or more.
    pub fn new(
        key: SeriesKey,
        month: Month,
        volumes: impl IntoIterator<Item = (u32, Power)>,
    ) -> Result<Self> {
        let observations = volumes
            .into_iter()
            .map(Observation::try_from)
            .collect::<Result<_>>()?;

        Self::try_from(Unchecked {
            key,
            start: month.first_quarter_hour(),
            quarter_hours: month.quarter_hours() as u16,
            observations,
        })
    }

    /// Returns whose volumes these are.
    pub fn key(&self) -> &SeriesKey {
        &self.key
    }

    /// Returns the observations, in ascending order of position. Other positions have no volume.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// Returns the quarter-hour and the power of each observation, in ascending order.
    pub fn volumes(&self) -> impl Iterator<Item = (QuarterHour, Power)> + '_ {
        self.observations
            .iter()
            .map(|observation| (self.quarter_hour(observation.position), observation.power()))
    }

    /// Returns the total energy.
    pub fn energy(&self) -> Energy {
        let observations = self.observations.iter();
        let total: Power = observations.map(|observation| observation.power()).sum();
        total.over_quarter_hour()
    }

    /// Returns the quarter-hour at a position, counted from 1.
    pub(crate) fn quarter_hour(&self, position: u16) -> QuarterHour {
        self.start.plus(i32::from(position) - 1)
    }

    /// Returns whether any observation lies in `span`.
    pub(crate) fn has_volume_in(&self, span: &Range<QuarterHour>) -> bool {
        let before_span = self
            .observations
            .partition_point(|observation| self.quarter_hour(observation.position) < span.start);

        self.observations
            .get(before_span)
            .is_some_and(|next| self.quarter_hour(next.position) < span.end)
    }

    /// Adds an observation of zero wherever `whole`, of which this series is a part, has no volume.
    pub(crate) fn fill_zeros(&mut self, whole: &Self) {
        let mut with_volume = whole.volumes().map(|(quarter, _)| quarter).peekable();
        for position in 1..=self.quarter_hours {
            let quarter = self.quarter_hour(position);

            // Both run in ascending order, so earlier quarter-hours are never needed again.
            while with_volume.next_if(|&other| other < quarter).is_some() {}
            if with_volume.peek() != Some(&quarter) {
                self.observations.push(Observation { position, watts: 0 });
            }
        }

        self.observations
            .sort_by_key(|observation| observation.position);
    }
}
