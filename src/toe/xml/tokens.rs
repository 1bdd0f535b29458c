//! Splits text into XML tokens with quick-xml, and adds the checks and limits that it leaves out.

use std::collections::HashSet;
use std::io;

use quick_xml::errors::{Error as XmlError, IllFormedError, SyntaxError};
use quick_xml::escape::{resolve_xml_entity, unescape_with};
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::defect::Defect;
use super::input::{Input, LONGEST_TOKEN, Span, is_space};
use super::well_formed::{
    RawAttribute, check_characters, check_declaration, check_instruction, check_name, check_text,
    split_attributes,
};
use crate::support::text::{printable, quote, shorten};

const DEEPEST_NESTING: usize = 64;
const SCHEMA_INSTANCE_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";
const MOST_SCHEMA_PREFIXES: usize = 64;

/// Receives the tokens of a document in order. Names come without their namespace prefix.
pub(crate) trait TokenHandler {
    /// Receives a start tag, or the start of an empty element.
    fn open_element(&mut self, name: &str, start_tag: &Span);

    /// Receives an attribute of the element that was just opened.
    fn attribute(&mut self, name: &str, value: &str, start_tag: &Span);

    /// Receives a piece of text. A reference or a CDATA section is a piece of its own.
    fn text(&mut self, text: &str, span: &Span) -> Result<(), Defect>;

    /// Receives the end of the innermost open element, and the offset just after it.
    fn close_element(&mut self, end: u64);
}

/// What was found by asking for the next token.
pub(crate) enum Next {
    Token,
    /// The file has ended, and was well-formed.
    EndOfFile,
}

/// Why reading cannot go on.
pub(crate) enum ReadFailure {
    /// The file is at fault, in this place.
    Defect(Defect, Span),
    /// The system is at fault.
    Io(io::Error),
}

impl ReadFailure {
    /// Returns the failure for an I/O error that was met at `offset`.
    pub(crate) fn from_io(cause: &io::Error, offset: u64) -> Self {
        match Defect::within(cause) {
            Some(defect) => Self::Defect(defect.clone(), offset..offset + 1),
            None => Self::Io(io::Error::new(cause.kind(), cause.to_string())),
        }
    }

    /// Returns the failure for a defect in a token. It marks at least one byte.
    fn in_token(defect: Defect, token: &Span) -> Self {
        let end = token.end.max(token.start + 1);
        Self::Defect(defect, token.start..end)
    }
}

/// Reads the tokens of one file.
pub(crate) struct Tokenizer {
    xml: quick_xml::Reader<Input>,
    /// Holds the bytes of the current token.
    buffer: Vec<u8>,
    state: DocumentState,
}

impl Tokenizer {
    pub(crate) fn new(input: Input) -> Self {
        let mut xml = quick_xml::Reader::from_reader(input);
        xml.config_mut().check_comments = true;

        Self {
            xml,
            buffer: Vec::new(),
            state: DocumentState {
                depth: 0,
                has_seen_root: false,
                schema_prefixes: vec!["xsi".into()],
            },
        }
    }

    /// Returns the text, so that the fast path can read whole elements between two tokens.
    pub(crate) fn input(&mut self) -> &mut Input {
        self.xml.get_mut()
    }

    /// Reads one token, checks it, and gives it to `handler`.
    pub(crate) fn read_token(
        &mut self,
        handler: &mut impl TokenHandler,
    ) -> Result<Next, ReadFailure> {
        self.buffer.clear();
        self.xml.get_mut().begin_token();
        let start = self.xml.get_ref().offset();
        let event = self.xml.read_event_into(&mut self.buffer);
        let span = start..self.xml.get_ref().offset();

        if span.end - start > LONGEST_TOKEN {
            let defect = Defect::token_too_long();
            return Err(ReadFailure::Defect(defect, start..start + 1));
        }

        let in_token = |defect| ReadFailure::in_token(defect, &span);
        let event = match event {
            Ok(event) => event,
            Err(XmlError::Io(cause)) => return Err(ReadFailure::from_io(&cause, start)),
            Err(cause) => return Err(in_token(ill_formed(&cause))),
        };
        check_characters(&event).map_err(in_token)?;

        let is_text = matches!(
            event,
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_)
        );
        if is_text && self.state.depth == 0 {
            self.state.check_text_outside_root(&event, &span)?;
            return Ok(Next::Token);
        }
        self.state.handle(&event, &span, handler).map_err(in_token)
    }
}

