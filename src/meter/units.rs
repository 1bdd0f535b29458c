//! Units of measurement, which each vendor spells in its own way.

use super::reading::Kind;

const KNOWN_UNITS: [&str; 7] = ["kWh", "kW", "kVArh", "kVAr", "kVA", "m3", "GJ"];

/// Returns a unit in its usual spelling. A unit that is not known keeps its own.
pub(crate) fn normalise_unit(written: &str) -> String {
    let unit = written.trim().replace('³', "3");
    for known in KNOWN_UNITS {
        if known.eq_ignore_ascii_case(&unit) {
            return known.to_owned();
        }
    }
    unit
}

/// Returns the kind of value that is measured in a unit, which must have its usual spelling.
pub(crate) fn kind_of_unit(unit: &str) -> Kind {
    match unit {
        "kWh" | "kVArh" | "m3" | "GJ" => Kind::Volume,
        "kW" | "kVAr" | "kVA" => Kind::Power,
        _ => Kind::Other,
    }
}
