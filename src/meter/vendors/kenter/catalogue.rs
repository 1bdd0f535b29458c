//! What each of Kenter's numbered channels measures.

use self::Step::{Instant, Minutes, Month, Unknown};
use crate::meter::reading::Kind::{self, Other, Position, Power, Volume};

/// This stands in the catalogue where there is no channel for a direction.
const NO_ID: u32 = 0;

// These are the ranks of the channels that give the same active energy, the best first.
const ALLOCATION: Option<u8> = Some(0);
const BILLING: Option<u8> = Some(1);
const TARIFF: Option<u8> = Some(2);
const DEVICE: Option<u8> = Some(3);

#[rustfmt::skip]
const CATALOGUE: [Entry; 30] = [
    // The columns are: inward id, outward id, description, unit, kind, step and rank.
    entry(10180, 10280, "energy", "kWh", Volume, Minutes(15), DEVICE),
    entry(10380, 10480, "reactive energy", "kVArh", Volume, Minutes(15), None),
    entry(11160, 11260, "highest quarter-hour power", "kW", Power, Month, None),
    entry(11180, 11280, "meter position, total", "kWh", Position, Instant, None),
    entry(11181, 11281, "meter position, low tariff", "kWh", Position, Instant, None),
    entry(11182, 11282, "meter position, high tariff", "kWh", Position, Instant, None),
    entry(11381, NO_ID, "reactive meter position, low tariff", "kVArh", Position, Instant, None),
    entry(11382, NO_ID, "reactive meter position, high tariff", "kVArh", Position, Instant, None),
    entry(16080, NO_ID, "net allocation energy", "kWh", Volume, Minutes(15), None),
    entry(16180, 16280, "allocation energy", "kWh", Volume, Minutes(15), ALLOCATION),
    entry(18160, 18260, "billing peak", "kW", Power, Month, None),
    entry(NO_ID, 18280, "billing energy", "kWh", Volume, Month, BILLING),
    entry(18181, 18281, "billing energy, low tariff", "kWh", Volume, Month, TARIFF),
    entry(18182, 18282, "billing energy, high tariff", "kWh", Volume, Month, TARIFF),
    entry(18381, NO_ID, "billing reactive energy, low tariff", "kVArh", Volume, Month, None),
    entry(18382, NO_ID, "billing reactive energy, high tariff", "kVArh", Volume, Month, None),
    entry(70180, 70280, "gas volume, corrected", "m3", Volume, Minutes(60), None),
    entry(70380, 70480, "gas volume, uncorrected", "m3", Volume, Minutes(60), None),
    entry(71180, 71280, "gas meter position, corrected", "m3", Position, Instant, None),
    entry(71380, 71480, "gas meter position, uncorrected", "m3", Position, Instant, None),
    entry(76180, 76280, "gas billing volume per hour", "m3", Volume, Minutes(60), None),
    entry(78180, 78280, "gas billing volume per month", "m3", Volume, Month, None),
    entry(50180, NO_ID, "cooling energy", "GJ", Volume, Minutes(15), None),
    entry(60180, NO_ID, "heat energy", "GJ", Volume, Minutes(15), None),
    entry(80180, 80280, "water volume", "m3", Volume, Minutes(15), None),
    entry(60100, NO_ID, "supply temperature", "°C", Other, Minutes(15), None),
    entry(60110, NO_ID, "return temperature", "°C", Other, Minutes(15), None),
    entry(60411, NO_ID, "temperature difference", "°C", Other, Minutes(15), None),
    entry(60540, NO_ID, "mass flow", "t/h", Other, Unknown, None),
    entry(60545, NO_ID, "mass", "t", Other, Unknown, None),
];

/// How long a channel's intervals are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// They are usually so many minutes. A meter may be set to 5, 15 or 60.
    Minutes(i64),
    /// Each value is for a month, or for a year.
    Month,
    /// Each value is for an instant.
    Instant,
    Unknown,
}

/// A pair of channels that measure the same thing in opposite directions.
pub(super) struct Entry {
    /// The channel for what goes into the connection.
    inward_id: u32,
    /// The channel for what comes out of it.
    outward_id: u32,
    pub(super) description: &'static str,
    pub(super) unit: &'static str,
    pub(super) kind: Kind,
    step: Step,
    pub(super) rank: Option<u8>,
}

/// A channel that the catalogue has.
#[derive(Clone, Copy)]
pub(super) struct KnownChannel {
    pub(super) entry: &'static Entry,
    pub(super) is_outward: bool,
}

const fn entry(
    inward_id: u32,
    outward_id: u32,
    description: &'static str,
    unit: &'static str,
    kind: Kind,
    step: Step,
    rank: Option<u8>,
) -> Entry {
    Entry {
        inward_id,
        outward_id,
        description,
        unit,
        kind,
        step,
        rank,
    }
}

pub(super) fn find(channel: &str) -> Option<KnownChannel> {
    let id: u32 = channel.parse().ok()?;
    if id == NO_ID {
        return None;
    }

    let entry = CATALOGUE
        .iter()
        .find(|entry| entry.inward_id == id || entry.outward_id == id)?;
    Some(KnownChannel {
        entry,
        is_outward: entry.outward_id == id,
    })
}

pub(super) fn step(channel: &str) -> Step {
    find(channel).map_or(Unknown, |known| known.entry.step)
}

/// Returns whether each of a channel's values is for a month or a year.
pub(crate) fn is_billing_channel(channel: &str) -> bool {
    step(channel) == Month
}

/// Returns whether a channel belongs to a meetplaats, which its second digit tells.
pub(super) fn is_of_meetplaats(channel: &str) -> bool {
    matches!(channel.as_bytes().get(1), Some(b'6' | b'8'))
}
