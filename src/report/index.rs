//! The page that lists a results folder's months.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::Serialize;

use super::{Card, clipped, pair_name, render};
use crate::market::money::Exact;
use crate::market::{Month, Regime, SeriesKey};
use crate::notice::{Language, Message, Notice};
use crate::settle::StatementLine;
use crate::settle::balances::{Balance, balances};
use crate::support::error::Result;
use crate::table::Names;

const MOST_PAIRS: usize = 20;
const MONTHS_IN_CHART: usize = 12;
const MOST_CARDS: usize = 10;
/// The height of a chart's highest bar.
const HEIGHT: i128 = 44;

pub(crate) struct MonthStanding {
    pub(crate) month: Month,
    /// As last recorded.
    pub(crate) lines: Vec<StatementLine>,
    /// False if the last run gave no statement, so that those lines are older.
    pub(crate) is_priced: bool,
}

#[derive(Serialize)]
struct Page {
    /// About no month in particular.
    open: Vec<Card>,
    open_count: usize,
    is_all_compared: bool,
    months: Vec<Row>,
    trends: Vec<Trend>,
    more_trends: usize,
}

#[derive(Serialize)]
struct Row {
    id: String,
    title: String,
    /// The name of a phrase, which is a class too.
    verdict: &'static str,
    amounts: Vec<String>,
    is_stale: bool,
    open: Vec<Card>,
    more_open: usize,
}

#[derive(Serialize)]
struct Trend {
    name: String,
    regime: String,
    has_negative: bool,
    /// Each month's label, its amount, and its bar's height, negative where the supplier pays.
    bars: Vec<(String, String, i128)>,
}

pub(crate) fn page(
    months: &[MonthStanding],
    notices: &[Notice],
    names: &Names,
    language: Language,
) -> Result<String> {
    let names = &names.clipped(60);
    let open = |month: Option<Month>| {
        notices
            .iter()
            .filter(move |notice| notice.needs_attention() && notice.month == month)
    };
    let cards = |month: Option<Month>| {
        Vec::from_iter(
            open(month)
                .take(MOST_CARDS)
                .map(|notice| Card::new(notice, names, language)),
        )
    };
    let is_uncompared = |month: Month| {
        notices.iter().any(|it| {
            it.month == Some(month)
                && it.accepted.is_none()
                && matches!(it.message, Message::BooksMissing { .. })
        })
    };
    let all: Vec<Vec<Balance>> = months.iter().map(|month| balances(&month.lines)).collect();
    let row = |(it, balances): (&MonthStanding, &Vec<Balance>)| {
        let amount = |balance: &Balance| {
            clipped(
                &format!(
                    "{} ({})",
                    balance.what(names, language),
                    balance.key.regime.as_ref().map_or("", Regime::name)
                ),
                240,
            )
        };
        let count = open(Some(it.month)).count();
        Row {
            id: it.month.to_string(),
            title: language.month(it.month),
            verdict: if count > 0 {
                "needs_attention"
            } else if is_uncompared(it.month) {
                "not_compared"
            } else {
                "in_order"
            },
            amounts: balances
                .iter()
                .take(MOST_PAIRS)
                .map(amount)
                .chain((balances.len() > MOST_PAIRS).then(|| "…".into()))
                .collect(),
            is_stale: !it.is_priced && !it.lines.is_empty(),
            open: cards(Some(it.month)),
            more_open: count.saturating_sub(MOST_CARDS),
        }
    };
    let mut trends = trends(months, &all, names, language);
    let more_trends = trends.split_off(trends.len().min(MOST_PAIRS)).len();
    let page = Page {
        open: cards(None),
        open_count: notices
            .iter()
            .filter(|notice| notice.needs_attention())
            .count(),
        is_all_compared: !months.iter().any(|it| is_uncompared(it.month)),
        months: months.iter().zip(&all).rev().map(row).collect(),
        trends,
        more_trends,
    };
    render(include_str!("index.html"), &page, language)
}

/// The amounts between each two parties over the last months, the largest first, each on its own scale.
fn trends(
    months: &[MonthStanding],
    all: &[Vec<Balance>],
    names: &Names,
    language: Language,
) -> Vec<Trend> {
    let first = months.len().saturating_sub(MONTHS_IN_CHART);
    let mut by_pair: BTreeMap<&SeriesKey, Vec<Option<Decimal>>> = BTreeMap::new();
    for (place, balances) in all[first..].iter().enumerate() {
        for balance in balances {
            by_pair
                .entry(&balance.key)
                .or_insert_with(|| vec![None; months.len() - first])[place] = Some(balance.amount);
        }
    }
    let cents = |amount: Decimal| Exact::from(amount).at(2).unwrap_or_default();
    let highest = |amounts: &[Option<Decimal>]| {
        amounts
            .iter()
            .flatten()
            .map(|amount| cents(*amount).abs())
            .max()
            .unwrap_or_default()
            .max(1)
    };
    let mut pairs: Vec<(&SeriesKey, Vec<Option<Decimal>>)> = by_pair.into_iter().collect();
    pairs.sort_by_key(|(key, amounts)| (key.regime.clone(), Reverse(highest(amounts))));
    let trend = |(key, amounts): (&SeriesKey, Vec<Option<Decimal>>)| {
        let bar = |(it, amount): (&MonthStanding, &Option<Decimal>)| {
            let size = amount.map_or(0, cents);
            let label = it
                .month
                .first_day()
                .format(if language == Language::English {
                    "%Y-%m"
                } else {
                    "%m/%Y"
                })
                .to_string();
            (
                label,
                amount.map_or("–".into(), |amount| language.euros(amount)),
                size.signum() * (size.abs() * HEIGHT / highest(&amounts)).max(1),
            )
        };
        let regime = clipped(key.regime.as_ref().map_or("", Regime::name), 40);
        let has_negative = amounts
            .iter()
            .flatten()
            .any(|amount| *amount < Decimal::ZERO);
        Trend {
            name: pair_name(key, names, language),
            regime,
            has_negative,
            bars: months[first..].iter().zip(&amounts).map(bar).collect(),
        }
    };
    pairs.into_iter().map(trend).collect()
}
