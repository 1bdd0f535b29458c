//! Each connection's energy per month, as rows: off-take, feed-in, generation and own use.

use std::collections::BTreeSet;

use super::connection::{Connection, connections, load_channels};
use super::counting::Counting;
use super::monthly::{Status, months_with_readings};
use super::power::reading_too_large;
use super::scopes::tiers;
use crate::market::money::Exact;
use crate::market::{Energy, Month};
use crate::meter::reading::{Channel, Direction, Quality, Source};
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::meter::store::spans::{Span, Spans};
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::{Cell, Column, TableWriter};

/// An [`Energy`] of this many units or more is refused, so that own use cannot overflow.
const ENERGY_LIMIT: u128 = 10_u128.pow(26);

pub(crate) fn columns() -> Vec<Column> {
    vec![
        Column::text("source"),
        Column::text("ean"),
        Column::text("month"),
        Column::kwh("offtake_kwh"),
        Column::kwh("feed_in_kwh"),
        Column::kwh("generation_kwh"),
        Column::kwh("own_use_kwh"),
        Column::text("status"),
        Column::text("channels"),
    ]
}

/// Writes a row for each connection and month that has any energy. Returns the number of rows.
pub(crate) fn write_rows(
    store: &Store,
    selection: &Selection,
    table: &mut TableWriter<'_>,
) -> Result<u64> {
    let channels = load_channels(store, selection)?;
    let period = selection.span()?;

    let mut rows = 0;
    for connection in connections(&channels) {
        for month in months_with_readings(connection, &period) {
            let balance = Balance::read(store, connection, month)?;
            if !balance.has_energy() {
                continue;
            }

            table.write_row(&[
                connection.source.name().into(),
                Cell::text(connection.ean),
                Cell::text(month),
                balance.offtake.energy.into(),
                balance.feed_in.energy.into(),
                balance.generation.energy.into(),
                balance.own_use().into(),
                balance.status().into(),
                join(balance.channel_labels(), " ").into(),
            ])?;
            rows += 1;
        }
    }
    Ok(rows)
}

/// One connection's energy in one month.
struct Balance {
    source: Source,
    offtake: Total,
    feed_in: Total,
    generation: Total,
}

/// The energy in one direction in one month.
struct Total {
    /// This is `None` if no reading counts.
    energy: Option<Energy>,
    /// Whether the connection has channels of this direction in this month.
    is_metered: bool,
    /// Whether every reading that is due is there, and is measured.
    is_final: bool,
    /// The channels that the energy comes from.
    channel_labels: BTreeSet<String>,
    /// The part of the month in which nothing is missing.
    complete: Spans,
    /// The part of the complete time that has readings. A generator has none before it starts.
    complete_with_readings: Spans,
}

impl Balance {
    fn read(store: &Store, connection: Connection<'_>, month: Month) -> Result<Self> {
        let month = month.instants();
        let reader = TotalReader {
            store,
            connection,
            counting: Counting::of(store, connection, &month)?,
            month,
        };
        Ok(Self {
            source: connection.source,
            offtake: reader.total(Direction::OffTake)?,
            feed_in: reader.total(Direction::Injection)?,
            generation: reader.total(Direction::Production)?,
        })
    }

    fn totals(&self) -> impl Iterator<Item = &Total> {
        [&self.offtake, &self.feed_in, &self.generation].into_iter()
    }

    fn has_energy(&self) -> bool {
        self.totals().any(|total| total.energy.is_some())
    }

    fn status(&self) -> Status {
        if self.totals().all(|total| total.is_final) {
            Status::Final
        } else {
            Status::Provisional
        }
    }

    fn channel_labels(&self) -> BTreeSet<&String> {
        self.totals()
            .flat_map(|total| &total.channel_labels)
            .collect()
    }

    /// Own use is off-take plus generation minus feed-in.
    ///
    /// It is known only where all three cover the same time, or where nothing is generated or fed
    /// in.
    fn own_use(&self) -> Option<Energy> {
        let mut metered = self.totals().filter(|total| total.is_metered);
        if !metered.all(|total| self.covers_same_time_as_offtake(total)) {
            return None;
        }
        Some(self.offtake.energy? + self.known_generation()? - self.known_feed_in()?)
    }

