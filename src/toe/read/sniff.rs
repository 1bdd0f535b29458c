//! Telling ToE files from the other files in a folder.

use std::io::{self, Read};
use std::sync::Arc;

use super::options::ReadOptions;
use crate::support::error::{IoContext, Result};
use crate::toe::name::is_toe_name;
use crate::toe::vocabulary::{Element, Field, Term};
use crate::toe::xml::input::Input;
use crate::toe::xml::source::{Defect, Source};

const SNIFFED: u64 = 64 << 10;

/// Whether a file is meant as a ToE file, by its name or by a tag near its start. It may well be invalid.
pub(crate) fn is_toe_file(source: &Source, options: &ReadOptions) -> Result<bool> {
    if source.name.as_deref().is_none_or(is_toe_name) {
        return Ok(true);
    }
    let mut start = Vec::new();
    let read = source.open(&Arc::default()).and_then(|bytes| {
        Input::new(bytes, 4096)?
            .take(SNIFFED)
            .read_to_end(&mut start)
    });
    if let Some(cause) = read.err() {
        // A damaged or nested archive may hold ToE files, so it must be reported. A workbook is no archive.
        let name = source
            .name
            .as_deref()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let may_hold_some = [".zip", ".gz", ".xml"]
            .iter()
            .any(|extension| name.ends_with(extension));
        return if Defect::within(&cause).is_some() {
            Ok(may_hold_some)
        } else {
            io::Result::Err(cause).or_cannot("read", &source.label)
        };
    }
    let text = String::from_utf8_lossy(&start);
    let tags = text
        .split('<')
        .skip(1)
        .filter_map(|tag| tag.split([' ', '\t', '\r', '\n', '>', '/']).next());
    let telling = |tag: &str| match options
        .vocabulary
        .term(tag.rsplit(':').next().unwrap_or(tag))
    {
        Term::Root(_) => true,
        Term::Element(element) => element != Element::Observation,
        Term::Field(field) => field.is_counter() || field == Field::Created,
        Term::Wrapper | Term::Unknown => false,
    };
    Ok(text.trim_start().starts_with('<') && { tags }.any(telling))
}
