//! Enterprise numbers and EANs.

use std::fmt;
use std::num::NonZeroU64;
use std::str::FromStr;

use crate::support::error::Error;
use crate::support::text::{quote, serde_as_text};

/// The ten-digit number of a Belgian company: a supplier, a BRP or an FSP.
///
/// ```
/// let number: flextoe::EnterpriseNumber = "BE 0999.000.129".parse()?;
/// assert_eq!(number.to_string(), "0999000129");
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EnterpriseNumber(Number);

/// Kept plus one, so that an `Option` of it takes no more room: every key has four.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Number(NonZeroU64);

impl Number {
    fn new(number: u64) -> Self {
        Self(NonZeroU64::MIN.saturating_add(number))
    }

    fn get(self) -> u64 {
        self.0.get() - 1
    }

    /// With zeros in front, up to `N` digits.
    fn write<const N: usize>(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.get());
        (digits.len()..N).try_for_each(|_| f.write_str("0"))?;
        f.write_str(digits)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

impl EnterpriseNumber {
    pub(crate) fn from_number(number: u64) -> Self {
        Self(Number::new(number))
    }

    pub(crate) fn number(self) -> u64 {
        self.0.get()
    }
    /// The number with these first eight digits and the check digits that belong to them.
    pub(crate) fn from_base(base: u64) -> Self {
        Self::from_number(base * 100 + 97 - base % 97)
    }

    /// This number with the check digits that it should have.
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
        match (whole_number(digits), digits.len()) {
            (Some(number), 9 | 10) => Ok(Self::from_number(number)),
            _ => Err(
                Error::input(format!("{} is not an enterprise number", quote(text)))
                    .help("write ten digits, such as 0999000129"),
            ),
        }
    }
}

impl fmt::Display for EnterpriseNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write::<10>(f)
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
    /// The code with these first seventeen digits and their GS1 check digit.
    pub(crate) fn from_base(base: u64) -> Self {
        let (mut rest, mut sum) = (base, 0);
        while rest > 0 {
            let pair = rest % 100;
            (rest, sum) = (rest / 100, sum + pair % 10 * 3 + pair / 10);
        }
        Self::from_number(base * 10 + (10 - sum % 10) % 10)
    }

    /// This code with the check digit that it should have.
    pub(crate) fn corrected(self) -> Self {
        Self::from_base(self.number() / 10)
    }
}

impl FromStr for Ean {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if let (18, Some(number)) = (text.len(), whole_number(text)) {
            return Ok(Self::from_number(number));
        }
        let digits: String = text.chars().filter(|c| !c.is_whitespace()).collect();
        match (whole_number(&digits), digits.len()) {
            (Some(number), 18) => Ok(Self::from_number(number)),
            _ => Err(Error::input(format!("{} is not an EAN", quote(text)))
                .help("write all eighteen digits")),
        }
    }
}

impl fmt::Display for Ean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write::<18>(f)
    }
}

serde_as_text!(EnterpriseNumber, Ean);

/// Digits and nothing else: `str::parse` would take a sign too.
pub(crate) fn whole_number<T: FromStr>(text: &str) -> Option<T> {
    text.bytes()
        .all(|byte| byte.is_ascii_digit())
        .then(|| text.parse().ok())?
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
            assert_eq!(
                text.parse::<EnterpriseNumber>().unwrap().to_string(),
                "0999000129",
                "{text}"
            );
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
        assert_eq!(
            EnterpriseNumber::from_base(9_990_001).to_string(),
            "0999000129"
        );
        // From the right: 1×3 + 9×3 + 9 + 4×3 + 4 + 1×3 + 4 + 5×3 = 77.
        assert_eq!(
            Ean::from_base(54_144_990_000_000_001).to_string(),
            "541449900000000013"
        );
    }
}
