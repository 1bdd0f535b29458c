//! Decides whether `1,234` has a decimal mark or a thousands mark, by the table's other numbers.

use rust_decimal::Decimal;

use super::number::{self, DecimalMark};
use crate::support::error::Error;
use crate::support::text::quote;
use crate::table::read::kind::TableKind;

/// A number of at most this many characters fits in an `i64`.
const LONGEST_SIMPLE_NUMBER: usize = 18;

/// A number, as far as its own text tells.
pub(crate) enum Parsed {
    /// The number has only one possible value.
    Clear(Decimal),
    Ambiguous(Ambiguous),
}

/// A number with one mark, which may be a decimal mark or a thousands mark.
pub(crate) struct Ambiguous {
    mark: DecimalMark,
    /// The number's value if `mark` is the decimal mark.
    with_decimals: Decimal,
}

impl Ambiguous {
    /// Returns the number's value in a table that has this decimal mark.
    fn value_under(&self, decimal_mark: DecimalMark) -> Decimal {
        if decimal_mark == self.mark {
            self.with_decimals
        } else {
            self.with_decimals * Decimal::ONE_THOUSAND
        }
    }

    /// Returns the error for this number, written as `text`, when nothing decides its value.
    pub(crate) fn error(&self, text: &str) -> Error {
        let with_point = self.value_under(DecimalMark::Point).normalize();
        let with_comma = self.value_under(DecimalMark::Comma).normalize();
        Error::input(format!(
            "{} is ambiguous: it may be {with_point} or {with_comma}, and nothing in the file \
             settles the decimal mark",
            quote(text)
        ))
        .help(
            "save the file as XLSX, or give --decimal-mark comma or point \
             (decimal_mark for an index)",
        )
    }
}

/// Which characters were seen in use as a decimal mark.
#[derive(Clone, Copy, Default)]
struct SeenMarks {
    point: bool,
    comma: bool,
}

impl SeenMarks {
    fn is_empty(self) -> bool {
        !self.point && !self.comma
    }

