//! ENTSO-E's price document, type A44.

use std::io::BufReader;

use chrono::{DateTime, Duration, Utc};
use serde::Deserialize;

use super::Index;
use crate::market::identifier::whole_number;
use crate::market::timestamp::Timestamp;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::DecimalMark;
use crate::table::read::{TableFile, number};

#[derive(Deserialize)]
struct Document {
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(rename = "TimeSeries", default)]
    series: Vec<TimeSeries>,
}

#[derive(Deserialize)]
struct TimeSeries {
    #[serde(rename = "in_Domain.mRID")]
    zone: Option<String>,
    #[serde(rename = "currency_Unit.name")]
    currency: Option<String>,
    #[serde(rename = "price_Measure_Unit.name")]
    unit: Option<String>,
    #[serde(rename = "curveType")]
    curve: Option<String>,
    #[serde(rename = "Period", default)]
    periods: Vec<Period>,
}

#[derive(Deserialize)]
struct Period {
    #[serde(rename = "timeInterval")]
    interval: Interval,
    resolution: String,
    #[serde(rename = "Point", default)]
    points: Vec<Point>,
}

#[derive(Deserialize)]
struct Interval {
    start: String,
    end: String,
}

#[derive(Deserialize)]
struct Point {
    position: String,
    #[serde(rename = "price.amount")]
    price: String,
}

fn unexpected(what: &str, found: &str, expected: &str) -> Error {
    Error::input(format!("{what} is {}, expected {expected}", quote(found.trim())))
        .help("download the day-ahead prices (document type A44) again")
}

pub(super) fn resolution(code: &str) -> Result<Duration> {
    match code.trim() {
        "PT15M" => Ok(Duration::minutes(15)),
        "PT30M" => Ok(Duration::minutes(30)),
        "PT60M" | "PT1H" => Ok(Duration::hours(1)),
        other => Err(unexpected("the resolution", other, "PT15M, PT30M or PT60M")),
    }
}

pub(super) fn read(file: &TableFile, index: &mut Index) -> Result<()> {
    let document: Document = quick_xml::de::from_reader(BufReader::new(file.text()?)).map_err(|cause| {
        Error::input(format!("{} is no whole ENTSO-E price document: {cause}", file.label))
            .help("download the day-ahead prices (document type A44) again")
    })?;
    let check = |what: &str, found: &Option<String>, allowed: &[&str]| match found {
        Some(found) if !allowed.contains(&found.trim()) => {
            Err(unexpected(what, found, &allowed.join(" or ")).at(&file.label))
        }
        _ => Ok(()),
    };
    check(
        "the document's type",
        &document.kind.or(Some(String::new()).filter(|_| document.series.is_empty())),
        &["A44"],
    )?;
    for (series, number) in document.series.iter().zip(1..) {
        check("the currency", &series.currency, &["EUR"])?;
        check("the unit", &series.unit, &["MWH"])?;
        check("the curve type", &series.curve, &["A01", "A03"])?;
        index.check_zone(series.zone.as_deref().unwrap_or_default().trim(), &file.label);
        for period in &series.periods {
            let place = format!(
                "{}, TimeSeries {number}, Period from {}",
                file.label,
                quote(period.interval.start.trim())
            );
            let repeats = series.curve.as_deref().map(str::trim) == Some("A03");
            for (position, interval, price) in points(period, repeats).map_err(|error| error.at(&place))? {
                index.insert(interval, price, false, format!("{place}, position {position}"))?;
            }
        }
    }
    Ok(())
}

type Priced = (i32, std::ops::Range<DateTime<Utc>>, rust_decimal::Decimal);

/// With `repeats`, a price lasts until the next position given, or the Period's end.
fn points(period: &Period, repeats: bool) -> Result<Vec<Priced>> {
    let instant = |text: &str| {
        let written = Timestamp::parse_iso(text.trim()).filter(|written| written.offset.is_some());
        written
            .and_then(|written| written.instant().single())
            .ok_or_else(|| unexpected("a time", text, "one in UTC"))
    };
    let (start, end, step) =
        (instant(&period.interval.start)?, instant(&period.interval.end)?, resolution(&period.resolution)?);
    let length = ((end - start).num_minutes() / step.num_minutes()) as i32;
    let mut points = Vec::new();
    for Point { position, price } in &period.points {
        let place = whole_number::<i32>(position.trim()).filter(|place| (1..=length).contains(place));
        points.push((
            place.ok_or_else(|| unexpected("a position", position, &format!("1 to {length}")))?,
            number::parse(price, DecimalMark::Point)
                .filter(|_| !price.contains(','))
                .ok_or_else(|| unexpected("a price", price, "a number"))?,
        ));
    }
    points.sort();
    let priced = |&(position, price): &(i32, _)| {
        let next = points
            .get(points.partition_point(|point| point.0 <= position))
            .map_or(length + 1, |point| point.0);
        (
            position,
            start + step * (position - 1)..start + step * if repeats { next - 1 } else { position },
            price,
        )
    };
    Ok(points.iter().map(priced).collect())
}
