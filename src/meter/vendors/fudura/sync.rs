//! Checkpoint, history, change feed: in that order, so that no change falls between them.

use std::collections::{BTreeMap, HashSet};

use chrono::{DateTime, Duration};

use super::discovery::{Metadata, MeteringPoint};
use super::state::ChannelState;
use super::{Client, MOST_PAGES, telemetry};
use crate::http::json::{Object, unexpected};
use crate::market::calendar::utc_label;
use crate::meter::store::Batch;
use crate::meter::store::records::FuduraRecord;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::vendors::periods::Periods;
use crate::meter::vendors::sync::{Listener, SyncRun, days_of};
use crate::meter::{Reading, Selection, Source, Store, SyncReport};
use crate::notice::Message;
use crate::support::error::Result;

/// A checkpoint lives ten days, and then fails silently.
const SAFE_PAUSE: Duration = Duration::days(9);
const WINDOW_DAYS: i64 = 92;
/// Periods that lie no further apart are asked for in one query. A page holds ten days of quarter-hours.
const NEARBY: Duration = Duration::days(5);

/// One channel as one customer sees it.
struct ChannelSync<'a> {
    client: &'a Client,
    point: &'a MeteringPoint,
    metadata: &'a Metadata,
    key: String,
    progress: ChannelState,
}

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn Listener,
    ) -> Result<SyncReport> {
        let mut sync = SyncRun::begin(Source::Fudura, &self.api, store, selection, listener)?;
        let points = self.metering_points()?;
        for point in points
            .iter()
            .filter(|point| selection.keeps(&point.ean) && selection.includes_point(&point.id))
        {
            let (mut channels, mut ids) = (Vec::new(), Vec::new());
            sync.attempt(&point.id, |sync| {
                ids = self.channels(point)?;
                ids.iter()
                    .filter(|id| selection.includes_channel_name(id))
                    .try_for_each(|id| {
                        sync.attempt(format!("{} {id}", point.id), |_| {
                            self.metadata(point, id).map(|it| channels.push(it))
                        })
                    })
            })?;
            tell_rivals(&channels, &mut sync);
            if !channels.is_empty() {
                demote_replaced(point, &ids, &channels, &sync)?;
            }
            listener.begin(&format!("Syncing {}", point.id), channels.len() as u64);
            for metadata in &channels {
                sync.has_matched = true;
                let mut channel = self.resume(&sync, point, metadata)?;
                sync.attempt(channel.name(), |sync| channel.run(sync))?;
                listener.advance(1);
            }
        }
        Ok(sync.finish(points.iter().map(|point| point.ean.as_str())))
    }

    /// Each customer has its own progress: a shared checkpoint would let one's sync skip another's corrections.
    fn resume<'a>(
        &'a self,
        sync: &SyncRun<'_>,
        point: &'a MeteringPoint,
        metadata: &'a Metadata,
    ) -> Result<ChannelSync<'a>> {
        let own = format!("{}/{}", point.id, metadata.channel.name);
        let key = self
            .customer
            .as_ref()
            .map_or(own.clone(), |customer| format!("{own}?{customer}"));
        let records = sync.store.progress::<FuduraRecord>(Source::Fudura, &own)?;
        let mut known: BTreeMap<String, ChannelState> = records
            .into_iter()
            .map(|(key, record)| (key, record.into()))
            .collect();
        // A store of version 1 does not say for which customer it was filled.
        let shared = known
            .get(&own)
            .filter(|it| it.periods.is_blank())
            .map(|it| it.wanted.clone());
        let progress = known.remove(&key).unwrap_or(ChannelState {
            wanted: shared.unwrap_or_default(),
            ..ChannelState::default()
        });
        Ok(ChannelSync {
            client: self,
            point,
            metadata,
            key,
            progress,
        })
    }
}

