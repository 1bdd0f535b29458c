//! What some accounts come to from our side.

use rust_decimal::Decimal;

use super::account::{Account, INVOICE_TOLERANCE};
use super::side::Side;

/// The totals of some accounts. None is negative, and none is set off against another.
#[derive(Default)]
pub(crate) struct Totals {
    pub(crate) we_receive: Decimal,
    pub(crate) we_pay: Decimal,
    /// What is still to be invoiced or credited, in whichever direction.
    pub(crate) to_invoice: Decimal,
    /// The part of `to_invoice` that brings us money.
    pub(crate) to_invoice_for_us: Decimal,
    /// The part of `to_invoice` that costs us money.
    pub(crate) to_invoice_against_us: Decimal,
    /// How many accounts are in no total, because they have no amount.
    pub(crate) unpriced: usize,
}

impl Totals {
    pub(crate) fn of<'a>(accounts: impl Iterator<Item = &'a Account>, side: &Side) -> Self {
        // Accounts between others count only at a desk that has no other, such as a BRP's.
        let mut accounts: Vec<&Account> = accounts.collect();
        let is_ours = |account: &&Account| side.role_between(account.parties).is_some();
        if accounts.iter().any(is_ours) {
            accounts.retain(is_ours);
        }

        let mut totals = Self::default();
        for account in accounts {
            totals.add(account, side);
        }
        totals
    }

    fn add(&mut self, account: &Account, side: &Side) {
        let (Some(due), Some(mut to_invoice)) = (account.due(), account.to_invoice()) else {
            self.unpriced += 1;
            return;
        };
        if to_invoice.abs() <= INVOICE_TOLERANCE {
            to_invoice = Decimal::ZERO;
        }
        self.to_invoice += to_invoice.abs();

        // An account between two of our own companies counts on both sides.
        let is_us = |party: Option<_>| party.is_some_and(|party| side.is_us(party));
        if is_us(account.parties.supplier) {
            self.add_from_our_side(due, to_invoice);
        }
        if is_us(account.parties.fsp) {
            self.add_from_our_side(-due, -to_invoice);
        }
    }

    fn add_from_our_side(&mut self, due: Decimal, to_invoice: Decimal) {
        if due > Decimal::ZERO {
            self.we_receive += due;
        } else {
            self.we_pay += due.abs();
        }

        if to_invoice > Decimal::ZERO {
            self.to_invoice_for_us += to_invoice;
        } else {
            self.to_invoice_against_us += to_invoice.abs();
        }
    }
}
