//! `flextoe fudura`.

use clap::Subcommand;
use flextoe::Result;

use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

/// List the customers of a Fudura intermediary
#[derive(Subcommand)]
#[command(after_help = "Example:\n  flextoe fudura customers")]
pub(in crate::cli) enum Fudura {
    /// List the customers that you may act for, with their connections
    #[command(after_help = "Example:\n  flextoe fudura customers")]
    Customers(OutputArgs),
}

impl Fudura {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let Self::Customers(output) = self;
        let mut settings = context.load_settings()?;
        output.apply(&mut settings);

        let desk = context.desk(settings);
        let result = context.record(desk.fudura_customers()?);

        let destination = output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}
