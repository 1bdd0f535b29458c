//! A price index: a value in EUR/MWh per quarter-hour, from any number of files.
//!
//! Start here. Each layout of price file has a reader of its own.

mod a44;
mod tables;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;

use crate::market::QuarterHour;
use crate::market::calendar::local_label;
use crate::notice::{Message, Name, Notice};
use crate::support::error::{Error, Result};
use crate::table::TableOptions;
use crate::table::read::TableFile;

/// Ten years.
const LONGEST_INTERVAL: i32 = 3653 * 96;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Price {
    pub(crate) value: Decimal,
    /// Elia has not validated it yet.
    pub(crate) provisional: bool,
    place: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Index {
    prices: HashMap<QuarterHour, Price>,
    /// Where each interval stood.
    places: Vec<String>,
    pub(crate) notices: Vec<Notice>,
}

impl Index {
    /// Adds a file of any known layout.
    pub(crate) fn read(&mut self, path: &Path, column: Option<&str>, options: &TableOptions) -> Result<()> {
        let (file, before) = (TableFile::open(path)?, self.places.len());
        if file.is_xml() { a44::read(&file, self) } else { tables::read(&file, column, options, self) }?;
        if self.places.len() == before {
            self.notices.push(Notice::new(Message::PriceFileEmpty {}).in_file(&file.label));
        }
        Ok(())
    }

    pub(crate) fn at(&self, quarter: QuarterHour) -> Option<Price> {
        self.prices.get(&quarter).copied()
    }

    fn insert(
        &mut self,
        interval: Range<DateTime<Utc>>,
        value: Decimal,
        provisional: bool,
        place: String,
    ) -> Result<()> {
        let edges = QuarterHour::starting_at(interval.start).zip(QuarterHour::starting_at(interval.end));
        let Some((first, end)) =
            edges.filter(|(first, end)| (1..=LONGEST_INTERVAL).contains(&(end.0 - first.0)))
        else {
            let (start, end) = (local_label(interval.start), local_label(interval.end));
            return Err(Error::input(format!("{start} to {end} is no run of whole quarter-hours"))
                .help("give prices per quarter-hour or longer, up to ten years, with the end after the start")
                .at(place));
        };
        let price = Price { value, provisional, place: self.places.len() };
        for quarter in (first.0..end.0).map(QuarterHour) {
            let known = self.prices.entry(quarter).or_insert(price);
            if known.value != value {
                let (other, other_place) = (known.value, &self.places[known.place]);
                return Err(Error::input(format!(
                    "the prices for {quarter} contradict each other: {other} in {other_place}, and {value} in {place}"
                ))
                .help("keep one price per quarter-hour: remove the older download, or the other auction or zone"));
            }
            known.provisional &= provisional;
        }
        self.places.push(place);
        Ok(())
    }

    fn check_zone(&mut self, zone: &str, label: &str) {
        if !["", "BE", "BZN|BE", "10YBE----------2"].contains(&zone) && self.notices.len() < 20 {
            let notice = Notice::new(Message::PriceZone { zone: Name(zone.into()) }).in_file(label);
            if !self.notices.contains(&notice) {
                self.notices.push(notice);
            }
        }
    }
}
