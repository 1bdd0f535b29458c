//! Sorting and shortening lists of notices.

use std::cmp::Reverse;

use super::kinds::Message;
use super::model::Notice;
use super::severity::NoticeSeverity;

/// Returns each notice as a sentence, for the public fields that hold notices as plain text.
pub(crate) fn to_sentences(notices: &[Notice]) -> Vec<String> {
    notices.iter().map(Notice::to_string).collect()
}

/// Puts the largest amounts first. Among equal amounts, or without one, the notices that need
/// attention come first, then the more serious ones, and then the earlier months.
pub(crate) fn sort(notices: &mut [Notice]) {
    notices.sort_by_key(|notice| {
        (
            Reverse(notice.amount.map(|amount| amount.abs())),
            Reverse(notice.needs_attention()),
            Reverse(notice.severity),
            notice.month,
        )
    });
}

impl Notice {
    /// Shortens a list to the first `limit` notices of each kind and severity.
    ///
    /// For each kind that has more, it adds a notice at the end that counts the rest.
    pub fn abridge<'a>(notices: impl IntoIterator<Item = &'a Notice>, limit: usize) -> Vec<Notice> {
        let mut shown = Vec::new();
        let mut groups = Vec::new();
        for notice in notices {
            if count_in_group(&mut groups, notice) <= limit {
                shown.push(notice.clone());
            }
        }

        for group in groups {
            if group.count > limit {
                let mut rest = Notice::new(Message::MoreNotices {
                    of: group.kind.into(),
                    notices: (group.count - limit) as u64,
                });
                rest.severity = group.severity.min(NoticeSeverity::Warning);
                shown.push(rest);
            }
        }
        shown
    }
}

/// How many notices of one kind and severity there are.
struct Group {
    kind: &'static str,
    severity: NoticeSeverity,
    count: usize,
}

/// Adds a notice to its group, and returns how many notices that group now has.
fn count_in_group(groups: &mut Vec<Group>, notice: &Notice) -> usize {
    let kind = notice.kind();
    let severity = notice.severity;

    for group in groups.iter_mut() {
        if group.kind == kind && group.severity == severity {
            group.count += 1;
            return group.count;
        }
    }

    groups.push(Group {
        kind,
        severity,
        count: 1,
    });
    1
}
