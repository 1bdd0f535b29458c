use std::path::PathBuf;

use clap::Args;

use crate::cli::Context;
use crate::cli::comparison::{self, ToleranceArgs};
use crate::cli::input::LoadArgs;
use crate::cli::money;
use crate::cli::output::OutputArgs;
use crate::settlement::pricing::Pricer;
use crate::settlement::reconcile::rows;
use crate::settlement::{Comparison, Difference, StatementLine, correction};
use crate::support::error::Result;

/// Show what a regenerated file changed
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe diff TOE02-02-0999000129-202510-A1.xml TOE02-02-0999000129-202510-A2.xml
  flextoe diff old/ new/ --contracts contracts.toml --overview -o credit-note.xlsx")]
pub(in crate::cli) struct Diff {
    /// The earlier file, or a folder of them
    old: PathBuf,
    /// The regenerated file, or a folder of them
    new: PathBuf,
    /// Price the differences under these contracts
    #[arg(long, value_name = "FILE")]
    contracts: Option<PathBuf>,
    /// Give totals instead of the differences; with --contracts, the old and new amounts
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
        let Some(contracts) = &self.contracts else {
            return comparison::show(comparison, self.overview, &self.output, context);
        };
        let (contracts, outcome) =
            (money::load(contracts, context)?, comparison::judge(comparison, context)?);
        let (corrections, warnings) = correction::corrections(&old, &new, &contracts)?;
        warnings.iter().for_each(|warning| context.console.warn(warning));
        if self.overview || self.output.is_table(context)? {
            self.output
                .rows(context, &correction::columns(), |table| correction::write_rows(&corrections, table))?;
        } else {
            let mut pricer = Pricer::new(&contracts);
            self.output.rows(context, &[&rows::columns()[..], &correction::PRICED].concat(), |table| {
                let mut write = |it: Difference| {
                    rows::write(&it, table, |index| correction::priced(&it, index, &mut pricer))
                };
                comparison.stream(&mut write).map(drop)
            })?;
        }
        comparison::tell(&outcome, context);
        let changes: Vec<StatementLine> =
            corrections.into_iter().map(|correction| correction.change).collect();
        money::say_who_pays("To correct the earlier statement:\n", &changes, &self.output, context)
    }
}
