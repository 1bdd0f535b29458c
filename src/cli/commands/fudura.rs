use clap::Subcommand;

use crate::cli::output::OutputArgs;
use crate::cli::{Context, vendors};
use crate::support::error::Result;
use crate::table::{Cell, Column};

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
        let customers = vendors::fudura(None, context)?.client()?.customers()?;
        output.rows(
            context,
            &["customer_id", "ean"].map(Column::text),
            |table| {
                let mut rows = customers.iter().flat_map(|(customer, eans)| {
                    eans.iter().map(move |ean| [customer, ean].map(Cell::text))
                });
                rows.try_for_each(|row| table.row(&row))
            },
        )
    }
}
