//! Other parties' XML, such as prices and invoices, as a tree. The limits are those of a ToE file.

use std::io::Read;

use quick_xml::events::Event;

use super::input::LONGEST_TOKEN;
use crate::support::text::{printable, shorten};

const LARGEST_FILE: u64 = 64 << 20;
const MOST_ELEMENTS: usize = 2_000_000;
/// An invoice's PDF, which is large and of no use here.
const SKIPPED: &str = "EmbeddedDocumentBinaryObject";

#[derive(Default)]
pub(crate) struct Node {
    /// Without its prefix.
    pub(crate) name: String,
    text: String,
    attributes: Vec<(String, String)>,
    pub(crate) children: Vec<Node>,
    pub(crate) line: u64,
}

impl Node {
    /// The root of a document in UTF-8.
    pub(crate) fn parse(bytes: impl Read) -> std::result::Result<Self, String> {
        let mut content = Vec::new();
        if bytes
            .take(LARGEST_FILE + 1)
            .read_to_end(&mut content)
            .map_err(|cause| cause.to_string())? as u64
            > LARGEST_FILE
        {
            return Err("it is larger than 64 MiB".into());
        }
        let text = String::from_utf8_lossy(&content);
        let mut xml = quick_xml::Reader::from_str(&text);
        xml.config_mut().expand_empty_elements = true;
        let (mut open, mut line, mut counted, mut elements) = (vec![Self::default()], 1, 0, 0);
        loop {
            let position = (xml.buffer_position() as usize).min(text.len());
            line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..position]).count() as u64;
            counted = position;
            let fail = |problem: &dyn std::fmt::Display| {
                format!(
                    "line {line}: {}",
                    printable(&shorten(&problem.to_string(), 200))
                )
            };
            let event = xml.read_event().map_err(|cause| fail(&cause))?;
            let (depth, Some(parent)) = (open.len(), open.last_mut()) else {
                return Err(fail(&"tags do not match"));
            };
            match event {
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_)
                    if parent.name == SKIPPED => {}
                _ if (event.len() + parent.text.len()) as u64 > LONGEST_TOKEN => {
                    return Err(fail(&"a value is longer than 1 MiB"));
                }
                Event::Start(_) if depth > 64 => {
                    return Err(fail(&"elements nest more than 64 deep"));
                }
                Event::Start(_) if elements == MOST_ELEMENTS => {
                    return Err(fail(&"there are too many elements"));
                }
                Event::Start(tag) => {
                    let attributes = tag
                        .attributes()
                        .with_checks(false)
                        .take(64)
                        .flatten()
                        .map(|it| (it.key.0.to_owned(), it.value.into_owned()))
                        .collect();
                    open.push(Self {
                        name: tag.local_name().into_inner().into(),
                        attributes,
                        line,
                        ..Self::default()
                    });
                    elements += 1;
                }
                Event::End(_) => {
                    let closed = open.pop();

                    if let Some(parent) = open.last_mut() {
                        parent.children.extend(closed);
                    }
                }
                Event::Text(text) if parent.text.is_empty() && text.trim().is_empty() => {}
                Event::Text(_) | Event::CData(_) => parent.text.push_str(&event),
                Event::GeneralRef(name) => parent.text.push_str(
                    &quick_xml::escape::unescape(&format!("&{};", &*name))
                        .map_err(|cause| fail(&cause))?,
                ),
                Event::DocType(_) => return Err(fail(&"it has a DOCTYPE")),
                Event::Eof if depth > 1 => return Err("it is cut short".into()),
                Event::Eof if parent.children.len() == 1 && parent.text.is_empty() => {
                    return Ok(parent.children.remove(0));
                }
                Event::Eof => return Err("it is not one XML document".into()),
                _ => {}
            }
        }
    }

    pub(crate) fn text(&self) -> &str {
        self.text.trim()
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, value)| value.trim())
    }

    /// The elements at a path such as `Period/Point`.
    pub(crate) fn all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |nodes, name| {
            nodes
                .into_iter()
                .flat_map(|node| &node.children)
                .filter(|child| child.name == name)
                .collect()
        })
    }

    /// The text of the first element at a path; empty if there is none.
    pub(crate) fn value(&self, path: &str) -> &str {
        self.all(path).first().map_or("", |node| node.text())
    }
}
