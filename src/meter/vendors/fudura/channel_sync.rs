//! The sync of one channel, as one customer sees it.
//!
//! It takes a checkpoint, loads the history, and follows the change feed from that checkpoint. In
//! that order, no change can fall between the history and the feed.

use std::collections::HashSet;

use chrono::{DateTime, Duration};

use super::client::{Client, MAX_PAGES};
use super::discovery::MeteringPoint;
use super::metadata::Metadata;
use super::state::ChannelState;
use super::telemetry;
use crate::http::json::{Object, unexpected};
use crate::market::calendar::utc_label;
use crate::meter::reading::{Reading, Source};
use crate::meter::store::database::Store;
use crate::meter::store::records::FuduraRecord;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::store::write::ChannelReadings;
use crate::meter::vendors::periods::Periods;
use crate::meter::vendors::sync::{SyncRun, days_label};
use crate::notice::Message;
use crate::support::error::Result;

/// A checkpoint lives for ten days and then fails silently, so it is not trusted after this long.
const LONGEST_PAUSE: Duration = Duration::days(9);

/// One query asks for at most this much time.
const LONGEST_WINDOW: Duration = Duration::days(92);

/// Periods that lie no further apart are asked for in one query. That costs little, since a page
/// holds ten days of quarter-hours.
const NEARBY: Duration = Duration::days(5);

pub(super) struct ChannelSync<'a> {
    client: &'a Client,
    point: &'a MeteringPoint,
    metadata: &'a Metadata,
    /// The key under which the state is stored.
    key: String,
    state: ChannelState,
}

impl<'a> ChannelSync<'a> {
    /// Picks up where the last sync of this channel for the client's customer stopped.
    pub(super) fn resume(
        client: &'a Client,
        store: &Store,
        point: &'a MeteringPoint,
        metadata: &'a Metadata,
    ) -> Result<Self> {
        // With a shared checkpoint, the sync for one customer would skip another's corrections.
        let channel_key = format!("{}/{}", point.id, metadata.channel.name);
        let key = match &client.customer {
            Some(customer) => format!("{channel_key}?{customer}"),
            None => channel_key.clone(),
        };

        let mut records = store.progress::<FuduraRecord>(Source::Fudura, &channel_key)?;
        let state = match records.remove(&key) {
            Some(record) => ChannelState::from(record),
            None => first_state(records.remove(&channel_key)),
        };

        Ok(Self {
            client,
            point,
            metadata,
            key,
            state,
        })
    }

    /// Returns the channel's name for messages.
    pub(super) fn name(&self) -> String {
        format!("{} {}", self.point.id, self.metadata.channel.name)
    }

    pub(super) fn sync(&mut self, run: &mut SyncRun<'_>) -> Result<()> {
        self.choose_checkpoint(run)?;

        self.state.periods.forget(&run.time_to_reload());
        self.state.wanted.insert(run.period.clone());

        self.load_history(run)?;
        self.follow_feed(run)
    }

    /// Decides where the feed will be followed from, once the history is loaded.
    fn choose_checkpoint(&mut self, run: &mut SyncRun<'_>) -> Result<()> {
        if let Some(caught_up) = self.state.caught_up
            && run.now - caught_up >= LONGEST_PAUSE
        {
            run.notify(Message::CheckpointExpired {
                channel: self.name(),
                day: caught_up.date_naive(),
            });
            self.state.periods = Periods::default();
        }

        let can_resume_feed = self.state.periods.has_replies() && !self.state.checkpoint.is_empty();
        if !can_resume_feed {
            // Only the history can then tell what has changed.
            self.state.periods.forget_final_time();
            self.state.checkpoint.clone_from(&self.metadata.checkpoint);
            self.state.caught_up = Some(run.now);
        } else if run.selection.reload {
            // The feed serves its last page again, which would undo what the reload brings. So the
            // feed is read to its end first.
            self.follow_feed(run)?;
            self.state.checkpoint.clone_from(&self.metadata.checkpoint);
        }
        Ok(())
    }

    fn load_history(&mut self, run: &mut SyncRun<'_>) -> Result<()> {
        let wanted = self.accessible_time().within(&self.recorded_time(run));
        let ours = &self.metadata.channel;
        let temporary = run.temporary_time(&ours.ean, |channel| {
            channel.point == ours.point && channel.name == ours.name
        })?;
        let due = self.state.periods.due(&wanted, &temporary, run.now);
        self.commit(run, Vec::new())?;

        let mut empty = Spans::default();
        for window in self.plan_queries(&due, &wanted) {
            let covered = match self.load_window(run, &window) {
                Ok(covered) => covered,
                Err(error) if self.client.api.is_down() => return Err(error),
                Err(error) => {
                    run.note_failure(self.name(), error.at(days_label(&window)))?;
                    continue;
                }
            };

            let asked = due.within(&window);
            if covered.is_empty() {
                empty = empty.union(&asked);
            }
            self.state.periods.note_reply(&asked, &covered, run.now);
            self.commit(run, Vec::new())?;
        }

        // A channel is expected to have nothing after its last reading, or between two instants.
        if !self.metadata.interval.is_zero() {
            let until_last_reading = Spans::until(self.metadata.last_stamp.unwrap_or(run.now));
            run.notify_empty(self.name(), &empty.intersection(&until_last_reading));
        }
        Ok(())
    }

