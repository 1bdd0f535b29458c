//! The accounts of a whole results folder.

use std::path::{Path, PathBuf};

use super::listing::notices_beside;
use crate::accounts::{Account, Side};
use crate::ledger;
use crate::market::Filter;
use crate::notice::{Message, Notice};
use crate::support::error::Result;

/// The accounts that pass a filter, by month and parties.
pub(crate) struct AccountList {
    pub(crate) accounts: Vec<Account>,
    pub(crate) side: Side,
    /// What needs attention within the filter, and what was assumed about who we are.
    pub(crate) notices: Vec<Notice>,
    /// The file that the accounts were read from, which no output may replace.
    pub(crate) ledger_path: PathBuf,
}

impl AccountList {
    /// Reads the accounts from the results folder `out`.
    pub(crate) fn read(out: &Path, filter: &Filter) -> Result<Self> {
        let ledger = ledger::open(out)?;

        let mut notices = notices_beside(&ledger, out)?;
        notices.retain(|notice| is_about_side(notice) || is_open_within(notice, filter));

        Ok(Self {
            accounts: ledger.all_accounts_passing(filter),
            side: ledger.side(),
            notices,
            ledger_path: ledger.path().into(),
        })
    }
}

fn is_about_side(notice: &Notice) -> bool {
    let is_assumption = matches!(
        notice.message,
        Message::WeAssumed { .. } | Message::WeWithoutFiles { .. }
    );
    is_assumption && notice.accepted.is_none()
}

fn is_open_within(notice: &Notice, filter: &Filter) -> bool {
    let is_month_inside = notice.month.is_none_or(|month| filter.keeps_month(month));
    let are_parties_inside = notice
        .parties
        .is_none_or(|parties| filter.may_keep(&parties.key()));
    notice.needs_attention() && is_month_inside && are_parties_inside
}
