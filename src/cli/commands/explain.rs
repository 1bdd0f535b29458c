use clap::Args;

use crate::cli::output::print;
use crate::notice::reference;
use crate::support::error::Result;

/// Say what a rule or another kind of notice means, and what to do; alone, list the rules
#[derive(Args)]
#[command(after_help = "Examples:\n  flextoe explain counter-mismatch\n  flextoe explain --all")]
pub(in crate::cli) struct Explain {
    /// The name in a finding or a notice, such as counter-mismatch or contract-unused
    kind: Option<String>,
    /// List every kind of notice, not only the validation rules
    #[arg(long, conflicts_with = "kind")]
    all: bool,
}

impl Explain {
    pub(super) fn run(self) -> Result<()> {
        match self.kind {
            Some(kind) => print(&reference::explain(&kind)?),
            None if self.all => print(&(reference::rules() + &reference::other_kinds())),
            None => print(&reference::rules()),
        }
    }
}
