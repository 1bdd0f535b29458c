use clap::Args;

use crate::cli::Context;
use crate::cli::hub::{self, HubArgs};
use crate::cli::input::{RuleArgs, ViewFilterArgs};
use crate::cli::output::OutputArgs;
use crate::support::error::Result;
use crate::table::Column;

/// Copy new files from the Flex Data Hub into an archive, and validate them
#[derive(Args)]
#[command(
    after_help = "Nothing on the hub or in the archive is ever overwritten or deleted.

Examples:
  flextoe fetch --archive archive --user our-account --identity ~/.ssh/hub_ed25519
  flextoe fetch --month 2025-10 --dry-run"
)]
pub(in crate::cli) struct Fetch {
    /// List what is new, and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    hub: HubArgs,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    filters: ViewFilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Fetch {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let is_table = self.output.is_table(context)?;
        let mut options =
            self.hub
                .options(self.filters.filter(), self.rules.options(context)?, context)?;
        options.dry_run = self.dry_run;
        let report = hub::fetch(&self.hub.archive(context)?, &options, context)?;
        if is_table && report.arrivals.is_empty() && self.output.path().is_none() {
            return Ok(());
        }
        let columns = [
            Column::text("remote"),
            Column::text("status"),
            Column::text("valid"),
            Column::count("bytes"),
            Column::text("path"),
        ];
        self.output.rows(context, &columns, |table| {
            report.arrivals.iter().try_for_each(|arrival| {
                let valid = arrival.path.as_ref().map(|_| {
                    if arrival.reports.iter().all(|report| report.valid) {
                        "yes"
                    } else {
                        "no"
                    }
                });
                let path = arrival.path.as_ref().map(|path| path.display().to_string());
                table.row(&[
                    arrival.remote.clone().into(),
                    arrival.status.name().into(),
                    valid.into(),
                    arrival.size.into(),
                    path.into(),
                ])
            })
        })
    }
}
