//! The duty to delete: when an EAN's user changes, its readings from then on may not be kept.

use chrono::{DateTime, Utc};

use super::changes::{Changes, compare};
use super::energy;
use super::mandates::{DataService, Mandate};
use super::state::{MandateState, mandates_from_record, mandates_to_record};
use crate::market::calendar::local_label;
use crate::meter::store::Batch;
use crate::meter::store::records::FluviusRecord;
use crate::meter::store::spans::Spans;
use crate::meter::vendors::sync::SyncRun;
use crate::meter::{Selection, Source};
use crate::notice::Message;
use crate::support::error::Result;

/// Where the mandates are remembered. Every other key of the progress starts with an EAN.
const REMEMBERED: &str = "mandates";

fn remembered(sync: &SyncRun<'_>) -> Result<Vec<Mandate>> {
    match sync
        .store
        .progress(Source::Fluvius, REMEMBERED)?
        .remove(REMEMBERED)
    {
        Some(record) => Ok(mandates_from_record(record)),
        // A store of version 1 has each mandate with its progress.
        None => Ok(sync
            .store
            .progress::<FluviusRecord>(Source::Fluvius, "")?
            .into_values()
            .filter_map(|record| record.mandate.map(Mandate::from))
            .collect()),
    }
}

/// Deletes what the listed mandates no longer allow, whichever EANs were selected. Gives the mandates as they stand.
///
/// They are remembered last, so that a run that is killed halfway leaves the next one to do it all again.
pub(super) fn follow_mandates(
    sync: &mut SyncRun<'_>,
    listed: Vec<Mandate>,
) -> Result<Vec<Mandate>> {
    let Changes {
        mandates,
        moves,
        messages,
    } = compare(remembered(sync)?, listed);
    messages.into_iter().for_each(|message| sync.tell(message));
    for (ean, end) in moves {
        delete_from(sync, &ean, end, &mandates)?;
    }
    sync.commit(&Batch::new(), REMEMBERED, &mandates_to_record(&mandates))?;
    Ok(mandates)
}

fn delete_from(
    sync: &mut SyncRun<'_>,
    ean: &str,
    end: DateTime<Utc>,
    mandates: &[Mandate],
) -> Result<()> {
    let beyond = Spans::from(end..DateTime::<Utc>::MAX_UTC);
    // First the progress, so that an end that moves out again is loaded again.
    for (key, record) in sync
        .store
        .progress::<FluviusRecord>(Source::Fluvius, &format!("{ean}/"))?
    {
        let mut progress = MandateState::from(record);
        progress.periods.forget(&beyond);
        sync.commit(&Batch::new(), &key, &progress.to_record())?;
    }
    let selection = Selection {
        sources: vec![Source::Fluvius],
        eans: vec![ean.into()],
        ..Selection::default()
    };
    let mut readings = 0;
    for stored in sync.store.channels(&selection)? {
        let services = [energy::service(&stored.channel), DataService::Undecided];
        let covers = |it: &&Mandate| {
            it.ean == ean && it.status == "Approved" && services.contains(&it.service())
        };
        for span in beyond
            .without(
                &mandates
                    .iter()
                    .filter(covers)
                    .map(Mandate::period)
                    .collect(),
            )
            .spans
        {
            readings += sync.store.delete_readings(stored.id, &span)?;
        }
    }
    if readings > 0 {
        sync.report.deleted += readings;
        sync.tell(Message::ReadingsDeleted {
            ean: ean.into(),
            end: local_label(end),
            readings,
        });
    }
    Ok(())
}
