use clap::Args;
use clap_complete::Shell;

use crate::cli::help::command;
use crate::cli::output::print;
use crate::support::error::Result;

/// Write the script that completes flextoe's commands in a shell
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe completions bash > ~/.local/share/bash-completion/completions/flextoe
  flextoe completions powershell >> $PROFILE")]
pub(in crate::cli) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<()> {
        // The generator panics if its output closes.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command(), "flextoe", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}
