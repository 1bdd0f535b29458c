//! Reads a whole download.

use std::collections::BTreeMap;

use super::channels::{ReadingsByEnd, join_registers};
use super::clock::Clock;
use super::columns::{Columns, is_column_name};
use super::register::Register;
use super::row::Row;
use super::volume::MarkSeen;
use crate::meter::reading::Source;
use crate::meter::vendors::import::Import;
use crate::notice::Message;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::Record;
use crate::table::read::TableFile;

/// Reads a file, or returns `None` if it does not have the portal's header.
///
/// A single row that cannot be read makes the whole file fail.
pub(crate) fn read(file: &TableFile) -> Result<Option<Import>> {
    let Some(rows) = read_rows(file)? else {
        return Ok(None);
    };
    let mut import = Import {
        source: Source::FluviusPortal,
        label: file.label.clone(),
        batch: Vec::new(),
        notices: Vec::new(),
    };
    check_decimal_marks(&rows, &import)?;

    let registers = readings_by_register(&rows, &mut import)?;
    notify_unknown_registers(&registers, &mut import);
    import.batch = join_registers(registers);
    Ok(Some(import))
}

/// The portal writes a decimal comma. A point is accepted only where the file shows that it does
/// not mark thousands.
fn check_decimal_marks(rows: &[Row], import: &Import) -> Result<()> {
    let has_comma = rows.iter().any(|row| row.mark == MarkSeen::Comma);
    let has_clear_point = rows.iter().any(|row| row.mark == MarkSeen::Point);
    if has_clear_point && !has_comma {
        return Ok(());
    }

    for row in rows {
        if matches!(row.mark, MarkSeen::Point | MarkSeen::PointOrThousands) {
            let error = Error::input("the point in this volume may mark decimals or thousands")
                .help("import the file as it was downloaded");
            return Err(error_in_row(error, row, import));
        }
    }
    Ok(())
}

/// Of two rows for the same register and time, the later counts.
fn readings_by_register<'a>(
    rows: &'a [Row],
    import: &mut Import,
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
            Err(error) => return Err(error_in_row(error, row, import)),
        }
    }

    if !unclear_rows.is_empty() {
        import.notify(Message::RepeatedHourUnclear {
            rows: unclear_rows.len() as u64,
            numbers: unclear_rows,
        });
    }
    Ok(registers)
}

fn notify_unknown_registers(registers: &BTreeMap<&Register, ReadingsByEnd>, import: &mut Import) {
    for (register, readings) in registers {
        if register.is_known() {
            continue;
        }

        let name = format!("{} ({})", register.qualifier, register.unit);
        import.notify(Message::RegisterUnknown {
            rows: readings.len() as u64,
            register: quote(name.trim()),
        });
    }
}

fn error_in_row(error: Error, row: &Row, import: &Import) -> Error {
    error.at(format!("{}, row {}", import.label, row.number))
}

/// Reads the rows of every sheet. A header may come again, and then holds for the rows after it.
fn read_rows(file: &TableFile) -> Result<Option<Vec<Row>>> {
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

    if has_header && rows.is_empty() {
        let error = Error::input(format!("{} has no readings", file.label));
        return Err(error.help("download a period for which the portal has some"));
    }
    Ok(has_header.then_some(rows))
}
