//! Loading what the mandates give: the periods that are due, and then what has reached Fluvius since the last sync.

use std::collections::BTreeMap;

use chrono::{DateTime, Duration, Months, Utc};

use super::deletion::follow_mandates;
use super::mandates::{DataService, Mandate};
use super::state::MandateState;
use super::{Client, energy};
use crate::market::calendar::{day_of, midnight, utc_label};
use crate::meter::store::Batch;
use crate::meter::store::records::FluviusRecord;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::vendors::sync::{Listener, SyncRun, days_of};
use crate::meter::{Quality, Reading, Selection, Source, Store, SyncReport};
use crate::notice::Message;
use crate::support::error::{Error, ErrorKind, Result};

/// With the overhang, under the limit of 185 days.
const WINDOW_DAYS: i64 = 182;
/// A window gives only whole intervals, so it is asked for beyond its end, where its last day ends.
const OVERHANG: Duration = Duration::hours(25);
/// Periods that lie no further apart are asked for in one call.
const NEARBY: Duration = Duration::days(31);
/// So far back, an empty list of what has reached Fluvius is asked for again.
const DOUBTED: Duration = Duration::days(30);

/// For each key, the mandate that reaches furthest: two may share their reference, service and start.
fn readable(mandates: Vec<Mandate>) -> BTreeMap<String, Mandate> {
    let mut mandates: Vec<Mandate> = mandates
        .into_iter()
        .filter(Mandate::gives_readings)
        .collect();
    mandates.sort_by_key(|it| it.readable().end);
    mandates.into_iter().map(|it| (it.key(), it)).collect()
}

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn Listener,
    ) -> Result<SyncReport> {
        let mut sync = SyncRun::begin(Source::Fluvius, &self.api, store, selection, listener)?;
        self.expiry
            .iter()
            .for_each(|notice| sync.tell(notice.clone()));
        let mut mandates = readable(follow_mandates(&mut sync, self.mandates()?)?);
        let eans: Vec<String> = mandates.values().map(|it| it.ean.clone()).collect();
        let keys: Vec<String> = mandates
            .values()
            .filter(|it| selection.keeps(&it.ean))
            .map(Mandate::key)
            .collect();
        listener.begin("Syncing Fluvius", keys.len() as u64);
        for key in keys {
            let Some(mandate) = mandates.get(&key).cloned() else {
                continue;
            };
            if !mandate.renewal.is_empty() {
                sync.tell(Message::MandateRenewal {
                    ean: mandate.ean.clone(),
                    status: mandate.renewal.clone(),
                });
            }
            sync.attempt(&mandate.ean, |sync| {
                let mut failures = self.load(sync, &mandate)?;
                // The consent may have ended since the mandates were listed.
                if failures
                    .iter()
                    .any(|error| error.kind() == ErrorKind::Access)
                    && !self.api.is_down()
                {
                    mandates = readable(follow_mandates(sync, self.mandates()?)?);
                    match mandates.get(&key) {
                        Some(same) if same.readable() == mandate.readable() => {}
                        Some(shorter) => failures = self.load(sync, shorter)?,
                        None => failures.clear(),
                    }
                }
                failures
                    .into_iter()
                    .try_for_each(|error| sync.fail(&mandate.ean, error))
            })?;
            listener.advance(1);
        }
        Ok(sync.finish(eans.iter().map(String::as_str)))
    }

    /// Gives the failures of single windows, which stop no other.
    fn load(&self, sync: &mut SyncRun<'_>, mandate: &Mandate) -> Result<Vec<Error>> {
        let Selection {
            points,
            channels,
            reload,
            ..
        } = sync.selection;
        let key = match sync.selection.is_narrowed() {
            true => format!(
                "{}?{}?{}",
                mandate.key(),
                points.join(","),
                channels.join(",")
            ),
            false => mandate.key(),
        };
        let mut progress = sync
            .store
            .progress::<FluviusRecord>(Source::Fluvius, &key)?
            .remove(&key)
            .map(MandateState::from)
            .unwrap_or_default();
        let (inserted_until, is_first) = (
            progress.inserted_until.unwrap_or(sync.now),
            progress.wanted.is_empty(),
        );
        sync.has_matched |= !progress.periods.is_settled_nowhere();
        let earliest = mandate.from.unwrap_or(sync.now - Months::new(36));
        progress
            .wanted
            .insert(sync.asked.start.max(earliest)..sync.asked.end);
        (progress.mandate, progress.inserted_until) = (None, Some(inserted_until));
        if *reload {
            progress.periods.forget(&sync.asked.clone().into());
        }
        let open = progress.wanted.intersection(&mandate.readable().into());
        let due = progress.periods.due(&open, sync.now);
        sync.commit(&Batch::new(), &key, &progress.to_record())?;

        let (mut failures, mut empty) = (Vec::new(), Spans::default());
        for window in due
            .with_gaps_filled(NEARBY)
            .windows(Duration::days(WINDOW_DAYS))
        {
            let batch = match self.read_window(mandate, &window, sync.now) {
                Ok(batch) => keep(batch, &open, sync),
                Err(error) if self.api.is_down() => return Err(error),
                Err(error) => {
                    failures.push(error.at(days_of(&window)));
                    continue;
                }
            };
            let asked = due.intersection(&window.into());
            if batch.is_empty() {
                empty = empty.with(&asked);
            }
            progress
                .periods
                .answered(&asked, &readings(&batch).map(covered).collect(), sync.now);
            progress.periods.forget(&provisional(&batch));
            sync.commit(&batch, &key, &progress.to_record())?;
        }
        sync.tell_empty(&mandate.ean, &empty);
        if is_first {
            return Ok(failures);
        }

        // The margin covers clocks that differ, and what is stamped before it becomes visible.
        let unseen = inserted_until - Duration::days(1)..sync.now + Duration::seconds(1);
        for window in Spans::from(unseen).windows(Duration::days(WINDOW_DAYS)) {
            let batch = match self.energy(mandate, "insertTime", &window) {
                Ok(batch) => batch,
                Err(error) => {
                    failures.push(error.at("the corrections"));
                    break;
                }
            };
            let known_until = window.end.min(if batch.is_empty() {
                sync.now - DOUBTED
            } else {
                sync.now
            });
            progress.inserted_until = progress.inserted_until.max(Some(known_until));
            let batch = keep(batch, &open, sync);
            progress.periods.forget(&provisional(&batch));
            sync.commit(&batch, &key, &progress.to_record())?;
        }
        Ok(failures)
    }

    /// Only a gas day ends beyond its mandate. Whether such a window is cut or refused is not documented.
    fn read_window(&self, mandate: &Mandate, window: &Span, now: DateTime<Utc>) -> Result<Batch> {
        let beyond = window.start..(window.end + OVERHANG).min(now);
        let within = window.start..beyond.end.min(mandate.readable().end);
        if beyond != within && !mandate.energy_type.eq_ignore_ascii_case("E") {
            match self.energy(mandate, "readTime", &beyond) {
                Ok(batch) if !batch.is_empty() => return Ok(batch),
                Err(error) if self.api.is_down() => return Err(error),
                _ => {}
            }
        }
        self.energy(mandate, "readTime", &within)
    }

    fn energy(&self, mandate: &Mandate, period_type: &str, span: &Span) -> Result<Batch> {
        let (from, to, service) = (
            utc_label(span.start),
            utc_label(span.end),
            mandate.service(),
        );
        let mut query = vec![
            (self.ean_key(), mandate.ean.as_str()),
            ("periodType", period_type),
            ("from", &from),
            ("to", &to),
        ];
        if !mandate.reference.is_empty() {
            query.push(("referenceNumber", &mandate.reference));
        }
        query.extend(match (service, self.is_v2) {
            (DataService::Daily | DataService::QuarterHourly, true) => {
                Some(("dataServiceType", service.name()))
            }
            (DataService::Daily, false) => Some(("granularity", "daily")),
            (DataService::QuarterHourly, false) => Some(("granularity", "hourly_quarterhourly")),
            _ => None,
        });
        query.extend((!self.is_v2).then_some(("complexEnergyTypes", "active,reactive")));
        match self.api.get_any("/mandate/energy", &query)? {
            Some(reply) => energy::readings(&reply, &mandate.ean),
            None => Ok(Batch::new()),
        }
    }
}

/// A reading belongs to the period in which it starts.
fn keep(mut batch: Batch, open: &Spans, sync: &mut SyncRun<'_>) -> Batch {
    batch
        .iter_mut()
        .for_each(|(_, readings)| readings.retain(|it| open.contain(it.start)));
    batch.retain(|(channel, readings)| {
        !readings.is_empty() && sync.selection.keeps_channel(channel)
    });
    sync.has_matched |= !batch.is_empty();
    batch
}

fn readings(batch: &Batch) -> impl Iterator<Item = &Reading> {
    batch.iter().flat_map(|(_, readings)| readings)
}

/// A gas day stands for the date on which it starts, from midnight.
fn covered(reading: &Reading) -> Span {
    if reading.end - reading.start > Duration::hours(1) {
        midnight(day_of(reading.start))..reading.end
    } else {
        reading.span()
    }
}

/// Nothing promises that a rewritten value is listed as new, so these are read again until they are final.
fn provisional(batch: &Batch) -> Spans {
    readings(batch)
        .filter(|it| it.quality == Quality::Unvalidated)
        .map(Reading::span)
        .collect()
}
