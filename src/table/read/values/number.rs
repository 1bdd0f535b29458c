//! Parses a number under a given decimal mark, in the many ways that spreadsheets write numbers.

use rust_decimal::Decimal;

use crate::support::error::Error;
use crate::support::macros::named_enum;
use crate::support::text::quote;

/// A hyphen, a minus sign and a dash.
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];

/// What a cell may hold to say that it has no value.
const NO_VALUE_TEXTS: [&str; 5] = ["", "-", "–", "n/a", "n/e"];

/// A `Decimal` has at most this many decimals.
const MOST_DECIMALS: u32 = 28;

named_enum! {
    /// The character between a number's whole part and its decimals.
    pub enum DecimalMark as "a decimal mark" {
        /// A point, as in `1,234.5`.
        Point = "point" | "dot",
        /// A comma, as in `1.234,5`.
        Comma = "comma",
    }
}

impl DecimalMark {
    fn character(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    /// Whether `separator` may group the thousands of a number that has this decimal mark.
    fn allows_grouping_by(self, separator: char) -> bool {
        match separator {
            '.' | ',' => separator != self.character(),
            '\'' | '’' => true,
            _ => separator.is_whitespace(),
        }
    }
}

/// Whether a cell gives no value, which is not the same as zero.
#[inline]
pub(crate) fn is_nothing(text: &str) -> bool {
    text.len() <= 3
        && NO_VALUE_TEXTS
            .iter()
            .any(|nothing| text.eq_ignore_ascii_case(nothing))
}

/// Returns the error for a text that is not a number.
pub(crate) fn not_a_number(text: &str) -> Error {
    Error::input(format!("{} is not a number", quote(text)))
        .help("write a plain number such as 1234.5 or 1234,5")
}

/// Parses a number that has this decimal mark, or none.
///
/// The number may have grouped thousands, an exponent and a euro sign. A negative one has a minus
/// before or after it, or stands in brackets.
pub(crate) fn parse(text: &str, mark: DecimalMark) -> Option<Decimal> {
    let text = strip_currency(text);
    match strip_minus(text) {
        Some(unsigned) => parse_unsigned(unsigned, mark)?.negated().to_decimal(),
        None => parse_unsigned(text.strip_prefix('+').unwrap_or(text), mark)?.to_decimal(),
    }
}

/// Parses a number under either decimal mark. That serves to judge a column, never to read it.
pub(crate) fn parse_roughly(text: &str) -> Option<Decimal> {
    parse(text, DecimalMark::Comma).or_else(|| parse(text, DecimalMark::Point))
}

fn strip_currency(text: &str) -> &str {
    let text = text.trim();
    let text = text
        .strip_prefix("EUR")
        .or_else(|| text.strip_suffix("EUR"))
        .unwrap_or(text);
    text.trim_matches(|c: char| c == '€' || c.is_whitespace())
}

/// Removes the sign of `-1`, `1-` or `(1)`. Returns `None` if the number is not negative.
fn strip_minus(text: &str) -> Option<&str> {
    text.strip_prefix(MINUS_SIGNS)
        .or_else(|| text.strip_suffix('-'))
        .or_else(|| text.strip_prefix('(')?.strip_suffix(')'))
}

/// A number as `units` divided by 10 to the power of `scale`. It may not fit in a `Decimal`.
struct Scaled {
    units: i128,
    scale: i32,
}

impl Scaled {
    fn negated(self) -> Self {
        Self {
            units: -self.units,
            ..self
        }
    }

    fn to_decimal(&self) -> Option<Decimal> {
        let mut units = self.units;
        let mut scale = self.scale.unsigned_abs();
        if self.scale < 0 {
            units = units.checked_mul(10_i128.checked_pow(scale)?)?;
            scale = 0;
        } else if scale > MOST_DECIMALS {
            // A sheet of formulas has residues such as 1.4E-14, which can have more decimals than
            // a `Decimal` does. They mean zero, so the excess is cut off.
            units = match 10_i128.checked_pow(scale - MOST_DECIMALS) {
                Some(divisor) => units / divisor,
                None => 0,
            };
            scale = MOST_DECIMALS;
        }
        Decimal::try_from_i128_with_scale(units, scale).ok()
    }
}

fn parse_unsigned(text: &str, mark: DecimalMark) -> Option<Scaled> {
    // The currency may also stand after the sign, as in `-€ 5`.
    let text = strip_currency(text);
    let (digits, exponent) = match text.split_once(['e', 'E']) {
        Some((digits, exponent)) => (digits, Some(exponent.parse::<i16>().ok()?)),
        None => (text, None),
    };

    let (whole, fraction) = digits.split_once(mark.character()).unwrap_or((digits, ""));
    if !is_all_digits(fraction) || (whole.is_empty() && fraction.is_empty()) {
        return None;
    }
    if let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) {
        let may_group = exponent.is_none() && mark.allows_grouping_by(separator);
        if !may_group || !is_grouped_in_thousands(whole, separator) {
            return None;
        }
    }

    let mut units: i128 = 0;
    for byte in whole.bytes().chain(fraction.bytes()) {
        if byte.is_ascii_digit() {
            units = units.checked_mul(10)?.checked_add((byte - b'0').into())?;
        }
    }
    let decimals = i32::try_from(fraction.len()).ok()?;
    Some(Scaled {
        units,
        scale: decimals - i32::from(exponent.unwrap_or(0)),
    })
}

/// Whether `separator` splits the text as in `12 345 678`.
fn is_grouped_in_thousands(whole: &str, separator: char) -> bool {
    let mut groups = whole.split(separator);
    let first = groups.next().unwrap_or_default();

    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_all_digits(group))
}

fn is_all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
