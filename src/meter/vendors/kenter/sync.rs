//! Months of history, and then the days that changed.

use std::collections::HashMap;

use chrono::{DateTime, Days, Duration, Months, NaiveDate};
use serde::{Deserialize, Serialize};

use super::meters::MeteringPoint;
use super::{Client, measurements};
use crate::http::server::encode;
use crate::market::Month;
use crate::market::calendar::{day_of, midnight};
use crate::meter::store::Batch;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::vendors::sync::{Listener, SyncRun};
use crate::meter::{Selection, Source, Store, SyncReport};
use crate::notice::Message;
use crate::support::error::{ErrorKind, Result};

const MONTHS_SERVED: u32 = 36;
/// How far back the list of changes reaches.
const UPDATES_DAYS: i64 = 14;
/// Data comes days late and monthly totals later still, so recent time is fetched again at every sync.
const UNSETTLED: Duration = Duration::days(14);
/// Up to this many days are fetched one by one, rather than their month.
const FEW_DAYS: usize = 3;

#[derive(Default, Serialize, Deserialize)]
struct Progress {
    /// Everything ever asked for, which is kept up to date.
    wanted: Spans,
    loaded: Spans,
    /// The day on which all changes were last known.
    caught_up: Option<NaiveDate>,
}

fn whole(day: NaiveDate) -> Span {
    midnight(day)..midnight(day + Days::new(1))
}

fn day_path(day: NaiveDate) -> String {
    day.format("days/%Y/%m/%d").to_string()
}

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn Listener,
    ) -> Result<SyncReport> {
        let mut sync = SyncRun::begin(Source::Kenter, &self.api, store, selection, listener)?;
        let (today, mut progress): (_, HashMap<String, Progress>) =
            (day_of(sync.now), sync.store.progress(Source::Kenter)?);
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
        let pauses = progress.values().filter_map(|it| it.caught_up).map(|day| (today - day).num_days());
        let points =
            self.metering_points((pauses.filter(|&days| days < UPDATES_DAYS).max().unwrap_or(0) + 1).max(1))?;

        let wanted: Vec<&MeteringPoint> = points.iter().filter(|point| selection.keeps(&point.ean)).collect();
        listener.begin("Syncing Kenter", wanted.len() as u64);
        for point in wanted {
            let key = format!("{}/{}", point.ean, point.id);
            let progress = progress.remove(&key).unwrap_or_default();
            sync.store.describe(Source::Kenter, &point.ean, &point.id, &point.master)?;
            sync.attempt(key.replace('/', " "), |sync| {
                self.follow(sync, point, &key, progress, first_served)
            })?;
        }
        Ok(sync.finish(selection, points.iter().map(|point| point.ean.as_str())))
    }

    fn follow(
        &self,
        sync: &mut SyncRun<'_>,
        point: &MeteringPoint,
        key: &str,
        mut progress: Progress,
        first_served: NaiveDate,
    ) -> Result<()> {
        let (today, shown) = (day_of(sync.now), key.replace('/', " "));
        if let Some(day) = progress.caught_up.filter(|&day| (today - day).num_days() >= UPDATES_DAYS) {
            sync.tell(Message::ChangesExpired { point: shown.clone(), day });
            progress.loaded = Spans::default();
        }
        // A changed day is simply not loaded any more, which also holds if this run is killed.
        progress.loaded =
            progress.loaded.without(&point.changed_days.clone()?.into_iter().map(whole).collect());
        progress.caught_up = Some(today);
        progress.wanted.add(sync.asked.clone());
        sync.commit(
            &point.channels.keys().map(|id| (point.channel(id), Vec::new())).collect(),
            key,
            &progress,
        )?;

        let served = point.authorised.within(&(midnight(first_served)..sync.now).into());
        let settled = Spans::from(DateTime::UNIX_EPOCH..midnight(day_of(sync.now - UNSETTLED)));
        let mut unanswered = Vec::new();
        for gap in progress.wanted.within(&served).without(&progress.loaded).0 {
            let (first, last) = (day_of(gap.start), day_of(gap.end - Duration::seconds(1)));
            // The zone of a day's bounds is not documented, so the days around may hold some of our hours.
            for day in [first - Days::new(1), last + Days::new(1)]
                .into_iter()
                .filter(|&day| !served.within(&whole(day).into()).0.is_empty())
            {
                match self.fetch(point, &day_path(day), &progress.wanted) {
                    Ok(batch) => sync.commit(&batch.unwrap_or_default(), key, &progress)?,
                    Err(error) if error.kind() == ErrorKind::Access && !self.api.is_down() => {}
                    Err(error) => return Err(error),
                }
            }
            let days: Vec<NaiveDate> = first.iter_days().take_while(|day| *day <= last).collect();
            for days in days.chunk_by(|a, b| Month::of(*a) == Month::of(*b)) {
                let month = Month::of(days[0]);
                // Only the month's own reply is sure to hold its monthly totals.
                let by_day = month.first_day() < first_served
                    || (days.len() <= FEW_DAYS && !days.contains(&month.last_day()));
                let by_days = || days.iter().rev().map(|&day| (day_path(day), whole(day))).collect();
                let whole_month = month.instants();
                let mut calls: Vec<(String, Span)> = if by_day {
                    by_days()
                } else {
                    vec![(month.first_day().format("months/%Y/%m").to_string(), whole_month.clone())]
                };
                while let Some((path, span)) = calls.pop() {
                    let batch = match self.fetch(point, &path, &progress.wanted) {
                        // A month that is only partly authorised may be refused as a whole.
                        Err(_)
                            if span == whole_month
                                && !point.authorised.hold(&span)
                                && !self.api.is_down() =>
                        {
                            calls = by_days();
                            continue;
                        }
                        other => other?,
                    };
                    let Some(batch) = batch else {
                        unanswered.push(path);
                        continue;
                    };
                    Spans::from(span)
                        .within(&gap.clone().into())
                        .within(&settled)
                        .0
                        .into_iter()
                        .for_each(|span| progress.loaded.add(span));
                    sync.commit(&batch, key, &progress)?;
                }
            }
        }
        if !unanswered.is_empty() {
            sync.tell(Message::PeriodsEmpty { point: shown, periods: unanswered });
        }
        Ok(())
    }

    /// `None` where the service has no such period.
    fn fetch(&self, point: &MeteringPoint, period: &str, wanted: &Spans) -> Result<Option<Batch>> {
        let path = format!(
            "/meetdata/v2/measurements/connections/{}/metering-points/{}/{period}",
            encode(&point.ean),
            encode(&point.id)
        );
        let reply = self.api.call(&path, &[], None)?;
        if reply.status == 404 {
            return Ok(None);
        }
        let body = self.api.accept(&path, reply)?;
        let mut batch =
            measurements::readings(if ["", "null"].contains(&body.trim()) { "[]" } else { &body }, point)?;
        batch.iter_mut().for_each(|(_, readings)| readings.retain(|reading| wanted.touch(reading)));
        Ok(Some(batch))
    }
}
