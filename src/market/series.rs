//! A series: the unit in which volumes stream.

use serde::{Deserialize, Serialize};

use super::{Energy, Month, Power, QuarterHour, SeriesKey};
use crate::support::error::{Error, Result};

/// 10¹² kW, which no quantity reaches.
pub(crate) const WATT_LIMIT: u64 = 1_000_000_000_000_000;
/// The quarter-hours of the longest period read, a leap year.
pub(crate) const LONGEST_PERIOD: u16 = 366 * 96;

/// The power in one quarter-hour of a series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "(u32, Power)", try_from = "(u32, Power)")]
pub struct Observation {
    pub(crate) position: u16,
    pub(crate) watts: u64,
}

impl Observation {
    /// The position in the period, counted from 1.
    pub fn position(self) -> u32 {
        self.position.into()
    }

    /// The average power.
    pub fn power(self) -> Power {
        Power(self.watts.into())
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
        match (u16::try_from(position), u64::try_from(power.0)) {
            (Ok(position @ 1..=LONGEST_PERIOD), Ok(watts @ ..WATT_LIMIT)) => {
                Ok(Self { position, watts })
            }
            _ => Err(Error::input(format!(
                "{power} kW at position {position} is out of range"
            ))),
        }
    }
}

/// The volumes of one [`SeriesKey`] over one period, normally a month.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Series {
    pub(crate) key: SeriesKey,
    pub(crate) start: QuarterHour,
    pub(crate) quarter_hours: u16,
    /// In ascending order of position, each position once.
    pub(crate) observations: Vec<Observation>,
}

#[derive(Deserialize)]
struct Unchecked {
    key: SeriesKey,
    start: QuarterHour,
    quarter_hours: u16,
    observations: Vec<Observation>,
}

impl TryFrom<Unchecked> for Series {
    type Error = Error;

    fn try_from(
        Unchecked {
            key,
            start,
            quarter_hours,
            mut observations,
        }: Unchecked,
    ) -> Result<Self> {
        observations.sort_by_key(|observation| observation.position);
        if let Some(pair) = observations
            .windows(2)
            .find(|pair| pair[0].position == pair[1].position)
        {
            return Err(Error::input(format!(
                "position {} is given twice",
                pair[0].position
            )));
        }
        if let Some(last) = observations
            .last()
            .filter(|last| last.position > quarter_hours)
        {
            return Err(Error::input(format!(
                "position {} lies past the period's end",
                last.position
            )));
        }
        Ok(Self {
            key,
            start,
            quarter_hours,
            observations,
        })
    }
}

impl Series {
    /// A month's series from (position, power) pairs in any order.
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
        Unchecked {
            key,
            start: month.first(),
            quarter_hours: month.quarter_hours() as u16,
            observations,
        }
        .try_into()
    }

    /// Whose volumes these are.
    pub fn key(&self) -> &SeriesKey {
        &self.key
    }

    /// The quarter-hours that have volume, in ascending order.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The same observations, with their quarter-hours in place of positions.
    pub fn volumes(&self) -> impl Iterator<Item = (QuarterHour, Power)> + '_ {
        self.observations
            .iter()
            .map(|observation| (self.quarter_hour(observation.position), observation.power()))
    }

    /// The total energy.
    pub fn energy(&self) -> Energy {
        self.observations
            .iter()
            .map(|observation| observation.power())
            .sum::<Power>()
            .over_quarter_hour()
    }

    pub(crate) fn quarter_hour(&self, position: u16) -> QuarterHour {
        self.start.plus(i32::from(position) - 1)
    }

    pub(crate) fn has_volume_in(&self, span: &std::ops::Range<QuarterHour>) -> bool {
        let first = self
            .observations
            .partition_point(|it| self.quarter_hour(it.position) < span.start);
        self.observations
            .get(first)
            .is_some_and(|it| self.quarter_hour(it.position) < span.end)
    }

    /// Adds an observation of zero wherever `whole`, of which this series is a part, has no volume.
    pub(crate) fn fill_zeros(&mut self, whole: &Self) {
        let mut taken = whole.volumes().map(|(quarter, _)| quarter).peekable();
        for position in 1..=self.quarter_hours {
            let quarter = self.quarter_hour(position);
            while taken.next_if(|&earlier| earlier < quarter).is_some() {}
            if taken.peek() != Some(&quarter) {
                self.observations.push(Observation { position, watts: 0 });
            }
        }
        self.observations
            .sort_by_key(|observation| observation.position);
    }
}
