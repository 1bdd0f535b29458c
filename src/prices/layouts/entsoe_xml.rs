//! ENTSO-E's documents: day-ahead prices (A44), imbalance prices (A85), and the acknowledgement that it has none.

use std::collections::HashMap;

use chrono::{Duration, NaiveDateTime};
use rust_decimal::Decimal;

use super::{elia, in_utc, other_sequence, resolution};
use crate::market::identifier::whole_number;
use crate::market::timestamp::Timestamp;
use crate::notice::Spot;
use crate::prices::PriceOptions;
use crate::prices::quotes::Quote;
use crate::support::error::{Error, Result};
use crate::support::text::{printable, quote, shorten};
use crate::table::DecimalMark;
use crate::table::read::file::TableFile;
use crate::table::read::number;
use crate::table::read::record::Record;
use crate::table::read::when::{Length, Moment};
use crate::table::read::words::plain;
use crate::toe::xml::tree::Node;

/// What a document that repeats its prices may unfold to: thirty years.
const MOST_QUARTERS: i64 = 1_100_000;

fn unexpected(what: &str, found: &str, expected: &str) -> Error {
    Error::input(format!("{what} is {}, expected {expected}", quote(found)))
        .help("download the prices again")
}

fn check(what: &str, found: &str, allowed: &[&str]) -> Result<()> {
    if found.is_empty() || allowed.contains(&found) {
        Ok(())
    } else {
        Err(unexpected(what, found, &allowed.join(" or ")))
    }
}

/// The layout's name, and a quote for each point.
pub(in crate::prices) fn read(
    file: &TableFile,
    options: &PriceOptions,
) -> Result<(&'static str, Vec<Quote>)> {
    let root = Node::parse(file.text()?).map_err(|cause| {
        Error::input(format!(
            "{} is no whole ENTSO-E price document: {cause}",
            file.label
        ))
        .help("download the prices again")
    })?;
    let read = match (root.name.as_str(), root.value("type")) {
        ("Acknowledgement_MarketDocument", _) => Err(Error::input(format!(
            "ENTSO-E gave no prices: {}",
            printable(&shorten(root.value("Reason/text"), 300))
        ))
        .help("remove this file, and download the prices again")),
        (_, "A85") => imbalance(&root, options).map(|quotes| ("ENTSO-E A85", quotes)),
        (_, kind) if kind == "A44" || (kind.is_empty() && !root.all("TimeSeries").is_empty()) => {
            day_ahead(&root).map(|quotes| ("ENTSO-E A44", quotes))
        }
        (_, other) => Err(unexpected("the document's type", other, "A44 or A85")),
    };
    read.map_err(|error| error.at(&file.label))
}

fn day_ahead(root: &Node) -> Result<Vec<Quote>> {
    let (mut quotes, mut room) = (Vec::new(), MOST_QUARTERS);
    for series in root.all("TimeSeries") {
        let other_auction = match series.value("contract_MarketAgreement.type") {
            "" | "A01" => other_sequence(
                series.value("classificationSequence_AttributeInstanceComponent.position"),
            ),
            other => Some(format!("the contract type {}", quote(other))),
        };
        let zone = series.value("in_Domain.mRID");
        quotes.extend(
            points(series, "price.amount", |_| true, &mut room)?
                .into_iter()
                .map(|quote| Quote {
                    other_auction: other_auction.clone(),
                    ..quote.in_zone(zone)
                }),
        );
    }
    Ok(quotes)
}

fn imbalance(root: &Node, options: &PriceOptions) -> Result<Vec<Quote>> {
    let mut room = MOST_QUARTERS;
    let mut of_category = |other: &str| {
        let is_wanted = |point: &Node| point.value("imbalance_Price.category") != other;
        let all = root
            .all("TimeSeries")
            .into_iter()
            .map(|series| points(series, "imbalance_Price.amount", is_wanted, &mut room));
        all.collect::<Result<Vec<Vec<Quote>>>>()
            .map(|all| Vec::from_iter(all.into_iter().flatten()))
    };
    let (surplus, shortage) = (of_category("A05")?, of_category("A04")?);
    let asked = options.column.as_deref().map(plain).unwrap_or_default();
    let names = |words: [&str; 3]| words.iter().any(|word| asked.contains(word));
    let quotes = if names(["positive", "surplus", "a04"]) {
        surplus
    } else if names(["negative", "shortage", "a05"]) {
        shortage
    } else if contradict(&by_quarter(&surplus), &by_quarter(&shortage)) {
        return Err(elia::two_imbalance_prices());
    } else {
        surplus.into_iter().chain(shortage).collect()
    };
    let zone = [
        root.value("area_Domain.mRID"),
        root.value("controlArea_Domain.mRID"),
    ]
    .concat();
    let is_provisional = root.value("docStatus/value") == "A01";
    Ok(quotes
        .into_iter()
        .map(|quote| Quote {
            is_provisional,
            ..quote.in_zone(&zone)
        })
        .collect())
}

