//! The user's own record of the volumes.
//!
//! Start here. `accounts.rs` says which of the hub's files each row is about.

pub(crate) mod accounts;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use chrono::{DateTime, Duration, MappedLocalTime, Utc};
use rust_decimal::Decimal;

use crate::archive::Dataset;
use crate::market::quantity::exact_units;
use crate::market::series::WATT_LIMIT;
use crate::market::timestamp::Timestamp;
use crate::market::{Month, QuarterHour};
use crate::notice::{FilePath, Message, Name, Notice, Word};
use crate::support::error::{Error, Result};
use crate::support::scratch::{Extent, Scratch};
use crate::table::TableOptions;
use crate::table::read::TableFile;
use crate::table::read::header::Wanted;
use crate::table::read::repeated_hour::Sequence;
use crate::table::read::row::Row;
use accounts::Accounts;

const TIMES: &[&str] = &["start_utc", "start_local", "start", "end_utc", "end_local", "end"];
const VALUES: &[&str] = &["power_kw", "power_mw", "energy_kwh", "energy_mwh"];
/// The watts over a quarter-hour in one unit of each value column.
const WATTS: [u32; 4] = [1000, 1_000_000, 4000, 4_000_000];
/// Rows are added up in microwatts, so that only their sum is rounded to the hub's whole watts.
pub(crate) const MICRO: i128 = 1_000_000;
const RECORD: usize = 24;
const HELP: &str = "name the columns so, or map your own headers under [books.columns] in flextoe.toml";

/// Volumes from a CSV or XLSX file of the user's own, to [compare](crate::Comparison::against_books) with.
///
/// The rows wait in a temporary file, by month.
pub struct Books {
    pub(crate) accounts: Accounts,
    /// The place of each account's first negative volume.
    pub(crate) first_negative: BTreeMap<usize, String>,
    pub(crate) months: BTreeMap<Month, MonthRows>,
    scratch: Scratch,
    notices: Vec<Notice>,
    notes: Vec<String>,
}

#[derive(Default)]
pub(crate) struct MonthRows {
    pub(crate) count: u64,
    stored: Vec<Extent>,
    pending: Vec<u8>,
}

/// A volume on its way to its place in time.
struct Booked {
    microwatts: i128,
    is_end: bool,
}

impl Books {
    /// Reads a table with a time column, a value column and any key columns.
    ///
    /// # Errors
    /// The file cannot be read, or a cell is unreadable or ambiguous. The message names its row and column.
    pub fn from_path(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self> {
        let file = TableFile::open(path.as_ref())?;
        if file.is_xml() {
            return Err(Error::input(format!("{} is XML; own books are a CSV or XLSX table", file.label))
                .help(
                    "to compare ToE files, name them all to `reconcile` without --against, or use `diff`",
                ));
        }
        let wanted = Accounts::columns_of(Wanted::new(&[TIMES, VALUES], VALUES, HELP))
            .optional(["date", "month", "file_id", "position"])
            .spelt("date", &["datum"])
            .with(options)?;
        let mut books = Self {
            accounts: Accounts::new(&file.label),
            first_negative: BTreeMap::new(),
            months: BTreeMap::new(),
            scratch: Scratch::default(),
            notes: Vec::new(),
            notices: Vec::new(),
        };
        let mut sequences: Vec<Sequence<Booked>> = Vec::new();
        let mut without_value = Vec::new();
        let reading = file.read(&wanted, |row| {
            let (Some(time), Some(value)) = (row.header.first_of(TIMES), row.header.first_of(VALUES)) else {
                return Ok(());
            };
            let microwatts = microwatts(row, value)?;
            if microwatts.is_none() {
                without_value.push(row.number());
            }
            let microwatts = microwatts.filter(|&microwatts| microwatts != 0);
            if microwatts.is_none() && row.text(time).is_empty() {
                return Ok(());
            }
            let account = books.accounts.enter(row, microwatts.is_some())?;
            sequences.resize_with(books.accounts.list.len(), Sequence::default);
            if let Some(microwatts) = microwatts {
                books.note_volume(account, row, value, microwatts);
            }
            let booked = microwatts.map(|microwatts| Booked { microwatts, is_end: time.starts_with("end") });
            let timestamp = timestamp(row, time)?;
            sequences[account].push(timestamp, booked, || row.place(time), &mut |at, booked| {
                books.add(account, at, &booked)
            })
        })?;
        for (account, mut sequence) in sequences.into_iter().enumerate() {
            sequence.finish(&mut |instant, booked| books.add(account, instant, &booked))?;
        }
        books.notices.extend(reading.left_out(&file.label));
        if !without_value.is_empty() {
            let message = Message::RowsLeftOut {
                rows: without_value.len() as u64,
                reason: Word("row-no-value".into()),
                numbers: without_value,
            };
            books.notices.push(Notice::new(message).in_file(&file.label));
        }
        books.notes = crate::notice::in_words(&books.notices);
        Ok(books)
    }

    /// The sheets, columns and rows that were left out, and other things for the user to know.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The [`notices`](Self::notices) in words.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    fn note_volume(&mut self, account: usize, row: &Row<'_>, value: &str, booked: i128) {
        if booked < 0 {
            self.first_negative.entry(account).or_insert_with(|| row.place(value));
        }
        // Someone who corrects one of two value columns should learn which one counts.
        let disagrees = |other: &&&str| {
            **other != value
                && microwatts(row, other).is_ok_and(|v| v.is_some_and(|v| (v - booked).abs() >= MICRO))
        };
        if let (true, Some(other)) = (self.notices.is_empty(), VALUES.iter().find(disagrees)) {
            self.notices.push(
                Notice::new(Message::ValuesDisagree { column: Name(value.into()) }).in_file(row.place(other)),
            );
        }
    }

