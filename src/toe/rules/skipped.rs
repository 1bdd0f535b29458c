//! Reports unknown elements that are skipped, and remembers their names.

use super::findings::{Findings, wording};
use crate::notice::rule::Rule;
use crate::support::text::{join, quote};
use crate::toe::xml::input::Span;

const MOST_NAMES: usize = 8;

/// Reports that an element is skipped.
pub(super) fn report_skipped(name: &str, span: &Span, findings: &mut Findings) {
    findings.add(Rule::UnknownElement, span, || {
        wording(
            "an unknown element is skipped",
            quote(name),
            "an element that this file type has here",
        )
    });
}

/// The first few names of unknown elements, for an error that must name them.
#[derive(Default)]
pub(crate) struct UnknownNames(Vec<String>);

impl UnknownNames {
    pub(crate) fn add(&mut self, name: &str) {
        if self.0.len() < MOST_NAMES && !self.0.iter().any(|known| known == name) {
            self.0.push(name.into());
        }
    }

    /// Returns the names as they stand in a message, or `None` if there are none.
    pub(crate) fn list(&self) -> Option<String> {
        if self.0.is_empty() {
            return None;
        }
        Some(join(self.0.iter().map(|name| quote(name)), ", "))
    }
}
