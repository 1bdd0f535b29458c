//! Comparing the parties' files with one another, or with the desk's own books.

use std::fmt;
use std::sync::Arc;

use crate::accounts::Ownership;
use crate::archive::Dataset;
use crate::books::Books;
use crate::desk::job_log::JobLog;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::market::{Energy, Power};
use crate::reconcile::compared::Compared;
use crate::reconcile::{Agreement, Comparison, Difference, notices, rows};
use crate::settle::Contracts;
use crate::support::error::Result;

/// The choices for [`Desk::reconcile`], [`Desk::reconcile_books`] and [`Desk::diff`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// How much two sides may differ in a quarter-hour. The default is nothing.
    pub tolerance: Power,
    /// Whether each difference gets its price and its euros, under the contracts in the settings.
    pub priced: bool,
}

impl CompareOptions {
    /// Compares the two sides, and fails if they have nothing in common.
    pub(super) fn compare(&self, comparison: Comparison<'_>) -> Result<Compared> {
        comparison.tolerance(self.tolerance).compare_or_fail()
    }
}

/// What a comparison found. The differences wait in a temporary file until they are asked for.
#[derive(Clone)]
pub struct Differences {
    desk: Desk,
    compared: Arc<Compared>,
    /// With these, the rows have prices.
    contracts: Option<Arc<Contracts>>,
}

impl Desk {
    /// Compares every two files of a month, on the series that name both their receivers.
    ///
    /// The verdict has findings if they differ.
    ///
    /// # Errors
    /// The files cannot be loaded, or no series is in two of them.
    ///
    /// # Example
    /// ```
    /// use flextoe::{CompareOptions, Desk, Settings, ToeFiles, Verdict};
    ///
    /// let desk = Desk::new(Settings::default());
    /// let files = ToeFiles::new(["samples/market/2025-10", "samples/regenerated"]);
    ///
    /// let result = desk.reconcile(&files, &CompareOptions::default())?;
    ///
    /// assert_eq!(result.verdict, Verdict::Findings);
    /// for difference in result.value.iter() {
    ///     let difference = difference?;
    ///     println!("{}: {} kWh", difference.key, difference.energy());
    /// }
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn reconcile(
        &self,
        files: &ToeFiles,
        options: &CompareOptions,
    ) -> Result<JobResult<Differences>> {
        let mut log = self.start_job();
        let contracts = self.contracts_if_priced(options, &mut log)?;
        let dataset = self.load(files, &mut log)?;

        self.reconcile_with(&dataset, None, contracts, options, log)
    }

