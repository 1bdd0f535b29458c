//! How a notice is recognised in a later run.
//!
//! The ledger stores two hashes with each acceptance. The id says which matter was accepted, for
//! example that the books differ in October between two parties. The digest of the details says
//! how the matter stood, for example by how much they differed. A notice is accepted for as long
//! as both are the same.
//!
//! **What is hashed here must never change**, or users lose their acceptances. It therefore comes
//! from `stable_text.rs`, and never from the text that people read.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use super::model::Notice;
use super::stable_text::StableText;
use crate::market::Regime;
use crate::support::hash::Fingerprint;
use crate::support::text::hex;

/// How many hexadecimal digits of the hash an id has.
const ID_DIGITS: usize = 9;

/// How many digits of the digest of the details follow the id in a reference.
const REFERENCE_DIGITS: usize = 8;

impl Notice {
    /// Returns a short id, such as `n3f9a61c07`, by which the notice can be accepted.
    ///
    /// The same matter has the same id in every run. Folders, counts and amounts are no part of it.
    pub fn id(&self) -> String {
        if self.has_regime_in_id {
            self.id_with_regime()
        } else {
            self.id_without_regime()
        }
    }

    /// Returns a name for the notice as it stands now, such as `n3f9a61c07-5be0a1d4`.
    ///
    /// It can be accepted in place of the [`id`](Self::id). That fails if the matter has changed
    /// since, so nobody accepts an amount that they have not seen.
    pub fn reference(&self) -> String {
        let digest = self.details_digest();
        format!("{}-{}", self.id(), &digest[..REFERENCE_DIGITS])
    }

    /// Returns the id that this matter shares with the same matter under other regimes.
    pub(crate) fn id_without_regime(&self) -> String {
        short_id(&self.id_input())
    }

    /// Returns the id that this matter has when another regime has taken the one without.
    pub(crate) fn id_with_regime(&self) -> String {
        let regime = self.regime.as_ref().map_or("", Regime::name);
        short_id(&format!("{}\n{regime}", self.id_input()))
    }

    fn id_input(&self) -> String {
        let kind = self.kind();
        let month = self.month.map(|month| month.id_text()).unwrap_or_default();
        let subject = match (&self.parties, &self.place) {
            (Some(parties), _) => parties.id_text(),
            (None, Some(place)) => place.id_text(),
            (None, None) => String::new(),
        };

        let values = self.message.stable_values();
        let values: Vec<String> = values.iter().map(|value| value.id_text()).collect();
        let values = values.join("\n");

        format!("{kind}\n{month}\n{subject}\n{values}")
    }

    /// Returns a digest of how the matter stands now, which the ledger stores as `state`. An
    /// acceptance lapses when this changes.
    pub(crate) fn details_digest(&self) -> String {
        let severity = self.severity.name();
        let amount = self.amount.map(|amount| amount.normalize());

        Fingerprint::default()
            .add(&(severity, amount, self.details()))
            .text()
    }

    /// Returns the evidence if there is any, or else the message's values that are not in the id.
    fn details(&self) -> Vec<String> {
        if !self.evidence.is_empty() {
            return vec![self.evidence.clone()];
        }

        self.message
            .stable_values()
            .iter()
            .filter(|value| value.id_text().is_empty())
            .map(|value| value.stable_text())
            .collect()
    }
}

/// Gives the differences of one month ids that tell their regimes apart.
///
/// A matter keeps the id that it has among the `earlier` notices. Of the new ones between two
/// parties, the first goes without its regime if that id is free.
pub(crate) fn tell_regimes_apart(notices: &mut [Notice], earlier: &[Notice]) {
    let has_regime = |notice: &Notice| notice.is_difference() && notice.regime.is_some();

    let mut regimes_by_id = HashMap::new();
    for notice in earlier.iter().filter(|notice| has_regime(notice)) {
        regimes_by_id.insert(notice.id(), notice.regime.clone());
    }

    for notice in notices.iter_mut().filter(|notice| has_regime(notice)) {
        if regimes_by_id.contains_key(&notice.id_with_regime()) {
            notice.has_regime_in_id = true;
            continue;
        }
        let holder = regimes_by_id.entry(notice.id_without_regime());
        notice.has_regime_in_id = *holder.or_insert(notice.regime.clone()) != notice.regime;
    }
}

fn short_id(input: &str) -> String {
    let hash = Sha256::digest(input);

    // The letter keeps a spreadsheet from taking the id for a number.
    format!("n{}", &hex(&hash)[..ID_DIGITS])
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEDGER: &str =
        include_str!("../../tests/fixtures/notices-aaff811/every-kind/ledger.jsonl");

    #[derive(serde::Deserialize)]
    struct StoredAcceptance {
        id: String,
        state: String,
        notice: Notice,
    }

    #[test]
    fn ids_and_digests_equal_those_in_a_released_ledger() {
        // The first line is the ledger's title.
        for line in LEDGER.lines().skip(1) {
            let stored: StoredAcceptance = serde_json::from_str(line).unwrap();

            assert_eq!(stored.notice.id(), stored.id, "{line}");
            assert_eq!(stored.notice.details_digest(), stored.state, "{line}");
        }
    }
}
