//! The duty to delete: when an EAN's user changes, its readings from then on may not be kept.

use super::changes::{UserChange, compare};
use super::channels::service_of;
use super::mandates::{DataService, Mandate};
use super::state::{MandateState, mandates_from_record, mandates_to_record};
use crate::market::calendar::local_label;
use crate::meter::reading::{Channel, Source};
use crate::meter::store::database::Store;
use crate::meter::store::records::{FluviusRecord, MandateListRecord};
use crate::meter::store::spans::Spans;
use crate::meter::vendors::sync::SyncRun;
use crate::notice::Message;
use crate::support::error::Result;

/// The mandates are remembered under this key. Every other key of Fluvius starts with an EAN.
const MANDATES_KEY: &str = "mandates";

/// Deletes what the listed mandates no longer allow, whichever EANs were selected.
///
/// Returns every mandate as it is now, including those that Fluvius no longer lists.
pub(super) fn apply_mandate_changes(
    run: &mut SyncRun<'_>,
    listed: Vec<Mandate>,
) -> Result<Vec<Mandate>> {
    let changes = compare(remembered_mandates(run.store)?, listed);
    for message in changes.messages {
        run.notify(message);
    }

    for change in &changes.user_changes {
        // The progress goes first, so that the time is loaded again if the end moves back out.
        forget_progress_after(run, change)?;
        delete_readings_after(run, change, &changes.mandates)?;
    }

    // The mandates are stored last. If this run is killed before, the next one does it all again.
    run.commit(&[], MANDATES_KEY, &mandates_to_record(&changes.mandates))?;
    Ok(changes.mandates)
}

fn remembered_mandates(store: &Store) -> Result<Vec<Mandate>> {
    let mut lists = store.progress::<MandateListRecord>(Source::Fluvius, MANDATES_KEY)?;
    if let Some(list) = lists.remove(MANDATES_KEY) {
        return Ok(mandates_from_record(list));
    }

    // A store of version 1 keeps each mandate with its progress.
    let records = store.progress::<FluviusRecord>(Source::Fluvius, "")?;
    let mandates = records.into_values().filter_map(|record| record.mandate);
    Ok(mandates.map(Mandate::from).collect())
}

fn forget_progress_after(run: &mut SyncRun<'_>, change: &UserChange) -> Result<()> {
    let key_prefix = format!("{}/", change.ean);
    let records = run
        .store
        .progress::<FluviusRecord>(Source::Fluvius, &key_prefix)?;

    for (key, record) in records {
        let mut state = MandateState::from(record);
        state.periods.forget(&Spans::since(change.at));
        run.commit(&[], &key, &state.to_record())?;
    }
    Ok(())
}

/// Deletes the EAN's readings from the change on, except where an approved mandate covers them.
fn delete_readings_after(
    run: &mut SyncRun<'_>,
    change: &UserChange,
    mandates: &[Mandate],
) -> Result<()> {
    let mut deleted = 0;
    for stored in run.store.channels_of(Source::Fluvius, &change.ean)? {
        let approved = approved_time(&stored.channel, mandates);
        for span in Spans::since(change.at).without(&approved).iter() {
            deleted += run.store.delete_readings(stored.id, span)?;
        }
    }

    if deleted > 0 {
        run.report.deleted += deleted;
        run.notify(Message::ReadingsDeleted {
            ean: change.ean.clone(),
            end: local_label(change.at),
            readings: deleted,
        });
    }
    Ok(())
}

/// Returns the time in which an approved mandate covers a channel.
fn approved_time(channel: &Channel, mandates: &[Mandate]) -> Spans {
    let covering_services = [service_of(channel), DataService::Undecided];
    mandates
        .iter()
        .filter(|mandate| mandate.ean == channel.ean && mandate.is_approved())
        .filter(|mandate| covering_services.contains(&mandate.service()))
        .map(Mandate::period)
        .collect()
}
