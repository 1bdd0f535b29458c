//! One open level of the nesting, and the rules on its fields being there and its children being counted.

use std::collections::HashSet;

use super::fields::Value;
use super::finding::{Findings, Span, wording};
use crate::market::identifier::whole_number;
use crate::market::{KeyColumn, SeriesKey};
use crate::notice::rule::Rule;
use crate::support::text::{quote, shorten};
use crate::toe::read::unknown::{self, Names};
use crate::toe::vocabulary::{Element, Field};

#[derive(Default)]
pub(crate) struct Frame {
    /// `None` for the document itself.
    pub(crate) element: Option<Element>,
    pub(crate) span: Span,
    /// The key so far, with the parts that its parents gave.
    pub(crate) key: SeriesKey,
    /// The key parts given in or under it: the first value of each, and any second one.
    pub(crate) stated: [SeriesKey; 2],
    /// The number of its first series among those that wait for their key.
    pub(crate) first_waiting: usize,
    /// The first child without the field that may stand on either level.
    pub(crate) child_lacking: Option<Span>,
    /// Series elements with nothing in them, and how many: empty lists, or else faults.
    empty_items: Vec<(Element, Span, u64)>,
    pub(crate) children: u64,
    /// The party or access point of each child, or else where the child starts.
    pub(crate) parties: Vec<Result<u64, u64>>,
    /// The unfamiliar wrapper around its first child: its offset and name.
    pub(crate) wrapper: Option<(u64, String)>,
    pub(crate) skipped: Names,
    /// Bit sets of fields: those given, and those given or already reported as missing.
    given: u32,
    settled: u32,
    counters: Vec<(Field, String, Span)>,
}

impl Frame {
    pub(crate) fn child(&self, element: Element, span: &Span) -> Self {
        let (element, span, key) = (Some(element), span.clone(), self.key.clone());
        Self {
            element,
            span,
            key,
            ..Self::default()
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        self.element.map_or("the document", Element::name)
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.given == 0 && self.children == 0
    }

    pub(crate) fn has(&self, field: Field) -> bool {
        self.given & (1 << field as u32) != 0
    }

    /// Two values are enough to contradict whichever one follows.
    pub(crate) fn note_stated(&mut self, key: &SeriesKey) {
        for &column in KeyColumn::ALL {
            if !self.stated[1].has(column) && self.stated[0].contradicts(key, column) {
                self.stated[1].complete_from(&key.only(&[column]));
            }
        }
        self.stated[0].complete_from(key);
    }

    pub(crate) fn note_empty_item(&mut self, element: Element, span: &Span) {
        match self
            .empty_items
            .iter_mut()
            .find(|(known, ..)| *known == element)
        {
            Some((.., count)) => *count += 1,
            None => self.empty_items.push((element, span.clone(), 1)),
        }
    }

    /// Notes that a field is there. False if it is repeated or empty.
    pub(crate) fn take(&mut self, value: &Value<'_>, findings: &mut Findings) -> bool {
        let bit = 1 << value.field as u32;
        if self.given & bit != 0 {
            value.report(
                Rule::UnexpectedStructure,
                "is given twice",
                format!("one in {}", self.name()),
                findings,
            );
            return false;
        }
        self.given |= bit;
        self.settled |= bit;
        if value.text.is_empty() {
            findings.add(Rule::MissingField, value.span, || {
                wording(format!("{} is empty", value.field), "nothing", "a value")
            });
        } else if value.field.is_counter() {
            self.counters.push((
                value.field,
                shorten(value.text, 60).into_owned(),
                value.span.clone(),
            ));
        }
        !value.text.is_empty()
    }

    /// The counters given so far, in order.
    pub(crate) fn counters(&self) -> impl Iterator<Item = Field> + '_ {
        self.counters.iter().map(|(field, ..)| *field)
    }

    pub(crate) fn require(&mut self, field: Field, findings: &mut Findings) {
        let bit = 1 << field as u32;
        if self.settled & bit == 0 {
            self.settled |= bit;

            findings.add(Rule::MissingField, &self.span, || {
                let found = self
                    .skipped
                    .list()
                    .map_or("none".into(), |names| format!("none, but unknown {names}"));
                wording(
                    format!("{field} is missing"),
                    found,
                    format!("one in {}", self.name()),
                )
            });
        }
    }

    /// Checks the counter of `child` once all children are read.
    pub(crate) fn check_count(&mut self, child: Element, findings: &mut Findings) {
        self.require(child.counter(), findings);
        let mut declared = None;
        let says_zero = |(field, text, _): &(Field, String, Span)| {
            *field == child.counter() && whole_number(text) == Some(0_u64)
        };
        let is_empty_list = self.children == 0 && self.counters.iter().any(says_zero);
        for (element, span, count) in std::mem::take(&mut self.empty_items) {
            if element != child {
                unknown::skip(element.name(), &span, &mut Names::default(), findings);
            } else if !is_empty_list {
                self.children += count;
                findings.add(Rule::MissingField, &span, || {
                    wording(
                        format!("{child} is empty"),
                        "nothing",
                        "its fields, or a counter of 0",
                    )
                });
            }
        }
        for (field, text, span) in std::mem::take(&mut self.counters) {
            if field != child.counter() {
                unknown::skip(field.name(), &span, &mut Names::default(), findings);
                continue;
            }
            declared = whole_number::<u64>(text.strip_prefix('+').unwrap_or(&text));
            let counts_parties = || {
                !self.parties.is_empty()
                    && declared == Some(self.parties.iter().collect::<HashSet<_>>().len() as u64)
            };
            if declared != Some(self.children) && !counts_parties() {
                findings.add(Rule::CounterMismatch, &span, || {
                    wording(
                        format!("{field} differs from the number of {child} elements"),
                        quote(&text),
                        self.children,
                    )
                });
            }
        }
        let short = match declared {
            Some(declared) if declared > self.children => true,
            Some(_) => self.children == 0 && self.element.is_none(),
            None => self.children == 0,
        };
        match self.skipped.list() {
            // This stays an error when counter-mismatch is allowed.
            Some(names) if short => findings.add(Rule::UnexpectedStructure, &self.span, || {
                wording(
                    "unknown elements may hide volumes",
                    names,
                    format!("{child} elements"),
                )
            }),
            _ if self.children == 0 && self.element.is_some() => {
                findings.add(Rule::EmptySeries, &self.span, || {
                    wording(
                        format!("{} is empty", self.name()),
                        format!("no {child}"),
                        "at least one",
                    )
                })
            }
            _ => {}
        }
    }
}
