//! What every vendor's sync has in common.

use std::fmt::Display;
use std::fs::File;

use chrono::{DateTime, Duration, SubsecRound, Utc};

use crate::http::api::Api;
use crate::market::calendar::day_of;
use crate::meter::store::Batch;
use crate::meter::store::records::Record;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::{Selection, Source, Store};
use crate::notice::{Message, Notice};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::progress::WorkCounter;

/// The outcome of a sync.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SyncReport {
    /// How many readings were new or changed.
    pub stored: u64,
    /// How many were deleted because their mandate no longer covers them.
    pub deleted: u64,
    /// What the user must know: deletions, reloads, a certificate about to expire.
    pub notices: Vec<Notice>,
    /// The same in words.
    pub warnings: Vec<String>,
    /// The connections and channels that failed. The others were synced all the same.
    pub failures: Vec<Error>,
}

/// Follows a sync, and hears its warnings at once: a run that is killed later must not lose them.
pub(crate) trait Listener: WorkCounter {
    fn tell(&self, _notice: &Notice) {}
}

impl Listener for () {}

pub(crate) struct SyncRun<'a> {
    pub(crate) store: &'a mut Store,
    pub(crate) api: &'a Api,
    pub(crate) now: DateTime<Utc>,
    /// The time asked for, up to now.
    pub(crate) asked: Span,
    pub(crate) selection: &'a Selection,
    /// Whether a narrowed sync has come across any channel that it asks for, or has not had to look.
    pub(crate) has_matched: bool,
    pub(crate) report: SyncReport,
    pub(crate) listener: &'a dyn Listener,
    source: Source,
    _lock: File,
}

impl<'a> SyncRun<'a> {
    pub(crate) fn begin(
        source: Source,
        api: &'a Api,
        store: &'a mut Store,
        selection: &'a Selection,
        listener: &'a dyn Listener,
    ) -> Result<Self> {
        let (now, asked, lock) = (
            Utc::now().trunc_subsecs(0),
            selection.span()?,
            store.lock(source)?,
        );
        Ok(Self {
            store,
            api,
            now,
            asked: asked.start..asked.end.min(now),
            selection,
            has_matched: false,
            report: SyncReport::default(),
            listener,
            source,
            _lock: lock,
        })
    }

    pub(crate) fn tell(&mut self, notice: impl Into<Notice>) {
        let notice = notice.into();
        self.listener.tell(&notice);
        self.report.warnings.push(notice.to_string());
        self.report.notices.push(notice);
    }

    pub(crate) fn commit(&mut self, batch: &Batch, key: &str, state: &impl Record) -> Result<()> {
        self.report.stored += self.store.commit(
            &crate::meter::store::to_commit(batch),
            self.source,
            key,
            state,
        )?;
        Ok(())
    }

    /// Does one connection, channel or period. Its failure is noted, and stops the rest only if the store is the cause.
    pub(crate) fn attempt(
        &mut self,
        what: impl Display,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let outcome = match self.api.is_down() {
            true => Err(Error::new(
                ErrorKind::Network,
                "not tried, since the login failed or the service does not answer",
            )),
            false => work(self),
        };
        outcome.or_else(|error| self.fail(what, error))
    }

    pub(crate) fn fail(&mut self, what: impl Display, error: Error) -> Result<()> {
        if error.kind() == ErrorKind::Io {
            return Err(error);
        }
        self.report.failures.push(error.at(what));
        Ok(())
    }

    /// Tells of periods whose replies held nothing, unless they are so recent that the readings may be on their way.
    pub(crate) fn tell_empty(&mut self, point: impl Display, empty: &Spans) {
        let is_old = |span: &&Span| span.start < self.now - Duration::days(14);
        let periods: Vec<String> = empty.spans.iter().filter(is_old).map(days_of).collect();
        if !periods.is_empty() {
            self.tell(Message::PeriodsEmpty {
                point: point.to_string(),
                periods,
            });
        }
    }

    /// `open` is every connection that the vendor gives access to.
    pub(crate) fn finish<'b>(mut self, open: impl IntoIterator<Item = &'b str>) -> SyncReport {
        let (selection, open): (&Selection, Vec<&str>) =
            (self.selection, open.into_iter().collect());
        if selection.is_narrowed() && !self.has_matched && self.report.failures.is_empty() {
            let error = Error::input(format!("{} has no such point or channel", self.source));
            self.report
                .failures
                .push(error.help("`flextoe meter points` and `flextoe meter list` name them"));
        }
        for ean in selection
            .eans
            .iter()
            .filter(|ean| !open.contains(&ean.as_str()))
        {
            let error = Error::new(
                ErrorKind::Access,
                format!("{} gives no access to it", self.source),
            );
            self.report.failures.push(
                error
                    .help("check the EAN, and its mandate or authorisation")
                    .at(ean),
            );
        }
        if open.is_empty() && selection.eans.is_empty() {
            self.tell(Message::NoConnections {
                source: self.source.to_string(),
            });
        }
        self.report
    }
}

/// Its first and last local day.
pub(crate) fn days_of(span: &Span) -> String {
    match (day_of(span.start), day_of(span.end - Duration::seconds(1))) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first} to {last}"),
    }
}
