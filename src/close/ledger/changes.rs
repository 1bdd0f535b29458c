//! What has changed between two parties since that was last accepted.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rust_decimal::Decimal;

use super::{Basis, Cause, Ledger, LedgerEntry, Version};
use crate::market::{FileType, Month, Parties, View};
use crate::notice::{Message, Notice, Place, Step, Word};
use crate::report::review::Change;
use crate::settle::StatementLine;

/// An `amount-changed` notice, with the lines behind it.
pub(in crate::close) struct Changed {
    pub(in crate::close) notice: Notice,
    pub(in crate::close) lines: Vec<Change>,
    /// The files, by their SHA-256, that the old amounts rested on. Empty once it is accepted.
    pub(in crate::close) old_files: Vec<(View, Vec<String>)>,
}

fn blank_notice(month: Month, parties: Parties) -> Notice {
    let message = Message::AmountChanged {
        old: Decimal::ZERO,
        new: Decimal::ZERO,
        causes: Vec::new(),
    };
    Notice {
        parties: Some(parties),
        ..Notice::new(message).in_month(month).in_step(Step::Settle)
    }
}

impl Ledger {
    pub(in crate::close) fn months(&self) -> BTreeSet<Month> {
        self.entries
            .iter()
            .filter_map(|entry| {
                if let LedgerEntry::Basis(basis) = entry {
                    Some(basis.month)
                } else {
                    None
                }
            })
            .collect()
    }

    /// For each two parties with a change: the open one, or else the one that was last accepted.
    pub(in crate::close) fn changes(&self, month: Month) -> Vec<Changed> {
        let mut marked: BTreeMap<Parties, Vec<usize>> = BTreeMap::new();
        for (place, version, _) in self
            .versions()
            .filter(|(_, it, _)| it.needs_attention && it.line.view.month == month)
        {
            marked
                .entry(version.line.key.parties())
                .or_default()
                .push(place);
        }
        let mut changes = Vec::new();
        for (parties, places) in marked {
            let mut accepted = self.acceptances(&blank_notice(month, parties).id());
            let first_after = |acceptance: Option<&(usize, &str, Notice)>| {
                places
                    .iter()
                    .copied()
                    .find(|place| acceptance.is_none_or(|(at, ..)| place > at))
            };
            if let Some(first) = first_after(accepted.last()) {
                changes.push(self.change(month, parties, first..usize::MAX));
            } else if let Some((at, _, notice)) = accepted.pop() {
                let lines = first_after(accepted.last())
                    .map(|first| self.change(month, parties, first..at).lines);
                changes.push(Changed {
                    notice,
                    lines: lines.unwrap_or_default(),
                    old_files: Vec::new(),
                });
            }
        }
        changes
    }

    /// From the run that recorded the first of these entries, up to their end.
    fn change(&self, month: Month, parties: Parties, entries: Range<usize>) -> Changed {
        let start = self
            .bases(month)
            .map(|(place, _)| place)
            .rfind(|&place| place < entries.start)
            .unwrap_or(0);
        let (before, after) = (self.latest(month, start), self.latest(month, entries.end));
        let is_change = |(place, it, _): &(usize, &Version, &Basis)| {
            (start..entries.end).contains(place)
                && it.change_eur.is_some()
                && it.line.view.month == month
                && it.line.key.parties() == parties
        };
        let since: Vec<&Version> = self
            .versions()
            .filter(is_change)
            .map(|(_, version, _)| version)
            .collect();
        // Files of several types show the same energy, so only the one that changed most counts.
        let of_type = |file_type: FileType| {
            since
                .iter()
                .filter(move |it| it.line.view.file_type == file_type)
        };
        let sum = |file_type: FileType| {
            of_type(file_type)
                .filter_map(|it| it.change_eur)
                .sum::<Decimal>()
        };
        let types = [
            FileType::Toe04,
            FileType::Toe03,
            FileType::Toe01,
            FileType::Toe02,
        ];
        let file_type = types
            .into_iter()
            .max_by_key(|&it| {
                (
                    of_type(it).any(|version| version.needs_attention),
                    sum(it).abs(),
                )
            })
            .unwrap_or(FileType::Toe02);
        let own = after
            .values()
            .filter(|it| it.line.view.file_type == file_type && it.line.key.parties() == parties);
        let new: Decimal = own.filter_map(|it| it.line.amount).sum();
        let words = |versions: &mut dyn Iterator<Item = &&Version>| {
            let causes: BTreeSet<Cause> = versions.flat_map(|it| it.causes.clone()).collect();
            Vec::from_iter(causes.into_iter().map(|cause| Word(cause.name().into())))
        };
        let mut by_line: BTreeMap<_, Vec<&Version>> = BTreeMap::new();
        of_type(file_type).for_each(|it| {
            by_line
                .entry((it.line.view, &it.line.key, &it.line.contract))
                .or_default()
                .push(*it)
        });
        let line = |(id, versions): (_, &Vec<&Version>)| {
            Some(Change {
                line: after.get(id)?.line.clone(),
                old: before.get(id).and_then(|it| it.line.amount),
                causes: words(&mut versions.iter()),
            })
        };
        let lines: Vec<Change> = by_line.iter().filter_map(line).collect();
        let old_basis = |line: &StatementLine| {
            self.bases(month)
                .rfind(|(place, basis)| *place < start && basis.covers(line))
        };
        let hashes = |line: &StatementLine| {
            Some((
                line.view,
                old_basis(line)?
                    .1
                    .files_of(line.view)?
                    .iter()
                    .map(|file| file.sha256.clone())
                    .collect(),
            ))
        };
        let one_per_view: BTreeMap<View, &StatementLine> = lines
            .iter()
            .map(|change| (change.line.view, &change.line))
            .collect();
        let notice = Notice {
            message: Message::AmountChanged {
                old: new - sum(file_type),
                new,
                causes: words(&mut of_type(file_type)),
            },
            amount: Some(sum(file_type)),
            place: of_type(file_type)
                .rev()
                .find_map(|it| it.counterparty)
                .map(Place::Counterparty),
            evidence: start.to_string(),
            ..blank_notice(month, parties)
        };
        Changed {
            notice,
            old_files: one_per_view.into_values().filter_map(hashes).collect(),
            lines,
        }
    }
}
