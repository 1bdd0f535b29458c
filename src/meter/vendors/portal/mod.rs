//! The CSV file that a grid user downloads from Mijn Fluvius.
//!
//! Start here. `row.rs` reads one row, and this file gives the rows their place in time and their channels.

mod row;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use chrono::{DateTime, Duration, MappedLocalTime, NaiveDateTime, Utc};

use super::fluvius::energy::rank;
use crate::market::calendar::from_brussels;
use crate::meter::store::Batch;
use crate::meter::store::records::PortalRecord;
use crate::meter::units::kind_of_unit;
use crate::meter::{Channel, Direction, Level, Quality, Reading, Selection, Source, Store};
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::file::TableFile;
use crate::table::read::record::Record;
use row::{Columns, Register, Row};

/// The readings of one file, all understood.
pub(crate) struct Download {
    label: String,
    batch: Batch,
    pub(crate) notices: Vec<Notice>,
}

impl Download {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let file = TableFile::open(path)?;
        let (mut rows, mut has_header) = (Vec::new(), false);
        file.sheets(&row::is_header, &mut |records| {
            let (mut record, mut columns) = (Record::default(), None::<Columns>);
            while records.next(&mut record)? {
                if let Some(found) = Columns::find(&record) {
                    (columns, has_header) = (Some(found), true);
                } else if let Some(columns) = &columns
                    && !record.is_blank()
                {
                    rows.push(
                        columns
                            .read(&record)
                            .map_err(|error| error.at(records.origin.row(record.number)))?,
                    );
                }
            }
            Ok(())
        })?;
        if !has_header || rows.is_empty() {
            let problem = if has_header {
                "has no readings"
            } else {
                "is no download from Mijn Fluvius"
            };
            return Err(Error::input(format!("{} {problem}", file.label))
                .help("it needs the portal's columns in Dutch or English: from, until, EAN, register, volume, unit and status"));
        }
        let in_row = |number: u64, error: Error| error.at(format!("{}, row {number}", file.label));
        row::check_decimal_marks(&rows).map_err(|(number, error)| in_row(number, error))?;

        let mut occurrences: HashMap<(&Register, NaiveDateTime), (usize, usize)> = HashMap::new();
        for row in rows
            .iter()
            .filter(|row| matches!(from_brussels(row.start), MappedLocalTime::Ambiguous(..)))
        {
            occurrences.entry((&row.register, row.start)).or_default().0 += 1;
        }
        let (mut registers, mut unclear) = (
            BTreeMap::<&Register, BTreeMap<DateTime<Utc>, Reading>>::new(),
            Vec::new(),
        );
        for row in &rows {
            match place(row, occurrences.get_mut(&(&row.register, row.start)))
                .map_err(|error| in_row(row.number, error))?
            {
                Some(reading) => {
                    _ = registers
                        .entry(&row.register)
                        .or_default()
                        .insert(reading.end, reading)
                }
                None => unclear.push(row.number),
            }
        }
        let mut notices = Vec::new();
        if !unclear.is_empty() {
            let message = Message::RepeatedHourUnclear {
                rows: unclear.len() as u64,
                numbers: unclear,
            };
            notices.push(Notice::new(message).in_file(&file.label));
        }
        for (register, readings) in registers
            .iter()
            .filter(|(register, _)| !register.is_known())
        {
            let name = format!("{} ({})", register.what, register.unit);
            let message = Message::RegisterUnknown {
                rows: readings.len() as u64,
                register: quote(name.trim()).to_string(),
            };
            notices.push(Notice::new(message).in_file(&file.label));
        }
        Ok(Self {
            label: file.label.clone(),
            batch: channels(registers),
            notices,
        })
    }

    /// Stores all of it or nothing. Gives how many readings were new or changed.
    pub(crate) fn store(&mut self, store: &mut Store) -> Result<u64> {
        let _lock = store.lock(Source::FluviusPortal)?;
        let readings = self.other_values(store)?;
        if readings > 0 {
            self.notices
                .push(Notice::new(Message::ReadingsReplaced { readings }).in_file(&self.label));
        }
        store.commit(
            &crate::meter::store::to_commit(&self.batch),
            Source::FluviusPortal,
            "",
            &PortalRecord,
        )
    }

    /// How many of its values differ from those in the store. Nothing in a download tells which is the newer.
    fn other_values(&self, store: &Store) -> Result<u64> {
        let selection = Selection {
            sources: vec![Source::FluviusPortal],
            ..Selection::default()
        };
        let (held, mut count) = (store.channels(&selection)?, 0);
        for (channel, readings) in &self.batch {
            let Some(stored) = held.iter().find(|it| it.channel == *channel) else {
                continue;
            };
            let values: HashMap<_, _> = readings
                .iter()
                .filter_map(|it| Some((it.end, it.value?)))
                .collect();
            let span = readings
                .first()
                .zip(readings.last())
                .map(|(first, last)| first.start..last.end);
            store.each(stored, &span.unwrap_or_default(), &mut |old| {
                count += u64::from(
                    old.value
                        .zip(values.get(&old.end))
                        .is_some_and(|(old, new)| old != *new),
                );
                Ok(())
            })?;
        }
        Ok(count)
    }
}

