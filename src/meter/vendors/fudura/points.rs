//! The metering points, their channels and each customer's periods, without any reading.

use std::collections::{BTreeMap, BTreeSet};

use super::Client;
use crate::meter::Selection;
use crate::meter::vendors::points::{Authorisation, Listed};
use crate::support::error::Result;

impl Client {
    pub(crate) fn points(&self, selection: &Selection) -> Result<Vec<Listed>> {
        let mut listed = Vec::new();
        for point in self
            .metering_points()?
            .iter()
            .filter(|it| selection.keeps(&it.ean) && selection.includes_point(&it.id))
        {
            let bare = Listed {
                ean: point.ean.clone(),
                point: point.id.clone(),
                ..Listed::default()
            };
            let mut channels = Vec::new();
            for id in self
                .channels(point)?
                .iter()
                .filter(|id| selection.includes_channel_name(id))
            {
                let metadata = self.metadata(point, id)?;
                channels.push(Listed {
                    channel: Some(metadata.channel),
                    product: metadata.product,
                    ..bare.clone()
                });
            }
            if channels.is_empty() {
                channels.push(bare);
            }
            for channel in channels {
                let authorised = point.grants.iter().map(|grant| Listed {
                    period: Authorisation {
                        from: grant.from,
                        to: grant.to,
                        customer: grant.customer.clone(),
                        ..Authorisation::default()
                    },
                    ..channel.clone()
                });
                listed.extend(authorised.chain(point.grants.is_empty().then(|| channel.clone())));
            }
        }
        Ok(listed)
    }

    /// Each customer that an intermediary may act for, with its connections.
    pub(crate) fn customers(mut self) -> Result<BTreeMap<String, BTreeSet<String>>> {
        self.customer = Some("*".into());
        let mut customers: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for point in self.metering_points()? {
            for grant in point
                .grants
                .into_iter()
                .filter(|grant| !grant.customer.is_empty())
            {
                customers
                    .entry(grant.customer)
                    .or_default()
                    .insert(point.ean.clone());
            }
        }
        Ok(customers)
    }
}
