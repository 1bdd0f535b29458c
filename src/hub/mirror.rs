//! Bringing an archive up to date with the hub.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use chrono::{DateTime, SubsecRound, Utc};

use super::FetchOptions;
use super::connection::Connection;
use super::download::{self, Download};
use super::listing::{self, RemoteFile};
use crate::archive::find::Found;
use crate::archive::intake::Intake;
use crate::archive::manifest::Record;
use crate::archive::scan::scan;
use crate::archive::survey::passed_over;
use crate::market::{Filter, View};
use crate::notice::{Detail, FilePath, Message, Notice};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::progress::{Prompter, WorkCounter};
use crate::support::text::{is_unsafe_to_print, named_enum};
use crate::toe::name::{is_toe_name, named_view, strip_extension};
use crate::toe::xml::source::Source;
use crate::toe::{FileReport, Rule};

/// How long a file must have been left alone to count as complete, and how long if it looks cut short.
const QUIET: Duration = Duration::from_millis(1500);
const QUIET_IF_CUT: Duration = Duration::from_secs(5);

named_enum! {
    /// What became of a file that the archive did not have on record.
    #[non_exhaustive]
    pub enum FetchStatus as "a status" {
        /// The first file of its type, receiver and month.
        New = "new",
        /// Another file of a type, receiver and month already held.
        Revision = "revision",
        /// A known name with other content. Both are kept.
        Changed = "changed",
        /// The same bytes were in the archive already.
        Held = "held",
        /// It was edited in the archive, and is back beside the edited one.
        Restored = "restored",
        /// A dry run would fetch it.
        Wanted = "would-fetch",
        /// It could not be fetched.
        Failed = "failed",
    }
}

/// One file that was fetched, or should have been.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Arrival {
    /// Its path on the server.
    pub remote: String,
    /// What became of it.
    pub status: FetchStatus,
    /// Its size in bytes, if the server gives it.
    pub size: Option<u64>,
    /// Its path in the archive.
    pub path: Option<PathBuf>,
    /// The file that it revises, or whose name it has.
    pub earlier: Option<PathBuf>,
    /// The verdict on it, or on each file in it.
    pub reports: Vec<FileReport>,
    /// Why it failed.
    pub error: Option<Error>,
}

/// The outcome of [`fetch`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FetchReport {
    /// The files that were new, in the order of the listing.
    pub arrivals: Vec<Arrival>,
    /// How many files the archive held already.
    pub held: u64,
    /// The files on the server that are no ToE files.
    pub passed_over: Vec<String>,
    /// The folders and links that could not be looked into.
    pub warnings: Vec<String>,
    /// The same as notices, with what failed, changed or was passed over.
    pub notices: Vec<Notice>,
}

impl FetchReport {
    /// Whether every folder was searched and every new file fetched.
    pub fn is_complete(&self) -> bool {
        self.arrivals.iter().all(|arrival| arrival.error.is_none())
            && !self
                .notices
                .iter()
                .any(|notice| matches!(notice.message, Message::HubFolderUnread { .. }))
    }
}

/// Copies the hub's new files into `archive/YYYY-MM/`, and validates them. The server is only read.
///
/// # Errors
/// The server cannot be reached, trusted or logged in to, or the archive cannot be opened. A single file that
/// fails or is invalid is no error here: look at each [`Arrival`].
///
/// # Example
/// ```no_run
/// let mut options = flextoe::FetchOptions::new("our-account");
/// options.identity = Some("hub_ed25519".into());
/// for arrival in flextoe::fetch("archive", &options)?.arrivals {
///     println!("{}: {}", arrival.remote, arrival.status);
/// }
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn fetch(archive: impl AsRef<Path>, options: &FetchOptions) -> Result<FetchReport> {
    mirror(archive.as_ref(), options, &(), &())
}

