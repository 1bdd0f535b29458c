//! Every version of every amount.

use crate::close::{self, History};
use crate::desk::result::JobResult;
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::market::Filter;
use crate::support::error::Result;

impl Desk {
    /// Lists each version of each statement line in the ledger, with what changed it.
    ///
    /// # Errors
    /// There is no results folder, or its ledger is damaged.
    ///
    /// # Example
    /// ```
    /// # use flextoe::{Desk, Filter, RunOptions, Settings, ToeFiles, Value};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// # settings.out = Some(folder.path().into());
    /// # let desk = Desk::new(settings);
    /// desk.run(&ToeFiles::new(["samples/market/2025-10"]), &RunOptions::default())?;
    ///
    /// desk.history(&Filter::default())?.value.for_each(|row| {
    ///     assert_eq!(row.get("cause"), Some(Value::Text("first-recorded")));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn history(&self, filter: &Filter) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();

        let history = close::history(self.settings.results_folder()?, filter)?;
        log.protect([&history.ledger_path]);
        log.add_notices(&history.notices);

        let rows = self.rows(History::columns(), move |table, _| {
            history.write_rows(table)
        });
        Ok(log.finish(rows))
    }
}
