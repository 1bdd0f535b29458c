//! Working out the new state of one account, and how its amounts came to change.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::accounts::account_of_lines;
use super::entry::{AccountVersion, Cause, ChangeKind, LineVersion, RegimeChange, now};
use crate::accounts::{Account, MonthResult, RegimeAmount};
use crate::archive::Dataset;
use crate::market::{Parties, Regime, SeriesKey, View};

/// What one run has found between two parties, once its lines are recorded.
pub(super) struct AccountUpdate<'a> {
    pub(super) parties: Parties,
    pub(super) result: &'a MonthResult,
    pub(super) dataset: &'a Dataset,
    /// The latest version of each line between the parties, in any view.
    pub(super) lines: &'a [&'a LineVersion],
    /// The versions that are newer than the account's last state, in any view.
    pub(super) untold: &'a [&'a LineVersion],
    /// The volumes that this run could not price.
    pub(super) unpriced: BTreeSet<SeriesKey>,
    pub(super) is_volume_revised: bool,
    pub(super) earlier: EarlierState<'a>,
}

/// What the ledger had before the run.
pub(super) struct EarlierState<'a> {
    pub(super) account: Option<&'a Account>,
    /// Every view of the month that had been recorded.
    pub(super) views: &'a BTreeSet<View>,
}

