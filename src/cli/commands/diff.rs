use std::path::PathBuf;

use clap::Args;

use crate::cli::Context;
use crate::cli::comparison::{self, ToleranceArgs};
use crate::cli::input::LoadArgs;
use crate::cli::output::OutputArgs;
use crate::settlement::Comparison;
use crate::support::error::Result;

/// Show what a regenerated file changed
#[derive(Args)]
#[command(after_help = "Example:
  flextoe diff TOE02-02-0999000129-202510-A1.xml TOE02-02-0999000129-202510-A2.xml")]
pub(in crate::cli) struct Diff {
    /// The earlier file, or a folder of them
    old: PathBuf,
    /// The regenerated file, or a folder of them
    new: PathBuf,
    /// Give totals instead of the differences
    #[arg(long)]
    overview: bool,
    #[command(flatten)]
    tolerance: ToleranceArgs,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Diff {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (old, new) = (self.load.load(&[self.old], context)?, self.load.load(&[self.new], context)?);
        let comparison = Comparison::between_revisions(&old, &new).tolerance(self.tolerance.power());
        comparison::show(comparison, self.overview, &self.output, context)
    }
}
