//! `flextoe diff`.

use std::path::PathBuf;

use clap::Args;
use flextoe::{CompareOptions, Result, RevisionDiff, Rows, ToeFiles};

use crate::cli::arguments::comparing::ToleranceArgs;
use crate::cli::arguments::input::LoadArgs;
use crate::cli::context::Context;
use crate::cli::output::{Destination, OutputArgs};
use crate::cli::results::differences::{print_closing_lines, usual_tables};
use crate::cli::results::payments::{note_who_pays, print_who_pays};

const TITLE: &str = "To correct the earlier statement:\n";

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

impl Diff {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.load.apply(&mut settings);
        self.output.apply(&mut settings);

        let mut options = CompareOptions::default();
        options.tolerance = self.tolerance.power();
        if self.contracts.is_some() {
            settings.contracts = self.contracts.clone();
            options.priced = true;
        }

        let desk = context.desk(settings);
        let old = ToeFiles::new([&self.old]).with_filter(self.load.filter());
        let new = ToeFiles::new([&self.new]).with_filter(self.load.filter());
        let result = context.record(desk.diff(&old, &new, &options)?);

        let destination = self.output.destination(desk.settings())?;
        let tables = self.tables(&result.value, &destination);
        destination.write_tables(&tables, &result, context)?;
        print_closing_lines(&result.value.differences, &result, context);

        match &result.value.corrections {
            Some(corrections) if options.priced => {
                print_who_pays(TITLE, &corrections.who_pays, &destination, context)?;
            }
            Some(corrections) => note_who_pays(TITLE, &corrections.who_pays, context),
            None => {}
        }
        Ok(())
    }

    /// Only `--contracts` changes the columns. Contracts in the settings just add a message.
    fn tables(&self, diff: &RevisionDiff, destination: &Destination) -> Vec<Rows> {
        if let Some(corrections) = &diff.corrections
            && self.contracts.is_some()
            && (self.overview || destination.is_table())
        {
            return vec![corrections.rows.clone()];
        }

        if self.overview {
            return vec![diff.differences.overview_rows()];
        }
        usual_tables(&diff.differences, destination)
    }
}
