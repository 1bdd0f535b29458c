//! Comparing an account as a whole, which is how flextoe's own documents invoice it.

use rust_decimal::Decimal;

use super::check::InvoiceCheck;
use super::line::CheckedLine;
use crate::market::{Parties, View};
use crate::settle::StatementLine;
use crate::support::error::Result;

/// An account on which flextoe has issued documents.
pub(crate) struct WholeAccount<'a> {
    pub(crate) parties: Parties,
    pub(crate) view: View,
    /// Its lines of the statement, billed or not.
    pub(crate) lines: Vec<&'a StatementLine>,
    pub(crate) is_priced: bool,
    /// What flextoe's documents and the invoices given come to together.
    pub(crate) invoiced: Decimal,
}

impl InvoiceCheck {
    /// Takes out the lines that compare an account with the invoices given.
    pub(crate) fn remove_account(&mut self, parties: Parties) {
        self.unsplit_lines
            .retain(|checked| checked.parties != parties);

        let is_compared = |checked: &CheckedLine| {
            let has_euros = checked.difference.is_some() || checked.invoiced.is_some();
            checked.parties == parties && (has_euros || checked.is_unpriced)
        };
        self.lines.retain(|checked| !is_compared(checked));
    }

    /// Puts one line for an account in place of those that know only the invoices given.
    pub(crate) fn compare_whole(&mut self, account: &WholeAccount<'_>) -> Result<()> {
        self.remove_account(account.parties);

        let key = account.parties.key();
        let mut checked = if account.is_priced {
            let mut billed = account.lines.clone();
            billed.retain(|line| line.amount.is_some() && !line.is_for_information);
            CheckedLine::compare(account.view, key, &billed, &[], &mut Vec::new())?
        } else {
            CheckedLine::unpriced(account.view, key, &account.lines, &[])?
        };

        // The line gets no energy, since the change of the amount tells the cause of a difference.
        checked.invoiced = Some(account.invoiced);
        checked.difference = checked.line.amount.map(|due| account.invoiced - due);

        self.lines.push(checked);
        self.lines.sort_by_key(|checked| checked.parties);
        Ok(())
    }
}
