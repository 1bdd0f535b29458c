//! Brings an archive up to date with the hub.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use chrono::{SubsecRound, Utc};

use super::connection::Connection;
use super::download::{Download, download};
use super::listing::{self, Listing};
use super::options::FetchOptions;
use super::remote_file::RemoteFile;
use super::report::{Arrival, FetchReport, FetchStatus};
use crate::archive::find::{Found, FoundBy};
use crate::archive::intake::{Intake, StoreOutcome, StoredFile};
use crate::archive::inventory::passed_over_notice;
use crate::archive::manifest::Record;
use crate::archive::validate::Validator;
use crate::market::{Filter, View};
use crate::notice::{Message, Notice};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::local_name::local_name;
use crate::support::progress::WorkCounter;
use crate::support::prompt::{Prompter, Unattended};
use crate::toe::name::{is_toe_name, named_view, strip_extension};
use crate::toe::xml::source::Source;
use crate::toe::{FileReport, Rule};

/// A file counts as complete once it has been left alone for this long.
const QUIET_TIME: Duration = Duration::from_millis(1500);
/// A file that looks cut short gets more time, in case the server is still writing it.
const QUIET_TIME_IF_CUT_SHORT: Duration = Duration::from_secs(5);

/// Copies the hub's new files into `archive/YYYY-MM/`, and validates them. It changes nothing on
/// the server.
///
/// # Errors
/// The server cannot be reached, trusted or logged in to, or the archive cannot be opened. A single
/// file that fails or is invalid is no error here: look at each [`Arrival`].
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
    mirror(archive.as_ref(), options, &(), &Unattended)
}

/// Works like [`fetch`], but reports its progress, and can ask the user about an unknown host key
/// or for a secret.
pub(crate) fn mirror(
    archive: &Path,
    options: &FetchOptions,
    progress: &dyn WorkCounter,
    prompter: &dyn Prompter,
) -> Result<FetchReport> {
    let connection = Connection::new(options, prompter, progress)?;
    let intake = if options.dry_run {
        Intake::open_read_only(archive)?
    } else {
        Intake::lock(archive, options.timeout)?
    };
    let mut mirror = Mirror {
        options,
        connection,
        intake,
        progress,
        listed_at: Instant::now(),
    };

    let listing = mirror.list()?;
    let mut report = FetchReport {
        warnings: listing.notices.iter().map(Notice::to_string).collect(),
        notices: listing.notices,
        is_dry_run: options.dry_run,
        ..FetchReport::default()
    };

    for remote in &listing.files {
        match mirror.process(remote) {
            FileOutcome::PassedOver => report.passed_over.push(remote.printable_path()),
            FileOutcome::FilteredOut => {}
            FileOutcome::OnRecord => report.held += 1,
            FileOutcome::Arrived(arrival) => report.arrivals.push(arrival),
        }
        progress.stop_if_interrupted()?;
    }

    add_closing_notices(&mut report);
    Ok(report)
}

fn add_closing_notices(report: &mut FetchReport) {
    report
        .notices
        .extend(passed_over_notice(&report.passed_over));

    let arrival_notices = report.arrivals.iter().filter_map(Arrival::notice);
    report.notices.extend(arrival_notices);

    if report.arrivals.is_empty() && report.held == 0 {
        report.notices.push(Message::HubEmpty {}.into());
    }
}

/// What the mirror did with one file on the server.
enum FileOutcome {
    /// It is no ToE file, or its content showed that it is not wanted.
    PassedOver,
    /// Its name showed that it is not wanted.
    FilteredOut,
    /// The manifest has it, so it was not downloaded again.
    OnRecord,
    /// It was fetched, or should have been.
    Arrived(Arrival),
}

/// A fetch that is under way.
struct Mirror<'a> {
    options: &'a FetchOptions,
    connection: Connection<'a>,
    intake: Intake,
    progress: &'a dyn WorkCounter,
    /// When the server's files were listed.
    listed_at: Instant,
}