/// What the tokens so far mean for those that follow.
struct DocumentState {
    /// The number of open elements.
    depth: usize,
    has_seen_root: bool,
    /// The prefixes that stand for `xsi`. For example, .NET writes `i:nil`.
    schema_prefixes: Vec<String>,
}

impl DocumentState {
    #[inline]
    fn handle(
        &mut self,
        event: &Event<'_>,
        span: &Span,
        handler: &mut impl TokenHandler,
    ) -> Result<Next, Defect> {
        match event {
            Event::Start(tag) => {
                self.open_element(tag, span, handler)?;
                self.depth += 1;
            }
            Event::Empty(tag) => {
                self.open_element(tag, span, handler)?;
                handler.close_element(span.end);
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                handler.close_element(span.end);
            }
            Event::Text(text) => {
                check_text(text)?;
                handler.text(text, span)?;
            }
            Event::CData(text) => handler.text(text, span)?,
            Event::GeneralRef(reference) => handler.text(&resolve(reference)?, span)?,
            Event::DocType(_) => {
                return Err(Defect::malformed("the file has a DOCTYPE", "one", "none"));
            }
            Event::Decl(_) => {
                self.check_place_of_declaration(span)?;
                check_declaration(event)?;
            }
            Event::PI(_) => check_instruction(event)?,
            Event::Comment(_) => {}
            Event::Eof => {
                self.check_end_of_file()?;
                return Ok(Next::EndOfFile);
            }
        }
        Ok(Next::Token)
    }

    #[inline]
    fn open_element(
        &mut self,
        tag: &BytesStart<'_>,
        span: &Span,
        handler: &mut impl TokenHandler,
    ) -> Result<(), Defect> {
        if self.depth == 0 && self.has_seen_root {
            return Err(self.content_outside_root(tag.name().0));
        }
        if self.depth == DEEPEST_NESTING {
            return Err(Defect::limit(
                "elements nest too deeply",
                "65 levels",
                "at most 64",
            ));
        }
        self.has_seen_root = true;

        check_name(tag.name().0)?;
        handler.open_element(tag.local_name().into_inner(), span);

        // A prefix may be declared after its first use in the same tag.
        let attributes = split_attributes(tag.attributes_raw())?;
        self.note_schema_prefixes(&attributes);
        self.pass_on_attributes(&attributes, span, handler)
    }

