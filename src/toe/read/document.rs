//! Finds the series elements and fields among XML tokens, through whatever wraps them.
//!
//! The same content can be written in many ways. A field may be an element or an attribute, and a
//! list may have a wrapper of any name. This file hides those differences from `content.rs`.

use super::container::Container;
use super::content::Content;
use crate::notice::rule::Rule;
use crate::support::text::{fold, quote};
use crate::toe::options::ReadOptions;
use crate::toe::rules::attributes::{UnknownAttributes, gives_unit};
use crate::toe::rules::fields::FieldValue;
use crate::toe::rules::findings::wording;
use crate::toe::rules::level::UnknownWrapper;
use crate::toe::rules::skipped::UnknownNames;
use crate::toe::vocabulary::{Element, Field, Term, Vocabulary};
use crate::toe::xml::defect::Defect;
use crate::toe::xml::input::{LONGEST_TOKEN, Span, is_space};
use crate::toe::xml::tokens::TokenHandler;

/// The XML structure of a file that is being read, and its content so far.
pub(super) struct Document {
    pub(super) content: Content,
    vocabulary: Vocabulary,
    /// The open XML elements, outermost first.
    open: Vec<OpenTag>,
    unknown_attributes: UnknownAttributes,
    /// The text of the open field, joined from its pieces.
    field_text: String,
    /// The `value` attribute of the open field, which stands in for its text.
    value_attribute: String,
}

/// What an open XML element is taken for.
enum OpenTag {
    /// It has the name of a series element, and holds nothing so far. It may yet turn out to be a
    /// list that is named like its items.
    Undecided {
        element: Element,
        name: String,
        start_tag: Span,
    },
    /// It is a series element, for which [`Content`] has opened a level.
    Level,
    Field {
        field: Field,
        start_tag: Span,
    },
    Container(Container),
    /// It is part of something that has been reported already.
    Ignored,
}

impl TokenHandler for Document {
    fn open_element(&mut self, name: &str, start_tag: &Span) {
        let term = self.vocabulary.term(name);
        self.decide_item_or_list(term);

        let tag = match self.open.last() {
            None => self.open_root(name, term, start_tag),
            Some(OpenTag::Ignored) => OpenTag::Ignored,
            Some(&OpenTag::Field { field, .. }) => {
                self.report_element_in_field(field, name, start_tag);
                OpenTag::Ignored
            }
            Some(_) => self.open_child(name, term, start_tag),
        };
        self.open.push(tag);
    }

    fn attribute(&mut self, name: &str, value: &str, start_tag: &Span) {
        let text = value.trim();
        let term = self.vocabulary.term(name);

        let field = self.field_of_attribute(term);
        if field.is_some_and(|field| self.shows_an_item(field)) {
            self.decide_item_or_list(term);
        }

        let is_on_field = match self.open.last() {
            Some(OpenTag::Ignored) => return,
            Some(OpenTag::Field { .. }) => true,
            _ => false,
        };

        if is_on_field && matches!(fold(name).as_str(), "v" | "value") {
            self.set_value_attribute(text, start_tag);
        } else if field == Some(Field::Unit) && !self.takes_unit_attribute() {
            self.check_unit(text, start_tag);
        } else if let Some(field) = field
            && !is_on_field
            && self.accept_field(field, name, start_tag)
        {
            let span = start_tag;
            self.content.add_field(&FieldValue { field, text, span });
        } else if gives_unit(name, text) {
            self.check_unit(text, start_tag);
        } else {
            self.add_unknown_attribute(name, text, start_tag);
        }
    }

    fn text(&mut self, text: &str, span: &Span) -> Result<(), Defect> {
        if let Some(OpenTag::Field { .. }) = self.open.last() {
            if (self.field_text.len() + text.len()) as u64 > LONGEST_TOKEN {
                return Err(Defect::token_too_long());
            }
            self.field_text.push_str(text);
        } else if !text.chars().all(is_space) {
            self.add_stray_text(text, span);
        }
        Ok(())
    }

    fn close_element(&mut self, end: u64) {
        let depth = self.open.len();
        match self.open.pop() {
            Some(OpenTag::Undecided {
                element, start_tag, ..
            }) => self.content.add_empty_element(element, &start_tag),
            Some(OpenTag::Level) => self.close_level(end),
            Some(OpenTag::Field { field, start_tag }) => self.close_field(field, &start_tag, end),
            Some(OpenTag::Container(container)) => {
                let parent = self.open.last_mut().and_then(OpenTag::as_container);
                self.content.close_container(container, parent);
            }
            Some(OpenTag::Ignored) | None => {}
        }

        // An attribute anywhere inside an observation applies until that observation ends.
        if self.content.element() != Some(Element::Observation) {
            self.unknown_attributes.close_element(depth);
        }
    }
}

