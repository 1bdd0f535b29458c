//! Fluvius' ESCO API, versions 2 and 3.

mod certificate;
mod changes;
pub(crate) mod consent;
mod deletion;
pub(super) mod energy;
pub(crate) mod installation;
pub(crate) mod mandates;
mod points;
pub(super) mod state;
mod sync;

use std::path::PathBuf;

use secrecy::SecretString;
use serde::Deserialize;

use super::settings::{digits, secret, setting};
use crate::http::api::Api;
use crate::http::json::{Object, unexpected};
use crate::http::oauth::{Login, Proof};
use crate::http::server::{Server, encode};
use crate::meter::{Selection, Store, SyncReport};
use crate::notice::Notice;
use crate::support::error::{Error, Result};
use crate::support::text::named_enum;

named_enum! {
    /// Which of Fluvius' services to use.
    #[non_exhaustive]
    pub enum Environment as "an environment" {
        /// Real customers.
        Live = "live",
        /// Generated data.
        Sandbox = "sandbox",
    }
}

/// The access to Fluvius, as onboarding gives it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Fluvius {
    /// 3, the default, or 2.
    pub api_version: Option<u8>,
    /// Live by default.
    pub environment: Option<Environment>,
    /// The tenant to log in to.
    pub tenant: Option<String>,
    /// The client's id.
    pub client_id: Option<String>,
    /// The token's scope.
    pub scope: Option<String>,
    /// The data access contract, for consent links.
    #[serde(deserialize_with = "digits")]
    pub contract_number: Option<String>,
    /// The certificate, in PEM or DER. Without one, the client secret is used.
    pub certificate: Option<PathBuf>,
    /// Its unencrypted RSA key, in PEM.
    pub private_key: Option<PathBuf>,
    /// Another root than Fluvius' own, before `/v3/api`.
    pub api_url: Option<String>,
    /// Another token endpoint than the tenant's.
    pub token_url: Option<String>,
    #[serde(skip)]
    subscription_key: Option<SecretString>,
    #[serde(skip)]
    client_secret: Option<SecretString>,
}

pub(crate) struct Client {
    api: Api,
    is_v2: bool,
    /// Set if the certificate expires soon.
    pub(crate) expiry: Option<Notice>,
}

impl Fluvius {
    /// Sets the key that every call carries.
    pub fn set_subscription_key(&mut self, key: impl Into<String>) {
        self.subscription_key = Some(key.into().into());
    }

    /// Sets the secret that the sandbox takes in place of a certificate.
    pub fn set_client_secret(&mut self, secret: impl Into<String>) {
        self.client_secret = Some(secret.into().into());
    }

    /// Loads history and late corrections for each approved mandate, and deletes what a mandate no longer covers.
    ///
    /// # Errors
    /// A setting is missing, the login or the list of mandates fails, or the store cannot be written.
    pub fn sync(&self, store: &mut Store, selection: &Selection) -> Result<SyncReport> {
        self.client()?.sync(store, selection, &())
    }

    pub(crate) fn contract_number(&self) -> Result<&str> {
        setting(&self.contract_number, "fluvius", "contract_number")
    }

    pub(crate) fn client(&self) -> Result<Client> {
        let is_v2 = match self.api_version {
            None | Some(3) => false,
            Some(2) => true,
            Some(other) => {
                return Err(
                    Error::input(format!("api_version is {other}")).help("set it to 3 or 2")
                );
            }
        };
        let own_root = if self.environment == Some(Environment::Sandbox) {
            "https://apihub.fluvius.be/esco-sbx"
        } else {
            "https://apihub.fluvius.be/esco-live"
        };
        let root = self
            .api_url
            .as_deref()
            .unwrap_or(own_root)
            .trim_end_matches('/');
        let server = Server::new(
            &format!("{root}/{}", if is_v2 { "api/v2.0" } else { "v3/api" }),
            "api_url",
        )?;
        let (client_id, scope) = (
            setting(&self.client_id, "fluvius", "client_id")?,
            setting(&self.scope, "fluvius", "scope")?,
        );
        let token_url = match &self.token_url {
            Some(url) => url.clone(),
            None => format!(
                "https://login.microsoftonline.com/{}/oauth2/v2.0/token",
                encode(setting(&self.tenant, "fluvius", "tenant")?)
            ),
        };
        let key = secret(
            self.subscription_key.as_ref(),
            "FLEXTOE_FLUVIUS_SUBSCRIPTION_KEY",
        )?;
        // One settings file may serve both environments.
        let by_secret =
            self.environment == Some(Environment::Sandbox) && self.client_secret.is_some();
        let (proof, expiry) = match (&self.certificate, &self.private_key) {
            (Some(certificate), key) if !by_secret => certificate::proof(
                certificate,
                key.as_ref().unwrap_or(certificate),
                client_id,
                &token_url,
            )?,
            _ => {
                let help = "set it for the sandbox; for live, set certificate and private_key under [fluvius]";
                (
                    Proof::Secret(
                        secret(self.client_secret.as_ref(), "FLEXTOE_FLUVIUS_CLIENT_SECRET")
                            .map_err(|error| error.help(help))?,
                    ),
                    None,
                )
            }
        };
        let denied = "check the subscription key, the environment and the mandate; calls must come from the EEA or the UK";
        Ok(Client {
            api: Api::new(
                server,
                Some(key),
                Some(Login::new(&token_url, client_id, scope, proof)?),
                denied,
            ),
            is_v2,
            expiry,
        })
    }
}

impl Client {
    fn ean_key(&self) -> &'static str {
        if self.is_v2 { "eanNumber" } else { "ean" }
    }
}

/// What the envelope holds.
fn data(reply: &str) -> Result<Object<'_>> {
    let envelope = Object::parse(reply)?;
    // A null payload is an empty one, but another shape is not ours to guess.
    if !envelope.has("data") && !reply.to_ascii_lowercase().contains("\"data\"") {
        return Err(unexpected("`data` is missing"));
    }
    envelope.object("data")
}
