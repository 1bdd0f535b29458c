//! Reads other parties' XML, such as prices and invoices, as a tree.
//!
//! The limits on nesting and on the length of a value are those of a ToE file.

use std::io::Read;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::input::LONGEST_TOKEN;
use crate::support::text::{printable, shorten};

const LARGEST_FILE: u64 = 64 << 20;
const DEEPEST_NESTING: usize = 64;
const MOST_ELEMENTS: usize = 2_000_000;
const MOST_ATTRIBUTES: usize = 64;

/// This element holds the PDF of an invoice, which is large and of no use here.
const ATTACHMENT: &str = "EmbeddedDocumentBinaryObject";

/// An XML element with all that is in it.
#[derive(Default)]
pub(crate) struct Node {
    /// The element's name, without its namespace prefix.
    pub(crate) name: String,
    pub(crate) children: Vec<Node>,
    /// The line on which the element starts, counted from 1.
    pub(crate) line: u64,
    text: String,
    attributes: Vec<Attribute>,
}

struct Attribute {
    name: String,
    value: String,
}

impl Node {
    /// Reads a document in UTF-8 and returns its root, or a description of what is wrong with it.
    pub(crate) fn parse(bytes: impl Read) -> Result<Self, String> {
        let content = read_whole(bytes)?;
        let text = String::from_utf8_lossy(&content);
        let mut xml = quick_xml::Reader::from_str(&text);
        xml.config_mut().expand_empty_elements = true;

        let mut builder = TreeBuilder::new();
        let mut line = 1;
        let mut counted_up_to = 0;
        loop {
            let position = (xml.buffer_position() as usize).min(text.len());
            let passed = &text.as_bytes()[counted_up_to..position];
            line += memchr::memchr_iter(b'\n', passed).count() as u64;
            counted_up_to = position;

            let event = xml
                .read_event()
                .map_err(|cause| on_line(line, &cause.to_string()))?;
            builder
                .add(&event, line)
                .map_err(|problem| on_line(line, &problem))?;
            if matches!(event, Event::Eof) {
                return builder.finish();
            }
        }
    }

    fn from_start_tag(tag: &BytesStart<'_>, line: u64) -> Self {
        let mut attributes = Vec::new();
        let mut written = tag.attributes();
        for attribute in written.with_checks(false).take(MOST_ATTRIBUTES).flatten() {
            attributes.push(Attribute {
                name: attribute.key.0.to_owned(),
                value: attribute.value.into_owned(),
            });
        }

        Self {
            name: tag.local_name().into_inner().into(),
            attributes,
            line,
            ..Self::default()
        }
    }

    /// Returns the element's own text, trimmed.
    pub(crate) fn text(&self) -> &str {
        self.text.trim()
    }

    /// Returns the value of an attribute, trimmed.
    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        let attribute = self.attributes.iter().find(|known| known.name == name)?;
        Some(attribute.value.trim())
    }

    /// Returns all elements at a path such as `Period/Point`.
    pub(crate) fn all(&self, path: &str) -> Vec<&Self> {
        let mut nodes = vec![self];
        for name in path.split('/') {
            nodes = nodes
                .into_iter()
                .flat_map(|node| &node.children)
                .filter(|child| child.name == name)
                .collect();
        }
        nodes
    }

    /// Returns the text of the first element at a path. It is empty if there is no such element.
    pub(crate) fn value(&self, path: &str) -> &str {
        self.all(path).first().map_or("", |node| node.text())
    }
}

fn read_whole(bytes: impl Read) -> Result<Vec<u8>, String> {
    let mut content = Vec::new();
    bytes
        .take(LARGEST_FILE + 1)
        .read_to_end(&mut content)
        .map_err(|cause| cause.to_string())?;

    if content.len() as u64 > LARGEST_FILE {
        return Err("it is larger than the limit of 64 MiB".into());
    }
    Ok(content)
}

fn on_line(line: u64, problem: &str) -> String {
    format!("line {line}: {}", printable(&shorten(problem, 200)))
}

/// Builds a tree from the events of a document.
struct TreeBuilder {
    /// The open elements, outermost first. The first stands for the document, and holds the root.
    open: Vec<Node>,
    element_count: usize,
}

impl TreeBuilder {
    fn new() -> Self {
        Self {
            open: vec![Node::default()],
            element_count: 0,
        }
    }

    #[inline]
    fn add(&mut self, event: &Event<'_>, line: u64) -> Result<(), String> {
        let Some(parent) = self.open.last_mut() else {
            return Err("tags do not match".into());
        };

        let is_text = matches!(
            event,
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_)
        );
        if is_text && parent.name == ATTACHMENT {
            return Ok(());
        }
        if (event.len() + parent.text.len()) as u64 > LONGEST_TOKEN {
            return Err("a value is longer than 1 MiB".into());
        }

        match event {
            Event::Start(tag) => self.open_element(tag, line)?,
            Event::End(_) => self.close_element(),
            Event::Text(text) if parent.text.is_empty() && text.trim().is_empty() => {}
            Event::Text(_) | Event::CData(_) => parent.text.push_str(event),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &**name);
                let text = unescape(&reference).map_err(|cause| cause.to_string())?;
                parent.text.push_str(&text);
            }
            Event::DocType(_) => return Err("it has a DOCTYPE".into()),
            _ => {}
        }
        Ok(())
    }

    fn open_element(&mut self, tag: &BytesStart<'_>, line: u64) -> Result<(), String> {
        if self.open.len() > DEEPEST_NESTING {
            return Err("elements nest more than 64 deep".into());
        }
        if self.element_count == MOST_ELEMENTS {
            return Err("there are more elements than the limit of 2 million".into());
        }

        self.open.push(Node::from_start_tag(tag, line));
        self.element_count += 1;
        Ok(())
    }

    fn close_element(&mut self) {
        let closed = self.open.pop();
        if let Some(parent) = self.open.last_mut() {
            parent.children.extend(closed);
        }
    }

    /// Returns the root, once the text has ended.
    fn finish(mut self) -> Result<Node, String> {
        let [document] = self.open.as_mut_slice() else {
            return Err("it is cut short".into());
        };
        if document.children.len() != 1 || !document.text.is_empty() {
            return Err("it is not one XML document".into());
        }
        Ok(document.children.remove(0))
    }
}
