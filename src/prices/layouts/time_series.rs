//! Reads a `TimeSeries` element of an ENTSO-E document.
//!
//! A series has periods. A period is divided into equal steps, and each of its points gives the
//! price that starts at one of them.

use chrono::{DateTime, Duration, Utc};
use rust_decimal::Decimal;

use super::values::{DOWNLOAD_AGAIN, parse_resolution, utc_timestamp};
use crate::market::identifier::whole_number;
use crate::market::timestamp::Timestamp;
use crate::notice::Spot;
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::DecimalMark;
use crate::table::read::Length;
use crate::table::read::number;
use crate::toe::xml::tree::Node;

/// A document's periods may add up to thirty years. Without a limit, a few points that each last
/// very long could fill the memory.
const MAX_QUARTERS: i64 = 1_100_000;

/// Reads the series of one document, and holds their total length to the limit.
pub(super) struct SeriesReader {
    /// The element in which a point has its price.
    price_element: &'static str,
    quarters_read: i64,
}

impl SeriesReader {
    pub(super) fn new(price_element: &'static str) -> Self {
        Self {
            price_element,
            quarters_read: 0,
        }
    }

    /// Returns a row for each wanted point of a series.
    pub(super) fn read(
        &mut self,
        series: &Node,
        is_wanted: impl Fn(&Node) -> bool,
    ) -> Result<Vec<RawRow>> {
        // A wrong unit goes into each row, since it is harmless in a series that does not count.
        let unit_check = check_unit(series);
        let curve = Curve::of(series)?;

        let mut rows = Vec::new();
        for node in series.all("Period") {
            let period = Period::parse(node)?;
            self.count_towards_limit(&period)?;

            let points = period.sorted_points(node, &is_wanted)?;
            for point in &points {
                let steps = match curve {
                    Curve::EveryPosition => 1,
                    Curve::ChangesOnly => period.steps_until_next(point, &points),
                };
                let content = unit_check
                    .clone()
                    .and_then(|()| self.timed_price(&period, point, steps));
                rows.push(RawRow::at(Spot::Line(point.node.line), content));
            }
        }
        Ok(rows)
    }

    fn count_towards_limit(&mut self, period: &Period) -> Result<()> {
        self.quarters_read += period.minutes().abs() / 15;
        if self.quarters_read > MAX_QUARTERS {
            let message = "its periods add up to more than thirty years";
            return Err(Error::input(message).help(DOWNLOAD_AGAIN));
        }
        Ok(())
    }

    /// Reads the price of a point that lasts for so many `steps` of its period.
    fn timed_price(&self, period: &Period, point: &Point<'_>, steps: i32) -> Result<TimedPrice> {
        let price = parse_price(point.node.value(self.price_element))?;
        let start = utc_timestamp(period.start_of(point));
        let length = Length::Quarters(period.quarters_per_step * steps);
        Ok(TimedPrice::new(start, length, Some(price)))
    }
}

/// Says which positions of a period have a point.
#[derive(Clone, Copy)]
enum Curve {
    /// Under curve type A01, each price lasts for one step.
    EveryPosition,
    /// Under curve type A03, a price lasts until the next point, or until the period ends.
    ChangesOnly,
}

impl Curve {
    fn of(series: &Node) -> Result<Self> {
        match series.value("curveType") {
            "" | "A01" => Ok(Self::EveryPosition),
            "A03" => Ok(Self::ChangesOnly),
            other => Err(unexpected("the curve type", other, "A01 or A03")),
        }
    }
}

/// A span of time that is divided into equal steps.
struct Period {
    start: DateTime<Utc>,
    end: DateTime<Utc>,
    quarters_per_step: i32,
}

struct Point<'a> {
    /// The step of the period at which the price starts, counted from 1.
    position: i32,
    node: &'a Node,
}

impl Period {
    fn parse(node: &Node) -> Result<Self> {
        Ok(Self {
            start: parse_instant(node.value("timeInterval/start"))?,
            end: parse_instant(node.value("timeInterval/end"))?,
            quarters_per_step: parse_resolution(node.value("resolution"))?,
        })
    }

    fn minutes(&self) -> i64 {
        (self.end - self.start).num_minutes()
    }

    fn last_position(&self) -> i32 {
        self.minutes() as i32 / (15 * self.quarters_per_step)
    }

    /// Returns the wanted points under this period's `node`, in the order of their positions.
    fn sorted_points<'a>(
        &self,
        node: &'a Node,
        is_wanted: impl Fn(&Node) -> bool,
    ) -> Result<Vec<Point<'a>>> {
        let mut points = Vec::new();
        for node in node.all("Point") {
            if is_wanted(node) {
                let position = self.position_of(node)?;
                points.push(Point { position, node });
            }
        }

        points.sort_by_key(|point| point.position);
        Ok(points)
    }

    fn position_of(&self, point: &Node) -> Result<i32> {
        let text = point.value("position");
        let last = self.last_position();

        match whole_number::<i32>(text) {
            Some(position) if (1..=last).contains(&position) => Ok(position),
            _ => {
                let error = unexpected("a position", text, &format!("1 to {last}"));
                Err(error.at(format!("line {}", point.line)))
            }
        }
    }

    fn start_of(&self, point: &Point<'_>) -> DateTime<Utc> {
        let step = Duration::minutes(15) * self.quarters_per_step;
        self.start + step * (point.position - 1)
    }

    /// Counts the steps from a point to the next of the sorted `points`, or to the period's end.
    fn steps_until_next(&self, point: &Point<'_>, points: &[Point<'_>]) -> i32 {
        let first_later = points.partition_point(|other| other.position <= point.position);
        let next_position = match points.get(first_later) {
            Some(next) => next.position,
            None => self.last_position() + 1,
        };
        next_position - point.position
    }
}

/// Refuses a series that is not in EUR/MWh. A series need not name its currency or its unit.
fn check_unit(series: &Node) -> Result<()> {
    let currency = series.value("currency_Unit.name");
    if !matches!(currency, "" | "EUR") {
        return Err(unexpected("the currency", currency, "EUR"));
    }

    let unit = series.value("price_Measure_Unit.name");
    if !matches!(unit, "" | "MWH") {
        return Err(unexpected("the unit", unit, "MWH"));
    }
    Ok(())
}

fn parse_instant(text: &str) -> Result<DateTime<Utc>> {
    Timestamp::parse_iso(text)
        .filter(|timestamp| timestamp.offset.is_some())
        .and_then(|timestamp| timestamp.instant().single())
        .ok_or_else(|| unexpected("a time", text, "one in UTC, from 2000 to 2099"))
}

fn parse_price(text: &str) -> Result<Decimal> {
    // The parser would take a comma for a mark between thousands, which XML does not have.
    let without_commas = text.replace(',', "?");
    number::parse(&without_commas, DecimalMark::Point)
        .ok_or_else(|| unexpected("a price", text, "a number"))
}

/// Makes the error for a value that a document may not have.
pub(super) fn unexpected(subject: &str, found: &str, expected: &str) -> Error {
    let message = format!("{subject} is {}, expected {expected}", quote(found));
    Error::input(message).help(DOWNLOAD_AGAIN)
}
