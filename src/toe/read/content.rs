//! Builds series from series elements and fields, following the layout of the file's type.

use super::candidates::Candidates;
use super::container::Container;
use super::queue::SeriesQueue;
use super::sample::{CleanObservation, NumberOrder, Sample, SeriesPeriod};
use crate::market::packed::KeySet;
use crate::market::{FileType, KeyColumn, Observation, QuarterHour, Regime, Series, SeriesKey};
use crate::notice::rule::Rule;
use crate::support::error::Result;
use crate::support::text::{join, quote};
use crate::toe::layout::{HEADER_FIELDS, Layout};
use crate::toe::options::ReadOptions;
use crate::toe::rules::fields::{FieldValue, Located};
use crate::toe::rules::findings::{Findings, wording};
use crate::toe::rules::header::HeaderFields;
use crate::toe::rules::level::{OpenLevel, UnknownWrapper};
use crate::toe::rules::observations::{Observations, read_quantity};
use crate::toe::rules::period::Period;
use crate::toe::vocabulary::{Element, Field, Term};
use crate::toe::xml::input::Span;

/// All that has been read from a file so far, apart from its XML structure.
pub(super) struct Content {
    pub(super) findings: Findings,
    pub(super) header: HeaderFields,
    pub(super) observation_count: u64,

    layouts: Candidates,
    /// The name of the root element, quoted for a message.
    root_name: String,
    /// The type that the name of the root element suggests.
    root_type: Option<FileType>,

    /// The innermost open level.
    level: OpenLevel,
    /// The levels around it, outermost first.
    parents: Vec<OpenLevel>,
    /// The period of the time series that is being read.
    period: Period,
    /// The observations of the time series that is being read.
    pub(super) observations: Observations,
    current_observation: PartialObservation,

    queue: SeriesQueue,
    /// The keys of the series so far, to find a series that occurs twice.
    keys_seen: KeySet,

    /// The number of findings that the file had when the latest series element began.
    findings_before_element: u64,
    /// The observation that has just ended, if it was clean.
    pub(super) clean_observation: Option<CleanObservation>,
    pub(super) sample: Sample,
    /// Whether the sampled element has just ended, and was clean.
    pub(super) has_clean_sample: bool,
}

/// What has been read of the current observation.
#[derive(Default)]
struct PartialObservation {
    position: Option<u16>,
    watts: Option<u64>,
    order: NumberOrder,
}

/// Whether more of the file is to come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextState {
    Continuing,
    Ended,
}

impl Content {
    pub(super) fn new(file_name: Option<&str>, options: &ReadOptions) -> Self {
        let mut findings = Findings::new(options);
        let mut header = HeaderFields::default();
        if let Some(name) = file_name {
            header.set_name(name, &mut findings);
        }

        Self {
            findings,
            header,
            observation_count: 0,
            layouts: Candidates::all(),
            root_name: String::new(),
            root_type: None,
            level: OpenLevel::default(),
            parents: Vec::new(),
            period: Period::default(),
            observations: Observations::default(),
            current_observation: PartialObservation::default(),
            queue: SeriesQueue::default(),
            keys_seen: KeySet::default(),
            findings_before_element: 0,
            clean_observation: None,
            sample: Sample::default(),
            has_clean_sample: false,
        }
    }

    /// Returns the depth of the innermost open level, where 0 is the document.
    #[inline]
    fn depth(&self) -> usize {
        self.parents.len()
    }

    /// Returns the innermost open series element, or `None` outside all of them.
    #[inline]
    pub(super) fn element(&self) -> Option<Element> {
        self.level.element
    }

    /// Returns the start tag of the innermost open series element.
    #[inline]
    pub(super) fn start_tag(&self) -> Span {
        self.level.start_tag.clone()
    }

    /// Whether the innermost open level may have a field.
    pub(super) fn allows_field(&self, field: Field) -> bool {
        self.layouts.allow_field(self.depth(), field)
    }

    /// Says, for a message, what the innermost open level may hold.
    pub(super) fn expected_children(&self) -> String {
        self.layouts.describe_children(self.depth())
    }

