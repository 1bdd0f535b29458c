//! What differences come to in euros.

use std::ops::Range;

use rust_decimal::Decimal;

use super::compared::StoredDifference;
use super::difference::DifferenceRow;
use crate::market::money::Exact;
use crate::market::{DeliveryDirection, Energy, QuarterHour, SeriesKey};
use crate::settle::pricing::{Pricer, too_many_digits};
use crate::settle::terms::ContractNumber;
use crate::support::error::Result;

/// The value of one row of a difference. All its fields are `None` if the row has no price.
#[derive(Default)]
pub(crate) struct RowValue {
    /// This is `None` too if the two sides fall under different contracts.
    pub(crate) contract: Option<ContractNumber>,
    /// The price under `contract`, in EUR/MWh.
    pub(crate) price: Option<Exact>,
    /// The amount on the right minus that on the left.
    pub(crate) amount: Option<Exact>,
}

/// The price of some volume, with the contract that it comes from.
#[derive(Clone, Copy)]
struct Rate {
    contract: ContractNumber,
    price: Exact,
    /// The contract's sign, which says who pays.
    sign: i128,
}

/// Prices one row of a difference.
///
/// Each side is priced by itself, because a net volume may be upward on one side and downward on
/// the other.
pub(crate) fn value_row(
    stored: &StoredDifference,
    row: &DifferenceRow,
    pricer: &mut Pricer<'_>,
) -> Result<RowValue> {
    let mut total = Exact::default();
    let mut first_rate: Option<Rate> = None;
    let mut has_two_contracts = false;

    for (energy, side_sign) in [(row.left_energy, -1), (row.right_energy, 1)] {
        if energy == Energy::ZERO {
            continue;
        }

        let net = energy.times(stored.difference.key.sign());
        let direction = if net > Energy::ZERO {
            DeliveryDirection::Up
        } else {
            DeliveryDirection::Down
        };
        let Some(rate) = only_possible_rate(stored, direction, &row.span, pricer)? else {
            return Ok(RowValue::default());
        };

        total = Exact::mwh(net.times(side_sign * rate.sign))
            .times(rate.price)
            .and_then(|amount| total.plus(amount))
            .ok_or_else(too_many_digits)?;

        let first = first_rate.get_or_insert(rate);
        has_two_contracts |= first.contract != rate.contract;
    }

    let shared_rate = if has_two_contracts { None } else { first_rate };
    Ok(RowValue {
        contract: shared_rate.map(|rate| rate.contract),
        price: shared_rate.map(|rate| rate.price),
        amount: Some(total),
    })
}

/// Returns the rate of a difference's volume in one direction, if only one is possible.
///
/// The volume may belong to any of several series, quarter-hours and contracts. It has a rate only
/// if all of those give the same price and the same payer.
fn only_possible_rate(
    stored: &StoredDifference,
    direction: DeliveryDirection,
    span: &Range<QuarterHour>,
    pricer: &mut Pricer<'_>,
) -> Result<Option<Rate>> {
    let contracts = pricer.contracts;
    let keys = if stored.series.is_empty() {
        std::slice::from_ref(&stored.difference.key)
    } else {
        &stored.series
    };

    let mut first_rate: Option<Rate> = None;
    for key in keys {
        let key = SeriesKey {
            delivery_direction: Some(direction),
            ..key.clone()
        };
        for quarter in QuarterHour::each_in(span) {
            let candidates = contracts.candidates(stored.difference.month, &key, quarter);
            if candidates.is_empty() {
                return Ok(None);
            }

            for contract in candidates {
                let Some(price) = pricer.price_per_mwh(contract, quarter)? else {
                    return Ok(None);
                };
                let sign = contracts.list[contract].sign();

                let first = first_rate.get_or_insert(Rate {
                    contract,
                    price,
                    sign,
                });
                if !first.price.equals(price) || first.sign != sign {
                    return Ok(None);
                }
            }
        }
    }
    Ok(first_rate)
}

/// The sum of any number of differences.
#[derive(Default)]
pub(crate) struct Tally {
    /// The number of rows, each of which is a quarter-hour or a longer interval of the books.
    pub(crate) quarters: u64,
    /// The energy on the right minus that on the left, counted as up minus down.
    pub(crate) energy: Energy,
    /// The number of rows that have no price.
    pub(crate) unpriced: u64,
    amount: Exact,
}

impl Tally {
    /// Adds a difference. Without a pricer, none of its rows has a price.
    pub(crate) fn add(
        &mut self,
        stored: &StoredDifference,
        pricer: Option<&mut Pricer<'_>>,
    ) -> Result<()> {
        let difference = &stored.difference;
        let rows = difference.volumes.len() as u64;
        self.quarters += rows;
        self.energy += difference.energy().times(difference.key.sign());

        let Some(pricer) = pricer else {
            self.unpriced += rows;
            return Ok(());
        };
        for row in difference.rows() {
            match value_row(stored, &row, pricer)?.amount {
                Some(amount) => {
                    self.amount = self.amount.plus(amount).ok_or_else(too_many_digits)?;
                }
                None => self.unpriced += 1,
            }
        }
        Ok(())
    }

    /// Adds all the differences of another tally.
    pub(super) fn add_tally(&mut self, other: &Self) -> Result<()> {
        self.quarters += other.quarters;
        self.energy += other.energy;
        self.unpriced += other.unpriced;
        self.amount = self.amount.plus(other.amount).ok_or_else(too_many_digits)?;
        Ok(())
    }

    /// Returns the amount, provided that every row has a price. A part would pass for the whole.
    pub(crate) fn euros(&self) -> Option<Decimal> {
        if self.unpriced > 0 {
            return None;
        }
        self.amount.euros()
    }
}