pub(crate) fn mirror(
    archive: &Path,
    options: &FetchOptions,
    prompter: &dyn Prompter,
    progress: &dyn WorkCounter,
) -> Result<FetchReport> {
    let connection = Connection::new(options, prompter)?;
    let intake = if options.dry_run {
        Intake::look(archive)?
    } else {
        Intake::lock(archive, options.timeout)?
    };
    let mut mirror = Mirror {
        options,
        connection,
        intake,
        progress,
        listed: Instant::now(),
    };
    let listing = mirror
        .connection
        .with(|link| listing::list(link, &options.remote_dir))?;
    mirror.listed = Instant::now();
    let warnings = listing.notices.iter().map(Notice::to_string).collect();
    let mut report = FetchReport {
        warnings,
        notices: listing.notices,
        ..FetchReport::default()
    };
    let mut fatal: Option<Error> = None;
    for remote in &listing.files {
        let view = named_view(&remote.name);
        let may_be_toe = [".xml", ".zip", ".gz"]
            .iter()
            .any(|end| strip_extension(&remote.name, end).is_some());
        let record = record(remote);
        let mut arrival = Arrival {
            remote: record.remote_path.clone(),
            status: FetchStatus::Wanted,
            size: remote.size,
            path: None,
            earlier: None,
            reports: Vec::new(),
            error: None,
        };
        if !may_be_toe && !is_toe_name(&remote.name) {
            report.passed_over.push(arrival.remote);
        } else if view.is_some_and(|view| !options.filter.keeps_view(view)) {
            continue;
        } else if mirror.intake.holds(&record) {
            report.held += 1;
        } else if options.dry_run {
            report.arrivals.push(arrival);
        } else {
            match fatal
                .clone()
                .map_or_else(|| mirror.bring(remote, view, &mut arrival), Err)
            {
                Ok(true) => report.arrivals.push(arrival),
                Ok(false) => report.passed_over.push(arrival.remote),
                Err(error) => {
                    // A rejected login must not be tried again for the next file.
                    if mirror.connection.is_down && fatal.is_none() {
                        fatal = Some(Error::new(ErrorKind::Network, "the connection is lost"));
                    }
                    report.arrivals.push(Arrival {
                        status: FetchStatus::Failed,
                        error: Some(error),
                        ..arrival
                    });
                }
            }
        }
    }
    report.notices.extend(passed_over(&report.passed_over));
    report
        .notices
        .extend(report.arrivals.iter().filter_map(Arrival::notice));
    if report.arrivals.is_empty() && report.held == 0 {
        report.notices.push(Message::HubEmpty {}.into());
    }
    Ok(report)
}

impl Arrival {
    fn notice(&self) -> Option<Notice> {
        if let Some(error) = &self.error {
            return Some(
                Message::HubFileFailed {
                    remote: self.remote.clone(),
                    cause: Detail(error.to_string()),
                }
                .into(),
            );
        }
        let [earlier, path] = [self.earlier.as_ref()?, self.path.as_ref()?]
            .map(|path| FilePath(path.display().to_string()));
        Some(
            if self.status == FetchStatus::Changed {
                Message::HubFileChanged { earlier, path }
            } else {
                Message::HubRevision { earlier, path }
            }
            .into(),
        )
    }
}

fn record(remote: &RemoteFile) -> Record {
    let path = remote.path.to_string_lossy();
    Record {
        path: String::new(),
        size: remote.size.unwrap_or(u64::MAX),
        sha256: String::new(),
        fetched: Utc::now().trunc_subsecs(0),
        remote_path: path
            .strip_prefix("./")
            .unwrap_or(&path)
            .replace(is_unsafe_to_print, "_"),
        remote_modified: remote
            .modified
            .and_then(|seconds| DateTime::from_timestamp(u32::try_from(seconds).ok()?.into(), 0)),
    }
}

struct Mirror<'a> {
    options: &'a FetchOptions,
    connection: Connection<'a>,
    intake: Intake,
    progress: &'a dyn WorkCounter,
    listed: Instant,
}

