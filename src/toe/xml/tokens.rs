//! XML tokens from quick-xml, with the well-formedness checks and limits that it leaves to its caller.

use std::collections::HashSet;
use std::io;

use quick_xml::errors::{Error as XmlError, IllFormedError, SyntaxError};
use quick_xml::escape::{resolve_xml_entity, unescape_with};
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::input::{Input, LONGEST_TOKEN, is_space, token_too_long};
use super::source::Defect;
use super::well_formed::{
    check_characters, check_declaration, check_instruction, check_name, check_text,
    split_attributes,
};
use crate::support::text::{printable, quote, shorten};
use crate::toe::read::document::Document;
use crate::toe::rules::finding::Span;

const DEEPEST: usize = 64;
const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";
const MOST_PREFIXES: usize = 64;

/// Why reading cannot go on.
pub(crate) enum Stop {
    Defect(Defect, Span),
    Io(io::Error),
}

impl Stop {
    pub(crate) fn from_io(cause: &io::Error, offset: u64) -> Self {
        match Defect::within(cause) {
            Some(defect) => Self::Defect(defect.clone(), offset..offset + 1),
            None => Self::Io(io::Error::new(cause.kind(), cause.to_string())),
        }
    }
}

pub(crate) struct Tokens {
    xml: quick_xml::Reader<Input>,
    buffer: Vec<u8>,
    depth: usize,
    root_seen: bool,
    /// The prefixes that stand for `xsi`. .NET writes `i:nil`.
    schema_prefixes: Vec<String>,
}

impl Tokens {
    pub(crate) fn new(input: Input) -> Self {
        let mut xml = quick_xml::Reader::from_reader(input);
        xml.config_mut().check_comments = true;
        Self {
            xml,
            buffer: Vec::new(),
            depth: 0,
            root_seen: false,
            schema_prefixes: vec!["xsi".into()],
        }
    }

    pub(crate) fn input(&mut self) -> &mut Input {
        self.xml.get_mut()
    }

    /// Gives `document` one token. False at the end of a well-formed file.
    pub(crate) fn feed(&mut self, document: &mut Document) -> Result<bool, Stop> {
        self.buffer.clear();
        self.xml.get_mut().begin_token();
        let start = self.xml.get_ref().offset();
        let event = self.xml.read_event_into(&mut self.buffer);
        let span = start..self.xml.get_ref().offset();
        let stop = |defect: Defect| Stop::Defect(defect, start..span.end.max(start + 1));
        if span.end - start > LONGEST_TOKEN {
            return Err(Stop::Defect(token_too_long(), start..start + 1));
        }
        let event = event.map_err(|cause| match cause {
            XmlError::Io(cause) => Stop::from_io(&cause, start),
            cause => stop(ill_formed(&cause)),
        })?;
        check_characters(&event).map_err(stop)?;
        let outside = |found: &str| match self.root_seen {
            true => Defect::malformed(
                "there is content after the root element",
                quote(found),
                "the end of the file",
            ),
            false => Defect::malformed("the file is not XML", quote(found), "an element"),
        };
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if self.depth == 0 && self.root_seen {
                    return Err(stop(outside(tag.name().0)));
                }
                if self.depth == DEEPEST {
                    return Err(stop(Defect::limit(
                        "elements nest too deeply",
                        "65 levels",
                        "at most 64",
                    )));
                }
                self.root_seen = true;
                open(tag, &span, &mut self.schema_prefixes, document).map_err(stop)?;
                match event {
                    Event::Start(_) => self.depth += 1,
                    _ => document.close(span.end),
                }
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                document.close(span.end);
            }
            Event::Text(text) if self.depth == 0 && text.chars().all(is_space) => {}
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if self.depth == 0 => {
                let blank = (event.len() - event.trim_start_matches(is_space).len()) as u64;
                return Err(Stop::Defect(outside(event.trim()), start + blank..span.end));
            }
            Event::Text(text) => check_text(text)
                .and_then(|()| document.text(text, &span))
                .map_err(stop)?,
            Event::CData(text) => document.text(text, &span).map_err(stop)?,
            Event::GeneralRef(name) => document
                .text(&resolve(name).map_err(stop)?, &span)
                .map_err(stop)?,
            Event::DocType(_) => {
                return Err(stop(Defect::malformed(
                    "the file has a DOCTYPE",
                    "one",
                    "none",
                )));
            }
            Event::Decl(_) if self.root_seen => {
                return Err(stop(Defect::malformed(
                    "a second document begins",
                    "an XML declaration",
                    "one document",
                )));
            }
            Event::Decl(_) if start > 0 => {
                return Err(stop(Defect::malformed(
                    "the XML declaration is not at the start",
                    "something before it",
                    "nothing",
                )));
            }
            Event::Decl(_) => check_declaration(&event).map_err(stop)?,
            Event::PI(_) => check_instruction(&event).map_err(stop)?,
            Event::Comment(_) => {}
            Event::Eof if self.depth > 0 => return Err(stop(cut_short())),
            Event::Eof if self.root_seen => return Ok(false),
            Event::Eof => {
                return Err(stop(Defect::malformed(
                    "the file is empty",
                    "no element",
                    "a ToE document",
                )));
            }
        }
        Ok(true)
    }
}

fn open(
    tag: &BytesStart<'_>,
    span: &Span,
    schema_prefixes: &mut Vec<String>,
    document: &mut Document,
) -> Result<(), Defect> {
    check_name(tag.name().0)?;
    document.open(tag.local_name().into_inner(), span);
    let attributes = split_attributes(tag.attributes_raw())?;
    for (name, _) in attributes
        .iter()
        .filter(|(_, value)| *value == SCHEMA_INSTANCE)
    {
        if let Some(prefix) = name.strip_prefix("xmlns:")
            && schema_prefixes.len() < MOST_PREFIXES
            && !schema_prefixes.iter().any(|known| known == prefix)
        {
            schema_prefixes.push(prefix.into());
        }
    }
    // A set, because comparing each name with all before it takes minutes on a hostile tag.
    let mut names = HashSet::new();
    for (name, value) in attributes {
        if !names.insert(name) {
            return Err(Defect::malformed(
                "an attribute is repeated",
                quote(name),
                "each one once",
            ));
        }
        let value =
            unescape_with(value, resolve_xml_entity).map_err(|cause| ill_formed(&cause.into()))?;
        check_characters(&value)?;
        let (prefix, local_name) = name.split_once(':').unwrap_or(("", name));
        let is_of_xml = name == "xmlns"
            || matches!(prefix, "xmlns" | "xml")
            || schema_prefixes.iter().any(|known| known == prefix);
        if !is_of_xml {
            document.attribute(local_name, &value, span);
        }
    }
    Ok(())
}

fn resolve(reference: &BytesRef<'_>) -> Result<String, Defect> {
    match reference
        .resolve_char_ref()
        .map_err(|cause| ill_formed(&cause))?
    {
        Some(character) => {
            let text = String::from(character);
            check_characters(&text).map(|()| text)
        }
        None => resolve_xml_entity(reference)
            .map(str::to_owned)
            .ok_or_else(|| {
                Defect::malformed(
                    "an entity is not defined",
                    quote(reference),
                    "amp, lt, gt, quot, apos or a number",
                )
            }),
    }
}

fn cut_short() -> Defect {
    Defect::malformed(
        "the file is cut short",
        "the end of the file",
        "the closing tags of its open elements",
    )
}

fn ill_formed(cause: &XmlError) -> Defect {
    match cause {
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
