//! The stamp that says which revision a file of a partitioned dataset holds.
//!
//! A Parquet file keeps its stamp inside. Any other format has it in a hidden file beside it.

use std::fs;
use std::path::{Path, PathBuf};

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use crate::archive::Revision;
use crate::table::write::read_annotation;

/// The key of the stamp in the metadata of a Parquet file.
pub(super) const STAMP_KEY: &str = "flextoe.revision";
/// The version of [`StampRecord`] that is written.
const FORMAT_VERSION: u32 = 1;

/// A stamp as it is stored, in JSON.
///
/// ```json
/// {"created":"2025-12-16T09:00:00+01:00","format":1,"parts":1}
/// ```
///
/// Every later version must be able to read it, so no field may be renamed or removed.
#[derive(Serialize, Deserialize)]
struct StampRecord {
    /// When the revision's newest file was created.
    created: Option<DateTime<FixedOffset>>,
    /// The version of this record.
    format: u32,
    /// How many files the revision has.
    parts: usize,
}

/// The age of a revision. Of two stamps, the greater is that of the newer revision.
///
/// The fields are compared in their order, so a revision to which a part was added is newer too.
#[derive(PartialEq, PartialOrd)]
pub(super) struct Stamp {
    created: Option<DateTime<FixedOffset>>,
    parts: usize,
    format_version: u32,
}

impl Stamp {
    pub(super) fn of(revision: &Revision) -> Self {
        Self {
            created: revision.created(),
            parts: revision.parts.len(),
            format_version: FORMAT_VERSION,
        }
    }

    /// Reads the stamp of a dataset's file. Returns `None` if it has none that can be read.
    pub(super) fn read(file: &Path) -> Option<Self> {
        let json = match read_annotation(file, STAMP_KEY) {
            Some(json) => json,
            None => fs::read_to_string(sidecar_path(file)).ok()?,
        };
        let record: StampRecord = serde_json::from_str(&json).ok()?;
        Some(Self {
            created: record.created,
            parts: record.parts,
            format_version: record.format,
        })
    }

    /// Returns the stamp as it is stored.
    pub(super) fn to_json(&self) -> String {
        let record = StampRecord {
            created: self.created,
            format: self.format_version,
            parts: self.parts,
        };
        serde_json::json!(record).to_string()
    }
}

/// Returns the path of the hidden file that has the stamp of a file that is not Parquet.
pub(super) fn sidecar_path(file: &Path) -> PathBuf {
    let name = file.file_name().unwrap_or_default();
    file.with_file_name(format!(".{}.revision", name.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_form_is_that_of_format_1() {
        let stamp = Stamp {
            created: Some("2025-12-16T09:00:00+01:00".parse().unwrap()),
            parts: 2,
            format_version: FORMAT_VERSION,
        };
        assert_eq!(
            stamp.to_json(),
            r#"{"created":"2025-12-16T09:00:00+01:00","format":1,"parts":2}"#
        );
    }
}
