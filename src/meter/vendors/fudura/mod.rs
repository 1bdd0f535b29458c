//! Fudura's Telemetry API.

mod discovery;
mod points;
pub(super) mod state;
mod sync;
mod telemetry;

use std::collections::HashSet;

use secrecy::SecretString;
use serde::Deserialize;

use super::settings::{digits, secret};
use crate::http::api::Api;
use crate::http::json::{Object, unexpected};
use crate::http::server::Server;
use crate::meter::{Selection, Store, SyncReport};
use crate::support::error::Result;

const MOST_PAGES: usize = 100_000;

/// The access to Fudura.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Fudura {
    /// For an intermediary: a customer's number, or `*` for all. By default, your own connections.
    #[serde(deserialize_with = "digits")]
    pub customer_id: Option<String>,
    /// Another root than Fudura's own, ending in `/telemetry`.
    pub api_url: Option<String>,
    #[serde(skip)]
    key: Option<SecretString>,
}

pub(crate) struct Client {
    api: Api,
    customer: Option<String>,
}

impl Fudura {
    /// Sets the subscription key.
    pub fn set_key(&mut self, key: impl Into<String>) {
        self.key = Some(key.into().into());
    }

    /// Loads each channel's history, and then follows its change feed. Sync at least every 9 days.
    ///
    /// # Errors
    /// The key is missing or refused, the metering points cannot be listed, or the store cannot be written.
    pub fn sync(&self, store: &mut Store, selection: &Selection) -> Result<SyncReport> {
        self.client()?.sync(store, selection, &())
    }

    pub(crate) fn client(&self) -> Result<Client> {
        let server = Server::new(
            self.api_url
                .as_deref()
                .unwrap_or("https://api.fudura.nl/telemetry"),
            "api_url",
        )?;
        let denied =
            "either FLEXTOE_FUDURA_KEY is wrong, or the period or the customer is not authorised";
        let api = Api::new(
            server,
            Some(secret(self.key.as_ref(), "FLEXTOE_FUDURA_KEY")?),
            None,
            denied,
        );
        Ok(Client {
            api,
            customer: self
                .customer_id
                .clone()
                .filter(|customer| !customer.is_empty()),
        })
    }
}

impl Client {
    fn get(&self, path: &str, query: &[(&str, &str)]) -> Result<String> {
        let customer = self
            .customer
            .as_deref()
            .map(|customer| ("customerId", customer));
        self.api.get(
            path,
            &query.iter().copied().chain(customer).collect::<Vec<_>>(),
        )
    }

    /// Follows continuation tokens, also past an empty page.
    fn pages(
        &self,
        path: &str,
        query: &[(&str, &str)],
        mut visit: impl FnMut(&Object<'_>) -> Result<()>,
    ) -> Result<()> {
        let (mut token, mut seen) = (String::new(), HashSet::new());
        loop {
            let next = if token.is_empty() {
                None
            } else {
                Some(("continuationToken", token.as_str()))
            };
            let reply = self.get(path, &query.iter().copied().chain(next).collect::<Vec<_>>())?;
            let page = Object::parse(if reply.is_empty() { "{}" } else { &reply })?;
            visit(&page)?;
            token = page.text("continuationToken").into();
            if token.is_empty() {
                return Ok(());
            }
            if !seen.insert(token.clone()) || seen.len() > MOST_PAGES {
                return Err(unexpected(
                    "a continuation token repeats, so the pages would never end",
                ));
            }
        }
    }
}

/// The list under the first of these keys. Another list in its place is an error, not an empty reply.
fn list<'a>(reply: &Object<'a>, keys: &[&str]) -> Result<Vec<Object<'a>>> {
    let holds_objects =
        |(_, json): &(&str, &str)| json.starts_with(['[', '{']) && json.contains('"');
    match (
        keys.iter().find(|key| reply.has(key)),
        reply.members().find(holds_objects),
    ) {
        (Some(key), _) => reply.list(key),
        (None, Some((other, _))) => Err(unexpected(format!(
            "it has a list {}, not `{}`",
            crate::support::text::quote(other),
            keys[0]
        ))),
        (None, None) => Ok(Vec::new()),
    }
}
