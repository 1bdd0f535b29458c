//! What a row measures: its EAN, meter, direction, unit and tariff.

use super::columns::Columns;
use crate::market::Ean;
use crate::meter::reading::Direction;
use crate::meter::units::normalise_unit;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::Record;
use crate::table::read::words::split;

/// The qualifier of the register with each month's highest power.
const PEAK: &str = "peak";

/// One counter of one meter.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Register {
    pub(super) ean: String,
    /// This is empty if the download names no meter.
    pub(super) meter: String,
    pub(super) direction: Direction,
    /// The other words of its name, such as `inductive`. Active energy and gas have none.
    pub(super) qualifier: String,
    pub(super) unit: String,
    pub(super) tariff: Option<Tariff>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Tariff {
    Day,
    Night,
}

impl Register {
    pub(super) fn read(record: &Record, columns: &Columns) -> Result<Self> {
        let ean = parse_ean(record.text(columns.ean))?;
        let name = record.text(columns.register);

        let mut direction = None;
        let mut tariff = None;
        let mut other_words = Vec::new();
        for word in split(name) {
            match word.as_str() {
                "afname" | "offtake" => direction = Some(Direction::OffTake),
                "injectie" | "injection" => direction = Some(Direction::Injection),
                "dag" | "day" => tariff = Some(Tariff::Day),
                "nacht" | "night" => tariff = Some(Tariff::Night),
                "actief" | "active" => {}
                "capacitief" => other_words.push("capacitive".into()),
                "inductief" => other_words.push("inductive".into()),
                _ => other_words.push(word),
            }
        }

        // The portal gives only the peak of off-take, so its register names no direction.
        let unit = normalise_unit(record.text(columns.unit));
        let is_peak = |word: &String| word.starts_with("piek") || word.starts_with("peak");
        if unit == "kW" && other_words.iter().any(is_peak) {
            other_words = vec![PEAK.into()];
            direction = direction.or(Some(Direction::OffTake));
        }

        let Some(direction) = direction else {
            let name = quote(name);
            let message = format!("the register {name} is neither off-take nor injection");
            let help = "import the file as it was downloaded, in Dutch or English";
            return Err(Error::input(message).help(help));
        };
        let meter = columns.meter.map_or("", |column| record.text(column));

        Ok(Self {
            ean: ean.to_string(),
            meter: meter.into(),
            direction,
            qualifier: other_words.join("-"),
            unit,
            tariff,
        })
    }

    /// Returns whether its values are the highest power of a month, and so no energy.
    pub(super) fn is_peak(&self) -> bool {
        self.qualifier == PEAK
    }

    /// Returns whether this is active energy, gas, reactive energy or a peak, in its usual unit.
    pub(super) fn is_known(&self) -> bool {
        match self.qualifier.as_str() {
            "" => self.unit == "kWh" || self.unit == "m3",
            "capacitive" | "inductive" => self.unit == "kVArh",
            PEAK => self.unit == "kW",
            _ => false,
        }
    }
}

fn parse_ean(written: &str) -> Result<Ean> {
    let ean: Ean = written.parse().map_err(|error: Error| {
        error.help("Excel drops digits of an EAN; import the file as it was downloaded")
    })?;

    // Excel keeps 15 digits of a number, which the check digit then gives away.
    if written.ends_with("000") && ean != ean.corrected() {
        let written = quote(written);
        let message = format!("{written} has lost digits: Excel took it for a number");
        return Err(Error::input(message).help("import the file as it was downloaded"));
    }
    Ok(ean)
}
