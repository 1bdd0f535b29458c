//! Attributes that are no fields. They can change what a number means, so none is passed over unsaid.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::finding::{Findings, Span, wording};
use crate::notice::rule::Rule;
use crate::support::text::{fold, quote, shorten, some_of};

const MOST_NAMES: usize = 64;
const MOST_ON_AN_OBSERVATION: usize = 256;

/// Whether an attribute gives a unit. `businessUnit="Retail"` does not.
pub(crate) fn gives_unit(name: &str, value: &str) -> bool {
    const OF: [&str; 7] = [
        "measure",
        "measurement",
        "quantity",
        "qty",
        "power",
        "energy",
        "value",
    ];
    const UNITS: [&str; 13] = [
        "w", "kw", "mw", "gw", "wh", "kwh", "mwh", "gwh", "wtt", "kwt", "maw", "whr", "kva",
    ];
    let name = fold(name);
    let subject = name.split_once("unit").map(|(before, _)| before);
    subject.is_some_and(|of| {
        of.is_empty() || OF.contains(&of) || UNITS.contains(&fold(value).as_str())
    }) || name.starts_with("uom")
        || name.ends_with("uom")
        || name == "eenheid"
}

/// An unknown attribute on an observation, in it, or on a wrapper around it.
#[derive(Clone)]
struct Mark {
    depth: usize,
    hash: u64,
    shown: String,
}

#[derive(Default)]
pub(crate) struct UnknownAttributes {
    reported: HashSet<String>,
    open: Vec<Mark>,
    /// Those of the series' first observation.
    first: Option<Vec<Mark>>,
    series_reported: bool,
}

fn sum(marks: &[Mark]) -> u64 {
    marks
        .iter()
        .fold(0, |sum, mark| sum.wrapping_add(mark.hash))
}

fn list(marks: &[Mark]) -> String {
    if marks.is_empty() {
        "none".into()
    } else {
        some_of(marks.iter().map(|mark| &mark.shown), 4, ", ")
    }
}

impl UnknownAttributes {
    /// Warns once per name.
    pub(crate) fn report(&mut self, name: &str, value: &str, span: &Span, findings: &mut Findings) {
        if self.reported.contains(name) {
            return;
        }
        if self.reported.len() < MOST_NAMES {
            self.reported.insert(name.into());
        }
        findings.add(Rule::UnknownAttribute, span, || {
            let found = quote(&format!("{name}=\"{value}\""));
            wording(
                "an unknown attribute is skipped",
                found,
                "a field, or no attribute",
            )
        });
    }

    /// Remembers an attribute of the element at `depth` inside a time series.
    pub(crate) fn mark(
        &mut self,
        depth: usize,
        name: &str,
        value: &str,
        span: &Span,
        findings: &mut Findings,
    ) {
        if self.open.len() == MOST_ON_AN_OBSERVATION {
            return findings.add(Rule::LimitExceeded, span, || {
                wording(
                    "an observation has too many attributes",
                    "more than 256",
                    "at most 256",
                )
            });
        }
        let mut hasher = DefaultHasher::new();
        (name, value).hash(&mut hasher);
        let shown = quote(&format!("{}=\"{}\"", shorten(name, 30), shorten(value, 25)));
        self.open.push(Mark {
            depth,
            hash: hasher.finish(),
            shown,
        });
    }

    pub(crate) fn begin_series(&mut self) {
        self.open.clear();
        (self.first, self.series_reported) = (None, false);
    }

    pub(crate) fn close_element(&mut self, depth: usize) {
        self.open.retain(|mark| mark.depth < depth);
    }

    /// What sets some observations apart from the others could mean "cancelled".
    pub(crate) fn check_observation(&mut self, span: &Span, findings: &mut Findings) {
        let first = self.first.get_or_insert_with(|| self.open.clone());
        if sum(first) != sum(&self.open) && !self.series_reported {
            self.series_reported = true;
            findings.add_error(Rule::UnknownAttribute, span, || {
                let expected = format!("{}, as on the first observation", list(first));
                wording(
                    "an unknown attribute differs between observations",
                    list(&self.open),
                    expected,
                )
            });
        }
    }
}
