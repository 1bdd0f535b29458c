//! Pricing the volumes under the desk's contracts.

use crate::accounts::Ownership;
use crate::desk::result::JobResult;
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::settle::balances::balances;
use crate::settle::{self, StatementLine, detail};
use crate::support::error::Result;

/// What the volumes come to, as [`Desk::settle`] gives it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settlement {
    /// The amounts, by month, file type, receiver and parties.
    pub lines: Vec<StatementLine>,
    /// The same lines as rows.
    pub rows: Rows,
    /// Every quarter-hour behind them, with its price and its unrounded amount.
    pub detail_rows: Rows,
    /// Who pays whom how much, as an English sentence for each month, regime and pair of parties.
    pub who_pays: Vec<String>,
}

impl Desk {
    /// Prices every quarter-hour exactly, and rounds once per line.
    ///
    /// # Errors
    /// The files or the contracts cannot be loaded, CSM volume has no contract, or an index has no
    /// price for a quarter-hour with volume.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Payer, Settings, ToeFiles};
    ///
    /// let desk = Desk::new(Settings::from_path("samples/flextoe.toml")?);
    /// let files = ToeFiles::new(["samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml"]);
    ///
    /// let settlement = desk.settle(&files)?.value;
    ///
    /// let line = &settlement.lines[0];
    /// assert_eq!(line.amount.unwrap().to_string(), "278.34");
    /// assert_eq!(line.payer(), Some(Payer::Fsp));
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn settle(&self, files: &ToeFiles) -> Result<JobResult<Settlement>> {
        let mut log = self.start_job();
        let contracts = self.load_contracts(&mut log)?;
        let dataset = self.load(files, &mut log)?;

        let statement = settle::settle(&dataset, &contracts)?;
        log.add_notices(&statement.notices);

        let ownership = Ownership::without_memory(&dataset, &self.settings.we)?;
        let lines = statement.lines.clone();
        let rows = self.rows(settle::rows::columns(), move |table, _| {
            settle::rows::write_rows(&lines, table)
        });
        let detail_rows = self.rows(detail::columns(), move |table, _| {
            detail::write_rows(dataset.revisions(), &contracts, table)
        });

        Ok(log.finish(Settlement {
            who_pays: self.who_pays(&statement.lines, &ownership),
            lines: statement.lines,
            rows,
            detail_rows,
        }))
    }

    pub(super) fn who_pays(&self, lines: &[StatementLine], ownership: &Ownership) -> Vec<String> {
        let names = self.settings.names();
        balances(lines, |view, parties| ownership.counts(view, parties))
            .iter()
            .map(|balance| balance.sentence(&names))
            .collect()
    }
}
