//! Mandates. Each is a customer's consent for one EAN and one data service.

use std::str::FromStr;

use chrono::{DateTime, Utc};

use super::client::{Client, payload};
use crate::http::json::Object;
use crate::meter::store::spans::Span;
use crate::support::error::Result;
use crate::support::macros::named_enum;
use crate::table::{Cell, Column, ColumnType};

named_enum! {
    /// The data that a customer of Fluvius consents to share.
    ///
    /// It is parsed from, and displayed as, Fluvius' own name for it.
    #[non_exhaustive]
    pub enum DataService as "a data service" {
        /// `VH_dag` gives a reading for each day.
        Daily = "VH_dag" | "daily",
        /// `VH_kwartier_uur` gives a reading for each quarter-hour, or for each hour of gas.
        QuarterHourly = "VH_kwartier_uur" | "VH_kwartier" | "quarter-hour",
        /// `VH_onbepaald` lets the customer choose between those two.
        Undecided = "VH_onbepaald",
        /// `IG` gives the installation data, and no readings.
        Installation = "IG",
    }
}

named_enum! {
    /// Whether a customer of Fluvius has given consent.
    #[non_exhaustive]
    pub enum MandateStatus as "a status" {
        /// Consent was asked for, and has not been answered yet.
        Requested = "Requested",
        /// The customer has given consent.
        Approved = "Approved",
        /// The request was rejected.
        Rejected = "Rejected",
        /// The consent has ended.
        Finished = "Finished",
    }
}

named_enum! {
    /// How far the renewal of a Fluvius mandate has come.
    #[non_exhaustive]
    pub enum RenewalStatus as "a renewal status" {
        /// The mandate will expire unless it is renewed.
        ToBeRenewed = "ToBeRenewed",
        /// A renewal has been asked for. Fluvius writes this as `RenewalRequested`.
        Requested = "RenewalRequested",
        /// The mandate has expired. A sync still asks for its history.
        Expired = "Expired",
    }
}

/// A customer's consent for one EAN and one data service.
///
/// The status, the service and the renewal are text, so that a value which flextoe does not know is
/// still shown and remembered. A known value has the spelling of its enum.
#[derive(Debug, Clone)]
pub(crate) struct Mandate {
    /// The user's own reference for the customer, from the consent link.
    pub(crate) reference: String,
    /// This is a [`MandateStatus`] if it is known.
    pub(crate) status: String,
    /// This is empty unless the mandate is, or was, approved.
    pub(crate) ean: String,
    /// This is `E` for electricity and `G` for gas.
    pub(crate) energy_type: String,
    pub(super) service_name: String,
    /// The start of the period that the consent covers.
    pub(super) from: Option<DateTime<Utc>>,
    /// The end of that period. Fluvius moves it when the EAN's user changes.
    pub(super) to: Option<DateTime<Utc>>,
    /// When the consent lapses unless it is renewed.
    pub(crate) expires: Option<DateTime<Utc>>,
    /// This is a [`RenewalStatus`] if it is known, and empty if no renewal is at hand.
    pub(crate) renewal: String,
    /// Whether Fluvius now lists the mandate without its EAN, which flextoe remembers.
    pub(super) is_hidden: bool,
    /// When the EAN's user changed, if another mandate showed that after this one had finished.
    pub(super) user_left: Option<DateTime<Utc>>,
}

impl Client {
    /// Returns all mandates. Fluvius' own filters differ between versions, and hide some.
    pub(crate) fn mandates(&self) -> Result<Vec<Mandate>> {
        let reply = self.api.get("/mandate", &[])?;

        let mut mandates = Vec::new();
        for entry in payload(&reply)?.list("mandates")? {
            mandates.push(Mandate::read(&entry)?);
        }
        mandates.sort_by_cached_key(Mandate::key);
        Ok(mandates)
    }
}

