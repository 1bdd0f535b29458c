//! The settings for Kenter, and making a client from them.

use secrecy::SecretString;
use serde::Deserialize;

use super::client::Client;
use crate::http::api::Api;
use crate::http::oauth::{ClientCredential, Login};
use crate::http::server::Server;
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::meter::vendors::setting_checks::{required_secret, required_setting};
use crate::meter::vendors::sync::SyncReport;
use crate::support::error::Result;

const API_URL: &str = "https://api.kenter.nu";
const TOKEN_URL: &str = "https://login.kenter.nu/connect/token";
const SECRET_VARIABLE: &str = "FLEXTOE_KENTER_CLIENT_SECRET";
const HELP_IF_DENIED: &str =
    "check the API client, and that the contract or authorisation covers the period";

/// The settings for reaching Kenter, which come from an API client made in its customer portal.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Kenter {
    /// The id of the API client.
    pub client_id: Option<String>,
    /// An address to use in place of Kenter's own. It is the part before `/meetdata`.
    pub api_url: Option<String>,
    /// A token endpoint to use in place of Kenter's own.
    pub token_url: Option<String>,
    #[serde(skip)]
    client_secret: Option<SecretString>,
}

impl Kenter {
    /// Sets the secret of the API client.
    pub fn set_client_secret(&mut self, secret: impl Into<String>) {
        self.client_secret = Some(SecretString::from(secret.into()));
    }

    /// Loads up to 36 months for each metering point, and then the days that Kenter has revised.
    ///
    /// # Errors
    /// Fails if a setting is missing, if the login or the list of meters fails, or if the store
    /// cannot be written. The failure of a single point is in the report instead.
    pub fn sync(&self, store: &mut Store, selection: &Selection) -> Result<SyncReport> {
        self.client()?.sync(store, selection, &())
    }

    pub(crate) fn client(&self) -> Result<Client> {
        let api_url = self.api_url.as_deref().unwrap_or(API_URL);
        let server = Server::new(api_url, "api_url")?;

        let client_id = required_setting(&self.client_id, "kenter", "client_id")?;
        let secret = required_secret(self.client_secret.as_ref(), SECRET_VARIABLE)?;
        let token_url = self.token_url.as_deref().unwrap_or(TOKEN_URL);
        let login = Login::new(
            token_url,
            client_id,
            "meetdata.read",
            ClientCredential::Secret(secret),
        )?;

        let api = Api::new(server, None, Some(login), HELP_IF_DENIED);
        Ok(Client { api })
    }
}
