//! The table from ENTSO-E's website, current or older: an interval per row.

use super::{
    Download, Layout, between, check_currency, find, in_utc, other_sequence, starting, text,
    timestamp,
};
use crate::prices::quotes::Quote;
use crate::support::error::Result;
use crate::table::read::record::Record;
use crate::table::read::trail::Trail;
use crate::table::read::words::plain;

pub(super) const LAYOUT: Layout = Layout {
    name: "ENTSO-E table",
    recognises,
    read,
};

const TIMES: [&str; 4] = ["mtucetcest", "mtucet", "mtuutc", "mtu"];

fn own_price(header: &Record) -> Option<usize> {
    header
        .texts()
        .position(|text| plain(text).starts_with("dayaheadprice"))
}

fn recognises(header: &Record) -> bool {
    find(header, &TIMES).is_some() && own_price(header).is_some()
}

fn read(download: &Download<'_>, _: &mut Trail) -> Result<Vec<Quote>> {
    let header = download.header;
    let [time, zone, sequence, currency] =
        [&TIMES[..], &["area"], &["sequence"], &["currency"]].map(|names| find(header, names));
    let (price, is_utc) = (
        download.price_column(own_price(header))?,
        text(header, time).contains("UTC"),
    );
    let unit = header
        .text(price)
        .split(['(', '['])
        .nth(1)
        .unwrap_or_default();
    check_currency(unit.strip_prefix("Currency/MWh").unwrap_or(unit))?;
    let header_zone = header
        .texts()
        .find(|text| text.starts_with("BZN|"))
        .unwrap_or_default();
    let at = |text: &str| timestamp(text).map(|time| if is_utc { in_utc(time) } else { time });
    let content = |row: &Record| {
        check_currency(text(row, currency))?;
        let moment = match text(row, time).split_once(" - ") {
            Some((start, end)) => between(at(start)?, at(end)?),
            None => starting(at(text(row, time))?),
        };
        Ok((moment, download.price(row, price)?))
    };
    let quote = |row: &Record| Quote {
        other_auction: if Some(price) == own_price(header) {
            other_sequence(text(row, sequence))
        } else {
            None
        },
        ..Quote::new(row, content(row)).in_zone(zone.map_or(header_zone, |zone| row.text(zone)))
    };
    Ok(download.data().map(quote).collect())
}
