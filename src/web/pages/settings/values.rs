//! From what is typed in a field to a value in a TOML file, and back.

use rust_decimal::Decimal;
use toml_edit::{Array, Item, Value};

use crate::market::{KeyColumn, SeriesKey};
use crate::notice::{Language, Phrase};
use crate::settle::validity::{Bound, Hours, Weekdays};
use crate::support::text::join;
use crate::table::read::time;

/// What a field holds.
#[derive(Clone, Copy)]
pub(super) enum ValueKind {
    Text,
    Number,
    /// The share of an index in a price.
    Factor,
    WholeNumber,
    /// `true` or `false`.
    Switch,
    Month,
    /// The first month or day of a contract.
    Start,
    /// The last one, which may lie in 9999.
    End,
    Weekdays,
    Hours,
    /// One or more values of a key column, such as enterprise numbers.
    Keys(KeyColumn),
    /// Enterprise numbers, which are written as a list even if there is one.
    OwnNumbers,
}

impl ValueKind {
    /// Returns a value as its field shows it.
    pub(super) fn shown(self, item: Option<&Item>, language: Language) -> String {
        let text = item
            .and_then(Item::as_value)
            .map(text_of)
            .unwrap_or_default();
        match self {
            Self::Number | Self::Factor => text.replace(['.', ','], language.decimal_mark()),
            _ => text,
        }
    }

    /// Returns the value to write for some text that is not empty, or says what is wrong with it.
    pub(super) fn parse(self, text: &str, language: Language) -> Result<Value, Phrase> {
        match self {
            Self::Text => text_if(text, !text.contains(char::is_control), "wrong-text"),
            Self::Number => number(text, language),
            Self::Factor if is_percentage(text) => Err(Phrase::new("wrong-factor")),
            Self::Factor => number(text, language),
            Self::WholeNumber => match text.parse::<u32>() {
                Ok(number) => Ok(i64::from(number).into()),
                Err(_) => Err(Phrase::new("wrong-whole-number")),
            },
            Self::Switch => Ok((text == "true").into()),
            Self::Month => match time::month(text) {
                Some(month) => Ok(month.to_string().into()),
                None => Err(Phrase::new("wrong-month")),
            },
            Self::Start => text_if(text, Bound::parse(text).is_some(), "wrong-bound"),
            Self::End => text_if(text, Bound::parse_end(text).is_some(), "wrong-bound"),
            Self::Weekdays => text_if(text, Weekdays::parse(text).is_some(), "wrong-days"),
            Self::Hours => text_if(text, Hours::parse(text).is_some(), "wrong-hours"),
            Self::Keys(column) => match keys(text, column)?.as_slice() {
                [only] => Ok(only.into()),
                several => Ok(Array::from_iter(several).into()),
            },
            Self::OwnNumbers => Ok(Array::from_iter(keys(text, KeyColumn::Supplier)?).into()),
        }
    }
}

/// Returns the text as it is, or else the phrase with the name `wrong`.
fn text_if(text: &str, is_right: bool, wrong: &'static str) -> Result<Value, Phrase> {
    if is_right {
        Ok(text.into())
    } else {
        Err(Phrase::new(wrong))
    }
}

/// A number or a date is shown as it was written, since a float would lose its digits.
fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => text.value().trim().into(),
        Value::Array(values) => join(values.iter().map(text_of), ", "),
        other => other.clone().decorated("", "").to_string(),
    }
}

/// Reads a number with a decimal point or a decimal comma, and without thousands.
pub(super) fn decimal(text: &str) -> Option<Decimal> {
    let plain = text.replace(',', ".").replace('−', "-");
    Decimal::from_str_exact(plain.trim()).ok()
}

/// No contract pays ten times an index, so such a factor is a percentage without its sign.
fn is_percentage(text: &str) -> bool {
    text.contains('%') || decimal(text).is_some_and(|factor| factor.abs() >= Decimal::TEN)
}

fn number(text: &str, language: Language) -> Result<Value, Phrase> {
    let wrong = || Phrase::new("wrong-number");
    let number = decimal(text).ok_or_else(wrong)?;

    // In Dutch, 1.234 is over a thousand, but people also type it as they would in English.
    let has_other_mark = !text.contains(language.decimal_mark());
    let may_have_thousands = (Decimal::ONE..Decimal::ONE_THOUSAND).contains(&number.abs());
    if has_other_mark && number.scale() == 3 && may_have_thousands {
        let with_decimals = number.to_string().replace('.', language.decimal_mark());
        return Err(Phrase::new("ambiguous-number")
            .with("small", with_decimals)
            .with("large", number.mantissa().to_string()));
    }
    number.to_string().parse().map_err(|_| wrong())
}

/// Reads a list of the values of a key column, each in its usual spelling.
fn keys(text: &str, column: KeyColumn) -> Result<Vec<String>, Phrase> {
    let wrong = match column {
        KeyColumn::AccessPoint => "wrong-access-point",
        KeyColumn::Supplier | KeyColumn::Brp | KeyColumn::Fsp => "wrong-party",
        _ => "wrong-choice",
    };

    let mut values = Vec::new();
    for part in text.split([',', ';']).map(str::trim) {
        let mut key = SeriesKey::default();
        if key.set(column, part).is_err() {
            return Err(Phrase::new(wrong).with("text", part.to_owned()));
        }
        if key.fails_check_digit(column) {
            return Err(Phrase::new("wrong-check-digit").with("text", part.to_owned()));
        }
        values.extend(key.text(column));
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(text: &str, language: Language) -> Option<String> {
        let value = ValueKind::Number.parse(text, language).ok()?;
        Some(value.to_string())
    }

    #[test]
    fn a_number_is_written_with_the_digits_that_were_typed() {
        for language in [Language::English, Language::Dutch, Language::French] {
            assert_eq!(written("92,50", language).unwrap(), "92.50");
            assert_eq!(written("-0.283", language).unwrap(), "-0.283");
            assert_eq!(
                written("0.12345678901234567891", language).unwrap(),
                "0.12345678901234567891"
            );
            for wrong in ["1.234,5", "1 234", "12 EUR", "inf", "1e3", "1,2,3"] {
                assert_eq!(written(wrong, language), None, "{wrong}");
            }
        }
    }

    #[test]
    fn a_percentage_is_no_factor() {
        let is_taken = |text| ValueKind::Factor.parse(text, Language::Dutch).is_ok();

        assert!(["0,3", "-1", "2.5"].into_iter().all(is_taken));
        assert!(!["30", "5%", "-70", "100 %"].into_iter().any(is_taken));
    }

    #[test]
    fn a_mark_that_may_group_thousands_is_refused() {
        assert_eq!(written("1,234", Language::English), None);
        assert_eq!(written("1.234", Language::Dutch), None);
        assert_eq!(written("1.234", Language::English).unwrap(), "1.234");
        assert_eq!(written("1,234", Language::French).unwrap(), "1.234");
    }
}
