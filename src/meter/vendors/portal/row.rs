//! Reads one row of a download.

use chrono::NaiveDateTime;
use rust_decimal::Decimal;

use super::columns::{ClockColumns, Columns};
use super::register::Register;
use super::volume::{MarkSeen, Volume};
use crate::meter::reading::Quality;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::Record;
use crate::table::read::far_date;
use crate::table::read::time;
use crate::table::read::words::normalize;

pub(super) struct Row {
    /// The number of the row in its file.
    pub(super) number: u64,
    pub(super) register: Register,
    /// The start on the clock in Brussels.
    pub(super) start: NaiveDateTime,
    /// The end on the clock in Brussels.
    pub(super) end: NaiveDateTime,
    pub(super) value: Option<Decimal>,
    pub(super) mark: MarkSeen,
    pub(super) quality: Quality,
    /// The portal's own words for the quality.
    pub(super) status: String,
}

/// What the portal says about a volume.
#[derive(Clone, Copy)]
enum Validation {
    NoData,
    NoConsumption,
    /// It was read from the meter, or validated.
    Read,
    Estimated,
    Unknown,
}

impl Validation {
    fn parse(text: &str) -> Self {
        match normalize(text).as_str() {
            "geengegevens" | "nodata" => Self::NoData,
            "geenverbruik" | "noconsumption" => Self::NoConsumption,
            "uitgelezen" | "read" | "gevalideerd" | "validated" => Self::Read,
            "geschat" | "estimated" => Self::Estimated,
            _ => Self::Unknown,
        }
    }
}

impl Row {
    pub(super) fn read(record: &Record, columns: &Columns) -> Result<Self> {
        if is_cut_short(record, columns) {
            return Err(Error::input("the row is cut short").help("download the file again"));
        }

        let volume = Volume::read(record, columns.volume)?;
        let register = Register::read(record, columns)?;
        let start = read_clock(record, columns.start)?;
        let end = read_clock(record, columns.end)?;

        let written_status = record.text(columns.status);
        let gas_factor = columns.gas_factor.map_or("", |column| record.text(column));
        let status = if gas_factor.is_empty() {
            written_status.into()
        } else {
            format!("{written_status}, gas factor {gas_factor}")
        };

        let validation = Validation::parse(written_status);
        let value = match validation {
            Validation::NoData => None,
            Validation::NoConsumption => Some(volume.value.unwrap_or(Decimal::ZERO)),
            _ => volume.value,
        };
        let quality = match validation {
            Validation::NoData => Quality::Missing,
            _ if value.is_none() => Quality::Missing,
            Validation::Read if is_provisional(&register, gas_factor) => Quality::Unvalidated,
            Validation::Read | Validation::NoConsumption => Quality::Measured,
            Validation::Estimated => Quality::Estimated,
            Validation::Unknown => Quality::Unknown,
        };

        Ok(Self {
            number: record.number,
            register,
            start,
            end,
            value,
            mark: volume.mark,
            quality,
            status,
        })
    }
}

/// A workbook leaves out the empty cells at the end of a row, so there only the unit can tell.
fn is_cut_short(record: &Record, columns: &Columns) -> bool {
    let last_needed = columns.status.max(columns.unit);
    let lacks_cells = record.len() <= last_needed && !record.is_of_workbook();
    lacks_cells || record.text(columns.unit).is_empty()
}

/// Gas in kWh is provisional until the factor that converts it from m³ is final.
fn is_provisional(register: &Register, gas_factor: &str) -> bool {
    let final_words = ["", "definitief", "definitive", "final"];
    register.unit == "kWh" && !final_words.contains(&normalize(gas_factor).as_str())
}

fn read_clock(record: &Record, columns: ClockColumns) -> Result<NaiveDateTime> {
    let date = record.text(columns.date);
    let time_of_day = record.text(columns.time);
    if let Some(day) = time::timestamp(date)
        && let Some(timestamp) = time::on_day(day.clock.date(), time_of_day)
    {
        return Ok(timestamp.clock);
    }

    let message = format!("{} {} is no date and time", quote(date), quote(time_of_day));
    let error = Error::input(message).help("the portal writes them like 26-10-2025 and 14:15:00");
    Err(far_date::explain(error, date))
}
