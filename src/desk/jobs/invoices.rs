//! Checking invoices against the statement.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use crate::accounts::Ownership;
use crate::archive::Dataset;
use crate::desk::job_log::JobLog;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::invoices::{DocumentOptions, InvoiceCheck, Invoices, Market, MonthStatement};
use crate::settle::StatementLine;
use crate::settle::statement::{self, STATEMENT_KEY_COLUMNS};
use crate::support::error::{Error, Result};
use crate::table::read::ReadLog;
use crate::table::read::TableFiles;

/// The choices for [`Desk::check_invoices`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CheckInvoicesOptions {
    /// By how many euros an invoice may differ. The default is a cent.
    pub tolerance: Decimal,
}

impl Default for CheckInvoicesOptions {
    fn default() -> Self {
        Self {
            tolerance: Decimal::new(1, 2),
        }
    }
}

/// What [`Desk::check_invoices`] found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct InvoiceComparison {
    /// The statement's lines, each with what was invoiced for it and the difference.
    pub rows: Rows,
    /// How many of those lines differ by more than the tolerance.
    pub differing_lines: usize,
    /// How many of the differing lines have no invoice at all.
    pub uninvoiced_lines: usize,
}

impl Desk {
    /// Prices the volumes, and holds the invoices in the settings against the amounts.
    ///
    /// The verdict has findings if they differ.
    ///
    /// # Errors
    /// The volumes cannot be [settled](Self::settle), the invoices cannot be read, or none of them
    /// belongs to the months and parties of the files.
    ///
    /// # Example
    /// ```
    /// use flextoe::{CheckInvoicesOptions, Desk, Filter, Settings, ToeFiles};
    ///
    /// let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// settings.invoices.paths = vec!["samples/e-invoice.xml".into()];
    /// let desk = Desk::new(settings);
    /// let mut filter = Filter::default();
    /// filter.fsps = vec!["0999002109".parse()?];
    ///
    /// // The invoice was written before the hub regenerated this file.
    /// let files = ToeFiles::new(["samples/regenerated"]).with_filter(filter);
    /// let result = desk.check_invoices(&files, &CheckInvoicesOptions::default())?;
    ///
    /// assert_eq!(result.value.differing_lines, 1);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn check_invoices(
        &self,
        files: &ToeFiles,
        options: &CheckInvoicesOptions,
    ) -> Result<JobResult<InvoiceComparison>> {
        let mut log = self.start_job();
        let contracts = self.load_contracts(&mut log)?;
        let dataset = self.load(files, &mut log)?;
        let ownership = Ownership::without_memory(&dataset, &self.settings.we)?;
        let invoices = self.load_invoices(ownership.market(&dataset), &mut log)?;

        // Invoices may state the directions apart, and the statement must then do the same.
        let grouping = invoices.grouping();
        let ((statement, check), notice) = ownership.compare_with_table(&dataset, |files| {
            let statement = statement::statement(files.revisions(), &contracts, &grouping)?;
            let check = check_every_month(&invoices, files, &statement.lines)?;
            Ok((statement, check))
        })?;
        log.add_notices(notice.as_slice());
        log.add_notices(&statement.notices);
        log.add_notices(&check.notices);

        let mut differing_lines = 0;
        let mut uninvoiced_lines = 0;
        for line in &check.lines {
            if line.is_off(options.tolerance.abs()) {
                differing_lines += 1;
                uninvoiced_lines += usize::from(line.invoiced.is_none());
            }
        }
        if differing_lines > 0 {
            log.worsen(Verdict::Findings);
        }

        let mut directions = grouping;
        directions.retain(|column| !STATEMENT_KEY_COLUMNS.contains(column));
        let rows = self.rows(check.columns(&directions), move |table, _| {
            check.write_rows(&directions, table)
        });

        Ok(log.finish(InvoiceComparison {
            rows,
            differing_lines,
            uninvoiced_lines,
        }))
    }

    fn load_invoices(&self, market: Market<'_>, log: &mut JobLog<'_>) -> Result<Invoices> {
        let settings = &self.settings.invoices;
        if !settings.names_tables() {
            let error = Error::input("no invoices are named");
            return Err(error.help("set `file` under [invoices] in flextoe.toml"));
        }

        log.protect(TableFiles::find(&settings.paths, &["xml"])?.paths);
        let options = self.settings.table_options(settings);
        let document_options = DocumentOptions {
            market: Some(market),
            months: &settings.months,
            goes_on_without_month: false,
            issued: &[],
        };
        let invoices = Invoices::read(
            &settings.paths,
            &settings.frames,
            &options,
            document_options,
            &mut ReadLog::default(),
        )?;
        log.add_notices(&invoices.notices);
        Ok(invoices)
    }
}

fn check_every_month(
    invoices: &Invoices,
    dataset: &Dataset,
    lines: &[StatementLine],
) -> Result<InvoiceCheck> {
    let mut check = InvoiceCheck::default();
    for revisions in dataset.by_month() {
        let statement = MonthStatement {
            month: revisions[0].view().month,
            dataset,
            lines,
            unpriced: &BTreeSet::new(),
        };
        invoices.check_month(statement, &mut check)?;
    }

    if check.matched_claims == 0 && !invoices.months().is_empty() {
        let error = Error::input(format!(
            "nothing to compare: no row of {} belongs to the months and parties of the files",
            invoices.path().0
        ));
        return Err(error.help("check the files and the filters"));
    }

    check.notices.extend(invoices.rows_outside(dataset));
    Ok(check)
}
