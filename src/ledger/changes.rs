//! How an account's amount under each regime has changed since a change was last accepted.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::acceptances::{Acceptances, RecordedAcceptance};
use super::changed_lines::{ChangedPart, cause_words};
use super::events::Event;
use super::file::{END, Ledger, RecordedInputs, RecordedVersion};
use crate::accounts::{AmountChange, OwnFiles, Side};
use crate::market::{FileType, Month, Parties, Regime};
use crate::notice::{Message, Notice, Step};

/// Of two types of file that changed equally in format 1, the later one here is told.
const FILE_TYPES: [FileType; 4] = [
    FileType::Toe04,
    FileType::Toe03,
    FileType::Toe01,
    FileType::Toe02,
];

impl Ledger {
    /// Returns a change for each account and regime that has had one in a month.
    ///
    /// That is its open change, or else the one that was last accepted.
    pub(crate) fn changes(&self, month: Month) -> Vec<AmountChange> {
        let events = self.events(month);
        if events.is_empty() {
            return Vec::new();
        }

        let of_month = MonthHistory {
            month,
            runs: self.inputs_of(month),
            side: self.side(),
            own_files: self.own_files_on_record(month),
            acceptances: self.acceptances(),
            end_of_format_1: self.end_of_format_1(),
        };

        let mut versions: BTreeMap<Parties, Vec<RecordedVersion<'_>>> = BTreeMap::new();
        for recorded in self.versions_of(month) {
            let parties = recorded.version.line.key.parties();
            versions.entry(parties).or_default().push(recorded);
        }

        let mut changes = Vec::new();
        for (&parties, events) in &events {
            let history = AccountHistory {
                of_month: &of_month,
                parties,
                events,
                versions: versions.get(&parties).map_or(&[], Vec::as_slice),
            };
            changes.extend(history.last_changes());
        }
        changes
    }
}

/// What the histories of a month's accounts have in common.
struct MonthHistory<'a> {
    month: Month,
    /// The newest comes first.
    runs: Vec<RecordedInputs<'a>>,
    side: Side,
    own_files: OwnFiles,
    acceptances: Acceptances<'a>,
    end_of_format_1: usize,
}

/// The events of one account and the versions of its lines, the oldest first.
struct AccountHistory<'a> {
    of_month: &'a MonthHistory<'a>,
    parties: Parties,
    events: &'a [Event],
    versions: &'a [RecordedVersion<'a>],
}

impl<'a> AccountHistory<'a> {
    fn last_changes(&self) -> Vec<AmountChange> {
        let revised = self.events.iter().filter(|event| event.needs_attention());
        let regimes: BTreeSet<&Option<Regime>> =
            revised.map(|event| &event.change.regime).collect();
        let first_regime = self.regime_with_plain_id();

        let mut changes = Vec::new();
        for regime in regimes {
            changes.extend(self.last_change(regime, first_regime == Some(regime)));
        }
        changes
    }

    /// Format 1 had one id for all regimes. It stays with the last matter that had it, and in a
    /// newer account it goes to the first regime that changes.
    fn regime_with_plain_id(&self) -> Option<&'a Option<Regime>> {
        let revised = self.events.iter().filter(|event| event.needs_attention());
        let in_format_1 = revised.clone().filter(|event| event.among_types.is_some());
        let Some(last) = in_format_1.clone().next_back() else {
            return revised.map(|event| &event.change.regime).next();
        };

