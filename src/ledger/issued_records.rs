//! The stored form of an issued document: an entry of `ledger.jsonl`, and its copy in `.issued/`.
//!
//! As in `records.rs`, the names, the order and the shapes of the fields are the format.

use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::entry::IssuedEntry;
use crate::invoices::{BilledItem, BilledLine, DocumentType, IssuedDocument};
use crate::market::records::PartiesRecord;
use crate::market::{DeliveryDirection, DocumentNumber, Energy, EnterpriseNumber, Month};

/// The version of the format of the files in `.issued/`.
pub(super) const KEPT_FORMAT: u32 = 1;

/// The content of `.issued/NUMBER.json`.
#[derive(Serialize, Deserialize)]
pub(super) struct KeptRecord {
    pub(super) flextoe_issued: u32,
    pub(super) document: IssuedRecord,
}

/// The stored form of an [`IssuedEntry`].
#[derive(Serialize, Deserialize)]
pub(super) struct IssuedRecord {
    recorded: DateTime<Utc>,
    number: DocumentNumber,
    #[serde(rename = "type")]
    document_type: DocumentType,
    date: NaiveDate,
    month: Month,
    parties: PartiesRecord,
    seller: EnterpriseNumber,
    buyer: EnterpriseNumber,
    lines: Vec<BilledLineRecord>,
    vat_percent: Decimal,
    vat: Decimal,
    corrects: Vec<String>,
    given_before: Decimal,
    xml_sha256: String,
    page_sha256: String,
}

/// The stored form of a [`BilledLine`].
#[derive(Serialize, Deserialize)]
struct BilledLineRecord {
    contract: Option<String>,
    direction: Option<DeliveryDirection>,
    is_deduction: bool,
    energy: Option<Energy>,
    amount: Decimal,
}

impl From<&IssuedEntry> for IssuedRecord {
    fn from(entry: &IssuedEntry) -> Self {
        let document = &entry.document;
        Self {
            recorded: entry.recorded,
            number: document.number.clone(),
            document_type: document.document_type,
            date: document.date,
            month: document.month,
            parties: document.parties.into(),
            seller: document.seller,
            buyer: document.buyer,
            lines: document.lines.iter().map(BilledLineRecord::from).collect(),
            vat_percent: document.vat_percent,
            vat: document.vat,
            corrects: document.corrects.clone(),
            given_before: document.given_before,
            xml_sha256: entry.xml_sha256.clone(),
            page_sha256: entry.page_sha256.clone(),
        }
    }
}

impl From<IssuedRecord> for IssuedEntry {
    fn from(record: IssuedRecord) -> Self {
        let document = IssuedDocument {
            number: record.number,
            document_type: record.document_type,
            date: record.date,
            month: record.month,
            parties: record.parties.into(),
            seller: record.seller,
            buyer: record.buyer,
            lines: record.lines.into_iter().map(BilledLine::from).collect(),
            vat_percent: record.vat_percent,
            vat: record.vat,
            corrects: record.corrects,
            given_before: record.given_before,
        };
        Self {
            recorded: record.recorded,
            document,
            xml_sha256: record.xml_sha256,
            page_sha256: record.page_sha256,
        }
    }
}

impl From<&BilledLine> for BilledLineRecord {
    fn from(line: &BilledLine) -> Self {
        let item = line.item.as_ref();
        Self {
            contract: item.map(|item| item.contract.clone()),
            direction: item.map(|item| item.direction),
            is_deduction: line.is_deduction,
            energy: line.energy,
            amount: line.amount,
        }
    }
}

impl From<BilledLineRecord> for BilledLine {
    fn from(record: BilledLineRecord) -> Self {
        let item = match (record.contract, record.direction) {
            (Some(contract), Some(direction)) => Some(BilledItem {
                contract,
                direction,
            }),
            _ => None,
        };
        Self {
            item,
            is_deduction: record.is_deduction,
            energy: record.energy,
            amount: record.amount,
        }
    }
}