impl Mirror<'_> {
    /// False for a file that turns out to be no wanted ToE file.
    fn bring(
        &mut self,
        remote: &RemoteFile,
        named: Option<View>,
        arrival: &mut Arrival,
    ) -> Result<bool> {
        let name = local_name(&remote.name);
        let download = self
            .connection
            .with(|link| download::download(link, remote, &self.intake, self.progress))?;
        let reports = self.validate(&download, &name, named.is_some())?;
        let view = named.or_else(|| reports.iter().find_map(|report| report.header.view()));
        let is_wanted = |report: &FileReport| {
            report
                .header
                .view()
                .is_none_or(|view| self.options.filter.keeps_view(view))
        };
        if named.is_none() && !reports.iter().any(is_wanted) {
            return Ok(false);
        }
        let looks_cut = reports
            .iter()
            .flat_map(|report| &report.findings)
            .any(|finding| finding.rule == Rule::XmlMalformed);
        download::wait_for_quiet(
            remote,
            self.listed,
            if looks_cut { QUIET_IF_CUT } else { QUIET },
        );
        self.connection
            .with(|link| download::check_unchanged(link, remote))?;

        let earlier = view.and_then(|view| self.intake.revisions_of(view).pop());
        let subfolder = view.map_or("other".into(), |view| view.month.to_string());
        let record = Record {
            size: download.size,
            sha256: download.sha256,
            ..record(remote)
        };
        let kept = self.intake.keep(download.path, &subfolder, &name, record)?;
        (arrival.status, arrival.earlier) = match (kept.was_held, kept.beside, earlier) {
            (true, ..) => (FetchStatus::Held, None),
            _ if kept.is_restored => (FetchStatus::Restored, None),
            (_, Some(beside), _) => (FetchStatus::Changed, Some(beside)),
            (_, _, Some(earlier)) => (FetchStatus::Revision, Some(earlier)),
            _ => (FetchStatus::New, None),
        };
        let relabel = |report: FileReport| FileReport {
            path: report
                .path
                .replacen(&name, &kept.path.display().to_string(), 1),
            ..report
        };
        arrival.reports = reports.into_iter().map(relabel).collect();
        arrival.path = Some(kept.path);
        Ok(true)
    }

    fn validate(&self, download: &Download, name: &str, named: bool) -> Result<Vec<FileReport>> {
        let mut source = Source::file(&download.path)?;
        (source.label, source.name) = (name.into(), Some(name.into()));
        let mut found = Found::default();
        // A zip file that cannot be unpacked here is kept all the same, and reported as unreadable.
        if found
            .add(source.clone(), named, &self.options.read)
            .is_err()
        {
            found.sources = vec![source];
        }
        let scanned = scan(
            found.sources,
            &self.options.read,
            &Filter::default(),
            None,
            self.progress,
        )?;
        Ok(scanned.into_iter().map(|file| file.report).collect())
    }
}

/// A name that is one harmless file name on every system.
fn local_name(remote: &str) -> String {
    let name = remote.replace(
        |c: char| is_unsafe_to_print(c) || r#"/\:*?"<>|"#.contains(c),
        "_",
    );
    // Windows drops a point or space at the end, and takes `CON.xml` for the console.
    let name = if name.ends_with(['.', ' ']) {
        format!("{name}_")
    } else {
        name
    };
    let stem = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_device = ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL"].contains(&stem.as_str())
        || port.is_some_and(|number| {
            number.chars().count() == 1 && number.chars().all(char::is_numeric)
        });
    if name.starts_with('.') || is_device {
        format!("_{name}")
    } else {
        name
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_that_windows_does_not_allow() {
        for (remote, local) in [
            ("10:15 <a|b>?.xml", "10_15 _a_b__.xml"),
            ("con.xml", "_con.xml"),
            ("LPT1 .xml.gz", "_LPT1 .xml.gz"),
            ("TOE02.xml.", "TOE02.xml._"),
            ("..\\up.zip", "_.._up.zip"),
            ("contract é.xml", "contract é.xml"),
        ] {
            assert_eq!(super::local_name(remote), local);
        }
    }
}
