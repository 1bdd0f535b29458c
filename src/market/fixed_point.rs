//! Writing and rounding fixed-point numbers.
//!
//! Such a number is a whole count of `units`, each worth 10^−`scale`. At scale 3, for example,
//! 12 500 units are 12.500.

use rust_decimal::Decimal;

/// The most digits that a `u32` has.
const SMALL_DIGITS: usize = 10;

/// The digits of 00 to 99.
const DIGIT_PAIRS: [[u8; 2]; 100] = {
    let mut pairs = [[0; 2]; 100];
    let mut number = 0;
    while number < 100 {
        pairs[number as usize] = [b'0' + number / 10, b'0' + number % 10];
        number += 1;
    }
    pairs
};

/// Appends a number with exactly `scale` decimals, and `mark` as its decimal mark.
#[inline]
pub(crate) fn write_fixed(out: &mut Vec<u8>, units: i128, scale: usize, mark: u8) {
    if units < 0 {
        out.push(b'-');
    }
    match u32::try_from(units.unsigned_abs()) {
        Ok(small) if scale <= 8 => write_small(out, small, scale, mark),
        _ => write_large(out, units.unsigned_abs(), scale, mark),
    }
}

/// Nearly every number is small enough for this.
///
/// It writes all ten digits and then keeps those that count. A loop over just those is slower,
/// because their number differs from row to row.
#[inline]
fn write_small(out: &mut Vec<u8>, units: u32, scale: usize, mark: u8) {
    let mut padded = [0; 32];
    let mut rest = units;
    for pair in padded[..SMALL_DIGITS].rchunks_exact_mut(2) {
        pair.copy_from_slice(&DIGIT_PAIRS[(rest % 100) as usize]);
        rest /= 100;
    }

    let digits = units.checked_ilog10().unwrap_or(0) as usize + 1;
    let whole_digits = digits.saturating_sub(scale).max(1);
    let fraction_start = SMALL_DIGITS - scale;
    append_start_of(out, &padded[fraction_start - whole_digits..], whole_digits);
    if scale > 0 {
        out.push(mark);
        append_start_of(out, &padded[fraction_start..], scale);
    }
}

/// Appends the first `length` of at least 16 bytes. Copying a fixed number of them needs no call.
#[inline]
fn append_start_of(out: &mut Vec<u8>, bytes: &[u8], length: usize) {
    let start = out.len();
    out.extend_from_slice(&bytes[..16]);
    out.truncate(start + length);
}

fn write_large(out: &mut Vec<u8>, units: u128, scale: usize, mark: u8) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(units).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));

    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if scale > 0 {
        out.push(mark);
        let leading_zeros = scale - fraction.len();
        out.resize(out.len() + leading_zeros, b'0');
        out.extend_from_slice(fraction);
    }
}

/// Writes a number with exactly `scale` decimals and a decimal point.
pub(crate) fn fixed(units: i128, scale: usize) -> String {
    let mut bytes = Vec::new();
    write_fixed(&mut bytes, units, scale, b'.');
    String::from_utf8(bytes).unwrap_or_default()
}

/// Writes a number for a sentence, such as `1 234 567.80`.
///
/// Its thousands are grouped by spaces, which no reader takes for a decimal mark.
pub(crate) fn with_thousands(units: i128, scale: usize) -> String {
    let mut text = fixed(units, scale);
    let first_digit = usize::from(units < 0);

    let mut group_start = text.find('.').unwrap_or(text.len());
    while group_start > first_digit + 3 {
        group_start -= 3;
        text.insert(group_start, ' ');
    }
    text
}

/// Returns `value` in units of 10^−`scale`, or `None` if it has more decimals than that.
pub(crate) fn exact_units(value: Decimal, scale: u32) -> Option<i128> {
    let value = value.normalize();
    let missing_decimals = scale.checked_sub(value.scale())?;
    let factor = 10_i128.checked_pow(missing_decimals)?;
    value.mantissa().checked_mul(factor)
}

/// Divides, and rounds halves away from zero. `divisor` must be positive.
#[inline]
pub(crate) fn divide_rounded(dividend: i128, divisor: i128) -> i128 {
    // Dividing in 128 bits is slow, and seldom needed.
    if let Ok(dividend) = i64::try_from(dividend)
        && let Ok(divisor) = i64::try_from(divisor)
    {
        let remainder = (dividend % divisor).unsigned_abs();
        let rounds_away = remainder * 2 >= divisor.unsigned_abs();
        let rounding = if rounds_away { dividend.signum() } else { 0 };
        return i128::from(dividend / divisor + rounding);
    }

    let remainder = dividend.unsigned_abs() % divisor.unsigned_abs();
    let rounds_away = remainder * 2 >= divisor.unsigned_abs();
    let rounding = if rounds_away { dividend.signum() } else { 0 };
    dividend / divisor + rounding
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_decimals() {
        assert_eq!(fixed(0, 3), "0.000");
        assert_eq!(fixed(-1, 5), "-0.00001");
        assert_eq!(fixed(12_500, 3), "12.500");
        assert_eq!(fixed(7, 0), "7");

        // These lie on both sides of the limits of the quick way.
        assert_eq!(fixed(u32::MAX.into(), 8), "42.94967295");
        assert_eq!(fixed(1 << 32, 8), "42.94967296");
        assert_eq!(fixed(1, 9), "0.000000001");
        assert_eq!(fixed(10_i128.pow(22) + 1, 2), "100000000000000000000.01");
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!(with_thousands(5, 2), "0.05");
        assert_eq!(with_thousands(-99_999, 2), "-999.99");
        assert_eq!(with_thousands(100_000, 2), "1 000.00");
        assert_eq!(with_thousands(-123_456_789, 2), "-1 234 567.89");
    }

    #[test]
    fn halves_round_away_from_zero() {
        assert_eq!(
            [14, 15, 25, -14, -15, -25].map(|n| divide_rounded(n, 10)),
            [1, 2, 3, -1, -2, -3]
        );
    }
}
