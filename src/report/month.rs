//! The report, which is one page with a section for each month. `page.html` is its template.

use serde::Serialize;

use super::card::Cards;
use super::charts::Charts;
use super::labels::{LONGEST_NAME, clipped};
use super::tables::{Listing, Tables};
use super::template::render;
use crate::accounts::{MonthResult, StepState, StepVerdict, is_about_uncompared_books};
use crate::market::Regime;
use crate::notice::{Language, NoticeSeverity, Step, Value};
use crate::settle::balances::Balance;
use crate::settle::balances::PayerAndPayee;
use crate::support::error::Result;
use crate::table::Names;

// With these limits a page stays under 5 MB, however large the files and however many the months.
const MONTHS_WITH_CHARTS: usize = 6;
const MONTHS_WITH_TABLES: usize = 24;
const ROWS_PER_TABLE: usize = 200;
const MOST_CARDS: usize = 50;
const MOST_PAYMENTS: usize = 30;
const LONGEST_BASIS: usize = 200;

/// Renders a page of these months.
pub(crate) fn page(months: &[Section], language: Language) -> Result<String> {
    render(include_str!("page.html"), &months, language)
}

/// Where a month stands on its page. The latest months are shown in the most detail.
#[derive(Clone, Copy)]
pub(crate) struct PagePosition {
    pub(crate) months_on_page: usize,
    pub(crate) later_months: usize,
}

impl PagePosition {
    /// The position of a month that has the page to itself.
    pub(crate) const ALONE: Self = Self {
        months_on_page: 1,
        later_months: 0,
    };

    /// The months that have tables share the rows between them.
    fn rows_per_table(self) -> usize {
        if self.later_months >= MONTHS_WITH_TABLES {
            return 0;
        }
        ROWS_PER_TABLE / self.months_on_page.min(MONTHS_WITH_TABLES)
    }

    fn has_charts(self) -> bool {
        self.later_months < MONTHS_WITH_CHARTS
    }
}

/// One month of the page, in the order in which it is shown.
#[derive(Serialize)]
pub(crate) struct Section {
    id: String,
    title: String,
    /// The notices that need attention.
    open: Cards,
    /// Whether books were given that have no rows of this month.
    is_uncompared: bool,
    /// The tables that belong with the notices: changed amounts, and invoices.
    money_tables: Vec<Listing>,
    accepted: Cards,
    steps: Vec<StepBox>,
    payments: Vec<Payment>,
    more_payments: usize,
    /// The warnings and notes.
    remarks: Cards,
    charts: Option<Charts>,
    detail_tables: Vec<Listing>,
    /// Whether the month is too far back on its page to be shown in full.
    is_abridged: bool,
}

impl Section {
    pub(crate) fn new(
        result: &MonthResult,
        position: PagePosition,
        names: &Names,
        language: Language,
    ) -> Result<Self> {
        let names = &names.clipped(LONGEST_NAME);
        let most_rows = position.rows_per_table();
        let most_cards = most_rows.clamp(1, MOST_CARDS);

        let notices = result.listed_notices();
        let open = notices.iter().filter(|notice| notice.needs_attention());
        let accepted = notices.iter().filter(|notice| notice.accepted.is_some());
        let remarks = notices.iter().filter(|notice| {
            notice.severity != NoticeSeverity::Attention && notice.accepted.is_none()
        });

        let mut steps = Vec::new();
        for verdict in result.verdicts(language) {
            if !verdict.is_about_fetching() {
                steps.push(StepBox::new(&verdict, result, most_rows, language));
            }
        }

        let balances = result.balances();
        let payments: Vec<Payment> = balances
            .iter()
            .take(most_rows.min(MOST_PAYMENTS))
            .map(|balance| Payment::new(balance, names, language))
            .collect();

        let charts = if position.has_charts() {
            Charts::new(result.month, &result.volumes()?, names, language)
        } else {
            None
        };
        let tables = Tables {
            result,
            names,
            language,
            most_rows,
        };

        Ok(Self {
            id: result.month.to_string(),
            title: language.month(result.month),
            open: Cards::new(open, most_cards, names, language),
            is_uncompared: notices.iter().any(is_about_uncompared_books),
            money_tables: tables.about_money(),
            accepted: Cards::new(accepted, most_cards, names, language),
            steps,
            more_payments: balances.len() - payments.len(),
            payments,
            remarks: Cards::new(remarks, most_cards, names, language),
            charts,
            detail_tables: tables.with_details()?,
            is_abridged: !position.has_charts(),
        })
    }
}

/// The verdict on one step.
#[derive(Serialize)]
struct StepBox {
    state: StepState,
    headline: String,
    message: String,
}

impl StepBox {
    fn new(
        verdict: &StepVerdict,
        result: &MonthResult,
        most_rows: usize,
        language: Language,
    ) -> Self {
        // The box of settling says only whether the month is priced. A changed amount has a card.
        let is_settling = verdict.step == Step::Settle;
        let state = if is_settling && result.statement.is_some() {
            StepState::Clean
        } else {
            verdict.state
        };

        // Findings that were accepted leave a step clean, and its headline still tells of them.
        let has_run = matches!(state, StepState::Clean | StepState::Findings);
        let headline_state = if has_run && verdict.has_findings && !is_settling {
            StepState::Findings
        } else if state == StepState::Clean {
            StepState::Clean
        } else {
            StepState::NotDone
        };
        let headline_name = format!("{}-{headline_state}", verdict.step);

        // The less room a month has for tables, the less it has for messages.
        let longest_message = 100 + 10 * most_rows;
        Self {
            state,
            headline: language.phrase(&headline_name).into(),
            message: clipped(&verdict.message, longest_message),
        }
    }
}

/// The amount between two parties.
#[derive(Serialize)]
struct Payment {
    /// This is `None` where neither pays the other. The page then shows the sentence.
    parties: Option<PayerAndPayee>,
    sentence: String,
    amount: String,
    /// The regime, and the files that give the amount.
    basis: String,
    /// Only an amount under CSM is due. The others are for information.
    is_due: bool,
    is_disputed: bool,
}

impl Payment {
    fn new(balance: &Balance, names: &Names, language: Language) -> Self {
        let parties = if balance.amount.is_zero() {
            None
        } else {
            balance.payer_and_payee(names, language)
        };
        Self {
            parties,
            sentence: balance.who_pays(names, language),
            amount: balance.amount.abs().text(language),
            basis: clipped(&balance.basis(language), LONGEST_BASIS),
            is_due: balance.key.regime == Some(Regime::Csm),
            is_disputed: balance.is_disputed(),
        }
    }
}
