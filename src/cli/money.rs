//! What the commands that price volumes share.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Context;
use super::output::{OutputArgs, print};
use crate::settle::balances::balances;
use crate::settle::{Contracts, StatementLine};
use crate::support::error::{Error, Result};
use crate::support::text::{join, printable};

#[derive(Args)]
pub(super) struct ContractArgs {
    /// Your contracts, in TOML [default: `contracts` in flextoe.toml]
    #[arg(long, value_name = "FILE", env = "FLEXTOE_CONTRACTS")]
    contracts: Option<PathBuf>,
}

impl ContractArgs {
    pub(super) fn path(&self, context: &Context) -> Option<PathBuf> {
        self.contracts
            .clone()
            .or(context.settings.contracts.clone())
    }

    pub(super) fn load(&self, context: &Context) -> Result<Option<Contracts>> {
        self.path(context)
            .map(|path| load(&path, context))
            .transpose()
    }
}

pub(super) fn load(path: &Path, context: &Context) -> Result<Contracts> {
    let contracts = Contracts::from_path(path)?;
    context.protect(&contracts.paths);
    Ok(contracts)
}

pub(super) fn sentences(lines: &[StatementLine], context: &Context) -> String {
    join(
        balances(lines)
            .iter()
            .map(|balance| printable(&balance.sentence(&context.settings.parties)).into_owned()),
        "\n",
    )
}

/// Under a table the sentences are part of the result; beside rows for a program they are a message.
pub(super) fn say_who_pays(
    title: &str,
    lines: &[StatementLine],
    output: &OutputArgs,
    context: &Context,
) -> Result<()> {
    match sentences(lines, context) {
        text if text.is_empty() => {}
        text if output.is_table(context)? && output.path().is_none() => {
            print(&format!("\n{title}{text}\n"))?
        }
        text => context.console.note(format!("{title}{text}")),
    }
    Ok(())
}

pub(super) fn none_named() -> Error {
    Error::input("no contracts are named")
        .help("give --contracts FILE, or set `contracts` in flextoe.toml")
}