    fn covers_same_time_as_offtake(&self, total: &Total) -> bool {
        let only_offtake = self.offtake.complete.without(&total.complete);
        let only_total = total.complete_with_readings.without(&self.offtake.complete);
        only_offtake.is_empty() && only_total.is_empty()
    }

    /// Without a meter for it, feed-in is zero, unless there is a generator.
    fn known_feed_in(&self) -> Option<Energy> {
        if self.feed_in.is_metered {
            return self.feed_in.energy;
        }
        if self.generation.is_metered {
            return None;
        }
        Some(Energy::ZERO)
    }

    /// Without a meter for it, generation is zero only if nothing hints at a generator.
    fn known_generation(&self) -> Option<Energy> {
        if self.generation.is_metered {
            return self.generation.energy;
        }

        // Only Kenter lists every generator, so only there does none on the list mean none at all.
        let lists_every_generator = self.source == Source::Kenter;
        let feeds_nothing_in = self.known_feed_in() == Some(Energy::ZERO);
        (lists_every_generator && feeds_nothing_in).then_some(Energy::ZERO)
    }
}

/// Adds up the readings of one connection in one month.
struct TotalReader<'a> {
    store: &'a Store,
    connection: Connection<'a>,
    counting: Counting<'a>,
    month: Span,
}

/// The sum of the readings that count.
struct CountedSum {
    kwh: Option<Exact>,
    all_are_measured: bool,
    channel_labels: BTreeSet<String>,
}

impl TotalReader<'_> {
    fn total(&self, direction: Direction) -> Result<Total> {
        let sum = self.sum(direction)?;
        let due = self.due(direction);
        let missing = self.counting.incomplete_part(&due, direction);

        Ok(Total {
            energy: sum.kwh.map(to_energy).transpose()?,
            is_metered: sum.kwh.is_some() || !due.is_empty(),
            is_final: sum.all_are_measured && missing.is_empty(),
            channel_labels: sum.channel_labels,
            complete: Spans::from(self.month.clone()).without(&missing),
            complete_with_readings: due.without(&missing),
        })
    }

    fn sum(&self, direction: Direction) -> Result<CountedSum> {
        let mut sum = CountedSum {
            kwh: None,
            all_are_measured: true,
            channel_labels: BTreeSet::new(),
        };

        for prepared in self.connection.channels {
            let channel = &prepared.channel;
            if channel.direction != Some(direction) || channel.rank.is_none() {
                continue;
            }

            let mut is_used = false;
            prepared.for_each_reading(self.store, &self.month, |reading| {
                if let Some(value) = reading.value
                    && self.counting.counts(channel, &reading)
                {
                    let so_far = sum.kwh.unwrap_or_default();
                    sum.kwh = Some(so_far.plus(value.into()).ok_or_else(reading_too_large)?);
                    sum.all_are_measured &= reading.quality == Quality::Measured;
                    is_used = true;
                }
                Ok(())
            })?;

            if is_used {
                sum.channel_labels.insert(channel_label(channel));
            }
        }
        Ok(sum)
    }

    /// Returns the part of the month that must have readings in a direction.
    fn due(&self, direction: Direction) -> Spans {
        let mut due = Spans::default();
        for tier in tiers(self.connection, direction) {
            for scope in &tier.scopes {
                due = due.union(&scope.due.within(&self.month));
            }
        }

        // A generator may start within a month. But the connection's own energy in a part of the
        // month must never pass for that of the whole month.
        if direction == Direction::Production || due.is_empty() {
            due
        } else {
            Spans::from(self.month.clone())
        }
    }
}

fn to_energy(kwh: Exact) -> Result<Energy> {
    match kwh.units_at(Energy::SCALE.into()) {
        Some(units) if units.unsigned_abs() < ENERGY_LIMIT => Ok(Energy(units)),
        _ => Err(reading_too_large()),
    }
}

/// Returns a channel's name, after its point where the name alone does not say enough.
fn channel_label(channel: &Channel) -> String {
    // Fudura has two totals of the generation, whose points differ in what follows the EAN.
    if channel.source == Source::Fudura
        && let Some(suffix) = channel.point.strip_prefix(&channel.ean)
        && !suffix.is_empty()
    {
        return format!("{suffix}/{}", channel.name);
    }

    // Fluvius gives the channels of all plants the same name.
    if channel.source == Source::Fluvius && channel.direction == Some(Direction::Production) {
        return format!("{}/{}", channel.point, channel.name);
    }

    channel.name.clone()
}
