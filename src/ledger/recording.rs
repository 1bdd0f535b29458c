//! Recording a month: its volumes, its lines, and what follows from those for each account.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::account_update::{AccountUpdate, EarlierState};
use super::amounts::{PricedMonth, PricingFiles};
use super::entry::{AccountVersion, Entry, LineVersion, now};
use super::file::Ledger;
use crate::accounts::{Account, MonthPricing, MonthResult};
use crate::archive::Dataset;
use crate::market::{Month, Parties, View};
use crate::support::error::Result;

/// What the ledger had of a month before this run added to it.
struct Before {
    accounts: BTreeMap<Parties, Account>,
    views: BTreeSet<View>,
}

impl Ledger {
    /// Records what a run has found in a month. The side comes first, and saving comes after.
    ///
    /// A month whose volumes are not known leaves the ledger as it is.
    pub(crate) fn record(
        &mut self,
        result: &MonthResult,
        dataset: &Dataset,
        files: PricingFiles,
    ) -> Result<()> {
        let Some(pricing) = &result.pricing else {
            return Ok(());
        };
        let before = Before {
            accounts: self.accounts_by_parties(result.month),
            views: self.views_of(result.month),
        };

        let revised = self.record_volumes(result, &pricing.volumes, dataset);
        if let Some(contracts) = &result.contracts {
            self.record_lines(&PricedMonth {
                month: result.month,
                pricing,
                dataset,
                side: &result.side,
                own_files: &result.own_files,
                contracts,
                files,
            })?;
        }

        self.record_accounts(result, pricing, dataset, &before, &revised);
        Ok(())
    }

    /// Records what is invoiced on an account that no run can work out any more, if there is one.
    pub(crate) fn record_invoiced(&mut self, month: Month, parties: Parties, invoiced: Decimal) {
        let Some(mut account) = self.accounts_by_parties(month).remove(&parties) else {
            return;
        };
        if account.is_listed() && account.given != invoiced {
            account.given = invoiced;
            self.entries.push(Entry::Account(AccountVersion {
                recorded: now(),
                account,
                changes: Vec::new(),
            }));
        }
    }

    /// `revised` are the parties whose volume without a price has changed.
    fn record_accounts(
        &mut self,
        result: &MonthResult,
        pricing: &MonthPricing,
        dataset: &Dataset,
        before: &Before,
        revised: &BTreeSet<Parties>,
    ) {
        let lines = self.lines_by_parties(result.month);
        let untold = self.untold_versions(result.month);
        let mut unpriced = pricing.unpriced_keys();

        let mut all_parties: BTreeSet<Parties> = before.accounts.keys().copied().collect();
        all_parties.extend(lines.keys());
        all_parties.extend(unpriced.keys());
        all_parties.extend(result.invoiced.iter().flat_map(BTreeMap::keys));
        all_parties.retain(|&parties| dataset.filter.keeps_parties(parties));

        let mut versions = Vec::new();
        for parties in all_parties {
            let update = AccountUpdate {
                parties,
                result,
                dataset,
                lines: lines.get(&parties).map_or(&[], Vec::as_slice),
                untold: untold.get(&parties).map_or(&[], Vec::as_slice),
                unpriced: unpriced.remove(&parties).unwrap_or_default(),
                is_volume_revised: revised.contains(&parties),
                earlier: EarlierState {
                    account: before.accounts.get(&parties),
                    views: &before.views,
                },
            };
            versions.extend(update.version());
        }
        self.entries
            .extend(versions.into_iter().map(Entry::Account));
    }

    /// Returns the versions of lines that no state of their account has taken in yet.
    ///
    /// What changed while an account was not ours is never told.
    fn untold_versions(&self, month: Month) -> BTreeMap<Parties, Vec<&LineVersion>> {
        let start_of_side = self.start_of_side();
        let mut told_until = BTreeMap::new();
        for recorded in self.account_versions(month) {
            let account = &recorded.version.account;
            let position = if account.views.is_empty() {
                recorded.position.max(start_of_side)
            } else {
                recorded.position
            };
            told_until.insert(account.parties, position);
        }

        let mut untold: BTreeMap<Parties, Vec<&LineVersion>> = BTreeMap::new();
        for recorded in self.versions_of(month) {
            let parties = recorded.version.line.key.parties();
            if recorded.position > *told_until.get(&parties).unwrap_or(&start_of_side) {
                untold.entry(parties).or_default().push(recorded.version);
            }
        }
        untold
    }
}
