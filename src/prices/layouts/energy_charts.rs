//! energy-charts.info. Each time has its own offset, whatever the header says.

use super::{Download, Layout, starting, timestamp};
use crate::market::timestamp::Timestamp;
use crate::prices::quotes::{Quote, is_belgium};
use crate::support::error::{Error, Result};
use crate::table::read::record::Record;
use crate::table::read::trail::Trail;

pub(super) const LAYOUT: Layout = Layout {
    name: "energy-charts",
    recognises,
    read,
};

/// The columns of day-ahead prices, each with its zone.
fn zones(header: &Record) -> Vec<(usize, &str)> {
    let zone = |text| str::strip_prefix(text, "Day Ahead Auction (")?.strip_suffix(')');
    header
        .texts()
        .enumerate()
        .filter_map(|(column, text)| Some((column, zone(text)?)))
        .collect()
}

fn recognises(header: &Record) -> bool {
    header.text(0).starts_with("Date (") && !zones(header).is_empty()
}

fn read(download: &Download<'_>, _: &mut Trail) -> Result<Vec<Quote>> {
    let zones = zones(download.header);
    let own = zones
        .iter()
        .find(|(_, zone)| is_belgium(zone) || zones.len() == 1);
    let price = download.price_column(own.map(|(column, _)| *column))?;
    let zone = zones
        .iter()
        .find(|(column, _)| *column == price)
        .map_or("", |(_, zone)| zone);
    let content = |row: &Record| match timestamp(row.text(0))? {
        Timestamp { offset: None, .. } => Err(Error::input("the time has lost its offset")
            .help("download the file again, and use it as it is")),
        time => Ok((starting(time), download.price(row, price)?)),
    };
    let is_units = |row: &&Record| row.text(0).is_empty() && row.text(price).contains("EUR/MWh");
    Ok(download
        .data()
        .filter(|row| !is_units(row))
        .map(|row| Quote::new(row, content(row)).in_zone(zone))
        .collect())
}
