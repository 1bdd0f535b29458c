//! The one model for every vendor's readings: a [`Channel`] has a series of [`Reading`]s.

use std::ops::Range;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::support::macros::named_enum;

named_enum! {
    /// Where readings come from.
    #[non_exhaustive]
    pub enum Source as "a source" {
        /// The API of Fluvius, the Flemish grid operator.
        Fluvius = "fluvius",
        /// The API of Fudura, a Dutch metering company.
        Fudura = "fudura",
        /// The API of Kenter, a Dutch metering company.
        Kenter = "kenter",
        /// Files downloaded from Mijn Fluvius, the grid user's own portal.
        FluviusPortal = "fluvius-portal",
        /// Any other table of times with energy or power, such as another grid operator's download.
        Table = "table",
    }
}

impl Source {
    /// Whether its readings come from files that the user imports, and not from a service.
    pub(crate) fn is_imported(self) -> bool {
        matches!(self, Self::FluviusPortal | Self::Table)
    }
}

named_enum! {
    /// Which way the measured energy flows.
    #[non_exhaustive]
    pub enum Direction as "a direction" {
        /// The energy comes from the grid, or goes into what a sub-meter measures.
        OffTake = "Off-take",
        /// The energy goes into the grid.
        Injection = "Injection" | "feed-in",
        /// The energy comes out of a generator.
        Production = "Production" | "generation",
        /// A generator uses the energy itself.
        Auxiliary = "Auxiliary",
        /// The value is off-take minus injection.
        Net = "Net",
    }
}

named_enum! {
    /// What a channel's values are.
    #[non_exhaustive]
    pub enum Kind as "a kind of value" {
        /// Each value is the quantity within an interval. Only these can be added up over time.
        Volume = "volume",
        /// Each value is what the meter shows at an instant.
        Position = "position",
        /// Each value is an average or a highest power.
        Power = "power",
        /// The values are something else, or flextoe does not know what they are.
        Other = "other",
    }
}

named_enum! {
    /// Where a channel is measured.
    #[non_exhaustive]
    pub enum Level as "a level" {
        /// It is measured at the connection to the grid, which Kenter calls a *meetplaats*.
        Main = "main",
        /// It is measured by one device of a connection that is also given as a whole. Kenter
        /// calls such a device a *meetveld*.
        Device = "device",
        /// It is measured behind the main meter.
        SubMeter = "sub-meter",
    }
}

named_enum! {
    /// How far a value can be relied on. The variants are ordered from best to worst.
    #[non_exhaustive]
    pub enum Quality as "a quality" {
        /// The value was read from the meter, and the vendor accepted it.
        Measured = "measured",
        /// The value was read from the meter, and has not been checked yet.
        Unvalidated = "unvalidated",
        /// The vendor repaired or calculated the value.
        Corrected = "corrected",
        /// The vendor filled in the value for a gap.
        Estimated = "estimated",
        /// The vendor gives no status, or one that flextoe does not know.
        Unknown = "unknown",
        /// The value failed the vendor's checks.
        Invalid = "invalid",
        /// There is no number.
        Missing = "missing",
    }
}

/// One kind of measurement at one metering point, such as its off-take per quarter-hour.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Channel {
    /// Where the readings come from.
    pub source: Source,
    /// The EAN of the connection, or whatever else the vendor identifies it by.
    pub ean: String,
    /// The meter or metering point.
    pub point: String,
    /// The vendor's name for the channel. For Fluvius it is made of the interval and the register.
    pub name: String,
    /// Which way the energy flows, if the channel has a direction.
    pub direction: Option<Direction>,
    /// The unit of the values.
    pub unit: String,
    /// What the values are.
    pub kind: Kind,
    /// Where the values are measured.
    pub level: Level,
    /// A description of the channel for people to read.
    pub description: String,
    /// Only a channel that gives the connection's active energy in kWh has a rank.
    ///
    /// Where such channels of one scope and direction overlap in time, only those of one rank
    /// count. A lower number is better. `analysis/counting.rs` has the rules.
    pub(crate) rank: Option<u8>,
    /// The part of the connection whose energy the channel gives, such as a transfer point.
    pub(crate) scope: String,
}

/// This is added to the ranks of Kenter's allocation points, which count only where no main point
/// does.
pub(crate) const ALLOCATION_RANK: u8 = 16;

impl Channel {
    pub(crate) fn is_of_allocation_point(&self) -> bool {
        self.source == Source::Kenter && self.rank.is_some_and(|rank| rank >= ALLOCATION_RANK)
    }
}

/// One value of a channel. A meter position has the same start and end.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// The start of the interval.
    pub start: DateTime<Utc>,
    /// The end of the interval.
    pub end: DateTime<Utc>,
    /// The exact value. A missing value is `None`, never zero.
    pub value: Option<Decimal>,
    /// How far the value can be relied on.
    pub quality: Quality,
    /// The vendor's own words for the quality.
    pub status: String,
}

impl Reading {
    pub(crate) fn span(&self) -> Range<DateTime<Utc>> {
        self.start..self.end
    }

    pub(crate) fn duration(&self) -> chrono::Duration {
        self.end - self.start
    }
}

/// Returns the time from the start of the first reading to the end of the last.
pub(crate) fn span_of(readings: &[Reading]) -> Option<Range<DateTime<Utc>>> {
    Some(readings.first()?.start..readings.last()?.end)
}
