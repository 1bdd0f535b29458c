//! Keeping the store in step with the mandates.

use std::collections::{BTreeMap, HashMap};

use chrono::{DateTime, Duration, Months, Utc};
use serde::{Deserialize, Serialize};

use super::mandates::{Mandate, Service};
use super::{Client, energy};
use crate::market::calendar::{local_label, utc_label};
use crate::meter::store::Batch;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::vendors::sync::{Listener, SyncRun};
use crate::meter::{Channel, Selection, Source, Store, SyncReport};
use crate::notice::Message;
use crate::support::error::{ErrorKind, Result};

/// With the overlap, under the limit of 185 days.
const WINDOW_DAYS: i64 = 182;
/// A window gives only whole intervals, so a day that lies across two windows would be in neither.
const OVERLAP: Duration = Duration::hours(25);

#[derive(Serialize, Deserialize)]
struct Progress {
    /// As last seen, since V2 hides the EAN of a finished mandate.
    mandate: Mandate,
    loaded: Spans,
    /// Everything that reached Fluvius before this is in.
    inserted_until: DateTime<Utc>,
}

/// For each EAN and kind of readings, the time that lies beyond its mandates.
struct Forbidden(HashMap<(String, Service), Spans>);

impl Forbidden {
    fn new(listed: &[Mandate], progress: &HashMap<String, Progress>) -> Self {
        let mut periods: HashMap<(String, Service), Vec<(Span, bool)>> = HashMap::new();
        // An old mandate with the reference of a listed one is that one with a new start, unless V2 is hiding it.
        let is_replaced = |old: &Mandate| {
            let alike = || {
                listed.iter().filter(|it| (&it.reference, it.service()) == (&old.reference, old.service()))
            };
            alike().all(|it| it.key() != old.key())
                && alike().any(|it| it.ean == old.ean)
                && !alike().any(|it| it.ean.is_empty() && it.status == "Finished")
        };
        // An approved mandate justifies its whole period; one that has ended, only what was loaded under it.
        let stated =
            |it: &Mandate| if it.gives_readings() { it.period() } else { it.period().end..it.period().end };
        let loaded = progress.values().filter(|it| !is_replaced(&it.mandate));
        let loaded = loaded.flat_map(|it| it.loaded.0.iter().map(|span| (&it.mandate, span.clone(), false)));
        for (mandate, period, is_listed) in
            listed.iter().filter(|it| it.status != "Rejected").map(|it| (it, stated(it), true)).chain(loaded)
        {
            for service in [Service::Daily, Service::Fine]
                .into_iter()
                .filter(|&it| [it, Service::Undecided].contains(&mandate.service()))
            {
                periods.entry((mandate.ean.clone(), service)).or_default().push((period.clone(), is_listed));
            }
        }
        let beyond = |periods: Vec<(Span, bool)>| {
            let ended: Spans = periods
                .iter()
                .filter(|it| it.1)
                .map(|(period, _)| period.end..DateTime::<Utc>::MAX_UTC)
                .collect();
            ended.without(&periods.into_iter().map(|it| it.0).collect())
        };
        Self(periods.into_iter().map(|(key, periods)| (key, beyond(periods))).collect())
    }

