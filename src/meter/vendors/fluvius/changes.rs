//! Finds out what has become of the mandates since the last sync.
//!
//! Mandates have no id, so each listed one is paired with a remembered one by what stays the same.
//! Version 2 makes that harder: it *hides* a finished mandate, by listing it without its EAN.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};

use super::mandates::Mandate;
use crate::market::calendar::local_label;
use crate::notice::Message;

#[derive(Default)]
pub(super) struct Changes {
    /// Every mandate as it is now, including those that Fluvius no longer lists.
    pub(super) mandates: Vec<Mandate>,
    pub(super) user_changes: Vec<UserChange>,
    /// What the user of flextoe must be told.
    pub(super) messages: Vec<Message>,
}

/// An EAN has got another user, which shows when the end of its mandate moves to an earlier time.
pub(super) struct UserChange {
    pub(super) ean: String,
    pub(super) at: DateTime<Utc>,
}

/// Compares the mandates that were remembered with those that Fluvius lists now.
pub(super) fn compare(remembered: Vec<Mandate>, mut listed: Vec<Mandate>) -> Changes {
    // A mandate without an EAN matters only if it may be a hidden one.
    listed.retain(|mandate| mandate.has_ean() || mandate.is_finished());

    let mut pairing = Pairing {
        remembered,
        listed,
        changes: Changes::default(),
    };

    // The surest likeness comes first.
    pairing.pair(|old, new| is_same_period(old, new) && old.status == new.status);
    pairing.pair(is_same_period);
    pairing.pair(|old, new| new.has_ean() && is_same_ean_and_consent(old, new));
    pairing.pair(|old, new| old.is_hidden && may_hide(old, new) && old.to == new.to);

    pairing.set_aside_unclear();
    pairing.pair(|old, new| may_hide(old, new) && old.to == new.to);
    pairing.pair(|old, new| may_hide(old, new) && old.has_ean());

    pairing.pair(has_only_moved);
    pairing.finish()
}

/// Returns whether two mandates come from the same link, with the same service and start.
fn is_same_consent(old: &Mandate, new: &Mandate) -> bool {
    old.reference == new.reference && old.service() == new.service() && old.from == new.from
}

fn is_same_ean_and_consent(old: &Mandate, new: &Mandate) -> bool {
    old.ean == new.ean && is_same_consent(old, new)
}

fn is_same_period(old: &Mandate, new: &Mandate) -> bool {
    is_same_ean_and_consent(old, new) && old.to == new.to
}

/// Returns whether `new` may be `old` without its EAN.
fn may_hide(old: &Mandate, new: &Mandate) -> bool {
    !new.has_ean() && is_same_consent(old, new)
}

/// Returns whether `new` may be the approved mandate `old` with another period.
fn has_only_moved(old: &Mandate, new: &Mandate) -> bool {
    old.is_approved()
        && new.has_ean()
        && old.ean == new.ean
        && old.reference == new.reference
        && old.service() == new.service()
}

/// The mandates that are not paired yet, and what the pairs so far have shown.
struct Pairing {
    remembered: Vec<Mandate>,
    listed: Vec<Mandate>,
    changes: Changes,
}

impl Pairing {
    /// Pairs each listed mandate with the first remembered one that passes the test.
    fn pair(&mut self, is_same: impl Fn(&Mandate, &Mandate) -> bool) {
        for new in std::mem::take(&mut self.listed) {
            match self.remembered.iter().position(|old| is_same(old, &new)) {
                Some(index) => {
                    let old = self.remembered.remove(index);
                    self.changes.note_pair(&old, new);
                }
                None => self.listed.push(new),
            }
        }
    }

    /// Takes out the hidden mandates for which a guess could delete the wrong EAN's readings.
    fn set_aside_unclear(&mut self) {
        let mut all_hidden = self.listed.clone();
        all_hidden.retain(|mandate| !mandate.has_ean());

        for hidden in &all_hidden {
            let Some(eans) = self.eans_if_unclear(hidden, &all_hidden) else {
                continue;
            };
            self.changes.messages.push(Message::DeletionUnclear {
                reference: hidden.reference.clone(),
                end: local_label(hidden.period().end),
                eans,
            });

            // They are remembered with their old ends, so that the question stays open.
            let candidates = self
                .remembered
                .extract_if(.., |old| is_same_consent(old, hidden));
            for old in candidates {
                self.changes.mandates.push(old.as_finished());
            }
            self.listed.retain(|other| !may_hide(hidden, other));
        }
    }

    /// Returns the EANs that a hidden mandate may belong to, if its end has moved to an earlier
    /// time and it matters which of them it is.
    fn eans_if_unclear(&self, hidden: &Mandate, all_hidden: &[Mandate]) -> Option<Vec<String>> {
        let candidates: Vec<&Mandate> = self
            .remembered
            .iter()
            .filter(|old| old.has_ean() && is_same_consent(old, hidden))
            .collect();

        let end = hidden.period().end;
        let is_shortened = candidates.iter().any(|old| end < old.period().end)
            && candidates.iter().all(|old| old.to != hidden.to);

        // If every candidate now ends at the same time, it does not matter which is which.
        let alike: Vec<&Mandate> = all_hidden
            .iter()
            .filter(|other| is_same_consent(other, hidden))
            .collect();
        let all_end_alike =
            alike.len() >= candidates.len() && alike.iter().all(|other| other.to == hidden.to);

        let eans: BTreeSet<String> = candidates.iter().map(|old| old.ean.clone()).collect();
        let is_unclear = is_shortened && eans.len() > 1 && !all_end_alike;
        is_unclear.then(|| eans.into_iter().collect())
    }

    /// What is still unpaired has either ended or is new.
    fn finish(self) -> Changes {
        let mut changes = self.changes;
        for old in self.remembered.iter().filter(|old| old.has_ean()) {
            changes.note_pair(old, old.as_finished());
        }
        changes.mandates.extend(self.listed);

        changes.apply_user_changes();
        changes
    }
}

impl Changes {
    /// Notes that the remembered mandate `old` has become `new`.
    fn note_pair(&mut self, old: &Mandate, mut new: Mandate) {
        if old.is_for_readings() {
            if old.is_approved() && !new.is_approved() {
                self.messages.push(Message::MandateEnded {
                    ean: old.ean.clone(),
                    service: old.service().to_string(),
                });
            }
            if new.period().end < old.period().end {
                self.user_changes.push(UserChange {
                    ean: old.ean.clone(),
                    at: new.period().end,
                });
            }
        }

        new.is_hidden = !new.has_ean();
        new.ean.clone_from(&old.ean);
        new.user_left = if new.is_approved() {
            None
        } else {
            old.user_left
        };
        self.mandates.push(new);
    }

    /// A mandate that is not approved must not bring back the readings of an EAN's next user.
    fn apply_user_changes(&mut self) {
        for change in &self.user_changes {
            for mandate in &mut self.mandates {
                let is_affected = mandate.ean == change.ean && !mandate.is_approved();
                if is_affected && mandate.user_left.is_none_or(|left| change.at < left) {
                    mandate.user_left = Some(change.at);
                }
            }
        }
    }
}
