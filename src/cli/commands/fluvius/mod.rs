//! `flextoe fluvius`, with one file per task.

mod installation;
mod link;
mod mandates;
mod mock_mandate;

use clap::Subcommand;
use flextoe::Result;

use crate::cli::context::Context;

/// Ask for and follow customers' consent at Fluvius
#[derive(Subcommand)]
#[command(after_help = "Examples:
  flextoe fluvius link --reference site-77 --flow B2B --service VH_kwartier_uur
  flextoe fluvius mandates")]
pub(in crate::cli) enum Fluvius {
    /// Make a link on which a customer gives consent
    Link(link::LinkArgs),
    /// List the mandates, with their renewal status
    Mandates(mandates::MandatesArgs),
    /// Give an EAN's installation data; it needs an IG mandate
    Installation(installation::InstallationArgs),
    /// Make a mandate in the sandbox
    MockMandate(mock_mandate::MockMandateArgs),
}

impl Fluvius {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Link(task) => task.run(context),
            Self::Mandates(task) => task.run(context),
            Self::Installation(task) => task.run(context),
            Self::MockMandate(task) => task.run(context),
        }
    }
}
