//! The page that lists a results folder's accounts. `index.html` is its template.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;

use super::account::AccountSummary;
use super::card::{Cards, Verdict};
use super::labels::{LONGEST_NAME, pair_name};
use super::template::render;
use super::trends::Trends;
use crate::accounts::{Account, Side, Totals};
use crate::market::{Month, Regime};
use crate::notice::{Language, Notice, Phrase, Value};
use crate::support::error::Result;
use crate::support::text::some_of;
use crate::table::Names;

/// The most accounts that are listed in a month.
const MOST_ACCOUNTS: usize = 20;
/// The most notices that are shown as needing attention.
const MOST_OPEN: usize = 200;
/// The most notices about what is absent that are shown in a month.
const MOST_ABSENCES: usize = 10;
const MOST_OWN_NAMES: usize = 5;

/// What the page is about.
#[derive(Clone, Copy)]
pub(crate) struct ResultsFolder<'a> {
    pub(crate) months: &'a BTreeMap<Month, IndexMonth>,
    pub(crate) notices: &'a [Notice],
    pub(crate) side: &'a Side,
}

/// One month of a results folder. A month that only lacks something has no amounts and no report.
#[derive(Clone, Default)]
pub(crate) struct IndexMonth {
    /// The accounts as they were last recorded.
    pub(crate) accounts: Vec<Account>,
    /// Each supplier's Pass-Through volume, which is kept like an account.
    pub(crate) pass_through: Vec<Account>,
    pub(crate) has_report: bool,
    /// Whether the last run gave no statement, so that any amounts are those of an older run.
    pub(crate) is_stale: bool,
}

impl IndexMonth {
    pub(crate) fn shows_old_amounts(&self) -> bool {
        self.is_stale && self.accounts.iter().any(Account::is_priced)
    }
}

/// Renders the page.
pub(crate) fn page(folder: ResultsFolder<'_>, names: &Names, language: Language) -> Result<String> {
    let content = content(folder, 0..folder.months.len(), names, language);
    render(include_str!("index.html"), &content, language)
}

/// Returns what the page says. Its table has the `listed` months, counted back from the latest.
pub(crate) fn content(
    folder: ResultsFolder<'_>,
    listed: Range<usize>,
    names: &Names,
    language: Language,
) -> Page {
    let index = Index {
        folder,
        names: &names.clipped(LONGEST_NAME),
        language,
    };

    let mut months = Vec::new();
    let latest_first = folder.months.iter().rev();
    for (&month, content) in latest_first.take(listed.end).skip(listed.start) {
        months.push(index.month_rows(month, content));
    }

    let accounts = folder.months.values().flat_map(|month| &month.accounts);
    let open = folder
        .notices
        .iter()
        .filter(|notice| notice.needs_attention());
    Page {
        we: index.own_names(),
        totals: index.tiles(&Totals::of(accounts, folder.side)),
        verdict: Verdict::of(folder.notices, language),
        open: Cards::new(open, MOST_OPEN, index.names, language),
        months,
        trends: Trends::of(&index.amounts_by_month(), index.names, language),
    }
}

/// What the page says.
#[derive(Serialize)]
pub(crate) struct Page {
    we: String,
    totals: Tiles,
    verdict: Verdict,
    /// What needs attention in the whole folder, the largest amount first.
    open: Cards,
    /// The latest month comes first.
    months: Vec<MonthRows>,
    trends: Trends,
}

/// The totals over all months.
#[derive(Serialize)]
struct Tiles {
    we_receive: String,
    we_pay: String,
    to_invoice: String,
    /// How much of that is in our favour, and how much is not.
    to_invoice_parts: String,
    /// This says how many accounts are in no total. It is empty if there are none.
    unpriced: String,
}

#[derive(Serialize)]
struct MonthRows {
    id: String,
    title: String,
    has_report: bool,
    verdict: Verdict,
    accounts: Vec<AccountSummary>,
    more_accounts: usize,
    /// A sentence for each supplier's Pass-Through volume.
    pass_through: Vec<String>,
    /// The notices about what the month lacks, for which it may have no report.
    absences: Cards,
    is_stale: bool,
}

/// What every part of the page is made with.
struct Index<'a> {
    folder: ResultsFolder<'a>,
    names: &'a Names,
    language: Language,
}

impl Index<'_> {
    fn own_names(&self) -> String {
        let mut names = Vec::new();
        for number in &self.folder.side.numbers {
            names.push(self.names.of(&number.to_string()).to_owned());
        }
        some_of(names, MOST_OWN_NAMES, ", ")
    }

    fn amounts_by_month(&self) -> BTreeMap<Month, Vec<&Account>> {
        let mut by_month = BTreeMap::new();
        for (&month, content) in self.folder.months {
            if content.has_report {
                by_month.insert(
                    month,
                    content
                        .accounts
                        .iter()
                        .chain(&content.pass_through)
                        .collect(),
                );
            }
        }
        by_month
    }

    fn tiles(&self, totals: &Totals) -> Tiles {
        let language = self.language;

        let mut unpriced = String::new();
        if totals.unpriced > 0 {
            let phrase = Phrase::new("totals-leave-out").with("accounts", totals.unpriced as u64);
            unpriced = phrase.text(language);
        }

        Tiles {
            we_receive: totals.we_receive.text(language),
            we_pay: totals.we_pay.text(language),
            to_invoice: totals.to_invoice.text(language),
            to_invoice_parts: Phrase::new("to-invoice-parts")
                .with("receive", totals.to_invoice_for_us)
                .with("pay", totals.to_invoice_against_us)
                .text(language),
            unpriced,
        }
    }

    fn month_rows(&self, month: Month, content: &IndexMonth) -> MonthRows {
        let names = self.names;
        let language = self.language;
        let notices = self.folder.notices;
        let of_month = notices.iter().filter(|notice| notice.month == Some(month));

        let mut accounts = Vec::new();
        for account in content.accounts.iter().take(MOST_ACCOUNTS) {
            accounts.push(AccountSummary::new(account, notices, names, language));
        }

        let absences = of_month.clone().filter(|notice| notice.is_absence());
        let mut pass_through: Vec<String> = content
            .pass_through
            .iter()
            .filter_map(|account| self.pass_through_sentence(account))
            .collect();
        pass_through.truncate(MOST_ACCOUNTS);

        MonthRows {
            id: month.to_string(),
            title: language.month(month),
            has_report: content.has_report,
            verdict: Verdict::of(of_month, language),
            more_accounts: content.accounts.len() - accounts.len(),
            accounts,
            absences: Cards::new(absences, MOST_ABSENCES, names, language),
            is_stale: content.shows_old_amounts(),
            pass_through,
        }
    }

    fn pass_through_sentence(&self, account: &Account) -> Option<String> {
        let amount = account
            .amount_under(&Regime::PassThrough)?
            .text(self.language);
        let pair = pair_name(&account.parties.key(), self.names, self.language);
        let colon = self.language.phrase("colon");
        Some(format!("{pair}{colon} {amount} ({})", Regime::PassThrough))
    }
}
