//! The settings for Fudura, and making a client from them.

use secrecy::SecretString;
use serde::Deserialize;

use super::client::Client;
use crate::http::api::Api;
use crate::http::server::Server;
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::meter::vendors::setting_checks::{required_secret, text_or_number};
use crate::meter::vendors::sync::SyncReport;
use crate::support::error::Result;

const API_URL: &str = "https://api.fudura.nl/telemetry";
const HELP_IF_DENIED: &str =
    "either FLEXTOE_FUDURA_KEY is wrong, or the period or the customer is not authorised";

/// The settings for reaching Fudura.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Fudura {
    /// The number of the customer that an intermediary acts for, or `*` for all its customers.
    ///
    /// Without it, you get your own connections.
    #[serde(deserialize_with = "text_or_number")]
    pub customer_id: Option<String>,
    /// An address to use in place of Fudura's own. It ends in `/telemetry`.
    pub api_url: Option<String>,
    #[serde(skip)]
    key: Option<SecretString>,
}

impl Fudura {
    /// Sets the subscription key from Fudura's developer portal.
    pub fn set_key(&mut self, key: impl Into<String>) {
        self.key = Some(SecretString::from(key.into()));
    }

    /// Loads each channel's history, and then follows its change feed.
    ///
    /// Sync at least every 9 days. After a longer pause the whole history is loaded again.
    ///
    /// # Errors
    /// Fails if the key is missing or refused, if the metering points cannot be listed, or if the
    /// store cannot be written. The failure of a single channel is in the report instead.
    pub fn sync(&self, store: &mut Store, selection: &Selection) -> Result<SyncReport> {
        self.client()?.sync(store, selection, &())
    }

    pub(crate) fn client(&self) -> Result<Client> {
        let api_url = self.api_url.as_deref().unwrap_or(API_URL);
        let server = Server::new(api_url, "api_url")?;
        let key = required_secret(self.key.as_ref(), "FLEXTOE_FUDURA_KEY")?;

        Ok(Client {
            api: Api::new(server, Some(key), None, HELP_IF_DENIED),
            customer: self.customer_id.clone().filter(|id| !id.is_empty()),
        })
    }
}
