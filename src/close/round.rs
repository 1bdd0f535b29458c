//! One round through the months of a run. A run that issues documents makes a second one.

use std::path::Path;

use super::absences::Absences;
use super::fetch::Fetched;
use super::inputs::Inputs;
use super::last_run::LastRun;
use super::listing::all_notices;
use super::month_closer::{ClosedMonths, MonthCloser};
use super::observer::Observer;
use super::options::CloseOptions;
use super::outcome::CloseReport;
use super::steps::Steps;
use crate::accounts::Ownership;
use crate::archive::Dataset;
use crate::ledger::Ledger;
use crate::market::Month;
use crate::notice::Notice;
use crate::support::error::Result;

/// Everything that a run has read.
pub(super) struct Round<'a> {
    pub(super) out: &'a Path,
    pub(super) options: &'a CloseOptions,
    pub(super) observer: &'a dyn Observer,
    pub(super) fetched: &'a Fetched,
    pub(super) dataset: &'a Dataset,
    pub(super) ownership: Ownership,
    pub(super) inputs: Inputs,
    pub(super) months: Vec<Month>,
    /// The months whose files were cleared away, and whose folders must say so.
    pub(super) cleared_months: Vec<Month>,
    /// The notices about the files of the issued documents.
    pub(super) about_documents: Vec<Notice>,
}

impl Round<'_> {
    /// Works out, records and writes each month.
    pub(super) fn close_months(
        &self,
        ledger: &mut Ledger,
        last_run: &mut LastRun,
    ) -> Result<CloseReport> {
        let steps = Steps::new(
            self.dataset,
            &self.ownership,
            &self.inputs,
            self.options,
            self.fetched,
            ledger.issued_totals(),
        )?;
        let absences = Absences {
            holdings: &steps.holdings,
            ownership: &self.ownership,
            inputs: &self.inputs,
            filter: &self.dataset.filter,
            since: self.options.load.since,
        };

        ledger.record_side(&self.ownership.side);
        absences.record_invoiced(ledger);
        ledger.save()?;

        let mut notices = self.job_notices(&steps, ledger, last_run);
        notices.extend(absences.find(ledger)?);
        let still_absent = absences.carry_over(&mut notices, &last_run.notices);
        ledger.mark_accepted(&mut notices);

        let report = CloseReport::new(notices.clone());
        last_run.notices = notices;
        last_run.notices.extend(still_absent);

        let mut closer =
            MonthCloser::new(self.out, &steps, self.observer, &last_run.notices, report);
        closer.close(&self.months, ledger)?;
        for &month in &self.cleared_months {
            closer.release(month, ledger)?;
        }
        let ClosedMonths {
            mut report,
            failures,
        } = closer.end();
        last_run.notices.extend(failures);

        let folder_notices = all_notices(self.out, ledger, last_run);
        report.add_rest_of_folder(folder_notices, &self.dataset.filter);
        Ok(report)
    }

    /// Returns the notices about the job as a whole.
    fn job_notices(&self, steps: &Steps<'_>, ledger: &Ledger, last_run: &LastRun) -> Vec<Notice> {
        let mut notices = steps.job_notices();
        notices.extend(self.fetched.problems().cloned());
        notices.extend(self.about_documents.iter().cloned());
        for notice in &ledger.notices {
            if notice.month.is_none() {
                notices.push(notice.clone());
            }
        }

        // An invoice without a month is still there when a run is not given the invoices.
        if self.inputs.invoices.is_none() {
            let earlier = last_run.notices.iter();
            notices.extend(
                earlier
                    .filter(|notice| notice.is_unplaced_invoice())
                    .cloned(),
            );
        }
        notices
    }
}
