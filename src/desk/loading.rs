//! Reading what several jobs need, ToE files, books and contracts, and saying what became of them.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::job_log::JobLog;
use super::result::Verdict;
use super::setup::Desk;
use super::toe_files::ToeFiles;
use crate::archive::{Dataset, LoadOptions};
use crate::books::Books;
use crate::close::Observer;
use crate::notice::{Message, Notice};
use crate::settle::Contracts;
use crate::support::alongside::alongside;
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::table::read::{ReadLog, TableFiles};
use crate::toe::{FileReport, Severity};

impl Desk {
    /// The paths that were named, or else the archive.
    pub(super) fn paths_of(&self, files: &ToeFiles) -> Result<Vec<PathBuf>> {
        if !files.paths.is_empty() {
            return Ok(files.paths.clone());
        }

        match &self.settings.hub.archive {
            Some(archive) => Ok(vec![archive.clone()]),
            None => Err(Error::input("no files are named")
                .help("name a folder of ToE files, or set `archive` under [hub] in flextoe.toml")),
        }
    }

    pub(super) fn load_contracts(&self, log: &mut JobLog<'_>) -> Result<Contracts> {
        let contracts = Contracts::from_path(self.settings.contracts_path()?)?;
        log.protect(&contracts.paths);
        Ok(contracts)
    }

    /// Loads the current revisions among the files.
    pub(super) fn load(&self, files: &ToeFiles, log: &mut JobLog<'_>) -> Result<Dataset> {
        let options = self.settings.load_options(&files.filter)?;
        self.load_with(files, &options, log)
    }

    pub(super) fn load_with(
        &self,
        files: &ToeFiles,
        options: &LoadOptions,
        log: &mut JobLog<'_>,
    ) -> Result<Dataset> {
        let dataset = self.read_files(files, options, log)?;
        self.check_usable(&dataset, log)?;
        Ok(dataset)
    }

    /// Does what [`load`](Self::load) does, while another core reads the books in the settings.
    pub(super) fn load_with_books(
        &self,
        files: &ToeFiles,
        log: &mut JobLog<'_>,
    ) -> Result<(Dataset, Books)> {
        let settings = &self.settings.books;
        if !settings.names_tables() {
            let error = Error::input("no books are named");
            return Err(error.help("set `file` under [books] in flextoe.toml"));
        }
        log.protect(TableFiles::find(&settings.paths, &[])?.paths);

        let table_options = self.settings.table_options(settings);
        let load_options = self.settings.load_options(&files.filter)?;
        let read_books = || {
            let mut read_log = ReadLog::default();
            Books::read(
                &settings.paths,
                &settings.frames,
                &table_options,
                &mut read_log,
                &self.relay,
            )
        };
        let (books, dataset) = alongside(read_books, || {
            Dataset::load_usable(&self.paths_of(files)?, &load_options, &self.relay)
        });

        let books = books?;
        log.add_notices(books.notices());

        let dataset = dataset?;
        self.announce_read(&dataset, log);
        self.check_usable(&dataset, log)?;
        Ok((dataset, books))
    }

    /// Says what became of the files, and fails if the job cannot go on without one of them.
    fn check_usable(&self, dataset: &Dataset, log: &mut JobLog<'_>) -> Result<()> {
        log.add_notices(dataset.notices());
        self.refuse_or_skip_unusable(dataset, log)?;

        let mut used = Vec::new();
        for (file, report) in dataset.reports().enumerate() {
            if dataset.is_used(file) {
                used.push(report);
            }
        }
        add_warning_count(&used, log);

        let all_are_usable = dataset.unusable().next().is_none();
        if all_are_usable && dataset.is_empty()? {
            log.add_notices(&[Message::NoSeries {}.into()]);
        }
        Ok(())
    }

    /// Reads and validates the files, and leaves it to the caller to act on what was found.
    pub(super) fn read_files(
        &self,
        files: &ToeFiles,
        options: &LoadOptions,
        log: &mut JobLog<'_>,
    ) -> Result<Dataset> {
        let dataset = Dataset::load_usable(&self.paths_of(files)?, options, &self.relay)?;
        self.announce_read(&dataset, log);
        Ok(dataset)
    }

    fn announce_read(&self, dataset: &Dataset, log: &mut JobLog<'_>) {
        log.protect(&dataset.paths);
        self.relay.read(dataset);
    }

    /// A total without one of its files would be wrong, so a job only goes on if the settings say
    /// so.
    pub(super) fn refuse_or_skip_unusable(
        &self,
        dataset: &Dataset,
        log: &mut JobLog<'_>,
    ) -> Result<()> {
        let Some(first) = dataset.unusable().next() else {
            return Ok(());
        };

        let mut descriptions = Vec::new();
        for file in dataset.unusable() {
            let path = &dataset.files[file].report.path;
            descriptions.push(format!("{path}: {}", dataset.describe(file)));
        }

        if !self.settings.skip_invalid {
            let files = count(descriptions.len(), "file");
            let list = descriptions.join("\n  ");
            let message = format!("nothing was written, because {files} cannot be used:\n  {list}");
            let remedy = dataset.remedy(first);
            let help = format!("--skip-invalid goes on without them. For the first, {remedy}");
            let notices = dataset.notices_on_unusable_files();
            return Err(Error::findings(message).help(help).with_notices(notices));
        }

        for (file, description) in dataset.unusable().zip(descriptions) {
            let error = Error::findings(format!("skipped {description}"))
                .with_notices(dataset.notices_on_content(file));
            log.add_failure(error, Verdict::Findings);
        }
        Ok(())
    }
}

/// Adds one notice that counts the warnings in these files, if they have any.
pub(super) fn add_warning_count(reports: &[&FileReport], log: &mut JobLog<'_>) {
    let mut warnings = 0;
    let mut files = 0;
    let mut rules = BTreeSet::new();
    for report in reports.iter().filter(|report| report.warnings > 0) {
        warnings += report.warnings;
        files += 1;
        rules.extend(report.rules(Severity::Warning));
    }

    if files > 0 {
        log.add_notices(&[Notice::new(Message::FilesWithWarnings {
            warnings,
            files,
            rules: rules.into_iter().collect(),
        })]);
    }
}
