use clap::Args;

use crate::cli::output::print;
use crate::support::error::Result;
use crate::toe::Rule;

/// Say what a rule checks, why, and what to do; without a rule, list them all
#[derive(Args)]
#[command(after_help = "Example:\n  flextoe explain counter-mismatch")]
pub(in crate::cli) struct Explain {
    /// The name in a finding, such as counter-mismatch
    rule: Option<Rule>,
}

impl Explain {
    pub(super) fn run(self) -> Result<()> {
        let line = |rule: &Rule| format!("{rule:<21} {:<17} {}\n", rule.standing(), rule.checks());
        match self.rule {
            Some(rule) => print(rule.explanation().trim_start_matches("## ")),
            None => print(&Rule::ALL.iter().map(line).collect::<String>()),
        }
    }
}
