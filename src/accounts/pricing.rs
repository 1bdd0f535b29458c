//! Pricing a month so that a missing contract or price leaves only its own account unpriced.

use std::collections::{BTreeMap, BTreeSet};

use super::account::Account;
use super::counting::OwnFiles;
use crate::archive::Revision;
use crate::market::digested_key::DigestedKey;
use crate::market::{
    DeliveryDirection, Energy, KeyColumn, Month, Parties, Regime, SeriesKey, View,
};
use crate::notice::{Message, Notice, NoticeSeverity};
use crate::settle::statement::{STATEMENT_KEY_COLUMNS, price_lines};
use crate::settle::{Contracts, StatementLine};
use crate::support::error::Result;
use crate::support::hash::Fingerprint;

/// The columns by which an account's volume is totalled. Access points are added up.
const VOLUME_KEY_COLUMNS: &[KeyColumn] = &[
    KeyColumn::Supplier,
    KeyColumn::Brp,
    KeyColumn::Fsp,
    KeyColumn::Regime,
];

/// What a month's volumes come to.
#[derive(Default)]
pub(crate) struct MonthPricing {
    /// The lines whose amounts are whole, from our files and from the others.
    pub(crate) lines: Vec<StatementLine>,
    /// The other lines, without their amounts, which would be too low.
    pub(crate) left_out: Vec<StatementLine>,
    /// The accounts that have no amount.
    pub(crate) unpriced: BTreeSet<Parties>,
    /// The energy in the files that count.
    pub(crate) volumes: Volumes,
}

/// The energy of each view and key.
pub(crate) type Volumes = BTreeMap<(View, SeriesKey), VolumeTotal>;

/// Some energy, and whether an amount shows a change of it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct VolumeTotal {
    pub(crate) up: Energy,
    pub(crate) down: Energy,
    pub(crate) lacks_price: bool,
}

impl MonthPricing {
    /// Prices all the files of a month, and adds what is missing to `notices`.
    pub(crate) fn under(
        contracts: &Contracts,
        revisions: &[Revision],
        own_files: &OwnFiles,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let priced = price_lines(revisions, contracts, STATEMENT_KEY_COLUMNS)?;
        let without_price = counting_parties(&priced.without_price, own_files);

        let mut incomplete = priced.without_price;
        for line in &priced.lines {
            if line.amount.is_none() && line.key.regime == Some(Regime::Csm) {
                incomplete.insert((line.view, line.key.parties()));
            }
        }

        let mut pricing = Self {
            unpriced: counting_parties(&incomplete, own_files),
            ..Self::default()
        };
        for mut line in priced.lines {
            let parties = line.key.parties();
            let is_whole =
                !pricing.unpriced.contains(&parties) && !incomplete.contains(&(line.view, parties));
            if !is_whole {
                line.amount = None;
            }
            if own_files.counts(line.view, parties) {
                add_volume(&mut pricing.volumes, &line);
            }

            if is_whole {
                pricing.lines.push(line);
            } else {
                pricing.left_out.push(line);
            }
        }

        for notice in priced.notices {
            notices.push(pricing.judge(notice, &without_price));
        }
        Ok(pricing)
    }

    /// Totals the volumes of a month for which no contracts were given. No account has an amount.
    pub(crate) fn without_contracts(revisions: &[Revision], own_files: &OwnFiles) -> Result<Self> {
        let mut pricing = Self::default();
        for revision in revisions {
            for entry in revision.entries()? {
                let parties = entry.key.parties();
                if !own_files.counts(revision.view(), parties) {
                    continue;
                }
                let energy = revision.load(&entry)?.energy();
                if energy == Energy::ZERO {
                    continue;
                }

                let key = entry.key.only(VOLUME_KEY_COLUMNS);
                let total = pricing.volumes.entry((revision.view(), key)).or_default();
                total.lacks_price = true;
                match entry.key.delivery_direction {
                    Some(DeliveryDirection::Down) => total.down += energy,
                    _ => total.up += energy,
                }
                pricing.unpriced.insert(parties);
            }
        }
        Ok(pricing)
    }

    /// Returns the keys of the volumes that leave each account unpriced.
    pub(crate) fn unpriced_keys(&self) -> BTreeMap<Parties, BTreeSet<SeriesKey>> {
        let mut keys: BTreeMap<Parties, BTreeSet<SeriesKey>> = BTreeMap::new();
        for (_, key) in self.volumes.keys() {
            if self.unpriced.contains(&key.parties()) {
                keys.entry(key.parties()).or_default().insert(key.clone());
            }
        }
        keys
    }

    /// Returns the accounts as these volumes alone give them, in the order of their parties.
    pub(crate) fn accounts(&self, month: Month, own_files: &OwnFiles) -> Vec<Account> {
        let new_account = |parties| Account::new(month, parties, own_files.counting(parties));

        let mut accounts: BTreeMap<Parties, Account> = BTreeMap::new();
        for line in &self.lines {
            let parties = line.key.parties();
            let account = accounts
                .entry(parties)
                .or_insert_with(|| new_account(parties));
            account.add_line(line);
        }
        for (parties, keys) in self.unpriced_keys() {
            let account = accounts
                .entry(parties)
                .or_insert_with(|| new_account(parties));
            account.unpriced = keys;
        }

        accounts.into_values().filter(Account::is_listed).collect()
    }

    /// What is missing needs attention only if it leaves an account of ours unpriced.
    fn judge(&self, mut notice: Notice, without_price: &BTreeSet<Parties>) -> Notice {
        let evidence = match &notice.message {
            Message::ContractMissing { key } => self.volumes_digest(|volume| {
                let is_unpriced = self.unpriced.contains(&key.parties());
                is_unpriced && volume.parties() == key.parties() && volume.regime == key.regime
            }),
            Message::PriceMissing { .. } => {
                self.volumes_digest(|volume| without_price.contains(&volume.parties()))
            }
            _ => return notice,
        };
        let Some(mut evidence) = evidence else {
            notice.severity = NoticeSeverity::Note;
            return notice;
        };

        // No amount shows a revision of these volumes, so an acceptance must lapse with them.
        let without_volumes = notice.details_digest();
        notice.evidence = evidence.add(&without_volumes).text();
        notice.former_digest = Some(without_volumes);
        notice
    }

    /// Returns a digest of the chosen volumes, if there are any.
    ///
    /// An acceptance stores it, so what goes into it must never change.
    fn volumes_digest(&self, is_chosen: impl Fn(&SeriesKey) -> bool) -> Option<Fingerprint> {
        let mut digest: Option<Fingerprint> = None;
        for ((_, key), total) in &self.volumes {
            if is_chosen(key) {
                let input = (DigestedKey::from(key), total.up, total.down);
                digest.get_or_insert_default().add(&input);
            }
        }
        digest
    }
}

/// Adds a line's energy to the total of its view and key.
pub(crate) fn add_volume(volumes: &mut Volumes, line: &StatementLine) {
    let key = line.key.only(VOLUME_KEY_COLUMNS);
    let total = volumes.entry((line.view, key)).or_default();
    total.up += line.up;
    total.down += line.down;
    total.lacks_price |= line.amount.is_none();
}

fn counting_parties(
    in_views: &BTreeSet<(View, Parties)>,
    own_files: &OwnFiles,
) -> BTreeSet<Parties> {
    let mut counting = BTreeSet::new();
    for &(view, parties) in in_views {
        if own_files.counts(view, parties) {
            counting.insert(parties);
        }
    }
    counting
}