/// In October's repeated hour, summer time comes first. `occurrences` is how often the register has this start in
/// all, and so far. `None` where nothing tells which of the two it is.
fn place(row: &Row, occurrences: Option<&mut (usize, usize)>) -> Result<Option<Reading>> {
    let start = match (from_brussels(row.start), occurrences) {
        (MappedLocalTime::Single(start), _) => start,
        (MappedLocalTime::Ambiguous(summer, winter), Some((all, seen))) => {
            *seen += 1;
            match from_brussels(row.end) {
                _ if row.end <= row.start => summer,
                MappedLocalTime::Single(_) if *all == 1 => winter,
                _ if *all % 2 == 1 => return Ok(None),
                MappedLocalTime::Single(_) if *seen % 2 == 1 => {
                    return Err(Error::input(
                        "October's repeated hour is not in the portal's order",
                    )
                    .help("import the file as it was downloaded"));
                }
                _ if *seen % 2 == 1 => summer,
                _ => winter,
            }
        }
        _ => {
            return Err(Error::input(format!("the clock skips {}", row.start))
                .help("import the file as it was downloaded"));
        }
    };
    let end = match from_brussels(row.end) {
        MappedLocalTime::Single(end) => Some(end),
        MappedLocalTime::Ambiguous(summer, winter) => {
            Some(if summer > start { summer } else { winter })
        }
        MappedLocalTime::None => from_brussels(row.end + Duration::hours(1)).single(),
    };
    // A longer interval than a day shows that day and month have changed places.
    let Some(end) = end.filter(|&end| start < end && end - start <= Duration::hours(25)) else {
        return Err(Error::input(format!(
            "an interval cannot run from {} to {}",
            row.start, row.end
        ))
        .help("dates are day first; import the file as it was downloaded"));
    };
    Ok(Some(Reading {
        start,
        end,
        value: row.value,
        quality: row.quality,
        status: row.status.clone(),
    }))
}

/// A quarter-hour is in the day or the night register, and a day in both. Together they make one channel.
fn channels(registers: BTreeMap<&Register, BTreeMap<DateTime<Utc>, Reading>>) -> Batch {
    let mut series: BTreeMap<(Register, u8), BTreeMap<DateTime<Utc>, Reading>> = BTreeMap::new();
    for (register, readings) in registers {
        for (end, reading) in readings {
            let fineness = match (reading.end - reading.start).num_minutes() {
                ..=15 => 0,
                16..=60 => 1,
                _ => 2,
            };
            let readings = series
                .entry((
                    Register {
                        tariff: String::new(),
                        ..register.clone()
                    },
                    fineness,
                ))
                .or_default();
            let joined = match readings.remove(&end) {
                Some(other) => join(other, reading, fineness >= 2),
                None => reading,
            };
            readings.insert(end, joined);
        }
    }
    series
        .into_iter()
        .map(|((register, fineness), readings)| {
            (
                channel(register, fineness),
                readings.into_values().collect(),
            )
        })
        .collect()
}

fn join(one: Reading, other: Reading, needs_both: bool) -> Reading {
    match (one.value, other.value) {
        (Some(first), Some(second)) => {
            let worse = if other.quality > one.quality {
                other
            } else {
                one
            };
            Reading {
                value: Some(first.saturating_add(second)),
                ..worse
            }
        }
        _ if needs_both => Reading {
            value: None,
            quality: Quality::Missing,
            ..if one.value.is_none() { one } else { other }
        },
        (Some(_), None) => one,
        (None, _) => other,
    }
}

fn channel(
    Register {
        ean,
        meter,
        direction,
        what,
        unit,
        ..
    }: Register,
    fineness: u8,
) -> Channel {
    let point = if meter.is_empty() {
        "headpoint".into()
    } else {
        meter
    };
    let series = ["quarter-hourly", "hourly", "daily"][usize::from(fineness)];
    let counts = unit == "kWh"
        && what.is_empty()
        && matches!(direction, Some(Direction::OffTake | Direction::Injection));
    Channel {
        source: Source::FluviusPortal,
        ean,
        name: if what.is_empty() {
            series.into()
        } else {
            format!("{series}-{what}")
        },
        direction,
        kind: kind_of_unit(&unit),
        unit,
        level: Level::Main,
        description: "downloaded from Mijn Fluvius".into(),
        rank: counts.then(|| rank(fineness, &point, false)),
        scope: String::new(),
        point,
    }
}
