//! A digest of everything that goes into one month.
//!
//! A month depends on its own ToE files, and on its own rows of the books, the invoices and the
//! prices. Whatever a step reads must be added here, or a night may wrongly skip that step.

use std::collections::BTreeMap;

use super::options::all_options_fingerprint;
use crate::accounts::files_of_month;
use crate::books::allocation::Allocation;
use crate::close::steps::Steps;
use crate::market::Month;
use crate::notice::{Notice, NoticeSeverity};
use crate::support::error::Result;
use crate::support::hash::Fingerprint;

/// Makes the digest of each month's inputs.
pub(in crate::close) struct MonthInputs<'a> {
    steps: &'a Steps<'a>,
    /// This covers what is the same in every month.
    shared: Fingerprint,
    /// How the rows of the books are understood, which rows of any month can change.
    books_layout: Option<String>,
    invoices: BTreeMap<Month, String>,
}

impl<'a> MonthInputs<'a> {
    pub(in crate::close) fn new(steps: &'a Steps<'a>) -> Self {
        let mut shared = all_options_fingerprint(steps.options);
        shared.add_debug(&(&steps.ownership.side, &steps.fetched.steps));
        add_notices(&mut shared, &steps.input_notices);

        let books_layout = match &steps.inputs.books {
            Some(books) => Allocation::digest_of(&steps.ownership.counted, &books.table),
            None => None,
        };
        let invoices = match &steps.inputs.invoices {
            Some(invoices) => invoices.digests(&steps.invoiced_volumes),
            None => BTreeMap::new(),
        };
        Self {
            steps,
            shared,
            books_layout,
            invoices,
        }
    }

    pub(in crate::close) fn digest(&self, month: Month) -> Result<String> {
        let mut digest = self.shared.clone();
        digest.add(&month);
        add_notices(&mut digest, self.steps.fetch_notices(month));

        self.add_toe_files(month, &mut digest)?;
        self.add_other_files(month, &mut digest);
        self.add_prices(month, &mut digest);
        self.add_books(month, &mut digest)?;
        self.add_invoices(month, &mut digest);
        Ok(digest.text())
    }

    fn add_toe_files(&self, month: Month, digest: &mut Fingerprint) -> Result<()> {
        let dataset = self.steps.dataset;
        for file in files_of_month(dataset, month) {
            let sha256 = dataset.files[file.number].sha256()?;
            digest.add(&(sha256, &file.report, dataset.describe(file.number)));
        }

        // An unusable file that does not say whom it is for keeps lines from being withdrawn.
        let mut unusable = dataset.unusable();
        digest.add(&unusable.any(|file| dataset.files[file].views().is_empty()));

        let notices = dataset.notices().iter();
        add_notices(digest, notices.filter(|notice| notice.month == Some(month)));

        let own_files = self.steps.ownership.own_files(month);
        digest.add(&(own_files.present, own_files.gone));
        Ok(())
    }

    fn add_other_files(&self, month: Month, digest: &mut Fingerprint) {
        for file in self.steps.inputs.files_of(month) {
            digest.add(&file.record.path);
            if !file.purpose.has_rows() {
                digest.add(&file.record.sha256);
            }
        }
    }

    fn add_prices(&self, month: Month, digest: &mut Fingerprint) {
        let Some(contracts) = &self.steps.inputs.contracts else {
            return;
        };
        for (_, index) in &contracts.indexes {
            digest.add(&index.digest_of(month));
        }
    }

    fn add_books(&self, month: Month, digest: &mut Fingerprint) -> Result<()> {
        let Some(books) = &self.steps.inputs.books else {
            return Ok(());
        };

        if let Some(rows) = books.digest_of(month)? {
            digest.add(&(rows, &self.books_layout));
        }
        let comparing = self.steps.comparing();
        digest.add(&comparing.severity_of_missing_books(books, month));
        Ok(())
    }

    fn add_invoices(&self, month: Month, digest: &mut Fingerprint) {
        if let Some(accounts) = self.steps.issued.get(&month) {
            // What was last given is this month's own result, which the ledger's digest covers.
            for (parties, total) in accounts {
                digest.add(&(parties, total.amount));
            }
        }

        let Some(step) = self.steps.invoice_step() else {
            return;
        };

        let revisions = step.counted.of_month(month).iter();
        let views: Vec<_> = revisions.map(|revision| revision.view()).collect();
        digest.add(&(views, self.invoices.get(&month)));
        digest.add(&(
            step.invoiced_months.contains(&month),
            step.is_overdue(month),
        ));
    }
}

/// Adds the notices that a month shows, as far as a change in them must renew that month.
///
/// The notices about the job as a whole count and number the rows of whole tables, which every new
/// month changes. So a note renews no month, and a warning does so only when it comes or goes.
pub(super) fn add_notices<'n>(
    digest: &mut Fingerprint,
    notices: impl IntoIterator<Item = &'n Notice>,
) {
    for notice in notices {
        if notice.month.is_some() || notice.severity == NoticeSeverity::Attention {
            digest.add(notice);
        } else if notice.severity == NoticeSeverity::Warning {
            digest.add(&(notice.id(), notice.accepted.is_some()));
        }
    }
}
