//! Names and ranks for Fluvius' channels. Fluvius has none itself, only meters and registers.

use super::mandates::DataService;
use super::measurements::{Register, UNCONVERTED};
use crate::meter::reading::{Channel, Direction, Kind, Level, Source};
use crate::meter::units::kind_of_unit;

/// The name of the point that stands for a connection as a whole.
pub(crate) const HEADPOINT: &str = "headpoint";

/// How long the intervals of a series are. The variants are ordered from fine to coarse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Resolution {
    QuarterHourly,
    Hourly,
    Daily,
}

impl Resolution {
    /// Returns the word with which the names of its channels start.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::QuarterHourly => "quarter-hourly",
            Self::Hourly => "hourly",
            Self::Daily => "daily",
        }
    }
}

/// Returns the rank of a total of active energy.
///
/// A finer series outranks a coarser one, and the headpoint outranks its meters. The ranks are
/// even, which leaves room after each for its day and night registers.
pub(crate) fn rank_of_total(resolution: Resolution, point: &str) -> u8 {
    let rank = match resolution {
        Resolution::QuarterHourly => 0,
        Resolution::Hourly => 4,
        Resolution::Daily => 8,
    };
    if point == HEADPOINT { rank } else { rank + 2 }
}

/// Returns the service under which a channel's readings come.
pub(super) fn service_of(channel: &Channel) -> DataService {
    if channel.name.starts_with(Resolution::Daily.name()) {
        DataService::Daily
    } else {
        DataService::QuarterHourly
    }
}

/// A headpoint, a physical meter or a sub-meter.
pub(super) struct Meter {
    pub(super) point: String,
    pub(super) level: Level,
    pub(super) description: String,
}

impl Meter {
    /// Describes the channel for one of this meter's registers.
    pub(super) fn channel(
        &self,
        ean: &str,
        resolution: Resolution,
        register: &Register,
    ) -> Channel {
        let direction = register.direction.parse::<Direction>().ok();
        let is_grid_exchange = self.level != Level::SubMeter
            && matches!(direction, Some(Direction::OffTake | Direction::Injection));
        let is_plant =
            self.point.starts_with("production-") && direction == Some(Direction::Production);

        let rank = if is_grid_exchange || is_plant {
            self.rank(resolution, register)
        } else {
            None
        };
        let kind = if register.name == UNCONVERTED {
            Kind::Other
        } else {
            kind_of_unit(&register.unit)
        };

        // Each plant has a scope of its own, so that the plants add up.
        let scope = if is_plant { self.point.as_str() } else { "" };

        Channel {
            source: Source::Fluvius,
            ean: ean.into(),
            point: self.point.clone(),
            name: channel_name(resolution, direction, register),
            direction,
            unit: register.unit.clone(),
            kind,
            level: self.level,
            description: self.description.clone(),
            rank,
            scope: scope.into(),
        }
    }

    /// Only active energy has a rank. A total outranks its day and night registers.
    fn rank(&self, resolution: Resolution, register: &Register) -> Option<u8> {
        if register.unit != "kWh" {
            return None;
        }

        let total = rank_of_total(resolution, &self.point);
        match register.name.as_str() {
            "total" => Some(total),
            "day" | "night" => Some(total + 1),
            _ => None,
        }
    }
}

/// Returns a name such as `daily-night`. A direction that flextoe does not know is kept in it.
fn channel_name(
    resolution: Resolution,
    direction: Option<Direction>,
    register: &Register,
) -> String {
    let mut words = vec![resolution.name()];
    if direction.is_none() {
        words.push(&register.direction);
    }
    if register.name != "total" {
        words.push(&register.name);
    }

    words.retain(|word| !word.is_empty());
    words.join("-")
}
