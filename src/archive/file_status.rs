//! What became of each file, and the notice that says so.

use super::scan::{Scanned, Unread};
use crate::market::{QuarterHour, SeriesKey};
use crate::notice::{Detail, FilePath, Message, Notice};

/// The numbers are those of other files.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum FileStatus {
    Used,
    CopyOf(usize),
    /// An interrupted copy of a valid file.
    StartOf(usize),
    SupersededBy(usize),
    Invalid,
    /// It was created at the same instant as another, with other content.
    TiedWith(usize),
    /// It gives a quarter-hour that another part of its set gives too.
    Overlaps(usize, SeriesKey, QuarterHour),
    /// It is valid, but a file that is or may be newer is unusable. There is no falling back.
    HeldBackBy(usize),
    /// It has no series and no name to tell its month by.
    WithoutMonth,
    /// Set aside, or stood in for by an intact copy.
    Excused,
}

impl FileStatus {
    pub(super) fn at_first(file: &Scanned) -> Self {
        match &file.unread {
            Some(Unread::SetAside(_) | Unread::RestoredBy(_)) => Self::Excused,
            _ if !file.report.valid => Self::Invalid,
            _ if file.views().is_empty() => Self::WithoutMonth,
            _ => Self::Used,
        }
    }

    /// Whether the volumes are incomplete without this file.
    pub(super) fn is_unusable(&self) -> bool {
        matches!(self, Self::Invalid | Self::TiedWith(_) | Self::Overlaps(..))
    }

    /// `None` for a file that is used, or whose own findings say why it is not.
    pub(super) fn message(
        &self,
        file: &Scanned,
        path: impl Fn(usize) -> FilePath,
    ) -> Option<Message> {
        Some(match *self {
            Self::Used | Self::Invalid => return None,
            Self::CopyOf(other) => Message::FileCopy { of: path(other) },
            Self::StartOf(other) => Message::FileCutShort { of: path(other) },
            Self::SupersededBy(other) if file.report.header.created.is_none() => {
                Message::OldFileDamaged { by: path(other) }
            }
            Self::SupersededBy(other) => Message::FileSuperseded { by: path(other) },
            Self::TiedWith(other) => Message::FilesTie { with: path(other) },
            Self::Overlaps(other, ref key, at) => Message::PartsOverlap {
                with: path(other),
                key: key.clone(),
                at,
            },
            Self::HeldBackBy(other) => Message::FileHeldBack { by: path(other) },
            Self::WithoutMonth => Message::FileWithoutMonth {},
            Self::Excused => return excuse(file).map(|notice| notice.message),
        })
    }
}

/// Why a file that was not read blocks nothing.
pub(crate) fn excuse(file: &Scanned) -> Option<Notice> {
    let message = match file.unread.as_ref()? {
        Unread::SetAside(reason) => Message::FileSetAside {
            reason: Detail(reason.clone()),
        },
        Unread::RestoredBy(path) => Message::FileRestored {
            by: FilePath(path.clone()),
        },
        Unread::Damaged(_) => return None,
    };
    Some(
        Notice::new(message)
            .in_file(&file.report.path)
            .in_month(file.report.header.month),
    )
}
