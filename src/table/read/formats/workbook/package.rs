//! Direct access to the zip file that a workbook is, and to the XML in it, within the limits.

use std::io::{self, BufReader, Read, Take};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;
use zip::read::ZipFile;

use super::errors::unreadable;
use super::limits::{Allowance, LARGEST_CELL, Limit};
use crate::support::error::Result;
use crate::support::text::file_name;
use crate::table::read::formats::file::{Bytes, TableFile};

/// calamine reads the parts whose names start like this into memory when it opens a workbook.
const SHARED_PARTS: [&str; 3] = ["sharedstrings.", "styles.", "workbook."];

/// The elements that hold one cell: in a sheet of XLSX, among its shared texts, and in ODS.
const CELL_ELEMENTS: [&str; 4] = ["c", "si", "table-cell", "covered-table-cell"];

type Unpacked<'a, 'file> = Take<ZipFile<'a, BufReader<Bytes<'file>>>>;

/// A zipped workbook.
pub(super) struct Package<'file> {
    file: &'file TableFile,
    zip: ZipArchive<BufReader<Bytes<'file>>>,
}

impl<'file> Package<'file> {
    pub(super) fn open(file: &'file TableFile) -> Result<Self> {
        let zip = ZipArchive::new(BufReader::new(file.bytes()));
        Ok(Self {
            file,
            zip: zip.map_err(|cause| unreadable(file, cause))?,
        })
    }

    /// Returns the path of each part within the zip file.
    pub(super) fn part_names(&self) -> Vec<String> {
        let names = self.zip.file_names().flatten();
        names.map(String::from).collect()
    }

    /// Holds the parts that calamine reads without a scan of ours to the limits.
    pub(super) fn check_unscanned_parts(&mut self) -> Result<()> {
        let shared = Allowance::for_shared_part(self.file);
        let sheet = Allowance::for_sheet(self.file);

        for name in self.part_names() {
            let path = name.to_lowercase();
            let is_shared = path.ends_with(".rels")
                || SHARED_PARTS
                    .iter()
                    .any(|start| file_name(&path).starts_with(start));
            let is_binary = path.ends_with(".bin");

            if is_shared && is_binary {
                self.check_size(&name, shared)?;
            } else if is_shared {
                self.for_each_element(&name, shared, |_| {})?;
            } else if is_binary && path.contains("worksheets") {
                self.check_size(&name, sheet)?;
            }
        }
        Ok(())
    }

    fn check_size(&mut self, name: &str, allowance: Allowance) -> Result<()> {
        let file = self.file;
        let mut part = self.unpack(name, allowance)?;
        let size = io::copy(&mut part, &mut io::sink()).map_err(|cause| unreadable(file, cause))?;
        if size > allowance.bytes {
            return Err(allowance.limit.refusal(&file.label));
        }
        Ok(())
    }

    /// Returns the bytes of a part, up to one more than is allowed.
    fn unpack(&mut self, name: &str, allowance: Allowance) -> Result<Unpacked<'_, 'file>> {
        let file = self.file;
        let part = self
            .zip
            .by_name(name)
            .map_err(|cause| unreadable(file, cause))?;

        // The stated size may be untrue, but where it is not, it saves unpacking.
        if part.size() > allowance.bytes {
            return Err(allowance.limit.refusal(&file.label));
        }
        Ok(part.take(allowance.bytes + 1))
    }

    pub(super) fn xml(&mut self, name: &str, allowance: Allowance) -> Result<PartXml<'_, 'file>> {
        let file = self.file;
        let part = BufReader::new(self.unpack(name, allowance)?);

        let mut reader = quick_xml::Reader::from_reader(part.take(LARGEST_CELL));
        reader.config_mut().expand_empty_elements = true;
        Ok(PartXml {
            file,
            reader,
            size_limit: allowance.limit,
            open_cells: 0,
        })
    }

    /// Calls `visit` with each element of one XML part.
    pub(super) fn for_each_element(
        &mut self,
        name: &str,
        allowance: Allowance,
        mut visit: impl FnMut(&Element<'_>),
    ) -> Result<()> {
        let mut xml = self.xml(name, allowance)?;
        let mut buffer = Vec::new();
        // A start tag waits for the next event, which may be its text.
        let mut waiting: Option<BytesStart<'static>> = None;

        loop {
            let event = xml.next(&mut buffer)?;

            if let Some(tag) = waiting.take() {
                let text: &str = match &event {
                    Event::Text(text) => text,
                    _ => "",
                };
                visit(&Element { tag: &tag, text });
            }

            match event {
                Event::Start(tag) => waiting = Some(tag.into_owned()),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

/// The events of one XML part. An empty element gives both a start and an end.
pub(super) struct PartXml<'a, 'file> {
    file: &'file TableFile,
    /// The outer `Take` ends where a cell gets too large, and the inner one where the part does.
    reader: quick_xml::Reader<Take<BufReader<Unpacked<'a, 'file>>>>,
    size_limit: Limit,
    open_cells: usize,
}

impl PartXml<'_, '_> {
    pub(super) fn next<'b>(&mut self, buffer: &'b mut Vec<u8>) -> Result<Event<'b>> {
        // Outside a cell, each tag and each text may be as large as a cell.
        if self.open_cells == 0 {
            self.reader.get_mut().set_limit(LARGEST_CELL);
        }

        buffer.clear();
        let event = self.reader.read_event_into(buffer);

        let cell_bytes = self.reader.get_ref();
        let part_bytes = cell_bytes.get_ref().get_ref();
        if cell_bytes.limit() == 0 {
            return Err(Limit::Cell.refusal(&self.file.label));
        }
        if part_bytes.limit() == 0 {
            return Err(self.size_limit.refusal(&self.file.label));
        }

        let event = event.map_err(|cause| unreadable(self.file, cause))?;
        match &event {
            Event::Start(tag) if is_cell(tag.local_name().into_inner()) => self.open_cells += 1,
            Event::End(tag) if is_cell(tag.local_name().into_inner()) => {
                self.open_cells = self.open_cells.saturating_sub(1);
            }
            _ => {}
        }
        Ok(event)
    }
}

fn is_cell(element_name: &str) -> bool {
    CELL_ELEMENTS.contains(&element_name)
}

/// The start tag of an XML element, with the text that directly follows it.
pub(super) struct Element<'a> {
    tag: &'a BytesStart<'a>,
    pub(super) text: &'a str,
}

impl<'a> Element<'a> {
    pub(super) fn without_text(tag: &'a BytesStart<'a>) -> Self {
        Self { tag, text: "" }
    }

    /// Returns the element's name without its prefix.
    pub(super) fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// Returns the value of an attribute. It is empty if the attribute is missing or malformed.
    pub(super) fn attribute(&self, name: &str) -> String {
        self.attributes_named(name).next().unwrap_or_default()
    }

    /// Returns the value of each attribute that has this name after its prefix.
    pub(super) fn attributes_named(&self, name: &str) -> impl Iterator<Item = String> {
        let mut attributes = self.tag.attributes();
        attributes.with_checks(false);

        attributes
            .flatten()
            .filter(move |attribute| attribute.key.local_name().into_inner() == name)
            .map(|attribute| {
                let value = quick_xml::escape::unescape(&attribute.value);
                value.unwrap_or_default().into_owned()
            })
    }

    /// Whether a boolean attribute is true.
    pub(super) fn is_set(&self, name: &str) -> bool {
        matches!(self.attribute(name).as_str(), "1" | "true")
    }
}
