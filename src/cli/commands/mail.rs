//! `flextoe mail`.

use clap::Subcommand;
use flextoe::Result;

use crate::cli::context::Context;

/// Try the mail by which `run` tells its news
#[derive(Subcommand)]
#[command(after_help = "Example:\n  flextoe mail test")]
pub(in crate::cli) enum Mail {
    /// Send a trial message to the addresses under `[mail]` in flextoe.toml
    #[command(after_help = "Example:\n  flextoe mail test")]
    Test,
}

impl Mail {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let desk = context.desk(context.load_settings()?);
        context.record(desk.test_mail()?);
        Ok(())
    }
}