    /// Returns the layout of the file, once all others are ruled out.
    pub(super) fn known_layout(&self) -> Option<&'static Layout> {
        self.layouts.only()
    }

    /// Keeps the layouts in which `element` may stand here, and returns whether there are any.
    pub(super) fn narrow_to_child(&mut self, element: Element) -> bool {
        let depth = self.depth();
        self.narrow(|layout| layout.child(depth) == Some(element))
    }

    fn narrow(&mut self, fits: impl Fn(&Layout) -> bool) -> bool {
        let any_fits = self.layouts.narrow(fits);
        self.header.file_type = self.layouts.only().map(|layout| layout.file_type);
        any_fits
    }

    /// Decides the type of a file whose nesting leaves it open.
    ///
    /// The root's name counts first, then the first counter, and then the file's name.
    fn decide_type(&mut self) {
        let root_type = self.root_type;
        self.narrow(|layout| Some(layout.file_type) == root_type);

        let depth = self.depth();
        let counter = self.level.first_counter();
        self.narrow(|layout| layout.child(depth).map(Element::counter) == counter);

        let named_type = self.header.named_view().map(|view| view.file_type);
        self.narrow(|layout| Some(layout.file_type) == named_type);
    }

    /// Notes an element that may be the root. In an envelope, the last before any content counts.
    pub(super) fn enter_root(&mut self, name: &str, term: Term, start_tag: &Span) {
        if self.depth() > 0 || !self.level.is_blank() {
            return;
        }

        self.root_name = quote(name);
        self.level.start_tag = start_tag.clone();
        if let Term::Root(file_type) = term {
            self.root_type = Some(file_type);
        }
    }

    /// Notes that the start tag of a series element begins.
    ///
    /// This comes before [`enter`](Self::enter), as findings on the tag's attributes may.
    pub(super) fn begin_start_tag(&mut self) {
        self.findings_before_element = self.findings.count();
    }

    /// Opens a level. `wrapper` is the innermost unknown element between it and its parent.
    pub(super) fn enter(
        &mut self,
        element: Element,
        start_tag: &Span,
        wrapper: Option<UnknownWrapper>,
    ) {
        self.level
            .add_child(element, start_tag, wrapper, &mut self.findings);

        match element {
            Element::TimeSeries => {
                self.period = Period::default();
                self.observations = Observations::default();
            }
            Element::Observation => {
                self.current_observation.position = None;
                self.current_observation.watts = None;
                self.observations.current_offset = start_tag.start;
                self.observation_count += 1;
            }
            _ => {}
        }

        let mut child = self.level.child(element, start_tag);
        child.first_waiting = self.queue.next_waiting_number();
        let parent = std::mem::replace(&mut self.level, child);
        self.parents.push(parent);

        self.sample
            .enter(self.depth(), start_tag, self.findings_before_element);
    }

    /// Notes a series element that holds nothing.
    pub(super) fn add_empty_element(&mut self, element: Element, start_tag: &Span) {
        self.level.add_empty_element(element, start_tag);
    }

    /// Judges a container that has ended. `parent` is the container directly around it.
    pub(super) fn close_container(&mut self, container: Container, parent: Option<&mut Container>) {
        container.close(parent, &mut self.level, &mut self.findings);
    }

    /// Reads a field of the innermost open level.
    pub(super) fn add_field(&mut self, value: &FieldValue<'_>) {
        if let Some(column) = value.field.key_column() {
            self.check_agreement(value, column);
        }

        // A field in the wrong place is skipped, but a wrong unit there must still be reported.
        if !self.allows_field(value.field) {
            value.check_fixed_value(&mut self.findings);
            self.level
                .skip(value.field.name(), value.span, &mut self.findings);
            return;
        }

        if self.level.add_field(value, &mut self.findings) {
            self.sample.add_value(self.depth(), value);
            self.read_value(value);
        }
    }

    /// Checks that a part of the key agrees with the levels above, and with those below so far.
    fn check_agreement(&mut self, value: &FieldValue<'_>, column: KeyColumn) {
        let mut given = SeriesKey::default();
        if given.set(column, value.text).is_err() {
            return;
        }

        if let Some(other) = self.contradicting_key(value.field, &given, column) {
            let expected = format!("only {}", quote(&other.text(column).unwrap_or_default()));
            let rule = Rule::UnexpectedStructure;
            value.report(rule, "is given twice", expected, &mut self.findings);
        }
        self.level.stated.add(&given);
    }

    /// Returns a key that was given before, and has another value in `column` than `given` has.
    fn contradicting_key(
        &self,
        field: Field,
        given: &SeriesKey,
        column: KeyColumn,
    ) -> Option<&SeriesKey> {
        // Only a field that belongs on this level speaks for the levels below it.
        if self.allows_field(field)
            && let Some(stated) = self.level.stated.contradicting(given, column)
        {
            return Some(stated);
        }

        let key = &self.level.key;
        key.contradicts(given, column).then_some(key)
    }

    #[inline]
    fn read_value(&mut self, value: &FieldValue<'_>) {
        let findings = &mut self.findings;
        let current = &mut self.current_observation;

        match value.field {
            Field::Position => {
                current.position = self
                    .observations
                    .read_position(value.text, value.span, findings);
                current.order = match current.watts {
                    None => NumberOrder::PositionFirst,
                    Some(_) => NumberOrder::QuantityFirst,
                };
            }
            Field::Quantity => current.watts = read_quantity(value.text, value.span, findings),
            Field::Unit | Field::Resolution => value.check_fixed_value(findings),
            Field::PeriodStart | Field::PeriodEnd => {
                self.period.set_bound(value, findings);
                let length = self.period.check(&mut self.header.month, findings);
                self.observations.period_length = length;
            }
            field => match field.key_column() {
                Some(column) => self.read_key_part(value, column),
                None => self.header.set_field(value, findings),
            },
        }
    }

    fn read_key_part(&mut self, value: &FieldValue<'_>, column: KeyColumn) {
        let is_readable = value.set_key(column, &mut self.level.key, &mut self.findings);
        if is_readable && column == KeyColumn::Regime {
            self.check_regime(value.span);
        }
    }

    /// Checks that the file's type carries the regime that has just been read.
    fn check_regime(&mut self, span: &Span) {
        // Only TOE03 differs in its regimes, and its first element has decided the type by now.
        let carried = self.layouts.first().regimes();

        if let Some(regime) = &self.level.key.regime
            && !matches!(regime, Regime::Other(_))
            && !carried.contains(regime)
        {
            self.findings.add(Rule::WrongRegime, span, || {
                let title = "this file type does not carry this regime";
                wording(title, regime, join(carried, " or "))
            });
        }
    }

    /// Closes the innermost open level, which ends at the offset `end`.
    pub(super) fn leave(&mut self, end: u64) {
        if self.layouts.only().is_none() {
            self.decide_type();
        }
        self.check_level();

        let depth = self.depth();
        let Some(parent) = self.parents.pop() else {
            return;
        };
        let closed = std::mem::replace(&mut self.level, parent);
        self.level.stated.add_all(&closed.stated);

        match closed.element {
            Some(Element::Observation) => self.close_observation(closed.start_tag.start),
            Some(Element::TimeSeries) => self.close_time_series(closed),
            _ => {
                self.add_child_subject(depth, &closed.key, &closed.start_tag);
                self.queue.complete_keys(closed.first_waiting, &closed.key);
            }
        }

        self.sample.leave(depth, end);
        self.has_clean_sample = depth == 1 && self.findings.count() == self.sample.findings_before;
    }

    /// Checks that the innermost open level has its fields, and as many children as it says.
    fn check_level(&mut self) {
        let layout = self.layouts.first();
        let depth = self.depth();

        for &field in layout.fields(depth) {
            if Some(field) != layout.movable_field {
                self.level.require(field, &mut self.findings);
            }
        }
        if let Some(field) = layout.movable_field {
            self.check_movable_field(field);
        }
        if let Some(child) = layout.child(depth) {
            self.level.check_children(child, &mut self.findings);
        }
        if self.level.element == Some(Element::AccessPoint) {
            self.level.check_one_supply_direction(&mut self.findings);
        }
    }

    /// Requires a field on an outermost element, unless each of its children has it.
    fn check_movable_field(&mut self, field: Field) {
        match self.parents.as_mut_slice() {
            [_document, outermost] if !self.level.has(field) => {
                outermost.has_child_without_movable_field = true;
            }
            [_document] if self.level.has_child_without_movable_field => {
                self.level.require(field, &mut self.findings);
            }
            _ => {}
        }
    }

    #[inline]
    fn close_observation(&mut self, offset: u64) {
        let current = &self.current_observation;
        if let Some(position) = current.position {
            // Without a readable quantity the file is invalid, but the position is still taken.
            let watts = current.watts.unwrap_or(0);
            self.observations.push(Observation { position, watts });
        }

        let is_clean = self.findings.count() == self.findings_before_element;
        self.clean_observation = is_clean.then_some(CleanObservation {
            offset,
            order: current.order,
        });
    }

    fn close_time_series(&mut self, closed: OpenLevel) {
        let period = match (self.period.start(), self.observations.period_length) {
            (Some(start), Some(quarter_hours)) => SeriesPeriod {
                start,
                quarter_hours,
            },
            // Without a period the file is invalid. The series is queued all the same, because its
            // key may be a duplicate.
            _ => SeriesPeriod {
                start: QuarterHour(0),
                quarter_hours: 0,
            },
        };
        self.sample.period.get_or_insert(period);

        let observations = std::mem::take(&mut self.observations);
        let series = Series {
            key: closed.key,
            start: period.start,
            quarter_hours: period.quarter_hours,
            observations: observations.finish(&mut self.findings),
        };
        self.queue.push(Located {
            value: series,
            span: closed.start_tag,
        });
    }

    /// Notes whom a child is about.
    fn add_child_subject(&mut self, child_depth: usize, key: &SeriesKey, start_tag: &Span) {
        let column = self.layouts.first().subject_column(child_depth);
        self.level.child_subjects.add(column, key, start_tag);
    }

    /// Counts the observations that the fast path has read, up to the offset `end`.
    pub(super) fn count_repeated_observations(&mut self, count: u64, end: u64) {
        self.level.child_count += count;
        self.observation_count += count;
        self.sample.child_ended(self.depth(), end);
    }

    /// Adds an outermost element that the fast path has read. `key` is its own part of the key.
    pub(super) fn add_repeated_element(
        &mut self,
        key: &SeriesKey,
        start_tag: &Span,
        all_series: impl Iterator<Item = Located<Series>>,
    ) {
        self.level.child_count += 1;
        self.add_child_subject(1, key, start_tag);

        for series in all_series {
            self.observation_count += series.value.observations.len() as u64;
            self.queue.push(series);
        }
    }

    /// Takes the next series whose key is known, in the order of the file.
    ///
    /// Once the text has ended, nothing is left waiting. A series that still lacks a part of its
    /// key, the receiver or its period is dropped, and a finding says why.
    pub(super) fn take_series(&mut self, text: TextState) -> Result<Option<Series>> {
        let receiver = self.header.receiver();
        let file_type = self.layouts.first().file_type;
        let is_ready = |key: &SeriesKey| {
            text == TextState::Ended || (receiver.is_some() && is_whole(key, file_type))
        };

        while let Some(located) = self.queue.pop_if(is_ready)? {
            let mut series = located.value;
            if !is_whole(&series.key, file_type) {
                continue;
            }
            self.check_for_duplicate(&series.key, &located.span);

            if let Some(receiver) = receiver
                && series.quarter_hours > 0
            {
                series.key.set_party(file_type.receiver_role(), receiver);
                return Ok(Some(series));
            }
        }
        Ok(None)
    }

    #[inline]
    fn check_for_duplicate(&mut self, key: &SeriesKey, start_tag: &Span) {
        let is_new = self.keys_seen.insert(key);
        if !is_new {
            self.findings.add(Rule::DuplicateSeries, start_tag, || {
                let found = format!("a second one for {key}");
                wording("a series occurs twice", found, "one")
            });
        }
    }

    /// Makes the checks that need the whole document.
    pub(super) fn finish(&mut self) {
        let has_toe_content = !self.level.is_blank() || self.root_type.is_some();
        if has_toe_content {
            self.decide_type();
        }

        if self.layouts.only().is_some() {
            self.check_level();
            self.header.check(&self.level.start_tag, &mut self.findings);
        } else if has_toe_content {
            for &field in HEADER_FIELDS {
                self.level.require(field, &mut self.findings);
            }
            self.report_unknown_type("the file's type cannot be told");
        } else {
            self.report_unknown_type("this is no ToE document");
        }
    }

    fn report_unknown_type(&mut self, title: &str) {
        let found = match self.level.skipped_names() {
            Some(names) => format!("{} holding {names}", self.root_name),
            None => self.root_name.clone(),
        };
        let expected = "the series, root or file name of TOE01 to TOE04";

        let root = &self.level.start_tag;
        self.findings.add(Rule::UnexpectedStructure, root, || {
            wording(title, found, expected)
        });
    }
}

/// Whether a key has every part that its type of file needs. The header gives the receiver's part.
#[inline]
fn is_whole(key: &SeriesKey, file_type: FileType) -> bool {
    let lacks = |column| {
        let is_needed = file_type.has(column) && column != file_type.receiver_role();
        is_needed && !key.has(column)
    };

    // Each column is named, because a loop over them is slow for so many series.
    let lacks_a_party =
        lacks(KeyColumn::Supplier) || lacks(KeyColumn::Brp) || lacks(KeyColumn::Fsp);
    let lacks_a_direction =
        lacks(KeyColumn::SupplyDirection) || lacks(KeyColumn::DeliveryDirection);
    !(lacks_a_party
        || lacks(KeyColumn::AccessPoint)
        || lacks(KeyColumn::Regime)
        || lacks_a_direction)
}
