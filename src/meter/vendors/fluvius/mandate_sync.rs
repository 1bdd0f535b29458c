//! The sync of one mandate.
//!
//! It loads the periods that are due, and then whatever has reached Fluvius since the last sync.

use chrono::{DateTime, Duration, Months, Utc};

use super::channels::service_of;
use super::client::{ApiVersion, Client};
use super::energy;
use super::mandates::{DataService, Mandate};
use super::state::MandateState;
use crate::market::calendar::{day_of, midnight, utc_label};
use crate::meter::reading::{Reading, Source};
use crate::meter::store::records::FluviusRecord;
use crate::meter::store::selection::Selection;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::store::write::ChannelReadings;
use crate::meter::vendors::sync::{SyncRun, days_label};
use crate::support::error::{Error, Result};

/// With the overhang, this stays under Fluvius' limit of 185 days for one call.
const LONGEST_WINDOW: Duration = Duration::days(182);

/// A call gives only whole intervals, so it asks this far beyond its window, where the window's
/// last day ends.
const OVERHANG: Duration = Duration::hours(25);

/// Periods that lie no further apart are asked for in one call.
const NEARBY: Duration = Duration::days(31);

/// A mandate without a start is loaded from this far back.
const DEFAULT_HISTORY: Months = Months::new(36);

/// Corrections are asked for from this long before the last sync. That covers clocks that differ,
/// and readings that are stamped before they become visible.
const CORRECTIONS_MARGIN: Duration = Duration::days(1);

/// An empty list of corrections is not trusted for time this recent, which is asked for again.
const DOUBTED: Duration = Duration::days(30);

/// Which time of a reading the period of a call is about.
#[derive(Clone, Copy)]
enum PeriodType {
    /// It is about when the energy flowed.
    ReadTime,
    /// It is about when the reading reached Fluvius.
    InsertTime,
}

/// Syncs one mandate, and returns the failures of single windows, which stop no other window.
pub(super) fn sync_mandate(
    client: &Client,
    run: &mut SyncRun<'_>,
    mandate: &Mandate,
) -> Result<Vec<Error>> {
    let key = progress_key(mandate, run.selection);
    let mut records = run.store.progress::<FluviusRecord>(Source::Fluvius, &key)?;
    let mut state = MandateState::from(records.remove(&key).unwrap_or_default());
    let is_first_sync = state.wanted.is_empty();

    // Time that is final is not asked for again, so the selected channels need not show again.
    run.has_matched |= state.periods.has_final_time();

    let earliest = mandate.from.unwrap_or(run.now - DEFAULT_HISTORY);
    let inserted_until = state.inserted_until.unwrap_or(run.now);
    state.mandate = None;
    state.inserted_until = Some(inserted_until);
    state.periods.forget(&run.time_to_reload());
    state
        .wanted
        .insert(run.period.start.max(earliest)..run.period.end);

    let mut sync = MandateSync {
        client,
        mandate,
        key,
        accessible: state.wanted.within(&mandate.readable_period()),
        state,
        failures: Vec::new(),
    };
    sync.load_due_periods(run)?;
    if !is_first_sync {
        sync.load_corrections(run, inserted_until)?;
    }
    Ok(sync.failures)
}

/// A sync that is narrowed to some points or channels has progress of its own, under a longer key.
fn progress_key(mandate: &Mandate, selection: &Selection) -> String {
    if !selection.is_narrowed() {
        return mandate.key();
    }

    let points = selection.points.join(",");
    let channels = selection.channels.join(",");
    format!("{}?{points}?{channels}", mandate.key())
}

struct MandateSync<'a> {
    client: &'a Client,
    mandate: &'a Mandate,
    /// The key under which the state is stored.
    key: String,
    state: MandateState,
    /// The wanted time for which the mandate gives readings.
    accessible: Spans,
    failures: Vec<Error>,
}

