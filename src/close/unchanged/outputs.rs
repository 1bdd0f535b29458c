//! Skipping the writing of a month's outputs, or of its volumes alone.
//!
//! This goes by the digests in the month's own `run.json`, and never by the cache.

use std::collections::BTreeMap;
use std::path::Path;

use super::month_inputs::add_notices;
use super::options::volume_options_fingerprint;
use crate::accounts::{FileUsage, MonthResult};
use crate::archive::Dataset;
use crate::close::options::CloseOptions;
use crate::ledger::layout::{VOLUMES_CSV, VOLUMES_PARQUET};
use crate::ledger::run_files::{MonthRecord, WrittenRecord};
use crate::support::error::Result;
use crate::support::hash::Fingerprint;
use crate::support::text::file_name;

/// The digests of everything that one month's outputs depend on.
pub(in crate::close) struct MonthDigests {
    /// This covers the files of volumes.
    volumes: String,
    /// This covers all the outputs.
    pages: String,
}

/// Which outputs of an earlier run are still right.
pub(in crate::close) enum Reusable {
    Everything,
    /// Only the outputs with these names are, and there may be none.
    Only(Vec<&'static str>),
}

impl MonthDigests {
    pub(in crate::close) fn new(
        result: &MonthResult,
        record: &MonthRecord,
        inputs_digest: &str,
        dataset: &Dataset,
        options: &CloseOptions,
    ) -> Result<Self> {
        let volumes = volumes_digest(result, dataset, options)?;

        let changes: Vec<_> = result
            .line_changes()
            .map(|change| (&change.line, change.old_amount))
            .collect();

        let mut pages = Fingerprint::default();
        pages.add(&(inputs_digest, &volumes));
        add_notices(&mut pages, &result.notices);
        pages.add(&(&record.steps, &record.notices_outside_filter, changes));
        pages.add_debug(&result.accounts);
        Ok(Self {
            volumes,
            pages: pages.text(),
        })
    }

    /// Compares these digests with those that an earlier run left in the month's folder.
    pub(in crate::close) fn reusable_in(&self, folder: &Path) -> Reusable {
        let Some(earlier) = MonthRecord::current_in(folder) else {
            return Reusable::Only(Vec::new());
        };
        let Some(written) = &earlier.written else {
            return Reusable::Only(Vec::new());
        };

        if written.pages == self.pages && earlier.are_outputs_intact(folder) {
            return Reusable::Everything;
        }
        if written.volumes != self.volumes {
            return Reusable::Only(Vec::new());
        }

        let mut names = vec![VOLUMES_CSV, VOLUMES_PARQUET];
        names.retain(|name| earlier.is_output_intact(folder, name));
        Reusable::Only(names)
    }

    /// Returns what `run.json` stores for the next run, given the size of each output.
    pub(in crate::close) fn into_record(self, sizes: BTreeMap<String, u64>) -> WrittenRecord {
        WrittenRecord {
            volumes: self.volumes,
            pages: self.pages,
            sizes,
        }
    }
}

fn volumes_digest(
    result: &MonthResult,
    dataset: &Dataset,
    options: &CloseOptions,
) -> Result<String> {
    let mut digest = volume_options_fingerprint(options);
    for file in &result.files {
        let name = file_name(&file.report.path);
        let sha256 = dataset.files[file.number].sha256()?;
        let is_used = file.usage == FileUsage::Used;
        digest.add(&(name, sha256, is_used));
    }

    let has_volumes = !result.is_blocked();
    Ok(digest.add(&has_volumes).text())
}
