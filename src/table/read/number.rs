//! Numbers with either decimal mark, and with grouped thousands.

use rust_decimal::Decimal;

use crate::support::error::{Error, Result};
use crate::support::text::{named_enum, quote};

named_enum! {
    /// The character between a number's whole part and its decimals.
    pub enum DecimalMark as "a decimal mark" {
        /// `1,234.5`
        Point = "point" | "dot",
        /// `1.234,5`
        Comma = "comma",
    }
}

impl DecimalMark {
    /// The decimal mark, and the other one, which groups.
    fn characters(self) -> (char, char) {
        if self == Self::Point {
            ('.', ',')
        } else {
            (',', '.')
        }
    }
}

/// What the numbers of a table show about its decimal mark, per column.
#[derive(Default)]
pub(crate) struct Marks {
    given: Option<DecimalMark>,
    /// Whether a point, and whether a comma, was seen as the decimal mark.
    seen: Vec<[bool; 2]>,
    is_comma_separated: bool,
    /// In prices, `87,050` beside `87.05` is a slip, and not 87050.
    doubts_grouping: bool,
}

/// A number that may have a decimal mark or a thousands mark.
pub(super) struct Ambiguous {
    mark: DecimalMark,
    /// Its value where `mark` is the decimal mark.
    with_decimals: Decimal,
}

impl Ambiguous {
    fn under(&self, mark: DecimalMark) -> Decimal {
        if mark == self.mark {
            self.with_decimals
        } else {
            self.with_decimals * Decimal::ONE_THOUSAND
        }
    }
}

impl Marks {
    pub(super) fn new(
        given: Option<DecimalMark>,
        separator: Option<u8>,
        doubts_grouping: bool,
    ) -> Self {
        Self {
            given,
            seen: Vec::new(),
            is_comma_separated: separator == Some(b','),
            doubts_grouping,
        }
    }

    /// The number, if it explains itself. What it shows about the mark is remembered.
    #[inline]
    pub(super) fn observe(
        &mut self,
        column: usize,
        text: &str,
    ) -> Option<std::result::Result<Decimal, Ambiguous>> {
        let (value, mark) = match plain_number(text) {
            Some((value, Some(mark), true)) => {
                return Some(Err(Ambiguous {
                    mark,
                    with_decimals: value,
                }));
            }
            Some((value, mark, _)) => (value, mark),
            None => match readings(text) {
                [Some(point), Some(comma)] if point.abs() < comma.abs() => {
                    return Some(Err(Ambiguous {
                        mark: DecimalMark::Point,
                        with_decimals: point,
                    }));
                }
                [Some(point), Some(comma)] if point != comma => {
                    return Some(Err(Ambiguous {
                        mark: DecimalMark::Comma,
                        with_decimals: comma,
                    }));
                }
                [Some(value), Some(_)] => (value, None),
                [Some(value), None] => (value, Some(DecimalMark::Point)),
                [None, value] => (value?, Some(DecimalMark::Comma)),
            },
        };
        if let Some(mark) = mark {
            if self.seen.len() <= column {
                self.seen.resize(column + 1, [false; 2]);
            }
            self.seen[column][mark as usize] = true;
        }
        Some(Ok(value))
    }

    fn evidence(&self, column: usize) -> [bool; 2] {
        let anywhere = || {
            self.seen
                .iter()
                .fold([false; 2], |all, one| [all[0] || one[0], all[1] || one[1]])
        };
        self.seen
            .get(column)
            .copied()
            .filter(|seen| *seen != [false; 2])
            .unwrap_or_else(anywhere)
    }

    /// The column's decimal mark, as far as it is known.
    #[inline]
    pub(super) fn mark(&self, column: usize) -> Option<DecimalMark> {
        self.given.or(match self.evidence(column) {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            _ => None,
        })
    }

    #[inline]
    pub(super) fn settle(&self, column: usize, number: &Ambiguous) -> Option<Decimal> {
        match self.mark(column) {
            Some(mark) if mark != number.mark && self.doubts_grouping && self.given.is_none() => {
                None
            }
            Some(mark) => Some(number.under(mark)),
            None if self.is_comma_separated
                && number.mark == DecimalMark::Point
                && self.evidence(column) == [false; 2] =>
            {
                Some(number.with_decimals)
            }
            None => None,
        }
    }
}

pub(super) fn ambiguous(text: &str, number: &Ambiguous) -> Error {
    let [point, comma] =
        [DecimalMark::Point, DecimalMark::Comma].map(|mark| number.under(mark).normalize());
    Error::input(format!(
        "{} is ambiguous: it may be {point} or {comma}, and nothing in the file settles the decimal mark",
        quote(text)
    ))
    .help("save the file as XLSX, or give --decimal-mark comma or point (decimal_mark for an index)")
}

pub(crate) fn no_number(text: &str) -> Error {
    Error::input(format!("{} is not a number", quote(text)))
        .help("write a plain number such as 1234.5 or 1234,5")
}

/// Whether a cell gives no value, which is not the same as zero.
#[inline]
pub(crate) fn is_nothing(text: &str) -> bool {
    text.len() <= 3
        && ["", "-", "–", "n/a", "n/e"]
            .iter()
            .any(|nothing| text.eq_ignore_ascii_case(nothing))
}

