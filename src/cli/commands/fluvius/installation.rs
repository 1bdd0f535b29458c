//! `flextoe fluvius installation`.

use clap::Args;
use flextoe::{Ean, Result};

use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

#[derive(Args)]
#[command(after_help = "Example:\n  flextoe fluvius installation --ean 541440110000000042")]
pub(in crate::cli) struct InstallationArgs {
    /// The EAN
    #[arg(long)]
    ean: Ean,
    /// Your own reference for the customer
    #[arg(long)]
    reference: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

impl InstallationArgs {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.output.apply(&mut settings);

        let desk = context.desk(settings);
        let reference = self.reference.as_deref();
        let result = context.record(desk.fluvius_installation(self.ean, reference)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}
