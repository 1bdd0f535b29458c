//! Turns an energy reply into readings. The shape of the reply shows which version it is of.

use std::collections::HashMap;

use super::channels::{HEADPOINT, Meter, Resolution};
use super::client::{ApiVersion, payload};
use super::measurements::{Register, read_interval};
use crate::http::json::{Object, unexpected};
use crate::meter::reading::{Level, Reading};
use crate::meter::store::spans::Span;
use crate::meter::store::write::ChannelReadings;
use crate::support::error::Result;
use crate::support::text::quote;

/// An interval of more than about two months cannot be right.
const LONGEST_INTERVAL_HOURS: i64 = 25 * 62;

pub(super) fn read_reply(reply: &str, ean: &str) -> Result<Vec<ChannelReadings>> {
    let data = payload(reply)?;
    let mut reader = ReplyReader {
        ean,
        batch: Vec::new(),
    };

    reader.read_v2_meters(&data.list("electricityMeters")?, "electricity")?;
    reader.read_v2_meters(&data.list("gasMeters")?, "gas")?;
    reader.read_v3_headpoint(&data.object("headpoint")?)?;
    Ok(reader.batch)
}

struct ReplyReader<'a> {
    ean: &'a str,
    batch: Vec<ChannelReadings>,
}

impl ReplyReader<'_> {
    fn read_v2_meters(&mut self, entries: &[Object<'_>], energy_type: &str) -> Result<()> {
        for entry in entries {
            let meter = physical_meter(entry, Level::Main, energy_type);
            self.read_meter(entry, &meter, ApiVersion::V2)?;
        }
        Ok(())
    }

    /// In version 3, the headpoint has series of its own, physical meters, and sub-meters.
    fn read_v3_headpoint(&mut self, headpoint: &Object<'_>) -> Result<()> {
        let stated_ean = headpoint.text("ean");
        if headpoint.has("ean") && stated_ean != self.ean {
            let problem = format!("it is about the EAN {}", quote(&stated_ean));
            return Err(unexpected(problem));
        }

        let is_gas = headpoint.text("energyType").eq_ignore_ascii_case("G");
        let energy_type = if is_gas { "gas" } else { "electricity" };
        let whole = Meter {
            point: HEADPOINT.into(),
            level: Level::Main,
            description: energy_type.into(),
        };
        self.read_meter(headpoint, &whole, ApiVersion::V3)?;

        // Where the connection is also given as a whole, its meters are only devices.
        let metering = headpoint.text("$type");
        let is_given_whole = !self.batch.is_empty()
            || metering.eq_ignore_ascii_case("metering-on-headpoint-and-meter");
        let level = if is_given_whole {
            Level::Device
        } else {
            Level::Main
        };

        for entry in headpoint.list("physicalMeters")? {
            let meter = physical_meter(&entry, level, energy_type);
            self.read_meter(&entry, &meter, ApiVersion::V3)?;
        }
        for entry in headpoint.list("subHeadpoints")? {
            self.read_meter(&entry, &sub_meter(&entry, energy_type), ApiVersion::V3)?;
        }
        Ok(())
    }

    fn read_meter(&mut self, entry: &Object<'_>, meter: &Meter, version: ApiVersion) -> Result<()> {
        for (key, resolution) in [
            ("quarterHourlyEnergy", Resolution::QuarterHourly),
            ("hourlyEnergy", Resolution::Hourly),
            ("dailyEnergy", Resolution::Daily),
        ] {
            self.read_series(&entry.list(key)?, meter, resolution, version)?;
        }
        Ok(())
    }

    /// Adds a channel to the batch for each register that the intervals have.
    fn read_series(
        &mut self,
        intervals: &[Object<'_>],
        meter: &Meter,
        resolution: Resolution,
        version: ApiVersion,
    ) -> Result<()> {
        let mut index_in_batch: HashMap<Register, usize> = HashMap::new();

        for interval in intervals {
            // An interval without values need not have valid times.
            let measurements = read_interval(interval, version)?;
            if measurements.is_empty() {
                continue;
            }
            let span = read_span(interval, version)?;

            for measurement in measurements {
                let register = &measurement.register;
                if !index_in_batch.contains_key(register) {
                    index_in_batch.insert(register.clone(), self.batch.len());
                    self.batch.push(ChannelReadings {
                        channel: meter.channel(self.ean, resolution, register),
                        readings: Vec::new(),
                    });
                }

                let index = index_in_batch[register];
                self.batch[index].readings.push(Reading {
                    start: span.start,
                    end: span.end,
                    value: Some(measurement.value),
                    quality: measurement.quality(),
                    status: measurement.into_status(),
                });
            }
        }
        Ok(())
    }
}

fn physical_meter(entry: &Object<'_>, level: Level, energy_type: &str) -> Meter {
    let point = entry
        .required("meterID")
        .or_else(|_| entry.required("seqNumber"))
        .unwrap_or("meter".into());
    Meter {
        point: point.into(),
        level,
        description: energy_type.into(),
    }
}

fn sub_meter(entry: &Object<'_>, energy_type: &str) -> Meter {
    let metering = entry.text("$type").to_lowercase();
    let purpose = metering.trim_start_matches("submetering-");

    // The production and the auxiliary use of one plant share a number, and perhaps an EAN. So the
    // purpose is part of the point's name.
    let number = entry.text("seqNumber");
    let point = format!("{purpose}-{number}-{}", entry.text("ean"));

    Meter {
        point: point.trim_matches('-').into(),
        level: Level::SubMeter,
        description: format!("{energy_type}, {} {purpose}", entry.text("type")),
    }
}

fn read_span(interval: &Object<'_>, version: ApiVersion) -> Result<Span> {
    let (start_key, end_key) = match version {
        ApiVersion::V2 => ("timestampStart", "timestampEnd"),
        ApiVersion::V3 => ("start", "end"),
    };
    let start = interval.required_instant(start_key)?;
    let end = interval.required_instant(end_key)?;

    if end <= start || (end - start).num_hours() > LONGEST_INTERVAL_HOURS {
        let problem = format!("an interval runs from {start} to {end}");
        return Err(unexpected(problem));
    }
    Ok(start..end)
}
