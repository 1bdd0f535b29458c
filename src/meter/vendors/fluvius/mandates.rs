//! Mandates: consent for one EAN and one data service.

use std::str::FromStr;

use chrono::{DateTime, Utc};

use super::{Client, data};
use crate::http::json::Object;
use crate::meter::store::spans::Span;
use crate::support::error::Result;
use crate::support::text::named_enum;
use crate::table::{Cell, Column, write::cell::Kind};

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

// BRIDGE: use DataService and RenewalStatus
pub(crate) use {DataService as Service, RenewalStatus as Renewal};

#[derive(Debug, Clone)]
pub(crate) struct Mandate {
    pub(crate) reference: String,
    pub(crate) status: String,
    /// Empty unless it is, or was, approved.
    pub(crate) ean: String,
    pub(crate) energy_type: String,
    pub(super) service: String,
    pub(super) from: Option<DateTime<Utc>>,
    pub(super) to: Option<DateTime<Utc>>,
    pub(crate) expires: Option<DateTime<Utc>>,
    pub(crate) renewal: String,
    /// The EAN is remembered, and no longer listed.
    pub(super) is_hidden: bool,
    /// When another mandate showed that the EAN's user changed, after this one had finished.
    pub(super) user_left: Option<DateTime<Utc>>,
}

/// A known value in its usual spelling, and any other as it is.
fn canonical<T: FromStr + ToString>(written: &str) -> String {
    written
        .parse::<T>()
        .map_or_else(|_| written.into(), |known| known.to_string())
}

impl Mandate {
    fn read(it: &Object<'_>) -> Result<Self> {
        let service = it.text("dataServiceType");
        Ok(Self {
            reference: it.text("referenceNumber").into(),
            status: canonical::<MandateStatus>(&it.text("status")),
            ean: it
                .text(if it.has("ean") { "ean" } else { "eanNumber" })
                .into(),
            energy_type: it.text("energyType").into(),
            service: service
                .parse::<DataService>()
                .map_or(service.as_ref(), |known| known.name())
                .into(),
            from: it.instant("dataPeriodFrom")?,
            to: it.instant("dataPeriodTo")?,
            expires: it.instant("mandateExpirationDate")?,
            renewal: canonical::<RenewalStatus>(&it.text("renewalStatus")),
            is_hidden: false,
            user_left: None,
        })
    }

    /// A service that we do not know may give any readings.
    pub(crate) fn service(&self) -> DataService {
        self.service.parse().unwrap_or(DataService::Undecided)
    }

    pub(super) fn is_for_readings(&self) -> bool {
        !self.ean.is_empty() && self.service() != DataService::Installation
    }

    /// The history of an expired mandate stays readable.
    pub(super) fn gives_readings(&self) -> bool {
        let has_expired = self.status == "Finished" && self.renewal == "Expired" && !self.is_hidden;
        self.is_for_readings() && (self.status == "Approved" || has_expired)
    }

    /// Its period, as far as readings are given for it.
    pub(super) fn readable(&self) -> Span {
        let period = self.period();
        period.start
            ..[self.expires, self.user_left]
                .into_iter()
                .flatten()
                .fold(period.end, DateTime::min)
    }

    pub(super) fn period(&self) -> Span {
        self.from.unwrap_or(DateTime::UNIX_EPOCH)..self.to.unwrap_or(DateTime::<Utc>::MAX_UTC)
    }

    /// What stays the same when its end moves.
    pub(super) fn key(&self) -> String {
        format!(
            "{}/{}/{}/{}",
            self.ean,
            self.service,
            self.reference,
            self.period().start.timestamp()
        )
    }

    pub(crate) fn columns() -> Vec<Column> {
        let times =
            ["from_local", "to_local", "expires_local"].map(|name| Column::new(name, Kind::Local));
        [
            &["reference", "status", "ean", "energy_type", "service"].map(Column::text)[..],
            &times,
            &[Column::text("renewal")],
        ]
        .concat()
    }

    pub(crate) fn cells(&self) -> Vec<Cell> {
        let words = [
            &self.reference,
            &self.status,
            &self.ean,
            &self.energy_type,
            &self.service,
        ]
        .map(Cell::text);
        [
            &words[..],
            &[self.from, self.to, self.expires].map(Cell::from),
            &[Cell::text(&self.renewal)],
        ]
        .concat()
    }
}

impl Client {
    /// All of them: the service's own filters differ between versions, and hide some.
    pub(crate) fn mandates(&self) -> Result<Vec<Mandate>> {
        let reply = self.api.get("/mandate", &[])?;
        let mut mandates: Vec<Mandate> = data(&reply)?
            .list("mandates")?
            .iter()
            .map(Mandate::read)
            .collect::<Result<_>>()?;
        mandates.sort_by_cached_key(Mandate::key);
        Ok(mandates)
    }
}
