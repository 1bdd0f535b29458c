//! Joins the registers of a download into channels.
//!
//! A quarter-hour is in either the day or the night register, and a day is in both. Together the
//! two registers make one channel.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use super::register::Register;
use crate::meter::reading::{Channel, Level, Quality, Reading, Source};
use crate::meter::store::write::ChannelReadings;
use crate::meter::units::kind_of_unit;
use crate::meter::vendors::fluvius::channels::{HEADPOINT, Resolution, rank_of_total};

pub(super) type ReadingsByEnd = BTreeMap<DateTime<Utc>, Reading>;

/// What the readings of one channel have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ChannelKey {
    /// It has no tariff, so that day and night have the same key.
    register: Register,
    resolution: Resolution,
}

pub(super) fn join_registers(
    registers: BTreeMap<&Register, ReadingsByEnd>,
) -> Vec<ChannelReadings> {
    let mut channels: BTreeMap<ChannelKey, ReadingsByEnd> = BTreeMap::new();
    for (register, readings) in registers {
        for (end, reading) in readings {
            // The peak of a month that has only just begun is for less than a day.
            let resolution = if register.is_peak() {
                Resolution::Daily
            } else {
                resolution_of(&reading)
            };
            let key = ChannelKey::new(register, resolution);

            let joined = channels.entry(key).or_default();
            let reading = match joined.remove(&end) {
                Some(other_tariff) => add_tariffs(other_tariff, reading, resolution),
                None => reading,
            };
            joined.insert(end, reading);
        }
    }

    channels
        .into_iter()
        .map(|(key, readings)| ChannelReadings {
            channel: key.into_channel(),
            readings: readings.into_values().collect(),
        })
        .collect()
}

fn resolution_of(reading: &Reading) -> Resolution {
    match reading.duration().num_minutes() {
        ..=15 => Resolution::QuarterHourly,
        16..=60 => Resolution::Hourly,
        _ => Resolution::Daily,
    }
}

/// Joins two registers' readings for the same time. Their sum has the worse of their qualities.
fn add_tariffs(one: Reading, other: Reading, resolution: Resolution) -> Reading {
    if let (Some(one_value), Some(other_value)) = (one.value, other.value) {
        let mut sum = if other.quality > one.quality {
            other
        } else {
            one
        };
        sum.value = Some(one_value.saturating_add(other_value));
        return sum;
    }

    // A day needs both registers, while a shorter interval is whole with one.
    if resolution == Resolution::Daily {
        let mut missing = if one.value.is_none() { one } else { other };
        missing.quality = Quality::Missing;
        return missing;
    }
    if one.value.is_some() { one } else { other }
}

impl ChannelKey {
    fn new(register: &Register, resolution: Resolution) -> Self {
        let register = Register {
            tariff: None,
            ..register.clone()
        };
        Self {
            register,
            resolution,
        }
    }

    fn into_channel(self) -> Channel {
        let register = self.register;
        let is_peak = register.is_peak();
        let point = if register.meter.is_empty() {
            HEADPOINT.into()
        } else {
            register.meter
        };
        let name = if is_peak {
            "monthly-peak".into()
        } else if register.qualifier.is_empty() {
            self.resolution.name().into()
        } else {
            format!("{}-{}", self.resolution.name(), register.qualifier)
        };

        let is_active_energy = register.unit == "kWh" && register.qualifier.is_empty();
        let rank = is_active_energy.then(|| rank_of_total(self.resolution, &point));

        Channel {
            source: Source::FluviusPortal,
            ean: register.ean,
            point,
            name,
            direction: Some(register.direction),
            kind: kind_of_unit(&register.unit),
            unit: register.unit,
            level: Level::Main,
            description: "downloaded from Mijn Fluvius".into(),
            rank,
            scope: String::new(),
        }
    }
}