    #[inline]
    fn note_schema_prefixes(&mut self, attributes: &[RawAttribute<'_>]) {
        for attribute in attributes {
            if attribute.value == SCHEMA_INSTANCE_NAMESPACE
                && let Some(prefix) = attribute.name.strip_prefix("xmlns:")
                && self.schema_prefixes.len() < MOST_SCHEMA_PREFIXES
                && !self.is_schema_prefix(prefix)
            {
                self.schema_prefixes.push(prefix.into());
            }
        }
    }

    #[inline]
    fn is_schema_prefix(&self, prefix: &str) -> bool {
        self.schema_prefixes.iter().any(|known| known == prefix)
    }

    /// Checks the attributes of a tag, and gives `handler` those that are not about XML itself.
    #[inline]
    fn pass_on_attributes(
        &self,
        attributes: &[RawAttribute<'_>],
        span: &Span,
        handler: &mut impl TokenHandler,
    ) -> Result<(), Defect> {
        // Comparing each name with all before it would take minutes on a hostile tag.
        let mut names = HashSet::new();

        for &RawAttribute { name, value } in attributes {
            if !names.insert(name) {
                return Err(Defect::malformed(
                    "an attribute is repeated",
                    quote(name),
                    "each one once",
                ));
            }

            let value = unescape_with(value, resolve_xml_entity)
                .map_err(|cause| ill_formed(&cause.into()))?;
            check_characters(&value)?;

            let (prefix, local_name) = name.split_once(':').unwrap_or(("", name));
            let is_about_xml = name == "xmlns"
                || matches!(prefix, "xmlns" | "xml")
                || self.is_schema_prefix(prefix);
            if !is_about_xml {
                handler.attribute(local_name, &value, span);
            }
        }
        Ok(())
    }

    /// Checks that text before or after the root element is only white space.
    fn check_text_outside_root(&self, event: &Event<'_>, span: &Span) -> Result<(), ReadFailure> {
        if matches!(event, Event::Text(_)) && event.chars().all(is_space) {
            return Ok(());
        }

        let leading_space = event.len() - event.trim_start_matches(is_space).len();
        let start = span.start + leading_space as u64;
        let defect = self.content_outside_root(event.trim());
        Err(ReadFailure::Defect(defect, start..span.end))
    }

    fn content_outside_root(&self, found: &str) -> Defect {
        if !self.has_seen_root {
            return Defect::malformed("the file is not XML", quote(found), "an element");
        }
        Defect::malformed(
            "there is content after the root element",
            quote(found),
            "the end of the file",
        )
    }

    fn check_place_of_declaration(&self, span: &Span) -> Result<(), Defect> {
        if self.has_seen_root {
            return Err(Defect::malformed(
                "a second document begins",
                "an XML declaration",
                "one document",
            ));
        }
        if span.start > 0 {
            return Err(Defect::malformed(
                "the XML declaration is not at the start",
                "something before it",
                "nothing",
            ));
        }
        Ok(())
    }

    fn check_end_of_file(&self) -> Result<(), Defect> {
        if self.depth > 0 {
            return Err(cut_short());
        }
        if !self.has_seen_root {
            return Err(Defect::malformed(
                "the file is empty",
                "no element",
                "a ToE document",
            ));
        }
        Ok(())
    }
}

/// Returns the text that a reference such as `&amp;` or `&#55;` stands for.
fn resolve(reference: &BytesRef<'_>) -> Result<String, Defect> {
    let character = reference
        .resolve_char_ref()
        .map_err(|cause| ill_formed(&cause))?;
    if let Some(character) = character {
        let text = String::from(character);
        check_characters(&text)?;
        return Ok(text);
    }

    match resolve_xml_entity(reference) {
        Some(text) => Ok(text.to_owned()),
        None => Err(Defect::malformed(
            "an entity is not defined",
            quote(reference),
            "amp, lt, gt, quot, apos or a number",
        )),
    }
}

fn cut_short() -> Defect {
    Defect::malformed(
        "the file is cut short",
        "the end of the file",
        "the closing tags of its open elements",
    )
}

/// Puts an error from quick-xml into the words of a finding.
fn ill_formed(cause: &XmlError) -> Defect {
    match cause {
        // Every other syntax error is about markup that is never closed.
        XmlError::Syntax(syntax) if *syntax != SyntaxError::InvalidBangMarkup => cut_short(),
        XmlError::Encoding(_) => Defect::malformed(
            "the text is not in its encoding",
            "bytes that are no UTF-8",
            "UTF-8, or a declared encoding",
        ),
        XmlError::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => {
            let found = format!("the end of {} inside {}", quote(found), quote(expected));
            Defect::malformed("tags do not match", found, "each element closed in turn")
        }
        _ => Defect::malformed(
            "the XML is ill-formed",
            printable(&shorten(&cause.to_string(), 120)),
            "well-formed XML",
        ),
    }
}
