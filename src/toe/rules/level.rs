//! Checks that each level of the nesting has its fields, and as many children as it says.

use super::fields::FieldValue;
use super::findings::{Findings, wording};
use super::skipped::{UnknownNames, report_skipped};
use super::subjects::Subjects;
use crate::market::identifier::whole_number;
use crate::market::{KeyColumn, SeriesKey};
use crate::notice::rule::Rule;
use crate::support::text::{quote, shorten};
use crate::toe::vocabulary::{Element, Field};
use crate::toe::xml::input::Span;

/// A series element that is being read, or the document around all of them.
#[derive(Default)]
pub(crate) struct OpenLevel {
    /// The element, or `None` for the document itself.
    pub(crate) element: Option<Element>,
    pub(crate) start_tag: Span,
    /// The key so far, including the parts that the levels above have given.
    pub(crate) key: SeriesKey,
    /// The parts of the key that were given on this level or below it.
    pub(crate) stated: StatedKeys,
    /// The number of its first series among those that wait for their key.
    pub(crate) first_waiting: usize,
    pub(crate) child_count: u64,
    /// Whom each child is about. Time series and observations are not listed.
    pub(crate) child_subjects: Subjects,
    /// Whether a child lacks the field that may stand on either level.
    pub(crate) has_child_without_movable_field: bool,
    /// The unknown element around the first child, if there is one.
    first_wrapper: Option<UnknownWrapper>,
    skipped: UnknownNames,
    empty_elements: Vec<EmptyElements>,
    given: FieldSet,
    /// The fields that were given, or have already been reported as missing.
    accounted_for: FieldSet,
    counters: Vec<Counter>,
}

/// An element with an unknown name that stands between a level and a child.
#[derive(PartialEq, Eq)]
pub(crate) struct UnknownWrapper {
    pub(crate) offset: u64,
    pub(crate) name: String,
}

/// Up to two different values for each part of a key.
///
/// Two are enough: whichever value follows, it contradicts at least one of them.
#[derive(Default)]
pub(crate) struct StatedKeys {
    first: SeriesKey,
    second: SeriesKey,
}

/// The series elements of one name that hold nothing. They are either empty lists or faults.
struct EmptyElements {
    element: Element,
    first_tag: Span,
    count: u64,
}

/// A counter as it is written.
struct Counter {
    field: Field,
    text: String,
    span: Span,
}

/// A set of fields, with one bit for each.
#[derive(Default)]
struct FieldSet(u32);

impl OpenLevel {
    /// Returns the level for a child element, which inherits the key so far.
    pub(crate) fn child(&self, element: Element, start_tag: &Span) -> Self {
        Self {
            element: Some(element),
            start_tag: start_tag.clone(),
            key: self.key.clone(),
            ..Self::default()
        }
    }

