//! The report, which is one page with a section for each month. `page.html` is its template.

use serde::Serialize;

use super::account_blocks::AccountBlocks;
use super::card::Verdict;
use super::charts::Charts;
use super::labels::{LONGEST_NAME, clipped};
use super::listing::Listing;
use super::tables::Tables;
use super::template::render;
use crate::accounts::{MonthResult, StepState, StepVerdict};
use crate::notice::{Language, Step};
use crate::support::error::Result;
use crate::table::Names;

// With these limits a page stays under 5 MB, however large the files and however many the months.
const MONTHS_WITH_CHARTS: usize = 6;
const MONTHS_WITH_TABLES: usize = 24;
const ROWS_PER_TABLE: usize = 200;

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
    verdict: Verdict,
    accounts: AccountBlocks,
    steps: Vec<StepBox>,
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
        let notices = result.listed_notices();

        let mut steps = Vec::new();
        for verdict in result.verdicts(language) {
            if verdict.is_a_check() {
                steps.push(StepBox::new(&verdict, result, most_rows, language));
            }
        }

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
            verdict: Verdict::of(&notices, language),
            accounts: AccountBlocks::new(&tables, &notices),
            steps,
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
        let state = if is_settling && result.is_priced() {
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
