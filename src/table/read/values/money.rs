//! What a text says about money: its currency, whether it includes VAT, and what a price is for.

use std::fmt;

use super::label::{Label, Token};
use super::unit::Unit;
use crate::support::error::Error;
use crate::support::text::quote;
use crate::table::read::words::List;

/// The longest abbreviation of a coin, such as `kr` or `øre`, has this many letters.
const LONGEST_COIN: usize = 3;

/// What amounts or prices are counted in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Money {
    Euros,
    Cents,
    /// Another currency, or thousands of euros, as it is written.
    Other(String),
}

impl Money {
    /// Reads the money that a text names. Any other money outweighs euros.
    pub(crate) fn named_in(label: &Label) -> Option<Self> {
        if let Some(other) = other_money(label) {
            return Some(Self::Other(other));
        }
        if (0..label.tokens.len()).any(|position| is_cents(label, position)) {
            return Some(Self::Cents);
        }
        label.has(List::Euro).then_some(Self::Euros)
    }

    /// Reads a cell that holds nothing but a currency.
    pub(crate) fn of_cell(text: &str) -> Option<Self> {
        let label = Label::new(text);
        let lists = [
            List::Euro,
            List::Cent,
            List::OtherCurrency,
            List::CurrencyCode,
        ];
        let has_number = label.tokens.iter().any(Token::is_number);
        if has_number || !label.has_only(&lists) {
            return None;
        }
        Self::named_in(&label)
    }

    /// Returns the error for values in this money, where they must be in euros.
    pub(crate) fn refusal(&self) -> Error {
        Error::input(format!("the values are in {self}, and not in euros"))
            .help("give them in EUR; flextoe converts no currency")
    }
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Euros => f.write_str("EUR"),
            Self::Cents => f.write_str("cents"),
            Self::Other(written) => f.write_str(&quote(written)),
        }
    }
}

fn other_money(label: &Label) -> Option<String> {
    if let Some(name) = label.find(List::OtherCurrency).next() {
        return Some(label.written(name));
    }

    for code in label.find(List::CurrencyCode) {
        let written = label.written(code);
        // In a title, `Ron` is more likely a person than Romania's leu.
        if !label.is_title || written == written.to_uppercase() {
            return Some(written);
        }
    }

    let coin = (0..label.tokens.len()).find(|&position| is_unknown_coin(label, position))?;
    Some(label.written(coin..coin + 2))
}

/// Recognises the `p` of `p/kWh`, and the `k` of `k€`.
fn is_unknown_coin(label: &Label, position: usize) -> bool {
    let token = &label.tokens[position];
    let Some(next) = label.tokens.get(position + 1) else {
        return false;
    };
    if next.word == "eur" && next.gap.is_empty() {
        return matches!(token.word.as_str(), "k" | "m");
    }

    let is_per_energy = next.gap.contains('/') && unit_of(next).is_some_and(Unit::is_energy);
    let is_short_word = !token.is_number() && token.word.chars().count() <= LONGEST_COIN;
    let is_known = token.is_in(List::Euro)
        || token.is_in(List::Vat)
        || is_cents(label, position)
        || unit_of(token).is_some();
    is_per_energy && is_short_word && !is_known
}

/// A lone `c` or `ct` means cents only beside the euro or a unit, or in a heading.
fn is_cents(label: &Label, position: usize) -> bool {
    let token = &label.tokens[position];
    let previous = label.token_before(position);
    let next = label.tokens.get(position + 1);

    let is_beside_euro = [previous, next]
        .into_iter()
        .flatten()
        .any(|other| other.is_in(List::Euro));
    let is_before_slash =
        next.is_some_and(|next| next.gap.contains('/') && unit_of(next).is_some());
    if token.word == "c" {
        let touches_euro = next.is_some_and(|next| next.gap.is_empty() && next.is_in(List::Euro));
        return touches_euro || is_before_slash;
    }

    let is_percent = previous.is_some_and(|word| matches!(word.word.as_str(), "per" | "pour"));
    let is_announced = is_announced(label, position) || next.is_some_and(|n| n.is_in(List::Per));
    let is_clear = !label.is_title || is_beside_euro || is_before_slash || is_announced;
    token.is_in(List::Cent) && is_clear && !is_percent
}

/// Whether a token stands where a unit does: in brackets, or after `in` or a colon.
pub(super) fn is_announced(label: &Label, position: usize) -> bool {
    let follows_word = label
        .token_before(position)
        .is_some_and(|word| matches!(word.word.as_str(), "in" | "en"));
    follows_word || label.tokens[position].gap.contains(['(', '[', ':'])
}

