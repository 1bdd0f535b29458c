//! Nord Pool's export: Brussels clock times, and a column per zone.

use super::{Download, Layout, between, check_currency, timestamp};
use crate::notice::{Message, Notice};
use crate::prices::quotes::{Quote, is_belgium};
use crate::support::error::Result;
use crate::table::read::record::Record;
use crate::table::read::trail::Trail;
use crate::table::read::words::plain;

pub(super) const LAYOUT: Layout = Layout {
    name: "Nord Pool",
    recognises,
    read,
};

fn recognises(header: &Record) -> bool {
    plain(header.text(0)) == "deliverystartcet" && plain(header.text(1)) == "deliveryendcet"
}

fn read(download: &Download<'_>, trail: &mut Trail) -> Result<Vec<Quote>> {
    let zones: Vec<(usize, (&str, &str))> = download
        .header
        .texts()
        .enumerate()
        .filter_map(|(column, text)| Some((column, text.split_once(" Price (")?)))
        .collect();
    let own = zones
        .iter()
        .find(|(_, (zone, _))| is_belgium(zone) || zones.len() == 1);
    let price = download.price_column(own.map(|(column, _)| *column))?;
    let (zone, currency) = zones
        .iter()
        .find(|(column, _)| *column == price)
        .map_or(("", ""), |(_, terms)| *terms);
    check_currency(currency)?;
    trail.notice(Notice::new(Message::AuctionAssumed {}).at(download.origin.place(None)));
    let content = |row: &Record| {
        Ok((
            between(timestamp(row.text(0))?, timestamp(row.text(1))?),
            download.price(row, price)?,
        ))
    };
    Ok(download
        .data()
        .map(|row| Quote::new(row, content(row)).in_zone(zone))
        .collect())
}
