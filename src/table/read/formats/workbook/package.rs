//! Direct access to the zip file that a workbook is, and to the XML in it.

use std::io::{self, BufReader, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::table::read::formats::file::TableFile;

/// Any workbook may unpack to this many bytes.
const ALWAYS_ALLOWED_SIZE: u64 = 64 << 20;

/// Beyond that, a workbook may unpack to this many times its own size.
const LARGEST_EXPANSION: u64 = 500;

/// Returns the names of the files in a zipped workbook. Fails if they unpack to too many bytes.
pub(super) fn checked_member_names(file: &TableFile) -> io::Result<Vec<String>> {
    let mut zip = ZipArchive::new(BufReader::new(file.bytes()))?;
    let mut bytes_left = ALWAYS_ALLOWED_SIZE.max(file.size.saturating_mul(LARGEST_EXPANSION));

    let mut names = Vec::new();
    for index in 0..zip.len() {
        let member = zip.by_index(index)?;
        names.push(String::from_utf8_lossy(member.name_raw()).into_owned());

        let size = io::copy(&mut member.take(bytes_left + 1), &mut io::sink())?;
        if size > bytes_left {
            return Err(io::Error::other("it expands over 500 times"));
        }
        bytes_left -= size;
    }
    Ok(names)
}

/// The start tag of an XML element, with the text that directly follows it.
pub(super) struct Element<'a> {
    tag: &'a BytesStart<'a>,
    pub(super) text: &'a str,
}

impl Element<'_> {
    /// Returns the element's name without its prefix.
    pub(super) fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// Returns the value of an attribute. It is empty if the attribute is missing or malformed.
    pub(super) fn attribute(&self, name: &str) -> String {
        let mut attributes = self.tag.attributes();
        let found = attributes
            .with_checks(false)
            .flatten()
            .find(|attribute| attribute.key.local_name().into_inner() == name);
        let Some(attribute) = found else {
            return String::new();
        };

        quick_xml::escape::unescape(&attribute.value)
            .unwrap_or_default()
            .into_owned()
    }

    /// Whether a boolean attribute is true.
    pub(super) fn is_set(&self, name: &str) -> bool {
        matches!(self.attribute(name).as_str(), "1" | "true")
    }
}

/// Calls `visit` with each element of one XML file in the workbook.
pub(super) fn for_each_element(
    file: &TableFile,
    member: &str,
    mut visit: impl FnMut(&Element<'_>),
) -> io::Result<()> {
    let mut zip = ZipArchive::new(BufReader::new(file.bytes()))?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(zip.by_name(member)?));
    let mut buffer = Vec::new();
    // A start tag waits for the next event, which may be its text.
    let mut waiting: Option<BytesStart<'static>> = None;

    loop {
        buffer.clear();
        let event = xml.read_event_into(&mut buffer).map_err(io::Error::other)?;

        if let Some(tag) = waiting.take() {
            let text: &str = match &event {
                Event::Text(text) => text,
                _ => "",
            };
            visit(&Element { tag: &tag, text });
        }

        match event {
            Event::Start(tag) => waiting = Some(tag.into_owned()),
            Event::Empty(tag) => visit(&Element {
                tag: &tag,
                text: "",
            }),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
