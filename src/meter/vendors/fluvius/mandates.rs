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
    /// A data service.
    pub(crate) enum Service as "a data service" {
        Daily = "VH_dag" | "daily",
        Fine = "VH_kwartier_uur" | "VH_kwartier" | "quarter-hour",
        /// The customer picks.
        Undecided = "VH_onbepaald",
        Installation = "IG",
    }
}

named_enum! {
    pub(crate) enum MandateStatus as "a status" {
        Requested = "Requested",
        Approved = "Approved",
        Rejected = "Rejected",
        Finished = "Finished",
    }
}

named_enum! {
    pub(crate) enum Renewal as "a renewal status" {
        ToBeRenewed = "ToBeRenewed",
        Requested = "RenewalRequested",
        Expired = "Expired",
    }
}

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
                .parse::<Service>()
                .map_or(service.as_ref(), |known| known.name())
                .into(),
            from: it.instant("dataPeriodFrom")?,
            to: it.instant("dataPeriodTo")?,
            expires: it.instant("mandateExpirationDate")?,
            renewal: canonical::<Renewal>(&it.text("renewalStatus")),
            is_hidden: false,
            user_left: None,
        })
    }

    /// A service that we do not know may give any readings.
    pub(crate) fn service(&self) -> Service {
        self.service.parse().unwrap_or(Service::Undecided)
    }

    pub(super) fn is_for_readings(&self) -> bool {
        !self.ean.is_empty() && self.service() != Service::Installation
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
