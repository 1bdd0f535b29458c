//! The state of every file that was found: valid or not, set aside, edited or lost.

use std::collections::BTreeSet;
use std::path::PathBuf;

use chrono::{Duration, Utc};

use super::find::{Found, SetAsideFile};
use super::input_file::{InputFile, view_by_name};
use super::integrity::Manifests;
use super::options::LoadOptions;
use super::validate::Validator;
use crate::market::View;
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::progress::WorkCounter;
use crate::support::text::{count, join};
use crate::toe::read::spool::Spool;

/// The hub's clock may be this far ahead of ours without a notice.
const CLOCK_SKEW: Duration = Duration::minutes(15);
/// The notice about files that were passed over names at most this many.
const MAX_PASSED_OVER_NAMED: usize = 100;

/// Every ToE file under some paths, before any is chosen over another.
pub(crate) struct Inventory {
    /// The files that pass the filter, including those that are set aside, edited or lost.
    pub(crate) files: Vec<InputFile>,
    /// The files in folders and zip files that are not ToE files.
    pub(crate) passed_over: Vec<String>,
    /// Every ToE file that was found on disk, including those outside the filter.
    pub(crate) paths: Vec<PathBuf>,
    /// The views that the filter leaves out, as far as the names of their files tell.
    pub(super) views_outside_filter: BTreeSet<View>,
    /// Whether the paths include a whole archive that has a manifest.
    pub(super) is_fetched: bool,
    /// Whether there is no file, because all that were fetched lie before `since` and are deleted.
    pub(super) is_cleared: bool,
    pub(crate) notices: Vec<Notice>,
}

/// Validates the files that were found under `named_paths`, and checks them against manifests.
///
/// It is an error if there is no ToE file at all.
pub(crate) fn take_inventory(
    named_paths: &[PathBuf],
    mut found: Found,
    options: &LoadOptions,
    spool: Option<&Spool>,
    progress: &dyn WorkCounter,
) -> Result<Inventory> {
    let filter = &options.filter;
    let paths = found.paths();
    let mut manifests = Manifests::around(named_paths, &found.archives, &paths)?;

    let has_no_files = found.sources.is_empty() && found.set_aside.is_empty();
    if has_no_files && !manifests.expects_files() && !found.may_be_empty {
        return Err(no_toe_files(named_paths, &found));
    }
    let had_files = manifests.expects_files();
    if let Some(since) = options.since {
        manifests.forget_deleted_before(since);
    }
    let is_cleared = has_no_files && had_files && !manifests.expects_files();

    let mut views_outside_filter: BTreeSet<View> =
        found.sources.iter().filter_map(view_by_name).collect();
    views_outside_filter.retain(|&view| !filter.keeps_view(view));

    let validator = Validator {
        options: &options.read,
        filter,
        spool,
        cache: found.cache.as_ref(),
        progress,
    };
    let mut files = validator.validate_all(found.sources)?;
    for SetAsideFile { source, reason } in found.set_aside {
        let file = InputFile::set_aside(source, reason);
        if file.views().iter().all(|&view| filter.keeps_view(view)) {
            files.push(file);
        }
    }

    let integrity_notices = manifests.check(&mut files, filter, &mut found.set_aside_lists)?;

    let mut notices = found.notices;
    notices.extend(passed_over_notice(&found.passed_over));
    notices.extend(integrity_notices);
    notices.extend(files.iter().filter_map(created_in_future_notice));

    Ok(Inventory {
        files,
        passed_over: found.passed_over,
        paths,
        views_outside_filter,
        is_fetched: !found.archives.is_empty(),
        is_cleared,
        notices,
    })
}

/// Returns the notice that lists the files that are not ToE files, if there are any.
pub(crate) fn passed_over_notice(paths: &[String]) -> Option<Notice> {
    if paths.is_empty() {
        return None;
    }
    let named = paths.iter().take(MAX_PASSED_OVER_NAMED);
    Some(Notice::new(Message::FilesPassedOver {
        files: paths.len() as u64,
        paths: named.cloned().map(FilePath).collect(),
    }))
}

fn created_in_future_notice(file: &InputFile) -> Option<Notice> {
    let created = file.report.header.created?;
    if created <= Utc::now() + CLOCK_SKEW {
        return None;
    }
    Some(file.notice(Message::CreatedInFuture {
        created: created.to_rfc3339(),
    }))
}

fn no_toe_files(named_paths: &[PathBuf], found: &Found) -> Error {
    let places = join(named_paths.iter().map(|path| path.display()), ", ");
    let others = count(found.passed_over.len(), "other file");
    Error::input(format!("no ToE files in {places} ({others} passed over)"))
        .help("name the hub's TOE0n-….xml files, or a folder or zip file that holds them")
}
