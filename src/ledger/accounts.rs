//! The accounts as the ledger last recorded them.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::entry::{AccountVersion, Entry, LineVersion};
use super::file::Ledger;
use crate::accounts::{Account, OwnFiles, RegimeAmount};
use crate::market::{Filter, Month, Parties, View};

/// A state of an account, with its position.
#[derive(Clone, Copy)]
pub(super) struct RecordedAccount<'a> {
    pub(super) position: usize,
    pub(super) version: &'a AccountVersion,
}

impl Ledger {
    /// Returns a month's accounts, in the order of their parties.
    pub(crate) fn accounts(&self, month: Month) -> Vec<Account> {
        let mut accounts = self.accounts_by_parties(month);
        for document in self.issued_in(month) {
            if let Some(account) = accounts.get_mut(&document.parties) {
                account.issued += document.amount();
            }
        }
        accounts.into_values().filter(Account::is_listed).collect()
    }

    /// Returns each of our suppliers' Pass-Through amounts in a month, kept like an account.
    pub(crate) fn pass_through(&self, month: Month) -> Vec<Account> {
        let mut accounts: Vec<Account> = self.accounts_by_parties(month).into_values().collect();
        accounts.retain(|account| account.parties.fsp.is_none() && !account.amounts.is_empty());
        accounts
    }

    /// Does what [`accounts_passing`](Self::accounts_passing) does for each month of the filter.
    pub(crate) fn all_accounts_passing(&self, filter: &Filter) -> Vec<Account> {
        let mut accounts = Vec::new();
        for month in self.all_months() {
            if filter.keeps_month(month) {
                accounts.extend(self.accounts_passing(month, filter));
            }
        }
        accounts
    }

    /// Returns the accounts of a month that have some volume that passes a filter, each whole.
    pub(crate) fn accounts_passing(&self, month: Month, filter: &Filter) -> Vec<Account> {
        let mut accounts = self.accounts(month);
        accounts.retain(|account| account.passes(filter));
        if !filter.splits_accounts() {
            return accounts;
        }

        let lines = self.lines_by_parties(month);
        accounts.retain(|account| {
            let versions = lines.get(&account.parties).into_iter().flatten();
            let counting = versions.filter(|version| account.views.contains(&version.line.view));
            let mut keys = counting
                .map(|version| &version.line.key)
                .chain(&account.unpriced);
            keys.any(|key| filter.keeps(key))
        });
        accounts
    }

    /// Returns the lines of the statement that an account now consists of.
    #[cfg(feature = "web")]
    pub(crate) fn lines_of(&self, account: &Account) -> Vec<&crate::settle::StatementLine> {
        let mut lines = Vec::new();
        for version in self.latest_versions(account.month).into_values() {
            let line = &version.line;
            let counts = account.views.contains(&line.view) && !version.is_withdrawn;
            if counts && line.key.parties() == account.parties {
                lines.push(line);
            }
        }
        lines
    }

    /// Returns each state that an account has had, without what flextoe has issued on it.
    pub(crate) fn states_of(&self, account: &Account) -> Vec<&Account> {
        let versions = self.account_versions(account.month).into_iter();
        let states = versions.map(|recorded| &recorded.version.account);
        states
            .filter(|state| state.parties == account.parties)
            .collect()
    }

    /// Returns the last state of each account, including those that have nothing to show.
    ///
    /// Format 1 and results that were taken over have only lines, so their accounts follow from
    /// those.
    pub(super) fn accounts_by_parties(&self, month: Month) -> BTreeMap<Parties, Account> {
        let own_files = self.own_files_on_record(month);

        let mut accounts = BTreeMap::new();
        for (parties, lines) in self.lines_by_parties(month) {
            let views = own_files.counting(parties);
            accounts.insert(parties, account_of_lines(month, parties, views, &lines));
        }
        for recorded in self.account_versions(month) {
            let account = &recorded.version.account;
            accounts.insert(account.parties, account.clone());
        }
        accounts
    }

    /// Returns every state of a month's accounts, the oldest first.
    pub(super) fn account_versions(&self, month: Month) -> Vec<RecordedAccount<'_>> {
        let mut versions = Vec::new();
        for (position, entry) in self.entries.of_month(month) {
            if let Entry::Account(version) = entry {
                versions.push(RecordedAccount { position, version });
            }
        }
        versions
    }

    /// Returns the last version of each of a month's lines, by the parties that it is between.
    pub(super) fn lines_by_parties(&self, month: Month) -> BTreeMap<Parties, Vec<&LineVersion>> {
        let mut by_parties: BTreeMap<Parties, Vec<&LineVersion>> = BTreeMap::new();
        for version in self.latest_versions(month).into_values() {
            let parties = version.line.key.parties();
            by_parties.entry(parties).or_default().push(version);
        }
        by_parties
    }

    /// Returns our files of a month as the runs that priced it have left them.
    pub(super) fn own_files_on_record(&self, month: Month) -> OwnFiles {
        // The last run without a filter had every view that is present. Later runs may add some.
        let mut present = BTreeSet::new();
        for run in self.inputs_of(month) {
            present.extend(run.inputs.views());
            if run.inputs.filter.keeps_all_of(None) {
                break;
            }
        }

        let side = self.side();
        let mut gone = &self.views_of(month) - &present;
        present.retain(|&view| side.owns(view));
        gone.retain(|&view| side.owns(view));
        OwnFiles { present, gone }
    }
}

/// Adds up the latest lines between two parties, as far as they are from these views.
pub(super) fn account_of_lines(
    month: Month,
    parties: Parties,
    views: Vec<View>,
    lines: &[&LineVersion],
) -> Account {
    let mut account = Account::new(month, parties, views);
    for version in lines.iter().filter(|version| !version.is_withdrawn) {
        account.add_line(&version.line);
    }

    // An amount that is withdrawn stays in sight, as zero.
    let nothing = RegimeAmount {
        amount: Some(Decimal::ZERO),
        billed: Decimal::ZERO,
    };
    for version in lines {
        let line = &version.line;
        if let Some(regime) = &line.key.regime
            && line.amount.is_some()
            && account.views.contains(&line.view)
        {
            account.amounts.entry(regime.clone()).or_insert(nothing);
        }
    }
    account
}
