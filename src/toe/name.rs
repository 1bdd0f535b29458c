//! `<FileType>-<Version>-<ReceiverID>-<YYYYMM>-<FileID>.xml`

use std::fmt;

use crate::market::View;
use crate::market::identifier::whole_number;

pub(crate) const VERSION: &str = "02";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct FileName {
    pub(crate) view: View,
    pub(crate) version: String,
    pub(crate) file_id: String,
}

impl FileName {
    pub(crate) fn parse(name: &str) -> Option<Self> {
        let mut parts = stem(name)?.splitn(5, '-');
        let file_type = parts.next().filter(|part| part.len() == 5)?.parse().ok()?;
        let version = parts
            .next()
            .filter(|part| whole_number::<u16>(part).is_some())?
            .to_owned();
        let receiver = parts.next()?.parse().ok()?;
        let month = parts.next()?.parse().ok()?;
        let file_id = without_copy_marks(parts.next()?).to_owned();
        (!file_id.is_empty()).then(|| Self {
            view: View::new(file_type, receiver, month),
            version,
            file_id,
        })
    }
}

/// The view in the name of a ToE file, or of a zip file that is named like one.
pub(crate) fn named_view(name: &str) -> Option<View> {
    let unzipped = strip_extension(name, ".zip")
        .map(|stem| format!("{}.xml", strip_extension(stem, ".xml").unwrap_or(stem)));
    Some(FileName::parse(unzipped.as_deref().unwrap_or(name))?.view)
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let View {
            file_type,
            receiver,
            month,
        } = self.view;
        let month = month.first_day().format("%Y%m");
        write!(
            f,
            "{file_type}-{}-{receiver}-{month}-{}.xml",
            self.version, self.file_id
        )
    }
}

/// Whether a file claims by its name to be a ToE file, even if the rest of the name is off.
pub(crate) fn is_toe_name(name: &str) -> bool {
    let starts = name
        .as_bytes()
        .get(..5)
        .is_some_and(|s| s[..3].eq_ignore_ascii_case(b"TOE") && s[3] == b'0');
    starts && (stem(name).is_some() || !name.contains('.'))
}

pub(crate) fn strip_extension<'a>(name: &'a str, extension: &str) -> Option<&'a str> {
    let (stem, end) = name.split_at_checked(name.len().checked_sub(extension.len())?)?;
    end.eq_ignore_ascii_case(extension).then_some(stem)
}

fn stem(name: &str) -> Option<&str> {
    match strip_extension(name, ".gz").map(without_copy_marks) {
        Some(unpacked) => strip_extension(unpacked, ".xml").or(Some(unpacked)),
        None => strip_extension(name, ".xml"),
    }
}

/// Browsers and file managers mark copies; the marks are no part of the FileID.
fn without_copy_marks(mut name: &str) -> &str {
    loop {
        let numbered = name
            .strip_suffix(')')
            .and_then(|rest| rest.rsplit_once('('));
        let numbered = numbered.filter(|(_, number)| whole_number::<u32>(number).is_some());
        let worded = || {
            [" - copy", " - kopie", " - copie", " copy"]
                .iter()
                .find_map(|m| strip_extension(name, m))
        };
        match numbered.map(|(rest, _)| rest.trim_end()).or_else(worded) {
            Some(rest) => name = rest,
            None => return name,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_and_packed_files_keep_their_file_id() {
        for end in [
            ".xml",
            ".XML",
            ".xml.gz",
            " (1).xml",
            "(2).xml",
            " - Kopie (2).xml",
            ".xml (1).gz",
        ] {
            let name =
                FileName::parse(&format!("TOE02-02-0999000129-202510-7F3A-9C1{end}")).unwrap();
            assert_eq!(
                name.to_string(),
                "TOE02-02-0999000129-202510-7F3A-9C1.xml",
                "{end}"
            );
        }
    }

    #[test]
    fn names_off_the_convention() {
        for name in [
            "TOE05-02-0999000129-202510-A.xml",
            "TOE02-02-0999000129-202513-A.xml",
            "TOE02-02-0999000129.xml",
        ] {
            assert!(
                FileName::parse(name).is_none() && is_toe_name(name),
                "{name}"
            );
        }
        for name in [
            "TOE02-02-0999000129-202510-A.csv",
            "~$TOE02.xml",
            "toelichting.xml",
            "é",
        ] {
            assert!(
                FileName::parse(name).is_none() && !is_toe_name(name),
                "{name}"
            );
        }
    }
}