impl Mirror<'_> {
    fn list(&mut self) -> Result<Listing> {
        let root = &self.options.remote_dir;
        let listing = self
            .connection
            .with_retries(|session| listing::list(session, root))?;

        self.listed_at = Instant::now();
        Ok(listing)
    }

    /// Fetches a file if it is wanted and new. A failure is an outcome, and stops no other file.
    fn process(&mut self, remote: &RemoteFile) -> FileOutcome {
        if !may_be_toe_file(&remote.name) {
            return FileOutcome::PassedOver;
        }

        let view_in_name = named_view(&remote.name);
        if !self.is_wanted(view_in_name) {
            return FileOutcome::FilteredOut;
        }
        if self.intake.holds(&manifest_record(remote)) {
            return FileOutcome::OnRecord;
        }
        if self.options.dry_run {
            return FileOutcome::Arrived(new_arrival(remote, FetchStatus::Wanted));
        }

        match self.fetch_file(remote, view_in_name) {
            Ok(outcome) => outcome,
            Err(error) => FileOutcome::Arrived(Arrival {
                error: Some(error),
                ..new_arrival(remote, FetchStatus::Failed)
            }),
        }
    }

    /// A file whose view is not known counts as wanted.
    fn is_wanted(&self, view: Option<View>) -> bool {
        view.is_none_or(|view| self.options.filter.keeps_view(view))
    }

    /// Downloads a file, validates it, and keeps it once the server has finished writing it.
    fn fetch_file(
        &mut self,
        remote: &RemoteFile,
        view_in_name: Option<View>,
    ) -> Result<FileOutcome> {
        // A login that was rejected must not be tried again for the next file.
        if self.connection.is_down() {
            return Err(Error::new(ErrorKind::Network, "the connection is lost"));
        }

        let download = self
            .connection
            .with_retries(|session| download(session, remote, &self.intake, self.progress))?;

        let name = local_name(&remote.name);
        let reports = self.validate(&download, &name, view_in_name)?;

        // Where the name does not say what a file is, its content decides.
        let has_wanted_content = reports
            .iter()
            .any(|report| self.is_wanted(report.header.view()));
        if view_in_name.is_none() && !has_wanted_content {
            return Ok(FileOutcome::PassedOver);
        }
        let view = view_in_name.or_else(|| reports.iter().find_map(|report| report.header.view()));

        self.check_fully_written(remote, &reports)?;

        let mut arrival = self.keep(remote, download, &name, view)?;
        arrival.reports = reports;
        label_reports_with_archive_path(&mut arrival, &name);
        Ok(FileOutcome::Arrived(arrival))
    }

    /// Validates the download as if it had this `name`. Returns a report for each ToE file in it.
    fn validate(
        &self,
        download: &Download,
        name: &str,
        view_in_name: Option<View>,
    ) -> Result<Vec<FileReport>> {
        let read_options = &self.options.read;

        let mut source = Source::file(&download.path)?;
        source.label = name.into();
        source.name = Some(name.into());

        let mut found = Found::default();
        // A file with one of the hub's names must be a ToE file, as one that a user names must.
        let found_by = match view_in_name {
            Some(_) => FoundBy::Name,
            None => FoundBy::Search,
        };
        let sources = match found.add_source(source.clone(), found_by, read_options) {
            Ok(()) => found.sources,
            // A zip file that cannot be unpacked is kept all the same, and reported as unreadable.
            Err(_) => vec![source],
        };

        let validator = Validator {
            options: read_options,
            filter: &Filter::default(),
            spool: None,
            cache: None,
            progress: self.progress,
        };
        let validated = validator.validate_all(sources)?;
        Ok(validated.into_iter().map(|file| file.report).collect())
    }

    /// Waits a moment, and returns an error if the file has changed since it was listed.
    fn check_fully_written(&mut self, remote: &RemoteFile, reports: &[FileReport]) -> Result<()> {
        let looks_cut_short = reports
            .iter()
            .flat_map(|report| &report.findings)
            .any(|finding| finding.rule == Rule::XmlMalformed);
        let quiet_time = if looks_cut_short {
            QUIET_TIME_IF_CUT_SHORT
        } else {
            QUIET_TIME
        };

        remote.wait_until_quiet(quiet_time, self.listed_at);
        self.connection
            .with_retries(|session| remote.check_unchanged(session))
    }

    /// Moves the download into the folder of its month, and records it in the manifest.
    fn keep(
        &mut self,
        remote: &RemoteFile,
        download: Download,
        name: &str,
        view: Option<View>,
    ) -> Result<Arrival> {
        let previous_revision = view.and_then(|view| self.intake.revisions_of(view).pop());
        let subfolder = match view {
            Some(view) => view.month.to_string(),
            None => "other".into(),
        };
        let record = Record {
            size: download.size,
            sha256: download.sha256,
            ..manifest_record(remote)
        };

        let stored = self.intake.store(download.path, &subfolder, name, record)?;
        Ok(arrival_of_stored_file(remote, stored, previous_revision))
    }
}

/// A file with another name than the hub gives may still hold ToE files.
fn may_be_toe_file(name: &str) -> bool {
    let has_extension = |extension| strip_extension(name, extension).is_some();
    has_extension(".xml") || has_extension(".zip") || has_extension(".gz") || is_toe_name(name)
}

/// Makes a record of what the listing says. Its path and its hash are filled in later.
fn manifest_record(remote: &RemoteFile) -> Record {
    Record {
        path: String::new(),
        // No file has this size, so one of unknown size is never taken to be on record.
        size: remote.size.unwrap_or(u64::MAX),
        sha256: String::new(),
        fetched: Utc::now().trunc_subsecs(0),
        remote_path: remote.printable_path(),
        remote_modified: remote.modified_time(),
    }
}

fn new_arrival(remote: &RemoteFile, status: FetchStatus) -> Arrival {
    Arrival {
        remote: remote.printable_path(),
        status,
        size: remote.size,
        path: None,
        earlier: None,
        reports: Vec::new(),
        error: None,
    }
}

/// Says how a file that was stored relates to what the archive had.
fn arrival_of_stored_file(
    remote: &RemoteFile,
    stored: StoredFile,
    previous_revision: Option<PathBuf>,
) -> Arrival {
    let mut arrival = new_arrival(remote, FetchStatus::New);
    arrival.path = Some(stored.path);

    match stored.outcome {
        StoreOutcome::AlreadyHeld => arrival.status = FetchStatus::Held,
        StoreOutcome::Restored => arrival.status = FetchStatus::Restored,
        StoreOutcome::NameTaken { by } => {
            arrival.status = FetchStatus::Changed;
            arrival.earlier = Some(by);
        }
        StoreOutcome::New if previous_revision.is_some() => {
            arrival.status = FetchStatus::Revision;
            arrival.earlier = previous_revision;
        }
        StoreOutcome::New => {}
    }
    arrival
}

/// The file was validated under its bare `name`, before its place in the archive was known.
fn label_reports_with_archive_path(arrival: &mut Arrival, name: &str) {
    let Some(path) = &arrival.path else {
        return;
    };
    let path = path.display().to_string();

    for report in &mut arrival.reports {
        report.path = report.path.replacen(name, &path, 1);
    }
}
