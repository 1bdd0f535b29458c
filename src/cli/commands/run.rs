use std::path::PathBuf;

use clap::Args;

use crate::cli::Context;
use crate::cli::input::LoadArgs;
use crate::cli::monthly_job::{self, JobArgs, OutArgs};
use crate::close::{self, CloseOptions};

use crate::support::error::{Error, Result};
use crate::table::CsvStyle;

/// Do the whole monthly job: validate, convert, reconcile, settle and report
#[derive(Args)]
#[command(
    after_help = "Each month gets a folder with volumes.csv, volumes.parquet, workbook.xlsx, report.html and run.json.
A ledger remembers every amount, so that a change is told until it is accepted.

Examples:
  flextoe run archive/ --out results
  flextoe run --fetch --out results --contracts contracts.toml --against books.xlsx"
)]
pub(in crate::cli) struct Run {
    /// ToE files and folders [default: the archive]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    out: OutArgs,
    /// First fetch new files from the hub, and prices for the indexes that have a source
    #[cfg(any(feature = "sftp", feature = "price-services"))]
    #[arg(long)]
    fetch: bool,
    /// standard, or excel-be for semicolons and decimal commas
    #[arg(long, value_name = "STYLE")]
    csv_style: Option<CsvStyle>,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    load: LoadArgs,
    #[cfg(feature = "sftp")]
    #[command(flatten)]
    hub: crate::cli::hub::HubArgs,
}

impl Run {
    /// The archive, if one is named. With --fetch, it is also added to `options`.
    #[cfg(feature = "sftp")]
    fn archive(&self, options: &mut CloseOptions, context: &Context) -> Result<Option<PathBuf>> {
        let archive = self.hub.archive(context);
        // A desk that gets its files by hand may still fetch its prices.
        let has_sources = || {
            options.contracts.as_ref().is_some_and(|path| {
                crate::settle::contracts_file::ContractsFile::read(path)
                    .is_ok_and(|file| file.has_sources())
            })
        };
        if !self.fetch || (!self.hub.has_account(context) && has_sources()) {
            return Ok(archive.ok());
        }
        let archive = match (archive, &self.paths[..]) {
            (Err(_), [only]) => only.clone(),
            (archive, _) => archive?,
        };
        let hub = self.hub.options(
            options.load.filter.clone(),
            options.load.read.clone(),
            context,
        )?;
        options.fetch = Some((archive.clone(), hub));
        Ok(Some(archive))
    }

    #[cfg(not(feature = "sftp"))]
    fn archive(&self, _: &mut CloseOptions, context: &Context) -> Result<Option<PathBuf>> {
        Ok(context.settings.hub.archive.clone())
    }

    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut options = self.job.options(&self.load, context)?;
        options.excel_csv =
            self.csv_style.or(context.settings.csv_style) == Some(CsvStyle::ExcelBe);
        #[cfg(feature = "price-services")]
        if self.fetch {
            options.price_services = Some(super::prices::services(context));
        }
        let (out, archive) = (
            self.out.folder(context)?,
            self.archive(&mut options, context)?,
        );
        let paths = if self.paths.is_empty() {
            Vec::from_iter(archive)
        } else {
            self.paths
        };
        if paths.is_empty() {
            return Err(Error::input("no files are named")
                .help("name a folder of ToE files, or set `archive` under [hub] in flextoe.toml"));
        }
        let report = close::run(paths, &out, &options, &context.console)?;
        monthly_job::tell(&report, &report.pages, context);
        Ok(())
    }
}
