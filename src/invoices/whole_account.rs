//! Comparing an account as a whole, which is how flextoe's own documents invoice it.

use rust_decimal::Decimal;

use super::check::InvoiceCheck;
use super::line::CheckedLine;
use crate::market::{Energy, Parties, View};
use crate::settle::StatementLine;
use crate::support::error::Result;

/// An account on which flextoe has issued documents.
pub(crate) struct WholeAccount<'a> {
    pub(crate) parties: Parties,
    pub(crate) view: View,
    /// Its lines of the statement, billed or not.
    pub(crate) lines: Vec<&'a StatementLine>,
    pub(crate) is_priced: bool,
    /// What the invoices given come to.
    pub(crate) given: Decimal,
    /// What flextoe's documents come to, in euros and in energy.
    pub(crate) issued: Decimal,
    pub(crate) issued_energy: Option<Energy>,
}

impl InvoiceCheck {
    /// Takes out the lines that compare an account with the invoices given, and returns them.
    pub(crate) fn remove_account(&mut self, parties: Parties) -> Vec<CheckedLine> {
        self.unsplit_lines
            .retain(|checked| checked.parties != parties);

        let is_compared = |checked: &mut CheckedLine| {
            let has_euros = checked.difference.is_some() || checked.invoiced.is_some();
            checked.parties == parties && (has_euros || checked.is_unpriced)
        };
        self.lines.extract_if(.., is_compared).collect()
    }

    /// Puts one line for an account in place of those that know only the invoices given.
    pub(crate) fn compare_whole(&mut self, account: &WholeAccount<'_>) -> Result<()> {
        let replaced = self.remove_account(account.parties);

        let mut billed = account.lines.clone();
        if account.is_priced {
            billed.retain(|line| line.amount.is_some() && !line.is_for_information);
        }

        let key = account.parties.key();
        let mut checked = if account.is_priced {
            CheckedLine::compare(account.view, key, &billed, &[], &mut Vec::new())?
        } else {
            CheckedLine::unpriced(account.view, key, &billed, &[])?
        };

        let invoiced = account.given + account.issued;
        let energies = [given_energy(account, &replaced), account.issued_energy];
        checked.invoiced = Some(invoiced);
        checked.difference = checked.line.amount.map(|due| invoiced - due);
        checked.invoiced_energy = energies.into_iter().sum();

        self.lines.push(checked);
        self.lines.sort_by_key(|checked| checked.parties);
        Ok(())
    }
}

/// Returns `None` unless the invoices given were read in this run, and all state their energy.
fn given_energy(account: &WholeAccount<'_>, replaced: &[CheckedLine]) -> Option<Energy> {
    let mut invoiced = Decimal::ZERO;
    let mut energy = Energy::ZERO;
    for checked in replaced {
        if let Some(amount) = checked.invoiced {
            invoiced += amount;
            energy += checked.invoiced_energy?;
        }
    }
    (invoiced == account.given).then_some(energy)
}
