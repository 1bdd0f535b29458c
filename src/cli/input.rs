//! The arguments of every command that reads ToE files, and what it tells about those files.

use std::collections::BTreeSet;
use std::path::PathBuf;

use chrono::NaiveDate;
use clap::Args;

use super::console::Console;
use super::{Context, Outcome, diagnostics};
use crate::archive::{Dataset, LoadOptions};
use crate::market::{Ean, EnterpriseNumber, FileType, Filter, Months, Regime};
use crate::notice::Message;
use crate::support::error::{Error, Result};
use crate::support::text::{count, quote};
use crate::table::read::time;
use crate::toe::{FileReport, ReadOptions, Rule, Severity};

#[derive(Args)]
#[command(next_help_heading = "Rules")]
pub(super) struct RuleArgs {
    /// Treat warnings as errors
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true, value_name = "BOOL")]
    strict: Option<bool>,
    /// Treat a rule's errors as warnings; `flextoe explain` lists the rules that can be allowed
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<Rule>,
}

impl RuleArgs {
    pub(super) fn options(&self, context: &Context) -> Result<ReadOptions> {
        let settings = &context.settings;
        let mut options =
            ReadOptions::default().strict(self.strict.or(settings.strict).unwrap_or(false));
        for &rule in if self.allow.is_empty() {
            &settings.allow
        } else {
            &self.allow
        } {
            options = options.allow(rule)?;
        }
        for (theirs, ours) in &settings.aliases {
            options = options
                .alias(theirs, ours)
                .map_err(|error| error.at("[aliases] in the settings"))?;
        }
        Ok(options)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Filters (repeat one, or separate values by commas)")]
pub(super) struct ViewFilterArgs {
    /// A month such as 2025-10, or a range such as 2025-01..2025-06
    #[arg(long, value_delimiter = ',')]
    month: Vec<Months>,
    /// TOE01, TOE02, TOE03 or TOE04
    #[arg(long = "type", value_name = "TYPE", value_delimiter = ',')]
    file_type: Vec<FileType>,
    /// The enterprise number that the files are for
    #[arg(long, value_name = "NUMBER", value_delimiter = ',')]
    receiver: Vec<EnterpriseNumber>,
}

impl ViewFilterArgs {
    pub(super) fn filter(&self) -> Filter {
        let (months, file_types, receivers) = (
            self.month.clone(),
            self.file_type.clone(),
            self.receiver.clone(),
        );
        Filter {
            months,
            file_types,
            receivers,
            ..Filter::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Filters (repeat one, or separate values by commas)")]
pub(super) struct FilterArgs {
    #[command(flatten)]
    view: ViewFilterArgs,
    /// A supplier's enterprise number
    #[arg(long, value_name = "NUMBER", value_delimiter = ',')]
    supplier: Vec<EnterpriseNumber>,
    /// A BRP's enterprise number
    #[arg(long, value_name = "NUMBER", value_delimiter = ',')]
    brp: Vec<EnterpriseNumber>,
    /// An FSP's enterprise number
    #[arg(long, value_name = "NUMBER", value_delimiter = ',')]
    fsp: Vec<EnterpriseNumber>,
    /// CSM, Opt-Out or Pass-Through
    #[arg(long, value_delimiter = ',')]
    regime: Vec<Regime>,
    /// An access point's EAN
    #[arg(long, value_name = "EAN", value_delimiter = ',')]
    access_point: Vec<Ean>,
}

impl FilterArgs {
    pub(super) fn filter(&self) -> Filter {
        Filter {
            suppliers: self.supplier.clone(),
            brps: self.brp.clone(),
            fsps: self.fsp.clone(),
            regimes: self.regime.clone(),
            access_points: self.access_point.clone(),
            ..self.view.filter()
        }
    }
}

#[derive(Args)]
pub(super) struct LoadArgs {
    /// Go on without invalid files; the exit code is still 1
    #[arg(long, help_heading = "Rules")]
    skip_invalid: bool,
    #[command(flatten)]
    pub(super) rules: RuleArgs,
    #[command(flatten)]
    pub(super) filters: FilterArgs,
    #[arg(skip)]
    pub(super) all_revisions: bool,
}

#[derive(Args)]
pub(super) struct InputArgs {
    /// ToE files (.xml, .xml.gz, .zip), folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) load: LoadArgs,
}

impl InputArgs {
    pub(super) fn load(&self, context: &Context) -> Result<Dataset> {
        self.load.load(&self.paths, context)
    }
}

impl LoadArgs {
    pub(super) fn skips_invalid(&self, context: &Context) -> bool {
        self.skip_invalid || context.settings.skip_invalid == Some(true)
    }

    pub(super) fn options(&self, context: &Context) -> Result<LoadOptions> {
        let (read, filter) = (self.rules.options(context)?, self.filters.filter());
        Ok(LoadOptions {
            read,
            filter,
            skip_invalid: self.skips_invalid(context),
            all_revisions: self.all_revisions,
        })
    }

    pub(super) fn load(&self, paths: &[PathBuf], context: &Context) -> Result<Dataset> {
        let dataset = self.load_quietly(paths, context, true)?;
        tell_warnings(
            dataset
                .reports()
                .enumerate()
                .filter(|(file, _)| dataset.is_used(*file))
                .map(|(_, report)| report),
            context,
        );
        if dataset.unusable().next().is_none() && dataset.is_empty()? {
            context.say(Message::NoSeries {});
        }
        Ok(dataset)
    }

    /// Without `with_notices`, the caller tells them once it is done.
    pub(super) fn load_quietly(
        &self,
        paths: &[PathBuf],
        context: &Context,
        with_notices: bool,
    ) -> Result<Dataset> {
        let dataset = Dataset::scan(paths, &self.options(context)?, &context.console)?;
        context.protect(dataset.paths.iter());
        show_findings(&dataset, &context.console);
        if with_notices || dataset.unusable().next().is_some() {
            context.tell(dataset.notices());
        }
        let describe = |file: usize| {
            format!(
                "{}: {}",
                dataset.files[file].report.path,
                dataset.describe(file)
            )
        };
        let unusable: Vec<String> = dataset.unusable().map(describe).collect();
        if let (Some(first), false) = (dataset.unusable().next(), self.skips_invalid(context)) {
            let (number, list) = (count(unusable.len(), "file"), unusable.join("\n  "));
            return Err(Error::findings(format!(
                "nothing was written, because {number} cannot be used:\n  {list}"
            ))
            .help(format!(
                "--skip-invalid goes on without them. For the first, {}",
                dataset.way_out(first)
            )));
        }
        unusable
            .iter()
            .for_each(|file| context.console.error(format!("skipped {file}")));
        context.raise(Outcome::findings_if(!unusable.is_empty()));
        Ok(dataset)
    }
}

/// The errors of the files that are, or should have been, used; with -v their warnings too.
pub(super) fn show_findings(dataset: &Dataset, console: &Console) {
    console.clear_progress();
    tell_passed_over(&dataset.passed_over, console);
    let unusable: Vec<usize> = dataset.unusable().collect();
    let least = if console.verbose {
        Severity::Warning
    } else {
        Severity::Error
    };
    for (file, report) in dataset.reports().enumerate() {
        let matters = dataset.is_used(file) || unusable.contains(&file);
        if matters
            && report
                .findings
                .iter()
                .any(|finding| finding.severity >= least)
        {
            console.rendered(diagnostics::render(report, least).trim_end_matches('\n'));
            console.rendered("");
        }
    }
}

pub(super) fn tell_passed_over(paths: &[String], console: &Console) {
    paths
        .iter()
        .for_each(|path| console.detail(format!("Passed over {path}")));
}

pub(super) fn tell_warnings<'a>(reports: impl Iterator<Item = &'a FileReport>, context: &Context) {
    let warned: Vec<&FileReport> = reports.filter(|report| report.warnings > 0).collect();
    let rules: BTreeSet<Rule> = warned
        .iter()
        .flat_map(|report| report.rules(Severity::Warning))
        .collect();
    if !warned.is_empty() {
        let warnings = warned.iter().map(|report| report.warnings).sum();
        context.say(Message::FilesWithWarnings {
            warnings,
            files: warned.len() as u64,
            rules: rules.into_iter().collect(),
        });
    }
}

/// A date, year first or day first.
pub(super) fn date(text: &str) -> Result<NaiveDate> {
    time::date(text).ok_or_else(|| {
        Error::input(format!("{} is not a date", quote(text))).help("write it like 2025-10-26")
    })
}
