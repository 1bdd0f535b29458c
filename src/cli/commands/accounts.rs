//! `flextoe accounts`.

use clap::Args;
use flextoe::{Desk, Result};

use crate::cli::arguments::results_list::ResultsListArgs;
use crate::cli::context::Context;

/// List who owes whom: each month's amount with each counterparty, and what was invoiced
#[derive(Args)]
#[command(after_help = "\
The exit code is 1 while a notice that needs attention is open.

Example:
  flextoe accounts --out results --month 2025-10 -o accounts.xlsx")]
pub(in crate::cli) struct Accounts {
    #[command(flatten)]
    list: ResultsListArgs,
}

impl Accounts {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        self.list.write(context, Desk::accounts)
    }
}