type ByQuarter = HashMap<NaiveDateTime, Option<Decimal>>;

fn contradict(ours: &ByQuarter, theirs: &ByQuarter) -> bool {
    ours.iter()
        .any(|(quarter, price)| theirs.get(quarter).is_some_and(|other| other != price))
}

fn by_quarter(quotes: &[Quote]) -> ByQuarter {
    let mut prices = HashMap::new();
    for (moment, price) in quotes
        .iter()
        .filter_map(|quote| quote.content.as_ref().ok())
    {
        if let Length::Quarters(quarters) = moment.length {
            prices.extend(
                (0..quarters)
                    .map(|later| (moment.time.clock + Duration::minutes(15) * later, *price)),
            );
        }
    }
    prices
}

/// Under curve type A03, a price lasts until the next position given, or the period's end.
fn points(
    series: &Node,
    amount: &str,
    is_wanted: impl Fn(&Node) -> bool,
    room: &mut i64,
) -> Result<Vec<Quote>> {
    let terms = check("the currency", series.value("currency_Unit.name"), &["EUR"]).and(check(
        "the unit",
        series.value("price_Measure_Unit.name"),
        &["MWH"],
    ));
    check("the curve type", series.value("curveType"), &["A01", "A03"])?;
    let instant = |text: &str| {
        Timestamp::parse_iso(text)
            .filter(|time| time.offset.is_some())
            .and_then(|time| time.instant().single())
            .ok_or_else(|| unexpected("a time", text, "one in UTC"))
    };
    let (mut quotes, repeats) = (Vec::new(), series.value("curveType") == "A03");
    for period in series.all("Period") {
        let (start, end, step) = (
            instant(period.value("timeInterval/start"))?,
            instant(period.value("timeInterval/end"))?,
            resolution(period.value("resolution"))?,
        );
        *room -= (end - start).num_minutes().abs() / 15;
        if *room < 0 {
            return Err(Error::input("its periods add up to more than thirty years")
                .help("download the prices again"));
        }
        let (length, mut points) = ((end - start).num_minutes() as i32 / (15 * step), Vec::new());
        for point in period
            .all("Point")
            .into_iter()
            .filter(|point| is_wanted(point))
        {
            let position = whole_number::<i32>(point.value("position"))
                .filter(|position| (1..=length).contains(position));
            points.push((
                position.ok_or_else(|| {
                    unexpected(
                        "a position",
                        point.value("position"),
                        &format!("1 to {length}"),
                    )
                    .at(format!("line {}", point.line))
                })?,
                point,
            ));
        }
        points.sort_by_key(|(position, _)| *position);
        for &(position, point) in &points {
            let next = points
                .get(points.partition_point(|other| other.0 <= position))
                .map_or(length + 1, |other| other.0);
            let steps = if repeats { next - position } else { 1 };
            let time = in_utc(Timestamp {
                clock: (start + Duration::minutes(15) * step * (position - 1)).naive_utc(),
                offset: None,
            });
            let text = point.value(amount);
            let price = number::parse(&text.replace(',', "?"), DecimalMark::Point)
                .ok_or_else(|| unexpected("a price", text, "a number"));
            let content = terms.clone().and(price).map(|price| {
                (
                    Moment {
                        time,
                        length: Length::Quarters(step * steps),
                    },
                    Some(price),
                )
            });
            quotes.push(Quote {
                spot: Spot::Line(point.line),
                ..Quote::new(&Record::default(), content)
            });
        }
    }
    Ok(quotes)
}