    /// Returns the mark, if exactly one was seen.
    fn only(self) -> Option<DecimalMark> {
        match (self.point, self.comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}

/// What the numbers of a table have shown so far about its decimal mark.
pub(crate) struct MarkEvidence {
    /// The mark that the user gave. It overrules the evidence.
    given: Option<DecimalMark>,
    seen_by_column: Vec<SeenMarks>,
    is_comma_separated: bool,
    /// In prices, `87,050` beside `87.05` is a typing error, and not 87050.
    distrusts_grouping: bool,
}

impl MarkEvidence {
    /// Starts without evidence. `separator` is that of a text file.
    pub(crate) fn new(given: Option<DecimalMark>, separator: Option<u8>, kind: TableKind) -> Self {
        Self {
            given,
            seen_by_column: Vec::new(),
            is_comma_separated: separator == Some(b','),
            distrusts_grouping: kind == TableKind::Prices,
        }
    }

    /// Parses a cell, and remembers what it shows about the decimal mark. Returns `None` if the
    /// text is not a number.
    #[inline]
    pub(crate) fn observe(&mut self, column: usize, text: &str) -> Option<Parsed> {
        let Some(simple) = SimpleNumber::parse(text) else {
            return self.observe_under_both_marks(column, text);
        };

        if let Some(mark) = simple.mark {
            if simple.mark_could_group {
                return Some(Parsed::Ambiguous(Ambiguous {
                    mark,
                    with_decimals: simple.value,
                }));
            }
            self.remember(column, mark);
        }
        Some(Parsed::Clear(simple.value))
    }

    /// Does the work of `observe` for a number that is not simple.
    fn observe_under_both_marks(&mut self, column: usize, text: &str) -> Option<Parsed> {
        let with_point = number::parse(text, DecimalMark::Point);
        let with_comma = number::parse(text, DecimalMark::Comma);

        match (with_point, with_comma) {
            (None, None) => None,
            (Some(value), None) => {
                self.remember(column, DecimalMark::Point);
                Some(Parsed::Clear(value))
            }
            (None, Some(value)) => {
                self.remember(column, DecimalMark::Comma);
                Some(Parsed::Clear(value))
            }
            (Some(point), Some(comma)) if point == comma => Some(Parsed::Clear(point)),
            // The smaller value is the one in which the number's mark is the decimal mark.
            (Some(point), Some(comma)) if point.abs() < comma.abs() => {
                Some(Parsed::Ambiguous(Ambiguous {
                    mark: DecimalMark::Point,
                    with_decimals: point,
                }))
            }
            (Some(_), Some(comma)) => Some(Parsed::Ambiguous(Ambiguous {
                mark: DecimalMark::Comma,
                with_decimals: comma,
            })),
        }
    }

    #[inline]
    fn remember(&mut self, column: usize, mark: DecimalMark) {
        if self.seen_by_column.len() <= column {
            self.seen_by_column.resize(column + 1, SeenMarks::default());
        }

        let seen = &mut self.seen_by_column[column];
        match mark {
            DecimalMark::Point => seen.point = true,
            DecimalMark::Comma => seen.comma = true,
        }
    }

    /// Returns the marks seen in a column or, if it has shown none, those seen in any column.
    fn seen_for(&self, column: usize) -> SeenMarks {
        if let Some(&seen) = self.seen_by_column.get(column)
            && !seen.is_empty()
        {
            return seen;
        }

        let mut anywhere = SeenMarks::default();
        for seen in &self.seen_by_column {
            anywhere.point |= seen.point;
            anywhere.comma |= seen.comma;
        }
        anywhere
    }

    /// Returns the column's decimal mark, as far as it is known.
    #[inline]
    pub(crate) fn mark(&self, column: usize) -> Option<DecimalMark> {
        self.given.or_else(|| self.seen_for(column).only())
    }

    /// Returns the value of an ambiguous number, if the evidence decides it.
    #[inline]
    pub(crate) fn resolve(&self, column: usize, number: &Ambiguous) -> Option<Decimal> {
        if let Some(given) = self.given {
            return Some(number.value_under(given));
        }

        let seen = self.seen_for(column);
        if let Some(mark) = seen.only() {
            let is_distrusted = self.distrusts_grouping && mark != number.mark;
            return (!is_distrusted).then(|| number.value_under(mark));
        }

        // Between commas, a point is a decimal point unless some number shows otherwise.
        let is_decimal_point =
            self.is_comma_separated && number.mark == DecimalMark::Point && seen.is_empty();
        is_decimal_point.then_some(number.with_decimals)
    }
}

/// Digits with at most one mark. Nearly all numbers are like this, so they have a fast parser.
struct SimpleNumber {
    /// The value if the mark is a decimal mark.
    value: Decimal,
    mark: Option<DecimalMark>,
    /// The mark stands where a thousands mark could.
    mark_could_group: bool,
}

impl SimpleNumber {
    #[inline]
    fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
        let first = *unsigned.first()?;
        if unsigned.len() > LONGEST_SIMPLE_NUMBER || !first.is_ascii_digit() {
            return None;
        }

        let mut units: i64 = 0;
        let mut mark = None;
        let mut decimals = 0;
        for (index, &byte) in unsigned.iter().enumerate() {
            if byte.is_ascii_digit() {
                units = units * 10 + i64::from(byte - b'0');
                continue;
            }
            mark = match (byte, mark) {
                (b'.', None) => Some(DecimalMark::Point),
                (b',', None) => Some(DecimalMark::Comma),
                _ => return None,
            };
            decimals = unsigned.len() - index - 1;
        }

        let is_negative = unsigned.len() < text.len();
        if is_negative {
            units = -units;
        }
        Some(Self {
            value: Decimal::new(units, decimals as u32),
            mark,
            mark_could_group: decimals == 3 && unsigned.len() <= "123,456".len() && first != b'0',
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::error::Result;

    /// Reads the first cell of a column, with the evidence of all its cells.
    fn read_first(cells: &[&str], separator: u8) -> Result<String> {
        let mut evidence = MarkEvidence::new(None, Some(separator), TableKind::Books);
        for text in cells {
            evidence.observe(0, text);
        }

        let text = cells[0];
        let value = match evidence.observe(0, text) {
            None => return Err(number::not_a_number(text)),
            Some(Parsed::Clear(value)) => value,
            Some(Parsed::Ambiguous(number)) => evidence
                .resolve(0, &number)
                .ok_or_else(|| number.error(text))?,
        };
        Ok(value.normalize().to_string())
    }

    fn is_ambiguous(cells: &[&str], separator: u8) -> bool {
        let error = read_first(cells, separator).unwrap_err();
        error.to_string().contains("ambiguous")
    }

    #[test]
    fn numbers_that_explain_themselves() {
        for text in [
            "1234.5",
            "1234,5",
            "1.234,5",
            "1,234.50",
            "1 234,500",
            "1\u{202f}234,5",
            "1'234.5",
            "€ 1.234,50",
            "1,2345E+03",
        ] {
            assert_eq!(read_first(&[text], b';').unwrap(), "1234.5", "{text}");
        }
        for text in [
            "-0,125",
            "−0.125",
            "0,125-",
            "(0,125)",
            "-€ 0,125",
            "€ -0,125",
            "-1.25e-1",
        ] {
            assert_eq!(read_first(&[text], b';').unwrap(), "-0.125", "{text}");
        }
        assert_eq!(read_first(&["1.234.567"], b';').unwrap(), "1234567");
    }

    #[test]
    fn the_file_settles_the_mark_or_nothing_does() {
        assert_eq!(read_first(&["1,234", "0,5"], b';').unwrap(), "1.234");
        assert_eq!(read_first(&["1.234", "0,5"], b';').unwrap(), "1234");
        assert_eq!(read_first(&["1,234", "0.5"], b',').unwrap(), "1234");
        assert_eq!(read_first(&["1.234", "7"], b',').unwrap(), "1.234");

        assert!(is_ambiguous(&["1,234", "7"], b';'));
        assert!(is_ambiguous(&["1,234"], b','));
        assert!(is_ambiguous(&["1.234", "0,5", "0.5"], b','));
    }

    #[test]
    fn what_is_no_number() {
        for text in [
            "",
            ".",
            "1,2,3",
            "12 34",
            "1.23,4",
            "--1",
            "1e",
            "5 kW",
            "#REF!",
            "NaN",
            "1e99",
            "1.234 567",
        ] {
            assert!(read_first(&[text], b';').is_err(), "{text}");
        }
    }
}
