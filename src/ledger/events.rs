//! Each change of an amount as an event, whichever format of the ledger recorded it.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::entry::{ChangeKind, LineId, LineVersion, RegimeChange};
use super::file::{Ledger, RecordedVersion};
use crate::market::{FileType, Month, Parties, Regime, View};

/// One run's change of the amount between two parties under one regime.
pub(super) struct Event {
    pub(super) position: usize,
    /// The files whose amount has changed.
    pub(super) views: BTreeSet<View>,
    pub(super) change: RegimeChange,
    /// Format 1 does not say which file counted, so it has an event for each type that changed.
    pub(super) among_types: Option<FileType>,
}

impl Event {
    pub(super) fn needs_attention(&self) -> bool {
        self.change.kind == ChangeKind::Revised
    }
}

/// What tells the events of one run in format 1 apart.
type EventId<'a> = (Parties, &'a Option<Regime>, FileType);

impl Ledger {
    /// Returns a month's events by their parties, the oldest first.
    pub(super) fn events(&self, month: Month) -> BTreeMap<Parties, Vec<Event>> {
        let mut events = self.events_in_format_1(month);
        for recorded in self.account_versions(month) {
            let account = &recorded.version.account;
            for change in &recorded.version.changes {
                // A change of billing leaves the amount itself as it was.
                if change.kind != ChangeKind::Billing {
                    events.entry(account.parties).or_default().push(Event {
                        position: recorded.position,
                        views: account.views.iter().copied().collect(),
                        change: change.clone(),
                        among_types: None,
                    });
                }
            }
        }
        events
    }

    fn events_in_format_1(&self, month: Month) -> BTreeMap<Parties, Vec<Event>> {
        let end = self.end_of_format_1();
        let mut versions: Vec<RecordedVersion<'_>> = self.versions_of(month).collect();
        versions.retain(|recorded| recorded.position < end);

        let mut events: BTreeMap<Parties, Vec<Event>> = BTreeMap::new();
        let mut latest: BTreeMap<LineId<'_>, Decimal> = BTreeMap::new();
        let mut totals: BTreeMap<EventId<'_>, Decimal> = BTreeMap::new();

        // The lines of one run follow each other without a gap.
        for run in versions.chunk_by(|a, b| a.position + 1 == b.position) {
            let mut of_run: BTreeMap<EventId<'_>, Event> = BTreeMap::new();
            for recorded in run {
                let version = recorded.version;
                let line = &version.line;
                let id = (line.key.parties(), &line.key.regime, line.view.file_type);

                let amount = line.amount.unwrap_or_default();
                let old_amount = latest.insert(version.line_id(), amount);
                *totals.entry(id).or_default() += amount - old_amount.unwrap_or_default();

                if let Some(change) = version.change_eur {
                    let event = of_run.entry(id).or_insert_with(|| empty_event(recorded));
                    add_version(event, version, change);
                }
            }

            for (id, mut event) in of_run {
                let (parties, _, _) = id;
                event.change.amount = totals[&id];
                events.entry(parties).or_default().push(event);
            }
        }
        events
    }
}

fn empty_event(first: &RecordedVersion<'_>) -> Event {
    let line = &first.version.line;
    Event {
        position: first.position,
        views: BTreeSet::new(),
        change: RegimeChange {
            regime: line.key.regime.clone(),
            kind: ChangeKind::Edited,
            causes: BTreeSet::new(),
            amount: Decimal::ZERO,
            change: Decimal::ZERO,
        },
        among_types: Some(line.view.file_type),
    }
}

fn add_version(event: &mut Event, version: &LineVersion, change: Decimal) {
    event.views.insert(version.line.view);
    event.change.change += change;
    event.change.causes.extend(&version.causes);
    if version.needs_attention {
        event.change.kind = ChangeKind::Revised;
    }
}
