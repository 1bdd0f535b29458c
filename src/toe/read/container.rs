//! Handles elements that are neither series elements nor fields.
//!
//! Such an element is either a wrapper to look through, or something unknown to skip. If its name
//! does not say which, that shows only from what it turns out to hold.

use crate::notice::rule::Rule;
use crate::support::text::{quote, shorten};
use crate::toe::rules::findings::{Findings, wording};
use crate::toe::rules::level::OpenLevel;
use crate::toe::xml::input::Span;

const MOST_HELD_BACK: usize = 64;

/// An open element that is neither a series element nor a field.
pub(super) struct Container {
    pub(super) name: String,
    pub(super) start_tag: Span,
    /// Whether its name or its place says that it is a wrapper.
    pub(super) is_known: bool,
    /// Whether a series element or a field has been read inside it.
    pub(super) holds_content: bool,
    pub(super) has_text: bool,
    /// Whether it has been reported as hiding volumes.
    pub(super) is_reported: bool,
    /// Its unknown children. They are reported only if it turns out to be a wrapper.
    held_back: Vec<UnknownChild>,
}

struct UnknownChild {
    name: String,
    start_tag: Span,
}

impl Container {
    /// Returns a container that is known to be a wrapper.
    pub(super) fn wrapper(name: &str, start_tag: &Span) -> Self {
        Self {
            is_known: true,
            ..Self::unknown(name, start_tag)
        }
    }

    /// Returns a container whose name means nothing here.
    pub(super) fn unknown(name: &str, start_tag: &Span) -> Self {
        Self {
            name: shorten(name, 60).into_owned(),
            start_tag: start_tag.clone(),
            is_known: false,
            holds_content: false,
            has_text: false,
            is_reported: false,
            held_back: Vec::new(),
        }
    }

    /// Judges the container once it has ended.
    ///
    /// `parent` is the container directly around it, if there is one, and `level` is the series
    /// element or the document that it stands in.
    pub(super) fn close(
        self,
        parent: Option<&mut Self>,
        level: &mut OpenLevel,
        findings: &mut Findings,
    ) {
        if self.is_reported {
            return;
        }

        let is_wrapper = self.holds_content || (self.is_known && !self.has_text);
        if is_wrapper {
            self.close_wrapper(level, findings);
            return;
        }

        match parent {
            // If the parent is skipped as well, one finding on the parent is enough.
            Some(parent) if !parent.is_known && !parent.holds_content => parent.hold_back(self),
            _ => level.skip(&self.name, &self.start_tag, findings),
        }
    }

    fn close_wrapper(&self, level: &mut OpenLevel, findings: &mut Findings) {
        // Outside all series elements, a wrapper may have any name.
        if !self.is_known && !level.is_document() {
            findings.add(Rule::UnknownElement, &self.start_tag, || {
                wording(
                    "an unknown element is read as a wrapper",
                    quote(&self.name),
                    "its content alone",
                )
            });
        }

        for child in &self.held_back {
            level.skip(&child.name, &child.start_tag, findings);
        }
    }

    fn hold_back(&mut self, child: Self) {
        if self.held_back.len() < MOST_HELD_BACK {
            self.held_back.push(UnknownChild {
                name: child.name,
                start_tag: child.start_tag,
            });
        }
    }
}
