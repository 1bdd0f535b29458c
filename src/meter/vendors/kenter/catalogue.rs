//! Kenter's channels in English.

use crate::meter::Kind::{self, Other, Position, Power, Volume};

/// How long a channel's intervals are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// Usually so many minutes. A meter may be set to 5, 15 or 60.
    Minutes(i64),
    /// A month, or a year.
    Month,
    Instant,
    Unknown,
}

pub(super) struct Entry {
    /// The channel for energy going in, and for energy going out. 0 where there is none.
    pub(super) ids: [u32; 2],
    pub(super) what: &'static str,
    pub(super) unit: &'static str,
    pub(super) kind: Kind,
    pub(super) step: Step,
    /// Its place among the channels that give the same active energy: allocation, billing, tariffs, device.
    pub(super) rank: Option<u8>,
}

const fn entry(
    ids: [u32; 2],
    what: &'static str,
    unit: &'static str,
    kind: Kind,
    step: Step,
    rank: Option<u8>,
) -> Entry {
    Entry {
        ids,
        what,
        unit,
        kind,
        step,
        rank,
    }
}

use Step::{Instant, Minutes, Month, Unknown};

#[rustfmt::skip]
const CATALOGUE: [Entry; 30] = [
    entry([10180, 10280], "energy", "kWh", Volume, Minutes(15), Some(3)),
    entry([10380, 10480], "reactive energy", "kVArh", Volume, Minutes(15), None),
    entry([11160, 11260], "highest quarter-hour power", "kW", Power, Month, None),
    entry([11180, 11280], "meter position, total", "kWh", Position, Instant, None),
    entry([11181, 11281], "meter position, low tariff", "kWh", Position, Instant, None),
    entry([11182, 11282], "meter position, high tariff", "kWh", Position, Instant, None),
    entry([11381, 0], "reactive meter position, low tariff", "kVArh", Position, Instant, None),
    entry([11382, 0], "reactive meter position, high tariff", "kVArh", Position, Instant, None),
    entry([16080, 0], "net allocation energy", "kWh", Volume, Minutes(15), None),
    entry([16180, 16280], "allocation energy", "kWh", Volume, Minutes(15), Some(0)),
    entry([18160, 18260], "billing peak", "kW", Power, Month, None),
    entry([0, 18280], "billing energy", "kWh", Volume, Month, Some(1)),
    entry([18181, 18281], "billing energy, low tariff", "kWh", Volume, Month, Some(2)),
    entry([18182, 18282], "billing energy, high tariff", "kWh", Volume, Month, Some(2)),
    entry([18381, 0], "billing reactive energy, low tariff", "kVArh", Volume, Month, None),
    entry([18382, 0], "billing reactive energy, high tariff", "kVArh", Volume, Month, None),
    entry([70180, 70280], "gas volume, corrected", "m3", Volume, Minutes(60), None),
    entry([70380, 70480], "gas volume, uncorrected", "m3", Volume, Minutes(60), None),
    entry([71180, 71280], "gas meter position, corrected", "m3", Position, Instant, None),
    entry([71380, 71480], "gas meter position, uncorrected", "m3", Position, Instant, None),
    entry([76180, 76280], "gas billing volume per hour", "m3", Volume, Minutes(60), None),
    entry([78180, 78280], "gas billing volume per month", "m3", Volume, Month, None),
    entry([50180, 0], "cooling energy", "GJ", Volume, Minutes(15), None),
    entry([60180, 0], "heat energy", "GJ", Volume, Minutes(15), None),
    entry([80180, 80280], "water volume", "m3", Volume, Minutes(15), None),
    entry([60100, 0], "supply temperature", "°C", Other, Minutes(15), None),
    entry([60110, 0], "return temperature", "°C", Other, Minutes(15), None),
    entry([60411, 0], "temperature difference", "°C", Other, Minutes(15), None),
    entry([60540, 0], "mass flow", "t/h", Other, Unknown, None),
    entry([60545, 0], "mass", "t", Other, Unknown, None),
];

/// A channel's entry, and whether it is the one going out.
pub(super) fn find(channel: &str) -> Option<(&'static Entry, bool)> {
    let id = channel.parse::<u32>().ok().filter(|&id| id != 0)?;
    CATALOGUE
        .iter()
        .find(|entry| entry.ids.contains(&id))
        .map(|entry| (entry, entry.ids[1] == id))
}

pub(super) fn step(channel: &str) -> Step {
    find(channel).map_or(Step::Unknown, |(entry, _)| entry.step)
}

/// Whether its values are each for a month or a year.
pub(crate) fn is_billing_channel(channel: &str) -> bool {
    step(channel) == Step::Month
}

/// Whether a channel belongs to a meetplaats. Its second digit tells.
pub(super) fn is_transfer_level(channel: &str) -> bool {
    matches!(channel.as_bytes().get(1), Some(b'6' | b'8'))
}
