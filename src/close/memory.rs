//! What earlier runs add to a month: its changed amounts, the matters still open, and what was accepted.

use std::path::Path;

use super::ledger::{Changed, Ledger};
use super::record::MonthRecord;
use crate::notice::{Message, Notice};
use crate::report::review::{Ending, Review};

/// Gives the notices that still stand, but lie outside the filter.
pub(super) fn recall(review: &mut Review<'_>, ledger: &Ledger, folder: &Path) -> Vec<Notice> {
    let (filter, mut outside) = (&review.dataset.filter, Vec::new());
    let is_inside = |notice: &Notice| notice.parties.is_none_or(|parties| filter.keeps_parties(parties));
    for earlier in MonthRecord::last_in(folder).iter().flat_map(MonthRecord::own_notices) {
        if !review.notices.iter().any(|notice| notice.id() == earlier.id()) && still_stands(&earlier, review)
        {
            if filter.keeps_all_of(earlier.parties) {
                review.notices.push(earlier)
            } else {
                outside.push(earlier)
            }
        }
    }
    let unread = ledger.notices.iter().filter(|notice| notice.month == Some(review.month));
    review.notices.extend(Vec::from_iter(
        unread.filter(|it| review.notices.iter().all(|known| known.id() != it.id())).cloned(),
    ));
    for Changed { notice, lines, old_files } in ledger.changes(review.month) {
        if !is_inside(&notice) {
            outside.push(notice);
            continue;
        }
        review.changes.extend(lines);
        review.old_files.push((notice.parties.unwrap_or_default(), old_files));
        review.notices.push(notice);
    }
    ledger.mark_accepted(&mut review.notices);
    ledger.mark_accepted(&mut outside);
    outside
}

/// A matter closes only when a run has looked at all of it again.
fn still_stands(earlier: &Notice, review: &Review<'_>) -> bool {
    let ending = review.steps.iter().find(|(step, _)| Some(*step) == earlier.step).map(|(_, ending)| ending);
    let was_looked_at = matches!(ending, Some(Ending::Done(_) | Ending::NotDone("no-counterparty-file")));
    match earlier.message {
        Message::StatementUnread { .. } => true,
        Message::PartiesDiffer { .. } | Message::BooksDiffer { .. } | Message::InvoiceDiffers { .. } => {
            !was_looked_at || !review.dataset.filter.keeps_all_of(earlier.parties)
        }
        Message::ContractMissing { .. }
        | Message::PriceMissing { .. }
        | Message::FileUnusable { .. }
        | Message::FileDamaged { .. } => !review.dataset.filter.keeps_all_of(None),
        _ => false,
    }
}
