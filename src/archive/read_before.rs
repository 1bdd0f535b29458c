//! Keeps what reading a ToE file gave, so that a file that has not changed is only hashed.
//!
//! An entry is a line of JSON with the file's report, and then its series as the spool has them.

use std::collections::HashSet;
use std::io::{self, BufRead};

use serde::{Deserialize, Serialize};

use crate::market::View;
use crate::support::cache::Cache;
use crate::support::hash::Fingerprint;
use crate::support::scratch::Extent;
use crate::toe::name::FileName;
use crate::toe::read::spool::Spool;
use crate::toe::xml::source::Source;
use crate::toe::{FileReport, FindingDetails, ReadOptions};

const EXTENSION: &str = ".toe";

/// What reading a whole file gives.
pub(super) struct FileContent {
    pub(super) report: FileReport,
    /// The view that the file had shown by its first series, which is all that a filter waits for.
    pub(super) first_view: Option<View>,
    /// Where the spool has the list of the file's series.
    pub(super) index: Extent,
}

/// The first line of an entry.
#[derive(Serialize, Deserialize)]
struct KeptReport {
    sha256: String,
    report: FileReport,
    /// A serialised report lacks these, of which there is one for each of its findings.
    details: Vec<FindingDetails>,
    first_view: Option<View>,
}

/// The files that earlier runs have read, each known by its content, its name and the options.
pub(super) struct ReadBefore<'a> {
    pub(super) cache: &'a Cache,
    pub(super) options: &'a ReadOptions,
    pub(super) spool: &'a Spool,
}

impl ReadBefore<'_> {
    /// Puts the series of a file into the spool, if it was read before.
    pub(super) fn recall(&self, source: &Source) -> Option<FileContent> {
        let mut entry = self.cache.read(&self.entry_name(source)?)?;

        let mut line = String::new();
        entry.read_line(&mut line).ok()?;
        let kept: KeptReport = serde_json::from_str(&line).ok()?;
        let index = self.spool.import(&mut entry).ok()?;

        let mut report = kept.report;
        report.name = source.name.as_deref().and_then(FileName::parse);
        for (finding, details) in report.findings.iter_mut().zip(kept.details) {
            finding.restore(details);
        }

        source.set_sha256(kept.sha256);
        Some(FileContent {
            report,
            first_view: kept.first_view,
            index,
        })
    }

    /// Keeps what a file holds for later runs.
    pub(super) fn keep(&self, source: &Source, content: &FileContent) {
        let Some(name) = self.entry_name(source) else {
            return;
        };

        self.cache.store(&name, |out| {
            let sha256 = source.sha256()?;
            // What was read must not be kept under the digest of other bytes.
            if !source.is_still_the_same()? {
                return Err(io::Error::other("the file changed while it was read"));
            }

            let findings = content.report.findings.iter();
            let kept = KeptReport {
                sha256,
                report: content.report.clone(),
                details: findings.map(FindingDetails::of).collect(),
                first_view: content.first_view,
            };
            serde_json::to_writer(&mut *out, &kept)?;
            out.write_all(b"\n")?;
            self.spool.export(content.index, out)
        });
    }

    /// Forgets every file but these, so that the cache does not outgrow the archive.
    pub(super) fn forget_all_but(&self, sources: &[Source]) {
        let names = sources.iter().filter_map(|source| self.entry_name(source));
        let wanted: HashSet<String> = names.collect();
        self.cache.prune(EXTENSION, &wanted);
    }

    /// A report has the file's path, and judges its name. So those count beside its content.
    fn entry_name(&self, source: &Source) -> Option<String> {
        let content = source.quick_digest().ok()?;
        let circumstances = Fingerprint::default()
            .add(&source.label)
            .add_debug(self.options)
            .text();
        Some(format!("{}-{circumstances}{EXTENSION}", content.get(..32)?))
    }
}
