//! A series that pandas wrote: times with their offset, and no zone or unit.

use super::{Download, Layout, starting, timestamp};
use crate::notice::{Message, Notice};
use crate::prices::quotes::Quote;
use crate::support::error::Result;
use crate::table::read::record::Record;
use crate::table::read::trail::Trail;

pub(super) const LAYOUT: Layout = Layout {
    name: "a pandas series",
    recognises,
    read,
};

fn recognises(header: &Record) -> bool {
    header.texts().eq(["", "0"])
}

fn read(download: &Download<'_>, trail: &mut Trail) -> Result<Vec<Quote>> {
    trail.notice(Notice::new(Message::PricesAssumed {}).at(download.origin.place(None)));
    let content = |row: &Record| Ok((starting(timestamp(row.text(0))?), download.price(row, 1)?));
    Ok(download
        .data()
        .map(|row| Quote::new(row, content(row)))
        .collect())
}
