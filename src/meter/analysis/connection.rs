//! Loads the channels of connections, and applies the rules that hold for only one vendor.

use crate::meter::reading::{Channel, Reading, Source, span_of};
use crate::meter::store::database::Store;
use crate::meter::store::read::StoredChannel;
use crate::meter::store::records::KenterCoverageRecord;
use crate::meter::store::selection::Selection;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::vendors::fudura::generation::choose_generation;
use crate::meter::vendors::kenter::billing;
use crate::meter::vendors::kenter::catalogue::is_billing_channel;
use crate::meter::vendors::kenter::state::{key_covers_channel, point_key};
use crate::meter::vendors::table::has_monthly_readings;
use crate::support::error::Result;

/// A stored channel to which its vendor's own rules have been applied.
pub(crate) struct PreparedChannel {
    pub(crate) id: i64,
    pub(crate) channel: Channel,
    /// The time from its first reading to its last, if it has any.
    pub(crate) span: Option<Span>,
    /// When its point is authorised. Only Kenter says that for each device.
    pub(crate) authorised: Option<Spans>,
    /// All readings with their real periods, if they are for whole months or years.
    long_readings: Option<Vec<Reading>>,
}

/// All channels that one source has for one connection to the grid.
#[derive(Clone, Copy)]
pub(crate) struct Connection<'a> {
    pub(crate) source: Source,
    pub(crate) ean: &'a str,
    pub(crate) channels: &'a [PreparedChannel],
}

/// Loads all channels of the selected connections, sorted by source, connection, point and name.
pub(crate) fn load_channels(store: &Store, selection: &Selection) -> Result<Vec<PreparedChannel>> {
    let mut channels = store.stored_channels(selection)?;
    choose_generation(&mut channels);

    channels
        .into_iter()
        .map(|stored| PreparedChannel::new(store, stored))
        .collect()
}

/// Groups the channels from [`load_channels`] by source and connection.
pub(crate) fn connections(channels: &[PreparedChannel]) -> impl Iterator<Item = Connection<'_>> {
    channels
        .chunk_by(is_same_connection)
        .filter_map(|channels| {
            let first = &channels.first()?.channel;
            Some(Connection {
                source: first.source,
                ean: &first.ean,
                channels,
            })
        })
}

fn is_same_connection(one: &PreparedChannel, other: &PreparedChannel) -> bool {
    one.channel.source == other.channel.source && one.channel.ean == other.channel.ean
}

impl PreparedChannel {
    fn new(store: &Store, stored: StoredChannel) -> Result<Self> {
        let mut prepared = Self {
            id: stored.id,
            channel: stored.channel,
            span: stored.span,
            authorised: None,
            long_readings: None,
        };
        if prepared.channel.source == Source::Kenter {
            prepared.apply_kenter_rules(store)?;
        }
        if has_monthly_readings(&prepared.channel) {
            prepared.long_readings = Some(prepared.all_readings(store)?);
        }
        Ok(prepared)
    }

    /// Adds what Kenter's syncs have noted about the channel's point.
    fn apply_kenter_rules(&mut self, store: &Store) -> Result<()> {
        let key_prefix = point_key(&self.channel.ean, &self.channel.point);
        let records = store.progress::<KenterCoverageRecord>(Source::Kenter, &key_prefix)?;

        let mut seen = Spans::default();
        for (key, record) in records {
            if !key_covers_channel(&key, &self.channel) {
                continue;
            }
            seen = seen.union(&record.seen.into());
            if self.authorised.is_none() {
                self.authorised = record.authorised.map(Spans::from);
            }
        }

        if is_billing_channel(&self.channel.name) {
            self.load_billing_readings(store, &seen)?;
        }
        Ok(())
    }

    /// The period of a billing value shows only from the others, so they are all read at once.
    fn load_billing_readings(&mut self, store: &Store, seen: &Spans) -> Result<()> {
        let mut readings = self.all_readings(store)?;
        billing::set_periods(&mut readings, seen);
        self.span = span_of(&readings);
        self.long_readings = Some(readings);
        Ok(())
    }

    fn all_readings(&self, store: &Store) -> Result<Vec<Reading>> {
        let all_time = Selection::default().span()?;
        let mut readings = Vec::new();
        store.for_each_reading(self.id, &all_time, |reading| {
            readings.push(reading);
            Ok(())
        })?;
        Ok(readings)
    }

    /// Calls `visit` with each reading that starts within a span, oldest first.
    pub(crate) fn for_each_reading(
        &self,
        store: &Store,
        span: &Span,
        visit: impl FnMut(Reading) -> Result<()>,
    ) -> Result<()> {
        let Some(readings) = &self.long_readings else {
            return store.for_each_reading(self.id, span, visit);
        };
        readings
            .iter()
            .filter(|reading| span.contains(&reading.start))
            .cloned()
            .try_for_each(visit)
    }

    /// Returns the values for whole months or years. Most channels have none.
    pub(super) fn long_readings(&self) -> &[Reading] {
        self.long_readings.as_deref().unwrap_or_default()
    }
}
