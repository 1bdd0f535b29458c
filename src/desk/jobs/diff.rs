//! What regenerated files changed, in volumes and in euros.

use super::reconcile::{CompareOptions, Differences};
use crate::accounts::Ownership;
use crate::archive::Dataset;
use crate::desk::job_log::JobLog;
use crate::desk::result::JobResult;
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::notice::{Detail, Message};
use crate::reconcile::Comparison;
use crate::reconcile::correction::{self, Correction, PricedRevision};
use crate::settle::StatementLine;
use crate::support::error::Result;

/// What [`Desk::diff`] found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RevisionDiff {
    /// The volumes that differ, with the old files on the left.
    pub differences: Differences,
    /// What that changes in euros. It is `None` without contracts, or if a notice says why not.
    pub corrections: Option<Corrections>,
}

/// What must be billed or credited to correct an earlier statement.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Corrections {
    /// Each line that changed, as the new line minus the old one.
    pub lines: Vec<StatementLine>,
    /// The same lines, each with its old and its new amount.
    pub rows: Rows,
    /// Who pays whom how much to correct it, as English sentences.
    pub who_pays: Vec<String>,
}

impl Desk {
    /// Compares files with their regenerated ones, which have the same type, receiver and month.
    ///
    /// The verdict has findings if they differ. If the settings name contracts, the result also has
    /// the corrections in euros.
    ///
    /// # Errors
    /// The files cannot be loaded, or the two sides have nothing in common. A change that cannot be
    /// priced is an error only if the options ask for prices, and otherwise a notice.
    ///
    /// # Example
    /// ```
    /// use flextoe::{CompareOptions, Desk, Settings, ToeFiles};
    ///
    /// let desk = Desk::new(Settings::from_path("samples/flextoe.toml")?);
    /// let old = ToeFiles::new(["samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml"]);
    /// let new = ToeFiles::new(["samples/regenerated"]);
    ///
    /// let result = desk.diff(&old, &new, &CompareOptions::default())?;
    ///
    /// let corrections = result.value.corrections.unwrap();
    /// assert!(corrections.who_pays[0].contains("Flex One pays Supplier North 23.93 EUR"));
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn diff(
        &self,
        old: &ToeFiles,
        new: &ToeFiles,
        options: &CompareOptions,
    ) -> Result<JobResult<RevisionDiff>> {
        let mut log = self.start_job();
        let old = self.load(old, &mut log)?;
        let new = self.load(new, &mut log)?;
        let contracts = self.contracts_if_priced(options, &mut log)?;

        let compared = options.compare(Comparison::between_revisions(&old, &new))?;
        let differences = self.differences(compared, contracts.clone(), &mut log);
        differences.add_own_notices(&mut log);

        let ownership = Ownership::without_memory(&new, &self.settings.we)?;
        let lines = match contracts {
            Some(contracts) => {
                let priced = PricedRevision::between(&old, &new, &contracts)?;
                log.add_notices(&priced.notices);
                Some(priced.lines)
            }
            None => self.corrections_if_possible(&old, &new, &mut log),
        };

        Ok(log.finish(RevisionDiff {
            differences,
            corrections: lines.map(|lines| self.list_corrections(lines, &ownership)),
        }))
    }

    /// Nobody asked for prices, so contracts that cannot give them do not fail the job.
    fn corrections_if_possible(
        &self,
        old: &Dataset,
        new: &Dataset,
        log: &mut JobLog<'_>,
    ) -> Option<Vec<Correction>> {
        self.settings.contracts.as_ref()?;

        let contracts = self.load_contracts(log);
        match contracts.and_then(|contracts| PricedRevision::between(old, new, &contracts)) {
            Ok(priced) => {
                log.add_closing_notices(&priced.notices);
                Some(priced.lines)
            }
            Err(error) => {
                let cause = Detail(error.to_string());
                log.add_closing_notices(&[Message::CorrectionUnpriced { cause }.into()]);
                None
            }
        }
    }

    fn list_corrections(&self, corrections: Vec<Correction>, ownership: &Ownership) -> Corrections {
        let lines: Vec<StatementLine> = corrections
            .iter()
            .map(|correction| correction.change.clone())
            .collect();
        let rows = self.rows(correction::columns(), move |table, _| {
            correction::write_rows(&corrections, table)
        });

        Corrections {
            who_pays: self.who_pays(&lines, ownership),
            lines,
            rows,
        }
    }
}