    fn add(&mut self, account: usize, instant: DateTime<Utc>, booked: &Booked) -> Result<()> {
        let quarter = QuarterHour::containing(instant).plus(-i32::from(booked.is_end));
        let month = self.months.entry(quarter.month()).or_default();
        month.count += 1;
        month.pending.extend((account as u32).to_le_bytes());
        month.pending.extend(quarter.0.to_le_bytes());
        month.pending.extend(booked.microwatts.to_le_bytes());
        if month.pending.len() >= 256 * RECORD {
            month.stored.push(self.scratch.put(&std::mem::take(&mut month.pending))?);
        }
        Ok(())
    }

    /// Says how many rows lay outside the months of the files.
    pub(crate) fn outside(&self, dataset: &Dataset) -> Option<Notice> {
        let others = || self.months.iter().filter(|(month, _)| dataset.of_month(**month).is_empty());
        let (rows, months) =
            (others().map(|(_, rows)| rows.count).sum(), others().map(|(month, _)| *month).collect());
        (rows > 0).then(|| {
            Message::RowsOutside { rows, table: FilePath(self.accounts.label.clone()), months }.into()
        })
    }

    /// A month's rows in microwatts, by account.
    pub(crate) fn rows(&self, month: Month) -> Result<BTreeMap<usize, Vec<(QuarterHour, i128)>>> {
        let mut accounts: BTreeMap<usize, Vec<(QuarterHour, i128)>> = BTreeMap::new();
        let Some(month) = self.months.get(&month) else { return Ok(accounts) };
        for block in
            month.stored.iter().map(|&extent| self.scratch.get(extent)).chain([Ok(month.pending.clone())])
        {
            for &[a, b, c, d, e, f, g, h, microwatts @ ..] in block?.as_chunks::<RECORD>().0 {
                let row = (QuarterHour(i32::from_le_bytes([e, f, g, h])), i128::from_le_bytes(microwatts));
                accounts.entry(u32::from_le_bytes([a, b, c, d]) as usize).or_default().push(row);
            }
        }
        Ok(accounts)
    }
}

fn microwatts(row: &Row<'_>, column: &str) -> Result<Option<i128>> {
    let Some(value) = row.decimal(column)? else { return Ok(None) };
    let per_unit = VALUES.iter().zip(WATTS).find(|(name, _)| **name == column).map_or(0, |(_, watts)| watts);
    let watts = value.checked_mul(per_unit.into()).filter(|watts| watts.abs() < Decimal::from(WATT_LIMIT));
    watts.and_then(|watts| exact_units(watts.round_dp(6), 6)).map(Some).ok_or_else(|| {
        Error::input(format!("{value} is too large for a volume"))
            .help("check the column")
            .at(row.place(column))
    })
}

/// The row's time, checked to be the edge of one quarter-hour.
fn timestamp(row: &Row<'_>, column: &str) -> Result<Timestamp> {
    let mut time = row.timestamp(column)?;
    let as_if_utc = |time: Timestamp| {
        time.clock.and_utc() - Duration::seconds(time.offset.map_or(0, |o| o.local_minus_utc().into()))
    };
    if QuarterHour::containing(as_if_utc(time)).start() != as_if_utc(time) {
        return Err(Error::input(format!("{} is not on a quarter-hour", time.clock))
            .help("give one row per quarter-hour, at :00, :15, :30 or :45")
            .at(row.place(column)));
    }
    if column.starts_with("end") {
        // On the clock, March's last winter quarter-hour ends at 02:00, a time that is never shown.
        if time.instant() == MappedLocalTime::None && time.clock.format("%M").to_string() == "00" {
            time.clock += Duration::hours(1);
        }
    } else if let Some(other) = row.header.first_of(&TIMES[3..]).filter(|other| !row.text(other).is_empty()) {
        // An end may be a bare time of day, or lie across a clock change; only a clear other length is refused.
        let length = row
            .timestamp(other)
            .ok()
            .and_then(|end| Some(end.instant().single()? - time.instant().single()?));
        if let Some(minutes) =
            length.map(|length| length.num_minutes()).filter(|minutes| !(14..=15).contains(minutes))
        {
            return Err(Error::input(format!("the row covers {minutes} minutes"))
                .help("give one row per quarter-hour")
                .at(row.place(other)));
        }
    }
    Ok(time)
}

impl fmt::Debug for Books {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Books").field("label", &self.accounts.label).finish_non_exhaustive()
    }
}
