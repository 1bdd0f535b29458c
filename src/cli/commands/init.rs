use std::path::PathBuf;

use clap::Args;

use crate::cli::{Context, settings};
use crate::support::atomic;
use crate::support::error::{Error, Result};

/// Write a flextoe.toml that explains every setting
#[derive(Args)]
#[command(after_help = "Example:\n  flextoe init")]
pub(in crate::cli) struct Init {}

impl Init {
    pub(super) fn run(self, named: Option<PathBuf>, context: &Context) -> Result<()> {
        let path = named.unwrap_or(settings::FILE.into());
        if path.symlink_metadata().is_ok() {
            return Err(Error::input(format!("{} exists already", path.display()))
                .help("edit it, or move it away first"));
        }
        atomic::write(&path, include_bytes!("../flextoe.toml"))?;
        context.console.note(format!(
            "Wrote {}; remove the # before each setting that you need",
            path.display()
        ));
        Ok(())
    }
}
