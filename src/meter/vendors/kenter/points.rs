//! The list of meters as rows, with the master data of every contract.

use super::client::Client;
use super::meters::{MeteringPoint, for_each_point, master_data};
use crate::http::json::Object;
use crate::meter::reading::Channel;
use crate::meter::vendors::points::{Authorisation, PointRow};
use crate::support::error::Result;

impl Client {
    /// Returns a row for each channel and contract of each metering point.
    pub(crate) fn points(&self) -> Result<Vec<PointRow>> {
        // The changed days are of no use here, so as few as possible are asked for.
        let reply = self.get_meters(1)?;

        let mut rows = Vec::new();
        for_each_point(&reply, |point, entry| {
            rows.extend(rows_of_point(&point, entry)?);
            Ok(())
        })?;
        Ok(rows)
    }
}

fn rows_of_point(point: &MeteringPoint, entry: &Object<'_>) -> Result<Vec<PointRow>> {
    let mut authorisations = Vec::new();
    for contract in entry.list("masterData")? {
        authorisations.push(authorisation(&contract)?);
    }
    let ids = point.channels.keys();
    let mut channels: Vec<Option<Channel>> = ids.map(|id| Some(point.channel(id))).collect();

    // A point without contracts or channels still has a row.
    if authorisations.is_empty() {
        authorisations.push(Authorisation::default());
    }
    if channels.is_empty() {
        channels.push(None);
    }

    let mut rows = Vec::new();
    for channel in &channels {
        for authorisation in &authorisations {
            rows.push(PointRow {
                ean: point.ean.clone(),
                point: point.id.clone(),
                channel: channel.clone(),
                product: entry.text("productType").into(),
                point_type: point.type_code.clone(),
                parent: point.parent.clone().unwrap_or_default(),
                meter_number: entry.text("meterNumber").into(),
                authorisation: authorisation.clone(),
            });
        }
    }
    Ok(rows)
}

fn authorisation(contract: &Object<'_>) -> Result<Authorisation> {
    Ok(Authorisation {
        from: contract.instant("authorizedFrom")?,
        to: contract.instant("authorizedUntil")?,
        basis: contract.text("source").into(),
        customer: contract.text("bpCode").into(),
        customer_name: contract.text("bpName").into(),
        master_data: master_data(contract),
    })
}
