//! Parses the sheets, rows and cells of an ODS file.
//!
//! ODS stores equal neighbours once, with a count. They stay so here, so that an empty stretch
//! costs nothing however long it is.

use std::collections::HashSet;
use std::ops::Range;

use calamine::Data;
use quick_xml::events::Event;

use super::errors::unreadable;
use super::limits::{Allowance, LARGEST_CELL, Limit, MOST_COLUMNS};
use super::package::{Element, Package, PartXml};
use crate::market::identifier::whole_number;
use crate::support::error::{Error, Result};
use crate::table::read::formats::file::TableFile;
use crate::table::read::formats::record::LONGEST_ROW;

/// The part of an ODS file that holds all its sheets.
pub(super) const CONTENT: &str = "content.xml";

/// The start of a sheet.
pub(super) struct OdsSheet {
    pub(super) name: String,
    pub(super) is_hidden: bool,
}

/// One or more equal rows.
pub(super) struct OdsRows {
    /// These count from 0.
    pub(super) rows: Range<u32>,
    pub(super) is_hidden: bool,
    /// The cells that have a value, or that others are merged into.
    pub(super) cells: Vec<OdsCells>,
}

/// One or more equal cells beside one another.
pub(super) struct OdsCells {
    pub(super) columns: Range<u32>,
    pub(super) value: Data,
    /// The size of the merged cell that starts here. It is 1 by 1 for any other cell.
    pub(super) height: u32,
    pub(super) width: u32,
}

/// A pass over the sheets of an ODS file.
pub(super) struct OdsContent<'a, 'file> {
    file: &'file TableFile,
    xml: PartXml<'a, 'file>,
    /// The names of the styles that hide a sheet. The styles come before the sheets.
    hiding_styles: HashSet<String>,
    is_spreadsheet: bool,
    next_row: u32,
}

impl<'a, 'file> OdsContent<'a, 'file> {
    pub(super) fn new(file: &'file TableFile, package: &'a mut Package<'file>) -> Result<Self> {
        Ok(Self {
            file,
            xml: package.xml(CONTENT, Allowance::for_sheet(file))?,
            hiding_styles: HashSet::new(),
            is_spreadsheet: false,
            next_row: 0,
        })
    }

    /// Moves to the next sheet. All rows of the one before it must have been taken.
    pub(super) fn next_sheet(&mut self) -> Result<Option<OdsSheet>> {
        let mut buffer = Vec::new();
        let mut style_name = String::new();
        loop {
            let tag = match self.xml.next(&mut buffer)? {
                Event::Start(tag) => tag,
                Event::Eof if self.is_spreadsheet => return Ok(None),
                Event::Eof => return Err(unreadable(self.file, "it is no spreadsheet")),
                _ => continue,
            };

            let element = Element::without_text(&tag);
            match element.name() {
                "style" => style_name = element.attribute("name"),
                "table-properties" if element.attribute("display") == "false" => {
                    self.hiding_styles.insert(style_name.clone());
                }
                "spreadsheet" => self.is_spreadsheet = true,
                // A table without a name only holds what a link to another program last gave.
                "table" if self.is_spreadsheet && !element.attribute("name").is_empty() => {
                    self.next_row = 0;
                    return Ok(Some(OdsSheet {
                        name: element.attribute("name"),
                        is_hidden: self
                            .hiding_styles
                            .contains(&element.attribute("style-name")),
                    }));
                }
                _ => {}
            }
        }
    }

    /// Returns the sheet's next rows, and `None` once at its end.
    pub(super) fn next_rows(&mut self) -> Result<Option<OdsRows>> {
        let mut buffer = Vec::new();
        loop {
            match self.xml.next(&mut buffer)? {
                Event::Start(tag) => {
                    let element = Element::without_text(&tag);
                    match element.name() {
                        "table-row" => return self.read_rows(&element).map(Some),
                        // A drawing on the sheet may have a table of its own.
                        "shapes" => self.skip_element()?,
                        _ => {}
                    }
                }
                Event::End(tag) if tag.local_name().into_inner() == "table" => return Ok(None),
                Event::Eof => return Err(self.cut_short()),
                _ => {}
            }
        }
    }

    fn read_rows(&mut self, row: &Element<'_>) -> Result<OdsRows> {
        let first_row = self.next_row;
        self.next_row = first_row.saturating_add(count(row, "number-rows-repeated"));

        let visibility = row.attribute("visibility");
        Ok(OdsRows {
            rows: first_row..self.next_row,
            is_hidden: visibility == "collapse" || visibility == "filter",
            cells: self.read_cells_of_row()?,
        })
    }

