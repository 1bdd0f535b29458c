//! The one model for every vendor's readings.

use std::ops::Range;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::support::text::named_enum;

named_enum! {
    /// A vendor of readings.
    #[non_exhaustive]
    pub enum Source as "a source" {
        /// The Flemish grid operator.
        Fluvius = "fluvius",
        /// A Dutch metering company.
        Fudura = "fudura",
        /// A Dutch metering company.
        Kenter = "kenter",
/// Downloads from Mijn Fluvius, the grid user's own portal.
FluviusPortal = "fluvius-portal",
    }
}

named_enum! {
    /// Which way the measured energy flows.
    #[non_exhaustive]
    pub enum Direction as "a direction" {
        /// From the grid, or into what a sub-meter measures.
        OffTake = "Off-take",
        /// Into the grid.
        Injection = "Injection" | "feed-in",
        /// Out of a generator.
        Production = "Production" | "generation",
        /// A generator's own use.
        Auxiliary = "Auxiliary",
        /// Off-take minus injection.
        Net = "Net",
    }
}

named_enum! {
    /// What a channel's values are.
    #[non_exhaustive]
    pub enum Kind as "a kind of value" {
        /// The quantity within an interval. Only these can be added up over time.
        Volume = "volume",
        /// What the meter shows at an instant.
        Position = "position",
        /// An average or highest power.
        Power = "power",
        /// Anything else, or unknown.
        Other = "other",
    }
}

named_enum! {
    /// Where a channel is measured.
    #[non_exhaustive]
    pub enum Level as "a level" {
        /// The connection to the grid; Kenter's meetplaats.
        Main = "main",
        /// One device of a connection that is also given as a whole; Kenter's meetveld.
        Device = "device",
        /// Behind the main meter.
        SubMeter = "sub-meter",
    }
}

named_enum! {
    /// How far a value can be relied on, from best to worst.
    #[non_exhaustive]
    pub enum Quality as "a quality" {
        /// Read from the meter, and accepted.
        Measured = "measured",
        /// Read from the meter, and not yet checked.
        Unvalidated = "unvalidated",
        /// Repaired or calculated by the vendor.
        Corrected = "corrected",
        /// Filled in for a gap.
        Estimated = "estimated",
        /// The vendor gives no status, or one that flextoe does not know.
        Unknown = "unknown",
        /// It failed the vendor's checks.
        Invalid = "invalid",
        /// There is no number.
        Missing = "missing",
    }
}

/// One kind of measurement at one point.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Channel {
    /// The vendor.
    pub source: Source,
    /// The connection: an EAN, or the vendor's other identifier.
    pub ean: String,
    /// The meter or metering point.
    pub point: String,
    /// The vendor's channel, or for Fluvius the interval and register.
    pub name: String,
    /// The direction, if it has one.
    pub direction: Option<Direction>,
    /// The unit of the values.
    pub unit: String,
    /// What the values are.
    pub kind: Kind,
    /// Where they are measured.
    pub level: Level,
    /// What it is, in words.
    pub description: String,
    /// Set if it gives the connection's active energy in kWh. Where such channels of one `scope` and direction
    /// overlap in time, those of one rank count: see `counting.rs`.
    pub(crate) rank: Option<u8>,
    /// The part of the connection that the rank is about.
    pub(crate) scope: String,
}

/// Added to the ranks of Kenter's allocation points, which count only where no main point does.
pub(crate) const ALLOCATION_RANK: u8 = 16;

impl Channel {
    pub(crate) fn is_of_allocation_point(&self) -> bool {
        self.source == Source::Kenter && self.rank >= Some(ALLOCATION_RANK)
    }
}

/// One value. A position has the same start and end.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// The interval's start.
    pub start: DateTime<Utc>,
    /// Its end.
    pub end: DateTime<Utc>,
    /// The exact value. A missing one is `None`, never zero.
    pub value: Option<Decimal>,
    /// How far it can be relied on.
    pub quality: Quality,
    /// The vendor's own words for that.
    pub status: String,
}

impl Reading {
    pub(crate) fn span(&self) -> Range<DateTime<Utc>> {
        self.start..self.end
    }
}

/// A unit in its usual spelling. Unknown ones stay as they are.
pub(crate) fn unit(written: &str) -> String {
    let plain = written.trim().replace('³', "3");
    let known = ["kWh", "kW", "kVArh", "kVAr", "kVA", "m3", "GJ"]
        .into_iter()
        .find(|unit| unit.eq_ignore_ascii_case(&plain));
    known.map_or(plain, str::to_owned)
}

pub(crate) fn kind_of_unit(unit: &str) -> Kind {
    match unit {
        "kWh" | "kVArh" | "m3" | "GJ" => Kind::Volume,
        "kW" | "kVAr" | "kVA" => Kind::Power,
        _ => Kind::Other,
    }
}
