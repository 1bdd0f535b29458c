//! `flextoe meter`, with its tasks.
//!
//! Those in `collect.rs` bring readings in, and those in `query.rs` use the store.

mod collect;
mod query;
mod selection;

use std::path::PathBuf;

use clap::{Args, Subcommand};
use flextoe::{Desk, Result};

use crate::cli::context::Context;

/// Keep meter readings from Fluvius, Fudura and Kenter, and use them
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe meter sync fluvius --from 2025-10-01
  flextoe meter import downloads/
  flextoe meter export --ean 541449900000000013 --month 2025-10 -o october.xlsx
  flextoe meter peaks
  flextoe meter corrected archive/ --month 2025-10")]
pub(in crate::cli) struct Meter {
    /// The SQLite file with the readings [default: flextoe-meters.sqlite]
    #[arg(long, global = true, value_name = "FILE", env = "FLEXTOE_STORE")]
    store: Option<PathBuf>,
    #[command(subcommand)]
    task: Task,
}

#[derive(Subcommand)]
enum Task {
    /// Load new and corrected readings from a vendor
    #[command(after_help = "Example:
  flextoe meter sync fudura --customer '*' --from 2025-01-01")]
    Sync(collect::SyncArgs),
    /// Store readings from a download of Mijn Fluvius, or from any table
    #[command(after_help = "Examples:
  flextoe meter import Verbruikshistoriek.csv
  flextoe meter import readings.xlsx --ean 541449900000000020 --direction Off-take")]
    Import(collect::ImportArgs),
    /// List what a vendor gives access to, without loading readings
    #[command(after_help = "Example:\n  flextoe meter points kenter")]
    Points(collect::PointsArgs),
    /// List the channels in the store
    #[command(after_help = "Example:\n  flextoe meter list --source kenter")]
    List(query::QueryArgs),
    /// Write one row per reading
    #[command(after_help = "\
Add up connection_kwh, never value: that mixes units, positions, sub-meters and views of the same \
energy.

Example:
  flextoe meter export --counted --month 2025-10 -o october.parquet")]
    Export(query::ExportArgs),
    /// Give each connection's monthly peak of off-take
    #[command(after_help = "Example:\n  flextoe meter peaks --month 2025-01..2025-12")]
    Peaks(query::QueryArgs),
    /// Give each connection's monthly off-take, feed-in, generation and own use
    #[command(after_help = "Example:\n  flextoe meter balance --source kenter")]
    Balance(query::QueryArgs),
    /// Put TOE03 volumes beside the readings, and give the power without the flexibility
    #[command(after_help = "Example:
  flextoe meter corrected archive/ --month 2025-10 -o corrected.xlsx")]
    Corrected(query::CorrectedArgs),
}

impl Meter {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        if self.store.is_some() {
            settings.store = self.store;
        }

        match self.task {
            Task::Sync(task) => task.run(settings, context),
            Task::Import(task) => task.run(settings, context),
            Task::Points(task) => task.run(settings, context),
            Task::List(task) => task.run(Desk::meter_channels, settings, context),
            Task::Export(task) => task.run(settings, context),
            Task::Peaks(task) => task.run(Desk::meter_peaks, settings, context),
            Task::Balance(task) => task.run(Desk::meter_balance, settings, context),
            Task::Corrected(task) => task.run(settings, context),
        }
    }
}
