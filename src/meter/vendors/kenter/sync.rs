//! The months and days that are due: history, recent time, and the days that changed.

use std::collections::BTreeSet;

use chrono::{DateTime, Datelike, Days, Duration, Months, NaiveDate};

use super::catalogue::{self, Step, is_billing_channel};
use super::meters::MeteringPoint;
use super::state::PointState;
use super::{Client, measurements};
use crate::http::server::encode;
use crate::market::Month;
use crate::market::calendar::{day_of, midnight};
use crate::meter::store::Batch;
use crate::meter::store::records::KenterRecord;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::vendors::periods::Periods;
use crate::meter::vendors::sync::{Listener, SyncRun, days_of};
use crate::meter::{Channel, Reading, Selection, Source, Store, SyncReport};
use crate::notice::Message;
use crate::support::error::{ErrorKind, Result};

const MONTHS_SERVED: u32 = 36;
/// How far back the list of changes reaches.
const UPDATES_DAYS: i64 = 14;
/// Data comes days late and monthly totals later still, so recent time is fetched again at every sync.
const UNSETTLED: Duration = Duration::days(14);
/// Up to this many days are fetched one by one, rather than their month.
const FEW_DAYS: usize = 3;

/// What one call asks for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Call {
    Day(NaiveDate),
    Month(Month),
}

impl Call {
    fn span(self) -> Span {
        match self {
            Self::Day(day) => midnight(day)..midnight(day + Days::new(1)),
            Self::Month(month) => month.instants(),
        }
    }

    fn path(self) -> String {
        match self {
            Self::Day(day) => day.format("days/%Y/%m/%d").to_string(),
            Self::Month(month) => month.first_day().format("months/%Y/%m").to_string(),
        }
    }
}

fn days(span: &Span) -> impl Iterator<Item = NaiveDate> + use<> {
    let last = day_of(span.end - Duration::seconds(1));
    day_of(span.start)
        .iter_days()
        .take_while(move |day| *day <= last)
}

struct PointSync<'a> {
    client: &'a Client,
    point: &'a MeteringPoint,
    /// Those that are listed and selected.
    channels: Vec<Channel>,
    key: String,
    progress: PointState,
    /// The time that is authorised, and that Kenter still has.
    served: Spans,
    first_served: NaiveDate,
}

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn Listener,
    ) -> Result<SyncReport> {
        let mut sync = SyncRun::begin(Source::Kenter, &self.api, store, selection, listener)?;
        let (today, mut progress) = (
            day_of(sync.now),
            sync.store.progress::<KenterRecord>(Source::Kenter, "")?,
        );
        let first_served = today - Months::new(MONTHS_SERVED) + Days::new(1);
        if selection.from.is_some_and(|from| from < first_served) {
            sync.tell(Message::HistoryLimited { day: first_served });
        }
        // By default the month that is only partly served is left out.
        let first_asked = if selection.from.is_some() {
            first_served
        } else {
            Month::of(first_served - Days::new(1)).plus(1).first_day()
        };
        sync.asked.start = sync.asked.start.max(midnight(first_asked));

        let pauses = progress
            .values()
            .filter_map(|it| it.caught_up)
            .map(|day| (today - day).num_days());
        let points = self.metering_points(
            (pauses
                .filter(|&days| days < UPDATES_DAYS)
                .max()
                .unwrap_or(0)
                + 1)
            .max(1),
        )?;
        let has_channel = |point: &MeteringPoint| {
            point.channels.is_empty()
                || point
                    .channels
                    .keys()
                    .any(|id| selection.includes_channel_name(id))
        };
        let wanted: Vec<&MeteringPoint> = points
            .iter()
            .filter(|it| {
                selection.keeps(&it.ean) && selection.includes_point(&it.id) && has_channel(it)
            })
            .collect();
        sync.has_matched = !wanted.is_empty();
        listener.begin("Syncing Kenter", wanted.len() as u64);
        for point in wanted {
            let mut key = format!("{}/{}", point.ean, point.id);
            if !selection.channels.is_empty() {
                key = format!("{key}?{}", selection.channels.join(","));
            }
            sync.store
                .set_master_data(Source::Kenter, &point.ean, &point.id, &point.master)?;
            let mut own = PointSync {
                client: self,
                point,
                channels: point
                    .channels
                    .keys()
                    .filter(|id| selection.includes_channel_name(id))
                    .map(|id| point.channel(id))
                    .collect(),
                progress: progress
                    .remove(&key)
                    .map(PointState::from)
                    .unwrap_or_default(),
                key,
                served: point
                    .authorised
                    .intersection(&(midnight(first_served)..sync.now).into()),
                first_served,
            };
            sync.attempt(own.name(), |sync| own.run(sync))?;
            listener.advance(1);
        }
        Ok(sync.finish(points.iter().map(|point| point.ean.as_str())))
    }
}

