//! The settings for Fluvius, and making a client from them.

use std::path::PathBuf;

use secrecy::SecretString;
use serde::Deserialize;

use super::certificate::Certificate;
use super::client::{ApiVersion, Client};
use crate::http::api::Api;
use crate::http::oauth::{ClientCredential, Login};
use crate::http::server::Server;
use crate::http::url::percent_encode;
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::meter::vendors::setting_checks::{required_secret, required_setting, text_or_number};
use crate::meter::vendors::sync::SyncReport;
use crate::support::error::{Error, Result};
use crate::support::macros::named_enum;

const LIVE_URL: &str = "https://apihub.fluvius.be/esco-live";
const SANDBOX_URL: &str = "https://apihub.fluvius.be/esco-sbx";
const LOGIN_URL: &str = "https://login.microsoftonline.com";
const KEY_VARIABLE: &str = "FLEXTOE_FLUVIUS_SUBSCRIPTION_KEY";
const SECRET_VARIABLE: &str = "FLEXTOE_FLUVIUS_CLIENT_SECRET";
const HELP_IF_DENIED: &str = "check the subscription key, the environment and the mandate; \
                              calls must come from the EEA or the UK";

named_enum! {
    /// Which of Fluvius' two services to use.
    #[non_exhaustive]
    pub enum Environment as "an environment" {
        /// This service has the data of real customers.
        Live = "live",
        /// This service has generated data, to try things out on.
        Sandbox = "sandbox",
    }
}

/// The settings for reaching Fluvius. Its onboarding gives you the values.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Fluvius {
    /// The version of the API, which is 2 or 3. The default is 3.
    pub api_version: Option<u8>,
    /// Whether to use the live service or the sandbox. The default is live.
    pub environment: Option<Environment>,
    /// The tenant to log in to.
    pub tenant: Option<String>,
    /// The id of the client that logs in.
    pub client_id: Option<String>,
    /// The scope to ask for when logging in.
    pub scope: Option<String>,
    /// The number of the data access contract. Only consent links need it.
    #[serde(deserialize_with = "text_or_number")]
    pub contract_number: Option<String>,
    /// The file with the certificate, in PEM or DER. Without one, the client secret is used.
    pub certificate: Option<PathBuf>,
    /// The file with the certificate's unencrypted RSA key, in PEM.
    ///
    /// By default, the key is looked for in the certificate's own file.
    pub private_key: Option<PathBuf>,
    /// An address to use in place of Fluvius' own. It is the part before `/v3/api`.
    pub api_url: Option<String>,
    /// A token endpoint to use in place of the tenant's.
    pub token_url: Option<String>,
    #[serde(skip)]
    subscription_key: Option<SecretString>,
    #[serde(skip)]
    client_secret: Option<SecretString>,
}

impl Fluvius {
    /// Sets the key that every call carries.
    pub fn set_subscription_key(&mut self, key: impl Into<String>) {
        self.subscription_key = Some(SecretString::from(key.into()));
    }

    /// Sets the secret that the sandbox takes in place of a certificate.
    pub fn set_client_secret(&mut self, secret: impl Into<String>) {
        self.client_secret = Some(SecretString::from(secret.into()));
    }

    /// Loads the history and the late corrections of each approved mandate.
    ///
    /// It also deletes the readings that a mandate no longer covers, for all EANs.
    ///
    /// # Errors
    /// Fails if a setting is missing, if the login or the list of mandates fails, or if the store
    /// cannot be written. The failure of a single mandate is in the report instead.
    pub fn sync(&self, store: &mut Store, selection: &Selection) -> Result<SyncReport> {
        self.client()?.sync(store, selection, &())
    }

    pub(crate) fn contract_number(&self) -> Result<&str> {
        required_setting(&self.contract_number, "fluvius", "contract_number")
    }

    pub(crate) fn client(&self) -> Result<Client> {
        let version = self.version()?;
        let server = Server::new(&self.versioned_url(version), "api_url")?;

        let client_id = required_setting(&self.client_id, "fluvius", "client_id")?;
        let scope = required_setting(&self.scope, "fluvius", "scope")?;
        let token_url = self.token_endpoint()?;
        let key = required_secret(self.subscription_key.as_ref(), KEY_VARIABLE)?;

        let certificate = self.load_certificate()?;
        let expiry = certificate.as_ref().and_then(Certificate::expiry_notice);
        let credential = match certificate {
            Some(certificate) => certificate.into_credential(client_id, &token_url),
            None => self.secret_credential()?,
        };
        let login = Login::new(&token_url, client_id, scope, credential)?;

        Ok(Client {
            api: Api::new(server, Some(key), Some(login), HELP_IF_DENIED),
            version,
            expiry,
        })
    }

    fn is_sandbox(&self) -> bool {
        self.environment == Some(Environment::Sandbox)
    }

    fn version(&self) -> Result<ApiVersion> {
        match self.api_version {
            None | Some(3) => Ok(ApiVersion::V3),
            Some(2) => Ok(ApiVersion::V2),
            Some(other) => {
                let error = Error::input(format!("api_version is {other}"));
                Err(error.help("set it to 3 or 2"))
            }
        }
    }

    fn versioned_url(&self, version: ApiVersion) -> String {
        let root = match &self.api_url {
            Some(url) => url.trim_end_matches('/'),
            None if self.is_sandbox() => SANDBOX_URL,
            None => LIVE_URL,
        };
        match version {
            ApiVersion::V2 => format!("{root}/api/v2.0"),
            ApiVersion::V3 => format!("{root}/v3/api"),
        }
    }

    fn token_endpoint(&self) -> Result<String> {
        if let Some(url) = &self.token_url {
            return Ok(url.clone());
        }

        let tenant = percent_encode(required_setting(&self.tenant, "fluvius", "tenant")?);
        Ok(format!("{LOGIN_URL}/{tenant}/oauth2/v2.0/token"))
    }

    /// Returns `None` if the login is by client secret.
    fn load_certificate(&self) -> Result<Option<Certificate>> {
        let Some(path) = &self.certificate else {
            return Ok(None);
        };

        // One settings file may serve both environments, with a certificate that is only for live.
        if self.is_sandbox() && self.client_secret.is_some() {
            return Ok(None);
        }

        let key_path = self.private_key.as_ref().unwrap_or(path);
        Certificate::load(path, key_path).map(Some)
    }

    fn secret_credential(&self) -> Result<ClientCredential> {
        let help =
            "set it for the sandbox; for live, set certificate and private_key under [fluvius]";
        let secret = required_secret(self.client_secret.as_ref(), SECRET_VARIABLE)
            .map_err(|error| error.help(help))?;
        Ok(ClientCredential::Secret(secret))
    }
}
