//! Recognises the web pages and the XML that programs save under the name of a workbook.

use super::file::TableFile;
use crate::support::error::Error;

/// The tags with which a page, or a piece of one, starts.
const HTML_TAGS: [&str; 12] = [
    "!doctype", "html", "head", "body", "meta", "style", "title", "table", "div", "h1", "p", "link",
];

/// A table in a markup language. Excel opens these, and flextoe does not.
#[derive(Clone, Copy)]
pub(super) enum MarkupTable {
    Html,
    Excel2003,
}

impl MarkupTable {
    pub(super) fn refusal(self, label: &str) -> Error {
        let what = match self {
            Self::Html => "a web page (HTML)",
            Self::Excel2003 => "an XML spreadsheet of Excel 2003",
        };
        Error::input(format!("{label} is {what}, whatever its name says"))
            .help("open it in Excel, choose Save As, and save it as an Excel Workbook (XLSX)")
    }
}

impl TableFile {
    /// Whether the file is XML, other than a table that Excel opens.
    pub(crate) fn is_xml(&self) -> bool {
        self.first_character() == Some('<') && self.markup_table().is_none()
    }

    pub(super) fn markup_table(&self) -> Option<MarkupTable> {
        let (start, ..) = encoding_rs::UTF_8.decode(&self.start);
        let start = start.trim_start().to_lowercase();
        if start.starts_with("mime-version:") {
            return Some(MarkupTable::Html);
        }
        if !start.starts_with('<') {
            return None;
        }

        let tag = first_tag(&start)?;
        let name = tag.split([' ', '\t', '\r', '\n', '>', '/']).next()?;
        if name == "workbook" || name == "ss:workbook" {
            return Some(MarkupTable::Excel2003);
        }

        let is_other_doctype = name == "!doctype" && !tag.contains("html");
        (HTML_TAGS.contains(&name) && !is_other_doctype).then_some(MarkupTable::Html)
    }
}

/// Returns the first tag that is no declaration or comment, without its `<`.
fn first_tag(text: &str) -> Option<&str> {
    let mut tags = text.split('<').skip(1);
    tags.find(|tag| !tag.starts_with('?') && !tag.starts_with("!--"))
}
