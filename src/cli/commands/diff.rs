use std::path::PathBuf;

use clap::Args;

use crate::archive::Dataset;
use crate::cli::comparison::{self, ToleranceArgs};
use crate::cli::input::LoadArgs;
use crate::cli::output::OutputArgs;
use crate::cli::{Context, money, settings};
use crate::notice::{Detail, Message};
use crate::reconcile::Comparison;
use crate::reconcile::correction::{self, Correction};
use crate::settle::StatementLine;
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
    /// Add each difference's price under these contracts; those in flextoe.toml only give the total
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

const TITLE: &str = "To correct the earlier statement:\n";

fn changes(corrections: Vec<Correction>) -> Vec<StatementLine> {
    corrections
        .into_iter()
        .map(|correction| correction.change)
        .collect()
}

impl Diff {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (old, new) = (
            self.load.load(&[self.old], context)?,
            self.load.load(&[self.new], context)?,
        );
        let comparison =
            Comparison::between_revisions(&old, &new).tolerance(self.tolerance.power());
        let contracts = self
            .contracts
            .as_ref()
            .map(|path| money::load(path, context))
            .transpose()?;
        let compared = comparison::compare(comparison, context)?;
        let Some(contracts) = contracts else {
            comparison::show(&compared, None, self.overview, &self.output, context)?;
            return Self::price_by_settings(&old, &new, context);
        };
        let (corrections, notices) = correction::corrections(&old, &new, &contracts)?;
        context.tell(&notices);
        if self.overview || self.output.is_table(context)? {
            self.output.rows(context, &correction::columns(), |table| {
                correction::write_rows(&corrections, table)
            })?;
        } else {
            comparison::write_differences(&compared, Some(&contracts), &self.output, context)?;
        }
        comparison::tell(&compared, context);
        money::say_who_pays(TITLE, &changes(corrections), &self.output, context)
    }

    /// The contracts in the settings add the credit note as a message, and change neither columns nor exit code.
    fn price_by_settings(old: &Dataset, new: &Dataset, context: &Context) -> Result<()> {
        let Some(path) = settings::variable("CONTRACTS")
            .map(PathBuf::from)
            .or(context.settings.contracts.clone())
        else {
            return Ok(());
        };
        match money::load(&path, context)
            .and_then(|contracts| correction::corrections(old, new, &contracts))
        {
            Ok((corrections, notices)) => {
                context.tell(&notices);
                let sentences = money::sentences(&changes(corrections), context);
                if !sentences.is_empty() {
                    context.console.note(format!("{TITLE}{sentences}"));
                }
            }
            Err(error) => context.say(Message::CorrectionUnpriced {
                cause: Detail(error.to_string()),
            }),
        }
        Ok(())
    }
}
