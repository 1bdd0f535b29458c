//! Checkpoint, history, change feed: in that order, so that no change falls between them.

use std::collections::{HashMap, HashSet};

use chrono::{DateTime, Duration, Utc};
use serde::{Deserialize, Serialize};

use super::discovery::{Metadata, MeteringPoint};
use super::{Client, MOST_PAGES, telemetry};
use crate::http::json::{Object, unexpected};
use crate::market::calendar::utc_label;
use crate::meter::store::Batch;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::vendors::sync::{Listener, SyncRun};
use crate::meter::{Reading, Selection, Source, Store, SyncReport};
use crate::notice::Message;
use crate::support::error::Result;

/// A checkpoint lives ten days, and then fails silently.
const SAFE_PAUSE: Duration = Duration::days(9);
const WINDOW_DAYS: i64 = 92;

#[derive(Default, Serialize, Deserialize)]
struct Progress {
    /// Everything ever asked for, which the feed keeps up to date.
    wanted: Spans,
    loaded: Spans,
    /// The one to send next; empty if the channel had none.
    checkpoint: String,
    caught_up: Option<DateTime<Utc>>,
}

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn Listener,
    ) -> Result<SyncReport> {
        let mut sync = SyncRun::begin(Source::Fudura, &self.api, store, selection, listener)?;
        let (points, mut progress) =
            (self.metering_points()?, sync.store.progress::<Progress>(Source::Fudura)?);
        for point in points.iter().filter(|point| selection.keeps(&point.ean)) {
            let (mut channels, mut ids) = (Vec::new(), Vec::new());
            sync.attempt(&point.id, |sync| {
                ids = self.channels(point)?;
                listener.begin(&format!("Syncing {}", point.id), 2 * ids.len() as u64);
                ids.iter().try_for_each(|id| {
                    sync.attempt(format!("{} {id}", point.id), |_| {
                        self.metadata(point, id).map(|it| channels.push(it))
                    })
                })
            })?;
            unrank_rivals(&mut channels, &mut sync);
            demote_replaced(point, &ids, &channels, &sync)?;
            for metadata in &channels {
                let key = format!("{}/{}", point.id, metadata.channel.name);
                let progress = progress.remove(&key).unwrap_or_default();
                sync.attempt(key.replace('/', " "), |sync| {
                    self.follow(sync, point, metadata, &key, progress)
                })?;
            }
        }
        Ok(sync.finish(selection, points.iter().map(|point| point.ean.as_str())))
    }

    fn follow(
        &self,
        sync: &mut SyncRun<'_>,
        point: &MeteringPoint,
        metadata: &Metadata,
        key: &str,
        mut progress: Progress,
    ) -> Result<()> {
        let expired = progress.caught_up.filter(|&caught_up| sync.now - caught_up >= SAFE_PAUSE);
        if let Some(caught_up) = expired {
            let (channel, day) = (key.replace('/', " "), caught_up.date_naive());
            sync.tell(Message::CheckpointExpired { channel, day });
        }
        // Without a checkpoint there is no feed, and only the history can tell what changed.
        if expired.is_some() || progress.checkpoint.is_empty() {
            progress = Progress {
                checkpoint: metadata.checkpoint.clone(),
                caught_up: Some(sync.now),
                wanted: progress.wanted,
                ..Progress::default()
            };
        }
        progress.wanted.add(sync.asked.clone());
        let open = progress.wanted.within(&point.authorised);
        let batch = |mut readings: Vec<Reading>, within: &Spans| -> Batch {
            readings.retain(|it| within.0.iter().any(|span| span.start < it.end && it.end <= span.end));
            vec![(metadata.channel.clone(), readings)]
        };
        sync.commit(&batch(Vec::new(), &open), key, &progress)?;

        // Earlier readings that turn up later come through the feed.
        let recorded =
            metadata.first.map_or(DateTime::UNIX_EPOCH, |first| first - Duration::days(1))..sync.now;
        for whole in open.within(&recorded.into()).without(&progress.loaded).windows(WINDOW_DAYS) {
            let edges: Vec<DateTime<Utc>> =
                point.edges.range(whole.clone()).copied().filter(|edge| *edge != whole.start).collect();
            for window in [whole.start]
                .iter()
                .chain(&edges)
                .zip(edges.iter().chain([&whole.end]))
                .map(|(start, end)| -> Span { *start..*end })
            {
                // Keeping what ends after `from` is right whether or not the service includes `from` itself.
                let (from, to, within) =
                    (utc_label(window.start), utc_label(window.end), Spans::from(window.clone()));
                self.pages(&format!("{}/query", metadata.path), &[("from", &from), ("to", &to)], |page| {
                    sync.commit(&batch(telemetry::readings(page, metadata)?, &within), key, &progress)
                })?;
                progress.loaded.add(window);
                sync.commit(&Batch::new(), key, &progress)?;
            }
        }

        let mut sent = HashSet::new();
        while !progress.checkpoint.is_empty() {
            if !sent.insert(progress.checkpoint.clone()) || sent.len() > MOST_PAGES {
                return Err(unexpected("a checkpoint repeats, so the feed would never end"));
            }
            let reply =
                self.get(&format!("{}/changes", metadata.path), &[("checkPoint", &progress.checkpoint)])?;
            let page = Object::parse(if reply.is_empty() || reply.trim() == "[]" { "{}" } else { &reply })?;
            let next =
                Some(page.text("checkPoint")).filter(|next| !next.is_empty() && *next != progress.checkpoint);
            let changes = batch(telemetry::readings(&page, metadata)?, &open);
            match &next {
                Some(next) => progress.checkpoint = next.to_string(),
                None => progress.caught_up = Some(sync.now),
            }
            sync.commit(&changes, key, &progress)?;
            if next.is_none() {
                break;
            }
        }
        Ok(())
    }
}

/// Of two channels that both claim a connection's energy, neither is taken on a guess.
fn unrank_rivals(channels: &mut [Metadata], sync: &mut SyncRun<'_>) {
    let mut claims: HashMap<_, usize> = HashMap::new();
    channels.iter().for_each(|it| *claims.entry((it.channel.direction, it.channel.rank)).or_default() += 1);
    for Metadata { channel, .. } in channels {
        if channel.rank.is_some() && claims[&(channel.direction, channel.rank)] > 1 {
            channel.rank = None;
            sync.tell(Message::ChannelsCompete { channel: format!("{} {}", channel.point, channel.name) });
        }
    }
}

/// A channel that Fudura no longer lists must not be added to the one that took its place.
fn demote_replaced(
    point: &MeteringPoint,
    listed: &[String],
    current: &[Metadata],
    sync: &SyncRun<'_>,
) -> Result<()> {
    let selection =
        Selection { sources: vec![Source::Fudura], eans: vec![point.ean.clone()], ..Selection::default() };
    let mut stored = sync.store.channels(&selection)?;
    stored.retain(|it| {
        it.channel.point == point.id && it.channel.rank.is_some() && !listed.contains(&it.channel.name)
    });
    let mut taken: HashSet<_> = current.iter().map(|it| (it.channel.direction, it.channel.rank)).collect();
    for it in stored {
        let free = (it.channel.rank.unwrap_or_default()..=u8::MAX)
            .find(|&rank| taken.insert((it.channel.direction, Some(rank))));
        sync.store.rerank(it.id, free)?;
    }
    Ok(())
}
