//! Finds the columns of a download by their Dutch or English names.

use crate::table::read::Record;
use crate::table::read::words::normalize;

// The names are in lower case, without spaces or punctuation.
const START_DATE: &[&str] = &["vandatum", "fromdate"];
const START_TIME: &[&str] = &["vantijdstip", "fromtime"];
const END_DATE: &[&str] = &["totdatum", "untildate", "todate"];
const END_TIME: &[&str] = &["tottijdstip", "untiltime", "totime"];
const EAN: &[&str] = &["eancode", "ean"];
const METER: &[&str] = &["meter"];
const REGISTER: &[&str] = &["register"];
const VOLUME: &[&str] = &["volume"];
const UNIT: &[&str] = &["eenheid", "unit"];
const STATUS: &[&str] = &["validatiestatus", "validationstatus"];
const GAS_FACTOR: &[&str] = &["calorischebovenwaarde", "caloricuppervalue"];

/// Returns whether a cell has one of the names by which the header row is recognised.
pub(super) fn is_column_name(text: &str) -> bool {
    let name = normalize(text);
    [START_DATE, EAN, REGISTER, VOLUME]
        .iter()
        .any(|names| names.contains(&name.as_str()))
}

/// The position of each column.
pub(super) struct Columns {
    pub(super) start: ClockColumns,
    pub(super) end: ClockColumns,
    pub(super) ean: usize,
    pub(super) meter: Option<usize>,
    pub(super) register: usize,
    pub(super) volume: usize,
    pub(super) unit: usize,
    pub(super) status: usize,
    pub(super) gas_factor: Option<usize>,
}

/// The positions of a date and its time of day.
#[derive(Clone, Copy)]
pub(super) struct ClockColumns {
    pub(super) date: usize,
    pub(super) time: usize,
}

impl Columns {
    /// Returns `None` if the record is not a header with all the columns that are needed.
    pub(super) fn find(record: &Record) -> Option<Self> {
        // Nearly every row starts with a date, and is ruled out here without a search.
        if record.text(0).starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }

        Some(Self {
            start: ClockColumns {
                date: position(record, START_DATE)?,
                time: position(record, START_TIME)?,
            },
            end: ClockColumns {
                date: position(record, END_DATE)?,
                time: position(record, END_TIME)?,
            },
            ean: position(record, EAN)?,
            meter: position(record, METER),
            register: position(record, REGISTER)?,
            volume: position(record, VOLUME)?,
            unit: position(record, UNIT)?,
            status: position(record, STATUS)?,
            gas_factor: position(record, GAS_FACTOR),
        })
    }
}

fn position(header: &Record, names: &[&str]) -> Option<usize> {
    header
        .texts()
        .position(|text| names.contains(&normalize(text).as_str()))
}
