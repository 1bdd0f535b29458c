//! Ember's monthly means for all countries.

use chrono::Duration;

use super::{Download, Layout, between, find, text, timestamp};
use crate::market::Month;
use crate::market::timestamp::Timestamp;
use crate::prices::quotes::Quote;
use crate::support::error::Result;
use crate::table::read::record::Record;
use crate::table::read::time;
use crate::table::read::trail::Trail;
use crate::table::read::when::Moment;

pub(super) const LAYOUT: Layout = Layout {
    name: "Ember, per month",
    recognises,
    read,
};

fn recognises(header: &Record) -> bool {
    ["iso3code", "date", "priceeurmwhe"]
        .iter()
        .all(|name| find(header, &[name]).is_some())
}

fn read(download: &Download<'_>, _: &mut Trail) -> Result<Vec<Quote>> {
    let [zone, date, price] =
        ["iso3code", "date", "priceeurmwhe"].map(|name| find(download.header, &[name]));
    let price = download.price_column(price)?;
    // Ember's daily file has the same header.
    let is_monthly = download
        .data()
        .all(|row| time::date(text(row, date)).is_none_or(|day| chrono::Datelike::day(&day) == 1));
    let content = |row: &Record| {
        let start = timestamp(text(row, date))?;
        let next_day = Timestamp {
            clock: start.clock + Duration::days(1),
            ..start
        };
        Ok((
            if is_monthly {
                Moment::whole_month(Month::of(start.clock.date()))
            } else {
                between(start, next_day)
            },
            download.price(row, price)?,
        ))
    };
    Ok(download
        .data()
        .map(|row| Quote::new(row, content(row)).in_zone(text(row, zone)))
        .collect())
}
