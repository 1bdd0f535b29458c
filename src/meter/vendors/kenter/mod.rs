//! Kenter's Meetdata API, version 2.

mod catalogue;
mod lengths;
mod measurements;
mod meters;
mod points;
pub(super) mod state;
mod sync;

pub(crate) use catalogue::is_billing_channel;

use secrecy::SecretString;
use serde::Deserialize;

use super::settings::{secret, setting};
use crate::http::api::Api;
use crate::http::oauth::{Login, Proof};
use crate::http::server::Server;
use crate::meter::{Selection, Store, SyncReport};
use crate::support::error::Result;

/// The access to Kenter: an API client from its customer portal.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Kenter {
    /// The client's id.
    pub client_id: Option<String>,
    /// Another root than Kenter's own, before `/meetdata`.
    pub api_url: Option<String>,
    /// Another token endpoint than Kenter's own.
    pub token_url: Option<String>,
    #[serde(skip)]
    client_secret: Option<SecretString>,
}

pub(crate) struct Client {
    api: Api,
}

impl Kenter {
    /// Sets the client's secret.
    pub fn set_client_secret(&mut self, secret: impl Into<String>) {
        self.client_secret = Some(secret.into().into());
    }

    /// Loads up to 36 months for each metering point, and then the days that Kenter has revised.
    ///
    /// # Errors
    /// A setting is missing, the login or the list of meters fails, or the store cannot be written.
    pub fn sync(&self, store: &mut Store, selection: &Selection) -> Result<SyncReport> {
        self.client()?.sync(store, selection, &())
    }

    pub(crate) fn client(&self) -> Result<Client> {
        let server = Server::new(
            self.api_url.as_deref().unwrap_or("https://api.kenter.nu"),
            "api_url",
        )?;
        let client_id = setting(&self.client_id, "kenter", "client_id")?;
        let proof = Proof::Secret(secret(
            self.client_secret.as_ref(),
            "FLEXTOE_KENTER_CLIENT_SECRET",
        )?);
        let login = Login::new(
            self.token_url
                .as_deref()
                .unwrap_or("https://login.kenter.nu/connect/token"),
            client_id,
            "meetdata.read",
            proof,
        )?;
        Ok(Client {
            api: Api::new(
                server,
                None,
                Some(login),
                "check the API client, and that the contract or authorisation covers the period",
            ),
        })
    }
}
