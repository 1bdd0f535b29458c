//! The short texts that several pages and sheets share.

use crate::market::{Regime, SeriesKey};
use crate::notice::{Language, Phrase, Value};
use crate::reconcile::Difference;
use crate::reconcile::difference::DifferenceKind;
use crate::support::text::{join, printable, shorten};
use crate::table::Names;

/// The most characters that a page shows of a party's name.
pub(super) const LONGEST_NAME: usize = 60;
const LONGEST_REGIME: usize = 40;

/// Cuts text from outside to a length that a page can bear, and makes it printable.
pub(super) fn clipped(text: &str, most_characters: usize) -> String {
    let short = shorten(text, most_characters);
    join(short.lines().map(printable), "\n")
}

/// Names a key's supplier and FSP. A party without a name is shown by its role and number.
pub(super) fn pair_name(key: &SeriesKey, names: &Names, language: Language) -> String {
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
pub(super) fn short_regime_name(regime: Option<&Regime>) -> String {
    clipped(regime.map_or("", Regime::name), LONGEST_REGIME)
}

/// Returns the likely cause of a difference in words. It is empty if both sides just differ.
pub(super) fn likely_cause(difference: &Difference, language: Language) -> &'static str {
    if let Some(hint) = difference.hint {
        return language.phrase(hint.name());
    }
    match difference.overall_kind() {
        DifferenceKind::Differs => "",
        kind => language.phrase(kind.name()),
    }
}