impl MandateSync<'_> {
    fn load_due_periods(&mut self, run: &mut SyncRun<'_>) -> Result<()> {
        let service = self.mandate.service();
        let temporary = run.temporary_time(&self.mandate.ean, |channel| {
            service == DataService::Undecided || service == service_of(channel)
        })?;
        let due = self
            .state
            .periods
            .due(&self.accessible, &temporary, run.now);
        self.commit(run, &[])?;

        let mut empty = Spans::default();
        for window in due.with_gaps_filled(NEARBY).windows(LONGEST_WINDOW) {
            let mut batch = match self.fetch_window(&window, run.now) {
                Ok(batch) => batch,
                Err(error) if self.client.api.is_down() => return Err(error),
                Err(error) => {
                    self.failures.push(error.at(days_label(&window)));
                    continue;
                }
            };
            self.retain_wanted(run, &mut batch);

            let asked = due.within(&window);
            if batch.is_empty() {
                empty = empty.union(&asked);
            }

            let covered = all_readings(&batch).map(covered_time).collect();
            self.state.periods.note_reply(&asked, &covered, run.now);
            self.commit(run, &batch)?;
        }

        run.notify_empty(&self.mandate.ean, &empty);
        Ok(())
    }

    /// Loads the readings that have reached Fluvius since an instant.
    fn load_corrections(&mut self, run: &mut SyncRun<'_>, since: DateTime<Utc>) -> Result<()> {
        let unseen = since - CORRECTIONS_MARGIN..run.now + Duration::seconds(1);

        for window in Spans::from(unseen).windows(LONGEST_WINDOW) {
            let mut batch = match self.fetch(PeriodType::InsertTime, &window) {
                Ok(batch) => batch,
                Err(error) => {
                    // The progress is a single instant, so it must not pass a window that failed.
                    self.failures.push(error.at("the corrections"));
                    break;
                }
            };

            let trusted_until = if batch.is_empty() {
                run.now - DOUBTED
            } else {
                run.now
            };
            let known_until = window.end.min(trusted_until);
            self.state.inserted_until = self.state.inserted_until.max(Some(known_until));

            self.retain_wanted(run, &mut batch);
            self.commit(run, &batch)?;
        }
        Ok(())
    }

    /// Only a gas day ends beyond its mandate. Whether Fluvius cuts or refuses a call that reaches
    /// that far is not documented, so it is tried first, and then one that stays within.
    fn fetch_window(&self, window: &Span, now: DateTime<Utc>) -> Result<Vec<ChannelReadings>> {
        let extended_end = (window.end + OVERHANG).min(now);
        let mandate_end = self.mandate.readable_period().end;
        let may_be_gas = !self.mandate.energy_type.eq_ignore_ascii_case("E");

        if may_be_gas && extended_end > mandate_end {
            match self.fetch(PeriodType::ReadTime, &(window.start..extended_end)) {
                Ok(batch) if !batch.is_empty() => return Ok(batch),
                Err(error) if self.client.api.is_down() => return Err(error),
                _ => {}
            }
        }

        let within_mandate = window.start..extended_end.min(mandate_end);
        self.fetch(PeriodType::ReadTime, &within_mandate)
    }

    fn fetch(&self, period_type: PeriodType, period: &Span) -> Result<Vec<ChannelReadings>> {
        let mandate = self.mandate;
        let from = utc_label(period.start);
        let to = utc_label(period.end);
        let period_type = match period_type {
            PeriodType::ReadTime => "readTime",
            PeriodType::InsertTime => "insertTime",
        };

        let mut query = vec![
            (self.client.ean_key(), mandate.ean.as_str()),
            ("periodType", period_type),
            ("from", &from),
            ("to", &to),
        ];
        if !mandate.reference.is_empty() {
            query.push(("referenceNumber", &mandate.reference));
        }
        query.extend(service_parameter(mandate.service(), self.client.version));
        if self.client.version == ApiVersion::V3 {
            query.push(("complexEnergyTypes", "active,reactive"));
        }

        match self.client.api.get_optional("/mandate/energy", &query)? {
            Some(reply) => energy::read_reply(&reply, &mandate.ean),
            None => Ok(Vec::new()),
        }
    }

    /// Drops what is not selected or not accessible. A reading belongs to the time of its start.
    fn retain_wanted(&self, run: &mut SyncRun<'_>, batch: &mut Vec<ChannelReadings>) {
        for ChannelReadings { readings, .. } in batch.iter_mut() {
            readings.retain(|reading| self.accessible.contains(reading.start));
        }
        batch.retain(|entry| {
            !entry.readings.is_empty() && run.selection.includes_channel(&entry.channel)
        });

        run.has_matched |= !batch.is_empty();
    }

    fn commit(&self, run: &mut SyncRun<'_>, batch: &[ChannelReadings]) -> Result<()> {
        run.commit(batch, &self.key, &self.state.to_record())
    }
}

/// Returns the name and value of the query parameter that asks for one service's readings.
fn service_parameter(
    service: DataService,
    version: ApiVersion,
) -> Option<(&'static str, &'static str)> {
    let granularity = match service {
        DataService::Daily => "daily",
        DataService::QuarterHourly => "hourly_quarterhourly",
        DataService::Undecided | DataService::Installation => return None,
    };
    match version {
        ApiVersion::V2 => Some(("dataServiceType", service.name())),
        ApiVersion::V3 => Some(("granularity", granularity)),
    }
}

fn all_readings(batch: &[ChannelReadings]) -> impl Iterator<Item = &Reading> {
    batch.iter().flat_map(|entry| &entry.readings)
}

/// A gas day starts in the morning, but stands for its whole date from midnight on.
fn covered_time(reading: &Reading) -> Span {
    if reading.duration() > Duration::hours(1) {
        midnight(day_of(reading.start))..reading.end
    } else {
        reading.span()
    }
}
