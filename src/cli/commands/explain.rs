//! `flextoe explain`.

use clap::Args;
use flextoe::{Result, explain};

use crate::cli::output::print;

/// Say what a rule or another kind of notice means, and what to do; alone, list the rules
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe explain counter-mismatch
  flextoe explain --all")]
pub(in crate::cli) struct Explain {
    /// The name in a finding or a notice, such as counter-mismatch or contract-unused
    kind: Option<String>,
    /// List every kind of notice, not only the validation rules
    #[arg(long, conflicts_with = "kind")]
    all: bool,
}

impl Explain {
    pub(super) fn run(self) -> Result<()> {
        let text = match &self.kind {
            Some(kind) => explain::kind(kind)?,
            None if self.all => explain::rules() + &explain::other_kinds(),
            None => explain::rules(),
        };

        print(&text)
    }
}
