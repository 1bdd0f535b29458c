use clap::Args;

use crate::archive::Dataset;
use crate::cli::Context;
use crate::cli::input::InputArgs;
use crate::cli::output::{OutputArgs, refuse_input};
use crate::notice::Message;
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::table::Format;
use crate::volumes::convert;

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
    pub(super) fn run(mut self, context: &Context) -> Result<()> {
        self.input.load.all_revisions = self.all_revisions;
        let dataset = self.input.load(context)?;
        if self.partition {
            return self.write_dataset(&dataset, context);
        }
        self.output.rows(context, &convert::columns(), |table| {
            convert::write_rows(
                dataset.revisions(),
                self.fill_zeros,
                table,
                &context.console,
            )
        })
    }

    fn write_dataset(&self, dataset: &Dataset, context: &Context) -> Result<()> {
        let format = self.output.format.unwrap_or(Format::Parquet);
        let (Some(folder), Format::Parquet | Format::Csv | Format::Jsonl) =
            (self.output.path(), format)
        else {
            return Err(
                Error::input("a dataset is a folder of parquet, csv or jsonl files")
                    .help("name the folder with -o"),
            );
        };
        for revision in dataset.revisions() {
            refuse_input(
                &crate::volumes::dataset::path(folder, revision.view(), format),
                context,
            )?;
        }
        let (written, notices) = crate::volumes::dataset::write(
            dataset,
            folder,
            &self.output.style_of(format, context),
            &crate::volumes::dataset::Choices {
                fill_zeros: self.fill_zeros,
                replace: self.replace,
            },
            &context.console,
        )?;
        context.console.clear_progress();
        context.console.notices(&notices);
        if dataset
            .revisions()
            .iter()
            .any(|revision| dataset.filter.thins_out(revision.view()))
        {
            context.say(Message::Filtered {});
        }
        context.console.note(format!(
            "Wrote {} to {}",
            count(written, "file"),
            folder.display()
        ));
        Ok(())
    }
}
