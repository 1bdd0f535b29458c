//! `flextoe init`.

use std::path::Path;

use clap::Args;
use flextoe::{Result, Settings};

use crate::cli::context::Context;

/// Write a flextoe.toml that explains every setting
#[derive(Args)]
#[command(after_help = "Example:\n  flextoe init")]
pub(in crate::cli) struct Init {}

impl Init {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let path = context.config().unwrap_or(Path::new(Settings::FILE_NAME));

        Settings::write_template(path)?;

        context.console.note(format!(
            "Wrote {}; remove the # before each setting that you need",
            path.display()
        ));
        Ok(())
    }
}
