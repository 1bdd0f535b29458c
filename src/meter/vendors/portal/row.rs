//! The columns of a download, in Dutch or English, and one row of it.

use chrono::NaiveDateTime;
use rust_decimal::Decimal;

use crate::market::Ean;
use crate::meter::units::normalise_unit as unit;
use crate::meter::{Direction, Quality};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::DecimalMark;
use crate::table::read::record::Record;
use crate::table::read::words::{plain, split};
use crate::table::read::{number, time};

const START_DATE: &[&str] = &["vandatum", "fromdate"];
const EAN: &[&str] = &["eancode", "ean"];
const REGISTER: &[&str] = &["register"];
const VOLUME: &[&str] = &["volume"];

pub(super) fn is_header(text: &str) -> bool {
    [START_DATE, EAN, REGISTER, VOLUME]
        .concat()
        .contains(&plain(text).as_str())
}

pub(super) struct Columns {
    /// Each a date and a time of day.
    start: [usize; 2],
    end: [usize; 2],
    ean: usize,
    meter: Option<usize>,
    register: usize,
    volume: usize,
    unit: usize,
    status: usize,
    gas_factor: Option<usize>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Register {
    pub(super) ean: String,
    pub(super) meter: String,
    pub(super) direction: Option<Direction>,
    /// Empty for active energy and for gas.
    pub(super) what: String,
    pub(super) unit: String,
    /// Day or night, if it is one of those.
    pub(super) tariff: String,
}

impl Register {
    pub(super) fn is_known(&self) -> bool {
        matches!(
            (self.what.as_str(), self.unit.as_str()),
            ("", "kWh" | "m3") | ("capacitive" | "inductive", "kVArh")
        )
    }
}

pub(super) struct Row {
    pub(super) number: u64,
    pub(super) register: Register,
    /// On the clock in Brussels.
    pub(super) start: NaiveDateTime,
    pub(super) end: NaiveDateTime,
    pub(super) value: Option<Decimal>,
    mark: Mark,
    pub(super) quality: Quality,
    pub(super) status: String,
}

/// What a volume shows about the file's decimal mark.
#[derive(PartialEq)]
enum Mark {
    None,
    Comma,
    Point,
    /// As in 1.234.
    PointOrThousands,
}

impl Columns {
    /// `None` if this row is no header.
    pub(super) fn find(record: &Record) -> Option<Self> {
        if record.text(0).starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let column = |names: &[&str]| {
            record
                .texts()
                .position(|text| names.contains(&plain(text).as_str()))
        };
        Some(Self {
            start: [column(START_DATE)?, column(&["vantijdstip", "fromtime"])?],
            end: [
                column(&["totdatum", "untildate", "todate"])?,
                column(&["tottijdstip", "untiltime", "totime"])?,
            ],
            ean: column(EAN)?,
            meter: column(&["meter"]),
            register: column(REGISTER)?,
            volume: column(VOLUME)?,
            unit: column(&["eenheid", "unit"])?,
            status: column(&["validatiestatus", "validationstatus"])?,
            gas_factor: column(&["calorischebovenwaarde", "caloricuppervalue"]),
        })
    }

    pub(super) fn read(&self, record: &Record) -> Result<Row> {
        if record.len() <= self.status.max(self.unit) && !record.is_of_workbook()
            || record.text(self.unit).is_empty()
        {
            return Err(Error::input("the row is cut short").help("download the file again"));
        }
        let clock = |[date, hour]: [usize; 2]| {
            let day = time::timestamp(record.text(date)).map(|it| it.clock.date());
            day.and_then(|day| time::on_day(day, record.text(hour)))
                .map(|it| it.clock)
                .ok_or_else(|| {
                    Error::input(format!(
                        "{} {} is no date and time",
                        quote(record.text(date)),
                        quote(record.text(hour))
                    ))
                    .help("the portal writes them like 26-10-2025 and 14:15:00")
                })
        };
        let (volume, mark) = self.volume(record)?;
        let (register, status) = (self.register(record)?, record.text(self.status));
        let gas_factor = self.gas_factor.map_or("", |column| record.text(column));
        let is_provisional = register.unit == "kWh"
            && !["", "definitief", "definitive", "final"].contains(&plain(gas_factor).as_str());
        let (value, quality) = match (plain(status).as_str(), volume) {
            ("geengegevens" | "nodata", _) => (None, Quality::Missing),
            ("geenverbruik" | "noconsumption", volume) => {
                (volume.or(Some(Decimal::ZERO)), Quality::Measured)
            }
            (_, None) => (None, Quality::Missing),
            ("uitgelezen" | "read" | "gevalideerd" | "validated", _) if is_provisional => {
                (volume, Quality::Unvalidated)
            }
            ("uitgelezen" | "read" | "gevalideerd" | "validated", _) => (volume, Quality::Measured),
            ("geschat" | "estimated", _) => (volume, Quality::Estimated),
            _ => (volume, Quality::Unknown),
        };
        let status = if gas_factor.is_empty() {
            status.into()
        } else {
            format!("{status}, gas factor {gas_factor}")
        };
        Ok(Row {
            number: record.number,
            register,
            start: clock(self.start)?,
            end: clock(self.end)?,
            value,
            mark,
            quality,
            status,
        })
    }

