//! Goes through the months of a run: it skips those that are unchanged, and closes the others.

use std::path::Path;

use super::carry_over::carry_over;
use super::inputs::Purpose;
use super::month_folder::{MonthFolder, WriteOutcome};
use super::outcome::{CloseReport, MonthSummary};
use super::steps::Steps;
use super::unchanged::{KnownMonths, MonthInputs, MonthState};
use crate::accounts::MonthResult;
use crate::ledger::{Ledger, PricingFiles, layout};
use crate::market::Month;
use crate::notice::{Notice, Step};
use crate::support::atomic::ProtectedFiles;
use crate::support::error::Result;
use crate::support::progress::WorkCounter;

/// Saving the ledger writes all of it, so a run does that for batches of months, and no more often
/// than this. The results of a batch wait in memory until then.
const MOST_SAVES: usize = 10;

/// Closes months one after the other, and adds each to the report.
pub(super) struct MonthCloser<'a> {
    out: &'a Path,
    steps: &'a Steps<'a>,
    progress: &'a dyn WorkCounter,
    month_inputs: MonthInputs<'a>,
    known: KnownMonths<'a>,
    protected: ProtectedFiles,
    /// What is absent in any month, as this run has judged it.
    absences: Vec<Notice>,
    /// A notice for each month that could not be written.
    failures: Vec<Notice>,
    report: CloseReport,
}

/// A month that is in the ledger, and has yet to be written and reported.
enum RecordedMonth {
    Unchanged(MonthSummary),
    WorkedOut {
        result: Box<MonthResult>,
        inputs_digest: String,
    },
}

/// How the months of a run have ended.
pub(super) struct ClosedMonths {
    pub(super) report: CloseReport,
    pub(super) failures: Vec<Notice>,
}

impl<'a> MonthCloser<'a> {
    /// `job_notices` are those that no month's record holds, with all those about what is absent.
    pub(super) fn new(
        out: &'a Path,
        steps: &'a Steps<'a>,
        progress: &'a dyn WorkCounter,
        job_notices: &[Notice],
        report: CloseReport,
    ) -> Self {
        let mut protected = ProtectedFiles::default();
        protected.add(steps.inputs.paths());
        protected.add(&steps.dataset.paths);

        let mut absences = job_notices.to_vec();
        absences.retain(Notice::is_absence);

        Self {
            out,
            steps,
            progress,
            month_inputs: MonthInputs::new(steps),
            known: KnownMonths::read(out),
            protected,
            absences,
            failures: Vec::new(),
            report,
        }
    }

    /// Works out, records and writes these months. The ledger must have been saved.
    pub(super) fn close(&mut self, months: &[Month], ledger: &mut Ledger) -> Result<()> {
        let batch_size = months.len().div_ceil(MOST_SAVES).max(1);
        for batch in months.chunks(batch_size) {
            let mut recorded = Vec::new();
            for &month in batch {
                self.progress.stop_if_interrupted()?;
                recorded.push(self.record(month, ledger)?);
            }

            // The ledger comes first, so that no page shows an amount that it does not know.
            ledger.save()?;
            for month in recorded {
                self.finish(month, ledger);
                self.progress.stop_if_interrupted()?;
            }
        }
        Ok(())
    }

    /// Writes a month whose files were cleared away, with the accounts that the ledger has of it.
    pub(super) fn release(&mut self, month: Month, ledger: &Ledger) -> Result<()> {
        let mut result = self.steps.without_files(month);
        result.accounts = ledger.accounts(month);

        let inputs_digest = self.month_inputs.digest(month)?;
        self.write(result, &inputs_digest, ledger);
        Ok(())
    }

    pub(super) fn end(self) -> ClosedMonths {
        self.known.write();
        ClosedMonths {
            report: self.report,
            failures: self.failures,
        }
    }

    fn record(&self, month: Month, ledger: &mut Ledger) -> Result<RecordedMonth> {
        let inputs_digest = self.month_inputs.digest(month)?;
        let state = self.state(month, &inputs_digest, ledger);
        if let Some(summary) = self.known.summary_of(&state) {
            return Ok(RecordedMonth::Unchanged(summary));
        }

        let inputs = self.steps.inputs;
        let files = PricingFiles {
            contracts: inputs.named_files(month, Purpose::Contracts),
            prices: inputs.named_files(month, Purpose::Prices),
        };
        let mut result = self.steps.work_out(month);
        ledger.record(&result, self.steps.dataset, files)?;

        // A month may have a folder and still lack a file of ours, so its own report says that too.
        result.add_absences(self.absences_in(month));
        Ok(RecordedMonth::WorkedOut {
            result: Box::new(result),
            inputs_digest,
        })
    }

    fn finish(&mut self, month: RecordedMonth, ledger: &Ledger) {
        match month {
            RecordedMonth::Unchanged(summary) => {
                self.add_page(summary.month, WriteOutcome::Unchanged);
                self.report.add_month(summary);
            }
            RecordedMonth::WorkedOut {
                result,
                inputs_digest,
            } => {
                if let Some(summary) = self.write(*result, &inputs_digest, ledger) {
                    let state = self.state(summary.month, &inputs_digest, ledger);
                    self.known.remember(&state, summary);
                }
            }
        }
    }

    /// Adds what earlier runs found to a month, and writes it.
    ///
    /// A failure stops no other month. It leaves a notice, and nothing is returned.
    fn write(
        &mut self,
        mut result: MonthResult,
        inputs_digest: &str,
        ledger: &Ledger,
    ) -> Option<MonthSummary> {
        let month = result.month;
        let folder = MonthFolder {
            path: layout::month_folder(self.out, month),
            dataset: self.steps.dataset,
            inputs: self.steps.inputs,
            inputs_digest,
            protected: &self.protected,
            options: self.steps.options,
            progress: self.progress,
        };

        let outside_filter = carry_over(&mut result, &folder.dataset.filter, ledger, &folder.path);
        let summary = MonthSummary::of(&result);
        self.report.add_month(summary.clone());

        #[cfg(feature = "web")]
        super::for_pages::QuarterHours::keep(self.out, &result, folder.dataset);

        match folder.write(&result, outside_filter) {
            Ok(outcome) => {
                self.add_page(month, outcome);
                Some(summary)
            }
            Err(error) => {
                let failure = Notice::failure(Step::Write, error).in_month(month);
                self.failures.push(failure.clone());
                self.report.notices.push(failure);
                None
            }
        }
    }

    fn add_page(&mut self, month: Month, outcome: WriteOutcome) {
        let folder = layout::month_folder(self.out, month);
        self.report.pages.push(folder.join(layout::REPORT));
        if outcome == WriteOutcome::Unchanged {
            self.report.unchanged += 1;
        }
    }

    fn state<'s>(
        &self,
        month: Month,
        inputs_digest: &'s str,
        ledger: &'s Ledger,
    ) -> MonthState<'s> {
        MonthState {
            month,
            inputs_digest,
            absences: self.absences_in(month),
            ledger,
        }
    }

    fn absences_in(&self, month: Month) -> Vec<Notice> {
        let absences = self.absences.iter();
        let of_month = absences.filter(|notice| notice.month == Some(month));
        of_month.cloned().collect()
    }
}
