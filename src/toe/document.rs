//! From XML tokens to series elements and fields, through whatever wraps them.

use super::content::Content;
use super::fields::Value;
use super::finding::{Span, wording};
use super::input::{LONGEST_TOKEN, is_space, token_too_long};
use super::name::FileName;
use super::options::ReadOptions;
use super::rule::Rule;
use super::source::Defect;
use super::unknown::{Group, Names};
use super::vocabulary::{Element, Field, Term, UNIT, Vocabulary};
use crate::support::text::{fold, quote};

/// An open XML element.
enum Node {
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
    /// The pieces of the open field's value, joined.
    text: String,
    /// The open field's `value` attribute, which stands in for its text.
    value_attribute: String,
}

impl Document {
    pub(crate) fn new(name: Option<FileName>, options: &ReadOptions) -> Self {
        let (content, vocabulary) = (Content::new(name, options), options.vocabulary.clone());
        Self { content, vocabulary, open: Vec::new(), text: String::new(), value_attribute: String::new() }
    }

    pub(crate) fn open(&mut self, name: &str, span: &Span) {
        let term = self.vocabulary.term(name);
        let node = match (self.open.last(), term) {
            (Some(Node::Ignored), _) => Node::Ignored,
            (Some(Node::Field(field, _)), _) => {
                self.content.findings.add(Rule::UnexpectedStructure, span, || {
                    wording(format!("{field} holds an element"), quote(name), "a plain value")
                });
                Node::Ignored
            }
            (None, _) | (_, Term::Root(_)) => {
                self.content.enter_root(name, term, span);
                Node::Group(Group::new(name, span, true))
            }
            (_, Term::Element(element)) => self.open_element(element, name, span),
            (_, Term::Field(field)) => self.open_field(field, name, span),
            _ => Node::Group(Group::new(name, span, term == Term::Wrapper)),
        };
        self.open.push(node);
    }

    /// The wrappers between here and the innermost series element, innermost first.
    fn wrappers(&mut self) -> impl Iterator<Item = &mut Group> {
        self.open
            .iter_mut()
            .rev()
            .map_while(|node| if let Node::Group(group) = node { Some(group) } else { None })
    }

    fn open_element(&mut self, element: Element, name: &str, span: &Span) -> Node {
        if !self.content.narrow_to(element) {
            self.misplaced(name, span);
            return Node::Ignored;
        }
        self.wrappers().for_each(|group| group.holds_ours = true);
        let wrapper =
            self.wrappers().find(|group| !group.familiar).map(|group| (group.span.start, group.name.clone()));
        self.content.enter(element, span, wrapper);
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
            if let Node::Group(Group { familiar: false, name, .. }) = node {
                names.note(name);
            }
        }
        let expected = self.content.expected_here();
        self.content.findings.add(Rule::UnexpectedStructure, span, || match names.list() {
            Some(names) => {
                wording("an unknown element hides volumes", format!("{} in {names}", quote(name)), expected)
            }
            None => wording("an element stands where this file type has none", quote(name), expected),
        });
    }

    pub(crate) fn attribute(&mut self, name: &str, text: &str, span: &Span) {
        let text = text.trim();
        match (self.open.last(), self.vocabulary.term(name)) {
            (Some(&Node::Field(field, _)), _) => match fold(name).as_str() {
                "v" | "value" => text.clone_into(&mut self.value_attribute),
                "unit" | "unittype" | "uom" if field == Field::Quantity => {
                    let text = if text.eq_ignore_ascii_case("kW") { UNIT } else { text };
                    Value { field: Field::Unit, text, span }.check_constant(&mut self.content.findings);
                }
                _ => {}
            },
            (Some(Node::Ignored), _) => {}
            // Only a quantity is volume: `position` on its own is a common attribute of lists.
            (_, Term::Field(Field::Position)) if !self.content.has(Field::Position) => {}
            (_, Term::Field(field)) => self.field_attribute(name, &Value { field, text, span }),
            _ => {}
        }
    }

    fn field_attribute(&mut self, name: &str, value: &Value<'_>) {
        if self.takes(value.field, name, value.span) {
            self.content.value(value);
        }
    }

    pub(crate) fn text(&mut self, text: &str, span: &Span) -> Result<(), Defect> {
        match self.open.last_mut() {
            Some(Node::Field(..)) if (self.text.len() + text.len()) as u64 > LONGEST_TOKEN => {
                return Err(token_too_long());
            }
            Some(Node::Field(..)) => self.text.push_str(text),
            _ if text.chars().all(is_space) => {}
            Some(Node::Group(group)) if !group.holds_ours => group.has_text = true,
            Some(Node::Level | Node::Group(_)) => {
                self.content.findings.add(Rule::UnexpectedStructure, span, || {
                    wording("text stands outside any field", quote(text.trim()), "elements only")
                })
            }
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn close(&mut self, end: u64) {
        match self.open.pop() {
            Some(Node::Level) => self.content.leave(),
            Some(Node::Field(field, span)) => {
                let text =
                    Some(self.text.trim()).filter(|text| !text.is_empty()).unwrap_or(&self.value_attribute);
                self.content.value(&Value { field, text, span: &(span.start..end) });
            }
            Some(Node::Group(group)) => {
                let parent =
                    if let Some(Node::Group(parent)) = self.open.last_mut() { Some(parent) } else { None };
                self.content.close_group(group, parent);
            }
            Some(Node::Ignored) | None => {}
        }
    }
}
