//! What earlier runs add to a month: its changed amounts, the matters still open, and what was accepted.

use std::path::Path;

use crate::accounts::AmountChange;
use crate::ledger::run_files::MonthRecord;
use crate::ledger::{Ledger, scope_of};
use crate::notice::{Message, Notice};
use crate::report::review::{Ending, Review};

/// Gives the notices that still stand, but lie outside the filter.
pub(super) fn recall(review: &mut Review<'_>, ledger: &Ledger, folder: &Path) -> Vec<Notice> {
    let (filter, mut outside) = (&review.dataset.filter, Vec::new());
    let is_inside = |notice: &Notice| {
        notice
            .parties
            .is_none_or(|parties| filter.keeps_parties(parties))
    };
    let scope = scope_of(filter);
    review
        .notices
        .iter_mut()
        .filter(|notice| notice.needs_attention())
        .for_each(|notice| notice.scope.clone_from(&scope));
    for earlier in MonthRecord::last_in(folder)
        .iter()
        .flat_map(MonthRecord::month_notices)
    {
        let is_same_scope = !scope.is_empty() && earlier.scope == scope;
        match review
            .notices
            .iter()
            .position(|notice| notice.id() == earlier.id())
        {
            // Part of the matter may lie outside this filter.
            Some(again) if !is_same_scope => review.notices[again].scope.clear(),
            Some(_) => {}
            None if !still_stands(&earlier, review, is_same_scope) => {}
            None if is_same_scope || filter.keeps_all_of(earlier.parties) => {
                review.notices.push(earlier)
            }
            None => outside.push(earlier),
        }
    }
    let unread = ledger
        .notices
        .iter()
        .filter(|notice| notice.month == Some(review.month));
    review.notices.extend(Vec::from_iter(
        unread
            .filter(|it| review.notices.iter().all(|known| known.id() != it.id()))
            .cloned(),
    ));
    for AmountChange {
        notice,
        lines,
        old_files,
    } in ledger.changes(review.month)
    {
        if !is_inside(&notice) {
            outside.push(notice);
            continue;
        }
        review.changes.extend(lines);
        review.old_files.push((
            notice.parties.unwrap_or_default(),
            old_files
                .into_iter()
                .map(|old| (old.view, old.sha256s))
                .collect(),
        ));
        review.notices.push(notice);
    }
    ledger.mark_accepted(&mut review.notices);
    ledger.mark_accepted(&mut outside);
    outside
}

/// A matter closes only when a run has looked at all of it again.
fn still_stands(earlier: &Notice, review: &Review<'_>, is_same_scope: bool) -> bool {
    let sees_all_of = |parties| is_same_scope || review.dataset.filter.keeps_all_of(parties);
    let ending = review
        .steps
        .iter()
        .find(|(step, _)| Some(*step) == earlier.step)
        .map(|(_, ending)| ending);
    let was_looked_at = matches!(
        ending,
        Some(Ending::Done(_) | Ending::NotDone("no-counterparty-file"))
    );
    match earlier.message {
        Message::StatementUnread { .. } => true,
        Message::PartiesDiffer { .. }
        | Message::BooksDiffer { .. }
        | Message::InvoiceDiffers { .. } => !was_looked_at || !sees_all_of(earlier.parties),
        Message::ContractMissing { .. }
        | Message::PriceMissing { .. }
        | Message::FileUnusable { .. }
        | Message::FileDamaged { .. } => !sees_all_of(None),
        _ => false,
    }
}
