//! The JSON in the store's `progress` table. The store holds no other JSON.
//!
//! These types are a file format: every later version must read what they write. They hold only
//! text, times and one another, so that no change elsewhere can alter what is stored. Each vendor
//! converts to and from its own types in its `state.rs`.
//!
//! Do not rename or remove a field. Give a new field a default, so that older rows still read.
//!
//! | Source           | Key                           | Record                |
//! |------------------|-------------------------------|-----------------------|
//! | `fluvius`        | `mandates`                    | [`MandateListRecord`] |
//! | `fluvius`        | `EAN/SERVICE/REFERENCE/START` | [`FluviusRecord`]     |
//! | `fudura`         | `POINT/CHANNEL`               | [`FuduraRecord`]      |
//! | `kenter`         | `EAN/POINT`                   | [`KenterRecord`]      |
//! | `fluvius-portal` | empty                         | [`ImportRecord`]      |
//! | `table`          | empty                         | [`ImportRecord`]      |
//!
//! `START` is the start of the mandate in seconds since 1970. A sync that loads only a part has a
//! row of its own, with a longer key: Fluvius adds `?POINTS?CHANNELS`, Fudura adds `?CUSTOMER`, and
//! Kenter adds `?CHANNELS`. Commas separate the items of those lists.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::spans::Spans;

/// Marks the only types that the store writes as JSON.
pub(crate) trait Record: Serialize {}

impl Record for MandateListRecord {}
impl Record for FluviusRecord {}
impl Record for FuduraRecord {}
impl Record for KenterRecord {}
impl Record for ImportRecord {}

/// Every mandate that Fluvius has listed, as it was at the last sync.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct MandateListRecord {
    pub(crate) mandates: Vec<MandateRecord>,
}

/// One mandate. Its words are Fluvius' own, and are empty where Fluvius gave none.
#[derive(Serialize, Deserialize)]
pub(crate) struct MandateRecord {
    pub(crate) reference: String,
    pub(crate) status: String,
    pub(crate) ean: String,
    pub(crate) energy_type: String,
    pub(crate) service: String,
    /// The start of the period that the consent covers.
    pub(crate) from: Option<DateTime<Utc>>,
    /// The end of that period.
    pub(crate) to: Option<DateTime<Utc>>,
    /// When the consent lapses unless it is renewed.
    pub(crate) expires: Option<DateTime<Utc>>,
    pub(crate) renewal: String,
    /// Whether Fluvius lists the mandate without its EAN. Version 1 lacks this field.
    #[serde(default)]
    pub(crate) is_hidden: bool,
    /// When the EAN's user changed, if another mandate showed that. Version 1 lacks this field.
    #[serde(default)]
    pub(crate) user_left: Option<DateTime<Utc>>,
}

/// How far the sync of one Fluvius mandate has come.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FluviusRecord {
    /// Version 1 kept each mandate here. Version 2 keeps them in a [`MandateListRecord`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) mandate: Option<MandateRecord>,
    /// All the time that was ever asked for. Version 1 calls it `loaded`.
    #[serde(alias = "loaded")]
    pub(crate) wanted: SpansRecord,
    pub(crate) periods: PeriodsRecord,
    /// Everything that reached Fluvius before this instant is in the store.
    pub(crate) inserted_until: Option<DateTime<Utc>>,
}

/// How far the sync of one Fudura channel has come. The `loaded` of version 1 is ignored.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FuduraRecord {
    /// All the time that was ever asked for.
    pub(crate) wanted: SpansRecord,
    pub(crate) periods: PeriodsRecord,
    /// The checkpoint to send to the change feed next. It is empty if the channel had none.
    pub(crate) checkpoint: String,
    /// When all changes were last known.
    pub(crate) caught_up: Option<DateTime<Utc>>,
}

/// How far the sync of one Kenter metering point has come.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct KenterRecord {
    /// All the time that was ever asked for.
    pub(crate) wanted: SpansRecord,
    pub(crate) periods: PeriodsRecord,
    /// The time for which a reply has come, even without readings. Version 1 calls it `loaded`.
    #[serde(alias = "loaded")]
    pub(crate) seen: SpansRecord,
    /// The time in which the point is authorised. Version 1 lacks this field.
    pub(crate) authorised: Option<SpansRecord>,
    /// The local day on which all changes were last known.
    pub(crate) caught_up: Option<NaiveDate>,
}

/// The two fields of a [`KenterRecord`] that the analysis reads. It is never written.
#[derive(Deserialize)]
pub(crate) struct KenterCoverageRecord {
    #[serde(alias = "loaded")]
    pub(crate) seen: SpansRecord,
    pub(crate) authorised: Option<SpansRecord>,
}

/// An import has nothing to remember, so this is stored as `null`.
#[derive(Serialize, Deserialize)]
pub(crate) struct ImportRecord;

/// Which time has final readings, and which came back empty. Version 1 lacks this record.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PeriodsRecord {
    /// The time for which a reply has held readings.
    pub(crate) settled: SpansRecord,
    /// The time that came back empty once.
    pub(crate) empty_once: SpansRecord,
    /// The time that came back empty twice in a row.
    pub(crate) empty_twice: SpansRecord,
    /// The time that came back empty three times in a row, and is asked for only weekly.
    pub(crate) resting: SpansRecord,
    /// When the current week of waiting began.
    pub(crate) resting_since: Option<DateTime<Utc>>,
    /// The time that was asked for again because its readings are temporary. Version 2 lacks this.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) retries: Vec<RetryRecord>,
}

/// Some time with temporary readings, all of which has been asked for again equally often.
#[derive(Serialize, Deserialize)]
pub(crate) struct RetryRecord {
    pub(crate) time: SpansRecord,
    pub(crate) times_asked: usize,
    /// This is a local day.
    pub(crate) last_asked: NaiveDate,
}

/// A list of spans, in order and apart from one another.
#[derive(Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct SpansRecord {
    spans: Vec<SpanRecord>,
}

/// A span of time without its end. An open end is the last instant of the year 262142.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SpanRecord {
    start: DateTime<Utc>,
    end: DateTime<Utc>,
}

impl From<&Spans> for SpansRecord {
    fn from(spans: &Spans) -> Self {
        let records = spans.iter().map(|span| SpanRecord {
            start: span.start,
            end: span.end,
        });
        Self {
            spans: records.collect(),
        }
    }
}

impl From<SpansRecord> for Spans {
    fn from(record: SpansRecord) -> Self {
        let spans = record.spans.into_iter();
        spans.map(|span| span.start..span.end).collect()
    }
}
