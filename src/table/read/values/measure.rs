//! What a text says about the unit of volumes, and about units that flextoe cannot read.

use super::label::{Label, Token};
use super::money::{is_announced, is_of_a_price};
use super::time;
use super::unit::Unit;
use crate::table::read::words::List;

/// Returns each unit that a title gives to the volumes under it.
pub(crate) fn volume_units(title: &Label) -> Vec<Unit> {
    let mut units = Vec::new();
    for (position, token) in title.tokens.iter().enumerate() {
        let Some(unit) = Unit::of_word(&token.word).filter(|unit| unit.is_volume()) else {
            continue;
        };
        let may_be_initial = token.word == "w" && !is_announced(title, position);
        if may_be_initial || is_of_a_price(title, position) || follows_quantity(title, position) {
            continue;
        }

        let next = title.tokens.get(position + 1);
        let is_per_hour = next.is_some_and(|next| next.gap == "/" && next.word == "h");
        let unit = if is_per_hour { unit.per_hour() } else { unit };
        if !units.contains(&unit) {
            units.push(unit);
        }
    }
    units
}

/// Whether a unit belongs to a number in the title itself, as in `Contract of 5 MW`.
fn follows_quantity(title: &Label, position: usize) -> bool {
    let Some(previous) = title.token_before(position) else {
        return false;
    };
    let is_year = previous.word.starts_with("20")
        && previous.word.len() == 4
        && time::year(&previous.word).is_some();
    previous.is_number() && !is_year && title.tokens[position].gap.trim().is_empty()
}

/// Returns the words by which a text multiplies the values, as in `x 1000` or `in duizenden`.
pub(crate) fn multiplier(label: &Label) -> Option<String> {
    if let Some(words) = label.find(List::Multiplier).next() {
        return Some(label.written(words));
    }

    for (position, token) in label.tokens.iter().enumerate() {
        let previous = label.token_before(position);
        let follows_times = token.gap.contains(['×', '*'])
            || previous.is_some_and(|word| matches!(word.word.as_str(), "x" | "in" | "per"));
        let next = label.tokens.get(position + 1);
        let is_thousand = token.word == "1000"
            || (token.word == "1" && next.is_some_and(|next| next.word == "000"));
        if follows_times && is_thousand {
            return Some("x 1000".into());
        }

        let follows_number = previous.is_some_and(Token::is_number);
        if token.word == "000" && token.gap.ends_with(['\'', '’']) && !follows_number {
            return Some("'000".into());
        }
    }
    None
}

/// Returns a unit that is no active power or energy, such as `kVA` or `GJ`, as it is written.
pub(crate) fn other_unit(label: &Label) -> Option<String> {
    for (position, token) in label.tokens.iter().enumerate() {
        // A word such as `centperkwh` does not show where its parts begin.
        let is_joined = token.word.len() > 3 && token.word.ends_with("kwh");
        let is_clear = !label.is_title || is_announced(label, position);
        if is_joined || (token.is_in(List::OtherUnit) && is_clear) {
            return Some(token.written.clone());
        }

        let next = label.tokens.get(position + 1);
        let is_cubed = next
            .is_some_and(|next| next.gap.is_empty() && matches!(next.written.as_str(), "3" | "³"));
        if token.written == "m" && is_cubed && is_clear {
            return Some(label.written(position..position + 2));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_of_a_title_is_not_that_of_a_number_or_a_price() {
        for (text, expected) in [
            ("Activaties oktober 2025 kWh", vec![Unit::Kwh]),
            ("Contrat de 5 MW, volumes en kW", vec![Unit::Kw]),
            ("Power in MW, prices in EUR/MWh", vec![Unit::Mw]),
            ("Vermogen (MWh/h)", vec![Unit::Mw]),
            ("Door J. W. Claes, W 40", vec![]),
        ] {
            assert_eq!(volume_units(&Label::title(text)), expected, "{text}");
        }
    }
}
