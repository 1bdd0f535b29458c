//! The user's choice among the mandates.

use chrono::NaiveDate;

use super::mandates::{DataService, Mandate, MandateStatus, RenewalStatus};
use crate::market::Ean;
use crate::market::calendar::day_of;
use crate::support::macros::named_enum;

named_enum! {
    /// What a connection at Fluvius carries.
    #[non_exhaustive]
    pub enum EnergyType as "an energy type" {
        /// Fluvius writes electricity as `E`.
        Electricity = "E" | "electricity",
        /// Fluvius writes gas as `G`.
        Gas = "G" | "gas",
    }
}

/// Which of the mandates at Fluvius to list.
///
/// A mandate must fit every field that is set, so the default lists all.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct MandateFilter {
    /// Your own reference for the customer.
    pub reference: Option<String>,
    /// The connection.
    pub ean: Option<Ean>,
    /// Whether consent was given.
    pub status: Option<MandateStatus>,
    /// How far the renewal has come.
    pub renewal: Option<RenewalStatus>,
    /// Electricity or gas.
    pub energy_type: Option<EnergyType>,
    /// The data services, of which a mandate must have one.
    pub services: Vec<DataService>,
    /// The local day on which the mandate expires.
    pub expires_on: Option<NaiveDate>,
    /// A local day before which the mandate expires.
    pub expires_before: Option<NaiveDate>,
}

impl MandateFilter {
    pub(crate) fn includes(&self, mandate: &Mandate) -> bool {
        let has_service = self.services.is_empty() || self.services.contains(&mandate.service());

        has_service
            && fits(self.reference.as_ref(), &mandate.reference)
            && fits(self.ean, &mandate.ean)
            && fits(self.status, &mandate.status)
            && fits(self.renewal, &mandate.renewal)
            && fits(self.energy_type, &mandate.energy_type.to_uppercase())
            && self.includes_expiry(mandate.expires.map(day_of))
    }

    fn includes_expiry(&self, expiry: Option<NaiveDate>) -> bool {
        let Some(expiry) = expiry else {
            return self.expires_on.is_none() && self.expires_before.is_none();
        };

        let is_on_the_day = self.expires_on.is_none_or(|day| expiry == day);
        let is_early_enough = self.expires_before.is_none_or(|day| expiry < day);
        is_on_the_day && is_early_enough
    }
}

/// Whether a mandate's field has the wanted value, if one is wanted.
fn fits(wanted: Option<impl ToString>, field: &str) -> bool {
    wanted.is_none_or(|wanted| wanted.to_string() == field)
}
