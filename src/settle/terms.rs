//! The terms of one contract: which volumes it prices, and at what price.

use std::collections::HashSet;

use rust_decimal::Decimal;

use super::index::IndexNumber;
use super::validity::Validity;
use crate::market::{KeyColumn, Month, Regime, SeriesKey};
use crate::notice::Place;
use crate::support::macros::named_enum;

named_enum! {
    /// The party that pays an amount.
    #[non_exhaustive]
    pub enum Payer as "a payer" {
        /// The FSP pays the supplier.
        Fsp = "fsp",
        /// The supplier pays the FSP.
        Supplier = "supplier",
    }
}

/// The position of a contract in its file, counted from 0.
pub(crate) type ContractNumber = usize;

/// One contract.
///
/// Its price in EUR/MWh is `fixed` plus each factor times its index, kept between `floor` and
/// `cap`.
#[derive(Debug)]
pub(crate) struct Contract {
    pub(crate) name: String,
    /// The line of the contracts file on which it begins.
    pub(super) place: Place,
    /// A series must meet all of these.
    pub(super) conditions: Vec<Condition>,
    pub(super) validity: Validity,
    pub(super) fixed: Decimal,
    /// Each factor, with the index that it multiplies.
    pub(crate) factors: Vec<(Decimal, IndexNumber)>,
    pub(super) floor: Option<Decimal>,
    pub(super) cap: Option<Decimal>,
    /// The party that pays for upward delivery when the price is positive.
    pub(super) up_payer: Payer,
    /// Whether its amounts are invoiced. If not, they are for information.
    pub(crate) is_billed: bool,
    /// Whether the file says so, one way or the other.
    pub(crate) states_billed: bool,
}

/// The values of which a series must have one in a key column.
#[derive(Debug, PartialEq)]
pub(super) struct Condition {
    pub(super) column: KeyColumn,
    /// Each of these keys has only that column.
    pub(super) values: Vec<SeriesKey>,
    /// The same values, of which there may be thousands.
    value_set: HashSet<SeriesKey>,
}

impl Condition {
    pub(super) fn new(column: KeyColumn, values: Vec<SeriesKey>) -> Self {
        Self {
            column,
            value_set: values.iter().cloned().collect(),
            values,
        }
    }

    fn is_met_by(&self, key: &SeriesKey) -> bool {
        // An unknown regime may be spelt in several ways.
        if self.column == KeyColumn::Regime
            && let Some(regime) = &key.regime
        {
            let mut wanted = self.values.iter().flat_map(|value| &value.regime);
            return wanted.any(|wanted| wanted.is(regime));
        }
        self.value_set.contains(&key.only(&[self.column]))
    }
}

impl Contract {
    /// Returns the sign that makes an amount positive when the FSP pays it.
    #[inline]
    pub(crate) fn sign(&self) -> i128 {
        match self.up_payer {
            Payer::Fsp => 1,
            Payer::Supplier => -1,
        }
    }

    /// Returns the indexes that its price depends on.
    pub(crate) fn indexes(&self) -> impl Iterator<Item = IndexNumber> {
        self.factors.iter().map(|&(_, index)| index)
    }

    /// Returns whether it prices this series in some part of the month.
    pub(super) fn matches(&self, month: Month, key: &SeriesKey) -> bool {
        // A regime that we do not know is priced only by a contract that names it.
        let is_unknown_regime = matches!(key.regime, Some(Regime::Other(_)));
        if is_unknown_regime && self.condition_on(KeyColumn::Regime).is_none() {
            return false;
        }

        let mut conditions = self.conditions.iter();
        conditions.all(|condition| condition.is_met_by(key)) && self.validity.touches(month)
    }

    pub(super) fn condition_on(&self, column: KeyColumn) -> Option<&Condition> {
        let mut conditions = self.conditions.iter();
        conditions.find(|condition| condition.column == column)
    }

    /// Returns whether it looks like a mistake if both contracts match the same volume.
    ///
    /// It does if both state a period and hold on the same days and hours, unless one is a special
    /// case beside a general contract of the same period.
    pub(super) fn may_clash_with(&self, other: &Self) -> bool {
        let ours = &self.validity;
        let theirs = &other.validity;

        let both_state_a_period = ours.states_a_period() && theirs.states_a_period();
        let have_same_times = ours.days == theirs.days && ours.hours == theirs.hours;
        let have_same_period = ours.from == theirs.from && ours.until == theirs.until;
        let is_special_case = have_same_period && self.conditions != other.conditions;

        both_state_a_period && have_same_times && !is_special_case
    }
}
