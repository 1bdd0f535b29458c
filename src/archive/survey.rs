//! Every file under some paths: found, validated, and checked against the manifest.

use std::path::PathBuf;

use chrono::{Duration, Utc};

use super::find::Found;
use super::integrity::Manifests;
use super::scan::{Scanned, Unread, scan};
use crate::market::Filter;
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::progress::WorkCounter;
use crate::support::text::{count, join};
use crate::toe::ReadOptions;
use crate::toe::read::spool::Spool;

/// Clocks differ a little.
const CLOCK_SKEW: Duration = Duration::minutes(15);

pub(crate) struct Survey {
    pub(crate) files: Vec<Scanned>,
    /// The files in folders and zip files that are no ToE files.
    pub(crate) passed_over: Vec<String>,
    /// Every ToE file found on disk, also outside the filter.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) notices: Vec<Notice>,
}

pub(crate) fn passed_over(paths: &[String]) -> Option<Notice> {
    let message = Message::FilesPassedOver {
        files: paths.len() as u64,
        paths: paths.iter().take(100).cloned().map(FilePath).collect(),
    };
    (!paths.is_empty()).then(|| Notice::new(message))
}

/// Finding no ToE file at all is an error.
pub(crate) fn survey(
    paths: &[PathBuf],
    mut found: Found,
    options: &ReadOptions,
    filter: &Filter,
    spool: Option<&Spool>,
    progress: &dyn WorkCounter,
) -> Result<Survey> {
    let on_disk = found.paths();
    let manifests = Manifests::around(paths, &found.archives, &on_disk)?;
    if found.sources.is_empty() && found.set_aside.is_empty() && !manifests.expects_files() {
        let places = join(paths.iter().map(|path| path.display()), ", ");
        let others = count(found.passed_over.len(), "other file");
        return Err(
            Error::input(format!("no ToE files in {places} ({others} passed over)"))
                .help("name the hub's TOE0n-….xml files, or a folder or zip file that holds them"),
        );
    }
    let mut files = scan(found.sources, options, filter, spool, progress)?;
    for (source, reason) in found.set_aside {
        let file = Scanned::unread(source, Unread::SetAside(reason), None);
        if file.views().iter().all(|&view| filter.keeps_view(view)) {
            files.push(file);
        }
    }
    let mut notices = found.notices;
    notices.extend(passed_over(&found.passed_over));
    notices.extend(manifests.check(&mut files, filter, &mut found.lists)?);
    for Scanned { report, .. } in &files {
        if let Some(created) = report
            .header
            .created
            .filter(|created| *created > Utc::now() + CLOCK_SKEW)
        {
            let message = Message::CreatedInFuture {
                created: created.to_rfc3339(),
            };
            notices.push(
                Notice::new(message)
                    .in_file(&report.path)
                    .in_month(report.header.month),
            );
        }
    }
    Ok(Survey {
        files,
        passed_over: found.passed_over,
        paths: on_disk,
        notices,
    })
}
