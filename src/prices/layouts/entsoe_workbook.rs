//! ENTSO-E's older workbook: a row with a date, and under it that day's hours.

use super::{Download, Layout, check_currency, in_utc, timestamp};
use crate::prices::quotes::{Quote, is_belgium};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::record::Record;
use crate::table::read::time;
use crate::table::read::trail::Trail;
use crate::table::read::when::{Length, Moment};

pub(super) const LAYOUT: Layout = Layout {
    name: "ENTSO-E workbook, older",
    recognises,
    read,
};

fn recognises(header: &Record) -> bool {
    header.text(0) == "MTU" && header.text(1).starts_with("BZN|")
}

fn read(download: &Download<'_>, _: &mut Trail) -> Result<Vec<Quote>> {
    let first_day = |row: &Record| time::date(row.text(0).split(' ').next()?);
    let period = download.above.iter().find(|row| first_day(row).is_some());
    let (Some(mut day), Some((_, zone))) = (
        period.and_then(first_day),
        period.and_then(|row| row.text(0).rsplit_once(" - ")),
    ) else {
        return Err(Error::input("the title gives no first date")
            .help("download the file again, and use it as it is"));
    };
    if !["CET/CEST", "CET", "UTC"].contains(&zone) {
        return Err(Error::input(format!("the times are in {}", quote(zone)))
            .help("download them in CET/CEST or UTC"));
    }
    let zones: Vec<usize> = (1..download.header.len())
        .filter(|&column| download.header.text(column).starts_with("BZN|"))
        .collect();
    let price = zones
        .iter()
        .copied()
        .find(|&column| is_belgium(download.header.text(column)))
        .unwrap_or(1);
    let mut quotes = Vec::new();
    for row in download
        .data()
        .filter(|row| !["", "MTU"].contains(&row.text(0)))
    {
        if let Some(next) = time::date(row.text(0)) {
            day = next;
            continue;
        }
        let content = || {
            let at = |text: &str| {
                time::on_day(day, text)
                    .map_or_else(|| timestamp(text), Ok)
                    .map(|time| if zone == "UTC" { in_utc(time) } else { time })
            };
            let (start, end) = row.text(0).split_once(" - ").unwrap_or((row.text(0), ""));
            if row.text(price + 1).starts_with(char::is_alphabetic) {
                check_currency(row.text(price + 1))?;
            }
            Ok((
                Moment {
                    time: at(start)?,
                    length: Length::Until {
                        end: at(end)?,
                        rolls_over: true,
                    },
                },
                download.price(row, price)?,
            ))
        };
        quotes.push(Quote::new(row, content()).in_zone(download.header.text(price)));
    }
    Ok(quotes)
}
