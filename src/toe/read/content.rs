//! From series elements and fields to series, following the layout table.

use std::collections::VecDeque;

use super::options::ReadOptions;
use super::sample::Sample;
use super::unknown::{self, Group};
use super::waiting::Waiting;
use crate::market::packed::KeySet;
use crate::market::{FileType, KeyColumn, QuarterHour, Regime, Series, SeriesKey};
use crate::notice::rule::Rule;
use crate::support::error::Result;
use crate::support::text::{join, quote};
use crate::toe::layout::{HEADER, LAYOUTS, Layout};
use crate::toe::name::FileName;
use crate::toe::rules::fields::{Period, Value};
use crate::toe::rules::finding::{Findings, Span, wording};
use crate::toe::rules::frame::Frame;
use crate::toe::rules::heading::Heading;
use crate::toe::rules::observations::{self, Observations};
use crate::toe::vocabulary::{Element, Field, Term};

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
    /// The series that just closed, with as much of their keys as is known.
    closed: VecDeque<(Series, Span)>,
    waiting: Waiting,
    /// The layouts that fit the nesting so far; never empty.
    candidates: Vec<&'static Layout>,
    root_name: String,
    root_type: Option<FileType>,
    /// The innermost open level, and those around it.
    frame: Frame,
    parents: Vec<Frame>,
    keys: KeySet,

    period: Period,
    pub(crate) observations: Observations,
    /// The observation that just closed, if it had no finding.
    pub(crate) pattern: Option<Pattern>,
    pub(super) sample: Sample,
    /// Whether the sample has just closed, without a finding.
    pub(super) has_sound_sample: bool,
    /// The count of findings when the last series element began.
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
            closed: VecDeque::new(),
            waiting: Waiting::default(),
            candidates: LAYOUTS.iter().collect(),
            root_name: String::new(),
            root_type: None,
            frame: Frame::default(),
            parents: Vec::new(),
            keys: KeySet::default(),
            sample: Sample::default(),
            has_sound_sample: false,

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
        self.candidates
            .iter()
            .any(|layout| layout.has(self.parents.len(), field))
    }

    /// The innermost open series element, and where it starts.
    pub(crate) fn innermost(&self) -> (Option<Element>, &Span) {
        (self.frame.element, &self.frame.span)
    }

    pub(crate) fn note_empty_item(&mut self, element: Element, span: &Span) {
        self.frame.note_empty_item(element, span);
    }

    pub(crate) fn expected_here(&self) -> String {
        let mut children: Vec<Element> = self
            .candidates
            .iter()
            .filter_map(|l| l.child(self.parents.len()))
            .collect();
        children.sort();
        children.dedup();
        if children.is_empty() {
            "Position and Quantity".into()
        } else {
            join(children, " or ")
        }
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
        let (depth, root, counter) = (
            self.parents.len(),
            self.root_type,
            self.frame.counters().next(),
        );
        let named = self.heading.name.as_ref().map(|name| name.view.file_type);
        self.narrow(|layout| Some(layout.file_type) == root);
        self.narrow(|layout| layout.child(depth).map(Element::counter) == counter);
        self.narrow(|layout| Some(layout.file_type) == named);
    }

    fn layout(&self) -> &'static Layout {
        self.candidates.first().copied().unwrap_or(&LAYOUTS[0])
    }

    pub(super) fn settled_layout(&self) -> Option<&'static Layout> {
        (self.candidates.len() == 1).then(|| self.layout())
    }

    /// A series element's start tag begins. Findings on its attributes come before it is entered.
    pub(crate) fn begin_element(&mut self) {
        self.findings_before = self.findings.count();
    }

    /// `wrapper` is the innermost unfamiliar element between this one and its parent.
    pub(crate) fn enter(&mut self, element: Element, span: &Span, wrapper: Option<(u64, String)>) {
        if self.frame.children == 0 {
            self.frame.wrapper = wrapper;
        } else if wrapper != self.frame.wrapper {
            // Around a whole list it is a wrapper. Around a part, it may mean "cancelled" or "estimated".
            let name = wrapper
                .as_ref()
                .or(self.frame.wrapper.as_ref())
                .map_or("", |(_, name)| name);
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
                self.observations.open_at = span.start;
            }
            _ => {}
        }
        let mut child = self.frame.child(element, span);
        child.first_waiting = self.waiting.next_number();
        self.parents.push(std::mem::replace(&mut self.frame, child));
        self.sample
            .enter(self.parents.len(), span, self.findings_before);
    }

    /// Observations that the fast path has read, up to the offset `end`.
    pub(crate) fn count_observations(&mut self, count: u64, end: u64) {
        self.frame.children += count;
        self.observation_count += count;
        self.sample.child_ended(self.parents.len(), end);
    }

    /// An outermost element that the fast path has read, with its own part of the key.
    pub(super) fn add_outermost(
        &mut self,
        key: &SeriesKey,
        start: u64,
        all: impl Iterator<Item = (Series, Span)>,
    ) {
        self.frame.children += 1;
        self.note_party(1, key, start);
        for (series, span) in all {
            self.observation_count += series.observations.len() as u64;
            self.closed.push_back((series, span));
        }
    }

    /// A counter may count the parties among its elements, and not the elements.
    fn note_party(&mut self, child_depth: usize, key: &SeriesKey, start: u64) {
        let column = self
            .layout()
            .fields(child_depth)
            .first()
            .and_then(|field| field.key_column());
        self.frame.parties.push(
            column
                .and_then(|column| key.identifier(column))
                .ok_or(start),
        );
    }

    /// A key part must agree with the same part on the levels above, and with those below that came first.
    fn check_agreement(&mut self, value: &Value<'_>, column: KeyColumn, belongs: bool) {
        let mut given = SeriesKey::default();
        if given.set(column, value.text).is_err() {
            return;
        }
        let below = if belongs { &self.frame.stated[..] } else { &[] };
        if let Some(other) = below
            .iter()
            .chain([&self.frame.key])
            .find(|key| key.contradicts(&given, column))
        {
            let expected = format!("only {}", quote(&other.text(column).unwrap_or_default()));
            value.report(
                Rule::UnexpectedStructure,
                "is given twice",
                expected,
                &mut self.findings,
            );
        }
        self.frame.note_stated(&given);
    }

    pub(crate) fn value(&mut self, value: &Value<'_>) {
        let belongs = self.has(value.field);
        if let Some(column) = value.field.key_column() {
            self.check_agreement(value, column, belongs);
        }
        let layout = self.layout();
        let findings = &mut self.findings;
        if !belongs {
            value.check_constant(findings);
            return unknown::skip(
                value.field.name(),
                value.span,
                &mut self.frame.skipped,
                findings,
            );
        }
        if !self.frame.take(value, findings) {
            return;
        }
        self.sample.value(self.parents.len(), value);
        match (value.field, value.field.key_column()) {
            (Field::Position, _) => {
                self.position = self.observations.position(value.text, value.span, findings);
                self.position_first = self.watts.is_none();
            }
            (Field::Quantity, _) => {
                self.watts = observations::quantity(value.text, value.span, findings)
            }
            (Field::Unit | Field::Resolution, _) => value.check_constant(findings),
            (Field::PeriodStart | Field::PeriodEnd, _) => {
                self.period.set(value, findings);
                self.observations.length = self.period.check(&mut self.heading.month, findings);
            }
            (field, Some(column)) => {
                let is_readable = value.set_key(column, &mut self.frame.key, findings);
                // Only TOE03 differs in its regimes, and its first element has settled the type by now.
                if let (Field::Regime, true, Some(regime)) =
                    (field, is_readable, &self.frame.key.regime)
                    && !matches!(regime, Regime::Other(_))
                    && !layout.regimes().contains(regime)
                {
                    findings.add(Rule::WrongRegime, value.span, || {
                        wording(
                            "this file type does not carry this regime",
                            regime,
                            join(layout.regimes(), " or "),
                        )
                    });
                }
            }
            _ => self.heading.value(value, findings),
        }
    }

    pub(crate) fn close_group(&mut self, group: Group, parent: Option<&mut Group>) {
        group.close(
            parent,
            self.parents.is_empty(),
            &mut self.frame.skipped,
            &mut self.findings,
        );
    }

    /// Checks that the innermost level has its fields and as many children as it says.
    fn check_frame(&mut self) {
        let (layout, depth) = (self.layout(), self.parents.len());
        for &field in layout
            .fields(depth)
            .iter()
            .filter(|&&field| Some(field) != layout.either_level)
        {
            self.frame.require(field, &mut self.findings);
        }
        match (layout.either_level, &mut self.parents[..]) {
            (Some(field), [_, parent]) if !self.frame.has(field) => {
                parent
                    .child_lacking
                    .get_or_insert_with(|| self.frame.span.clone());
            }
            (Some(field), [_]) if self.frame.child_lacking.is_some() => {
                self.frame.require(field, &mut self.findings)
            }
            _ => {}
        }
        if let Some(child) = layout.child(depth) {
            self.frame.check_count(child, &mut self.findings);
        }
    }

    pub(crate) fn leave(&mut self, end: u64) {
        if self.candidates.len() > 1 {
            self.decide_type();
        }
        self.check_frame();
        let depth = self.parents.len();
        let Some(parent) = self.parents.pop() else {
            return;
        };
        let frame = std::mem::replace(&mut self.frame, parent);
        frame
            .stated
            .iter()
            .for_each(|key| self.frame.note_stated(key));
        match frame.element {
            Some(Element::Observation) => {
                if let Some(position) = self.position {
                    // Without a readable quantity the file is invalid; the position still counts as taken.
                    self.observations.push(position, self.watts.unwrap_or(0));
                }
                let pattern = Pattern {
                    start: frame.span.start,
                    position_first: self.position_first,
                };
                self.pattern = (self.findings.count() == self.findings_before).then_some(pattern);
            }
            Some(Element::TimeSeries) => self.close_series(frame),
            _ => {
                self.note_party(depth, &frame.key, frame.span.start);
                self.waiting.complete(frame.first_waiting, &frame.key);
            }
        }
        self.sample.leave(depth, end);
        self.has_sound_sample = depth == 1 && self.findings.count() == self.sample.findings_before;
    }

    fn close_series(&mut self, frame: Frame) {
        let length = self.observations.length;
        let observations = std::mem::take(&mut self.observations).finish(&mut self.findings);
        // Without its period the file is invalid. The key may still be a duplicate.
        let (start, quarter_hours) = self
            .period
            .start()
            .zip(length)
            .unwrap_or((QuarterHour(0), 0));
        self.sample.period.get_or_insert((start, quarter_hours));
        self.closed.push_back((
            Series {
                key: frame.key,
                start,
                quarter_hours,
                observations,
            },
            frame.span,
        ));
    }

    /// Whether a key has every part but the receiver's.
    fn is_whole(&self, key: &SeriesKey) -> bool {
        let file_type = self.layout().file_type;
        let is_needed =
            |column: KeyColumn| file_type.has(column) && column != file_type.receiver_role();
        KeyColumn::ALL
            .iter()
            .all(|&column| !is_needed(column) || key.has(column))
    }

    /// The next series whose key is known, in the order of the file. At its end, none is left waiting.
    pub(crate) fn take_series(&mut self, at_end: bool) -> Result<Option<Series>> {
        let receiver = self.heading.receiver();
        loop {
            let can_go = |key: &SeriesKey| at_end || (receiver.is_some() && self.is_whole(key));
            let first_can_go = self.waiting.first_key().map(can_go);
            let closed_can_go = self
                .closed
                .front()
                .is_some_and(|(series, _)| can_go(&series.key));
            let next = match (self.closed.pop_front(), first_can_go) {
                (Some(closed), None) if closed_can_go => Some(closed),
                (Some((series, span)), _) => {
                    self.waiting.push(series, span)?;
                    continue;
                }
                (None, Some(true)) => self.waiting.pop()?,
                (None, _) => None,
            };
            let Some((mut series, span)) = next else {
                return Ok(None);
            };
            if !self.is_whole(&series.key) {
                continue;
            }
            if !self.keys.insert(&series.key) {
                self.findings.add(Rule::DuplicateSeries, &span, || {
                    wording(
                        "a series occurs twice",
                        format!("a second one for {}", series.key),
                        "one",
                    )
                });
            }
            if let (Some(receiver), 1..) = (receiver, series.quarter_hours) {
                series
                    .key
                    .set_party(self.layout().file_type.receiver_role(), receiver);
                return Ok(Some(series));
            }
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
            HEADER
                .iter()
                .for_each(|&field| self.frame.require(field, &mut self.findings));
        }
        self.findings
            .add(Rule::UnexpectedStructure, &self.frame.span, || {
                let holding = self
                    .frame
                    .skipped
                    .list()
                    .map(|names| format!(" holding {names}"))
                    .unwrap_or_default();
                let title = if blank {
                    "this is no ToE document"
                } else {
                    "the file's type cannot be told"
                };
                wording(
                    title,
                    format!("{}{holding}", self.root_name),
                    "the series, root or file name of TOE01 to TOE04",
                )
            });
    }
}
