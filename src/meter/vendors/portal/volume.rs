//! Reads a volume, and notes what it shows about the file's decimal mark.

use rust_decimal::Decimal;

use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::DecimalMark;
use crate::table::read::Record;
use crate::table::read::number;

pub(super) struct Volume {
    /// This is `None` if the cell is empty.
    pub(super) value: Option<Decimal>,
    pub(super) mark: MarkSeen,
}

/// What a volume shows about the file's decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MarkSeen {
    Nothing,
    Comma,
    Point,
    /// It has a point that may also mark thousands, as in 1.234.
    PointOrThousands,
}

impl Volume {
    pub(super) fn read(record: &Record, column: usize) -> Result<Self> {
        record.check_calculated(column)?;
        let text = record.text(column);
        if text.is_empty() {
            return Ok(Self::new(None, MarkSeen::Nothing));
        }

        // A number in a workbook always comes with a point, which says nothing about other cells.
        let volume = if record.is_number(column) {
            Self::new(number::parse(text, DecimalMark::Point), MarkSeen::Nothing)
        } else {
            Self::parse(text)
        };

        if volume.value.is_none_or(|value| value < Decimal::ZERO) {
            let message = format!("{} is no volume", quote(text));
            return Err(Error::input(message).help("the portal writes it like 0,134"));
        }
        Ok(volume)
    }

    /// The value is `None` if the text is no number.
    fn parse(text: &str) -> Self {
        let with_comma = number::parse(text, DecimalMark::Comma);
        if with_comma.is_some() && text.contains(',') {
            return Self::new(with_comma, MarkSeen::Comma);
        }
        if !text.contains('.') {
            return Self::new(with_comma, MarkSeen::Nothing);
        }

        let with_point = number::parse(text, DecimalMark::Point);
        match with_comma {
            Some(_) => Self::new(with_point, MarkSeen::PointOrThousands),
            None => Self::new(with_point, MarkSeen::Point),
        }
    }

    fn new(value: Option<Decimal>, mark: MarkSeen) -> Self {
        Self { value, mark }
    }
}
