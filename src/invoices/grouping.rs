//! Holding the claims on one ToE file against its lines, at the detail that the invoices have.
//!
//! An invoice without a regime is held against the sum of all regimes, for example.

use std::collections::{BTreeMap, BTreeSet};

use super::check::InvoiceCheck;
use super::claim::Claim;
use super::line::CheckedLine;
use crate::market::{KeyColumn, Parties, SeriesKey, View};
use crate::notice::Message;
use crate::settle::StatementLine;
use crate::support::error::Result;

/// The statement of one ToE file, with the claims that are about it.
pub(super) struct ClaimedFile<'a> {
    pub(super) view: View,
    pub(super) is_of_several_files: bool,
    /// The key columns that all of the month's invoices have.
    pub(super) columns: Vec<KeyColumn>,
    pub(super) lines: Vec<&'a StatementLine>,
    pub(super) claims: Vec<(SeriesKey, &'a Claim)>,
    /// The accounts that have no amount.
    pub(super) unpriced: &'a BTreeSet<Parties>,
}

/// The lines and the claims that have the same key. Either may be empty.
#[derive(Default)]
struct Match<'a> {
    lines: Vec<&'a StatementLine>,
    claims: Vec<&'a Claim>,
}

impl<'a> ClaimedFile<'a> {
    /// Adds the file's lines to `check`, and any doubts to `messages`.
    pub(super) fn compare(
        &self,
        check: &mut InvoiceCheck,
        messages: &mut Vec<Message>,
    ) -> Result<()> {
        let month = self.view.month;
        let split = self.accounts_to_split();
        for (key, found) in self.matches(&split) {
            for mut checked in self.compare_match(key, &found, messages)? {
                checked.is_of_several_files = self.is_of_several_files;
                check.notices.extend(
                    checked
                        .without_contract()
                        .map(|notice| notice.in_month(month)),
                );
                check.lines.push(checked);
            }
        }

        if split.is_empty() {
            return Ok(());
        }
        for (key, found) in self.matches(&BTreeSet::new()) {
            if split.contains(&key.parties()) {
                let lines = self.compare_match(key, &found, &mut Vec::new())?;
                check.unsplit_lines.extend(lines);
            }
        }
        Ok(())
    }

    /// Returns the accounts whose invoices all state a regime, while those of others do not.
    fn accounts_to_split(&self) -> BTreeSet<Parties> {
        let has = |column| self.columns.contains(&column);
        if has(KeyColumn::Regime) || !has(KeyColumn::Supplier) || !has(KeyColumn::Fsp) {
            return BTreeSet::new();
        }

        let mut with_regime = BTreeSet::new();
        let mut without_regime = BTreeSet::new();
        for (key, _) in &self.claims {
            if key.regime.is_some() {
                with_regime.insert(key.parties());
            } else {
                without_regime.insert(key.parties());
            }
        }
        &with_regime - &without_regime
    }

    /// Groups by the common columns, and the accounts in `split` by their regime as well.
    fn matches(&self, split: &BTreeSet<Parties>) -> BTreeMap<SeriesKey, Match<'a>> {
        let group_of = |key: &SeriesKey| {
            let mut group = key.only(&self.columns);
            if split.contains(&key.parties()) {
                group.regime.clone_from(&key.regime);
            }
            group
        };

        let mut matches: BTreeMap<SeriesKey, Match<'a>> = BTreeMap::new();
        for line in &self.lines {
            matches
                .entry(group_of(&line.key))
                .or_default()
                .lines
                .push(line);
        }
        for (key, claim) in &self.claims {
            matches.entry(group_of(key)).or_default().claims.push(claim);
        }
        matches
    }

    /// The claims are held against the part that is billed. Any other part gets a line of its own.
    fn compare_match(
        &self,
        key: SeriesKey,
        found: &Match<'_>,
        messages: &mut Vec<Message>,
    ) -> Result<Vec<CheckedLine>> {
        let view = self.view;
        let Match { lines, claims } = found;

        let is_unpriced = |key: &SeriesKey| self.unpriced.contains(&key.parties());
        if is_unpriced(&key) || lines.iter().any(|line| is_unpriced(&line.key)) {
            return Ok(vec![CheckedLine::unpriced(view, key, lines, claims)?]);
        }

        let mut billed = Vec::new();
        let mut not_billed = Vec::new();
        let mut without_contract = Vec::new();
        for &line in lines {
            match line.amount {
                None => without_contract.push(line),
                Some(_) if line.is_for_information => not_billed.push(line),
                Some(_) => billed.push(line),
            }
        }

        let invoiced = if billed.is_empty() {
            std::mem::take(&mut without_contract)
        } else {
            billed
        };
        if !without_contract.is_empty() {
            let key = key.clone();
            messages.push(Message::PartlyWithoutContract { view, key });
        }

        let mut checked = Vec::new();
        if !invoiced.is_empty() || !claims.is_empty() {
            let mut line = CheckedLine::compare(view, key.clone(), &invoiced, claims, messages)?;
            // The volume that is not billed still says whom an invoice is for.
            if invoiced.is_empty() {
                let keys = lines.iter().map(|line| &line.key);
                line.parties = Parties::shared_by(keys).unwrap_or(line.parties);
            }
            checked.push(line);
        }
        for part in [without_contract, not_billed] {
            if !part.is_empty() {
                checked.push(CheckedLine::compare(
                    view,
                    key.clone(),
                    &part,
                    &[],
                    messages,
                )?);
            }
        }
        Ok(checked)
    }
}
