//! The numbers that identify parties and access points, with their check digits.

use std::fmt;
use std::num::NonZeroU64;
use std::str::FromStr;

use crate::support::error::Error;
use crate::support::macros::serde_as_text;
use crate::support::text::quote;

const ENTERPRISE_NUMBER_DIGITS: usize = 10;
const EAN_DIGITS: usize = 18;

/// The ten-digit number of a Belgian company: a supplier, a BRP or an FSP.
///
/// ```
/// let number: flextoe::EnterpriseNumber = "BE 0999.000.129".parse()?;
/// assert_eq!(number.to_string(), "0999000129");
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EnterpriseNumber(Number);

impl EnterpriseNumber {
    pub(crate) fn from_number(number: u64) -> Self {
        Self(Number::new(number))
    }

    pub(crate) fn number(self) -> u64 {
        self.0.get()
    }

    /// Makes a number from its first eight digits, and adds the two check digits.
    pub(crate) fn from_base(base: u64) -> Self {
        let check_digits = 97 - base % 97;
        Self::from_number(base * 100 + check_digits)
    }

    /// Returns this number with the check digits that it should have.
    pub(crate) fn corrected(self) -> Self {
        Self::from_base(self.number() / 100)
    }
}

impl FromStr for EnterpriseNumber {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let compact: String = text
            .chars()
            .filter(|&c| c != '.' && !c.is_whitespace())
            .collect();
        let digits = match compact.split_at_checked(2) {
            Some((country, rest)) if country.eq_ignore_ascii_case("BE") => rest,
            _ => &compact,
        };

        // The leading zero may be left out.
        if matches!(digits.len(), 9 | ENTERPRISE_NUMBER_DIGITS)
            && let Some(number) = whole_number(digits)
        {
            return Ok(Self::from_number(number));
        }

        let message = format!("{} is not an enterprise number", quote(text));
        Err(Error::input(message).help("write ten digits, such as 0999000129"))
    }
}

impl fmt::Display for EnterpriseNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write_padded::<ENTERPRISE_NUMBER_DIGITS>(f)
    }
}

/// The eighteen-digit code of an access point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ean(Number);

impl Ean {
    pub(crate) fn from_number(number: u64) -> Self {
        Self(Number::new(number))
    }

    pub(crate) fn number(self) -> u64 {
        self.0.get()
    }

    /// Makes a code from its first seventeen digits, and adds the GS1 check digit.
    pub(crate) fn from_base(base: u64) -> Self {
        // From the right, the digits count three times and once in turn.
        let mut sum = 0;
        let mut rest = base;
        while rest > 0 {
            let two_digits = rest % 100;
            sum += (two_digits % 10) * 3 + two_digits / 10;
            rest /= 100;
        }

        let check_digit = (10 - sum % 10) % 10;
        Self::from_number(base * 10 + check_digit)
    }

    /// Returns this code with the check digit that it should have.
    pub(crate) fn corrected(self) -> Self {
        Self::from_base(self.number() / 10)
    }

    fn from_digits(digits: &str) -> Option<Self> {
        if digits.len() != EAN_DIGITS {
            return None;
        }
        whole_number(digits).map(Self::from_number)
    }
}

impl FromStr for Ean {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // Files write bare digits, which need no allocation.
        if let Some(ean) = Self::from_digits(text) {
            return Ok(ean);
        }

        let compact: String = text.chars().filter(|c| !c.is_whitespace()).collect();
        Self::from_digits(&compact).ok_or_else(|| {
            Error::input(format!("{} is not an EAN", quote(text))).help("write all eighteen digits")
        })
    }
}

impl fmt::Display for Ean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write_padded::<EAN_DIGITS>(f)
    }
}

serde_as_text!(EnterpriseNumber, Ean);

/// A number that is stored plus one, so that an `Option` of it takes no more room.
///
/// That matters because every key has four of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Number(NonZeroU64);

impl Number {
    fn new(number: u64) -> Self {
        Self(NonZeroU64::MIN.saturating_add(number))
    }

    fn get(self) -> u64 {
        self.0.get() - 1
    }

    /// Writes the number with zeros in front, up to `WIDTH` digits.
    fn write_padded<const WIDTH: usize>(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.get());
        for _ in digits.len()..WIDTH {
            f.write_str("0")?;
        }
        f.write_str(digits)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// Parses digits and nothing else. `str::parse` would accept a sign too.
pub(crate) fn whole_number<T: FromStr>(text: &str) -> Option<T> {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enterprise_numbers_as_people_write_them() {
        for text in [
            "0999000129",
            "999000129",
            "BE 0999.000.129",
            "be0999000129",
            "0999 000 129",
        ] {
            let number: EnterpriseNumber = text.parse().unwrap();
            assert_eq!(number.to_string(), "0999000129", "{text}");
        }
        for text in [
            "",
            "99900012",
            "09990001290",
            "+999000129",
            "NL0999000129",
            "0999,000129",
            "é999000129",
        ] {
            assert!(text.parse::<EnterpriseNumber>().is_err(), "{text}");
        }
    }

    #[test]
    fn check_digits() {
        // 9990001 = 97 × 102989 + 68, and 97 − 68 = 29.
        let party = EnterpriseNumber::from_base(9_990_001);
        assert_eq!(party.to_string(), "0999000129");

        // From the right: 1×3 + 9×3 + 9 + 4×3 + 4 + 1×3 + 4 + 5×3 = 77.
        let access_point = Ean::from_base(54_144_990_000_000_001);
        assert_eq!(access_point.to_string(), "541449900000000013");
    }
}