    /// Returns what messages call this level.
    fn name(&self) -> &'static str {
        self.element.map_or("the document", Element::name)
    }

    pub(crate) fn is_document(&self) -> bool {
        self.element.is_none()
    }

    /// Whether the level has neither fields nor children so far.
    pub(crate) fn is_blank(&self) -> bool {
        self.given.is_empty() && self.child_count == 0
    }

    pub(crate) fn has(&self, field: Field) -> bool {
        self.given.contains(field)
    }

    pub(crate) fn first_counter(&self) -> Option<Field> {
        self.counters.first().map(|counter| counter.field)
    }

    /// Counts a child. `wrapper` is the innermost unknown element between it and this level.
    pub(crate) fn add_child(
        &mut self,
        element: Element,
        start_tag: &Span,
        wrapper: Option<UnknownWrapper>,
        findings: &mut Findings,
    ) {
        if self.child_count == 0 {
            self.first_wrapper = wrapper;
        } else if wrapper != self.first_wrapper {
            // An unknown element around a whole list only wraps it. Around a part of the list, it
            // may mean "cancelled" or "estimated".
            let odd_one = wrapper.as_ref().or(self.first_wrapper.as_ref());
            let name = odd_one.map_or("", |wrapper| &wrapper.name);
            findings.add(Rule::UnexpectedStructure, start_tag, || {
                let found = format!("{} around some {element} elements", quote(name));
                wording("an unknown element hides volumes", found, "one list")
            });
        }
        self.child_count += 1;
    }

    /// Notes a series element that holds nothing. It is judged once the counter is known.
    pub(crate) fn add_empty_element(&mut self, element: Element, start_tag: &Span) {
        for known in &mut self.empty_elements {
            if known.element == element {
                known.count += 1;
                return;
            }
        }

        self.empty_elements.push(EmptyElements {
            element,
            first_tag: start_tag.clone(),
            count: 1,
        });
    }

    /// Reports an element that has no meaning here, and remembers its name for later findings.
    pub(crate) fn skip(&mut self, name: &str, span: &Span, findings: &mut Findings) {
        self.skipped.add(name);
        report_skipped(name, span, findings);
    }

    /// Returns the names of the skipped elements as they stand in a message, if there are any.
    pub(crate) fn skipped_names(&self) -> Option<String> {
        self.skipped.list()
    }

    /// Notes that a field is there. Returns false, with a finding, if it is repeated or empty.
    pub(crate) fn add_field(&mut self, value: &FieldValue<'_>, findings: &mut Findings) -> bool {
        let field = value.field;
        if self.given.contains(field) {
            let expected = format!("one in {}", self.name());
            let rule = Rule::UnexpectedStructure;
            value.report(rule, "is given twice", expected, findings);
            return false;
        }
        self.given.insert(field);
        self.accounted_for.insert(field);

        if value.text.is_empty() {
            findings.add(Rule::MissingField, value.span, || {
                wording(format!("{field} is empty"), "nothing", "a value")
            });
            return false;
        }

        if field.is_counter() {
            self.counters.push(Counter {
                field,
                text: shorten(value.text, 60).into_owned(),
                span: value.span.clone(),
            });
        }
        true
    }

    /// Reports a field as missing, unless it was given or has been reported before.
    pub(crate) fn require(&mut self, field: Field, findings: &mut Findings) {
        if self.accounted_for.contains(field) {
            return;
        }
        self.accounted_for.insert(field);

        findings.add(Rule::MissingField, &self.start_tag, || {
            let found = match self.skipped_names() {
                Some(names) => format!("none, but unknown {names}"),
                None => "none".into(),
            };
            let expected = format!("one in {}", self.name());
            wording(format!("{field} is missing"), found, expected)
        });
    }

    /// Checks the number of `child` elements, once all of them have been read.
    pub(crate) fn check_children(&mut self, child: Element, findings: &mut Findings) {
        self.require(child.counter(), findings);
        self.check_empty_elements(child, findings);
        let subject_count = self.child_subjects.check(findings);
        let declared = self.check_counters(child, subject_count, findings);
        self.check_for_missing_children(child, declared, findings);
    }

    /// Checks that the time series of an access point, which may each name one, share their supply
    /// direction.
    pub(crate) fn check_one_supply_direction(&self, findings: &mut Findings) {
        // Beside a direction on the access point itself, another one is an error already.
        if self.stated.second.supply_direction.is_some() && self.key.supply_direction.is_none() {
            findings.add(Rule::RepeatedParty, &self.start_tag, || {
                let title = "an access point has two supply directions";
                wording(title, "Off-take and Injection", "one")
            });
        }
    }

    /// Counts empty elements as faulty children, unless they are an empty list.
    fn check_empty_elements(&mut self, child: Element, findings: &mut Findings) {
        let says_zero = |counter: &Counter| {
            counter.field == child.counter() && whole_number(&counter.text) == Some(0_u64)
        };
        let is_empty_list = self.child_count == 0 && self.counters.iter().any(says_zero);

        for empty in std::mem::take(&mut self.empty_elements) {
            if empty.element != child {
                report_skipped(empty.element.name(), &empty.first_tag, findings);
            } else if !is_empty_list {
                self.child_count += empty.count;
                findings.add(Rule::MissingField, &empty.first_tag, || {
                    let title = format!("{child} is empty");
                    wording(title, "nothing", "its fields, or a counter of 0")
                });
            }
        }
    }

    /// Compares the counter with the children, and returns the number that it declares.
    ///
    /// A counter may also give `subject_count`, the number of different parties among them.
    fn check_counters(
        &mut self,
        child: Element,
        subject_count: u64,
        findings: &mut Findings,
    ) -> Option<u64> {
        let child_count = self.child_count;
        let is_right = |count| count == child_count || (count == subject_count && count > 0);

        let mut declared = None;
        for Counter { field, text, span } in std::mem::take(&mut self.counters) {
            if field != child.counter() {
                report_skipped(field.name(), &span, findings);
                continue;
            }

            declared = whole_number::<u64>(text.strip_prefix('+').unwrap_or(&text));
            if !declared.is_some_and(is_right) {
                findings.add(Rule::CounterMismatch, &span, || {
                    let title = format!("{field} differs from the number of {child} elements");
                    wording(title, quote(&text), self.child_count)
                });
            }
        }
        declared
    }

    fn check_for_missing_children(
        &self,
        child: Element,
        declared: Option<u64>,
        findings: &mut Findings,
    ) {
        let is_childless = self.child_count == 0;
        let may_lack_children = match declared {
            Some(declared) => declared > self.child_count || (is_childless && self.is_document()),
            None => is_childless,
        };

        if may_lack_children && let Some(names) = self.skipped_names() {
            // This has another rule than `counter-mismatch`, so allowing that leaves it an error.
            findings.add(Rule::UnexpectedStructure, &self.start_tag, || {
                let expected = format!("{child} elements");
                wording("unknown elements may hide volumes", names, expected)
            });
        } else if is_childless && !self.is_document() {
            findings.add(Rule::EmptySeries, &self.start_tag, || {
                let title = format!("{} is empty", self.name());
                wording(title, format!("no {child}"), "at least one")
            });
        }
    }
}

impl StatedKeys {
    pub(crate) fn add(&mut self, key: &SeriesKey) {
        for &column in KeyColumn::ALL {
            if !self.second.has(column) && self.first.contradicts(key, column) {
                self.second.complete_from(&key.only(&[column]));
            }
        }
        self.first.complete_from(key);
    }

    pub(crate) fn add_all(&mut self, other: &Self) {
        self.add(&other.first);
        self.add(&other.second);
    }

    /// Returns a stated key that has another value in `column` than `key` has.
    pub(crate) fn contradicting(&self, key: &SeriesKey, column: KeyColumn) -> Option<&SeriesKey> {
        [&self.first, &self.second]
            .into_iter()
            .find(|stated| stated.contradicts(key, column))
    }
}

impl FieldSet {
    #[inline]
    fn is_empty(&self) -> bool {
        self.0 == 0
    }

    #[inline]
    fn contains(&self, field: Field) -> bool {
        self.0 & (1 << field as u32) != 0
    }

    #[inline]
    fn insert(&mut self, field: Field) {
        self.0 |= 1 << field as u32;
    }
}
