//! From an energy reply of either version to readings.

use std::collections::HashMap;

use rust_decimal::Decimal;

use super::data;
use super::mandates::DataService;
use crate::http::json::{Object, objects, unexpected};
use crate::meter::store::Batch;
use crate::meter::units::{kind_of_unit, normalise_unit as unit};
use crate::meter::{Channel, Direction, Kind, Level, Quality, Reading, Source};
use crate::support::error::Result;
use crate::support::text::quote;

/// Each series and its channels' name, finest first.
const SERIES: [(&str, &str); 3] = [
    ("quarterHourlyEnergy", "quarter-hourly"),
    ("hourlyEnergy", "hourly"),
    ("dailyEnergy", "daily"),
];

/// The service that a channel's readings come under.
pub(super) fn service(channel: &Channel) -> DataService {
    if channel.name.starts_with("daily") {
        DataService::Daily
    } else {
        DataService::QuarterHourly
    }
}

struct Meter {
    point: String,
    level: Level,
    description: String,
    is_v2: bool,
}

/// One number of one interval.
struct Item {
    flow: Flow,
    value: Decimal,
    state: String,
    gas_factor: String,
}

/// What tells an interval's numbers apart. The words are in lower case.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Flow {
    direction: String,
    register: String,
    unit: String,
}

pub(super) fn readings(reply: &str, ean: &str) -> Result<Batch> {
    let (data, mut batch) = (data(reply)?, Batch::new());
    let point = |meter: &Object<'_>| {
        meter
            .required("meterID")
            .or_else(|_| meter.required("seqNumber"))
            .map_or("meter".into(), String::from)
    };
    for (list, description) in [("electricityMeters", "electricity"), ("gasMeters", "gas")] {
        for it in data.list(list)? {
            read_meter(
                &it,
                ean,
                &Meter {
                    point: point(&it),
                    level: Level::Main,
                    description: description.into(),
                    is_v2: true,
                },
                &mut batch,
            )?;
        }
    }

    let headpoint = data.object("headpoint")?;
    if headpoint.has("ean") && headpoint.text("ean") != ean {
        return Err(unexpected(format!(
            "it is about the EAN {}",
            quote(&headpoint.text("ean"))
        )));
    }
    let energy = if headpoint.text("energyType").eq_ignore_ascii_case("G") {
        "gas"
    } else {
        "electricity"
    };
    let meter = |point: String, level: Level, description: &str| Meter {
        point,
        level,
        description: description.into(),
        is_v2: false,
    };
    read_meter(
        &headpoint,
        ean,
        &meter("headpoint".into(), Level::Main, energy),
        &mut batch,
    )?;
    let has_both = !batch.is_empty()
        || headpoint
            .text("$type")
            .eq_ignore_ascii_case("metering-on-headpoint-and-meter");
    for it in headpoint.list("physicalMeters")? {
        read_meter(
            &it,
            ean,
            &meter(
                point(&it),
                if has_both { Level::Device } else { Level::Main },
                energy,
            ),
            &mut batch,
        )?;
    }
    for it in headpoint.list("subHeadpoints")? {
        // Production and auxiliary use of one plant share a number, and perhaps an EAN.
        let kind = it.text("$type").to_lowercase();
        let kind = kind.trim_start_matches("submetering-");
        let point = format!("{kind}-{}-{}", it.text("seqNumber"), it.text("ean"));
        let description = format!("{energy}, {} {kind}", it.text("type"));
        read_meter(
            &it,
            ean,
            &meter(
                point.trim_matches('-').into(),
                Level::SubMeter,
                &description,
            ),
            &mut batch,
        )?;
    }
    Ok(batch)
}

fn read_meter(json: &Object<'_>, ean: &str, meter: &Meter, batch: &mut Batch) -> Result<()> {
    for (fineness, (key, name)) in (0..).zip(SERIES) {
        let mut places: HashMap<Flow, usize> = HashMap::new();
        for interval in json.list(key)? {
            let items = if meter.is_v2 {
                items_v2(&interval)?
            } else {
                items_v3(&interval)?
            };
            let edges = if meter.is_v2 {
                ["timestampStart", "timestampEnd"]
            } else {
                ["start", "end"]
            };
            for Item {
                flow,
                value,
                state,
                gas_factor,
            } in told_apart(items)?
            {
                let (start, end) = (
                    interval.required_instant(edges[0])?,
                    interval.required_instant(edges[1])?,
                );
                if end <= start || (end - start).num_hours() > 25 * 62 {
                    return Err(unexpected(format!(
                        "an interval runs from {start} to {end}"
                    )));
                }
                let place = places.get(&flow).copied().unwrap_or_else(|| {
                    batch.push((channel(ean, meter, (fineness, name), &flow), Vec::new()));
                    *places.entry(flow).or_insert(batch.len() - 1)
                });
                let quality = match state.to_ascii_uppercase().as_str() {
                    "READ" | "VAL" if gas_factor.eq_ignore_ascii_case("P") => Quality::Unvalidated,
                    "READ" | "VAL" => Quality::Measured,
                    "NVAL" => Quality::Unvalidated,
                    "EST" => Quality::Estimated,
                    _ => Quality::Unknown,
                };
                let status = if gas_factor.is_empty() {
                    state
                } else {
                    format!("{state}, gas factor {gas_factor}")
                };
                batch[place].1.push(Reading {
                    start,
                    end,
                    value: Some(value),
                    quality,
                    status,
                });
            }
        }
    }
    Ok(())
}

