//! The index page's charts of the amounts between each two parties over the last months.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::Serialize;

use super::labels::{pair_name, short_regime_name};
use crate::accounts::Account;
use crate::market::money::Exact;
use crate::market::{Month, Parties, Regime};
use crate::notice::Language;
use crate::table::Names;

const MOST_CHARTS: usize = 20;
const MONTHS_IN_CHART: usize = 12;
/// The height of a chart's highest bar.
const CHART_HEIGHT: i128 = 44;

/// The charts, by regime, and within that the largest first.
#[derive(Serialize)]
pub(super) struct Trends {
    shown: Vec<Trend>,
    left_out: usize,
}

/// A chart of the amounts between two parties under one regime, on a scale of its own.
#[derive(Serialize)]
struct Trend {
    name: String,
    regime: String,
    has_negative: bool,
    bars: Vec<TrendBar>,
}

#[derive(Serialize)]
struct TrendBar {
    month: String,
    amount: String,
    /// This is negative where the supplier pays.
    height: i128,
}

/// The amounts between two parties under one regime, in the months that have one.
struct PairAmounts<'a> {
    parties: Parties,
    regime: &'a Regime,
    by_month: BTreeMap<Month, Decimal>,
}

impl Trends {
    pub(super) fn of(
        accounts: &BTreeMap<Month, Vec<&Account>>,
        names: &Names,
        language: Language,
    ) -> Self {
        let earlier_months = accounts.len().saturating_sub(MONTHS_IN_CHART);
        let months: Vec<Month> = accounts.keys().skip(earlier_months).copied().collect();
        let charted = accounts.values().skip(earlier_months).flatten().copied();

        let mut pairs = amounts_by_pair(charted);
        pairs.sort_by_key(|pair| (pair.regime, Reverse(pair.highest_cents())));

        let mut shown = Vec::new();
        for pair in pairs.iter().take(MOST_CHARTS) {
            shown.push(pair.trend(&months, names, language));
        }
        Self {
            left_out: pairs.len() - shown.len(),
            shown,
        }
    }
}

fn amounts_by_pair<'a>(accounts: impl Iterator<Item = &'a Account>) -> Vec<PairAmounts<'a>> {
    let mut pairs: BTreeMap<(Parties, &Regime), PairAmounts<'a>> = BTreeMap::new();
    for account in accounts {
        for regime in account.amounts.keys() {
            let Some(amount) = account.amount_under(regime) else {
                continue;
            };
            let pair = pairs
                .entry((account.parties, regime))
                .or_insert(PairAmounts {
                    parties: account.parties,
                    regime,
                    by_month: BTreeMap::new(),
                });
            pair.by_month.insert(account.month, amount);
        }
    }
    pairs.into_values().collect()
}

impl PairAmounts<'_> {
    fn trend(&self, months: &[Month], names: &Names, language: Language) -> Trend {
        let mut amounts = self.by_month.values();
        Trend {
            name: pair_name(&self.parties.key(), names, language),
            regime: short_regime_name(Some(self.regime)),
            has_negative: amounts.any(|&amount| amount < Decimal::ZERO),
            bars: months
                .iter()
                .map(|&month| self.bar(month, language))
                .collect(),
        }
    }

    fn bar(&self, month: Month, language: Language) -> TrendBar {
        let month_format = if language == Language::English {
            "%Y-%m"
        } else {
            "%m/%Y"
        };

        // Any amount but zero gets a bar that can be seen.
        let amount = self.by_month.get(&month).copied();
        let cents = amount.map_or(0, to_cents);
        let length = (cents.abs() * CHART_HEIGHT / self.highest_cents()).max(1);

        TrendBar {
            month: month.first_day().format(month_format).to_string(),
            amount: amount.map_or("–".into(), |amount| language.euros(amount)),
            height: cents.signum() * length,
        }
    }

    /// Returns the size of the highest bar. It is at least 1, so that it can be divided by.
    fn highest_cents(&self) -> i128 {
        let amounts = self.by_month.values();
        let highest = amounts.map(|&amount| to_cents(amount).abs()).max();
        highest.unwrap_or_default().max(1)
    }
}

fn to_cents(amount: Decimal) -> i128 {
    Exact::cents(amount).units
}
