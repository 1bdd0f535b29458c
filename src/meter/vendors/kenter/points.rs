//! The meter list with all of its master data.

use super::Client;
use super::meters::address;
use crate::http::json::Object;
use crate::meter::Channel;
use crate::meter::vendors::points::{Authorisation, Listed};
use crate::support::error::Result;

fn authorisation(master: &Object<'_>) -> Result<Authorisation> {
    Ok(Authorisation {
        from: master.instant("authorizedFrom")?,
        to: master.instant("authorizedUntil")?,
        basis: master.text("source").into(),
        customer: master.text("bpCode").into(),
        customer_name: master.text("bpName").into(),
        name: master.text("customName").into(),
        address: address(master),
        status: master.text("status").into(),
        contracted_capacity: master.text("contractedCapacity").into(),
    })
}

impl Client {
    pub(crate) fn points(&self) -> Result<Vec<Listed>> {
        let mut listed = Vec::new();
        self.each_point(1, &mut |point, entry| {
            let mut periods: Vec<Authorisation> = entry
                .list("masterData")?
                .iter()
                .map(authorisation)
                .collect::<Result<_>>()?;
            let mut channels: Vec<Option<Channel>> = point
                .channels
                .keys()
                .map(|id| Some(point.channel(id)))
                .collect();
            // A point without either still has its row.
            periods.resize(periods.len().max(1), Authorisation::default());
            channels.resize(channels.len().max(1), None);
            for channel in channels {
                listed.extend(periods.iter().map(|period| Listed {
                    ean: point.ean.clone(),
                    point: point.id.clone(),
                    channel: channel.clone(),
                    product: entry.text("productType").into(),
                    point_type: point.kind.clone(),
                    parent: point.related.clone(),
                    meter_number: entry.text("meterNumber").into(),
                    period: period.clone(),
                }));
            }
            Ok(())
        })?;
        Ok(listed)
    }
}