impl Document {
    pub(super) fn new(file_name: Option<&str>, options: &ReadOptions) -> Self {
        Self {
            content: Content::new(file_name, options),
            vocabulary: options.vocabulary.clone(),
            open: Vec::new(),
            unknown_attributes: UnknownAttributes::default(),
            field_text: String::new(),
            value_attribute: String::new(),
        }
    }

    /// Decides what an undecided element is, from the `first` thing that it holds.
    ///
    /// It is a list if that is an element of the same name, or the counter of such elements.
    fn decide_item_or_list(&mut self, first: Term) {
        let undecided = self
            .open
            .pop_if(|tag| matches!(tag, OpenTag::Undecided { .. }));
        let Some(OpenTag::Undecided {
            element,
            name,
            start_tag,
        }) = undecided
        else {
            return;
        };

        let is_list = first == Term::Element(element) || first == Term::Field(element.counter());
        let tag = if is_list {
            OpenTag::Container(Container::wrapper(&name, &start_tag))
        } else {
            self.open_level(element, &name, &start_tag)
        };
        self.open.push(tag);
    }

    fn open_root(&mut self, name: &str, term: Term, start_tag: &Span) -> OpenTag {
        self.content.enter_root(name, term, start_tag);
        OpenTag::Container(Container::wrapper(name, start_tag))
    }

    #[inline]
    fn open_child(&mut self, name: &str, term: Term, start_tag: &Span) -> OpenTag {
        match term {
            Term::Root(_) => self.open_root(name, term, start_tag),
            Term::Element(element) => {
                self.content.begin_start_tag();
                OpenTag::Undecided {
                    element,
                    name: name.into(),
                    start_tag: start_tag.clone(),
                }
            }
            Term::Field(field) => self.open_field(field, name, start_tag),
            Term::Wrapper => OpenTag::Container(Container::wrapper(name, start_tag)),
            Term::Unknown => OpenTag::Container(Container::unknown(name, start_tag)),
        }
    }

    fn open_level(&mut self, element: Element, name: &str, start_tag: &Span) -> OpenTag {
        if !self.content.narrow_to_child(element) {
            self.report_misplaced(name, start_tag);
            return OpenTag::Ignored;
        }

        self.mark_containers_as_holding_content();
        let wrapper = self.unknown_container().map(|container| UnknownWrapper {
            offset: container.start_tag.start,
            name: container.name.clone(),
        });
        self.content.enter(element, start_tag, wrapper);

        if element == Element::TimeSeries {
            self.unknown_attributes.begin_series();
        }
        OpenTag::Level
    }

    #[inline]
    fn close_level(&mut self, end: u64) {
        if self.content.element() == Some(Element::Observation) {
            let start_tag = self.content.start_tag();
            self.unknown_attributes
                .check_observation(&start_tag, &mut self.content.findings);
        }
        self.content.leave(end);
    }

    fn open_field(&mut self, field: Field, name: &str, start_tag: &Span) -> OpenTag {
        self.field_text.clear();
        self.value_attribute.clear();

        if self.accept_field(field, name, start_tag) {
            let start_tag = start_tag.clone();
            OpenTag::Field { field, start_tag }
        } else if field.is_of_observation() {
            OpenTag::Ignored
        } else {
            OpenTag::Container(Container::unknown(name, start_tag))
        }
    }

    /// Decides whether to read a field here. A misplaced position or quantity is reported.
    fn accept_field(&mut self, field: Field, name: &str, span: &Span) -> bool {
        if self.content.allows_field(field) {
            self.mark_containers_as_holding_content();
            return true;
        }
        if field.is_of_observation() {
            self.report_misplaced(name, span);
            return false;
        }

        // A field that this level does not have is still read, to see that it contradicts nothing.
        // Inside an unknown element, however, it may mean something else.
        self.unknown_container().is_none()
    }

    #[inline]
    fn close_field(&mut self, field: Field, start_tag: &Span, end: u64) {
        if !self.value_attribute.is_empty() {
            let text = self.field_text.trim().to_owned();
            self.check_against_value_attribute(&text, start_tag);
        }

        let text = match self.field_text.trim() {
            "" => &self.value_attribute,
            text => text,
        };
        let span = &(start_tag.start..end);
        self.content.add_field(&FieldValue { field, text, span });
    }

    /// Handles text that is neither white space nor in a field.
    fn add_stray_text(&mut self, text: &str, span: &Span) {
        self.decide_item_or_list(Term::Unknown);

        match self.open.last_mut() {
            Some(OpenTag::Container(container)) if !container.holds_content => {
                container.has_text = true;
            }
            Some(OpenTag::Level | OpenTag::Container(_)) => {
                let findings = &mut self.content.findings;
                findings.add(Rule::UnexpectedStructure, span, || {
                    let title = "text stands outside any field";
                    wording(title, quote(text.trim()), "elements only")
                });
            }
            _ => {}
        }
    }

