use clap::Args;

use crate::cli::monthly_job::OutArgs;
use crate::cli::output::OutputArgs;
use crate::cli::{Context, Outcome};
use crate::close;
use crate::market::{Filter, Months};
use crate::notice::Notice;
use crate::support::error::Result;

/// List what the monthly job has to tell, the largest amount first
#[derive(Args)]
#[command(
    after_help = "The exit code is 1 while a notice that needs attention is open.

Example:
  flextoe notices --out results"
)]
pub(in crate::cli) struct Notices {
    #[command(flatten)]
    out: OutArgs,
    /// Only these months
    #[arg(long, value_delimiter = ',')]
    month: Vec<Months>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Notices {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut notices = close::notices(self.out.folder(context)?)?;
        let filter = Filter {
            months: self.month,
            ..Filter::default()
        };
        notices.retain(|notice| notice.month.is_none_or(|month| filter.keeps_month(month)));
        context.raise(Outcome::findings_if(
            notices.iter().any(Notice::needs_attention),
        ));
        self.output
            .rows(context, &crate::report::notices::columns(), |table| {
                crate::report::notices::write_rows(&notices, table)
            })
    }
}
