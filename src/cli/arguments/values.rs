//! Reading the values of flags for which the library has no type of its own.

use flextoe::{Error, KeyColumn, Power, Result};
use rust_decimal::Decimal;

/// Reads a tolerance in kW.
pub(crate) fn parse_tolerance(text: &str) -> Result<Power> {
    let power: Power = text.parse()?;
    if power < Power::ZERO {
        return Err(Error::input("it cannot be negative"));
    }
    Ok(power)
}

/// Reads a tolerance in euros.
pub(crate) fn parse_euros(text: &str) -> Result<Decimal> {
    match Decimal::from_str_exact(&text.replace(',', ".")) {
        Ok(amount) if amount.is_sign_positive() => Ok(amount),
        _ => Err(Error::input(
            "write an amount of zero or more, such as 0.05",
        )),
    }
}

/// The columns that one word after `--by` stands for.
#[derive(Clone)]
pub(crate) struct Grouping {
    pub(crate) columns: Vec<KeyColumn>,
}

pub(crate) fn parse_grouping(word: &str) -> Result<Grouping> {
    let columns = match word.trim().to_ascii_lowercase().as_str() {
        "" | "none" => Vec::new(),
        "direction" => vec![KeyColumn::SupplyDirection, KeyColumn::DeliveryDirection],
        _ => vec![word.parse()?],
    };
    Ok(Grouping { columns })
}
