//! Elexys' Belpex prices, newest first: an hourly CSV file, and a workbook.

use chrono::{Days, Duration, NaiveDateTime};

use super::{Download, Layout, in_utc, starting, timestamp};
use crate::market::calendar::midnight;
use crate::market::timestamp::Timestamp;
use crate::prices::quotes::Quote;
use crate::support::error::Result;
use crate::table::read::record::Record;
use crate::table::read::time;
use crate::table::read::trail::Trail;

pub(super) const HOURLY: Layout = Layout {
    name: "Elexys, per hour",
    recognises: is_hourly,
    read: read_hourly,
};
pub(super) const WORKBOOK: Layout = Layout {
    name: "Elexys workbook",
    recognises: is_workbook,
    read: read_workbook,
};

fn is_hourly(header: &Record) -> bool {
    header
        .texts()
        .filter(|text| !text.is_empty())
        .eq(["Date", "Euro"])
}

fn is_workbook(header: &Record) -> bool {
    header
        .texts()
        .filter(|text| !text.is_empty())
        .eq(["Datum", "Time", "Euro"])
}

fn read_hourly(download: &Download<'_>, _: &mut Trail) -> Result<Vec<Quote>> {
    let mut rows: Vec<(&Record, Result<Timestamp>)> = download
        .data()
        .map(|row| (row, timestamp(row.text(0))))
        .collect();
    let clock = |row: Option<&(&Record, Result<Timestamp>)>| Some(row?.1.as_ref().ok()?.clock);
    if rows
        .windows(2)
        .filter(|pair| clock(pair.first()) > clock(pair.last()))
        .count()
        * 2
        >= rows.len()
    {
        rows.reverse();
    }
    let content = |number: usize| {
        let label = rows[number].1.clone()?;
        let (day, price) = (label.clock.date(), download.price(rows[number].0, 1)?);
        if midnight(day + Days::new(1)) - midnight(day) <= Duration::hours(24)
            || label.offset.is_some()
        {
            return Ok((starting(label), price));
        }
        // On the 25-hour day a label is the hours since midnight, and the last one is 0:00 again.
        let follows_later_label = clock(rows.get(number.wrapping_sub(1)))
            .is_some_and(|before| before.date() == day && before > label.clock);
        let is_last = label.clock == day.into() && follows_later_label;
        let elapsed = if is_last {
            Duration::hours(24)
        } else {
            label.clock - NaiveDateTime::from(day)
        };
        Ok((
            starting(in_utc(Timestamp {
                clock: (midnight(day) + elapsed).naive_utc(),
                offset: None,
            })),
            price,
        ))
    };
    Ok((0..rows.len())
        .map(|number| Quote::new(rows[number].0, content(number)))
        .collect())
}

fn read_workbook(download: &Download<'_>, _: &mut Trail) -> Result<Vec<Quote>> {
    let content = |row: &Record| {
        let time = time::on_day(timestamp(row.text(0))?.clock.date(), row.text(1));
        Ok((
            starting(time.map_or_else(|| timestamp(row.text(1)), Ok)?),
            download.price(row, 2)?,
        ))
    };
    Ok(download
        .data()
        .map(|row| Quote::new(row, content(row)))
        .collect())
}
