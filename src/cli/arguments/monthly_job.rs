//! The flags of the monthly job, and of the commands that work on its results.

use std::path::PathBuf;

use clap::Args;
use flextoe::{Language, Power, Settings};

use super::comparing::BooksArgs;
use super::contracts::ContractArgs;

#[derive(Args)]
pub(in crate::cli) struct JobArgs {
    #[command(flatten)]
    contracts: ContractArgs,
    #[command(flatten)]
    books: BooksArgs,
    /// Check invoices: a table, a UBL e-invoice, or a folder of them; may be repeated
    #[arg(long, value_name = "PATH")]
    invoices: Vec<PathBuf>,
    /// nl, fr or en: the language of pages and dispute sheets [default: en]
    #[arg(long)]
    language: Option<Language>,
}

impl JobArgs {
    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        self.contracts.apply(settings);
        self.books.apply(settings);
        if !self.invoices.is_empty() {
            settings.invoices.paths = self.invoices.clone();
        }
        if let Some(language) = self.language {
            settings.language = language;
        }
    }

    pub(in crate::cli) fn tolerance(&self) -> Power {
        self.books.tolerance.power()
    }
}

#[derive(Args)]
pub(in crate::cli) struct ResultsFolderArgs {
    /// The folder for the results [default: `out` in flextoe.toml]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl ResultsFolderArgs {
    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        if self.out.is_some() {
            settings.out = self.out.clone();
        }
    }
}
