//! Parses the digits of positions, quantities and counters.
//!
//! The general path and the fast path share these functions, so they cannot read a number
//! differently. Each returns the number at the start of some bytes, and the bytes after it.

use crate::market::series::WATT_LIMIT;

/// The characters that may stand before the decimals of a quantity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMarks {
    PointOnly,
    PointOrComma,
}

impl DecimalMarks {
    #[inline(always)]
    fn contains(self, byte: u8) -> bool {
        byte == b'.' || (self == Self::PointOrComma && byte == b',')
    }
}

/// Reads a whole number, which is 0 if there are no digits. Fails if it reaches `limit`.
#[inline(always)]
pub(crate) fn leading_digits(mut bytes: &[u8], limit: u64) -> Option<(u64, &[u8])> {
    let mut value = 0;
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        value = value * 10 + u64::from(digit - b'0');
        bytes = rest;
        if value >= limit {
            return None;
        }
    }
    Some((value, bytes))
}

/// Reads a position, which is 0 if there are no digits.
#[inline(always)]
pub(crate) fn leading_position(bytes: &[u8]) -> Option<(u16, &[u8])> {
    let (position, rest) = leading_digits(bytes, 1 << u16::BITS)?;
    Some((position as u16, rest))
}

/// Reads a quantity in kW and returns it in watts, which is 0 if there are no digits.
///
/// Zeros after the third decimal are skipped. Any other digit there is left unread.
#[inline(always)]
pub(crate) fn leading_watts(bytes: &[u8], marks: DecimalMarks) -> Option<(u64, &[u8])> {
    let (kilowatts, rest) = leading_digits(bytes, WATT_LIMIT / 1000)?;
    let mut watts = kilowatts * 1000;

    let mut rest = match rest {
        [mark, decimals @ ..] if marks.contains(*mark) => decimals,
        _ => return Some((watts, rest)),
    };
    for place_value in [100, 10, 1] {
        if let [digit @ b'0'..=b'9', next @ ..] = rest {
            watts += place_value * u64::from(digit - b'0');
            rest = next;
        }
    }

    while let [b'0', next @ ..] = rest {
        rest = next;
    }
    Some((watts, rest))
}