impl ChannelSync<'_> {
    fn name(&self) -> String {
        format!("{} {}", self.point.id, self.metadata.channel.name)
    }

    fn open(&self) -> Spans {
        self.progress.wanted.intersection(&self.point.authorised())
    }

    fn commit(&self, sync: &mut SyncRun<'_>, readings: Vec<Reading>) -> Result<()> {
        let batch: Batch = vec![(self.metadata.channel.clone(), readings)];
        sync.commit(&batch, &self.key, &self.progress.to_record())
    }

    /// Keeping what ends after a period's start is right whether or not the service includes `from` itself.
    fn readings(&self, page: &Object<'_>, within: &Spans) -> Result<Vec<Reading>> {
        let mut readings = telemetry::readings(page, self.metadata)?;
        readings.retain(|it| within.contain(it.end - Duration::seconds(1)));
        Ok(readings)
    }

    fn run(&mut self, sync: &mut SyncRun<'_>) -> Result<()> {
        let expired = self
            .progress
            .caught_up
            .filter(|&caught_up| sync.now - caught_up >= SAFE_PAUSE);
        if let Some(caught_up) = expired {
            sync.tell(Message::CheckpointExpired {
                channel: self.name(),
                day: caught_up.date_naive(),
            });
            self.progress.periods = Periods::default();
        }
        // Without a checkpoint there is no feed, and only the history can tell what changed.
        if self.progress.periods.is_blank() || self.progress.checkpoint.is_empty() {
            self.progress.periods.unsettle();
            self.progress
                .checkpoint
                .clone_from(&self.metadata.checkpoint);
            self.progress.caught_up = Some(sync.now);
        } else if sync.selection.reload {
            // The feed's last page is served again, and would undo what the reload brings.
            self.follow_feed(sync)?;
            self.progress
                .checkpoint
                .clone_from(&self.metadata.checkpoint);
        }
        if sync.selection.reload {
            self.progress.periods.forget(&sync.asked.clone().into());
        }
        self.progress.wanted.insert(sync.asked.clone());
        self.load_history(sync)?;
        self.follow_feed(sync)
    }

    fn load_history(&mut self, sync: &mut SyncRun<'_>) -> Result<()> {
        // Earlier readings that turn up later come through the feed.
        let Metadata {
            first, interval, ..
        } = *self.metadata;
        let recorded = first.map_or(DateTime::UNIX_EPOCH, |first| {
            first - interval.max(Duration::seconds(1))
        })..sync.now;
        let wanted = self.open().intersection(&recorded.into());
        let due = self.progress.periods.due(&wanted, sync.now);
        self.commit(sync, Vec::new())?;
        let mut empty = Spans::default();
        let windows = due
            .with_gaps_filled(NEARBY)
            .intersection(&wanted)
            .windows(Duration::days(WINDOW_DAYS));
        for window in windows.iter().flat_map(|window| self.point.split(window)) {
            match self.query(sync, &window) {
                Ok(covered) => {
                    let asked = due.intersection(&window.into());
                    if covered.is_empty() {
                        empty = empty.with(&asked);
                    }
                    self.progress.periods.answered(&asked, &covered, sync.now);
                    self.commit(sync, Vec::new())?;
                }
                Err(error) if sync.api.is_down() => return Err(error),
                Err(error) => sync.fail(self.name(), error.at(days_of(&window)))?,
            }
        }
        // After its last reading, or between those of a register, a channel is expected to have nothing.
        if !interval.is_zero() {
            let recorded = DateTime::UNIX_EPOCH..self.metadata.last.unwrap_or(sync.now);
            sync.tell_empty(self.name(), &empty.intersection(&recorded.into()));
        }
        Ok(())
    }

    /// Gives the time that the reply has readings for.
    fn query(&self, sync: &mut SyncRun<'_>, window: &Span) -> Result<Spans> {
        let (from, to, whole) = (
            utc_label(window.start),
            utc_label(window.end),
            Spans::from(window.clone()),
        );
        let mut covered = Spans::default();
        self.client.pages(
            &format!("{}/query", self.metadata.path),
            &[("from", &from), ("to", &to)],
            |page| {
                let readings = self.readings(page, &whole)?;
                let span = |it: &Reading| {
                    if self.metadata.interval.is_zero() {
                        window.clone()
                    } else {
                        it.span()
                    }
                };
                covered = covered.with(&readings.iter().map(span).collect());
                self.commit(sync, readings)
            },
        )?;
        Ok(covered)
    }

    fn follow_feed(&mut self, sync: &mut SyncRun<'_>) -> Result<()> {
        let (mut sent, open) = (HashSet::new(), self.open());
        while !self.progress.checkpoint.is_empty() {
            if !sent.insert(self.progress.checkpoint.clone()) || sent.len() > MOST_PAGES {
                return Err(unexpected(
                    "a checkpoint repeats, so the feed would never end",
                ));
            }
            let reply = self.client.get(
                &format!("{}/changes", self.metadata.path),
                &[("checkPoint", &self.progress.checkpoint)],
            )?;
            let page = Object::parse(if ["", "[]"].contains(&reply.trim()) {
                "{}"
            } else {
                &reply
            })?;
            let (changes, next) = (self.readings(&page, &open)?, page.text("checkPoint"));
            if next.is_empty() || next == self.progress.checkpoint {
                self.progress.caught_up = Some(sync.now);
                return self.commit(sync, changes);
            }
            self.progress.checkpoint = next.into();
            self.commit(sync, changes)?;
        }
        Ok(())
    }
}

/// Channels that follow one another make one series. Where two overlap, neither is taken on a guess.
fn tell_rivals(channels: &[Metadata], sync: &mut SyncRun<'_>) {
    let ends_before = |one: &Metadata, other: &Metadata| {
        one.last
            .zip(other.first)
            .is_some_and(|(last, first)| last < first)
    };
    for one in channels.iter().filter(|it| it.channel.rank.is_some()) {
        let is_rival = |other: &Metadata| {
            other.channel.name != one.channel.name
                && (other.channel.direction, other.channel.rank)
                    == (one.channel.direction, one.channel.rank)
                && !ends_before(one, other)
                && !ends_before(other, one)
        };
        if channels.iter().any(is_rival) {
            sync.tell(Message::ChannelsCompete {
                channel: format!("{} {}", one.channel.point, one.channel.name),
            });
        }
    }
}

/// A channel that Fudura no longer lists must not compete with the one that took its place.
fn demote_replaced(
    point: &MeteringPoint,
    listed: &[String],
    current: &[Metadata],
    sync: &SyncRun<'_>,
) -> Result<()> {
    let selection = Selection {
        sources: vec![Source::Fudura],
        eans: vec![point.ean.clone()],
        ..Selection::default()
    };
    let mut stored = sync.store.channels(&selection)?;
    stored.retain(|it| {
        it.channel.point == point.id
            && it.channel.rank.is_some()
            && !listed.contains(&it.channel.name)
    });
    let mut taken: HashSet<_> = current
        .iter()
        .map(|it| (it.channel.direction, it.channel.rank))
        .collect();
    for it in stored {
        let free = (it.channel.rank.unwrap_or_default()..=u8::MAX)
            .find(|&rank| taken.insert((it.channel.direction, Some(rank))));
        sync.store.set_rank(it.id, free)?;
    }
    Ok(())
}
