//! The short texts that several pages and sheets share.

use crate::market::{Regime, SeriesKey};
use crate::notice::{Language, Phrase, Value};
use crate::reconcile::Difference;
use crate::reconcile::difference::DifferenceKind;
use crate::support::text::{join, printable, shorten};
use crate::table::Names;

/// The most characters that a page shows of a party's name.
pub(crate) const LONGEST_NAME: usize = 60;
const LONGEST_REGIME: usize = 40;

/// Cuts text from outside to a length that a page can bear, and makes it printable.
pub(crate) fn clipped(text: &str, most_characters: usize) -> String {
    let short = shorten(text, most_characters);
    join(short.lines().map(printable), "\n")
}

/// Names a key's supplier and FSP. A party without a name is shown by its role and number.
pub(crate) fn pair_name(key: &SeriesKey, names: &Names, language: Language) -> String {
    let supplier = match key.supplier {
        Some(supplier) => names.in_role(language.phrase("supplier"), supplier),
        None => String::new(),
    };
    let other = match key.fsp {
        Some(fsp) => names.in_role(language.phrase("fsp"), fsp),
        None => language.phrase("its-customers").into(),
    };
    Phrase::new("pair")
        .with("one", supplier)
        .with("other", other)
        .text(language)
}

/// Returns a regime's name at a length that fits beside a chart. It is empty if there is none.
pub(crate) fn short_regime_name(regime: Option<&Regime>) -> String {
    clipped(regime.map_or("", Regime::name), LONGEST_REGIME)
}

/// Returns the likely cause of a difference in words. It is empty if both sides just differ.
pub(crate) fn likely_cause(difference: &Difference, language: Language) -> &'static str {
    likely_cause_name(difference).map_or("", |name| language.phrase(name))
}

/// Returns the name of the phrase for the likely cause of a difference, if it has one.
pub(crate) fn likely_cause_name(difference: &Difference) -> Option<&'static str> {
    if let Some(hint) = difference.hint {
        return Some(hint.name());
    }
    match difference.overall_kind() {
        DifferenceKind::Differs => None,
        kind => Some(kind.name()),
    }
}

/// Lists a key's regime and its directions.
pub(crate) fn regime_and_directions(key: &SeriesKey, language: Language) -> String {
    let mut parts = Vec::new();
    if let Some(regime) = &key.regime {
        parts.push(regime.name());
    }
    if let Some(direction) = key.supply_direction {
        parts.push(language.phrase(direction.name()));
    }
    if let Some(direction) = key.delivery_direction {
        parts.push(language.phrase(direction.name()));
    }
    parts.join(", ")
}
