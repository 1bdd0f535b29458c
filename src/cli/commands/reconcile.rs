use std::path::PathBuf;

use clap::Args;

use crate::cli::comparison::{self, BooksArgs};
use crate::cli::input::InputArgs;
use crate::cli::output::OutputArgs;
use crate::cli::{Context, money};
use crate::reconcile::Comparison;
use crate::support::error::Result;

/// Compare parties' files with one another, or with your own books
#[derive(Args)]
#[command(
    after_help = "difference_kw is right minus left. The lower file type is on the left, your books on the right.

Examples:
  flextoe reconcile ours/ theirs/
  flextoe reconcile archive/ --type TOE02 --against books.xlsx -o differences.xlsx"
)]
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
        let contracts = self
            .contracts
            .as_ref()
            .map(|path| money::load(path, context))
            .transpose()?;
        let books = self.books.load(context)?;
        let dataset = self.input.load(context)?;
        contracts
            .iter()
            .try_for_each(|contracts| contracts.check_parties(dataset.revisions()))?;
        let comparison = match &books {
            Some(books) => Comparison::against_books(&dataset, books),
            None => Comparison::between_views(&dataset),
        };
        let compared =
            comparison::compare(comparison.tolerance(self.books.tolerance.power()), context)?;
        comparison::show(
            &compared,
            contracts.as_ref(),
            self.overview,
            &self.output,
            context,
        )
    }
}
