//! Checks attributes that are not fields.
//!
//! Such an attribute can change what a number means, so none is skipped without a finding.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::findings::{Findings, wording};
use crate::notice::rule::Rule;
use crate::support::text::{fold, quote, shorten, some_of};
use crate::toe::xml::input::Span;

const MOST_REMEMBERED_NAMES: usize = 64;
const MOST_ON_AN_OBSERVATION: usize = 256;

/// After one of these words, "unit" in a name means a unit of measure.
const MEASURED_THINGS: [&str; 7] = [
    "measure",
    "measurement",
    "quantity",
    "qty",
    "power",
    "energy",
    "value",
];

const UNITS_OF_MEASURE: [&str; 13] = [
    "w", "kw", "mw", "gw", "wh", "kwh", "mwh", "gwh", "wtt", "kwt", "maw", "whr", "kva",
];

/// Whether an attribute gives a unit of measure. `businessUnit="Retail"` does not.
pub(crate) fn gives_unit(name: &str, value: &str) -> bool {
    let name = fold(name);
    if name.starts_with("uom") || name.ends_with("uom") || name == "eenheid" {
        return true;
    }

    let Some((before_unit, _)) = name.split_once("unit") else {
        return false;
    };
    before_unit.is_empty()
        || MEASURED_THINGS.contains(&before_unit)
        || UNITS_OF_MEASURE.contains(&fold(value).as_str())
}

/// The unknown attributes of a file.
#[derive(Default)]
pub(crate) struct UnknownAttributes {
    reported_names: HashSet<String>,
    /// The attributes that apply to the observation being read.
    in_force: Vec<TrackedAttribute>,
    /// The attributes that applied to the first observation of the series.
    of_first_observation: Option<Vec<TrackedAttribute>>,
    /// Whether a difference between the observations of this series has been reported.
    has_reported_difference: bool,
}

/// An unknown attribute on an observation, inside it, or on a wrapper around it.
#[derive(Clone)]
struct TrackedAttribute {
    /// The depth in the XML of the element that has it.
    depth: usize,
    /// A hash of its whole name and value.
    hash: u64,
    /// Its name and value, shortened for a message.
    label: String,
}

impl UnknownAttributes {
    /// Warns that an attribute is skipped, once for each name.
    pub(crate) fn report(&mut self, name: &str, value: &str, span: &Span, findings: &mut Findings) {
        if self.reported_names.contains(name) {
            return;
        }
        if self.reported_names.len() < MOST_REMEMBERED_NAMES {
            self.reported_names.insert(name.into());
        }

        findings.add(Rule::UnknownAttribute, span, || {
            wording(
                "an unknown attribute is skipped",
                quote(&format!("{name}=\"{value}\"")),
                "a field, or no attribute",
            )
        });
    }

    /// Remembers an attribute of the element at `depth`, which is inside a time series.
    pub(crate) fn track(
        &mut self,
        depth: usize,
        name: &str,
        value: &str,
        span: &Span,
        findings: &mut Findings,
    ) {
        if self.in_force.len() == MOST_ON_AN_OBSERVATION {
            findings.add(Rule::LimitExceeded, span, || {
                let title = "an observation has too many attributes";
                wording(title, "more than 256", "at most 256")
            });
            return;
        }

        let mut hasher = DefaultHasher::new();
        (name, value).hash(&mut hasher);
        let label = format!("{}=\"{}\"", shorten(name, 30), shorten(value, 25));
        self.in_force.push(TrackedAttribute {
            depth,
            hash: hasher.finish(),
            label: quote(&label),
        });
    }

    pub(crate) fn begin_series(&mut self) {
        self.in_force.clear();
        self.of_first_observation = None;
        self.has_reported_difference = false;
    }

    /// Forgets the attributes of the element at `depth`, and of those inside it.
    pub(crate) fn close_element(&mut self, depth: usize) {
        self.in_force.retain(|attribute| attribute.depth < depth);
    }

    /// Checks that an observation has the same unknown attributes as the first of its series.
    ///
    /// An attribute that sets some observations apart from the others could mean "cancelled".
    pub(crate) fn check_observation(&mut self, span: &Span, findings: &mut Findings) {
        let first = self
            .of_first_observation
            .get_or_insert_with(|| self.in_force.clone());
        if combined_hash(first) == combined_hash(&self.in_force) || self.has_reported_difference {
            return;
        }

        self.has_reported_difference = true;
        findings.add_error(Rule::UnknownAttribute, span, || {
            wording(
                "an unknown attribute differs between observations",
                describe(&self.in_force),
                format!("{}, as on the first observation", describe(first)),
            )
        });
    }
}

/// Returns a hash that does not depend on the order of the attributes.
fn combined_hash(attributes: &[TrackedAttribute]) -> u64 {
    let hashes = attributes.iter().map(|attribute| attribute.hash);
    hashes.fold(0, u64::wrapping_add)
}

fn describe(attributes: &[TrackedAttribute]) -> String {
    if attributes.is_empty() {
        return "none".into();
    }
    some_of(attributes.iter().map(|attribute| &attribute.label), 4, ", ")
}
