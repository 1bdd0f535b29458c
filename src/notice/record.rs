//! How a notice is stored in `run.json`, `last-run.json` and the ledger.
//!
//! Users keep these files and their scripts read them, so the names and the order of the fields in
//! this file never change. A new field must be optional. A [`Notice`] is converted to and from
//! these records when it is serialised, so its own fields can be renamed freely.
//!
//! The message is stored as `kinds.rs` declares it, for example as
//! `{"file-copy": {"of": "in/a.xml"}}`.

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::kinds::Message;
use super::model::{Acceptance, Notice};
use super::place::{Place, Spot};
use super::severity::NoticeSeverity;
use super::step::Step;
use crate::market::records::{PartiesRecord, ViewRecord};
use crate::market::{EnterpriseNumber, Month, Parties, Regime, View};

/// A stored notice.
///
/// The fields that are skipped on reading are there for people and scripts. flextoe works them out
/// again from the other fields.
#[derive(Serialize, Deserialize)]
struct NoticeRecord {
    #[serde(skip_deserializing)]
    id: String,
    #[serde(skip_deserializing)]
    kind: String,
    severity: NoticeSeverity,
    month: Option<Month>,
    #[serde(skip_deserializing)]
    place: Option<String>,
    amount_eur: Option<Decimal>,
    #[serde(skip_deserializing)]
    message: String,
    step: Option<Step>,
    #[serde(skip_deserializing)]
    status: String,
    accepted: Option<AcceptanceRecord>,
    data: DataRecord,
}

/// The data from which a notice's id and its text in each language are made.
#[derive(Serialize, Deserialize)]
struct DataRecord {
    message: Message,
    place: Option<PlaceRecord>,
    parties: Option<PartiesRecord>,
    evidence: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    scope: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    regime: Option<Regime>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    regime_in_id: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    views: Vec<ViewRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    former_state: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct AcceptanceRecord {
    recorded: DateTime<Utc>,
    reason: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    by: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum PlaceRecord {
    File {
        path: String,
        sheet: Option<String>,
        spot: Option<SpotRecord>,
    },
    Counterparty(EnterpriseNumber),
}

/// Everything here counts from 1, except the column of a cell, which counts from 0.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SpotRecord {
    Line(u64),
    Character { line: u64, column: u64 },
    Row(u64),
    Cell { row: u64, column: usize },
}

impl Serialize for Notice {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        NoticeRecord::from(self.clone()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Notice {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        NoticeRecord::deserialize(deserializer).map(Self::from)
    }
}

impl From<Notice> for NoticeRecord {
    fn from(notice: Notice) -> Self {
        Self {
            id: notice.id(),
            kind: notice.kind().into(),
            severity: notice.severity,
            month: notice.month,
            place: notice.place(),
            amount_eur: notice.amount,
            message: notice.message(),
            step: notice.step,
            status: notice.status().into(),
            accepted: notice.accepted.map(AcceptanceRecord::from),
            data: DataRecord {
                message: notice.message,
                place: notice.place.map(PlaceRecord::from),
                parties: notice.parties.map(PartiesRecord::from),
                evidence: notice.evidence,
                scope: notice.scope,
                regime: notice.regime,
                regime_in_id: notice.has_regime_in_id,
                views: notice.views.into_iter().map(ViewRecord::from).collect(),
                former_state: notice.former_digest,
            },
        }
    }
}

impl From<NoticeRecord> for Notice {
    fn from(record: NoticeRecord) -> Self {
        Self {
            message: record.data.message,
            severity: record.severity,
            month: record.month,
            place: record.data.place.map(Place::from),
            amount: record.amount_eur,
            step: record.step,
            parties: record.data.parties.map(Parties::from),
            regime: record.data.regime,
            has_regime_in_id: record.data.regime_in_id,
            views: record.data.views.into_iter().map(View::from).collect(),
            evidence: record.data.evidence,
            former_digest: record.data.former_state,
            scope: record.data.scope,
            accepted: record.accepted.map(Acceptance::from),
        }
    }
}

impl From<Acceptance> for AcceptanceRecord {
    fn from(acceptance: Acceptance) -> Self {
        Self {
            recorded: acceptance.recorded,
            reason: acceptance.reason,
            by: acceptance.by,
        }
    }
}

impl From<AcceptanceRecord> for Acceptance {
    fn from(record: AcceptanceRecord) -> Self {
        Self {
            recorded: record.recorded,
            reason: record.reason,
            by: record.by,
        }
    }
}

impl From<Place> for PlaceRecord {
    fn from(place: Place) -> Self {
        match place {
            Place::File { path, sheet, spot } => Self::File {
                path,
                sheet,
                spot: spot.map(SpotRecord::from),
            },
            Place::Counterparty(party) => Self::Counterparty(party),
        }
    }
}

impl From<PlaceRecord> for Place {
    fn from(record: PlaceRecord) -> Self {
        match record {
            PlaceRecord::File { path, sheet, spot } => Self::File {
                path,
                sheet,
                spot: spot.map(Spot::from),
            },
            PlaceRecord::Counterparty(party) => Self::Counterparty(party),
        }
    }
}

impl From<Spot> for SpotRecord {
    fn from(spot: Spot) -> Self {
        match spot {
            Spot::Line(line) => Self::Line(line),
            Spot::Character { line, column } => Self::Character { line, column },
            Spot::Row(row) => Self::Row(row),
            Spot::Cell { row, column } => Self::Cell { row, column },
        }
    }
}

impl From<SpotRecord> for Spot {
    fn from(record: SpotRecord) -> Self {
        match record {
            SpotRecord::Line(line) => Self::Line(line),
            SpotRecord::Character { line, column } => Self::Character { line, column },
            SpotRecord::Row(row) => Self::Row(row),
            SpotRecord::Cell { row, column } => Self::Cell { row, column },
        }
    }
}
