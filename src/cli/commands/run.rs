use std::path::PathBuf;

use clap::Args;

use crate::cli::Context;
use crate::cli::comparison::BooksArgs;
use crate::cli::input::LoadArgs;
use crate::cli::money::ContractArgs;
use crate::cli::output::refuse_input;
use crate::cli::steps::Steps;
use crate::job::{Hashed, Job, OUTPUTS, REPORT};
use crate::settlement::review::{Inputs, State, Verdict};
use crate::support::error::{Error, Result};
use crate::table::{CsvStyle, Format};

/// Do the whole monthly job: validate, convert, reconcile, settle and report
#[derive(Args)]
#[command(
    after_help = "Each month gets a folder with volumes.csv, volumes.parquet, workbook.xlsx, report.html and run.json.

Examples:
  flextoe run archive/ --out results
  flextoe run --fetch --out results --contracts contracts.toml --against books.xlsx"
)]
pub(in crate::cli) struct Run {
    /// ToE files and folders [default: the archive]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// First fetch new files from the hub
    #[cfg(feature = "sftp")]
    #[arg(long)]
    fetch: bool,
    /// standard, or excel-be for semicolons and decimal commas
    #[arg(long, value_name = "STYLE")]
    csv_style: Option<CsvStyle>,
    #[command(flatten)]
    contracts: ContractArgs,
    #[command(flatten)]
    books: BooksArgs,
    #[command(flatten)]
    load: LoadArgs,
    #[cfg(feature = "sftp")]
    #[command(flatten)]
    hub: crate::cli::hub::HubArgs,
}

impl Run {
    /// The paths to read, and how the fetch went. A failed fetch leaves the months already held to be done.
    #[cfg(feature = "sftp")]
    fn gather(&self, context: &Context) -> Result<(Vec<PathBuf>, Option<Verdict>)> {
        let (mut paths, archive) = (self.paths.clone(), self.hub.archive(context));
        if !self.fetch {
            paths.extend(archive.ok().filter(|_| self.paths.is_empty()));
            return Ok((paths, None));
        }
        let archive =
            archive.or_else(|error| if let [only] = &paths[..] { Ok(only.clone()) } else { Err(error) })?;
        let options =
            self.hub.options(self.load.filters.filter(), self.load.rules.options(context)?, context)?;
        let outcome = crate::cli::hub::fetch(&archive, &options, context);
        paths.push(archive);
        match outcome {
            Err(error)
                if !crate::archive::find::find(&paths, &options.read)
                    .is_ok_and(|found| !found.paths().is_empty()) =>
            {
                Err(error)
            }
            outcome => Ok((paths, Some(crate::job::fetch_verdict(&outcome)))),
        }
    }

    #[cfg(not(feature = "sftp"))]
    fn gather(&self, context: &Context) -> Result<(Vec<PathBuf>, Option<Verdict>)> {
        let archive = context.settings.hub.archive.iter().filter(|_| self.paths.is_empty());
        Ok((self.paths.iter().chain(archive).cloned().collect(), None))
    }

    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (contracts, books) = (self.contracts.load(context)?, self.books.load_or_default(context)?);
        let other_inputs = context
            .inputs
            .borrow()
            .iter()
            .filter_map(|path| Hashed::of(path).transpose())
            .collect::<Result<_>>()?;
        let (paths, fetch) = self.gather(context)?;
        if paths.is_empty() {
            return Err(Error::input("no files are named")
                .help("name a folder of ToE files, or set `archive` under [hub] in flextoe.toml"));
        }
        let _lock = crate::job::lock(&self.out)?;
        let mut steps = Steps::default();
        fetch.iter().for_each(|verdict| steps.judge("", verdict, context));
        let dataset = self.load.scan(&paths, context)?;
        let (tolerance, skip_invalid) = (self.books.tolerance.power(), self.load.skips_invalid(context));
        let inputs = Inputs {
            dataset: &dataset,
            books: books.as_ref(),
            contracts: contracts.as_ref(),
            tolerance,
            skip_invalid,
        };
        let style = context.settings.style(Format::Csv, self.csv_style);
        let job = Job { out: &self.out, style, other_inputs, fetch, progress: &context.console };

        let mut reports = Vec::new();
        for month in inputs.months()? {
            let (review, folder) = (inputs.review(month), job.folder(month));
            steps.note(&review, context);
            match OUTPUTS
                .iter()
                .try_for_each(|name| refuse_input(&folder.join(name), context))
                .and_then(|()| job.write(&review))
            {
                Ok(()) => reports.push(folder.join(REPORT)),
                Err(error) => steps.judge(
                    &format!("{month} "),
                    &Verdict { step: "write", state: State::Failed, message: error.to_string() },
                    context,
                ),
            }
        }
        steps.tell(context);
        if let Some(latest) = reports.last() {
            let others = if reports.len() > 1 { ", and one in each other month's folder" } else { "" };
            context.console.note(format!("Report: {}{others}", latest.display()));
        }
        Ok(())
    }
}