impl Mandate {
    fn read(entry: &Object<'_>) -> Result<Self> {
        let ean_key = if entry.has("ean") { "ean" } else { "eanNumber" };
        Ok(Self {
            reference: entry.text("referenceNumber").into(),
            status: usual_spelling::<MandateStatus>(&entry.text("status")),
            ean: entry.text(ean_key).into(),
            energy_type: entry.text("energyType").into(),
            service_name: usual_spelling::<DataService>(&entry.text("dataServiceType")),
            from: entry.instant("dataPeriodFrom")?,
            to: entry.instant("dataPeriodTo")?,
            expires: entry.instant("mandateExpirationDate")?,
            renewal: usual_spelling::<RenewalStatus>(&entry.text("renewalStatus")),
            is_hidden: false,
            user_left: None,
        })
    }

    /// A service that flextoe does not know may give any readings, so it counts as undecided.
    pub(crate) fn service(&self) -> DataService {
        self.service_name.parse().unwrap_or(DataService::Undecided)
    }

    pub(super) fn has_ean(&self) -> bool {
        !self.ean.is_empty()
    }

    pub(super) fn is_approved(&self) -> bool {
        self.status == MandateStatus::Approved.name()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.status == MandateStatus::Finished.name()
    }

    /// Returns whether the mandate is about an EAN's readings, whatever its status.
    pub(super) fn is_for_readings(&self) -> bool {
        self.has_ean() && self.service() != DataService::Installation
    }

    /// Returns whether Fluvius gives readings for it now. An expired mandate gives its history.
    pub(super) fn gives_readings(&self) -> bool {
        let has_expired =
            self.is_finished() && self.renewal == RenewalStatus::Expired.name() && !self.is_hidden;
        self.is_for_readings() && (self.is_approved() || has_expired)
    }

    /// Returns the period that the consent covers.
    pub(super) fn period(&self) -> Span {
        self.from.unwrap_or(DateTime::UNIX_EPOCH)..self.to.unwrap_or(DateTime::<Utc>::MAX_UTC)
    }

    /// Returns the part of the period before the consent lapsed or the EAN's user changed.
    pub(super) fn readable_period(&self) -> Span {
        let mut period = self.period();
        for limit in [self.expires, self.user_left].into_iter().flatten() {
            period.end = period.end.min(limit);
        }
        period
    }

    /// Returns this mandate as it is remembered once Fluvius no longer lists it.
    pub(super) fn as_finished(&self) -> Self {
        Self {
            status: MandateStatus::Finished.name().into(),
            renewal: String::new(),
            ..self.clone()
        }
    }

    /// Returns the key under which its progress is stored. It stays the same when the end moves.
    pub(super) fn key(&self) -> String {
        let start = self.period().start.timestamp();
        format!(
            "{}/{}/{}/{start}",
            self.ean, self.service_name, self.reference
        )
    }

    pub(crate) fn columns() -> Vec<Column> {
        vec![
            Column::text("reference"),
            Column::text("status"),
            Column::text("ean"),
            Column::text("energy_type"),
            Column::text("service"),
            Column::new("from_local", ColumnType::Local),
            Column::new("to_local", ColumnType::Local),
            Column::new("expires_local", ColumnType::Local),
            Column::text("renewal"),
        ]
    }

    pub(crate) fn cells(&self) -> Vec<Cell> {
        vec![
            Cell::text(&self.reference),
            Cell::text(&self.status),
            Cell::text(&self.ean),
            Cell::text(&self.energy_type),
            Cell::text(&self.service_name),
            self.from.into(),
            self.to.into(),
            self.expires.into(),
            Cell::text(&self.renewal),
        ]
    }
}

/// Returns a known value in its usual spelling, and any other as it is written.
fn usual_spelling<T: FromStr + ToString>(written: &str) -> String {
    match written.parse::<T>() {
        Ok(known) => known.to_string(),
        Err(_) => written.into(),
    }
}
