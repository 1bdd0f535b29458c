use clap::Args;

use crate::cli::Context;
use crate::cli::input::FilterArgs;
use crate::cli::monthly_job::OutArgs;
use crate::cli::output::OutputArgs;
use crate::close;
use crate::close::ledger::Ledger;
use crate::support::error::Result;

/// List every version of every statement line, with what changed it
#[derive(Args)]
#[command(after_help = "Example:\n  flextoe history --out results --month 2025-10 -o history.xlsx")]
pub(in crate::cli) struct History {
    #[command(flatten)]
    out: OutArgs,
    #[command(flatten)]
    filters: FilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl History {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let out = self.out.folder(context)?;
        let ledger = Ledger::open(&out)?;
        context.protect([out.join(close::ledger::LEDGER)]);
        context.tell(&ledger.notices);
        self.output
            .rows(context, &close::history::columns(), |table| {
                close::history::write_rows(&ledger, &self.filters.filter(), table)
            })
    }
}