/// Digits with at most one mark, as nearly all numbers are: the value, the mark, and whether that could group.
#[inline]
fn plain_number(text: &str) -> Option<(Decimal, Option<DecimalMark>, bool)> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if digits.len() > 18 || !digits.first()?.is_ascii_digit() {
        return None;
    }
    let (mut units, mut mark_at) = (0_i64, None);
    for (place, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => units = units * 10 + i64::from(byte - b'0'),
            b'.' | b',' if mark_at.is_none() => mark_at = Some(place),
            _ => return None,
        }
    }
    let scale = mark_at.map_or(0, |place| digits.len() - place - 1);
    let mark = mark_at.map(|place| {
        if digits[place] == b'.' {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        }
    });
    let could_group = scale == 3 && digits.len() <= 7 && digits[0] != b'0';
    Some((
        Decimal::new(
            if digits.len() < text.len() {
                -units
            } else {
                units
            },
            scale as u32,
        ),
        mark,
        could_group,
    ))
}

/// The value with a decimal point, and with a decimal comma.
fn readings(text: &str) -> [Option<Decimal>; 2] {
    [
        parse(text, DecimalMark::Point),
        parse(text, DecimalMark::Comma),
    ]
}

pub(crate) fn parse(text: &str, mark: DecimalMark) -> Option<Decimal> {
    fn bare(text: &str) -> &str {
        let text = text.trim();
        let text = text
            .strip_prefix("EUR")
            .or_else(|| text.strip_suffix("EUR"))
            .unwrap_or(text);
        text.trim_matches(|c: char| c == '€' || c.is_whitespace())
    }
    const MINUS: [char; 3] = ['-', '−', '–'];
    let text = bare(text);
    let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
    let negative = text
        .strip_prefix(MINUS)
        .or_else(|| text.strip_suffix('-'))
        .or_else(bracketed);
    let unsigned = bare(negative.or_else(|| text.strip_prefix('+')).unwrap_or(text));
    let (digits, exponent) = unsigned
        .split_once(['e', 'E'])
        .map_or((unsigned, None), |(d, e)| (d, Some(e)));
    let (decimal, grouping) = mark.characters();
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(fraction) || (whole.is_empty() && fraction.is_empty()) {
        return None;
    }
    if let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) {
        let mut groups = whole.split(separator);
        let first = groups.next()?;
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        let groups_thousands =
            separator == grouping || separator.is_whitespace() || "'’".contains(separator);
        if exponent.is_some()
            || !leads
            || !groups_thousands
            || !groups.all(|g| g.len() == 3 && is_digits(g))
        {
            return None;
        }
    }
    let mut units: i128 = 0;
    for digit in whole
        .bytes()
        .chain(fraction.bytes())
        .filter(u8::is_ascii_digit)
    {
        units = units.checked_mul(10)?.checked_add((digit - b'0').into())?;
    }
    let scale = i32::try_from(fraction.len()).ok()?
        - exponent.map_or(Some(0), |e| e.parse::<i16>().ok())? as i32;
    // Residues such as 1.4E-14 in a sheet of formulas have more decimals than a Decimal, and mean zero.
    let (units, scale) = match scale {
        ..0 => (
            units.checked_mul(10_i128.checked_pow(scale.unsigned_abs())?)?,
            0,
        ),
        0..=28 => (units, scale.unsigned_abs()),
        _ => (
            10_i128
                .checked_pow(scale.unsigned_abs() - 28)
                .map_or(0, |cut| units / cut),
            28,
        ),
    };
    Decimal::try_from_i128_with_scale(if negative.is_some() { -units } else { units }, scale).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(column: &[&'static str], separator: u8) -> Result<String> {
        let mut marks = Marks::new(None, Some(separator), false);
        column.iter().for_each(|text| _ = marks.observe(0, text));
        let value = match marks
            .observe(0, column[0])
            .ok_or_else(|| no_number(column[0]))?
        {
            Ok(value) => value,
            Err(number) => marks
                .settle(0, &number)
                .ok_or_else(|| ambiguous(column[0], &number))?,
        };
        Ok(value.normalize().to_string())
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
            assert_eq!(read(&[text], b';').unwrap(), "1234.5", "{text}");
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
            assert_eq!(read(&[text], b';').unwrap(), "-0.125", "{text}");
        }
        assert_eq!(read(&["1.234.567"], b';').unwrap(), "1234567");
    }

    #[test]
    fn the_file_settles_the_mark_or_nothing_does() {
        assert_eq!(read(&["1,234", "0,5"], b';').unwrap(), "1.234");
        assert_eq!(read(&["1.234", "0,5"], b';').unwrap(), "1234");
        assert_eq!(read(&["1,234", "0.5"], b',').unwrap(), "1234");
        assert_eq!(read(&["1.234", "7"], b',').unwrap(), "1.234");
        for (column, separator) in [
            (&["1,234", "7"][..], b';'),
            (&["1,234"], b','),
            (&["1.234", "0,5", "0.5"], b','),
        ] {
            assert!(
                read(column, separator)
                    .unwrap_err()
                    .to_string()
                    .contains("ambiguous"),
                "{column:?}"
            );
        }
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
            assert!(read(&[text], b';').is_err(), "{text}");
        }
    }
}
