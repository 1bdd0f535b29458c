//! One file per command: its arguments, one call to the desk, and the output. Start at `run.rs`.

mod accept;
mod accounts;
mod bill;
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
#[cfg(feature = "mail")]
mod mail;
#[cfg(feature = "meter")]
mod meter;
mod notices;
#[cfg(feature = "price-services")]
mod prices;
mod reconcile;
mod report;
mod run;
#[cfg(feature = "web")]
mod serve;
mod set_aside;
mod settle;
mod status;
mod summary;
mod validate;

use clap::Subcommand;
use flextoe::Result;

use super::context::Context;

#[derive(Subcommand)]
pub(super) enum Command {
    #[cfg(feature = "web")]
    Serve(serve::Serve),
    Run(run::Run),
    Accounts(accounts::Accounts),
    Bill(bill::Bill),
    Notices(notices::Notices),
    Accept(accept::Accept),
    History(history::History),
    Report(report::Report),
    #[cfg(feature = "price-services")]
    #[command(subcommand)]
    Prices(prices::Prices),
    #[cfg(feature = "mail")]
    #[command(subcommand)]
    Mail(mail::Mail),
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
    /// Runs the command. `parser` describes the whole command line, for `completions`.
    pub(super) fn run(self, context: &Context, parser: fn() -> clap::Command) -> Result<()> {
        match self {
            #[cfg(feature = "web")]
            Self::Serve(command) => command.run(context),
            Self::Run(command) => command.run(context),
            Self::Accounts(command) => command.run(context),
            Self::Bill(command) => command.run(context),
            Self::Notices(command) => command.run(context),
            Self::Accept(command) => command.run(context),
            Self::History(command) => command.run(context),
            Self::Report(command) => command.run(context),
            #[cfg(feature = "price-services")]
            Self::Prices(command) => command.run(context),
            #[cfg(feature = "mail")]
            Self::Mail(command) => command.run(context),
            Self::Init(command) => command.run(context),
            Self::Validate(command) => command.run(context),
            Self::Explain(command) => command.run(),
            Self::Convert(command) => command.run(context),
            Self::Summary(command) => command.run(context),
            Self::Reconcile(command) => command.run(context),
            Self::Diff(command) => command.run(context),
            Self::Settle(command) => command.run(context),
            Self::Inspect(command) => command.run(context),
            #[cfg(feature = "sftp")]
            Self::Fetch(command) => command.run(context),
            Self::Status(command) => command.run(context),
            Self::SetAside(command) => command.run(context),
            #[cfg(feature = "meter")]
            Self::Meter(command) => command.run(context),
            #[cfg(feature = "meter")]
            Self::Fluvius(command) => command.run(context),
            #[cfg(feature = "meter")]
            Self::Fudura(command) => command.run(context),
            Self::Generate(command) => command.run(context),
            Self::Completions(command) => command.run(parser()),
        }
    }
}