    /// Returns the field that an attribute of the innermost open element names, if it names one.
    fn field_of_attribute(&self, term: Term) -> Option<Field> {
        let Term::Field(field) = term else {
            return None;
        };

        // Outside an observation, `position` is a common way to number the items of a list.
        let is_list_position = field == Field::Position
            && self.undecided_element() != Some(Element::Observation)
            && !self.content.allows_field(Field::Position);
        (!is_list_position).then_some(field)
    }

    /// Whether an attribute for `field` settles what an undecided element is.
    fn shows_an_item(&self, field: Field) -> bool {
        // A unit may just as well stand on a list. Only a time series has one of its own.
        field != Field::Unit || self.undecided_element() == Some(Element::TimeSeries)
    }

    fn undecided_element(&self) -> Option<Element> {
        match self.open.last() {
            Some(OpenTag::Undecided { element, .. }) => Some(*element),
            _ => None,
        }
    }

    /// Whether a `UnitType` attribute here is the field of the time series itself.
    fn takes_unit_attribute(&self) -> bool {
        let is_on_level_or_container = matches!(
            self.open.last(),
            Some(OpenTag::Level | OpenTag::Container(_))
        );
        is_on_level_or_container && self.content.allows_field(Field::Unit)
    }

    fn check_unit(&mut self, text: &str, span: &Span) {
        let field = Field::Unit;
        let value = FieldValue { field, text, span };
        value.check_fixed_value(&mut self.content.findings);
    }

    fn add_unknown_attribute(&mut self, name: &str, value: &str, span: &Span) {
        let is_in_time_series = matches!(
            self.content.element(),
            Some(Element::TimeSeries | Element::Observation)
        );

        let findings = &mut self.content.findings;
        self.unknown_attributes.report(name, value, span, findings);
        if is_in_time_series {
            let depth = self.open.len();
            self.unknown_attributes
                .track(depth, name, value, span, findings);
        }
    }

    fn set_value_attribute(&mut self, text: &str, span: &Span) {
        let earlier = std::mem::replace(&mut self.value_attribute, text.into());
        self.check_against_value_attribute(&earlier, span);
    }

    /// Checks that another value of the open field does not differ from its `value` attribute.
    fn check_against_value_attribute(&mut self, other: &str, span: &Span) {
        let attribute = &self.value_attribute;
        if other.is_empty() || attribute.is_empty() || other == attribute {
            return;
        }

        let findings = &mut self.content.findings;
        findings.add(Rule::UnexpectedStructure, span, || {
            let found = format!("{} and {}", quote(other), quote(attribute));
            wording("a value is given twice", found, "one")
        });
    }

    /// Returns the containers between here and the innermost series element, innermost first.
    fn containers(&mut self) -> impl Iterator<Item = &mut Container> {
        self.open.iter_mut().rev().map_while(OpenTag::as_container)
    }

    /// Returns the innermost of those containers that has an unknown name.
    #[inline]
    fn unknown_container(&mut self) -> Option<&mut Container> {
        self.containers().find(|container| !container.is_known)
    }

    #[inline]
    fn mark_containers_as_holding_content(&mut self) {
        for container in self.containers() {
            container.holds_content = true;
        }
    }

    fn report_element_in_field(&mut self, field: Field, name: &str, span: &Span) {
        let findings = &mut self.content.findings;
        findings.add(Rule::UnexpectedStructure, span, || {
            let title = format!("{field} holds an element");
            wording(title, quote(name), "a plain value")
        });
    }

    /// Reports a series element, a position or a quantity where the layout has no place for it.
    fn report_misplaced(&mut self, name: &str, span: &Span) {
        // One finding is enough for all that an unknown element hides.
        if let Some(container) = self.unknown_container() {
            if container.is_reported {
                return;
            }
            container.is_reported = true;
        }

        let unknown_names = self.names_of_unknown_containers();
        let expected = self.content.expected_children();
        let findings = &mut self.content.findings;
        findings.add(Rule::UnexpectedStructure, span, || {
            let Some(names) = unknown_names.list() else {
                let title = "an element stands where this file type has none";
                return wording(title, quote(name), expected);
            };
            let found = format!("{} in {names}", quote(name));
            wording("an unknown element hides volumes", found, expected)
        });
    }

    /// Returns the names of all open containers that are unknown, innermost first.
    fn names_of_unknown_containers(&self) -> UnknownNames {
        let mut names = UnknownNames::default();
        for tag in self.open.iter().rev() {
            if let OpenTag::Container(container) = tag
                && !container.is_known
            {
                names.add(&container.name);
            }
        }
        names
    }
}

impl OpenTag {
    #[inline]
    fn as_container(&mut self) -> Option<&mut Container> {
        match self {
            Self::Container(container) => Some(container),
            _ => None,
        }
    }
}
