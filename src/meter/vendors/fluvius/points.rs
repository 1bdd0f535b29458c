//! The connections that the mandates open. Their meters and channels show only in the readings.

use super::Client;
use super::mandates::Mandate;
use crate::meter::vendors::points::{Authorisation, Listed};
use crate::support::error::Result;

impl Client {
    pub(crate) fn points(&self) -> Result<Vec<Listed>> {
        let listed = |it: Mandate| Listed {
            period: Authorisation {
                from: it.from,
                to: it.to,
                basis: it.service,
                customer: it.reference,
                status: format!("{} {}", it.status, it.renewal).trim_end().into(),
                ..Authorisation::default()
            },
            ean: it.ean,
            product: it.energy_type,
            ..Listed::default()
        };
        Ok(self
            .mandates()?
            .into_iter()
            .filter(|it| !it.ean.is_empty())
            .map(listed)
            .collect())
    }
}
