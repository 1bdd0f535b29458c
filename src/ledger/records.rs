//! The stored form of `ledger.jsonl`, and its conversion from and to the ledger's entries.
//!
//! The names, the order and the shapes of the fields in this file are the format, which every later
//! release must read. A record holds only other records, notices, and values that are stored as
//! text, so that a rename elsewhere cannot change a user's ledger.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::account_records::{AccountRecord, DatedSideRecord, VolumesRecord};
use super::entry::{
    AcceptedNotice, Cause, Entry, IndexDigests, LineVersion, NamedFile, PricingInputs, Reopening,
    ViewFiles,
};
use super::issued_records::IssuedRecord;
use crate::market::records::{FilterRecord, KeyRecord, PartiesRecord, ViewRecord};
use crate::market::{Energy, EnterpriseNumber, Month};
use crate::notice::Notice;
use crate::settle::StatementLine;

/// The version of the format that this release writes. It reads the earlier ones too.
///
/// Format 2 has every entry of format 1 as it was, and adds those of `account_records.rs` and
/// `issued_records.rs`.
pub(super) const FORMAT: u32 = 2;

/// The file's first line, which gives the version of its format.
#[derive(Serialize, Deserialize)]
pub(super) struct TitleRecord {
    pub(super) flextoe_ledger: u32,
}

/// Every later line of the file. [`Entry`] says what each field means.
#[derive(Serialize, Deserialize)]
#[serde(tag = "entry", rename_all = "snake_case")]
pub(super) enum EntryRecord {
    Basis(BasisRecord),
    Line(VersionRecord),
    Side(DatedSideRecord),
    Account(AccountRecord),
    Volumes(VolumesRecord),
    Issued(IssuedRecord),
    Restarted {
        recorded: DateTime<Utc>,
    },
    Accepted {
        id: String,
        state: String,
        recorded: DateTime<Utc>,
        reason: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        by: Option<String>,
        notice: Notice,
    },
    Reopened {
        id: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        state: Option<String>,
        recorded: DateTime<Utc>,
    },
}

/// The stored form of [`PricingInputs`].
#[derive(Serialize, Deserialize)]
pub(super) struct BasisRecord {
    recorded: DateTime<Utc>,
    month: Month,
    flextoe: String,
    filter: FilterRecord,
    /// Each view is stored in a pair with its ToE files.
    files: Vec<(ViewRecord, Vec<FileRecord>)>,
    contracts: Vec<FileRecord>,
    prices: Vec<FileRecord>,
    /// Each index has the digest of its terms, and then that of its prices.
    indexes: Option<BTreeMap<String, [String; 2]>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unpriced: Vec<(ViewRecord, PartiesRecord)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    created: Vec<(ViewRecord, DateTime<Utc>)>,
}

/// The stored form of a [`LineVersion`].
#[derive(Serialize, Deserialize)]
pub(super) struct VersionRecord {
    version: u32,
    causes: Vec<Cause>,
    change_eur: Option<Decimal>,
    needs_attention: bool,
    is_withdrawn: bool,
    line: LineRecord,
    counterparty: Option<EnterpriseNumber>,
    volumes: Option<String>,
}

/// The stored form of a [`StatementLine`].
#[derive(Serialize, Deserialize)]
struct LineRecord {
    view: ViewRecord,
    key: KeyRecord,
    contract: Option<String>,
    up: Energy,
    down: Energy,
    amount: Option<Decimal>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_for_information: bool,
}

/// The stored form of a [`NamedFile`].
#[derive(Serialize, Deserialize)]
struct FileRecord {
    name: String,
    sha256: String,
}

impl From<&Entry> for EntryRecord {
    fn from(entry: &Entry) -> Self {
        match entry {
            Entry::Inputs(inputs) => Self::Basis(inputs.into()),
            Entry::Line(version) => Self::Line(version.into()),
            Entry::Side(side) => Self::Side(side.into()),
            Entry::Account(version) => Self::Account(version.into()),
            Entry::Volumes(volumes) => Self::Volumes(volumes.into()),
            Entry::Issued(issued) => Self::Issued(issued.into()),
            Entry::Restarted(recorded) => Self::Restarted {
                recorded: *recorded,
            },
            Entry::Accepted(accepted) => Self::Accepted {
                id: accepted.id.clone(),
                state: accepted.state.clone(),
                recorded: accepted.recorded,
                reason: accepted.reason.clone(),
                by: accepted.by.clone(),
                notice: accepted.notice.clone(),
            },
            Entry::Reopened(reopened) => Self::Reopened {
                id: reopened.id.clone(),
                state: reopened.state.clone(),
                recorded: reopened.recorded,
            },
        }
    }
}

