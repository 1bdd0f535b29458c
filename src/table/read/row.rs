//! The cells of one row as values, with errors that name the row and the column.

use chrono::FixedOffset;
use rust_decimal::Decimal;

use super::header::Header;
use super::number::{self, DecimalMark, Marks};
use super::record::Record;
use super::time;
use crate::market::timestamp::Timestamp;
use crate::market::{KeyColumn, Month, SeriesKey};
use crate::support::error::{Error, Result};
use crate::support::text::quote;

pub(crate) struct Row<'a> {
    pub(crate) header: &'a Header,
    pub(super) record: &'a Record,
    pub(super) marks: &'a Marks,
}

impl Row<'_> {
    pub(crate) fn number(&self) -> u64 {
        self.record.number
    }

    pub(crate) fn place(&self, column: &str) -> String {
        self.header.place(self.number(), column)
    }

    /// Empty also where the table lacks the column.
    pub(crate) fn text(&self, column: &str) -> &str {
        self.header.index(column).map_or("", |index| self.record.text(index))
    }

    fn refuse(&self, column: &str, what: &str, help: &str) -> Error {
        let found =
            Some(self.text(column)).filter(|text| !text.is_empty()).map_or("an empty cell".into(), quote);
        Error::input(format!("{found} is not {what}")).help(help).at(self.place(column))
    }

    /// `None` where the cell gives no value, which is not the same as zero.
    pub(crate) fn decimal(&self, column: &str) -> Result<Option<Decimal>> {
        let text = self.text(column);
        if ["", "-", "n/a", "n/e"].iter().any(|nothing| text.eq_ignore_ascii_case(nothing)) {
            return Ok(None);
        }
        let typed = self.header.index(column).is_some_and(|index| self.record.is_typed(index));
        match typed.then(|| self.with_point(column)).flatten() {
            Some(value) => Ok(Some(value)),
            None => self.marks.read(column, text).map(Some).map_err(|error| error.at(self.place(column))),
        }
    }

    /// The number in a cell that is known to have a decimal point and no grouping.
    pub(crate) fn with_point(&self, column: &str) -> Option<Decimal> {
        number::parse(self.text(column), DecimalMark::Point).filter(|_| !self.text(column).contains(','))
    }

    /// Without an offset, a time is in Brussels, unless the header says UTC.
    pub(crate) fn timestamp(&self, column: &str) -> Result<Timestamp> {
        self.timestamp_from(column, self.text(column))
    }

    /// The same for a part of the cell.
    pub(crate) fn timestamp_from(&self, column: &str, text: &str) -> Result<Timestamp> {
        let on_its_date = || {
            Timestamp::on(
                time::timestamp(self.text("date"))?.clock.date(),
                &text.replacen(['u', 'h'], ":", 1),
            )
        };
        let written = time::timestamp(text).or_else(on_its_date).ok_or_else(|| {
            let help = match text.len() {
                1..=8 if text.contains(':') => "a time of day needs a column `date` beside it",
                _ if !text.starts_with(|c: char| c.is_ascii_digit()) => {
                    "remove the row if it is a note or a total"
                }
                _ => "write it like 2025-10-26T02:15+01:00, or day first like 26/10/2025 14:15",
            };
            self.refuse(column, "a date and time", help)
        })?;
        let says_utc = |header: &str| {
            header
                .as_bytes()
                .windows(3)
                .any(|word| word.eq_ignore_ascii_case(b"utc") || word.eq_ignore_ascii_case(b"gmt"))
        };
        // `UTC+1` in a header is no UTC, and may or may not follow summer time.
        let header = self.header.text(column);
        if written.offset.is_none()
            && says_utc(header)
            && header.contains(|c: char| c.is_ascii_digit() && c != '0')
        {
            return Err(Error::input("the header names an offset")
                .help("put the offset in the cells, or rename the column")
                .at(self.place(column)));
        }
        let zone = FixedOffset::east_opt(0).filter(|_| column.ends_with("_utc") || says_utc(header));
        Ok(Timestamp { offset: written.offset.or(zone), ..written })
    }

    pub(crate) fn month(&self, column: &str) -> Result<Month> {
        time::month(self.text(column)).ok_or_else(|| self.refuse(column, "a month", "write it like 2025-10"))
    }

    pub(crate) fn parse<T: std::str::FromStr<Err = Error>>(&self, column: &str) -> Result<Option<T>> {
        let text = Some(self.identifier(column)).filter(|text| !text.is_empty());
        text.map(str::parse).transpose().map_err(|error: Error| error.at(self.place(column)))
    }

    /// An identifier that passed through a column of numbers may have gained a `.0`.
    fn identifier(&self, column: &str) -> &str {
        let text = self.text(column);
        let whole = text.strip_suffix(".0").or_else(|| text.strip_suffix(",0"));
        whole.filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(text)
    }

    /// The key columns that are filled.
    pub(crate) fn key(&self) -> Result<SeriesKey> {
        let mut key = SeriesKey::default();
        for &column in KeyColumn::ALL {
            let text = self.identifier(column.name());
            if text.is_empty() {
                continue;
            }
            let outcome =
                key.set(column, text).or_else(|error| key.set(column, in_english(text).ok_or(error)?));
            // Excel keeps 15 digits of a number: an EAN comes back in powers of ten, or ending in zeros.
            let in_powers = outcome.is_err()
                && text.contains(['E', 'e'])
                && text.starts_with(|c: char| c.is_ascii_digit());
            let in_zeros =
                text.ends_with("000") && key.access_point.is_some_and(|ean| ean != ean.corrected());
            if in_powers || (column == KeyColumn::AccessPoint && in_zeros) {
                return Err(Error::input(format!(
                    "{} has lost digits: Excel took it for a number",
                    quote(text)
                ))
                .help("format the column as text, and enter or import the codes again")
                .at(self.place(column.name())));
            }
            outcome.map_err(|error| error.at(self.place(column.name())))?;
        }
        Ok(key)
    }
}

/// The directions in Dutch and French.
fn in_english(text: &str) -> Option<&'static str> {
    Some(match crate::support::text::fold(text).as_str() {
        "afname" | "prélèvement" | "prelevement" => "Off-take",
        "injectie" => "Injection",
        "opwaarts" | "hausse" | "àlahausse" => "Up",
        "neerwaarts" | "baisse" | "àlabaisse" => "Down",
        _ => return None,
    })
}
