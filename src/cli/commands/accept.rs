use clap::Args;

use crate::cli::Context;
use crate::cli::monthly_job::OutArgs;
use crate::cli::output::OutputArgs;
use crate::close;
use crate::support::error::Result;
use crate::support::text::count;

/// Accept notices as they are now, so that they no longer fail the job
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe accept n3f9a61c07 --out results --reason credit-note-17
  flextoe accept n3f9a61c07 --out results --undo")]
pub(in crate::cli) struct Accept {
    /// As `flextoe notices` lists them
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    /// Why; it goes into the ledger and the report
    #[arg(long, value_name = "TEXT", required_unless_present = "undo")]
    reason: Option<String>,
    /// Open them again
    #[arg(long)]
    undo: bool,
    #[command(flatten)]
    out: OutArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Accept {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (out, ids) = (
            self.out.folder(context)?,
            self.ids.iter().map(String::as_str).collect::<Vec<&str>>(),
        );
        self.output.style(context)?;
        let notices = if self.undo {
            close::reopen(out, &ids)?
        } else {
            close::accept(out, &ids, &self.reason.unwrap_or_default())?
        };
        self.output
            .rows(context, &crate::report::notices::columns(), |table| {
                crate::report::notices::write_rows(&notices, table)
            })?;
        let verb = if self.undo { "Reopened" } else { "Accepted" };
        context.console.note(format!(
            "{verb} {}; the next run renews the reports",
            count(notices.len(), "notice")
        ));
        Ok(())
    }
}
