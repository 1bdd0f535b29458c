//! Who owes whom, as the results folder has it.

use crate::close::AccountList;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::market::Filter;
use crate::notice::Notice;
use crate::report::account_rows;
use crate::support::error::Result;

impl Desk {
    /// Lists the accounts: for each month, supplier and FSP, what is due and what was invoiced.
    ///
    /// A filter chooses accounts, and never shows a part of one. The verdict has findings while a
    /// notice within the filter needs attention.
    ///
    /// # Errors
    /// No run has written to the results folder, or its ledger is damaged.
    ///
    /// # Example
    /// ```
    /// # use flextoe::{Desk, Filter, RunOptions, Settings, ToeFiles, Value};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// # settings.out = Some(folder.path().into());
    /// settings.we = vec!["0999002109".parse()?];
    /// let desk = Desk::new(settings);
    /// desk.run(&ToeFiles::new(["samples/market/2025-10"]), &RunOptions::default())?;
    ///
    /// let mut counterparties = Vec::new();
    /// desk.accounts(&Filter::default())?.value.for_each(|row| {
    ///     assert_eq!(row.get("file_type"), Some(Value::Text("TOE01")));
    ///     if let Some(Value::Text(party)) = row.get("counterparty") {
    ///         counterparties.push(party.to_owned());
    ///     }
    ///     Ok(())
    /// })?;
    ///
    /// assert_eq!(counterparties[0], "0999000129");
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn accounts(&self, filter: &Filter) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();

        let list = AccountList::read(self.settings.results_folder()?, filter)?;
        log.protect([&list.ledger_path]);

        // A step that failed on some night is a finding here: listing the accounts has not failed.
        self.relay.progress.notices(&list.notices);
        log.keep_told(&list.notices);
        if list.notices.iter().any(Notice::needs_attention) {
            log.worsen(Verdict::Findings);
        }

        let rows = self.rows(account_rows::columns(), move |table, _| {
            account_rows::write_rows(&list.accounts, &list.side, &list.notices, table)
        });
        Ok(log.finish(rows))
    }
}
