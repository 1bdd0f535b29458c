//! A sync with Fluvius: it follows the changes in the mandates, and then syncs each mandate.

use std::collections::BTreeMap;

use super::client::Client;
use super::deletion::apply_mandate_changes;
use super::mandate_sync::sync_mandate;
use super::mandates::Mandate;
use crate::meter::reading::Source;
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::meter::vendors::sync::{SyncListener, SyncReport, SyncRun};
use crate::notice::Message;
use crate::support::error::{ErrorKind, Result};

/// The mandates that give readings, by their keys.
type ReadableMandates = BTreeMap<String, Mandate>;

impl Client {
    pub(crate) fn sync(
        &self,
        store: &mut Store,
        selection: &Selection,
        listener: &dyn SyncListener,
    ) -> Result<SyncReport> {
        let mut run = SyncRun::begin(Source::Fluvius, &self.api, store, selection, listener)?;
        if let Some(notice) = &self.expiry {
            run.notify(notice.clone());
        }

        let mut mandates = self.refresh_mandates(&mut run)?;
        let mut accessible_eans = Vec::new();
        let mut selected_keys = Vec::new();
        for (key, mandate) in &mandates {
            accessible_eans.push(mandate.ean.clone());
            if selection.includes_ean(&mandate.ean) {
                selected_keys.push(key.clone());
            }
        }

        listener.begin("Syncing Fluvius", selected_keys.len() as u64);
        for key in selected_keys {
            // The mandates may have been listed again meanwhile, and this one may be gone.
            let Some(mandate) = mandates.get(&key).cloned() else {
                continue;
            };
            if !mandate.renewal.is_empty() {
                run.notify(Message::MandateRenewal {
                    ean: mandate.ean.clone(),
                    status: mandate.renewal.clone(),
                });
            }

            run.attempt(&mandate.ean, |run| {
                self.sync_and_recheck(run, &mandate, &mut mandates)
            })?;
            listener.advance(1);
        }
        Ok(run.finish(&accessible_eans))
    }

    /// Lists the mandates, deletes what they no longer allow, and returns those that give readings.
    fn refresh_mandates(&self, run: &mut SyncRun<'_>) -> Result<ReadableMandates> {
        let mut mandates = apply_mandate_changes(run, self.mandates()?)?;
        mandates.retain(Mandate::gives_readings);

        // Two mandates may share a key. The one that reaches furthest then replaces the other.
        mandates.sort_by_key(|mandate| mandate.readable_period().end);
        let mut by_key = ReadableMandates::new();
        for mandate in mandates {
            by_key.insert(mandate.key(), mandate);
        }
        Ok(by_key)
    }

    /// Syncs one mandate. If access is refused, its consent may have ended since it was listed, so
    /// the mandates are then listed again.
    fn sync_and_recheck(
        &self,
        run: &mut SyncRun<'_>,
        mandate: &Mandate,
        mandates: &mut ReadableMandates,
    ) -> Result<()> {
        let mut failures = sync_mandate(self, run, mandate)?;

        let was_refused = failures
            .iter()
            .any(|error| error.kind() == ErrorKind::Access);
        if was_refused && !self.api.is_down() {
            *mandates = self.refresh_mandates(run)?;

            // A mandate that has ended explains the refusal, so that is no failure.
            let Some(current) = mandates.get(&mandate.key()) else {
                return Ok(());
            };
            if current.readable_period() != mandate.readable_period() {
                failures = sync_mandate(self, run, current)?;
            }
        }

        for error in failures {
            run.note_failure(&mandate.ean, error)?;
        }
        Ok(())
    }
}