    fn read_cells_of_row(&mut self) -> Result<Vec<OdsCells>> {
        let mut buffer = Vec::new();
        let mut cells = Vec::new();
        let mut column: u32 = 0;
        let mut text_bytes = 0;
        loop {
            let tag = match self.xml.next(&mut buffer)? {
                Event::Start(tag) => tag,
                Event::End(_) => return Ok(cells),
                Event::Eof => return Err(self.cut_short()),
                _ => continue,
            };

            let element = Element::without_text(&tag);
            if !matches!(element.name(), "table-cell" | "covered-table-cell") {
                self.skip_element()?;
                continue;
            }

            let shown = self.read_shown_text()?;
            text_bytes += shown.len();
            let end = column.saturating_add(count(&element, "number-columns-repeated"));
            let cell = OdsCells {
                columns: column..end,
                value: self.value_of(&element, shown)?,
                height: count(&element, "number-rows-spanned"),
                width: count(&element, "number-columns-spanned"),
            };
            column = end;

            if cell.value == Data::Empty && cell.height == 1 && cell.width == 1 {
                continue;
            }
            if text_bytes > LONGEST_ROW {
                return Err(Limit::Row.refusal(&self.file.label));
            }
            if cell.columns.start >= MOST_COLUMNS {
                return Err(Limit::Grid.refusal(&self.file.label));
            }
            cells.push(cell);
        }
    }

    /// Returns the value of a cell. Its attributes are exact, and its text is only what it shows.
    fn value_of(&self, cell: &Element<'_>, shown: String) -> Result<Data> {
        // A formula that fails still has a value, such as 0.
        let mut types = cell.attributes_named("value-type");
        if types.any(|value_type| value_type == "error") {
            return Ok(Data::String(shown));
        }

        let value_of = |name| cell.attributes_named(name).next();
        let value = if let Some(number) = value_of("value") {
            let number = number.trim().parse();
            Data::Float(number.map_err(|cause| unreadable(self.file, cause))?)
        } else if let Some(date) = value_of("date-value") {
            Data::DateTimeIso(date)
        } else if let Some(duration) = value_of("time-value") {
            Data::DurationIso(duration)
        } else if let Some(truth) = value_of("boolean-value") {
            Data::Bool(truth.eq_ignore_ascii_case("true"))
        } else if let Some(text) = value_of("string-value") {
            Data::String(text)
        } else if shown.is_empty() {
            Data::Empty
        } else {
            Data::String(shown)
        };
        Ok(value)
    }

    /// Reads to the end of a cell, and returns its paragraphs without its comments and drawings.
    fn read_shown_text(&mut self) -> Result<String> {
        let mut buffer = Vec::new();
        let mut text = String::new();
        let mut is_first_paragraph = true;
        loop {
            match self.xml.next(&mut buffer)? {
                Event::Start(tag) if tag.local_name().into_inner() == "p" => {
                    if !is_first_paragraph {
                        text.push('\n');
                    }
                    is_first_paragraph = false;
                    self.read_paragraph(&mut text)?;
                }
                Event::Start(_) => self.skip_element()?,
                Event::End(_) => return Ok(text),
                Event::Eof => return Err(self.cut_short()),
                _ => {}
            }
        }
    }

    fn read_paragraph(&mut self, text: &mut String) -> Result<()> {
        let mut buffer = Vec::new();
        let mut open_elements = 1;
        while open_elements > 0 {
            match self.xml.next(&mut buffer)? {
                Event::Start(tag) => {
                    open_elements += 1;
                    self.add_white_space(&Element::without_text(&tag), text)?;
                }
                Event::End(_) => open_elements -= 1,
                Event::Text(piece) => text.push_str(&piece),
                Event::CData(piece) => text.push_str(&piece),
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    let character = quick_xml::escape::unescape(&reference);
                    text.push_str(&character.map_err(|cause| unreadable(self.file, cause))?);
                }
                Event::Eof => return Err(self.cut_short()),
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds the white space that an element stands for, if it stands for any.
    fn add_white_space(&self, element: &Element<'_>, text: &mut String) -> Result<()> {
        match element.name() {
            "tab" => text.push('\t'),
            "line-break" => text.push('\n'),
            "s" => {
                let spaces = count(element, "c");
                if text.len() as u64 + u64::from(spaces) > LARGEST_CELL {
                    return Err(Limit::Cell.refusal(&self.file.label));
                }
                text.push_str(&" ".repeat(spaces as usize));
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads to the end of the element that has just started.
    fn skip_element(&mut self) -> Result<()> {
        let mut buffer = Vec::new();
        let mut open_elements = 1;
        while open_elements > 0 {
            match self.xml.next(&mut buffer)? {
                Event::Start(_) => open_elements += 1,
                Event::End(_) => open_elements -= 1,
                Event::Eof => return Err(self.cut_short()),
                _ => {}
            }
        }
        Ok(())
    }

    fn cut_short(&self) -> Error {
        unreadable(self.file, "it is cut short")
    }
}

/// Reads an attribute that counts rows, columns or spaces. The count is at least 1.
fn count(element: &Element<'_>, attribute: &str) -> u32 {
    let count = whole_number::<u64>(&element.attribute(attribute)).unwrap_or(1);
    u32::try_from(count).unwrap_or(u32::MAX).max(1)
}
