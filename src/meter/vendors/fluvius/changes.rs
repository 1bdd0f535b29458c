//! What has become of the mandates since the last sync. They have no id, so they are told by what stays the same.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};

use super::mandates::Mandate;
use crate::market::calendar::local_label;
use crate::notice::Message;

#[derive(Default)]
pub(super) struct Changes {
    /// Every mandate as it now stands, also those that are no longer listed.
    pub(super) mandates: Vec<Mandate>,
    /// The EANs whose user has changed, and when.
    pub(super) moves: Vec<(String, DateTime<Utc>)>,
    pub(super) messages: Vec<Message>,
}

type IsSame = fn(&Mandate, &Mandate) -> bool;

fn same_consent(old: &Mandate, new: &Mandate) -> bool {
    (&old.reference, old.service(), old.from) == (&new.reference, new.service(), new.from)
}

fn same_start(old: &Mandate, new: &Mandate) -> bool {
    old.ean == new.ean && same_consent(old, new)
}

struct Matching {
    old: Vec<Mandate>,
    listed: Vec<Mandate>,
    changes: Changes,
}

pub(super) fn compare(remembered: Vec<Mandate>, mut listed: Vec<Mandate>) -> Changes {
    listed.retain(|it| it.status == "Finished" || !it.ean.is_empty());
    let mut matching = Matching {
        old: remembered,
        listed,
        changes: Changes::default(),
    };
    let surest_first: [IsSame; 4] = [
        |old, new| same_start(old, new) && old.to == new.to && old.status == new.status,
        |old, new| same_start(old, new) && old.to == new.to,
        |old, new| same_start(old, new) && !new.ean.is_empty(),
        |old, new| {
            new.ean.is_empty() && same_consent(old, new) && old.to == new.to && old.is_hidden
        },
    ];
    surest_first
        .into_iter()
        .for_each(|is_same| matching.pair(is_same));
    matching.pair_hidden();
    matching.pair(|old, new| {
        !new.ean.is_empty()
            && old.status == "Approved"
            && (&old.ean, &old.reference, old.service())
                == (&new.ean, &new.reference, new.service())
    });

    let Matching {
        old,
        listed,
        mut changes,
    } = matching;
    for old in old.into_iter().filter(|old| !old.ean.is_empty()) {
        let gone = Mandate {
            status: "Finished".into(),
            renewal: String::new(),
            ..old.clone()
        };
        changes.note(&old, gone);
    }
    changes.mandates.extend(listed);
    for (ean, end) in &changes.moves {
        for mandate in changes
            .mandates
            .iter_mut()
            .filter(|it| it.ean == *ean && it.status != "Approved")
        {
            mandate.user_left = Some(mandate.user_left.map_or(*end, |earlier| earlier.min(*end)));
        }
    }
    changes
}

impl Changes {
    fn note(&mut self, old: &Mandate, new: Mandate) {
        if old.status == "Approved" && new.status != "Approved" && old.is_for_readings() {
            self.messages.push(Message::MandateEnded {
                ean: old.ean.clone(),
                service: old.service().to_string(),
            });
        }
        if new.period().end < old.period().end && old.is_for_readings() {
            self.moves.push((old.ean.clone(), new.period().end));
        }
        let user_left = if new.status == "Approved" {
            None
        } else {
            old.user_left
        };
        self.mandates.push(Mandate {
            ean: old.ean.clone(),
            is_hidden: new.ean.is_empty(),
            user_left,
            ..new
        });
    }
}

impl Matching {
    fn pair(&mut self, is_same: impl Fn(&Mandate, &Mandate) -> bool) {
        for new in std::mem::take(&mut self.listed) {
            match self.old.iter().position(|old| is_same(old, &new)) {
                Some(place) => self.changes.note(&self.old.remove(place), new),
                None => self.listed.push(new),
            }
        }
    }

    /// Version 2 hides the EAN of a finished mandate. It is a remembered one that is no longer listed.
    fn pair_hidden(&mut self) {
        let hidden: Vec<Mandate> = self
            .listed
            .iter()
            .filter(|it| it.ean.is_empty())
            .cloned()
            .collect();
        for new in &hidden {
            let alike: Vec<&Mandate> = hidden
                .iter()
                .filter(|other| same_consent(other, new))
                .collect();
            let candidates: Vec<&Mandate> = self
                .old
                .iter()
                .filter(|old| same_consent(old, new) && !old.ean.is_empty())
                .collect();
            let eans: BTreeSet<String> = candidates.iter().map(|old| old.ean.clone()).collect();
            let is_shorter = candidates
                .iter()
                .any(|old| new.period().end < old.period().end)
                && candidates.iter().all(|old| old.to != new.to);
            let all_end_so =
                alike.len() >= candidates.len() && alike.iter().all(|other| other.to == new.to);
            if is_shorter && eans.len() > 1 && !all_end_so {
                let (reference, end) = (new.reference.clone(), local_label(new.period().end));
                self.changes.messages.push(Message::DeletionUnclear {
                    reference,
                    end,
                    eans: eans.into_iter().collect(),
                });
                // They are remembered as they were, so that the question stays open.
                let open = self.old.extract_if(.., |old| same_consent(old, new));
                self.changes.mandates.extend(open.map(|old| Mandate {
                    status: "Finished".into(),
                    renewal: String::new(),
                    ..old
                }));
                self.listed
                    .retain(|other| !other.ean.is_empty() || !same_consent(other, new));
            }
        }
        self.pair(|old, new| new.ean.is_empty() && same_consent(old, new) && old.to == new.to);
        self.pair(|old, new| new.ean.is_empty() && same_consent(old, new) && !old.ean.is_empty());
    }
}
