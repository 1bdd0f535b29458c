//! Reads a whole download, and stores it.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;

use super::channels::{ReadingsByEnd, join_registers};
use super::clock::Clock;
use super::columns::{Columns, is_column_name};
use super::register::Register;
use super::row::Row;
use super::volume::MarkSeen;
use crate::meter::reading::{Reading, Source, span_of};
use crate::meter::store::database::Store;
use crate::meter::store::records::PortalRecord;
use crate::meter::store::selection::Selection;
use crate::meter::store::write::ChannelReadings;
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::Record;
use crate::table::read::TableFile;

/// The readings of one file, of which every row was understood.
pub(crate) struct Download {
    /// The name of the file in messages.
    label: String,
    batch: Vec<ChannelReadings>,
    /// What the user must know about the file. Storing it may add to this.
    pub(crate) notices: Vec<Notice>,
}

impl Download {
    /// Reads a file. A single row that cannot be read makes the whole file fail.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let file = TableFile::open(path)?;
        let rows = read_rows(&file)?;

        let mut download = Self {
            label: file.label.clone(),
            batch: Vec::new(),
            notices: Vec::new(),
        };
        download.check_decimal_marks(&rows)?;

        let registers = download.readings_by_register(&rows)?;
        download.notify_unknown_registers(&registers);
        download.batch = join_registers(registers);
        Ok(download)
    }

    /// Stores all of the readings or none. Returns how many were new or changed.
    pub(crate) fn store(&mut self, store: &mut Store) -> Result<u64> {
        let _lock = store.lock(Source::FluviusPortal)?;

        // Nothing in a download tells whether it is newer than the store, so the user is warned.
        let replaced = self.count_replaced_values(store)?;
        if replaced > 0 {
            self.notify(Message::ReadingsReplaced { readings: replaced });
        }

        store.commit(&self.batch, Source::FluviusPortal, "", &PortalRecord)
    }

    /// The portal writes a decimal comma. A point is accepted only where the file shows that it
    /// does not mark thousands.
    fn check_decimal_marks(&self, rows: &[Row]) -> Result<()> {
        let has_comma = rows.iter().any(|row| row.mark == MarkSeen::Comma);
        let has_clear_point = rows.iter().any(|row| row.mark == MarkSeen::Point);
        if has_clear_point && !has_comma {
            return Ok(());
        }

        for row in rows {
            if matches!(row.mark, MarkSeen::Point | MarkSeen::PointOrThousands) {
                let error = Error::input("the point in this volume may mark decimals or thousands")
                    .help("import the file as it was downloaded");
                return Err(self.error_in_row(row, error));
            }
        }
        Ok(())
    }

    /// Of two rows for the same register and time, the later counts.
    fn readings_by_register<'a>(
        &mut self,
        rows: &'a [Row],
    ) -> Result<BTreeMap<&'a Register, ReadingsByEnd>> {
        let mut clock = Clock::new(rows);
        let mut registers: BTreeMap<&Register, ReadingsByEnd> = BTreeMap::new();
        let mut unclear_rows = Vec::new();

        for row in rows {
            match clock.reading(row) {
                Ok(Some(reading)) => {
                    let readings = registers.entry(&row.register).or_default();
                    readings.insert(reading.end, reading);
                }
                Ok(None) => unclear_rows.push(row.number),
                Err(error) => return Err(self.error_in_row(row, error)),
            }
        }

        if !unclear_rows.is_empty() {
            self.notify(Message::RepeatedHourUnclear {
                rows: unclear_rows.len() as u64,
                numbers: unclear_rows,
            });
        }
        Ok(registers)
    }

    fn notify_unknown_registers(&mut self, registers: &BTreeMap<&Register, ReadingsByEnd>) {
        for (register, readings) in registers {
            if register.is_known() {
                continue;
            }

            let name = format!("{} ({})", register.qualifier, register.unit);
            self.notify(Message::RegisterUnknown {
                rows: readings.len() as u64,
                register: quote(name.trim()),
            });
        }
    }

    /// Returns how many values in the store differ from the file's value for the same time.
    fn count_replaced_values(&self, store: &Store) -> Result<u64> {
        let selection = Selection {
            sources: vec![Source::FluviusPortal],
            ..Selection::default()
        };
        let stored_channels = store.stored_channels(&selection)?;

        let mut replaced = 0;
        for ChannelReadings { channel, readings } in &self.batch {
            let stored = stored_channels.iter().find(|one| one.channel == *channel);
            if let Some(stored) = stored {
                replaced += count_different_values(store, stored.id, readings)?;
            }
        }
        Ok(replaced)
    }

    fn notify(&mut self, message: Message) {
        self.notices.push(Notice::new(message).in_file(&self.label));
    }

    fn error_in_row(&self, row: &Row, error: Error) -> Error {
        error.at(format!("{}, row {}", self.label, row.number))
    }
}

/// Reads the rows of every sheet. A header may come again, and then holds for the rows after it.
fn read_rows(file: &TableFile) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    let mut has_header = false;

    file.for_each_sheet(&is_column_name, &mut |records| {
        let mut record = Record::default();
        let mut columns = None;
        while records.next(&mut record)? {
            if let Some(found) = Columns::find(&record) {
                columns = Some(found);
                has_header = true;
            } else if let Some(columns) = &columns
                && !record.is_blank()
            {
                let row = Row::read(&record, columns)
                    .map_err(|error| error.at(records.origin.row(record.number)))?;
                rows.push(row);
            }
        }
        Ok(())
    })?;

    if !has_header {
        return Err(unusable_file(file, "is no download from Mijn Fluvius"));
    }
    if rows.is_empty() {
        return Err(unusable_file(file, "has no readings"));
    }
    Ok(rows)
}

fn unusable_file(file: &TableFile, problem: &str) -> Error {
    let help = "it needs the portal's columns in Dutch or English: \
                from, until, EAN, register, volume, unit and status";
    Error::input(format!("{} {problem}", file.label)).help(help)
}

fn count_different_values(store: &Store, channel_id: i64, readings: &[Reading]) -> Result<u64> {
    let new_values: HashMap<DateTime<Utc>, Decimal> = readings
        .iter()
        .filter_map(|reading| Some((reading.end, reading.value?)))
        .collect();
    let span = span_of(readings).unwrap_or_default();

    let mut different = 0;
    store.for_each_reading(channel_id, &span, |old| {
        if let Some(old_value) = old.value
            && let Some(&new_value) = new_values.get(&old.end)
            && old_value != new_value
        {
            different += 1;
        }
        Ok(())
    })?;
    Ok(different)
}