impl AccountUpdate<'_> {
    /// Returns the state to record, or `None` if the run has nothing to add.
    pub(super) fn version(&self) -> Option<AccountVersion> {
        let month = self.result.month;
        let views = self.result.own_files.counting(self.parties);
        let nothing = Account::new(month, self.parties, Vec::new());
        let old = self.earlier.account.unwrap_or(&nothing);

        if views.is_empty() {
            return (!old.views.is_empty()).then(|| new_version(nothing.clone(), Vec::new()));
        }
        if !views.iter().any(|&view| self.is_seen(view)) {
            return None;
        }

        let mut new = account_of_lines(month, self.parties, views, self.lines);
        new.unpriced = self.still_unpriced(old, &new);
        new.given = self.invoiced(old, &new);

        let changes = if old.views.is_empty() || old.views == new.views {
            self.changes_by_lines(old, &new)
        } else if self.can_switch(old, &new) {
            self.changes_by_switch(old, &new)
        } else {
            // The old files count until a run knows the whole amount in the new ones.
            new.views.clone_from(&old.views);
            new.amounts.clone_from(&old.amounts);
            return (new != *old).then(|| new_version(new, Vec::new()));
        };

        let mut untold = self.untold.iter();
        let has_new_lines = untold.any(|version| new.views.contains(&version.line.view));
        (has_new_lines || new != *old).then(|| new_version(new, changes))
    }

    fn is_seen(&self, view: View) -> bool {
        self.result.own_files.is_seen(view, self.dataset)
    }

    fn sees_all_files(&self, account: &Account) -> bool {
        account.views.iter().all(|&view| self.is_seen(view))
    }

    /// Volume stays unpriced until a run has looked at it again.
    fn still_unpriced(&self, old: &Account, new: &Account) -> BTreeSet<SeriesKey> {
        // A run without contracts takes no amount away, unless it knows that to be out of date.
        let keeps_amounts = old.is_priced() && !old.amounts.is_empty() && !self.is_volume_revised;
        if self.result.contracts.is_none() && keeps_amounts {
            return BTreeSet::new();
        }

        let mut unpriced = old.unpriced.clone();
        if self.sees_all_files(new) {
            unpriced.retain(|key| !self.dataset.filter.keeps(key));
        }
        unpriced.extend(self.unpriced.iter().cloned());
        unpriced
    }

    /// What was invoiced is known only to a run that sees all of the account.
    fn invoiced(&self, old: &Account, new: &Account) -> Decimal {
        // Without any file, the invoices were not held against the account.
        let gone = &self.result.own_files.gone;
        if new.views.iter().all(|view| gone.contains(view)) {
            return old.given;
        }

        let sees_all = self.sees_all_files(new) && !self.dataset.filter.splits_accounts();
        match &self.result.invoiced {
            Some(invoiced) if sees_all || self.keeps_every_line(new) => {
                invoiced.get(&self.parties).copied().unwrap_or_default()
            }
            _ => old.given,
        }
    }

    /// A desk that always runs under one filter has no line outside it.
    fn keeps_every_line(&self, account: &Account) -> bool {
        let mut lines = self.lines.iter().map(|version| &version.line);
        lines
            .all(|line| !account.views.contains(&line.view) || self.dataset.filter.keeps(&line.key))
    }

    fn can_switch(&self, old: &Account, new: &Account) -> bool {
        let is_priced = self.result.contracts.is_some() && new.is_priced();
        is_priced && self.sees_all_files(new) && self.keeps_every_line(old)
    }

    /// Returns the changes of an account in which the same files count as before.
    ///
    /// A line that is first recorded, such as one that a filter had hidden, is no change.
    fn changes_by_lines(&self, old: &Account, new: &Account) -> Vec<RegimeChange> {
        let mut changes = Vec::new();
        for (regime, of_regime) in &new.amounts {
            let mut revised = Decimal::ZERO;
            let mut total = Decimal::ZERO;
            let mut causes = BTreeSet::new();
            for version in self.untold_under(regime, &new.views) {
                let Some(change) = version.change_eur else {
                    continue;
                };
                total += change;
                causes.extend(&version.causes);
                if version.needs_attention {
                    revised += change;
                }
            }

            let change = RegimeChange {
                regime: Some(regime.clone()),
                kind: ChangeKind::Revised,
                causes,
                amount: of_regime.amount.unwrap_or_default(),
                change: total,
            };
            let billing = change_of_billing(&change, amount_of(old, regime), *of_regime);

            if !revised.is_zero() {
                changes.push(change);
            } else if !total.is_zero() {
                changes.push(RegimeChange {
                    kind: ChangeKind::Edited,
                    ..change
                });
            }
            changes.extend(billing);
        }
        changes
    }

    /// Returns the changes of an account in which other files count than before.
    fn changes_by_switch(&self, old: &Account, new: &Account) -> Vec<RegimeChange> {
        // An account that never had an amount has none that could change.
        if old.amounts.is_empty() {
            return Vec::new();
        }

        let cause = self.cause_of_switch(old, new);
        let regimes: BTreeSet<&Regime> = old.amounts.keys().chain(new.amounts.keys()).collect();

        let mut changes = Vec::new();
        for regime in regimes {
            let amount = amount_of(new, regime).amount.unwrap_or_default();
            let change = amount - amount_of(old, regime).amount.unwrap_or_default();
            if change.is_zero() {
                continue;
            }

            let mut causes = BTreeSet::from_iter(cause);
            for version in self.untold_under(regime, &old.views) {
                if version.needs_attention && new.views.contains(&version.line.view) {
                    causes.extend(&version.causes);
                }
            }
            let kind = if causes.is_empty() {
                ChangeKind::Switched
            } else {
                ChangeKind::Revised
            };

            changes.push(RegimeChange {
                regime: Some(regime.clone()),
                kind,
                causes,
                amount,
                change,
            });
        }
        changes
    }

    /// A fuller file and an edit of `we` have no cause that anyone must accept.
    fn cause_of_switch(&self, old: &Account, new: &Account) -> Option<Cause> {
        let gone = &self.result.own_files.gone;
        let is_lost = |view: &View| gone.contains(view) && !new.views.contains(view);
        if old.views.iter().any(is_lost) {
            return Some(Cause::FileGone);
        }

        let has_arrived = |view: &View| !self.earlier.views.contains(view);
        let has_more_shares =
            old.file_type() == new.file_type() && new.views.iter().any(has_arrived);
        has_more_shares.then_some(Cause::FileAdded)
    }

    fn untold_under(&self, regime: &Regime, views: &[View]) -> Vec<&LineVersion> {
        let mut versions = self.untold.to_vec();
        versions.retain(|version| {
            let line = &version.line;
            line.key.regime.as_ref() == Some(regime) && views.contains(&line.view)
        });
        versions
    }
}

fn new_version(account: Account, changes: Vec<RegimeChange>) -> AccountVersion {
    AccountVersion {
        recorded: now(),
        account,
        changes,
    }
}

fn amount_of(account: &Account, regime: &Regime) -> RegimeAmount {
    account.amounts.get(regime).copied().unwrap_or_default()
}

/// Returns the change of what is due, if an edit has moved euros into it or out of it.
fn change_of_billing(
    change: &RegimeChange,
    old: RegimeAmount,
    new: RegimeAmount,
) -> Option<RegimeChange> {
    let not_billed = |amount: RegimeAmount| amount.amount.unwrap_or_default() - amount.billed;
    let has_moved = new.billed != old.billed && not_billed(new) != not_billed(old);
    if !has_moved || !change.causes.contains(&Cause::ContractsEdited) {
        return None;
    }

    Some(RegimeChange {
        kind: ChangeKind::Billing,
        amount: new.billed,
        change: new.billed - old.billed,
        ..change.clone()
    })
}