impl PointSync<'_> {
    fn name(&self) -> String {
        format!("{} {}", self.point.ean, self.point.id)
    }

    fn is_billed(&self) -> bool {
        self.channels
            .iter()
            .any(|channel| is_billing_channel(&channel.name))
    }

    /// Notes what has changed, and gives what is due. That holds even if this run is killed.
    fn begin(&mut self, sync: &mut SyncRun<'_>) -> Result<Spans> {
        let today = day_of(sync.now);
        if let Some(day) = self
            .progress
            .caught_up
            .filter(|&day| (today - day).num_days() >= UPDATES_DAYS)
        {
            sync.tell(Message::ChangesExpired {
                point: self.name(),
                day,
            });
            self.progress.periods = Periods::default();
        }
        let mut changed = self.point.changed_days.clone()?;
        if self.is_billed() {
            // What changes early in a month may be the value that closes the month before.
            changed.extend(Vec::from_iter(
                changed
                    .iter()
                    .filter(|day| day.day() <= 7)
                    .map(|&day| Month::of(day).plus(-1).last_day()),
            ));
        }
        let progress = &mut self.progress;
        progress.periods.forget(
            &changed
                .into_iter()
                .map(|day| Call::Day(day).span())
                .collect(),
        );
        if sync.selection.reload {
            progress.periods.forget(&sync.asked.clone().into());
        }
        (progress.caught_up, progress.authorised) = (Some(today), Some(self.point.due.clone()));
        progress.wanted.insert(sync.asked.clone());
        let due = progress
            .periods
            .due(&progress.wanted.intersection(&self.served), sync.now);
        sync.commit(
            &self
                .channels
                .iter()
                .map(|channel| (channel.clone(), Vec::new()))
                .collect(),
            &self.key,
            &progress.to_record(),
        )?;
        Ok(due)
    }

    fn run(&mut self, sync: &mut SyncRun<'_>) -> Result<()> {
        let due = self.begin(sync)?;
        let due_days = Vec::from_iter(
            due.spans
                .iter()
                .flat_map(days)
                .collect::<BTreeSet<NaiveDate>>(),
        );
        let mut calls = Vec::new();
        for days in due_days.chunk_by(|a, b| Month::of(*a) == Month::of(*b)) {
            // Only the month's own reply is sure to hold its monthly totals.
            let month = Month::of(days[0]);
            if month.first_day() < self.first_served
                || (days.len() <= FEW_DAYS && !days.contains(&month.last_day()))
            {
                calls.extend(days.iter().copied().map(Call::Day));
            } else {
                calls.push(Call::Month(month));
            }
        }
        let can_settle = Spans::from(DateTime::UNIX_EPOCH..midnight(day_of(sync.now - UNSETTLED)));
        let can_settle = can_settle.without(&self.fetch_neighbours(sync, &due, &calls)?);

        let mut empty = Spans::default();
        calls.reverse();
        while let Some(call) = calls.pop() {
            let asked = due.intersection(&call.span().into());
            let batch = match self.fetch(sync, call) {
                Ok(batch) => batch,
                Err(error) if sync.api.is_down() => return Err(error),
                // A month that is only partly authorised may be refused as a whole.
                Err(_)
                    if matches!(call, Call::Month(_))
                        && !self.point.authorised.hold(&call.span()) =>
                {
                    let days: BTreeSet<NaiveDate> = asked.spans.iter().flat_map(days).collect();
                    calls.extend(days.into_iter().rev().map(Call::Day));
                    continue;
                }
                Err(error) => {
                    sync.fail(self.name(), error.at(days_of(&call.span())))?;
                    continue;
                }
            };
            match &batch {
                Some(_) => {
                    self.progress.seen = self
                        .progress
                        .seen
                        .with(&self.progress.wanted.intersection(&call.span().into()))
                }
                None => empty = empty.with(&asked),
            }
            let batch = batch.unwrap_or_default();
            let covered = self.covered(&batch, &asked).intersection(&can_settle);
            self.progress
                .periods
                .answered(&asked.intersection(&can_settle), &covered, sync.now);
            sync.commit(&batch, &self.key, &self.progress.to_record())?;
        }
        sync.tell_empty(self.name(), &empty);
        Ok(())
    }

    /// The zone of a day's bounds is not documented, so the days around may hold some of our hours, and the next
    /// month may hold the value that closes ours. Gives the days whose neighbour failed, which stay due.
    fn fetch_neighbours(
        &mut self,
        sync: &mut SyncRun<'_>,
        due: &Spans,
        calls: &[Call],
    ) -> Result<Spans> {
        let (called, mut unsure): (Spans, Spans) = (
            calls.iter().map(|call| call.span()).collect(),
            Spans::default(),
        );
        for span in &called.spans {
            let (first, next) = (day_of(span.start), day_of(span.end));
            let closes_a_month = self.is_billed() && next.day() == 1;
            let after = if closes_a_month {
                Call::Month(Month::of(next))
            } else {
                Call::Day(next)
            };
            for (call, edge) in [
                (Call::Day(first - Days::new(1)), first),
                (after, next - Days::new(1)),
            ] {
                if !self.served.overlap(&call.span()) || !due.overlap(&Call::Day(edge).span()) {
                    continue;
                }
                match self.fetch(sync, call) {
                    Ok(batch) => {
                        let batch = batch.unwrap_or_default();
                        let covered = self.covered(&batch, &Spans::default()).intersection(due);
                        let settled = Spans::from(DateTime::UNIX_EPOCH..sync.now - UNSETTLED);
                        self.progress.periods.answered(
                            &Spans::default(),
                            &covered.intersection(&settled),
                            sync.now,
                        );
                        sync.commit(&batch, &self.key, &self.progress.to_record())?;
                    }
                    Err(error) if sync.api.is_down() => return Err(error),
                    Err(error) if error.kind() == ErrorKind::Access => {}
                    Err(_) => unsure.insert(Call::Day(edge).span()),
                }
            }
        }
        Ok(unsure)
    }

    /// The time for which a reply has all the intervals that make up the point's energy.
    fn covered(&self, batch: &Batch, asked: &Spans) -> Spans {
        let has_intervals =
            |channel: &Channel| matches!(catalogue::step(&channel.name), Step::Minutes(_));
        let time_of = |is_wanted: &dyn Fn(&Channel) -> bool| -> Spans {
            batch
                .iter()
                .filter(|(channel, _)| is_wanted(channel))
                .flat_map(|(_, readings)| readings)
                .map(Reading::span)
                .collect()
        };
        let any = time_of(&has_intervals);
        if any.is_empty()
            && !self.channels.iter().any(has_intervals)
            && batch.iter().any(|(_, readings)| !readings.is_empty())
        {
            return asked.clone();
        }
        let needed = self
            .channels
            .iter()
            .filter(|channel| has_intervals(channel) && channel.rank.is_some());
        needed.fold(any, |all, needed| {
            all.intersection(&time_of(&|channel| channel.name == needed.name))
        })
    }

    /// `None` where the service gives no answer.
    fn fetch(&self, sync: &SyncRun<'_>, call: Call) -> Result<Option<Batch>> {
        let path = format!(
            "/meetdata/v2/measurements/connections/{}/metering-points/{}/{}",
            encode(&self.point.ean),
            encode(&self.point.id),
            call.path()
        );
        let Some(reply) = self.client.api.get_any(&path, &[])? else {
            return Ok(None);
        };
        let mut batch = measurements::readings(&reply, self.point)?;
        batch.retain(|(channel, _)| sync.selection.includes_channel_name(&channel.name));
        for (channel, readings) in &mut batch {
            // A stamp a little after a month's end does not reach into the next.
            let is_billing = is_billing_channel(&channel.name);
            let wanted = &self.progress.wanted;
            readings.retain(|it| match is_billing {
                true => wanted
                    .overlap(&(it.start..it.end.min(Month::of(day_of(it.start)).instants().end))),
                false => wanted.overlaps_reading(it),
            });
        }
        Ok(Some(batch))
    }
}
