//! The changes that nobody has to accept, but that are said: each account's last one of a kind.

use std::collections::BTreeMap;

use super::entry::{ChangeKind, Entry, RegimeChange, VolumeChange};
use super::file::Ledger;
use crate::accounts::Account;
use crate::market::Month;
use crate::notice::{Detail, Message, Notice, Step};

impl Ledger {
    /// Returns the warnings about edits, other files that count, and volume without a price.
    pub(crate) fn warnings(&self, month: Month) -> Vec<Notice> {
        let side = self.side();

        let mut last_by_id = BTreeMap::new();
        for (position, entry) in self.entries.of_month(month) {
            for warning in warnings_in(entry) {
                let mut warning = side.address(warning.in_month(month).in_step(Step::Settle));
                warning.has_regime_in_id = true;
                // The position makes the same change a new matter when it happens again.
                warning.evidence = position.to_string();
                last_by_id.insert(warning.id(), warning);
            }
        }
        last_by_id.into_values().collect()
    }
}

fn warnings_in(entry: &Entry) -> Vec<Notice> {
    match entry {
        Entry::Account(version) => {
            let changes = version.changes.iter();
            changes
                .filter_map(|change| amount_warning(&version.account, change))
                .collect()
        }
        Entry::Volumes(seen) => seen.changes.iter().map(volume_warning).collect(),
        _ => Vec::new(),
    }
}

fn amount_warning(account: &Account, change: &RegimeChange) -> Option<Notice> {
    let old = change.amount - change.change;
    let new = change.amount;
    let message = match change.kind {
        ChangeKind::Revised => return None,
        ChangeKind::Edited | ChangeKind::Billing => Message::AmountEdited { old, new },
        ChangeKind::Switched => Message::OtherFileCounts {
            old,
            new,
            file_type: Detail(account.file_type()?.to_string()),
        },
    };

    let notice = Notice::new(message).between(account.parties);
    Some(
        notice
            .under(change.regime.clone())
            .with_amount(change.change),
    )
}

fn volume_warning(change: &VolumeChange) -> Notice {
    let message = Message::VolumeChanged {
        old: change.old,
        new: change.new,
        change: change.new - change.old,
    };
    let notice = Notice::new(message).between(change.parties);
    notice.under(change.regime.clone())
}
