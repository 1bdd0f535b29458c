//! What one invoice asks for.

use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::books::MICROWATTS_PER_WATT;
use crate::market::fixed_point::divide_rounded;
use crate::market::{DocumentNumber, Energy, EnterpriseNumber, Month};
use crate::table::read::{Origin, RowKey, Unit};

/// One watt for a quarter of an hour is 0.25 Wh, and an [`Energy`] counts hundredths of a Wh.
const ENERGY_UNITS_PER_WATT: i128 = 25;

/// The amount that one row or one document claims for a month.
#[derive(Debug, Clone)]
pub(super) struct Claim {
    pub(super) month: Month,
    /// The sheet or the document that it stands in.
    pub(super) origin: Arc<Origin>,
    /// The number of the key group that says whom the claim is between.
    pub(super) group: usize,
    /// The amount has the statement's sign: it is positive if the FSP pays.
    pub(super) amount: Decimal,
    /// The energy that the amount is for, if the invoice says so.
    pub(super) energy: Option<ClaimedEnergy>,
    pub(super) source: Arc<ClaimSource>,
}

/// The energy that an invoice states.
#[derive(Debug, Clone, Copy)]
pub(crate) enum ClaimedEnergy {
    /// A quantity, whose sign does not say whether it is up or down.
    Quantity(Energy),
    /// Up minus down, as flextoe's own documents state it.
    Net(Energy),
}

/// What is known of the invoice or the credit note behind a claim. A table tells little of this.
#[derive(Debug, Default)]
pub(crate) struct ClaimSource {
    pub(crate) number: Option<String>,
    /// The cells of a row that have the form of a number that flextoe gives.
    pub(crate) mentioned: Vec<DocumentNumber>,
    pub(crate) seller: Option<EnterpriseNumber>,
    pub(crate) date: Option<NaiveDate>,
    /// The rate of VAT, if the whole document has one.
    pub(crate) vat_percent: Option<Decimal>,
}

impl ClaimedEnergy {
    /// Returns the energy as up minus down.
    ///
    /// A quantity takes the sign of its amount, or the opposite sign where the mean price of the
    /// statement is negative.
    pub(crate) fn net(self, amount: Decimal, is_price_negative: bool) -> Energy {
        match self {
            Self::Net(energy) => energy,
            Self::Quantity(energy) if (amount < Decimal::ZERO) != is_price_negative => {
                -energy.abs()
            }
            Self::Quantity(energy) => energy.abs(),
        }
    }
}

/// A claim, with whom it is between as far as the invoice says.
pub(crate) struct KeyedAmount {
    pub(crate) month: Month,
    pub(crate) key: RowKey,
    pub(crate) amount: Decimal,
    pub(crate) energy: Option<ClaimedEnergy>,
    pub(crate) origin: Arc<Origin>,
    pub(crate) source: Arc<ClaimSource>,
}

/// A number on an e-invoice that has the form of those that flextoe gives.
pub(crate) struct NumberInUse {
    pub(crate) seller: EnterpriseNumber,
    pub(crate) number: DocumentNumber,
}

/// Converts the quantity on an invoice. Returns `None` if it is too large to be a volume.
pub(super) fn to_energy(quantity: Decimal, unit: Unit) -> Option<Energy> {
    let microwatts = unit.microwatts(quantity)?;
    let units = divide_rounded(microwatts * ENERGY_UNITS_PER_WATT, MICROWATTS_PER_WATT);
    Some(Energy(units))
}