    /// Returns the time from the channel's first reading up to now.
    ///
    /// Earlier readings that turn up later come through the feed.
    fn recorded_time(&self, run: &SyncRun<'_>) -> Span {
        let start = match self.metadata.first_stamp {
            Some(first_stamp) => first_stamp - self.metadata.interval.max(Duration::seconds(1)),
            None => DateTime::UNIX_EPOCH,
        };
        start..run.now
    }

    fn plan_queries(&self, due: &Spans, wanted: &Spans) -> Vec<Span> {
        let to_ask = due.with_gaps_filled(NEARBY).intersection(wanted);
        to_ask
            .windows(LONGEST_WINDOW)
            .iter()
            .flat_map(|window| self.point.split_at_period_edges(window))
            .collect()
    }

    /// Stores the history of a window page by page. Returns the time that it has readings for.
    fn load_window(&self, run: &mut SyncRun<'_>, window: &Span) -> Result<Spans> {
        let path = format!("{}/query", self.metadata.path);
        let from = utc_label(window.start);
        let to = utc_label(window.end);
        let query = [("from", from.as_str()), ("to", to.as_str())];
        let whole_window = Spans::from(window.clone());

        let mut covered = Spans::default();
        self.client.for_each_page(&path, &query, |page| {
            let readings = self.readings_ending_in(page, &whole_window)?;
            if !self.metadata.interval.is_zero() {
                covered = covered.union(&readings.iter().map(Reading::span).collect());
            } else if !readings.is_empty() {
                // Values at instants cannot show a gap, so any of them answers the whole window.
                covered = whole_window.clone();
            }
            self.commit(run, readings)
        })?;
        Ok(covered)
    }

    /// Stores the changes page by page, each together with the checkpoint after it.
    fn follow_feed(&mut self, run: &mut SyncRun<'_>) -> Result<()> {
        let path = format!("{}/changes", self.metadata.path);
        let accessible = self.accessible_time();
        let mut sent_checkpoints = HashSet::new();

        while !self.state.checkpoint.is_empty() {
            let is_new = sent_checkpoints.insert(self.state.checkpoint.clone());
            if !is_new || sent_checkpoints.len() > MAX_PAGES {
                let problem = "a checkpoint repeats, so the feed would never end";
                return Err(unexpected(problem));
            }

            let query = [("checkPoint", self.state.checkpoint.as_str())];
            let reply = self.client.get(&path, &query)?;
            let has_no_changes = matches!(reply.trim(), "" | "[]");
            let page = Object::parse(if has_no_changes { "{}" } else { &reply })?;
            let changes = self.readings_ending_in(&page, &accessible)?;

            let next_checkpoint = page.text("checkPoint");
            if next_checkpoint.is_empty() || next_checkpoint == self.state.checkpoint {
                self.state.caught_up = Some(run.now);
                return self.commit(run, changes);
            }

            self.state.checkpoint = next_checkpoint.into();
            self.commit(run, changes)?;
        }
        Ok(())
    }

    /// Returns the wanted time that is also authorised.
    fn accessible_time(&self) -> Spans {
        let authorised = self.point.authorised_time();
        self.state.wanted.intersection(&authorised)
    }

    /// Going by the last second of a reading is right whether or not the service includes the
    /// reading that is stamped at `from` itself.
    fn readings_ending_in(&self, page: &Object<'_>, time: &Spans) -> Result<Vec<Reading>> {
        let mut readings = telemetry::read_page(page, self.metadata)?;
        readings.retain(|reading| time.contains(reading.end - Duration::seconds(1)));
        Ok(readings)
    }

    fn commit(&self, run: &mut SyncRun<'_>, readings: Vec<Reading>) -> Result<()> {
        let channel = self.metadata.channel.clone();
        let batch = [ChannelReadings { channel, readings }];
        run.commit(&batch, &self.key, &self.state.to_record())
    }
}

/// Returns the state for a customer's first sync, given the channel's record without a customer.
///
/// A store of version 1 does not say for which customer it was filled, so every customer takes over
/// the time that was wanted then. Such a record shows by having no replies noted.
fn first_state(without_customer: Option<FuduraRecord>) -> ChannelState {
    let mut state = ChannelState::default();
    if let Some(earlier) = without_customer.map(ChannelState::from)
        && !earlier.periods.has_replies()
    {
        state.wanted = earlier.wanted;
    }
    state
}
