//! The report: one page for one month or several.

use serde::Serialize;

use super::charts::Charts;
use super::review::{Review, State, Verdict};
use super::tables::{Listing, Tables};
use super::{Card, clipped, render};
use crate::market::Regime;
use crate::notice::{Language, Message, Notice, NoticeSeverity, Step, Value};
use crate::settle::balances::{Balance, balances};
use crate::support::error::Result;
use crate::table::Names;

/// With these limits a page stays under 5 MB, however large the files and however many the months.
const MONTHS_WITH_CHARTS: usize = 6;
const MONTHS_WITH_TABLES: usize = 24;
const ROWS_PER_TABLE: usize = 200;

#[derive(Serialize)]
pub(crate) struct Section {
    id: String,
    title: String,
    /// What needs attention, and how many more of those there are.
    open: Vec<Card>,
    more_open: usize,
    /// The name of the phrase that opens the page where nothing is open.
    calm: &'static str,
    /// The tables that belong with the notices: changed amounts, and invoices.
    money: Vec<Listing>,
    accepted: Vec<Card>,
    remarks: Vec<Card>,
    more_remarks: usize,
    steps: Vec<StepBox>,
    payments: Vec<Payment>,
    more_payments: usize,
    charts: Option<Charts>,
    listings: Vec<Listing>,
    is_abridged: bool,
}

#[derive(Serialize)]
struct StepBox {
    state: State,
    headline: String,
    message: String,
}

#[derive(Serialize)]
struct Payment {
    parties: Option<[String; 2]>,
    sentence: String,
    amount: String,
    basis: String,
    is_due: bool,
    is_disputed: bool,
}

impl Payment {
    fn new(balance: &Balance, names: &Names, language: Language) -> Self {
        Self {
            parties: if balance.amount.is_zero() {
                None
            } else {
                balance.parties(names, language)
            },
            sentence: balance.what(names, language),
            amount: balance.amount.abs().text(language),
            basis: clipped(&balance.basis(language), 200),
            is_disputed: balance.is_disputed(),
            is_due: balance.key.regime == Some(Regime::Csm),
        }
    }
}

impl Section {
    /// One month of a page of `months`, with `later` months after it.
    pub(crate) fn new(
        review: &Review<'_>,
        names: &Names,
        language: Language,
        months: usize,
        later: usize,
    ) -> Result<Self> {
        let rows = if later < MONTHS_WITH_TABLES {
            ROWS_PER_TABLE / months.min(MONTHS_WITH_TABLES)
        } else {
            0
        };
        let (names, notices) = (&names.clipped(60), review.listed_notices());
        let cards = |is_wanted: fn(&&Notice) -> bool| {
            let shown: Vec<Card> = notices
                .iter()
                .filter(is_wanted)
                .take(rows.clamp(1, 50))
                .map(|notice| Card::new(notice, names, language))
                .collect();
            (
                notices.iter().filter(is_wanted).count() - shown.len(),
                shown,
            )
        };
        let (more_open, open) = cards(|notice| notice.needs_attention());
        let (more_remarks, remarks) = cards(|notice| {
            notice.severity < NoticeSeverity::Attention && notice.accepted.is_none()
        });
        let step = |verdict: Verdict| {
            let has_findings = review.notices.iter().any(|notice| {
                notice.step == Some(verdict.step) && notice.severity == NoticeSeverity::Attention
            });
            let ending = match verdict.state {
                _ if verdict.step == Step::Settle && review.statement.is_some() => "clean",
                State::Clean | State::Findings if has_findings && verdict.step != Step::Settle => {
                    "findings"
                }
                State::Clean => "clean",
                _ => "not-done",
            };
            let is_priced = verdict.step == Step::Settle && ending == "clean";
            let headline = language
                .phrase(&format!("{}-{ending}", verdict.step))
                .into();
            StepBox {
                state: if is_priced {
                    State::Clean
                } else {
                    verdict.state
                },
                headline,
                message: clipped(&verdict.message, 100 + 10 * rows),
            }
        };
        let all = review
            .statement
            .as_deref()
            .map(balances)
            .unwrap_or_default();
        let payments: Vec<Payment> = all
            .iter()
            .take(rows.min(30))
            .map(|balance| Payment::new(balance, names, language))
            .collect();
        let with_charts = if later < MONTHS_WITH_CHARTS {
            review.revisions
        } else {
            None
        };
        let is_uncompared = notices.iter().any(|notice| {
            matches!(notice.message, Message::BooksMissing { .. }) && notice.accepted.is_none()
        });
        let tables = Tables {
            review,
            names,
            language,
            most: rows,
        };
        Ok(Self {
            id: review.month.to_string(),
            title: language.month(review.month),
            open,
            more_open,
            calm: if is_uncompared {
                "not_compared"
            } else {
                "nothing_open"
            },
            money: tables.of_money(),
            accepted: cards(|notice| notice.accepted.is_some()).1,
            remarks,
            more_remarks,
            steps: review
                .verdicts(language)
                .into_iter()
                .filter(|verdict| verdict.step > Step::FetchPrices)
                .map(step)
                .collect(),
            more_payments: all.len() - payments.len(),
            payments,
            charts: with_charts
                .map(|revisions| Charts::new(review.month, revisions, names, language))
                .transpose()?
                .flatten(),
            listings: tables.of_details()?,
            is_abridged: later >= MONTHS_WITH_CHARTS,
        })
    }
}

pub(crate) fn page(months: &[Section], language: Language) -> Result<String> {
    render(include_str!("page.html"), &months, language)
}