    fn of(&self, channel: &Channel) -> &[Span] {
        self.0.get(&(channel.ean.clone(), energy::service(channel))).map_or(&[], |spans| &spans.0)
    }
}

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn Listener,
    ) -> Result<SyncReport> {
        let mut sync = SyncRun::begin(Source::Fluvius, &self.api, store, selection, listener)?;
        self.expiry.iter().for_each(|notice| sync.tell(notice.clone()));
        let mandates = self.mandates()?;
        let mut forbidden = purge(&mut sync, &mandates)?;
        let wanted: Vec<&Mandate> =
            mandates.iter().filter(|it| it.gives_readings() && selection.keeps(&it.ean)).collect();
        let mut progress: HashMap<String, Progress> = sync.store.progress(Source::Fluvius)?;
        listener.begin("Syncing Fluvius", wanted.len() as u64);
        for mandate in wanted {
            if !mandate.renewal.is_empty() {
                sync.tell(Message::MandateRenewal {
                    ean: mandate.ean.clone(),
                    status: mandate.renewal.clone(),
                });
            }
            let (loaded, inserted_until) = progress
                .remove(&mandate.key())
                .map_or((Spans::default(), sync.now), |it| (it.loaded, it.inserted_until));
            let mut progress = Progress { mandate: mandate.clone(), loaded, inserted_until };
            sync.attempt(&mandate.ean, |sync| match self.load(sync, &mut progress, &forbidden) {
                // The consent may have ended since the mandates were listed.
                Err(error) if error.kind() == ErrorKind::Access && !self.api.is_down() => {
                    let now_listed = self.mandates()?;
                    forbidden = purge(sync, &now_listed)?;
                    match now_listed.iter().find(|it| it.key() == mandate.key() && it.gives_readings()) {
                        Some(same) if same.to == mandate.to => return Err(error),
                        Some(shorter) => {
                            let loaded = progress.loaded.within(&shorter.period().into());
                            return self.load(
                                sync,
                                &mut Progress { mandate: shorter.clone(), loaded, ..progress },
                                &forbidden,
                            );
                        }
                        None if progress.loaded.0.is_empty() => sync.tell(Message::MandateEnded {
                            ean: mandate.ean.clone(),
                            service: mandate.service().to_string(),
                        }),
                        None => {}
                    }
                    Ok(())
                }
                other => other,
            })?;
        }
        Ok(sync.finish(selection, mandates.iter().filter(|it| it.gives_readings()).map(|it| it.ean.as_str())))
    }

    fn load(&self, sync: &mut SyncRun<'_>, progress: &mut Progress, forbidden: &Forbidden) -> Result<()> {
        let (mandate, key) = (progress.mandate.clone(), progress.mandate.key());
        let period = mandate.from.unwrap_or(sync.now - Months::new(36))..mandate.period().end;
        let keep = |mut batch: Batch, loaded: &Spans| {
            for (channel, readings) in &mut batch {
                let beyond = forbidden.of(channel);
                readings.retain(|it| {
                    loaded.touch(it)
                        && it.end <= period.end
                        && !beyond.iter().any(|span| span.start < it.end && it.end <= span.end)
                });
            }
            batch.retain(|(_, readings)| !readings.is_empty());
            batch
        };
        let is_first = progress.loaded.0.is_empty();
        if is_first {
            progress.inserted_until = sync.now;
        }
        for window in Spans::from(sync.asked.clone())
            .within(&period.clone().into())
            .without(&progress.loaded)
            .windows(WINDOW_DAYS)
        {
            let mut loaded = progress.loaded.clone();
            loaded.add(window.clone());
            let padded = loaded.within(&(window.start - OVERLAP..window.end + OVERLAP).into());
            let asked = padded.0.into_iter().find(|span| span.contains(&window.start)).unwrap_or(window);
            let batch = keep(self.energy(&mandate, "readTime", &asked)?, &loaded);
            progress.loaded = loaded;
            sync.commit(&batch, &key, progress)?;
        }
        if is_first {
            return Ok(());
        }
        // The margin covers clocks that differ, and what is stamped before it becomes visible.
        let unseen = progress.inserted_until - Duration::days(1)..sync.now + Duration::seconds(1);
        for window in Spans::from(unseen).windows(WINDOW_DAYS) {
            let batch = keep(self.energy(&mandate, "insertTime", &window)?, &progress.loaded);
            progress.inserted_until = window.end.min(sync.now);
            sync.commit(&batch, &key, progress)?;
        }
        Ok(())
    }

    fn energy(&self, mandate: &Mandate, period_type: &str, span: &Span) -> Result<Batch> {
        let (from, to, service) = (utc_label(span.start), utc_label(span.end), mandate.service());
        let mut query = vec![
            (self.ean_key(), mandate.ean.as_str()),
            ("periodType", period_type),
            ("from", &from),
            ("to", &to),
        ];
        query.extend(Some(("referenceNumber", mandate.reference.as_str())).filter(|it| !it.1.is_empty()));
        query.extend(match (service, self.is_v2) {
            (Service::Daily | Service::Fine, true) => Some(("dataServiceType", service.name())),
            (Service::Daily, false) => Some(("granularity", "daily")),
            (Service::Fine, false) => Some(("granularity", "hourly_quarterhourly")),
            _ => None,
        });
        query.extend((!self.is_v2).then_some(("complexEnergyTypes", "active,reactive")));
        match self.api.get("/mandate/energy", &query)? {
            reply if reply.is_empty() => Ok(Batch::new()),
            reply => energy::readings(&reply, &mandate.ean),
        }
    }
}

/// Deletes the readings beyond each mandate's end, as the law requires, whichever EANs were selected.
fn purge(sync: &mut SyncRun<'_>, mandates: &[Mandate]) -> Result<Forbidden> {
    let mut progress: HashMap<String, Progress> = sync.store.progress(Source::Fluvius)?;
    // First the progress, so that an end that moves out again is loaded again even if this run is killed.
    for mandate in mandates {
        if let Some(known) = progress.get_mut(&mandate.key()).filter(|known| known.mandate.to != mandate.to) {
            (known.loaded, known.mandate) = (known.loaded.within(&mandate.period().into()), mandate.clone());
            sync.commit(&Batch::new(), &mandate.key(), known)?;
        }
    }
    let forbidden = Forbidden::new(mandates, &progress);
    let mut known: Vec<(String, Progress)> = progress.into_iter().collect();
    known.sort_by(|a, b| a.0.cmp(&b.0));
    for (key, mut it) in known {
        let beyond =
            forbidden.0.get(&(it.mandate.ean.clone(), it.mandate.service())).cloned().unwrap_or_default();
        let has_ended = it.mandate.gives_readings()
            && !mandates.iter().any(|listed| listed.gives_readings() && listed.key() == key);
        if has_ended {
            it.mandate.status = "Finished".into();
            sync.tell(Message::MandateEnded {
                ean: it.mandate.ean.clone(),
                service: it.mandate.service().to_string(),
            });
        }
        if has_ended || it.loaded.without(&beyond) != it.loaded {
            it.loaded = it.loaded.without(&beyond);
            sync.commit(&Batch::new(), &key, &it)?;
        }
    }
    let mut deleted: BTreeMap<(String, DateTime<Utc>), u64> = BTreeMap::new();
    for stored in
        sync.store.channels(&Selection { sources: vec![Source::Fluvius], ..Selection::default() })?
    {
        for span in forbidden.of(&stored.channel) {
            *deleted.entry((stored.channel.ean.clone(), span.start)).or_default() +=
                sync.store.delete(stored.id, span)?;
        }
    }
    for ((ean, end), readings) in deleted.into_iter().filter(|(_, readings)| *readings > 0) {
        sync.report.deleted += readings;
        sync.tell(Message::ReadingsDeleted { ean, end: local_label(end), readings });
    }
    Ok(forbidden)
}
