//! Tells ToE files from the other files in a folder.

use std::io::{self, Read};
use std::sync::Arc;

use crate::support::error::{IoContext, Result};
use crate::toe::name::{has_toe_extension, is_toe_name};
use crate::toe::options::ReadOptions;
use crate::toe::vocabulary::{Element, Field, Term, Vocabulary, without_prefix};
use crate::toe::xml::defect::Defect;
use crate::toe::xml::input::Input;
use crate::toe::xml::source::Source;

/// A tag of a ToE file is looked for in this many bytes.
const SNIFFED_BYTES: u64 = 64 << 10;

/// Whether a file is meant as a ToE file, going by its name or by a tag near its start.
///
/// Such a file may well be invalid. A stream has no name, and always counts as a ToE file.
pub(crate) fn is_toe_file(source: &Source, options: &ReadOptions) -> Result<bool> {
    let Some(name) = &source.name else {
        return Ok(true);
    };
    if is_toe_name(name) {
        return Ok(true);
    }

    match read_first_bytes(source) {
        Ok(bytes) => {
            let text = String::from_utf8_lossy(&bytes);
            Ok(has_toe_tag(&text, &options.vocabulary))
        }
        // A damaged or nested archive may hold ToE files, so it must be reported.
        Err(cause) if Defect::within(&cause).is_some() => Ok(has_toe_extension(name)),
        Err(cause) => Err(cause).or_cannot("read", &source.label),
    }
}

fn read_first_bytes(source: &Source) -> io::Result<Vec<u8>> {
    let input = Input::new(source.open(&Arc::default())?, 4096)?;
    let mut bytes = Vec::new();
    input.take(SNIFFED_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn has_toe_tag(text: &str, vocabulary: &Vocabulary) -> bool {
    if !text.trim_start().starts_with('<') {
        return false;
    }

    text.split('<')
        .skip(1)
        .filter_map(|tag| tag.split([' ', '\t', '\r', '\n', '>', '/']).next())
        .any(|name| is_typical_of_toe(vocabulary.term(without_prefix(name))))
}

/// Whether a term is unlikely to occur in other XML, as `Observation` and `Quantity` do.
fn is_typical_of_toe(term: Term) -> bool {
    match term {
        Term::Root(_) => true,
        Term::Element(element) => element != Element::Observation,
        Term::Field(field) => field.is_counter() || field == Field::Created,
        Term::Wrapper | Term::Unknown => false,
    }
}
