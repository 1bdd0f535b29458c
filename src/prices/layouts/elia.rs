//! Elia's imbalance prices: one price since May 2024, and two before.

use super::{Download, Layout, find, in_utc, resolution, text, timestamp};
use crate::prices::quotes::Quote;
use crate::support::error::{Error, Result};
use crate::table::read::record::Record;
use crate::table::read::trail::Trail;
use crate::table::read::when::{Length, Moment};
use crate::table::read::words::plain;

pub(in crate::prices) const LAYOUT: Layout = Layout {
    name: "Elia imbalance prices",
    recognises,
    read,
};

const TIMES: [&str; 4] = ["datetime", "startutc", "startlocal", "start"];
const SINGLE: &str = "imbalanceprice";
const POSITIVE: &str = "positiveimbalanceprice";
const NEGATIVE: &str = "negativeimbalanceprice";

fn recognises(header: &Record) -> bool {
    find(header, &TIMES).is_some()
        && find(
            header,
            &[
                SINGLE,
                POSITIVE,
                NEGATIVE,
                "qualitystatus",
                "resolutioncode",
            ],
        )
        .is_some()
}

fn read(download: &Download<'_>, _: &mut Trail) -> Result<Vec<Quote>> {
    let header = download.header;
    let [time, status, length, single, negative] = [
        &TIMES[..],
        &["qualitystatus"],
        &["resolutioncode"],
        &[SINGLE],
        &[NEGATIVE],
    ]
    .map(|names| find(header, names));
    let asked = download.options.column.as_deref().map(plain);
    let price = match (asked.as_deref(), single) {
        (Some(POSITIVE | NEGATIVE), Some(single)) if negative.is_none() => single,
        _ => download.price_column(find(header, &["priceeurmwh", SINGLE, POSITIVE, NEGATIVE]))?,
    };
    let must_agree = if asked.is_none() && find(header, &[POSITIVE]) == Some(price) {
        negative
    } else {
        None
    };
    let content = |row: &Record| {
        let length = if text(row, length).is_empty() {
            1
        } else {
            resolution(text(row, length))?
        };
        let (value, start) = (download.price(row, price)?, timestamp(text(row, time))?);
        if let Some(other) = must_agree
            && download.price(row, other)? != value
        {
            return Err(two_imbalance_prices());
        }
        let time = if plain(text(header, time)) == "startutc" {
            in_utc(start)
        } else {
            start
        };
        Ok((
            Moment {
                time,
                length: Length::Quarters(length),
            },
            value,
        ))
    };
    let is_validated = |row: &Record| {
        status.is_none()
            || ["validated", "datavalidated", "v"].contains(&plain(text(row, status)).as_str())
    };
    Ok(download
        .data()
        .map(|row| Quote {
            is_provisional: !is_validated(row),
            ..Quote::new(row, content(row))
        })
        .collect())
}

pub(super) fn two_imbalance_prices() -> Error {
    Error::input(
        "the positive (surplus, A04) and the negative (shortage, A05) imbalance price differ",
    )
    .help("give the index `column = \"Positive imbalance price\"`, or the negative one")
}
