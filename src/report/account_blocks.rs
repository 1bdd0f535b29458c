//! The part of a month's page that has a block for each account, with all that concerns it.

use serde::Serialize;

use super::account::AccountSummary;
use super::card::Cards;
use super::labels::clipped;
use super::listing::Listing;
use super::tables::Tables;
use crate::accounts::{Account, AccountStatus};
use crate::market::Parties;
use crate::notice::{Notice, NoticeSeverity};
use crate::settle::balances::Balance;

// With these limits a page stays small, however many the counterparties.
const MOST_ACCOUNTS: usize = 30;
const MOST_CARDS: usize = 50;
const LONGEST_SENTENCE: usize = 240;

/// A month's accounts, and the matters that belong to none of those shown.
#[derive(Serialize)]
pub(super) struct AccountBlocks {
    /// Those that need someone to act come first.
    shown: Vec<AccountBlock>,
    left_out: usize,
    /// A sentence for each supplier's Pass-Through volume, which is in no account.
    pass_through: Vec<String>,
    rest: Matters,
}

#[derive(Serialize)]
struct AccountBlock {
    summary: AccountSummary,
    /// A sentence for each regime under which another file gives another amount.
    other_amounts: Vec<String>,
    /// Whether the FSP's file and the supplier's disagree.
    is_disputed: bool,
    matters: Matters,
}

/// Some notices, with the changed amounts and the invoices behind them.
#[derive(Serialize)]
struct Matters {
    open: Cards,
    tables: Vec<Listing>,
    accepted: Cards,
    /// The warnings and notes.
    remarks: Cards,
}

impl AccountBlocks {
    pub(super) fn new(tables: &Tables<'_>, notices: &[Notice]) -> Self {
        let result = tables.result;
        let most_accounts = tables.most_rows.min(MOST_ACCOUNTS);

        let mut accounts: Vec<&Account> = result.accounts.iter().collect();
        accounts
            .sort_by_cached_key(|account| account.status(notices) > AccountStatus::NeedsAttention);
        accounts.truncate(most_accounts);

        // The accounts share the rows that one table may have.
        let of_one_account = Tables {
            most_rows: tables.most_rows / accounts.len().max(1),
            ..*tables
        };
        let balances = result.balances();
        let mut shown = Vec::new();
        for account in &accounts {
            shown.push(AccountBlock::new(
                account,
                &balances,
                &of_one_account,
                notices,
            ));
        }

        let mut pass_through = Vec::new();
        for balance in balances.iter().filter(|balance| balance.key.fsp.is_none()) {
            pass_through.push(sentence(balance, tables));
        }
        pass_through.truncate(most_accounts);

        let is_in_no_block = |parties: Option<Parties>| {
            !accounts
                .iter()
                .any(|account| parties == Some(account.parties))
        };
        Self {
            left_out: result.accounts.len() - shown.len(),
            shown,
            pass_through,
            rest: Matters::new(is_in_no_block, tables, notices),
        }
    }
}

impl AccountBlock {
    fn new(
        account: &Account,
        balances: &[Balance],
        tables: &Tables<'_>,
        notices: &[Notice],
    ) -> Self {
        let mut other_amounts = Vec::new();
        let mut is_disputed = false;
        for balance in balances {
            if balance.key.parties() == account.parties && balance.needs_explaining() {
                other_amounts.push(sentence(balance, tables));
                is_disputed |= balance.is_disputed();
            }
        }

        let is_this_account = |parties| parties == Some(account.parties);
        Self {
            summary: AccountSummary::new(account, notices, tables.names, tables.language),
            other_amounts,
            is_disputed,
            matters: Matters::new(is_this_account, tables, notices),
        }
    }
}

impl Matters {
    /// Collects what is between the parties that `is_chosen` picks, or between none in particular.
    fn new(
        is_chosen: impl Fn(Option<Parties>) -> bool,
        tables: &Tables<'_>,
        notices: &[Notice],
    ) -> Self {
        let mut open = Vec::new();
        let mut accepted = Vec::new();
        let mut remarks = Vec::new();
        for notice in notices.iter().filter(|notice| is_chosen(notice.subject())) {
            if notice.accepted.is_some() {
                accepted.push(notice);
            } else if notice.severity == NoticeSeverity::Attention {
                open.push(notice);
            } else {
                remarks.push(notice);
            }
        }

        let most = tables.most_rows.clamp(1, MOST_CARDS);
        let cards = |notices: Vec<&Notice>| {
            Cards::new(notices.into_iter(), most, tables.names, tables.language)
        };
        Self {
            open: cards(open),
            tables: tables.about_money(|parties| is_chosen(Some(parties))),
            accepted: cards(accepted),
            remarks: cards(remarks),
        }
    }
}

fn sentence(balance: &Balance, tables: &Tables<'_>) -> String {
    let who_pays = balance.who_pays(tables.names, tables.language);
    let basis = balance.basis("", tables.language);
    clipped(&format!("{who_pays} ({basis})"), LONGEST_SENTENCE)
}
