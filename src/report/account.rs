//! An account as both kinds of page show it.

use rust_decimal::Decimal;
use serde::Serialize;

use super::labels::{pair_name, short_regime_name};
use crate::accounts::{Account, AccountStatus, RegimeAmount};
use crate::market::Regime;
use crate::notice::{Language, Notice, Phrase, Value};
use crate::settle::balances::PayerAndPayee;
use crate::support::text::join;
use crate::table::Names;

/// Who pays whom, and how much of that was invoiced.
///
/// Its amounts go from the payer to the payee, so what is due is never negative.
#[derive(Serialize)]
pub(crate) struct AccountSummary {
    /// The month, the supplier and the FSP, with slashes between them.
    id: String,
    /// This is `None` where nothing is due, or nothing is known to be.
    direction: Option<PayerAndPayee>,
    /// The names of the supplier and the FSP.
    pair: String,
    /// What each regime comes to, and which file says so.
    basis: String,
    due: String,
    invoiced: String,
    to_invoice: String,
    pub(super) status: AccountStatus,
    status_text: &'static str,
}

impl AccountSummary {
    pub(crate) fn new(
        account: &Account,
        notices: &[Notice],
        names: &Names,
        language: Language,
    ) -> Self {
        let due = account.due();
        let owed = due.filter(|due| !due.is_zero());
        let euros = EurosInDirection {
            is_reversed: owed.is_some_and(|due| due < Decimal::ZERO),
            language,
        };

        let status = account.status(notices);
        Self {
            id: id_of(account),
            direction: owed
                .and_then(|due| PayerAndPayee::of(account.parties, due, names, language)),
            pair: pair_name(&account.parties.key(), names, language),
            basis: basis(account, euros),
            due: euros.text(due),
            invoiced: euros.text(Some(account.invoiced())),
            to_invoice: euros.text(account.to_invoice()),
            status,
            status_text: language.phrase(status.name()),
        }
    }
}

/// Writes amounts that have the statement's sign as the payer of one account sees them.
#[derive(Clone, Copy)]
struct EurosInDirection {
    is_reversed: bool,
    language: Language,
}

impl EurosInDirection {
    fn text(self, amount: Option<Decimal>) -> String {
        match amount {
            Some(amount) if self.is_reversed => self.language.euros(-amount),
            Some(amount) => self.language.euros(amount),
            None => "–".into(),
        }
    }
}

/// Returns the part of its page's address that tells an account from the others.
pub(crate) fn id_of(account: &Account) -> String {
    let parties = [account.parties.supplier, account.parties.fsp];
    let numbers = join(parties.into_iter().flatten(), "/");
    format!("{}/{numbers}", account.month)
}

fn basis(account: &Account, euros: EurosInDirection) -> String {
    let mut parts = Vec::new();
    if account.is_priced() {
        for (regime, &of_regime) in &account.amounts {
            parts.push(regime_text(regime, of_regime, euros));
        }
    }

    if let Some(file_type) = account.file_type() {
        let phrase = Phrase::new("by-file").with("type", file_type.to_string());
        parts.push(phrase.text(euros.language));
    }
    parts.join(" · ")
}

fn regime_text(regime: &Regime, of_regime: RegimeAmount, euros: EurosInDirection) -> String {
    let phrase = match of_regime.amount {
        None => Phrase::new("regime-without-contract"),
        Some(amount) if amount == of_regime.billed => Phrase::new("regime-amount"),
        Some(amount) => Phrase::new("regime-partly-billed")
            .with("rest", euros.text(Some(amount - of_regime.billed))),
    };
    phrase
        .with("regime", short_regime_name(Some(regime)))
        .with("amount", euros.text(of_regime.amount))
        .text(euros.language)
}
