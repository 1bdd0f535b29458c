//! Whether a file is used, and the message that says why it is not.

use super::input_file::{FileNumber, IgnoreReason, InputFile};
use crate::market::{QuarterHour, SeriesKey};
use crate::notice::{FilePath, Message};

/// What became of a file when the current revisions were picked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum FileStatus {
    /// The file is all or part of a current revision.
    Used,
    /// The file has the same creation time and volumes as another.
    CopyOf(FileNumber),
    /// The file is an interrupted copy of a valid one.
    TruncatedCopyOf(FileNumber),
    /// A later revision replaces the file.
    SupersededBy(FileNumber),
    /// The file has findings that make it invalid.
    Invalid,
    /// The file was created at the same instant as another, but has other content.
    TiedWith(FileNumber),
    /// The file gives a quarter-hour of a series that another part of its revision gives too.
    Overlaps {
        with: FileNumber,
        key: SeriesKey,
        at: QuarterHour,
    },
    /// The file is valid, but one that is or may be newer is unusable. An older revision never
    /// takes the place of an unusable one.
    HeldBackBy(FileNumber),
    /// The file has neither a series nor a name that tells its month.
    WithoutMonth,
    /// The file blocks nothing, because it is set aside or an intact copy stands in for it.
    Exempt,
}

impl FileStatus {
    /// Returns the status that a file has before it is compared with any other.
    pub(super) fn initial(file: &InputFile) -> Self {
        match &file.ignored {
            Some(IgnoreReason::SetAside { .. } | IgnoreReason::Restored { .. }) => Self::Exempt,
            _ if !file.report.valid => Self::Invalid,
            _ if file.views().is_empty() => Self::WithoutMonth,
            _ => Self::Used,
        }
    }

    /// Whether the file cannot be used, although the volumes are incomplete without it.
    pub(super) fn is_unusable(&self) -> bool {
        matches!(
            self,
            Self::Invalid | Self::TiedWith(_) | Self::Overlaps { .. }
        )
    }

    /// Returns the message that says why `file` is not used. `path_of` names the other files.
    ///
    /// There is none for a file that is used, or whose own findings say why it is not.
    pub(super) fn message(
        &self,
        file: &InputFile,
        path_of: impl Fn(FileNumber) -> FilePath,
    ) -> Option<Message> {
        let message = match *self {
            Self::Used | Self::Invalid => return None,
            Self::Exempt => return file.exemption(),
            Self::CopyOf(other) => Message::FileCopy { of: path_of(other) },
            Self::TruncatedCopyOf(other) => Message::FileCutShort { of: path_of(other) },
            Self::SupersededBy(other) if file.report.header.created.is_none() => {
                Message::OldFileDamaged { by: path_of(other) }
            }
            Self::SupersededBy(other) => Message::FileSuperseded { by: path_of(other) },
            Self::TiedWith(other) => Message::FilesTie {
                with: path_of(other),
            },
            Self::Overlaps { with, ref key, at } => Message::PartsOverlap {
                with: path_of(with),
                key: key.clone(),
                at,
            },
            Self::HeldBackBy(other) => Message::FileHeldBack { by: path_of(other) },
            Self::WithoutMonth => Message::FileWithoutMonth {},
        };
        Some(message)
    }
}
