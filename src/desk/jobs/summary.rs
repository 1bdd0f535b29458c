//! Totals per party and period.

use crate::desk::result::JobResult;
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::market::KeyColumn;
use crate::support::error::Result;
use crate::volumes::summary_rows;
use crate::volumes::totals::{DEFAULT_BY, Per};

/// The choices for [`Desk::summary`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SummaryOptions {
    /// The columns to group by. The default is all of them but the delivery direction.
    pub by: Vec<KeyColumn>,
    /// The period of a total. The default is a month.
    pub per: Per,
}

impl Default for SummaryOptions {
    fn default() -> Self {
        Self {
            by: DEFAULT_BY.to_vec(),
            per: Per::Month,
        }
    }
}

impl Desk {
    /// Totals the volumes per group and period.
    ///
    /// Rows stay apart by file type and receiver. Files of different types show the same energy, so
    /// never add their rows up.
    ///
    /// # Errors
    /// There are no ToE files, one cannot be read, or a current one is invalid and not skipped.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, KeyColumn, Per, Settings, SummaryOptions, ToeFiles};
    ///
    /// let desk = Desk::new(Settings::default());
    /// let mut options = SummaryOptions::default();
    /// options.by = vec![KeyColumn::Fsp];
    /// options.per = Per::Day;
    ///
    /// let result = desk.summary(&ToeFiles::new(["samples/regenerated"]), &options)?;
    ///
    /// result.value.for_each(|row| {
    ///     println!("{:?}: {:?} kWh", row.get("period"), row.get("net_kwh"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn summary(&self, files: &ToeFiles, options: &SummaryOptions) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();
        let dataset = self.load(files, &mut log)?;

        // A column that is named twice is shown once.
        let mut by = Vec::new();
        for column in &options.by {
            if !by.contains(column) {
                by.push(*column);
            }
        }

        let per = options.per;
        let rows = self.rows(summary_rows::columns(&by), move |table, _| {
            summary_rows::write_rows(dataset.revisions(), &by, per, table)
        });
        Ok(log.finish(rows))
    }
}