impl From<EntryRecord> for Entry {
    fn from(record: EntryRecord) -> Self {
        match record {
            EntryRecord::Basis(basis) => Self::Inputs(basis.into()),
            EntryRecord::Line(version) => Self::Line(version.into()),
            EntryRecord::Side(side) => Self::Side(side.into()),
            EntryRecord::Account(version) => Self::Account(version.into()),
            EntryRecord::Volumes(volumes) => Self::Volumes(volumes.into()),
            EntryRecord::Issued(issued) => Self::Issued(issued.into()),
            EntryRecord::Restarted { recorded } => Self::Restarted(recorded),
            EntryRecord::Accepted {
                id,
                state,
                recorded,
                reason,
                by,
                notice,
            } => Self::Accepted(AcceptedNotice {
                id,
                state,
                recorded,
                reason,
                by,
                notice,
            }),
            EntryRecord::Reopened {
                id,
                state,
                recorded,
            } => Self::Reopened(Reopening {
                id,
                state,
                recorded,
            }),
        }
    }
}

impl From<&PricingInputs> for BasisRecord {
    fn from(inputs: &PricingInputs) -> Self {
        let mut files = Vec::new();
        for of_view in &inputs.toe_files {
            files.push((of_view.view.into(), files_to_records(&of_view.files)));
        }

        let mut unpriced = Vec::new();
        for &(view, parties) in &inputs.unpriced {
            unpriced.push((view.into(), parties.into()));
        }

        let mut created = Vec::new();
        for (&view, &time) in &inputs.created {
            created.push((view.into(), time));
        }

        Self {
            recorded: inputs.recorded,
            month: inputs.month,
            flextoe: inputs.flextoe_version.clone(),
            filter: FilterRecord::from(&inputs.filter),
            files,
            contracts: files_to_records(&inputs.contract_files),
            prices: files_to_records(&inputs.price_files),
            indexes: inputs.indexes.as_ref().map(indexes_to_pairs),
            unpriced,
            created,
        }
    }
}

impl From<BasisRecord> for PricingInputs {
    fn from(record: BasisRecord) -> Self {
        let mut toe_files = Vec::new();
        for (view, files) in record.files {
            toe_files.push(ViewFiles {
                view: view.into(),
                files: files_from_records(files),
            });
        }

        let mut unpriced = BTreeSet::new();
        for (view, parties) in record.unpriced {
            unpriced.insert((view.into(), parties.into()));
        }

        let mut created = BTreeMap::new();
        for (view, time) in record.created {
            created.insert(view.into(), time);
        }

        Self {
            recorded: record.recorded,
            month: record.month,
            flextoe_version: record.flextoe,
            filter: record.filter.into(),
            toe_files,
            contract_files: files_from_records(record.contracts),
            price_files: files_from_records(record.prices),
            indexes: record.indexes.map(indexes_from_pairs),
            unpriced,
            created,
        }
    }
}

fn files_to_records(files: &[NamedFile]) -> Vec<FileRecord> {
    let to_record = |file: &NamedFile| FileRecord {
        name: file.name.clone(),
        sha256: file.sha256.clone(),
    };
    files.iter().map(to_record).collect()
}

fn files_from_records(records: Vec<FileRecord>) -> Vec<NamedFile> {
    let from_record = |record: FileRecord| NamedFile {
        name: record.name,
        sha256: record.sha256,
    };
    records.into_iter().map(from_record).collect()
}

fn indexes_to_pairs(indexes: &BTreeMap<String, IndexDigests>) -> BTreeMap<String, [String; 2]> {
    let mut pairs = BTreeMap::new();
    for (name, digests) in indexes {
        let pair = [digests.terms_digest.clone(), digests.prices_digest.clone()];
        pairs.insert(name.clone(), pair);
    }
    pairs
}

fn indexes_from_pairs(pairs: BTreeMap<String, [String; 2]>) -> BTreeMap<String, IndexDigests> {
    let mut indexes = BTreeMap::new();
    for (name, [terms_digest, prices_digest]) in pairs {
        let digests = IndexDigests {
            terms_digest,
            prices_digest,
        };
        indexes.insert(name, digests);
    }
    indexes
}

impl From<&LineVersion> for VersionRecord {
    fn from(version: &LineVersion) -> Self {
        Self {
            version: version.number,
            causes: version.causes.clone(),
            change_eur: version.change_eur,
            needs_attention: version.needs_attention,
            is_withdrawn: version.is_withdrawn,
            line: LineRecord::from(&version.line),
            counterparty: version.counterparty,
            volumes: version.volumes_digest.clone(),
        }
    }
}

impl From<VersionRecord> for LineVersion {
    fn from(record: VersionRecord) -> Self {
        Self {
            number: record.version,
            causes: record.causes,
            change_eur: record.change_eur,
            needs_attention: record.needs_attention,
            is_withdrawn: record.is_withdrawn,
            line: record.line.into(),
            counterparty: record.counterparty,
            volumes_digest: record.volumes,
        }
    }
}

impl From<&StatementLine> for LineRecord {
    fn from(line: &StatementLine) -> Self {
        Self {
            view: line.view.into(),
            key: KeyRecord::from(&line.key),
            contract: line.contract.clone(),
            up: line.up,
            down: line.down,
            amount: line.amount,
            is_for_information: line.is_for_information,
        }
    }
}

impl From<LineRecord> for StatementLine {
    fn from(record: LineRecord) -> Self {
        Self {
            view: record.view.into(),
            key: record.key.into(),
            contract: record.contract,
            up: record.up,
            down: record.down,
            amount: record.amount,
            is_for_information: record.is_for_information,
        }
    }
}
