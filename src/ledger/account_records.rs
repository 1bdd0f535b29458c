//! The stored form of the entries that format 2 of `ledger.jsonl` adds: the side, the accounts and
//! the volumes.
//!
//! As in `records.rs`, the names, the order and the shapes of the fields are the format.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::entry::{
    AccountVersion, Cause, ChangeKind, RecordedSide, RegimeChange, SeenVolumes, VolumeChange,
};
use crate::accounts::{Account, RegimeAmount, Side, SideSource, VolumeTotal, Volumes};
use crate::market::records::{FilterRecord, KeyRecord, PartiesRecord, ViewRecord};
use crate::market::{Energy, EnterpriseNumber, FileType, Month, Regime};

/// The stored form of a [`RecordedSide`].
#[derive(Serialize, Deserialize)]
pub(super) struct DatedSideRecord {
    recorded: DateTime<Utc>,
    we: SideRecord,
}

/// The stored form of a [`Side`], here and in `run.json`.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SideRecord {
    numbers: BTreeSet<EnterpriseNumber>,
    receivers: BTreeSet<EnterpriseNumber>,
    inferred_from: Option<FileType>,
    source: SideSource,
    first_full_month: Option<Month>,
}

/// The stored form of an [`AccountVersion`].
#[derive(Serialize, Deserialize)]
pub(super) struct AccountRecord {
    recorded: DateTime<Utc>,
    month: Month,
    parties: PartiesRecord,
    views: Vec<ViewRecord>,
    amounts: Vec<AmountRecord>,
    unpriced: Vec<KeyRecord>,
    /// This leaves out the documents that flextoe issued, which have entries of their own.
    invoiced: Decimal,
    changes: Vec<ChangeRecord>,
}

/// The stored form of a [`RegimeAmount`], with its regime.
#[derive(Serialize, Deserialize)]
struct AmountRecord {
    regime: Regime,
    amount: Option<Decimal>,
    billed: Decimal,
}

/// The stored form of a [`RegimeChange`].
#[derive(Serialize, Deserialize)]
struct ChangeRecord {
    regime: Option<Regime>,
    kind: ChangeKind,
    causes: BTreeSet<Cause>,
    amount: Decimal,
    change_eur: Decimal,
}

/// The stored form of [`SeenVolumes`].
#[derive(Serialize, Deserialize)]
pub(super) struct VolumesRecord {
    recorded: DateTime<Utc>,
    month: Month,
    filter: FilterRecord,
    views: Vec<ViewRecord>,
    totals: Vec<TotalRecord>,
    changes: Vec<VolumeChangeRecord>,
}

/// The stored form of a [`VolumeTotal`], with its view and key.
#[derive(Serialize, Deserialize)]
struct TotalRecord {
    view: ViewRecord,
    key: KeyRecord,
    up: Energy,
    down: Energy,
    lacks_price: bool,
}

/// The stored form of a [`VolumeChange`].
#[derive(Serialize, Deserialize)]
struct VolumeChangeRecord {
    parties: PartiesRecord,
    regime: Option<Regime>,
    old: Energy,
    new: Energy,
}

impl From<&RecordedSide> for DatedSideRecord {
    fn from(entry: &RecordedSide) -> Self {
        Self {
            recorded: entry.recorded,
            we: SideRecord::from(&entry.side),
        }
    }
}

impl From<DatedSideRecord> for RecordedSide {
    fn from(record: DatedSideRecord) -> Self {
        Self {
            recorded: record.recorded,
            side: record.we.into(),
        }
    }
}

impl From<&Side> for SideRecord {
    fn from(side: &Side) -> Self {
        Self {
            numbers: side.numbers.clone(),
            receivers: side.receivers.clone(),
            inferred_from: side.inferred_from,
            source: side.source,
            first_full_month: side.first_full_month,
        }
    }
}

impl From<SideRecord> for Side {
    fn from(record: SideRecord) -> Self {
        Self {
            numbers: record.numbers,
            receivers: record.receivers,
            inferred_from: record.inferred_from,
            source: record.source,
            first_full_month: record.first_full_month,
        }
    }
}

impl From<&AccountVersion> for AccountRecord {
    fn from(version: &AccountVersion) -> Self {
        let account = &version.account;

        let mut amounts = Vec::new();
        for (regime, of_regime) in &account.amounts {
            amounts.push(AmountRecord {
                regime: regime.clone(),
                amount: of_regime.amount,
                billed: of_regime.billed,
            });
        }

        let mut changes = Vec::new();
        for change in &version.changes {
            changes.push(ChangeRecord {
                regime: change.regime.clone(),
                kind: change.kind,
                causes: change.causes.clone(),
                amount: change.amount,
                change_eur: change.change,
            });
        }

        Self {
            recorded: version.recorded,
            month: account.month,
            parties: account.parties.into(),
            views: account.views.iter().map(|&view| view.into()).collect(),
            amounts,
            unpriced: account.unpriced.iter().map(KeyRecord::from).collect(),
            invoiced: account.given,
            changes,
        }
    }
}

impl From<AccountRecord> for AccountVersion {
    fn from(record: AccountRecord) -> Self {
        let views = record.views.into_iter().map(Into::into).collect();
        let mut account = Account::new(record.month, record.parties.into(), views);
        account.unpriced = record.unpriced.into_iter().map(Into::into).collect();
        account.given = record.invoiced;
        for stored in record.amounts {
            let of_regime = RegimeAmount {
                amount: stored.amount,
                billed: stored.billed,
            };
            account.amounts.insert(stored.regime, of_regime);
        }

        let mut changes = Vec::new();
        for stored in record.changes {
            changes.push(RegimeChange {
                regime: stored.regime,
                kind: stored.kind,
                causes: stored.causes,
                amount: stored.amount,
                change: stored.change_eur,
            });
        }

        Self {
            recorded: record.recorded,
            account,
            changes,
        }
    }
}

impl From<&SeenVolumes> for VolumesRecord {
    fn from(seen: &SeenVolumes) -> Self {
        let mut totals = Vec::new();
        for ((view, key), total) in &seen.totals {
            totals.push(TotalRecord {
                view: (*view).into(),
                key: key.into(),
                up: total.up,
                down: total.down,
                lacks_price: total.lacks_price,
            });
        }

        let mut changes = Vec::new();
        for change in &seen.changes {
            changes.push(VolumeChangeRecord {
                parties: change.parties.into(),
                regime: change.regime.clone(),
                old: change.old,
                new: change.new,
            });
        }

        Self {
            recorded: seen.recorded,
            month: seen.month,
            filter: FilterRecord::from(&seen.filter),
            views: seen.views.iter().map(|&view| view.into()).collect(),
            totals,
            changes,
        }
    }
}

impl From<VolumesRecord> for SeenVolumes {
    fn from(record: VolumesRecord) -> Self {
        let mut totals = Volumes::new();
        for stored in record.totals {
            let total = VolumeTotal {
                up: stored.up,
                down: stored.down,
                lacks_price: stored.lacks_price,
            };
            totals.insert((stored.view.into(), stored.key.into()), total);
        }

        let mut changes = Vec::new();
        for stored in record.changes {
            changes.push(VolumeChange {
                parties: stored.parties.into(),
                regime: stored.regime,
                old: stored.old,
                new: stored.new,
            });
        }

        Self {
            recorded: record.recorded,
            month: record.month,
            filter: record.filter.into(),
            views: record.views.into_iter().map(Into::into).collect(),
            totals,
            changes,
        }
    }
}