        let acceptances = self.acceptances_under(&None);
        let positions = acceptances.iter().map(|accepted| accepted.position);
        let start = positions.filter(|&position| position < last.position).max();
        in_format_1
            .filter(|event| Some(event.position) > start)
            .map(|event| &event.change.regime)
            .min()
    }

    fn last_change(&self, regime: &Option<Regime>, has_plain_id: bool) -> Option<AmountChange> {
        let mut acceptances = self.acceptances_under(regime);
        let open = self.events_between(regime, acceptances.last(), END);
        if let Some(mut change) = self.sum_up(&open, END) {
            change.notice.has_regime_in_id = !has_plain_id;
            return Some(change);
        }

        // An acceptance of all regimes together is listed once, under the id that it has.
        let accepted = acceptances.pop()?;
        let is_of_all_regimes = accepted.entry.notice.regime != *regime;
        if is_of_all_regimes && !has_plain_id {
            return None;
        }

        let events = self.events_between(regime, acceptances.last(), accepted.position);
        let change = self.sum_up(&events, accepted.position);
        Some(AmountChange {
            notice: accepted.notice(),
            lines: change.map(|change| change.lines).unwrap_or_default(),
            old_files: Vec::new(),
        })
    }

    /// Returns the acceptances of changes under a regime. One of format 1 holds for every regime.
    fn acceptances_under(&self, regime: &Option<Regime>) -> Vec<RecordedAcceptance<'a>> {
        let any_change = self.notice(Message::AmountChanged {
            old: Decimal::ZERO,
            new: Decimal::ZERO,
            causes: Vec::new(),
        });

        let of_month = self.of_month;
        let mut acceptances = of_month
            .acceptances
            .of_matter(&any_change.under(regime.clone()));
        acceptances.retain(|accepted| {
            let accepted_regime = &accepted.entry.notice.regime;
            let is_format_1 = accepted.position < of_month.end_of_format_1;
            accepted_regime == regime || (accepted_regime.is_none() && is_format_1)
        });
        acceptances
    }

    /// Returns a regime's events from the first one after an acceptance that needs attention.
    fn events_between(
        &self,
        regime: &Option<Regime>,
        acceptance: Option<&RecordedAcceptance<'_>>,
        end: usize,
    ) -> Vec<&'a Event> {
        let start = acceptance.map_or(0, |accepted| accepted.position);
        let mut events: Vec<&Event> = self.events.iter().collect();
        events.retain(|event| event.change.regime == *regime);
        events.retain(|event| (start..end).contains(&event.position));

        let told_type = self.type_to_tell(&events);
        events.retain(|event| event.among_types.is_none() || event.among_types == told_type);

        let events = events.into_iter();
        events
            .skip_while(|event| !event.needs_attention())
            .collect()
    }

    /// Chooses among the types of file in format 1: ours if it has changed, and else the one that
    /// has changed most, so that a matter that was open stays open.
    ///
    /// Once our own amount has changed in a later format, nothing but ours may be added to that.
    fn type_to_tell(&self, events: &[&Event]) -> Option<FileType> {
        let counting = self.of_month.own_files.counting(self.parties);
        let own_type = counting.first().map(|view| view.file_type);
        if events
            .iter()
            .any(|event| event.among_types.is_none() && event.needs_attention())
        {
            return own_type;
        }

        FILE_TYPES.into_iter().max_by_key(|&file_type| {
            let mut needs_attention = false;
            let mut euros = Decimal::ZERO;
            for event in events {
                if event.among_types == Some(file_type) {
                    needs_attention |= event.needs_attention();
                    euros += event.change.change;
                }
            }
            (needs_attention, own_type == Some(file_type), euros.abs())
        })
    }

    /// Makes one change of some events, with the lines as they stood before the position `end`.
    fn sum_up(&self, events: &[&Event], end: usize) -> Option<AmountChange> {
        let first = events.first()?;
        let last = events.last()?;

        let mut euros = Decimal::ZERO;
        let mut causes = BTreeSet::new();
        let mut views = BTreeSet::new();
        for event in events {
            euros += event.change.change;
            causes.extend(&event.change.causes);
            views.extend(&event.views);
        }

        let runs = &self.of_month.runs;
        let run = runs.iter().find(|run| run.position < first.position);
        let start = run.map_or(0, |run| run.position);

        let message = Message::AmountChanged {
            old: last.change.amount - euros,
            new: last.change.amount,
            causes: cause_words(&causes),
        };
        let regime = first.change.regime.clone();
        let mut notice = self
            .notice(message)
            .under(regime.clone())
            .with_amount(euros);
        // An acceptance stores a digest of this, so it must stay the position of the run's inputs.
        notice.evidence = start.to_string();

        let part = ChangedPart {
            regime,
            views,
            causes,
            positions: start..end,
        };
        let lines = part.changed_lines(self.versions);
        Some(AmountChange {
            notice,
            old_files: part.files_before(runs, &lines),
            lines,
        })
    }

    fn notice(&self, message: Message) -> Notice {
        let notice = Notice::new(message)
            .in_month(self.of_month.month)
            .in_step(Step::Settle)
            .between(self.parties);
        self.of_month.side.address(notice)
    }
}