    /// Compares the hub's files with the books in the settings.
    ///
    /// The verdict has findings if they differ.
    ///
    /// # Errors
    /// The files or the books cannot be read, or have no month and parties in common.
    ///
    /// # Example
    /// ```
    /// use flextoe::{CompareOptions, Desk, Settings, ToeFiles};
    ///
    /// let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// settings.books.paths = vec!["samples/books.csv".into()];
    /// let desk = Desk::new(settings);
    /// let files = ToeFiles::new(["samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml"]);
    ///
    /// let result = desk.reconcile_books(&files, &CompareOptions::default())?;
    ///
    /// assert_eq!(result.value.quarter_hours(), 17);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn reconcile_books(
        &self,
        files: &ToeFiles,
        options: &CompareOptions,
    ) -> Result<JobResult<Differences>> {
        let mut log = self.start_job();
        let contracts = self.contracts_if_priced(options, &mut log)?;
        let (dataset, books) = self.load_with_books(files, &mut log)?;

        self.reconcile_with(&dataset, Some(&books), contracts, options, log)
    }

    fn reconcile_with(
        &self,
        dataset: &Dataset,
        books: Option<&Books>,
        contracts: Option<Arc<Contracts>>,
        options: &CompareOptions,
        mut log: JobLog<'_>,
    ) -> Result<JobResult<Differences>> {
        if let Some(contracts) = &contracts {
            contracts.check_parties(dataset.revisions())?;
        }

        let compared = match books {
            Some(books) => {
                let ownership = Ownership::without_memory(dataset, &self.settings.we)?;
                let (compared, notice) = ownership.compare_with_table(dataset, |files| {
                    options.compare(Comparison::against_books(files, books))
                })?;
                log.add_notices(notice.as_slice());
                compared
            }
            None => options.compare(Comparison::between_views(dataset))?,
        };
        let differences = self.differences(compared, contracts, &mut log);

        if let Some(contracts) = &differences.contracts {
            log.add_closing_notices(&notices::about_prices(&differences.compared, contracts)?);
        }
        differences.add_own_notices(&mut log);
        Ok(log.finish(differences))
    }

    pub(super) fn contracts_if_priced(
        &self,
        options: &CompareOptions,
        log: &mut JobLog<'_>,
    ) -> Result<Option<Arc<Contracts>>> {
        if !options.priced {
            return Ok(None);
        }
        Ok(Some(Arc::new(self.load_contracts(log)?)))
    }

    /// Wraps the outcome of a comparison. Any difference is a finding.
    pub(super) fn differences(
        &self,
        compared: Compared,
        contracts: Option<Arc<Contracts>>,
        log: &mut JobLog<'_>,
    ) -> Differences {
        if compared.quarter_hours > 0 {
            log.worsen(Verdict::Findings);
        }

        Differences {
            desk: self.clone(),
            compared: Arc::new(compared),
            contracts,
        }
    }
}

impl Differences {
    /// How many quarter-hours differ, counted once for each series and pair of sides.
    pub fn quarter_hours(&self) -> u64 {
        self.compared.quarter_hours
    }

    /// The energy that has no second side to check it against.
    pub fn not_checked(&self) -> Energy {
        self.compared.not_checked()
    }

    /// How much energy was found to agree, for each month and group of parties.
    pub fn overview(&self) -> &[Agreement] {
        &self.compared.overview
    }

    /// Each run of differing quarter-hours, by month, series and time.
    ///
    /// An item is an error if the temporary file cannot be read.
    pub fn iter(&self) -> impl Iterator<Item = Result<Difference>> + '_ {
        let differences = self.compared.differences();
        differences.map(|stored| Ok(stored?.difference))
    }

    /// One row for each differing quarter-hour, or for each longer interval of the books.
    pub fn rows(&self) -> Rows {
        let columns = self.layout().columns();
        let differences = self.clone();
        self.desk.rows(columns, move |table, _| {
            differences.layout().write(&differences.compared, table)
        })
    }

    /// One row for each run of differing quarter-hours, which is easier for people to read.
    pub fn folded_rows(&self) -> Rows {
        let columns = rows::short_columns(self.contracts.as_deref());
        let compared = Arc::clone(&self.compared);
        let contracts = self.contracts.clone();
        self.desk.rows(columns, move |table, _| {
            rows::write_short(&compared, contracts.as_deref(), table)
        })
    }

    /// The [`overview`](Self::overview) as rows.
    pub fn overview_rows(&self) -> Rows {
        let compared = Arc::clone(&self.compared);
        self.desk.rows(rows::overview_columns(), move |table, _| {
            rows::write_overview(&compared.overview, table)
        })
    }

    /// Adds the notices about what could not be compared.
    pub(super) fn add_own_notices(&self, log: &mut JobLog<'_>) {
        log.add_closing_notices(&self.compared.notices);
    }

    fn layout(&self) -> rows::Layout<'_> {
        rows::Layout {
            contracts: self.contracts.as_deref(),
            has_intervals: self.compared.has_intervals,
        }
    }
}

impl fmt::Debug for Differences {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Differences")
            .field("quarter_hours", &self.quarter_hours())
            .field("overview", &self.overview())
            .finish_non_exhaustive()
    }
}
