//! `flextoe fetch`.

use clap::Args;
use flextoe::Result;

use crate::cli::arguments::filters::FileFilterArgs;
use crate::cli::arguments::hub::HubArgs;
use crate::cli::arguments::input::RuleArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

/// Copy new files from the Flex Data Hub into an archive, and validate them
#[derive(Args)]
#[command(after_help = "\
Nothing on the hub or in the archive is ever overwritten or deleted.

Examples:
  flextoe fetch --archive archive --user our-account --identity ~/.ssh/hub_ed25519
  flextoe fetch --month 2025-10 --dry-run")]
pub(in crate::cli) struct Fetch {
    /// List what is new, and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    hub: HubArgs,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    filters: FileFilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Fetch {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.hub.apply(&mut settings);
        self.rules.apply(&mut settings);
        self.output.apply(&mut settings);
        // A mistake in these flags must show before anything is fetched.
        let destination = self.output.destination(&settings)?;

        let desk = context.desk(settings);
        let filter = self.filters.filter();
        let result = if self.dry_run {
            context.record(desk.preview_fetch(&filter)?)
        } else {
            context.record(desk.fetch(&filter)?)
        };

        // The console has said that nothing came, and an empty table would add nothing to that.
        if result.value.report.arrivals.is_empty() && destination.is_table_on_standard_output() {
            return Ok(());
        }
        destination.write_rows(&result.value.rows, &result, context)
    }
}
