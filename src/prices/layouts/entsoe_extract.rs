//! ENTSO-E's File Library and its older extract: all zones and auctions, in UTC.

use super::{
    Download, Layout, check_currency, find, in_utc, other_sequence, resolution, text, timestamp,
};
use crate::prices::quotes::Quote;
use crate::support::error::Result;
use crate::support::text::quote;
use crate::table::read::record::Record;
use crate::table::read::trail::Trail;
use crate::table::read::when::{Length, Moment};
use crate::table::read::words::plain;

pub(super) const LAYOUT: Layout = Layout {
    name: "ENTSO-E extract",
    recognises,
    read,
};

const TIMES: [&str; 2] = ["datetimeutc", "datetime"];
const PRICES: [&str; 2] = ["pricecurrencymwh", "price"];
const ZONES: [&str; 3] = ["mapcode", "areamapcode", "areacode"];

fn recognises(header: &Record) -> bool {
    [&TIMES[..], &PRICES, &ZONES]
        .iter()
        .all(|names| find(header, names).is_some())
}

fn read(download: &Download<'_>, _: &mut Trail) -> Result<Vec<Quote>> {
    let columns = [
        &TIMES[..],
        &ZONES,
        &["resolutioncode"],
        &["currency"],
        &["contracttype"],
        &["sequence"],
    ];
    let [time, zone, length, currency, contract, sequence] =
        columns.map(|names| find(download.header, names));
    let price = download.price_column(find(download.header, &PRICES))?;
    let content = |row: &Record| {
        check_currency(text(row, currency))?;
        let length = length
            .map(|column| resolution(row.text(column)))
            .transpose()?
            .map_or(Length::NotGiven, Length::Quarters);
        Ok((
            Moment {
                time: in_utc(timestamp(text(row, time))?),
                length,
            },
            download.price(row, price)?,
        ))
    };
    let other_auction = |row: &Record| match text(row, contract) {
        kind if ["", "dayahead"].contains(&plain(kind).as_str()) => {
            other_sequence(text(row, sequence))
        }
        other => Some(format!("the contract type {}", quote(other))),
    };
    Ok(download
        .data()
        .map(|row| Quote {
            other_auction: other_auction(row),
            ..Quote::new(row, content(row)).in_zone(text(row, zone))
        })
        .collect())
}
