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
use crate::notice::{Message, Notice};
use crate::support::error::Result;
use crate::support::text::{count, some_of};

#[derive(Args)]
pub(super) struct JobArgs {
    #[command(flatten)]
    contracts: ContractArgs,
    #[command(flatten)]
    books: BooksArgs,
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
    let notices = || report.notices.iter().filter(|notice| !was_shown(notice));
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
        let others = if pages.len() > 1 { ", and one in each other month's folder" } else { "" };
        console.note(format!("Report: {}{others}", latest.display()));
    }
    console.notices(notices().filter(|notice| notice.needs_attention()));
    if !report.needs_attention() {
        console.note("Nothing needs attention");
    }
}
