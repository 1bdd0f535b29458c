//! Issuing invoices and credit notes.

use chrono::NaiveDate;

use crate::billing::{BillRequest, Faults, Terms};
use crate::close::{self, Billed, CloseReport};
use crate::desk::result::JobResult;
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::market::calendar::today;
use crate::market::{Filter, Power};
use crate::report::document_rows;
use crate::support::error::{Error, Result};

/// The choices for [`Desk::bill`] that are no settings.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BillOptions {
    /// Whether to issue the documents. Without this, they are only listed.
    pub issue: bool,
    /// The date of issue, which also judges what is overdue. The default is today in Brussels.
    pub today: Option<NaiveDate>,
    /// How much two sides may differ in a quarter-hour. The default is nothing.
    pub tolerance: Power,
}

/// What [`Desk::bill`] gives.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Billing {
    /// A row for each document that was issued, or would be.
    pub rows: Rows,
    /// How many documents those are.
    pub documents: usize,
    /// The outcome of the monthly job, after any documents were issued.
    pub report: CloseReport,
}

impl Desk {
    /// Does the monthly job, and then lists or issues the Peppol documents that the accounts need.
    ///
    /// A document is for what is due less what was invoiced. It goes to `issued/` in the results
    /// folder, and counts as invoiced from then on. An account in doubt is held back with a notice
    /// that needs attention, and the others are billed. A filter chooses whole accounts.
    ///
    /// # Errors
    /// The monthly job cannot be done, the settings lack something that a document needs, the date
    /// lies before that of the last document, or first invoices for several months were not asked
    /// for by name. Nothing is issued then.
    ///
    /// # Example
    /// ```
    /// use flextoe::{BillOptions, Desk, Settings, ToeFiles};
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// settings.out = Some(folder.path().into());
    /// let desk = Desk::new(settings);
    ///
    /// let files = ToeFiles::new(["samples/market/2025-10"]);
    /// let mut options = BillOptions::default();
    /// options.issue = true;
    /// options.today = Some(flextoe::parse_date("2026-01-20")?);
    ///
    /// assert_eq!(desk.bill(&files, &options)?.value.documents, 2);
    /// assert!(folder.path().join("issued/TOE-2026-0001.xml").is_file());
    /// assert_eq!(desk.bill(&files, &options)?.value.documents, 0);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn bill(&self, files: &ToeFiles, options: &BillOptions) -> Result<JobResult<Billing>> {
        let mut log = self.start_job();
        let (report, billed) = self.run_and_bill(files, options, None)?;

        log.add_closing_notices(&billed.notices);
        log.protect(&billed.protected);

        let mut facts = Vec::new();
        for document in billed.documents {
            facts.push(document.facts);
        }
        let documents = facts.len();
        let issued_in = self.settings.out.clone().filter(|_| options.issue);
        let rows = self.rows(document_rows::columns(), move |table, _| {
            document_rows::write_rows(&facts, issued_in.as_deref(), table)
        });
        Ok(log.finish(Billing {
            rows,
            documents,
            report,
        }))
    }

    /// Does the work of [`bill`](Self::bill). Given the reference of a preview, it issues only
    /// those very documents, and otherwise lists the ones that are due now.
    pub(crate) fn run_and_bill(
        &self,
        files: &ToeFiles,
        options: &BillOptions,
        confirmed: Option<&str>,
    ) -> Result<(CloseReport, Billed)> {
        let settings = &self.settings;
        self.refuse_billing_without_basis()?;

        let date = options.today.unwrap_or_else(today);
        let mut close_options = settings.close_options(&filter_of_job(&files.filter)?)?;
        close_options.tolerance = options.tolerance;
        close_options.today = Some(date);

        let request = BillRequest {
            settings: &settings.billing,
            companies: &settings.companies,
            language: settings.language,
            filter: &files.filter,
            date,
            issues: options.issue,
            confirmed,
        };
        let out = settings.results_folder()?;
        let paths = self.paths_of(files)?;
        close::run_and_bill(paths, out, &close_options, &self.relay, &request)
    }

    /// Without these two there are no accounts, so nothing tells which companies are missing too.
    fn refuse_billing_without_basis(&self) -> Result<()> {
        let settings = &self.settings;
        if !settings.we.is_empty() && settings.contracts.is_some() {
            return Ok(());
        }

        let mut faults = Faults::default();
        if settings.we.is_empty() {
            faults.add("`we` is not set, and flextoe never guesses the seller");
        }
        if settings.contracts.is_none() {
            faults.add("`contracts` is not set, so nothing has a price");
        }
        Terms::check(&settings.billing, &mut faults);
        faults.refuse()
    }
}

/// The job must see all of an account, so a BRP only chooses among the accounts afterwards.
fn filter_of_job(filter: &Filter) -> Result<Filter> {
    if !filter.regimes.is_empty() || !filter.access_points.is_empty() {
        let error = Error::input("an account is billed whole, not per regime or access point");
        return Err(error.help("to leave volume out, write `billed = false` in its contract"));
    }

    Ok(Filter {
        brps: Vec::new(),
        ..filter.clone()
    })
}
