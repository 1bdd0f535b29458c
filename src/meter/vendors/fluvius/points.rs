//! The connections that the mandates give access to, as rows.
//!
//! Their meters and channels show only in the readings, so the rows have none.

use super::client::Client;
use super::mandates::Mandate;
use crate::meter::store::master_data::MasterData;
use crate::meter::vendors::points::{Authorisation, PointRow};
use crate::support::error::Result;

impl Client {
    /// Returns a row for each mandate that has an EAN.
    pub(crate) fn points(&self) -> Result<Vec<PointRow>> {
        let mandates = self.mandates()?.into_iter();
        Ok(mandates.filter(Mandate::has_ean).map(point_row).collect())
    }
}

fn point_row(mandate: Mandate) -> PointRow {
    let status = format!("{} {}", mandate.status, mandate.renewal);
    let master_data = MasterData {
        status: status.trim_end().into(),
        ..MasterData::default()
    };

    let authorisation = Authorisation {
        from: mandate.from,
        to: mandate.to,
        basis: mandate.service_name,
        customer: mandate.reference,
        customer_name: String::new(),
        master_data,
    };
    PointRow {
        ean: mandate.ean,
        product: mandate.energy_type,
        authorisation,
        ..PointRow::default()
    }
}
