//! `flextoe set-aside`.

use std::path::PathBuf;

use clap::Args;
use flextoe::Result;

use crate::cli::context::Context;

/// Record that a file does not count; it stays where it is
#[derive(Args)]
#[command(after_help = "\
Later runs name the file with its reason. An older revision may then take its place.

Examples:
  flextoe set-aside archive/other/download.zip --reason broken-download
  flextoe set-aside archive/other/download.zip --undo")]
pub(in crate::cli) struct SetAside {
    /// The file as messages name it: also one in a zip file, or one that the archive has lost
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Why it does not count
    #[arg(long, value_name = "TEXT", required_unless_present = "undo")]
    reason: Option<String>,
    /// Let it count again
    #[arg(long)]
    undo: bool,
}

impl SetAside {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let desk = context.desk(context.load_settings()?);
        let reason = self.reason.unwrap_or_default();
        let console = &context.console;

        for path in &self.paths {
            if self.undo {
                desk.undo_set_aside(path)?;
                console.note(format!("{} counts again", path.display()));
            } else {
                desk.set_aside(path, &reason)?;
                console.note(format!("Set aside {}", path.display()));
            }
        }
        Ok(())
    }
}