fn unit_of(token: &Token) -> Option<Unit> {
    Unit::of_word(&token.word).filter(|unit| unit.is_volume())
}

/// Whether the unit at this position is what a price is for, as in `€/MWh` or `prijs per kWh`.
pub(super) fn is_of_a_price(label: &Label, position: usize) -> bool {
    let is_about_money = |token: &Token| {
        token.is_in(List::Euro) || token.is_in(List::Cent) || token.is_in(List::Price)
    };

    let previous = label.token_before(position);
    let follows_slash = label.tokens[position].gap.contains('/')
        && previous.is_some_and(|previous| unit_of(previous).is_none());
    let follows_word = previous.is_some_and(|word| word.is_in(List::Per) || is_about_money(word));

    let next = label.tokens.get(position + 1);
    let starts_compound = next
        .is_some_and(|next| next.is_in(List::Price) && matches!(next.gap.as_str(), "" | "-" | " "));
    follows_slash || follows_word || starts_compound
}

/// Returns each unit that the prices are said to be for. In their own heading, any unit is one.
pub(crate) fn units_priced(label: &Label) -> Vec<Unit> {
    let mut units = Vec::new();
    for (position, token) in label.tokens.iter().enumerate() {
        if let Some(unit) = unit_of(token)
            && (is_of_a_price(label, position) || (!label.is_title && unit.is_energy()))
            && !units.contains(&unit)
        {
            units.push(unit);
        }
    }
    units
}

/// Returns the unit of a price in this money for this much energy, if flextoe converts it.
pub(crate) fn price_unit(money: &Money, per: Unit) -> Option<Unit> {
    match (money, per) {
        (Money::Euros, Unit::Mwh) => Some(Unit::EurPerMwh),
        (Money::Euros, Unit::Kwh) => Some(Unit::EurPerKwh),
        (Money::Cents, Unit::Kwh) => Some(Unit::CentPerKwh),
        _ => None,
    }
}

/// Reads a cell such as `ct/kWh`. A mere `MWh` is in euros, but a mere `kWh` may be in cents.
pub(crate) fn price_unit_of_cell(text: &str) -> Option<Unit> {
    let label = Label::new(text);
    let [per] = units_priced(&label)[..] else {
        return None;
    };
    match Money::named_in(&label) {
        Some(money) => price_unit(&money, per),
        None => (per == Unit::Mwh).then_some(Unit::EurPerMwh),
    }
}

/// Whether amounts or prices include VAT.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Vat {
    /// This has the words that say so.
    Included(String),
    Excluded,
}

impl Vat {
    /// A text that says both may be about values that include VAT, so that counts.
    pub(crate) fn named_in(label: &Label) -> Option<Self> {
        for included in label.find(List::VatIncluded) {
            // "Not including VAT" has the words of "including VAT" in it.
            let is_denied = label
                .find(List::VatExcluded)
                .any(|excluded| excluded.contains(&included.start));
            if !is_denied {
                return Some(Self::Included(label.written(included)));
            }
        }
        label.has(List::VatExcluded).then_some(Self::Excluded)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_money_of_headings() {
        let other = |name: &str| Some(Money::Other(name.into()));
        for (text, expected) in [
            ("Price (EUR/MWh)", Some(Money::Euros)),
            ("Prijs (ct/kWh)", Some(Money::Cents)),
            ("Prix en c€/kWh", Some(Money::Cents)),
            ("Prijs €ct per kWh", Some(Money::Cents)),
            ("eurocent", Some(Money::Cents)),
            ("Price (p/kWh)", other("p/kWh")),
            ("amount_usd", other("usd")),
            ("Montant (k€)", other("k€")),
            ("Price (£/MWh)", other("£")),
            ("Prijs/kWh", None),
            ("Bedrag C", None),
        ] {
            assert_eq!(Money::named_in(&Label::new(text)), expected, "{text}");
        }
    }

    #[test]
    fn a_title_may_have_such_words_for_other_reasons() {
        for text in [
            "Opgesteld door Ron",
            "CT Energy NV",
            "21 per cent",
            "kW/kWh",
        ] {
            assert_eq!(Money::named_in(&Label::title(text)), None, "{text}");
        }
        assert_eq!(units_priced(&Label::title("Verbruik in kWh")), []);
        assert_eq!(Vat::named_in(&Label::title("incl. creditnota's")), None);
        assert_eq!(
            Vat::named_in(&Label::title("Amounts not including VAT")),
            Some(Vat::Excluded)
        );
    }
}