    fn register(&self, record: &Record) -> Result<Register> {
        let written = record.text(self.ean);
        let ean: Ean = written.parse().map_err(|error: Error| {
            error.help("Excel drops digits of an EAN; import the file as it was downloaded")
        })?;
        if written.ends_with("000") && ean != ean.corrected() {
            return Err(Error::input(format!(
                "{} has lost digits: Excel took it for a number",
                quote(written)
            ))
            .help("import the file as it was downloaded"));
        }
        let (mut direction, mut tariff, mut others) = (None, "", Vec::new());
        for word in split(record.text(self.register)) {
            match word.as_str() {
                "afname" | "offtake" => direction = Some(Direction::OffTake),
                "injectie" | "injection" => direction = Some(Direction::Injection),
                "dag" | "day" => tariff = "day",
                "nacht" | "night" => tariff = "night",
                "actief" | "active" => {}
                "capacitief" => others.push("capacitive".into()),
                "inductief" => others.push("inductive".into()),
                _ => others.push(word),
            }
        }
        if direction.is_none() {
            return Err(Error::input(format!(
                "the register {} is neither off-take nor injection",
                quote(record.text(self.register))
            ))
            .help("import the file as it was downloaded, in Dutch or English"));
        }
        let meter = self.meter.map_or("", |column| record.text(column)).into();
        Ok(Register {
            ean: ean.to_string(),
            meter,
            direction,
            what: others.join("-"),
            unit: unit(record.text(self.unit)),
            tariff: tariff.into(),
        })
    }

    fn volume(&self, record: &Record) -> Result<(Option<Decimal>, Mark)> {
        record.check_calculated(self.volume)?;
        let text = record.text(self.volume);
        if text.is_empty() {
            return Ok((None, Mark::None));
        }
        let (value, mark) = match (
            number::parse(text, DecimalMark::Comma),
            number::parse(text, DecimalMark::Point),
        ) {
            (_, value) if record.is_number(self.volume) => (value, Mark::None),
            (value @ Some(_), _) if text.contains(',') => (value, Mark::Comma),
            (value, _) if !text.contains('.') => (value, Mark::None),
            (Some(_), value) => (value, Mark::PointOrThousands),
            (None, value) => (value, Mark::Point),
        };
        match value {
            Some(value) if value >= Decimal::ZERO => Ok((Some(value), mark)),
            _ => Err(Error::input(format!("{} is no volume", quote(text)))
                .help("the portal writes it like 0,134")),
        }
    }
}

/// The portal writes a decimal comma. A point is read only where the file shows that it is no thousands mark.
pub(super) fn check_decimal_marks(rows: &[Row]) -> Result<(), (u64, Error)> {
    let has = |mark: Mark| rows.iter().any(|row| row.mark == mark);
    match rows
        .iter()
        .find(|row| matches!(row.mark, Mark::Point | Mark::PointOrThousands))
    {
        Some(row) if has(Mark::Comma) || !has(Mark::Point) => {
            let error = Error::input("the point in this volume may mark decimals or thousands");
            Err((
                row.number,
                error.help("import the file as it was downloaded"),
            ))
        }
        _ => Ok(()),
    }
}
