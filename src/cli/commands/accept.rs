//! `flextoe accept`.

use clap::Args;
use flextoe::Result;

use crate::cli::arguments::monthly_job::ResultsFolderArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;
use crate::cli::wording::count;

/// Accept notices as they are now, so that they no longer fail the job
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe accept n3f9a61c07 --out results --reason credit-note-17
  flextoe accept n3f9a61c07 --out results --undo")]
pub(in crate::cli) struct Accept {
    /// Ids or refs, as `flextoe notices` lists them; a ref fails if the notice has changed since
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    /// Why; it goes into the ledger and the report
    #[arg(long, value_name = "TEXT", required_unless_present = "undo")]
    reason: Option<String>,
    /// Who accepts them [default: the login name]
    #[arg(long, value_name = "NAME", conflicts_with = "undo")]
    by: Option<String>,
    /// Open them again
    #[arg(long)]
    undo: bool,
    #[command(flatten)]
    results: ResultsFolderArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Accept {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.results.apply(&mut settings);
        self.output.apply(&mut settings);
        // A mistake in these flags must show before the ledger is changed.
        let destination = self.output.destination(&settings)?;

        let desk = context.desk(settings);
        let reason = self.reason.unwrap_or_default();
        let result = if self.undo {
            desk.reopen(&self.ids)?
        } else if let Some(name) = &self.by {
            desk.accept_by(&self.ids, &reason, name)?
        } else {
            desk.accept(&self.ids, &reason)?
        };

        destination.write_rows(&result.value, &result, context)?;
        let verb = if self.undo { "Reopened" } else { "Accepted" };
        let notices = count(result.notices.len(), "notice");
        let line = format!("{verb} {notices}; the next run renews the reports");
        context.console.note(line);
        Ok(())
    }
}
