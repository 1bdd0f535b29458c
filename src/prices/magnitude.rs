//! Finds the months whose prices have no unit, and are so small that they look like EUR/kWh.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::sheet::PriceSheet;
use crate::market::Month;

/// A sheet with this many prices can be judged by itself: no market stays near zero for a day.
const FEWEST_PRICES_OF_A_DAY: usize = 23;

/// How large the prices without a unit are, month by month.
#[derive(Default)]
pub(super) struct Magnitudes {
    /// The largest price of each month, without its sign.
    largest: BTreeMap<Month, Decimal>,
    /// The months of the sheets whose prices are all small, whatever other sheets have.
    of_small_sheets: BTreeSet<Month>,
}

impl Magnitudes {
    pub(super) fn add(&mut self, sheet: &PriceSheet) {
        let mut months = BTreeSet::new();
        let mut largest_in_sheet = Decimal::ZERO;
        let mut count = 0;

        // The row that opens the next month says nothing about that month as a whole.
        for row in sheet.rows.iter().filter(|row| !row.opens_next_month) {
            let Some(price) = row.price else {
                continue;
            };
            if !row.is_unit_assumed {
                continue;
            }

            largest_in_sheet = largest_in_sheet.max(price.abs());
            count += 1;

            let mut month = row.start.month();
            while month.first_quarter_hour() < row.span().end {
                let largest = self.largest.entry(month).or_default();
                *largest = price.abs().max(*largest);
                months.insert(month);
                month = month.plus(1);
            }
        }

        if count >= FEWEST_PRICES_OF_A_DAY && is_small(largest_in_sheet) {
            self.of_small_sheets.extend(months);
        }
    }

    pub(super) fn months_like_per_kwh(self) -> BTreeSet<Month> {
        let mut months = self.of_small_sheets;
        for (month, largest) in self.largest {
            if is_small(largest) {
                months.insert(month);
            }
        }
        months
    }
}

/// Zero is the same in every unit.
fn is_small(largest: Decimal) -> bool {
    !largest.is_zero() && largest <= Decimal::ONE
}
