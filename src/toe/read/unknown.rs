//! Elements that are neither series nor fields: wrappers to look through, and unknown ones to skip.
//!
//! Which of the two an unfamiliar name is shows only from what it turns out to hold.

use crate::notice::rule::Rule;
use crate::support::text::{join, quote, shorten};
use crate::toe::rules::finding::{Findings, Span, wording};

const MOST_HELD_BACK: usize = 64;
const MOST_NAMED: usize = 8;

pub(crate) struct Group {
    pub(crate) name: String,
    pub(crate) span: Span,
    /// Its name says that it is a wrapper.
    pub(crate) familiar: bool,
    pub(crate) holds_ours: bool,
    pub(crate) has_text: bool,
    /// It was reported as hiding volumes.
    pub(crate) reported: bool,
    /// Unknown children, reported only if this one turns out to be a wrapper.
    held_back: Vec<(String, Span)>,
}

impl Group {
    pub(crate) fn new(name: &str, span: &Span, familiar: bool) -> Self {
        let (name, span) = (shorten(name, 60).into_owned(), span.clone());
        Self {
            name,
            span,
            familiar,
            holds_ours: false,
            has_text: false,
            reported: false,
            held_back: Vec::new(),
        }
    }

    /// `envelope` is true outside every series, where a wrapper may have any name.
    pub(crate) fn close(
        self,
        parent: Option<&mut Self>,
        envelope: bool,
        names: &mut Names,
        findings: &mut Findings,
    ) {
        if self.reported {
            return;
        }
        if self.holds_ours || (self.familiar && !self.has_text) {
            if !self.familiar && !envelope {
                findings.add(Rule::UnknownElement, &self.span, || {
                    wording(
                        "an unknown element is read as a wrapper",
                        quote(&self.name),
                        "its content alone",
                    )
                });
            }
            for (name, span) in &self.held_back {
                skip(name, span, names, findings);
            }
            return;
        }
        match parent {
            Some(parent) if !parent.familiar && !parent.holds_ours => {
                if parent.held_back.len() < MOST_HELD_BACK {
                    parent.held_back.push((self.name, self.span));
                }
            }
            _ => skip(&self.name, &self.span, names, findings),
        }
    }
}

pub(crate) fn skip(name: &str, span: &Span, names: &mut Names, findings: &mut Findings) {
    names.note(name);
    findings.add(Rule::UnknownElement, span, || {
        wording(
            "an unknown element is skipped",
            quote(name),
            "an element that this file type has here",
        )
    });
}

/// The first few names of skipped elements, for an error that must name them.
#[derive(Default)]
pub(crate) struct Names(Vec<String>);

impl Names {
    pub(crate) fn note(&mut self, name: &str) {
        if self.0.len() < MOST_NAMED && !self.0.iter().any(|known| known == name) {
            self.0.push(name.into());
        }
    }

    pub(crate) fn list(&self) -> Option<String> {
        (!self.0.is_empty()).then(|| join(self.0.iter().map(|name| quote(name)), ", "))
    }
}
