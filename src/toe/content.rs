//! From series elements and fields to series, following the layout table.

use std::collections::HashSet;

use super::fields::{Period, Value};
use super::finding::{Findings, Span, wording};
use super::frame::Frame;
use super::heading::Heading;
use super::layout::{HEADER, LAYOUTS, Layout};
use super::name::FileName;
use super::observations::{self, Observations};
use super::options::ReadOptions;
use super::rule::Rule;
use super::unknown::{self, Group};
use super::vocabulary::{Element, Field, Term};
use crate::market::{FileType, Regime, Series, SeriesKey};
use crate::support::text::{join, quote};

/// An observation that was just read without a finding.
#[derive(Clone, Copy)]
pub(crate) struct Pattern {
    pub(crate) start: u64,
    pub(crate) position_first: bool,
}

pub(crate) struct Content {
    pub(crate) findings: Findings,
    pub(crate) heading: Heading,
    pub(crate) observation_count: u64,
    /// The series that just closed.
    pub(crate) ready: Option<Series>,
    /// The layouts that fit the nesting so far; never empty.
    candidates: Vec<&'static Layout>,
    root_name: String,
    root_type: Option<FileType>,
    /// The innermost open level, and those around it.
    frame: Frame,
    parents: Vec<Frame>,
    keys: HashSet<SeriesKey>,
    regime_at: Span,
    period: Period,
    pub(crate) observations: Observations,
    /// The observation that just closed, if it had no finding.
    pub(crate) pattern: Option<Pattern>,
    /// The count of findings when the open observation began.
    findings_before: u64,
    position_first: bool,
    position: Option<u16>,
    watts: Option<u64>,
}

impl Content {
    pub(crate) fn new(name: Option<FileName>, options: &ReadOptions) -> Self {
        Self {
            findings: Findings::new(options),
            heading: Heading::new(name),
            observation_count: 0,
            ready: None,
            candidates: LAYOUTS.iter().collect(),
            root_name: String::new(),
            root_type: None,
            frame: Frame::default(),
            parents: Vec::new(),
            keys: HashSet::new(),
            regime_at: 0..0,
            period: Period::default(),
            observations: Observations::default(),
            pattern: None,
            findings_before: 0,
            position_first: false,
            position: None,
            watts: None,
        }
    }

    pub(crate) fn enter_root(&mut self, name: &str, term: Term, span: &Span) {
        if self.parents.is_empty() && self.frame.is_blank() {
            (self.root_name, self.frame.span) = (quote(name), span.clone());
            if let Term::Root(file_type) = term {
                self.root_type = Some(file_type);
            }
        }
    }

    pub(crate) fn has(&self, field: Field) -> bool {
        self.candidates.iter().any(|layout| layout.has(self.parents.len(), field))
    }

    pub(crate) fn expected_here(&self) -> String {
        let mut children: Vec<Element> =
            self.candidates.iter().filter_map(|l| l.child(self.parents.len())).collect();
        children.sort();
        children.dedup();
        if children.is_empty() { "Position and Quantity".into() } else { join(children, " or ") }
    }

    /// Keeps the layouts that fit, unless none does.
    fn narrow(&mut self, fits: impl Fn(&Layout) -> bool) -> bool {
        let any = self.candidates.iter().any(|layout| fits(layout));
        if any && self.candidates.len() > 1 {
            self.candidates.retain(|layout| fits(layout));
            if let [only] = self.candidates[..] {
                self.heading.file_type = Some(only.file_type);
            }
        }
        any
    }

    pub(crate) fn narrow_to(&mut self, element: Element) -> bool {
        let depth = self.parents.len();
        self.narrow(|layout| layout.child(depth) == Some(element))
    }

    /// Where the nesting leaves the type open, the root, the first counter and the file name decide, in that order.
    fn decide_type(&mut self) {
        let (depth, root, counter) = (self.parents.len(), self.root_type, self.frame.counters().next());
        let named = self.heading.name.as_ref().map(|name| name.view.file_type);
        self.narrow(|layout| Some(layout.file_type) == root);
        self.narrow(|layout| layout.child(depth).map(Element::counter) == counter);
        self.narrow(|layout| Some(layout.file_type) == named);
    }

