//! What `run` and `report` share: their arguments as the job's options, and the closing lines.

use std::path::PathBuf;

use clap::Args;

use super::Context;
use super::comparison::BooksArgs;
use super::console::Console;
use super::input::{LoadArgs, show_findings};
use super::money::ContractArgs;
use crate::archive::Dataset;
use crate::close::{CloseOptions, CloseReport, Observer};
use crate::notice::{Language, Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::{count, some_of};

#[derive(Args)]
pub(super) struct JobArgs {
    #[command(flatten)]
    contracts: ContractArgs,
    #[command(flatten)]
    books: BooksArgs,
    /// Check invoices: a table, a UBL e-invoice, or a folder of them; may be repeated
    #[arg(long, value_name = "PATH")]
    invoices: Vec<PathBuf>,
    /// nl, fr or en: the language of pages and dispute sheets [default: en]
    #[arg(long)]
    language: Option<Language>,
}

#[derive(Args)]
pub(super) struct OutArgs {
    /// The folder for the results [default: `out` in flextoe.toml]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl OutArgs {
    pub(super) fn folder(&self, context: &Context) -> Result<PathBuf> {
        self.out
            .clone()
            .or(context.settings.out.clone())
            .ok_or_else(|| {
                Error::input("no results folder is named")
                    .help("give --out DIR, or set `out` in flextoe.toml")
            })
    }
}

impl JobArgs {
    pub(super) fn options(&self, load: &LoadArgs, context: &Context) -> Result<CloseOptions> {
        let settings = &context.settings;
        Ok(CloseOptions {
            load: load.options(context)?,
            contracts: self.contracts.path(context),
            books: if self.books.against.is_empty() {
                Vec::from_iter(settings.books.file.clone())
            } else {
                self.books.against.clone()
            },
            books_options: settings.table_options(&settings.books, self.books.decimal_mark),
            invoices: if self.invoices.is_empty() {
                Vec::from_iter(settings.invoices.file.clone())
            } else {
                self.invoices.clone()
            },
            invoices_options: settings.table_options(&settings.invoices, self.books.decimal_mark),
            language: self.language.or(settings.language).unwrap_or_default(),
            tolerance: self.books.tolerance.power(),
            names: settings.parties.clone(),
            settings: settings.path.clone(),
            ..CloseOptions::default()
        })
    }
}

impl Observer for Console {
    fn read(&self, dataset: &Dataset) {
        show_findings(dataset, self);
    }

    #[cfg(feature = "sftp")]
    fn fetch(
        &self,
        archive: &std::path::Path,
        options: &crate::hub::FetchOptions,
    ) -> Result<crate::hub::FetchReport> {
        let report = crate::hub::mirror::mirror(archive, options, self, self)?;
        super::hub::show_arrivals(&report, false, self);
        Ok(report)
    }
}

/// What was processed and what was not, where to read on, and last what needs attention.
pub(super) fn tell(report: &CloseReport, pages: &[PathBuf], context: &Context) {
    let console = &context.console;
    console.clear_progress();
    context.weigh(&report.notices);
    // Errors in files were shown with their source lines, and new revisions as they arrived.
    let was_shown = |notice: &&Notice| match notice.message {
        Message::Finding { .. } => notice.needs_attention() || console.verbose,
        Message::HubRevision { .. } => true,
        _ => false,
    };
    let notices = || {
        report
            .notices
            .iter()
            .filter(|notice| !was_shown(notice) && notice.accepted.is_none())
    };
    console.notices(notices().filter(|notice| !notice.needs_attention()));
    console.note(format!(
        "Processed {} of {}",
        count(report.files, "file"),
        some_of(&report.months, 6, ", ")
    ));
    for (step, months) in &report.not_done {
        let months = if *months == report.months {
            String::new()
        } else {
            format!(" for {}", some_of(months, 6, ", "))
        };
        console.note(format!("Not done{months}: {step}"));
    }
    if let Some(latest) = pages.last() {
        let others = if pages.len() > 1 {
            ", and one in each other month's folder"
        } else {
            ""
        };
        console.note(format!("Report: {}{others}", latest.display()));
    }
    let (accepted, attention) = (
        report
            .notices
            .iter()
            .filter(|notice| notice.accepted.is_some())
            .count(),
        notices().filter(|notice| notice.needs_attention()),
    );
    if report.unchanged > 0 {
        console.note(format!(
            "Unchanged, and not written again: {}",
            count(report.unchanged, "month")
        ));
    }
    if accepted > 0 {
        console.note(format!("Accepted earlier: {}", count(accepted, "notice")));
    }
    console.notices(attention);
    let not_compared = some_of(report.not_compared(), 6, ", ");
    if report.needs_attention() {
        if report.has_folder {
            console.note("`flextoe notices` lists these with their ids, for `flextoe accept`");
        }
    } else if !not_compared.is_empty() {
        console.note(format!(
            "Not compared with the books, which have no rows of it: {not_compared}"
        ));
    } else if report.open_elsewhere > 0 {
        console.note(format!(
            "All is well within the filters; still open outside them: {}",
            count(report.open_elsewhere, "notice")
        ));
    } else {
        console.note("Nothing needs attention");
    }
}
