//! The types of ToE file, and the view of a month that each file gives its receiver.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::identifier::EnterpriseNumber;
use super::key::{KeyColumn, Parties, SeriesKey};
use super::period::Month;
use crate::support::macros::named_enum;

named_enum! {
    /// The four types of ToE file.
    #[non_exhaustive]
    pub enum FileType as "a file type" {
        /// Aggregated volumes for an FSP.
        Toe01 = "TOE01",
        /// Aggregated volumes for a supplier.
        Toe02 = "TOE02",
        /// Pass-through volumes per access point, for a supplier.
        Toe03 = "TOE03",
        /// Aggregated volumes for a BRP.
        Toe04 = "TOE04",
    }
}

impl FileType {
    /// Returns whether the series in this type of file have the column.
    pub(crate) fn has(self, column: KeyColumn) -> bool {
        match column {
            KeyColumn::AccessPoint => self == Self::Toe03,
            KeyColumn::Brp | KeyColumn::Fsp => self != Self::Toe03,
            _ => true,
        }
    }

    /// Returns whether this type of file has all the volume between a supplier and an FSP.
    pub(crate) fn is_full(self) -> bool {
        matches!(self, Self::Toe01 | Self::Toe02)
    }

    /// Returns the key column in which the file's receiver stands.
    pub(crate) fn receiver_role(self) -> KeyColumn {
        match self {
            Self::Toe01 => KeyColumn::Fsp,
            Self::Toe02 | Self::Toe03 => KeyColumn::Supplier,
            Self::Toe04 => KeyColumn::Brp,
        }
    }
}

/// One receiver's view of one month. Files with the same view are revisions of one another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct View {
    /// The month that the file covers.
    pub month: Month,
    /// The type of the file.
    pub file_type: FileType,
    /// The party that the file is for.
    pub receiver: EnterpriseNumber,
}

impl View {
    /// Makes the view that files of this type, receiver and month give.
    pub fn new(file_type: FileType, receiver: EnterpriseNumber, month: Month) -> Self {
        Self {
            month,
            file_type,
            receiver,
        }
    }

    /// Returns whether the view may have volume between parties of which one may be unnamed.
    pub(crate) fn may_show(self, parties: Parties) -> bool {
        let in_receivers_role = match self.file_type.receiver_role() {
            KeyColumn::Supplier => parties.supplier,
            KeyColumn::Fsp => parties.fsp,
            _ => None,
        };
        in_receivers_role.is_none_or(|party| party == self.receiver)
    }

    /// Returns whether a series belongs in this view.
    pub(crate) fn covers(self, key: &SeriesKey) -> bool {
        let names_receiver = key.party(self.file_type.receiver_role()) == Some(self.receiver);
        let is_per_access_point = self.file_type == FileType::Toe03;
        names_receiver && key.access_point.is_some() == is_per_access_point
    }
}

impl fmt::Display for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} of {} for {}",
            self.file_type, self.receiver, self.month
        )
    }
}