fn channel(ean: &str, meter: &Meter, (fineness, series): (u8, &str), flow: &Flow) -> Channel {
    let direction = flow.direction.parse::<Direction>().ok();
    let parts = [
        series,
        if direction.is_some() {
            ""
        } else {
            &flow.direction
        },
        if flow.register == "total" {
            ""
        } else {
            &flow.register
        },
    ];
    let is_tariff = ["day", "night"].contains(&flow.register.as_str());
    let is_active = flow.unit == "kWh" && (is_tariff || flow.register == "total");
    let is_grid = matches!(direction, Some(Direction::OffTake | Direction::Injection))
        && meter.level != Level::SubMeter;
    let is_plant =
        direction == Some(Direction::Production) && meter.point.starts_with("production-");

    Channel {
        source: Source::Fluvius,
        ean: ean.into(),
        point: meter.point.clone(),
        name: parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("-"),
        direction,
        unit: flow.unit.clone(),
        kind: if flow.register == "unconverted" {
            Kind::Other
        } else {
            kind_of_unit(&flow.unit)
        },
        level: meter.level,
        description: meter.description.clone(),
        rank: (is_active && (is_grid || is_plant)).then_some(rank(
            fineness,
            &meter.point,
            is_tariff,
        )),
        scope: if is_plant {
            meter.point.clone()
        } else {
            String::new()
        },
    }
}

/// A finer series outranks a coarser one, the headpoint its meters, and a total its day and night.
pub(crate) fn rank(fineness: u8, point: &str, is_tariff: bool) -> u8 {
    fineness * 4 + u8::from(point != "headpoint") * 2 + u8::from(is_tariff)
}

fn items_v3(interval: &Object<'_>) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for measurement in interval.list("measurements")? {
        for (direction, json) in measurement
            .members()
            .filter(|(_, json)| json.starts_with(['{', '[']))
        {
            for registers in objects(json)? {
                for (register, json) in registers
                    .members()
                    .filter(|(_, json)| json.starts_with('{'))
                {
                    let it = Object::parse(json)?;
                    let flow = Flow {
                        direction: direction.to_lowercase(),
                        register: register.to_lowercase(),
                        unit: unit(&it.text("unit")),
                    };
                    let (state, gas_factor) = (
                        it.text("validationState").into(),
                        it.text("gasConversionFactor").into(),
                    );
                    items.extend(it.decimal("value")?.map(|value| Item {
                        flow,
                        value,
                        state,
                        gas_factor,
                    }));
                }
            }
        }
    }
    Ok(items)
}

/// V2 spells it all in its keys: `offtakeDayValue`, `offtakeDayValidationState`.
fn items_v2(interval: &Object<'_>) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for it in interval.list("measurement")? {
        for (key, _) in it.members() {
            let key = key.to_lowercase();
            let Some(stem) = key.strip_suffix("value") else {
                continue;
            };
            let (direction, register) = ["day", "night"]
                .iter()
                .find_map(|it| Some((stem.strip_suffix(it)?, *it)))
                .unwrap_or((stem, "total"));
            let flow = Flow {
                direction: direction.into(),
                register: register.into(),
                unit: unit(&it.text("unit")),
            };
            let (state, gas_factor) = (
                it.text(&format!("{stem}ValidationState")).into(),
                it.text(&format!("{stem}UsedGCF")).into(),
            );
            items.extend(it.decimal(&key)?.map(|value| Item {
                flow,
                value,
                state,
                gas_factor,
            }));
        }
    }
    Ok(items)
}

/// Gas has come with both its items labelled kWh. Only the one with a conversion factor is.
fn told_apart(mut items: Vec<Item>) -> Result<Vec<Item>> {
    for later in 1..items.len() {
        let Some(earlier) = items[..later]
            .iter()
            .position(|other| other.flow == items[later].flow)
        else {
            continue;
        };
        match [earlier, later].map(|index| items[index].gas_factor.is_empty()) {
            [true, false] => items[earlier].flow.register = "unconverted".into(),
            [false, true] => items[later].flow.register = "unconverted".into(),
            _ if items[earlier].value == items[later].value => {}
            _ => {
                return Err(unexpected(format!(
                    "one interval has the two values {} and {}",
                    items[earlier].value, items[later].value
                )));
            }
        }
    }
    Ok(items)
}
