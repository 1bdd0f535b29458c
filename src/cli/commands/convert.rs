//! `flextoe convert`.

use clap::Args;
use flextoe::{ConvertOptions, Desk, Error, Format, PartitionOptions, Result};

use crate::cli::arguments::input::InputArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;
use crate::cli::wording::count;

/// Write one row per observation
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe convert archive/ --month 2025-10 -o october.xlsx
  flextoe convert archive/ --type TOE02 --csv-style excel-be -o volumes.csv
  flextoe convert archive/ --partition -o dataset")]
pub(in crate::cli) struct Convert {
    /// Give every series a row for every quarter-hour, with zero where the file has none
    #[arg(long)]
    fill_zeros: bool,
    /// Keep superseded revisions too; file_id tells them apart
    #[arg(long)]
    all_revisions: bool,
    /// Write a Hive-style dataset by month and type into the folder that -o names
    #[arg(long, requires = "output")]
    partition: bool,
    /// In the dataset, replace a newer revision too
    #[arg(long, requires = "partition")]
    replace: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Convert {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.input.apply(&mut settings);
        self.output.apply(&mut settings);
        let desk = context.desk(settings);

        if self.partition {
            return self.write_partitions(&desk, context);
        }

        let result = context.record(desk.convert(&self.input.files(), &self.options())?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }

    fn write_partitions(&self, desk: &Desk, context: &Context) -> Result<()> {
        let Some(folder) = self.output.path() else {
            let error = Error::input("a dataset is a folder of parquet, csv or jsonl files");
            return Err(error.help("name the folder with -o"));
        };
        let mut options = PartitionOptions::default();
        options.rows = self.options();
        options.format = self.output.format.unwrap_or(Format::Parquet);
        options.replace_newer = self.replace;

        let result = context.record(desk.partition(&self.input.files(), folder, &options)?);

        context.console.print_notices(result.closing_notices());
        let files = count(result.value, "file");
        let line = format!("Wrote {files} to {}", folder.display());
        context.console.note(line);
        Ok(())
    }

    fn options(&self) -> ConvertOptions {
        let mut options = ConvertOptions::default();
        options.fill_zeros = self.fill_zeros;
        options.all_revisions = self.all_revisions;
        options
    }
}
