//! Faults in a file that make it impossible to read on.

use std::io;

use crate::notice::rule::Rule;

/// A failure to read that is the fault of the file, and so becomes a finding.
///
/// It travels inside an [`io::Error`] where it has to pass through a [`io::Read`].
#[derive(Debug, Clone, thiserror::Error)]
#[error("{found}")]
pub(crate) struct Defect {
    pub(crate) rule: Rule,
    pub(crate) title: &'static str,
    pub(crate) found: String,
    pub(crate) expected: &'static str,
}

impl Defect {
    /// Returns a defect for a file that exceeds one of the reader's limits.
    pub(super) fn limit(title: &'static str, found: &str, expected: &'static str) -> Self {
        Self {
            rule: Rule::LimitExceeded,
            title,
            found: found.into(),
            expected,
        }
    }

    /// Returns a defect for a file that is not well-formed XML.
    pub(super) fn malformed(
        title: &'static str,
        found: impl ToString,
        expected: &'static str,
    ) -> Self {
        Self {
            rule: Rule::XmlMalformed,
            title,
            found: found.to_string(),
            expected,
        }
    }

    /// Returns a defect for a compressed file that cannot be unpacked.
    pub(super) fn damaged(cause: impl ToString) -> Self {
        Self::malformed(
            "the compressed file is damaged or cut short",
            cause,
            "a whole archive",
        )
    }

    /// Returns a defect for a token or value that is longer than the reader allows.
    pub(crate) fn token_too_long() -> Self {
        Self::limit(
            "a token or value is too long",
            "more than 1 MiB",
            "at most 1 MiB",
        )
    }

    /// Returns the defect that an I/O error carries, if it carries one.
    pub(crate) fn within(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }
}
