//! `flextoe reconcile`.

use std::path::PathBuf;

use clap::Args;
use flextoe::{CompareOptions, Result};

use crate::cli::arguments::comparing::BooksArgs;
use crate::cli::arguments::input::InputArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;
use crate::cli::results::differences::{print_closing_lines, usual_tables};

/// Compare parties' files with one another, or with your own books
#[derive(Args)]
#[command(after_help = "\
difference_kw is right minus left. The lower file type is on the left, your books on the right.

Examples:
  flextoe reconcile ours/ theirs/
  flextoe reconcile archive/ --type TOE02 --against books.xlsx -o differences.xlsx")]
pub(in crate::cli) struct Reconcile {
    /// Give the energy matched, differing and not checked, instead of the differences
    #[arg(long)]
    overview: bool,
    /// Price the differences under these contracts
    #[arg(long, value_name = "FILE")]
    contracts: Option<PathBuf>,
    #[command(flatten)]
    books: BooksArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Reconcile {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.books.apply(&mut settings);
        self.input.apply(&mut settings);
        self.output.apply(&mut settings);

        // Only the flags choose the sides and the columns. The books and the contracts in the
        // settings file are for the monthly job.
        let mut options = CompareOptions::default();
        options.tolerance = self.books.tolerance.power();
        if self.contracts.is_some() {
            settings.contracts = self.contracts;
            options.priced = true;
        }

        let desk = context.desk(settings);
        let files = self.input.files();
        let result = if self.books.names_books() {
            context.record(desk.reconcile_books(&files, &options)?)
        } else {
            context.record(desk.reconcile(&files, &options)?)
        };

        let destination = self.output.destination(desk.settings())?;
        let tables = if self.overview {
            vec![result.value.overview_rows()]
        } else {
            usual_tables(&result.value, &destination)
        };
        destination.write_tables(&tables, &result, context)?;
        print_closing_lines(&result.value, &result, context);
        Ok(())
    }
}
