//! From XML tokens to series elements and fields, through whatever wraps them.

use super::content::Content;
use super::options::ReadOptions;
use super::unknown::{Group, Names};
use crate::notice::rule::Rule;
use crate::support::text::{fold, quote};
use crate::toe::name::FileName;
use crate::toe::rules::attributes::{UnknownAttributes, gives_unit};
use crate::toe::rules::fields::Value;
use crate::toe::rules::finding::{Span, wording};
use crate::toe::vocabulary::{Element, Field, Term, Vocabulary};
use crate::toe::xml::input::{LONGEST_TOKEN, is_space, token_too_long};
use crate::toe::xml::source::Defect;

/// An open XML element.
enum Node {
    /// A series element with nothing in it so far. It may yet be a list that is named like its items.
    Undecided(Element, String, Span),
    Level,
    Field(Field, Span),
    Group(Group),
    /// Part of something that was reported already.
    Ignored,
}

pub(crate) struct Document {
    pub(crate) content: Content,
    vocabulary: Vocabulary,
    open: Vec<Node>,
    unknown_attributes: UnknownAttributes,
    /// The pieces of the open field's value, joined.
    text: String,
    /// The open field's `value` attribute, which stands in for its text.
    value_attribute: String,
}

impl Document {
    pub(crate) fn new(name: Option<FileName>, options: &ReadOptions) -> Self {
        let (content, vocabulary) = (Content::new(name, options), options.vocabulary.clone());
        Self {
            content,
            vocabulary,
            open: Vec::new(),
            unknown_attributes: UnknownAttributes::default(),
            text: String::new(),
            value_attribute: String::new(),
        }
    }

    /// The first thing in a series element tells an item from a list of them.
    fn decide(&mut self, first: Term) {
        let undecided = self.open.pop_if(|node| matches!(node, Node::Undecided(..)));
        let Some(Node::Undecided(element, name, span)) = undecided else {
            return;
        };
        let node = if first == Term::Element(element) || first == Term::Field(element.counter()) {
            Node::Group(Group::new(&name, &span, true))
        } else {
            self.open_element(element, &name, &span)
        };
        self.open.push(node);
    }

    pub(crate) fn open(&mut self, name: &str, span: &Span) {
        let term = self.vocabulary.term(name);
        self.decide(term);
        let node = match (self.open.last(), term) {
            (Some(Node::Ignored), _) => Node::Ignored,
            (Some(Node::Field(field, _)), _) => {
                self.content
                    .findings
                    .add(Rule::UnexpectedStructure, span, || {
                        wording(
                            format!("{field} holds an element"),
                            quote(name),
                            "a plain value",
                        )
                    });
                Node::Ignored
            }
            (None, _) | (_, Term::Root(_)) => {
                self.content.enter_root(name, term, span);
                Node::Group(Group::new(name, span, true))
            }
            (_, Term::Element(element)) => {
                self.content.begin_element();
                Node::Undecided(element, name.into(), span.clone())
            }
            (_, Term::Field(field)) => self.open_field(field, name, span),
            _ => Node::Group(Group::new(name, span, term == Term::Wrapper)),
        };
        self.open.push(node);
    }

    /// The wrappers between here and the innermost series element, innermost first.
    fn wrappers(&mut self) -> impl Iterator<Item = &mut Group> {
        self.open.iter_mut().rev().map_while(|node| {
            if let Node::Group(group) = node {
                Some(group)
            } else {
                None
            }
        })
    }

    fn open_element(&mut self, element: Element, name: &str, span: &Span) -> Node {
        if !self.content.narrow_to(element) {
            self.misplaced(name, span);
            return Node::Ignored;
        }
        self.wrappers().for_each(|group| group.holds_ours = true);
        let wrapper = self
            .wrappers()
            .find(|group| !group.familiar)
            .map(|group| (group.span.start, group.name.clone()));
        self.content.enter(element, span, wrapper);
        if element == Element::TimeSeries {
            self.unknown_attributes.begin_series();
        }
        Node::Level
    }

    fn open_field(&mut self, field: Field, name: &str, span: &Span) -> Node {
        self.text.clear();
        self.value_attribute.clear();
        match (self.takes(field, name, span), field) {
            (true, _) => Node::Field(field, span.clone()),
            (false, Field::Position | Field::Quantity) => Node::Ignored,
            (false, _) => Node::Group(Group::new(name, span, false)),
        }
    }

    /// Whether to read a field here. One that the level lacks is still read, to see that it contradicts nothing.
    fn takes(&mut self, field: Field, name: &str, span: &Span) -> bool {
        if self.content.has(field) {
            self.wrappers().for_each(|group| group.holds_ours = true);
            return true;
        }
        if matches!(field, Field::Position | Field::Quantity) {
            self.misplaced(name, span);
            return false;
        }
        self.wrappers().all(|group| group.familiar)
    }

    /// Volumes, or a series, where the layout has no place for them.
    fn misplaced(&mut self, name: &str, span: &Span) {
        let unfamiliar = self.wrappers().find(|group| !group.familiar);
        if unfamiliar.is_some_and(|group| std::mem::replace(&mut group.reported, true)) {
            return;
        }
        let mut names = Names::default();
        for node in self.open.iter().rev() {
            if let Node::Group(Group {
                familiar: false,
                name,
                ..
            }) = node
            {
                names.note(name);
            }
        }
        let expected = self.content.expected_here();
        self.content
            .findings
            .add(Rule::UnexpectedStructure, span, || match names.list() {
                Some(names) => wording(
                    "an unknown element hides volumes",
                    format!("{} in {names}", quote(name)),
                    expected,
                ),
                None => wording(
                    "an element stands where this file type has none",
                    quote(name),
                    expected,
                ),
            });
    }

