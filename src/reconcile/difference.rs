//! A difference between two sides, and the words that describe it.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::hint::Hint;
use crate::archive::Revision;
use crate::market::{Energy, Month, Power, QuarterHour, SeriesKey};
use crate::support::text::file_name;

/// Consecutive quarter-hours in which two sides differ on one series.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Difference {
    /// The month of the files.
    pub month: Month,
    /// The file on the left, which is the lower type, the hub's file, or the old revision.
    pub left: Arc<str>,
    /// The file on the right.
    pub right: Arc<str>,
    /// The series. If it has no delivery direction, the powers are up minus down.
    pub key: SeriesKey,
    /// Each quarter-hour, with the power on the left and on the right. Zero means no volume.
    pub volumes: Vec<(QuarterHour, Power, Power)>,
    /// The likely cause, if all these quarter-hours fit one.
    pub hint: Option<Hint>,
    /// The end of the interval, and its energy on the left and on the right.
    ///
    /// This is set only if the books have energy for an hour or longer. `volumes` then has one
    /// entry, with the mean powers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interval: Option<(QuarterHour, Energy, Energy)>,
}

/// One quarter-hour of a difference, or one longer interval of the books.
pub(crate) struct DifferenceRow {
    pub(crate) span: Range<QuarterHour>,
    pub(crate) left_power: Power,
    pub(crate) right_power: Power,
    pub(crate) left_energy: Energy,
    pub(crate) right_energy: Energy,
}

/// Which of the two sides have volume.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DifferenceKind {
    OnlyLeft,
    OnlyRight,
    /// Both sides have volume, but not the same.
    Differs,
}

impl Difference {
    /// Returns the energy on the right minus that on the left.
    pub fn energy(&self) -> Energy {
        self.rows().map(|row| row.energy()).sum()
    }

    /// Returns a row for each entry of `volumes`.
    pub(crate) fn rows(&self) -> impl Iterator<Item = DifferenceRow> {
        (0..self.volumes.len()).map(|index| self.row_at(index))
    }

    pub(super) fn row_at(&self, index: usize) -> DifferenceRow {
        let (start, left_power, right_power) = self.volumes[index];
        let (end, left_energy, right_energy) = match self.interval {
            Some(interval) => interval,
            None => (
                start.plus(1),
                left_power.over_quarter_hour(),
                right_power.over_quarter_hour(),
            ),
        };
        DifferenceRow {
            span: start..end,
            left_power,
            right_power,
            left_energy,
            right_energy,
        }
    }

    /// Returns all the quarter-hours that it covers. A comparison never finds an empty difference.
    pub(crate) fn span(&self) -> Range<QuarterHour> {
        let first = self.row_at(0);
        let last = self.row_at(self.volumes.len() - 1);
        first.span.start..last.span.end
    }

    /// Returns how many quarter-hours it covers.
    pub(crate) fn quarter_hours(&self) -> u64 {
        let span = self.span();
        span.end.since(span.start).unsigned_abs().into()
    }

    /// Returns whether a revision is one of its two sides.
    pub(crate) fn has_side(&self, revision: &Revision) -> bool {
        revision.label == self.left || revision.label == self.right
    }

    /// Names its two sides in short, or just one if they have the same name.
    pub(crate) fn sides(&self) -> String {
        let left = short_name(&self.left);
        let right = short_name(&self.right);
        if left == right {
            left.into()
        } else {
            format!("{left}, {right}")
        }
    }

    /// Returns the kind that all its rows share, or else [`DifferenceKind::Differs`].
    pub(crate) fn overall_kind(&self) -> DifferenceKind {
        let mut kinds = self.rows().map(|row| row.kind());
        match kinds.next() {
            Some(first) if kinds.all(|kind| kind == first) => first,
            _ => DifferenceKind::Differs,
        }
    }
}

impl DifferenceRow {
    /// Returns the energy on the right minus that on the left.
    pub(crate) fn energy(&self) -> Energy {
        self.right_energy - self.left_energy
    }

    pub(super) fn kind(&self) -> DifferenceKind {
        if self.right_power == Power::ZERO {
            DifferenceKind::OnlyLeft
        } else if self.left_power == Power::ZERO {
            DifferenceKind::OnlyRight
        } else {
            DifferenceKind::Differs
        }
    }
}

impl DifferenceKind {
    /// Returns the spelling used in output.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::OnlyLeft => "only-left",
            Self::OnlyRight => "only-right",
            Self::Differs => "differs",
        }
    }
}

/// Names a side in short.
///
/// The type is enough for one of the hub's files, because the key shows the receiver.
pub(super) fn short_name(label: &str) -> &str {
    match label.split_once('-') {
        Some((file_type, _)) if file_type.len() == 5 && file_type.starts_with("TOE") => file_type,
        _ => file_name(label),
    }
}
