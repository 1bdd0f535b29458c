//! From the rows of a download to Belgium's day-ahead or imbalance prices, placed in time.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;

use super::lengths;
use crate::market::QuarterHour;
use crate::notice::{Message, Name, Notice, Spot};
use crate::support::error::{Error, Result};
use crate::support::text::{quote, some_of};
use crate::table::read::record::Origin;
use crate::table::read::record::Record;
use crate::table::read::repeated_hour::Sequence;
use crate::table::read::trail::{LeftOut, Trail, ValueRead};
use crate::table::read::unit::Unit;
use crate::table::read::when::{Length, Moment};
use crate::table::read::words::plain;

/// One row or point, as a layout reads it.
pub(super) struct Quote {
    pub(super) spot: Spot,
    /// A fault here matters only if the row counts.
    pub(super) content: Result<(Moment, Option<Decimal>)>,
    /// Empty where the file does not say.
    pub(super) zone: String,
    /// What it is, if not the day-ahead auction.
    pub(super) other_auction: Option<String>,
    pub(super) is_provisional: bool,
}

impl Quote {
    pub(super) fn new(record: &Record, content: Result<(Moment, Option<Decimal>)>) -> Self {
        Self {
            spot: Spot::Row(record.number),
            content,
            zone: String::new(),
            other_auction: None,
            is_provisional: false,
        }
    }

    pub(super) fn in_zone(self, zone: &str) -> Self {
        Self {
            zone: zone.into(),
            ..self
        }
    }
}

pub(crate) struct PriceRow {
    pub(super) spot: Spot,
    pub(super) start: QuarterHour,
    /// `None` until `lengths.rs` has worked it out.
    pub(super) quarters: Option<i32>,
    /// A row without a price still shows the step.
    pub(super) price: Option<Decimal>,
    pub(super) is_provisional: bool,
    pub(super) spills_over: bool,
}

impl PriceRow {
    pub(super) fn span(&self) -> Range<QuarterHour> {
        self.start..self.start.plus(self.quarters.unwrap_or(1))
    }
}

pub(crate) struct PriceSheet {
    pub(super) origin: Arc<Origin>,
    pub(super) rows: Vec<PriceRow>,
}

pub(super) fn number_of(spot: Spot) -> u64 {
    match spot {
        Spot::Line(number)
        | Spot::Row(number)
        | Spot::Character { line: number, .. }
        | Spot::Cell { row: number, .. } => number,
    }
}

pub(super) fn is_belgium(zone: &str) -> bool {
    [
        "be", "bel", "bznbe", "bebzn", "10ybe2", "belgium", "belgie", "belgique",
    ]
    .contains(&plain(zone).as_str())
}

/// Of several zones Belgium counts; a lone other one gets a warning.
pub(super) fn choose_zone<'a>(
    zones: impl Iterator<Item = &'a str>,
    origin: &Origin,
    trail: &mut Trail,
) -> Result<BTreeSet<String>> {
    let zones: BTreeSet<&str> = zones.filter(|zone| !zone.is_empty()).collect();
    let mut chosen: Vec<&str> = zones
        .iter()
        .copied()
        .filter(|zone| is_belgium(zone))
        .collect();
    match (&chosen[..], Vec::from_iter(zones).as_slice()) {
        ([], &[other]) => {
            trail.notice(
                Notice::new(Message::PriceZone {
                    zone: Name(other.into()),
                })
                .in_file(&origin.path),
            );
            chosen.push(other);
        }
        ([], several @ [_, ..]) => {
            return Err(Error::input(format!(
                "{} has prices of {}, and none of Belgium",
                origin.path,
                some_of(several.iter().map(|zone| quote(zone)), 8, ", ")
            ))
            .help("download Belgium's prices"));
        }
        _ => {}
    }
    trail.fact(format!(
        "Zone: {}",
        chosen.first().copied().unwrap_or("not stated")
    ));
    Ok(chosen.into_iter().chain([""]).map(str::to_owned).collect())
}

/// Keeps the rows that count, in the order of time, and accounts for every row.
pub(super) fn place(
    mut quotes: Vec<Quote>,
    origin: &Arc<Origin>,
    trail: &mut Trail,
) -> Result<PriceSheet> {
    let zones = choose_zone(
        quotes.iter().map(|quote| quote.zone.as_str()),
        origin,
        trail,
    )?;
    let others: BTreeSet<&String> = quotes
        .iter()
        .filter(|quote| zones.contains(&quote.zone))
        .filter_map(|quote| quote.other_auction.as_ref())
        .collect();
    if !others.is_empty()
        && quotes
            .iter()
            .all(|quote| quote.other_auction.is_some() || !zones.contains(&quote.zone))
    {
        return Err(Error::input(format!(
            "{} has no day-ahead prices, only those of {}",
            origin.path,
            some_of(others, 4, " and ")
        ))
        .help("download the prices of the day-ahead auction"));
    }
    quotes.retain(|quote| {
        let reason = if zones.contains(&quote.zone) {
            quote.other_auction.as_ref().map(|_| LeftOut::OtherAuction)
        } else {
            Some(LeftOut::OtherZone)
        };
        reason
            .inspect(|&reason| trail.leave_out(number_of(quote.spot), reason))
            .is_none()
    });
    let clocks = || {
        quotes
            .iter()
            .filter_map(|quote| quote.content.as_ref().ok())
            .map(|(moment, _)| moment.time.clock)
    };
    let steps_back = clocks()
        .zip(clocks().skip(1))
        .filter(|(one, next)| next < one)
        .count();
    if steps_back * 2 > quotes.len() {
        quotes.reverse();
    }
    let (mut rows, mut sequence) = (Vec::new(), Sequence::default());
    let mut placed = |instant: DateTime<Utc>, (moment, mut row): (Moment, PriceRow)| {
        (row.start, row.quarters) = moment
            .place(instant)
            .map_err(|error| error.at(origin.place(Some(row.spot))))?;
        rows.push(row);
        Ok(())
    };
    for Quote {
        spot,
        content,
        is_provisional,
        ..
    } in quotes
    {
        let (moment, price) = match content {
            Ok(content) => content,
            Err(error) => {
                trail.refuse(number_of(spot), error.at(origin.place(Some(spot))))?;
                continue;
            }
        };
        if price.is_none() {
            trail.leave_out(number_of(spot), LeftOut::NoValue);
        }
        let row = PriceRow {
            spot,
            start: QuarterHour(0),
            quarters: None,
            price,
            is_provisional,
            spills_over: false,
        };
        let matters = price.is_some()
            || (moment.time.instant().single().is_some() && moment.length == Length::NotGiven);
        sequence.push(
            moment.time,
            matters.then_some((moment, row)),
            || origin.place(Some(spot)).to_string(),
            &mut placed,
        )?;
    }
    sequence.finish(&mut placed)?;
    lengths::of_download(&mut rows);
    for row in &rows {
        if let Some(value) = row.price {
            trail.value(number_of(row.spot), || ValueRead {
                span: row.span(),
                key: String::new(),
                value,
                unit: Unit::EurPerMwh,
            });
        }
    }
    Ok(PriceSheet {
        origin: Arc::clone(origin),
        rows,
    })
}
