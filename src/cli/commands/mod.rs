//! One file per command: its arguments, a library call and the outcome. Start at `run.rs`.

mod accept;
mod completions;
mod convert;
mod diff;
mod explain;
#[cfg(feature = "sftp")]
mod fetch;
#[cfg(feature = "meter")]
mod fluvius;
#[cfg(feature = "meter")]
mod fudura;
mod generate;
mod history;
mod init;
mod inspect;
#[cfg(feature = "meter")]
mod meter;
mod notices;
#[cfg(feature = "price-services")]
mod prices;
mod reconcile;
mod report;
mod run;
mod set_aside;
mod settle;
mod status;
mod summary;
mod validate;

use std::path::PathBuf;

use clap::Subcommand;

use crate::cli::Context;
use crate::support::error::Result;

#[derive(Subcommand)]
pub(super) enum Command {
    Run(run::Run),
    Notices(notices::Notices),
    Accept(accept::Accept),
    History(history::History),
    Report(report::Report),
    #[cfg(feature = "price-services")]
    #[command(subcommand)]
    Prices(prices::Prices),
    Init(init::Init),
    Validate(validate::Validate),
    Explain(explain::Explain),
    Convert(convert::Convert),
    Summary(summary::Summary),
    Reconcile(reconcile::Reconcile),
    Diff(diff::Diff),
    Settle(settle::Settle),
    Inspect(inspect::Inspect),
    #[cfg(feature = "sftp")]
    Fetch(fetch::Fetch),
    Status(status::Status),
    SetAside(set_aside::SetAside),
    #[cfg(feature = "meter")]
    Meter(meter::Meter),
    #[cfg(feature = "meter")]
    #[command(subcommand)]
    Fluvius(fluvius::Fluvius),
    #[cfg(feature = "meter")]
    #[command(subcommand)]
    Fudura(fudura::Fudura),
    Generate(generate::Generate),
    Completions(completions::Completions),
}

impl Command {
    /// The others work even beside a broken settings file.
    pub(super) fn uses_settings(&self) -> bool {
        !matches!(
            self,
            Self::Explain(_) | Self::Completions(_) | Self::Init(_) | Self::Generate(_)
        )
    }

    pub(super) fn run(self, config: Option<PathBuf>, context: &Context) -> Result<()> {
        match self {
            Self::Validate(command) => command.run(context),
            Self::Explain(command) => command.run(),
            Self::Convert(command) => command.run(context),
            Self::Summary(command) => command.run(context),
            Self::Reconcile(command) => command.run(context),
            Self::Diff(command) => command.run(context),
            #[cfg(feature = "sftp")]
            Self::Fetch(command) => command.run(context),
            Self::Settle(command) => command.run(context),
            Self::Inspect(command) => command.run(context),
            Self::Notices(command) => command.run(context),
            Self::Accept(command) => command.run(context),
            Self::History(command) => command.run(context),
            #[cfg(feature = "price-services")]
            Self::Prices(command) => command.run(context),
            Self::Run(command) => command.run(context),
            Self::Report(command) => command.run(context),
            Self::Init(command) => command.run(config, context),
            Self::Status(command) => command.run(context),
            Self::SetAside(command) => command.run(context),
            #[cfg(feature = "meter")]
            Self::Meter(command) => command.run(context),
            #[cfg(feature = "meter")]
            Self::Fluvius(command) => command.run(context),
            #[cfg(feature = "meter")]
            Self::Fudura(command) => command.run(context),
            Self::Completions(command) => command.run(),
            Self::Generate(command) => command.run(context),
        }
    }
}
