//! The customers that an intermediary may act for.

use std::collections::{BTreeMap, BTreeSet};

use super::client::Client;
use crate::support::error::Result;

pub(crate) struct Customer {
    pub(crate) id: String,
    /// The connections that this customer has authorised.
    pub(crate) eans: BTreeSet<String>,
}

impl Client {
    /// Returns all customers, sorted by their ids, whichever customer the settings name.
    pub(crate) fn list_customers(mut self) -> Result<Vec<Customer>> {
        self.customer = Some("*".into());

        let mut eans_by_customer: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for point in self.metering_points()? {
            for period in point.periods {
                if !period.customer.is_empty() {
                    let eans = eans_by_customer.entry(period.customer).or_default();
                    eans.insert(point.ean.clone());
                }
            }
        }

        let customers = eans_by_customer.into_iter();
        Ok(customers.map(|(id, eans)| Customer { id, eans }).collect())
    }
}
