//! A sync with Fudura: it finds the channels of each metering point, and then syncs each channel.

use std::collections::HashSet;

use super::channel_sync::ChannelSync;
use super::client::Client;
use super::discovery::MeteringPoint;
use super::generation::choose_generation;
use super::metadata::Metadata;
use crate::meter::reading::{Direction, Source};
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::meter::vendors::sync::{SyncListener, SyncReport, SyncRun};
use crate::notice::Message;
use crate::support::error::Result;

/// The channels of one metering point.
#[derive(Default)]
struct PointChannels {
    /// The ids of all channels that Fudura lists.
    listed_ids: Vec<String>,
    /// Those that are selected, and whose metadata could be read.
    selected: Vec<Metadata>,
}

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn SyncListener,
    ) -> Result<SyncReport> {
        let mut run = SyncRun::begin(Source::Fudura, &self.api, store, selection, listener)?;
        let points = self.metering_points()?;

        for point in points.iter().filter(|point| point.is_selected(selection)) {
            let channels = self.find_channels(&mut run, point)?;
            notify_competing_channels(&mut run, &channels.selected);
            if !channels.selected.is_empty() {
                demote_replaced_channels(run.store, point, &channels)?;
            }

            let stage = format!("Syncing {}", point.id);
            listener.begin(&stage, channels.selected.len() as u64);
            for metadata in &channels.selected {
                run.has_matched = true;
                let mut channel_sync = ChannelSync::resume(self, run.store, point, metadata)?;
                run.attempt(channel_sync.name(), |run| channel_sync.sync(run))?;
                listener.advance(1);
            }
        }

        let accessible_eans: Vec<String> = points.into_iter().map(|point| point.ean).collect();
        Ok(run.finish(&accessible_eans))
    }

    /// Whatever cannot be read is noted as a failure of the run, and left out.
    fn find_channels(&self, run: &mut SyncRun<'_>, point: &MeteringPoint) -> Result<PointChannels> {
        let mut channels = PointChannels::default();
        run.attempt(&point.id, |_| {
            channels.listed_ids = self.channel_ids(point)?;
            Ok(())
        })?;

        for id in &channels.listed_ids {
            if !run.selection.includes_channel_name(id) {
                continue;
            }
            run.attempt(format!("{} {id}", point.id), |_| {
                channels.selected.push(self.metadata(point, id)?);
                Ok(())
            })?;
        }
        Ok(channels)
    }
}

/// Channels that follow one another make one series. Where two overlap, the analysis takes neither
/// on a guess, so the user must hear of it.
fn notify_competing_channels(run: &mut SyncRun<'_>, channels: &[Metadata]) {
    for metadata in channels {
        if channels.iter().any(|other| compete(metadata, other)) {
            let channel = format!("{} {}", metadata.channel.point, metadata.channel.name);
            run.notify(Message::ChannelsCompete { channel });
        }
    }
}

fn compete(one: &Metadata, other: &Metadata) -> bool {
    let give_same_energy = one.channel.rank.is_some()
        && one.channel.rank == other.channel.rank
        && one.channel.direction == other.channel.direction;
    let follow_one_another = ends_before(one, other) || ends_before(other, one);

    one.channel.name != other.channel.name && give_same_energy && !follow_one_another
}

fn ends_before(one: &Metadata, other: &Metadata) -> bool {
    match (one.last_stamp, other.first_stamp) {
        (Some(last), Some(first)) => last < first,
        _ => false,
    }
}

/// Channels with the same direction and rank compete.
#[derive(PartialEq, Eq, Hash)]
struct DirectionRank {
    direction: Option<Direction>,
    rank: Option<u8>,
}

/// A channel that Fudura no longer lists must not compete with the one that took its place. So it
/// gets the next rank that is free.
fn demote_replaced_channels(
    store: &Store,
    point: &MeteringPoint,
    channels: &PointChannels,
) -> Result<()> {
    let mut stored_channels = store.channels_of(Source::Fudura, &point.ean)?;
    choose_generation(&mut stored_channels);

    let mut taken = HashSet::new();
    for Metadata { channel, .. } in &channels.selected {
        taken.insert(DirectionRank {
            direction: channel.direction,
            rank: channel.rank,
        });
    }

    for stored in stored_channels {
        let channel = &stored.channel;
        let is_replaced = channel.point == point.id && !channels.listed_ids.contains(&channel.name);
        if is_replaced && let Some(rank) = channel.rank {
            let free_rank = take_free_rank(&mut taken, channel.direction, rank);
            store.set_rank(stored.id, free_rank)?;
        }
    }
    Ok(())
}

/// Returns the first rank from `best` on that is not taken yet, and marks it as taken.
fn take_free_rank(
    taken: &mut HashSet<DirectionRank>,
    direction: Option<Direction>,
    best: u8,
) -> Option<u8> {
    for rank in (best..=u8::MAX).map(Some) {
        let was_free = taken.insert(DirectionRank { direction, rank });
        if was_free {
            return rank;
        }
    }
    None
}
