//! `flextoe generate`.

use std::path::PathBuf;

use clap::{Args, value_parser};
use flextoe::{FileType, GenerateOptions, MarketShape, Months, Result, Settings};

use crate::cli::context::Context;
use crate::cli::wording::count;

/// Write an invented market in all four file types, for trials and tests
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe generate --out demo --month 2025-10
  flextoe generate --out big --month 2025-10 --type TOE03 --shape typical")]
pub(in crate::cli) struct Generate {
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A month such as 2025-10, or a range such as 2025-01..2025-06
    #[arg(long, required = true, value_delimiter = ',')]
    month: Vec<Months>,
    /// The same seed gives the same files
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Write only these types
    #[arg(long = "type", value_name = "TYPE", value_delimiter = ',')]
    file_type: Vec<FileType>,
    /// From 2 on: the files as regenerated later, with some volumes corrected
    #[arg(long, default_value_t = 1, value_name = "N")]
    #[arg(value_parser = value_parser!(u32).range(1..100))]
    revision: u32,
    /// Suppliers
    #[arg(long, default_value_t = 2, value_name = "N", help_heading = "Size")]
    #[arg(value_parser = value_parser!(u32).range(1..=1000))]
    suppliers: u32,
    /// Balance responsible parties
    #[arg(long, default_value_t = 2, value_name = "N", help_heading = "Size")]
    #[arg(value_parser = value_parser!(u32).range(1..=1000))]
    brps: u32,
    /// Flexibility service providers
    #[arg(long, default_value_t = 2, value_name = "N", help_heading = "Size")]
    #[arg(value_parser = value_parser!(u32).range(1..=1000))]
    fsps: u32,
    /// Pass-through access points [default: 3, or as the shape says]
    #[arg(long, value_name = "N", help_heading = "Size")]
    #[arg(value_parser = value_parser!(u32).range(..=10_000_000))]
    access_points: Option<u32>,
    /// Activations per series and month
    #[arg(long, default_value_t = 6, value_name = "N", help_heading = "Size")]
    #[arg(value_parser = value_parser!(u32).range(1..=10_000))]
    activations: u32,
    /// Volume in every quarter-hour
    #[arg(long, help_heading = "Size")]
    dense: bool,
    /// A large TOE03 for benchmarks. short: 50,000 access points with 4 observations a series;
    /// typical: 10,000 with 40; dense: 400 with all
    #[arg(long, help_heading = "Size", conflicts_with_all = ["dense", "activations"])]
    shape: Option<MarketShape>,
}

impl Generate {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut options = GenerateOptions::default();
        options.seed = self.seed;
        options.file_types = self.file_type;
        options.revision = self.revision;
        options.suppliers = self.suppliers;
        options.brps = self.brps;
        options.fsps = self.fsps;
        options.access_points = self.access_points;
        options.activations = self.activations;
        options.dense = self.dense;
        options.shape = self.shape;

        // No setting bears on this job, so it works even beside a broken settings file.
        let desk = context.desk(Settings::default());
        let written = desk.generate(&self.out, &self.month, &options)?;

        let files = count(written.len(), "invented file");
        let line = format!("Wrote {files} to {}", self.out.display());
        context.console.note(line);
        Ok(())
    }
}
