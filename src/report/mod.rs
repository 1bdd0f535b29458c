//! What people read: an HTML page that needs no network, and the workbook.
//!
//! Start at `review.rs`, which holds what they show.

mod charts;
#[cfg(any(feature = "cli", feature = "xlsx"))]
pub(crate) mod notices;
pub(crate) mod review;
mod tables;
mod volumes;
#[cfg(feature = "xlsx")]
pub(crate) mod workbook;

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, context};
use serde::Serialize;

use crate::market::money::in_words;
use crate::notice::{Language, Step};
use crate::settle::balances::balances;
use crate::support::error::{Error, Result};
use crate::support::text::{printable, shorten};
use crate::table::Names;
use charts::Charts;
use review::{Review, State, Verdict};
use tables::Listing;

/// With these limits a page stays under 5 MB, however large the files and however many the months.
const MONTHS_WITH_CHARTS: usize = 6;
const MONTHS_WITH_TABLES: usize = 24;
const ROWS_PER_TABLE: usize = 200;

#[derive(Serialize)]
pub(crate) struct Section {
    id: String,
    title: String,
    needs_attention: bool,
    verdicts: Vec<Verdict>,
    payments: Vec<Payment>,
    more_payments: usize,
    warnings: Vec<String>,
    charts: Option<Charts>,
    listings: Vec<Listing>,
    left_out: Option<&'static str>,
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

/// Text from outside, cut to a length that a page can bear.
fn clipped(text: &str, most: usize) -> String {
    shorten(text, most).lines().map(printable).collect::<Vec<_>>().join("\n")
}

impl Section {
    /// One month of a page of `months`, with `later` months after it.
    pub(crate) fn new(review: &Review<'_>, names: &Names, months: usize, later: usize) -> Result<Self> {
        let rows =
            if later < MONTHS_WITH_TABLES { ROWS_PER_TABLE / months.min(MONTHS_WITH_TABLES) } else { 0 };
        let shown = Names::clipped(names, 60);
        let all = review.statement.as_deref().map(balances).unwrap_or_default();
        let payments: Vec<Payment> = (all.iter().take(rows.min(30)))
            .map(|balance| Payment {
                parties: if balance.amount.is_zero() { None } else { balance.parties(&shown) },
                sentence: balance.what(&shown),
                amount: in_words(balance.amount.abs()),
                basis: clipped(&balance.basis(), 200),
                is_disputed: balance.is_disputed(),
                is_due: balance.key.regime == Some(crate::market::Regime::Csm),
            })
            .collect();
        let mut verdicts = review.verdicts(Language::English);
        verdicts.retain(|verdict| verdict.step != Step::Fetch);
        verdicts.iter_mut().for_each(|verdict| verdict.message = clipped(&verdict.message, 100 + 10 * rows));
        let with_charts = if later < MONTHS_WITH_CHARTS { review.revisions } else { None };
        Ok(Self {
            id: review.month.to_string(),
            title: review.month.first_day().format("%B %Y").to_string(),
            needs_attention: verdicts.iter().any(|verdict| verdict.state > State::Clean),
            verdicts,
            more_payments: all.len() - payments.len(),
            payments,
            warnings: review
                .listed_notices()
                .iter()
                .take(rows)
                .map(|notice| clipped(&format!("{notice} [{}]", notice.kind()), 400))
                .collect(),
            charts: with_charts
                .map(|revisions| Charts::new(review.month, revisions, &shown))
                .transpose()?
                .flatten(),
            listings: if rows > 0 { tables::listings(review, &shown, rows) } else { Vec::new() },
            left_out: match later {
                MONTHS_WITH_TABLES.. => Some("Amounts, charts and tables are"),
                MONTHS_WITH_CHARTS.. => Some("Charts are"),
                _ => None,
            },
        })
    }
}

/// Every value passes the template's HTML escaping; none is marked safe.
pub(crate) fn page(months: &[Section]) -> Result<String> {
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    let values = context!(months => Serde(months), version => env!("CARGO_PKG_VERSION"));
    (templates.add_template("style.css", include_str!("style.css")))
        .and_then(|()| templates.render_named_str("page.html", include_str!("page.html"), values))
        .map_err(|cause| Error::input(format!("cannot lay out the report: {cause}")))
}
