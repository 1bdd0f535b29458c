//! The page that lists a results folder's months. `index.html` is its template.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::Serialize;

use super::card::Cards;
use super::labels::{LONGEST_NAME, clipped, pair_name, regime_name, short_regime_name};
use super::template::render;
use crate::accounts::is_about_uncompared_books;
use crate::market::money::Exact;
use crate::market::{Month, SeriesKey};
use crate::notice::{Language, Notice};
use crate::settle::balances::Balance;
use crate::support::error::Result;
use crate::table::Names;

/// The most pairs of parties that are listed in a month, and that get a chart.
const MOST_PAIRS: usize = 20;
const MOST_CARDS: usize = 10;
const LONGEST_AMOUNT_SENTENCE: usize = 240;
const MONTHS_IN_CHART: usize = 12;
/// The height of a chart's highest bar.
const CHART_HEIGHT: i128 = 44;

/// One month of a results folder.
pub(crate) struct IndexMonth {
    pub(crate) month: Month,
    /// The amounts as they were last recorded.
    pub(crate) balances: Vec<Balance>,
    /// Whether the last run gave no statement, so that the amounts are those of an older run.
    pub(crate) is_stale: bool,
}

/// Renders the page from a folder's months, the earliest first, and from all its notices.
pub(crate) fn page(
    months: &[IndexMonth],
    notices: &[Notice],
    names: &Names,
    language: Language,
) -> Result<String> {
    let index = Index {
        notices,
        names: &names.clipped(LONGEST_NAME),
        language,
    };

    let charted_months = &months[months.len().saturating_sub(MONTHS_IN_CHART)..];
    let pairs = amounts_by_pair(charted_months);
    let trends: Vec<Trend> = pairs
        .iter()
        .take(MOST_PAIRS)
        .map(|pair| index.trend(pair, charted_months))
        .collect();

    let open = notices.iter().filter(|notice| notice.needs_attention());
    let page = Page {
        open: index.open_cards(None),
        open_count: open.count(),
        is_all_compared: !months.iter().any(|month| index.is_uncompared(month.month)),
        months: months.iter().rev().map(|month| index.row(month)).collect(),
        more_trends: pairs.len() - trends.len(),
        trends,
    };
    render(include_str!("index.html"), &page, language)
}

#[derive(Serialize)]
struct Page {
    /// The open notices that are about no month in particular.
    open: Cards,
    /// How many notices need attention in the whole folder.
    open_count: usize,
    is_all_compared: bool,
    /// The latest month comes first.
    months: Vec<MonthRow>,
    trends: Vec<Trend>,
    more_trends: usize,
}

#[derive(Serialize)]
struct MonthRow {
    id: String,
    title: String,
    status: MonthStatus,
    /// A sentence for each two parties.
    amounts: Vec<String>,
    is_stale: bool,
    open: Cards,
}

/// Each name is that of a phrase, and of a class in the style sheet.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum MonthStatus {
    NeedsAttention,
    NotCompared,
    InOrder,
}

/// A chart of the amounts between two parties over the last months, on a scale of its own.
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

/// What every part of the page is made with.
struct Index<'a> {
    notices: &'a [Notice],
    names: &'a Names,
    language: Language,
}

impl Index<'_> {
    /// Returns the cards of what needs attention in a month or, for `None`, in the job as a whole.
    fn open_cards(&self, month: Option<Month>) -> Cards {
        let notices = self.notices.iter();
        let open = notices.filter(|notice| notice.needs_attention() && notice.month == month);
        Cards::new(open, MOST_CARDS, self.names, self.language)
    }

    fn is_uncompared(&self, month: Month) -> bool {
        let mut notices = self.notices.iter();
        notices.any(|notice| notice.month == Some(month) && is_about_uncompared_books(notice))
    }

    fn row(&self, month: &IndexMonth) -> MonthRow {
        let open = self.open_cards(Some(month.month));
        let status = if !open.is_empty() {
            MonthStatus::NeedsAttention
        } else if self.is_uncompared(month.month) {
            MonthStatus::NotCompared
        } else {
            MonthStatus::InOrder
        };

        let mut amounts = Vec::new();
        for balance in month.balances.iter().take(MOST_PAIRS) {
            let who_pays = balance.who_pays(self.names, self.language);
            let sentence = format!("{who_pays} ({})", regime_name(&balance.key));
            amounts.push(clipped(&sentence, LONGEST_AMOUNT_SENTENCE));
        }
        if month.balances.len() > MOST_PAIRS {
            amounts.push("…".into());
        }

        MonthRow {
            id: month.month.to_string(),
            title: self.language.month(month.month),
            status,
            amounts,
            is_stale: month.is_stale,
            open,
        }
    }

    fn trend(&self, pair: &PairAmounts<'_>, months: &[IndexMonth]) -> Trend {
        let highest = pair.highest_cents();
        let mut bars = Vec::new();
        for (month, &amount) in months.iter().zip(&pair.by_month) {
            bars.push(self.bar(month.month, amount, highest));
        }

        let mut amounts = pair.by_month.iter().flatten();
        Trend {
            name: pair_name(pair.key, self.names, self.language),
            regime: short_regime_name(pair.key),
            has_negative: amounts.any(|&amount| amount < Decimal::ZERO),
            bars,
        }
    }

    fn bar(&self, month: Month, amount: Option<Decimal>, highest_cents: i128) -> TrendBar {
        let month_format = if self.language == Language::English {
            "%Y-%m"
        } else {
            "%m/%Y"
        };

        // Any amount but zero gets a bar that can be seen.
        let cents = amount.map_or(0, to_cents);
        let length = (cents.abs() * CHART_HEIGHT / highest_cents).max(1);

        TrendBar {
            month: month.first_day().format(month_format).to_string(),
            amount: amount.map_or("–".into(), |amount| self.language.euros(amount)),
            height: cents.signum() * length,
        }
    }
}

/// The amounts between a supplier and an FSP under one regime.
struct PairAmounts<'a> {
    key: &'a SeriesKey,
    /// There is a place for each month of the chart.
    by_month: Vec<Option<Decimal>>,
}

impl PairAmounts<'_> {
    /// Returns the size of the highest bar. It is at least 1, so that it can be divided by.
    fn highest_cents(&self) -> i128 {
        let amounts = self.by_month.iter().flatten();
        let highest = amounts.map(|&amount| to_cents(amount).abs()).max();
        highest.unwrap_or_default().max(1)
    }
}

/// Arranges the months' amounts by their parties: by regime, and within that the largest first.
fn amounts_by_pair(months: &[IndexMonth]) -> Vec<PairAmounts<'_>> {
    let mut by_key: BTreeMap<&SeriesKey, PairAmounts<'_>> = BTreeMap::new();
    for (position, month) in months.iter().enumerate() {
        for balance in &month.balances {
            let pair = by_key.entry(&balance.key).or_insert_with(|| PairAmounts {
                key: &balance.key,
                by_month: vec![None; months.len()],
            });
            pair.by_month[position] = Some(balance.amount);
        }
    }

    let mut pairs: Vec<PairAmounts<'_>> = by_key.into_values().collect();
    pairs.sort_by_key(|pair| (&pair.key.regime, Reverse(pair.highest_cents())));
    pairs
}

fn to_cents(amount: Decimal) -> i128 {
    Exact::from(amount).units_at(2).unwrap_or_default()
}