    pub(crate) fn attribute(&mut self, name: &str, text: &str, span: &Span) {
        let (text, term) = (text.trim(), self.vocabulary.term(name));
        // `position` on its own is a common attribute of lists.
        let is_list_position = term == Term::Field(Field::Position)
            && !matches!(
                self.open.last(),
                Some(Node::Undecided(Element::Observation, ..))
            )
            && !self.content.has(Field::Position);
        let tells_an_item = match term {
            // A unit may as well stand on a list.
            Term::Field(Field::Unit) => {
                matches!(
                    self.open.last(),
                    Some(Node::Undecided(Element::TimeSeries, ..))
                )
            }
            Term::Field(_) => !is_list_position,
            _ => false,
        };
        if tells_an_item {
            self.decide(term);
        }
        let in_field = matches!(self.open.last(), Some(Node::Field(..)));
        match term {
            _ if matches!(self.open.last(), Some(Node::Ignored)) => {}
            _ if in_field && matches!(fold(name).as_str(), "v" | "value") => {
                self.value_attribute(text, span)
            }
            Term::Field(Field::Unit) if !self.takes_unit_type() => self.check_unit(text, span),
            Term::Field(field)
                if !in_field && !is_list_position && self.takes(field, name, span) =>
            {
                self.content.value(&Value { field, text, span });
            }
            _ if gives_unit(name, text) => self.check_unit(text, span),
            _ => {
                let findings = &mut self.content.findings;
                self.unknown_attributes.report(name, text, span, findings);
                if matches!(
                    self.content.innermost().0,
                    Some(Element::TimeSeries | Element::Observation)
                ) {
                    self.unknown_attributes.mark(
                        self.open.len(),
                        name,
                        text,
                        span,
                        &mut self.content.findings,
                    );
                }
            }
        }
    }

    /// Whether a `UnitType` attribute here is the series' own field.
    fn takes_unit_type(&self) -> bool {
        matches!(self.open.last(), Some(Node::Level | Node::Group(_)))
            && self.content.has(Field::Unit)
    }

    fn check_unit(&mut self, text: &str, span: &Span) {
        Value {
            field: Field::Unit,
            text,
            span,
        }
        .check_constant(&mut self.content.findings);
    }

    fn value_attribute(&mut self, text: &str, span: &Span) {
        let earlier = std::mem::replace(&mut self.value_attribute, text.into());
        self.check_one_value(&earlier, span);
    }

    /// A field's text and its `value` attribute must not differ.
    fn check_one_value(&mut self, other: &str, span: &Span) {
        if !other.is_empty() && !self.value_attribute.is_empty() && other != self.value_attribute {
            self.content
                .findings
                .add(Rule::UnexpectedStructure, span, || {
                    wording(
                        "a value is given twice",
                        format!("{} and {}", quote(other), quote(&self.value_attribute)),
                        "one",
                    )
                });
        }
    }

    pub(crate) fn text(&mut self, text: &str, span: &Span) -> Result<(), Defect> {
        if matches!(self.open.last(), Some(Node::Undecided(..))) && !text.chars().all(is_space) {
            self.decide(Term::Unknown);
        }
        match self.open.last_mut() {
            Some(Node::Field(..)) if (self.text.len() + text.len()) as u64 > LONGEST_TOKEN => {
                return Err(token_too_long());
            }
            Some(Node::Field(..)) => self.text.push_str(text),
            _ if text.chars().all(is_space) => {}
            Some(Node::Group(group)) if !group.holds_ours => group.has_text = true,
            Some(Node::Level | Node::Group(_)) => {
                self.content
                    .findings
                    .add(Rule::UnexpectedStructure, span, || {
                        wording(
                            "text stands outside any field",
                            quote(text.trim()),
                            "elements only",
                        )
                    })
            }
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn close(&mut self, end: u64) {
        let depth = self.open.len();
        match self.open.pop() {
            Some(Node::Undecided(element, _, span)) => self.content.note_empty_item(element, &span),
            Some(Node::Level) => {
                if let (Some(Element::Observation), span) = self.content.innermost() {
                    self.unknown_attributes
                        .check_observation(&span.clone(), &mut self.content.findings);
                }
                self.content.leave(end);
            }
            Some(Node::Field(field, span)) => {
                if !self.value_attribute.is_empty() {
                    let text = self.text.trim().to_owned();
                    self.check_one_value(&text, &span);
                }
                let text = Some(self.text.trim())
                    .filter(|text| !text.is_empty())
                    .unwrap_or(&self.value_attribute);
                self.content.value(&Value {
                    field,
                    text,
                    span: &(span.start..end),
                });
            }
            Some(Node::Group(group)) => {
                let parent = if let Some(Node::Group(parent)) = self.open.last_mut() {
                    Some(parent)
                } else {
                    None
                };
                self.content.close_group(group, parent);
            }
            Some(Node::Ignored) | None => {}
        }
        // What stands in an observation counts as its own.
        if self.content.innermost().0 != Some(Element::Observation) {
            self.unknown_attributes.close_element(depth);
        }
    }
}
