//! What every vendor's sync has in common: the lock, storing, failures, notices and the report.

use std::fmt::Display;
use std::fs::File;

use chrono::{DateTime, Duration, SubsecRound, Utc};

use super::temporary::temporary_time;
use crate::http::api::Api;
use crate::market::calendar::day_of;
use crate::meter::reading::{Channel, Source};
use crate::meter::store::database::Store;
use crate::meter::store::records::Record;
use crate::meter::store::selection::Selection;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::store::write::ChannelReadings;
use crate::notice::{Message, Notice};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::progress::WorkCounter;

/// Readings may take this long to reach the vendor, so a more recent gap is no news.
const LONGEST_DELAY: Duration = Duration::days(14);

/// The outcome of a sync.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SyncReport {
    /// How many readings were new or changed.
    pub stored: u64,
    /// How many readings were deleted because their mandate no longer covers them.
    pub deleted: u64,
    /// What the user must know, such as deletions, reloads or a certificate about to expire.
    pub notices: Vec<Notice>,
    /// The text of each notice, in the same order.
    pub warnings: Vec<String>,
    /// The connections and channels that failed. The others were synced all the same.
    pub failures: Vec<Error>,
}

/// Follows a sync while it runs.
pub(crate) trait SyncListener: WorkCounter {
    /// Receives a notice at once, so that it is not lost if the run is killed later.
    fn notice(&self, _notice: &Notice) {}
}

impl SyncListener for () {}

/// One sync of one source, from taking its lock to making its report.
pub(super) struct SyncRun<'a> {
    pub(super) store: &'a mut Store,
    pub(super) selection: &'a Selection,
    /// When the run began, in whole seconds.
    pub(super) now: DateTime<Utc>,
    /// The selected time, up to now.
    pub(super) period: Span,
    /// Whether a narrowed sync has come across a channel that it asks for, or has not had to look.
    pub(super) has_matched: bool,
    pub(super) report: SyncReport,
    source: Source,
    api: &'a Api,
    listener: &'a dyn SyncListener,
    _lock: File,
}

impl<'a> SyncRun<'a> {
    pub(super) fn begin(
        source: Source,
        api: &'a Api,
        store: &'a mut Store,
        selection: &'a Selection,
        listener: &'a dyn SyncListener,
    ) -> Result<Self> {
        let now = Utc::now().trunc_subsecs(0);
        let selected = selection.span()?;
        let lock = store.lock(source)?;

        Ok(Self {
            store,
            selection,
            now,
            period: selected.start..selected.end.min(now),
            has_matched: false,
            report: SyncReport::default(),
            source,
            api,
            listener,
            _lock: lock,
        })
    }

    /// Returns the time to load again even if it is final. It is empty unless the user asked so.
    pub(super) fn time_to_reload(&self) -> Spans {
        if self.selection.reload {
            Spans::from(self.period.clone())
        } else {
            Spans::default()
        }
    }

    /// Returns the time in which some of a connection's selected channels have readings that are
    /// not final.
    pub(super) fn temporary_time(
        &self,
        ean: &str,
        includes: impl Fn(&Channel) -> bool,
    ) -> Result<Spans> {
        let mut channels = self.store.channels_of(self.source, ean)?;
        channels.retain(|stored| {
            self.selection.includes_channel(&stored.channel) && includes(&stored.channel)
        });
        temporary_time(self.store, &channels)
    }

    /// Passes a notice to the listener, and keeps it for the report.
    pub(super) fn notify(&mut self, notice: impl Into<Notice>) {
        let notice = notice.into();
        self.listener.notice(&notice);
        self.report.warnings.push(notice.to_string());
        self.report.notices.push(notice);
    }

    /// Reports the periods whose replies held nothing, unless their readings may be on their way.
    pub(super) fn notify_empty(&mut self, point: impl Display, empty: &Spans) {
        let periods: Vec<String> = empty
            .iter()
            .filter(|span| span.start < self.now - LONGEST_DELAY)
            .map(days_label)
            .collect();
        if !periods.is_empty() {
            let point = point.to_string();
            self.notify(Message::PeriodsEmpty { point, periods });
        }
    }

    /// Stores readings together with the progress that they make.
    pub(super) fn commit(
        &mut self,
        batch: &[ChannelReadings],
        key: &str,
        progress: &impl Record,
    ) -> Result<()> {
        self.report.stored += self.store.commit(batch, self.source, key, progress)?;
        Ok(())
    }

    /// Does the work for one connection, channel or period, and notes it if that fails.
    ///
    /// Only a failure of the store is returned, since no other is a reason to stop the rest.
    pub(super) fn attempt(
        &mut self,
        subject: impl Display,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.api.is_down() {
            let message = "not tried, since the login failed or the service does not answer";
            return self.note_failure(subject, Error::new(ErrorKind::Network, message));
        }

        match work(self) {
            Ok(()) => Ok(()),
            Err(error) => self.note_failure(subject, error),
        }
    }

    /// Keeps a failure for the report. A failure of the store is returned instead.
    pub(super) fn note_failure(&mut self, subject: impl Display, error: Error) -> Result<()> {
        if error.kind() == ErrorKind::Io {
            return Err(error);
        }
        self.report.failures.push(error.at(subject));
        Ok(())
    }

    /// Reports what was selected but not found, given every EAN that the vendor gives access to.
    pub(super) fn finish(mut self, accessible_eans: &[String]) -> SyncReport {
        let source = self.source;
        let selection = self.selection;

        if selection.is_narrowed() && !self.has_matched && self.report.failures.is_empty() {
            let error = Error::input(format!("{source} has no such point or channel"))
                .help("`flextoe meter points` and `flextoe meter list` name them");
            self.report.failures.push(error);
        }

        for ean in &selection.eans {
            if !accessible_eans.contains(ean) {
                let message = format!("{source} gives no access to it");
                let error = Error::new(ErrorKind::Access, message)
                    .help("check the EAN, and its mandate or authorisation");
                self.report.failures.push(error.at(ean));
            }
        }

        if accessible_eans.is_empty() && selection.eans.is_empty() {
            let source = source.to_string();
            self.notify(Message::NoConnections { source });
        }
        self.report
    }
}

/// Names a span by its first and last local day.
pub(super) fn days_label(span: &Span) -> String {
    let first = day_of(span.start);
    let last = day_of(span.end - Duration::seconds(1));
    if first == last {
        first.to_string()
    } else {
        format!("{first} to {last}")
    }
}
