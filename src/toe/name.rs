//! Reads and writes the name of a ToE file.
//!
//! The convention is `<FileType>-<Version>-<ReceiverID>-<YYYYMM>-<FileID>.xml`.

use std::fmt;

use crate::market::View;
use crate::market::identifier::whole_number;

/// The version of the format that flextoe reads and writes.
pub(crate) const VERSION: &str = "02";

/// File managers add one of these to the name of a copy, in English, Dutch or French.
const COPY_SUFFIXES: [&str; 4] = [" - copy", " - kopie", " - copie", " copy"];

/// The parts of a name that follows the convention.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct FileName {
    pub(crate) view: View,
    pub(crate) version: String,
    pub(crate) file_id: String,
}

impl FileName {
    /// Reads a name, which may also be that of a gzipped file or of a copy.
    pub(crate) fn parse(name: &str) -> Option<Self> {
        // The FileID comes last, and may itself have hyphens.
        let mut parts = stem(name)?.splitn(5, '-');
        let file_type = parts.next()?;
        let version = parts.next()?;
        let receiver = parts.next()?;
        let month = parts.next()?;
        let file_id = without_copy_marks(parts.next()?);

        let has_version = whole_number::<u16>(version).is_some();
        if file_type.len() != "TOE01".len() || !has_version || file_id.is_empty() {
            return None;
        }

        let view = View::new(
            file_type.parse().ok()?,
            receiver.parse().ok()?,
            month.parse().ok()?,
        );
        Some(Self {
            view,
            version: version.to_owned(),
            file_id: file_id.to_owned(),
        })
    }
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let month = self.view.month.first_day().format("%Y%m");
        write!(
            f,
            "{}-{}-{}-{month}-{}.xml",
            self.view.file_type, self.version, self.view.receiver, self.file_id
        )
    }
}

/// Returns the view in the name of a ToE file, or of a zip file that is named like one.
pub(crate) fn named_view(name: &str) -> Option<View> {
    let parsed = match strip_extension(name, ".zip") {
        Some(unzipped) => {
            let stem = strip_extension(unzipped, ".xml").unwrap_or(unzipped);
            FileName::parse(&format!("{stem}.xml"))?
        }
        None => FileName::parse(name)?,
    };
    Some(parsed.view)
}

/// Whether a file claims by its name to be a ToE file, even if the rest of the name is wrong.
pub(crate) fn is_toe_name(name: &str) -> bool {
    let starts_with_type = match name.as_bytes() {
        [t, o, e, b'0', _, ..] => [*t, *o, *e].eq_ignore_ascii_case(b"TOE"),
        _ => false,
    };
    let has_extension = name.contains('.');
    starts_with_type && (!has_extension || stem(name).is_some())
}

/// Whether a name is that of an archive or an XML file. A workbook is zipped too, but is neither.
pub(crate) fn has_toe_extension(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.ends_with(".zip") || name.ends_with(".gz") || name.ends_with(".xml")
}

/// Returns a name without its `extension`, if it ends in that in any letter case.
pub(crate) fn strip_extension<'a>(name: &'a str, extension: &str) -> Option<&'a str> {
    let stem_length = name.len().checked_sub(extension.len())?;
    let (stem, end) = name.split_at_checked(stem_length)?;
    end.eq_ignore_ascii_case(extension).then_some(stem)
}

/// Returns a name without `.xml`, `.xml.gz` or `.gz`, or `None` if it has none of these.
fn stem(name: &str) -> Option<&str> {
    let Some(unpacked) = strip_extension(name, ".gz") else {
        return strip_extension(name, ".xml");
    };

    // A browser numbers a copy before its last extension, as in `name.xml (1).gz`.
    let unpacked = without_copy_marks(unpacked);
    Some(strip_extension(unpacked, ".xml").unwrap_or(unpacked))
}

/// Removes the marks that browsers and file managers put on copies. They are not part of a FileID.
fn without_copy_marks(mut name: &str) -> &str {
    while let Some(rest) = strip_copy_number(name).or_else(|| strip_copy_suffix(name)) {
        name = rest;
    }
    name
}

/// Removes a mark such as ` (2)` from the end of a name.
fn strip_copy_number(name: &str) -> Option<&str> {
    let (rest, number) = name.strip_suffix(')')?.rsplit_once('(')?;
    whole_number::<u32>(number)?;
    Some(rest.trim_end())
}

fn strip_copy_suffix(name: &str) -> Option<&str> {
    COPY_SUFFIXES
        .iter()
        .find_map(|suffix| strip_extension(name, suffix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_and_packed_files_keep_their_file_id() {
        let stem = "TOE02-02-0999000129-202510-7F3A-9C1";
        let endings = [
            ".xml",
            ".XML",
            ".xml.gz",
            " (1).xml",
            "(2).xml",
            " - Kopie (2).xml",
            ".xml (1).gz",
        ];
        for ending in endings {
            let name = FileName::parse(&format!("{stem}{ending}")).unwrap();
            assert_eq!(name.to_string(), format!("{stem}.xml"), "{ending}");
        }
    }

    #[test]
    fn a_name_off_the_convention_still_claims_to_be_a_toe_file() {
        let names = [
            "TOE05-02-0999000129-202510-A.xml",
            "TOE02-02-0999000129-202513-A.xml",
            "TOE02-02-0999000129.xml",
        ];
        for name in names {
            assert_eq!(FileName::parse(name), None, "{name}");
            assert!(is_toe_name(name), "{name}");
        }
    }

    #[test]
    fn names_of_other_files_are_not_toe_names() {
        let names = [
            "TOE02-02-0999000129-202510-A.csv",
            "~$TOE02.xml",
            "toelichting.xml",
            "é",
        ];
        for name in names {
            assert_eq!(FileName::parse(name), None, "{name}");
            assert!(!is_toe_name(name), "{name}");
        }
    }
}
