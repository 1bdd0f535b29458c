//! `flextoe history`.

use clap::Args;
use flextoe::{Desk, Result};

use crate::cli::arguments::results_list::ResultsListArgs;
use crate::cli::context::Context;

/// List every version of every statement line, with what changed it
#[derive(Args)]
#[command(after_help = "Example:
  flextoe history --out results --month 2025-10 -o history.xlsx")]
pub(in crate::cli) struct History {
    #[command(flatten)]
    list: ResultsListArgs,
}

impl History {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        self.list.write(context, Desk::history)
    }
}
