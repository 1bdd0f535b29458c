//! What one invoice asks for.

use std::sync::Arc;

use rust_decimal::Decimal;

use crate::books::MICROWATTS_PER_WATT;
use crate::market::fixed_point::divide_rounded;
use crate::market::{Energy, Month};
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
    pub(super) energy: Option<Energy>,
}

/// A claim, with whom it is between as far as the invoice says.
pub(crate) struct KeyedAmount {
    pub(crate) month: Month,
    pub(crate) key: RowKey,
    pub(crate) amount: Decimal,
}

/// Converts the quantity on an invoice. Returns `None` if it is too large to be a volume.
pub(super) fn to_energy(quantity: Decimal, unit: Unit) -> Option<Energy> {
    let microwatts = unit.microwatts(quantity)?;
    let units = divide_rounded(microwatts * ENERGY_UNITS_PER_WATT, MICROWATTS_PER_WATT);
    Some(Energy(units))
}
