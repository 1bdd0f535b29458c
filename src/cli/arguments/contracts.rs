//! The flag of the commands that need contracts.

use std::path::PathBuf;

use clap::Args;
use flextoe::Settings;

#[derive(Args)]
pub(in crate::cli) struct ContractArgs {
    /// Your contracts, in TOML [default: `contracts` in flextoe.toml]
    #[arg(long, value_name = "FILE", env = "FLEXTOE_CONTRACTS")]
    contracts: Option<PathBuf>,
}

impl ContractArgs {
    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        if self.contracts.is_some() {
            settings.contracts = self.contracts.clone();
        }
    }
}
