//! The steps that make a dataset from the paths that a user names.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::dataset::Dataset;
use super::find::{Found, find};
use super::input_file::{FileNumber, InputFile};
use super::inventory::{Inventory, take_inventory};
use super::options::LoadOptions;
use super::picker::{Picked, RevisionPicker, candidates_by_view};
use super::revision::{Part, Revision};
use crate::market::{Filter, Regime, SeriesKey, View};
use crate::notice::{Message, Name, Notice};
use crate::support::error::{Error, Result};
use crate::support::progress::WorkCounter;
use crate::support::text::join;
use crate::toe::read::spool::Spool;

impl Dataset {
    /// Reads the ToE files among files, folders, gzip files and zip files. The path `-` stands
    /// for standard input.
    ///
    /// # Errors
    /// Fails if there are no ToE files, or if one cannot be read. Unless
    /// [`skip_invalid`](LoadOptions::skip_invalid) is set, it also fails if a current file is
    /// invalid or ties with another.
    pub fn load<P: AsRef<Path>>(
        paths: impl IntoIterator<Item = P>,
        options: &LoadOptions,
    ) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        let dataset = Self::load_usable(&paths, options, &())?;

        if !options.skip_invalid
            && let Some(file) = dataset.unusable().next()
        {
            return Err(dataset.unusable_file_error(file));
        }
        Ok(dataset)
    }

    /// Loads whatever is usable. The caller must look at [`unusable`](Self::unusable).
    pub(crate) fn load_usable(
        paths: &[PathBuf],
        options: &LoadOptions,
        progress: &dyn WorkCounter,
    ) -> Result<Self> {
        let found = find(paths, &options.read)?;
        Self::load_found(paths, found, options, progress)
    }

    /// Loads whatever is usable of the files that have already been found under `paths`.
    pub(crate) fn load_found(
        paths: &[PathBuf],
        found: Found,
        options: &LoadOptions,
        progress: &dyn WorkCounter,
    ) -> Result<Self> {
        let spool = Arc::new(Spool::default());
        let inventory = take_inventory(paths, found, options, Some(&spool), progress)?;

        let mut dataset = Self::pick_revisions(inventory, &spool, options)?;
        dataset.add_notices_on_unused_files();
        dataset.add_notices_on_unknown_regimes();
        dataset.refuse_mistyped_filter()?;
        Ok(dataset)
    }

    /// Makes a dataset of the current revision of each view, or of all revisions if asked.
    fn pick_revisions(
        inventory: Inventory,
        spool: &Arc<Spool>,
        options: &LoadOptions,
    ) -> Result<Self> {
        let files = inventory.files;
        let filter = Arc::new(options.filter.clone());
        let candidates = candidates_by_view(&files);
        let mut picker = RevisionPicker::new(&files, spool, &candidates);

        let mut revisions = Vec::new();
        for (&view, candidates) in &candidates {
            // A view outside the filter is picked too, because that gives its files a status.
            let all_picked = if options.all_revisions {
                picker.pick_all(candidates)?
            } else {
                Vec::from_iter(picker.pick_current(view, candidates)?)
            };
            if !filter.keeps_view(view) {
                continue;
            }
            for picked in all_picked {
                revisions.push(revision_of(view, &picked, &files, spool, &filter));
            }
        }

        let mut notices = inventory.notices;
        notices.extend(picker.notices);
        Ok(Self {
            statuses: picker.statuses,
            files,
            notices,
            revisions,
            filter,
            passed_over: inventory.passed_over,
            paths: inventory.paths,
            views_outside_filter: inventory.views_outside_filter,
            is_fetched: inventory.is_fetched,
            is_cleared: inventory.is_cleared,
            key_parts: OnceLock::new(),
        })
    }

    fn add_notices_on_unused_files(&mut self) {
        for file in self.file_numbers() {
            let notice = self.notice_of(file, |path| path);
            self.notices.extend(notice);
        }
    }

    fn add_notices_on_unknown_regimes(&mut self) {
        for regime in &self.filter.regimes {
            if matches!(regime, Regime::Other(_)) {
                let regime = Name(regime.name().into());
                self.notices
                    .push(Notice::new(Message::RegimeUnknown { regime }));
            }
        }
    }

    /// Refuses a number in the filter that fails its check digit, unless the files have it too.
    fn refuse_mistyped_filter(&self) -> Result<()> {
        for value in self.filter.mistyped_values() {
            let argument = &value.argument;
            if !self.names_a_receiver(argument) && !self.has_series_with_any(&value.keys)? {
                let message = format!("{argument} fails its check digit, and matches nothing");
                return Err(Error::input(message).help("check its digits"));
            }
        }
        Ok(())
    }

    /// Whether an argument such as `--fsp 0999000129` has the number of any file's receiver.
    fn names_a_receiver(&self, argument: &str) -> bool {
        self.reports()
            .filter_map(|report| report.header.receiver)
            .any(|receiver| argument.ends_with(&receiver.to_string()))
    }

    fn has_series_with_any(&self, partial_keys: &[SeriesKey]) -> Result<bool> {
        let parts = self.key_parts()?;
        Ok(partial_keys.iter().any(|key| parts.has(key)))
    }

    fn unusable_file_error(&self, file: FileNumber) -> Error {
        let report = &self.files[file].report;
        if !report.valid {
            return report.as_error();
        }
        Error::findings(format!("{}: {}", report.path, self.describe(file)))
            .with_notices(self.notices_on_content(file))
            .help("ask the hub which one is current, and set the other aside")
    }
}

fn revision_of(
    view: View,
    picked: &Picked,
    files: &[InputFile],
    spool: &Arc<Spool>,
    filter: &Arc<Filter>,
) -> Revision {
    let mut parts = Vec::new();
    let mut names = Vec::new();
    for &number in &picked.parts {
        let file = &files[number];
        parts.push(Part::of(file));
        names.push(file.source.name.as_ref().unwrap_or(&file.source.label));
    }

    Revision {
        view,
        other_receivers: Vec::new(),
        parts,
        index: picked.index,
        label: join(names, " + ").into(),
        spool: Arc::clone(spool),
        filter: Arc::clone(filter),
    }
}
