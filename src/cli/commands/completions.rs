//! `flextoe completions`.

use clap::Args;
use clap_complete::Shell;
use flextoe::Result;

use crate::cli::output::print;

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
    pub(super) fn run(self, mut parser: clap::Command) -> Result<()> {
        // The generator panics if its output closes, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut parser, "flextoe", &mut script);

        print(&String::from_utf8_lossy(&script))
    }
}
