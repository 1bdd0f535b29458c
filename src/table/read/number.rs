//! Numbers with either decimal mark, and with grouped thousands.

use std::collections::BTreeMap;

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
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }
}

/// What the numbers of a file show about its decimal mark, per column.
pub(crate) struct Marks {
    given: Option<DecimalMark>,
    /// Whether a point, and whether a comma, was seen as the decimal mark.
    seen: BTreeMap<&'static str, [bool; 2]>,
    comma_separated: bool,
}

impl Marks {
    pub(super) fn new(given: Option<DecimalMark>) -> Self {
        Self { given, seen: BTreeMap::new(), comma_separated: false }
    }

    pub(super) fn observe(&mut self, column: &'static str, text: &str, separator: Option<u8>) {
        self.comma_separated = separator == Some(b',');
        match readings(text) {
            [Some(_), None] => self.seen.entry(column).or_default()[0] = true,
            [None, Some(_)] => self.seen.entry(column).or_default()[1] = true,
            _ => {}
        }
    }

    pub(super) fn read(&self, column: &str, text: &str) -> Result<Decimal> {
        let [point, comma] = match readings(text) {
            [Some(point), Some(comma)] if point != comma => [point, comma],
            [Some(value), _] | [_, Some(value)] => return Ok(value),
            [None, None] => {
                return Err(Error::input(format!("{} is not a number", quote(text)))
                    .help("write a plain number such as 1234.5 or 1234,5"));
            }
        };
        let anywhere =
            || self.seen.values().fold([false; 2], |all, one| [all[0] || one[0], all[1] || one[1]]);
        match (self.given, self.seen.get(column).copied().unwrap_or_else(anywhere)) {
            (Some(DecimalMark::Point), _) | (None, [true, false]) => Ok(point),
            (Some(DecimalMark::Comma), _) | (None, [false, true]) => Ok(comma),
            (None, [false, false]) if self.comma_separated && text.contains('.') => Ok(point),
            _ => Err(Error::input(format!(
                "{} is ambiguous: it may be {} or {}, and nothing in the file settles the decimal mark",
                quote(text),
                point.normalize(),
                comma.normalize(),
            ))
            .help(
                "save the file as XLSX, or give --decimal-mark comma or point (decimal_mark for an index)",
            )),
        }
    }
}

/// The value with a decimal point, and with a decimal comma.
fn readings(text: &str) -> [Option<Decimal>; 2] {
    [parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma)]
}

pub(crate) fn parse(text: &str, mark: DecimalMark) -> Option<Decimal> {
    fn bare(text: &str) -> &str {
        let text = text.trim();
        let text = text.strip_prefix("EUR").or_else(|| text.strip_suffix("EUR")).unwrap_or(text);
        text.trim_matches('€').trim()
    }
    const MINUS: [char; 3] = ['-', '−', '–'];
    let text = bare(text);
    let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
    let negative = text.strip_prefix(MINUS).or_else(|| text.strip_suffix('-')).or_else(bracketed);
    let unsigned = bare(negative.or_else(|| text.strip_prefix('+')).unwrap_or(text));
    let (digits, exponent) = unsigned.split_once(['e', 'E']).map_or((unsigned, None), |(d, e)| (d, Some(e)));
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
        let groups_thousands = separator == grouping || separator.is_whitespace() || "'’".contains(separator);
        if exponent.is_some() || !leads || !groups_thousands || !groups.all(|g| g.len() == 3 && is_digits(g))
        {
            return None;
        }
    }
    let mut units: i128 = 0;
    for digit in whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit) {
        units = units.checked_mul(10)?.checked_add((digit - b'0').into())?;
    }
    let scale =
        i32::try_from(fraction.len()).ok()? - exponent.map_or(Some(0), |e| e.parse::<i16>().ok())? as i32;
    // Residues such as 1.4E-14 in a sheet of formulas have more decimals than a Decimal, and mean zero.
    let (units, scale) = match scale {
        ..0 => (units.checked_mul(10_i128.checked_pow(scale.unsigned_abs())?)?, 0),
        0..=28 => (units, scale.unsigned_abs()),
        _ => (10_i128.checked_pow(scale.unsigned_abs() - 28).map_or(0, |cut| units / cut), 28),
    };
    Decimal::try_from_i128_with_scale(if negative.is_some() { -units } else { units }, scale).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(column: &[&'static str], separator: u8) -> Result<String> {
        let mut marks = Marks::new(None);
        column.iter().for_each(|text| marks.observe("x", text, Some(separator)));
        Ok(marks.read("x", column[0])?.normalize().to_string())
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
        for text in ["-0,125", "−0.125", "0,125-", "(0,125)", "-€ 0,125", "€ -0,125", "-1.25e-1"] {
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
        for (column, separator) in
            [(&["1,234", "7"][..], b';'), (&["1,234"], b','), (&["1.234", "0,5", "0.5"], b',')]
        {
            assert!(read(column, separator).unwrap_err().to_string().contains("ambiguous"), "{column:?}");
        }
    }

    #[test]
    fn what_is_no_number() {
        for text in
            ["", ".", "1,2,3", "12 34", "1.23,4", "--1", "1e", "5 kW", "#REF!", "NaN", "1e99", "1.234 567"]
        {
            assert!(read(&[text], b';').is_err(), "{text}");
        }
    }
}
