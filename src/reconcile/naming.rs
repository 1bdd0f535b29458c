//! What a difference and its sides are called.

use super::Difference;
use crate::market::Power;
use crate::support::text::file_name;

/// A file in short. The key shows the receiver, so the type is enough to name a file of the hub's.
pub(crate) fn side_name(label: &str) -> &str {
    match label.split_once('-') {
        Some((file_type, _)) if file_type.len() == 5 && file_type.starts_with("TOE") => file_type,
        _ => file_name(label),
    }
}

pub(super) fn kind(left: Power, right: Power) -> &'static str {
    match (left, right) {
        (_, Power::ZERO) => "only-left",
        (Power::ZERO, _) => "only-right",
        _ => "differs",
    }
}

impl Difference {
    pub(crate) fn sides(&self) -> String {
        let [left, right] = [side_name(&self.left), side_name(&self.right)];
        if left == right {
            left.into()
        } else {
            format!("{left}, {right}")
        }
    }

    /// The kind that all its quarter-hours share, else `differs`.
    pub(crate) fn kind(&self) -> &'static str {
        let mut kinds = self
            .volumes
            .iter()
            .map(|&(_, left, right)| kind(left, right));
        kinds
            .next()
            .filter(|first| kinds.all(|kind| kind == *first))
            .unwrap_or("differs")
    }
}