    fn layout(&self) -> &'static Layout {
        self.candidates.first().copied().unwrap_or(&LAYOUTS[0])
    }

    /// `wrapper` is the innermost unfamiliar element between this one and its parent.
    pub(crate) fn enter(&mut self, element: Element, span: &Span, wrapper: Option<(u64, String)>) {
        self.findings_before = self.findings.count();
        if self.frame.children == 0 {
            // A series' key must be whole before its children can be yielded.
            let leading = |field: &&Field| **field == Field::Receiver || field.key_column().is_some();
            if element != Element::Observation {
                for &field in self.layout().fields(self.parents.len()).iter().filter(leading) {
                    self.frame.require(field, &mut self.findings);
                }
            }
            self.frame.wrapper = wrapper;
        } else if wrapper != self.frame.wrapper {
            // Around a whole list it is a wrapper. Around a part, it may mean "cancelled" or "estimated".
            let name = wrapper.as_ref().or(self.frame.wrapper.as_ref()).map_or("", |(_, name)| name);
            self.findings.add(Rule::UnexpectedStructure, span, || {
                wording(
                    "an unknown element hides volumes",
                    format!("{} around some {element} elements", quote(name)),
                    "one list",
                )
            });
        }
        self.frame.children += 1;
        match element {
            Element::TimeSeries => (self.period, self.observations) = Default::default(),
            Element::Observation => {
                (self.position, self.watts) = (None, None);
                self.observation_count += 1;
            }
            _ => {}
        }
        let child = self.frame.child(element, span);
        self.parents.push(std::mem::replace(&mut self.frame, child));
    }

    /// Observations that the fast path has read.
    pub(crate) fn count_observations(&mut self, count: u64) {
        self.frame.children += count;
        self.observation_count += count;
    }

    pub(crate) fn value(&mut self, value: &Value<'_>) {
        let belongs = self.has(value.field);
        let findings = &mut self.findings;
        if let Some(column) = value.field.key_column().filter(|&column| self.frame.key.text(column).is_some())
        {
            let mut other = self.frame.key.clone();
            if other.set(column, value.text).is_ok() && other != self.frame.key {
                let expected = self.frame.key.text(column).unwrap_or_default();
                value.report(
                    Rule::UnexpectedStructure,
                    "is given twice",
                    format!("only {}", quote(&expected)),
                    findings,
                );
            }
        }
        if !belongs {
            value.check_constant(findings);
            return unknown::skip(value.field.name(), value.span, &mut self.frame.skipped, findings);
        }
        if !self.frame.take(value, findings) {
            return;
        }
        match (value.field, value.field.key_column()) {
            (Field::Position, _) => {
                self.position = self.observations.position(value.text, value.span, findings);
                self.position_first = self.watts.is_none();
            }
            (Field::Quantity, _) => self.watts = observations::quantity(value.text, value.span, findings),
            (Field::Unit | Field::Resolution, _) => value.check_constant(findings),
            (Field::PeriodStart | Field::PeriodEnd, _) => {
                self.period.set(value, findings);
                self.observations.length = self.period.check(&mut self.heading.month, findings);
            }
            (field, Some(column)) => {
                self.frame.key_broken |= !value.set_key(column, &mut self.frame.key, findings);
                if field == Field::Regime {
                    self.regime_at = value.span.clone();
                }
            }
            _ => self.heading.value(value, findings),
        }
    }

    pub(crate) fn close_group(&mut self, group: Group, parent: Option<&mut Group>) {
        group.close(parent, self.parents.is_empty(), &mut self.frame.skipped, &mut self.findings);
    }

    /// Checks that the innermost level has its fields and as many children as it says.
    fn check_frame(&mut self) {
        let (layout, depth) = (self.layout(), self.parents.len());
        layout.fields(depth).iter().for_each(|&field| self.frame.require(field, &mut self.findings));
        if let Some(child) = layout.child(depth) {
            self.frame.check_count(child, &mut self.findings);
        }
    }

    pub(crate) fn leave(&mut self) {
        if self.candidates.len() > 1 {
            self.decide_type();
        }
        self.check_frame();
        let (layout, fields) = (self.layout(), self.layout().fields(self.parents.len()));
        let Some(parent) = self.parents.pop() else { return };
        let frame = std::mem::replace(&mut self.frame, parent);
        match frame.element {
            Some(Element::Observation) => {
                if let Some(position) = self.position {
                    // Without a readable quantity the file is invalid; the position still counts as taken.
                    self.observations.push(position, self.watts.unwrap_or(0));
                }
                let pattern = Pattern { start: frame.span.start, position_first: self.position_first };
                self.pattern = (self.findings.count() == self.findings_before).then_some(pattern);
            }
            Some(Element::TimeSeries) => self.close_series(frame),
            _ => {
                let party = fields.first().and_then(|field| frame.key.text(field.key_column()?));
                self.frame.parties.insert(party.unwrap_or_else(|| format!("at {}", frame.span.start)));
                let foreign = |regime: &&Regime| {
                    !matches!(regime, Regime::Other(_)) && !layout.regimes().contains(regime)
                };
                if let Some(regime) =
                    frame.key.regime.as_ref().filter(foreign).filter(|_| fields.contains(&Field::Regime))
                {
                    self.findings.add(Rule::WrongRegime, &self.regime_at, || {
                        let title = format!("{} does not carry this regime", layout.file_type);
                        wording(title, regime, join(layout.regimes(), " or "))
                    });
                }
            }
        }
    }

    fn close_series(&mut self, frame: Frame) {
        let length = self.observations.length;
        let observations = std::mem::take(&mut self.observations).finish(&mut self.findings);
        let mut key = frame.key;
        if frame.key_broken {
            return;
        }
        if !self.keys.insert(key.clone()) {
            self.findings.add(Rule::DuplicateSeries, &frame.span, || {
                wording("a series occurs twice", format!("a second one for {key}"), "one")
            });
        }
        if let (Some(start), Some(quarter_hours), Some(receiver)) =
            (self.period.start(), length, self.heading.receiver())
        {
            key.set_party(self.layout().file_type.receiver_role(), receiver);
            self.ready = Some(Series { key, start, quarter_hours, observations });
        }
    }

    /// The checks that need the whole document.
    pub(crate) fn finish(&mut self) {
        let blank = self.frame.is_blank() && self.root_type.is_none();
        if !blank {
            self.decide_type();
        }
        if self.candidates.len() == 1 {
            self.check_frame();
            return self.heading.check(&self.frame.span, &mut self.findings);
        }
        if !blank {
            HEADER.iter().for_each(|&field| self.frame.require(field, &mut self.findings));
        }
        self.findings.add(Rule::UnexpectedStructure, &self.frame.span, || {
            let holding =
                self.frame.skipped.list().map(|names| format!(" holding {names}")).unwrap_or_default();
            let title = if blank { "this is no ToE document" } else { "the file's type cannot be told" };
            wording(
                title,
                format!("{}{holding}", self.root_name),
                "the series, root or file name of TOE01 to TOE04",
            )
        });
    }
}
