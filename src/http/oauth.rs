//! Access tokens by OAuth client credentials.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use secrecy::{ExposeSecret, SecretString};

use super::json::{Object, unexpected};
use super::server::{Server, form};
use crate::support::error::{Error, ErrorKind, Result};

const RENEW_EARLY: Duration = Duration::from_secs(60);
const ASSERTION_TYPE: &str = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

/// How the client shows who it is.
pub(crate) enum Proof {
    Secret(SecretString),
    /// Signs a fresh assertion.
    Assertion(Box<dyn Fn() -> Result<SecretString>>),
}

pub(crate) struct Login {
    server: Server,
    client_id: String,
    scope: String,
    proof: Proof,
    /// The token, and when to renew it.
    token: RefCell<Option<(SecretString, Instant)>>,
}

impl Login {
    pub(crate) fn new(url: &str, client_id: &str, scope: &str, proof: Proof) -> Result<Self> {
        Ok(Self {
            server: Server::new(url, "token_url")?,
            client_id: client_id.into(),
            scope: scope.into(),
            proof,
            token: RefCell::default(),
        })
    }

    /// `api` learns each secret, so that it can keep them out of its messages.
    pub(crate) fn token(&self, renew: bool, api: &Server) -> Result<SecretString> {
        if let Some((token, _)) = self
            .token
            .borrow()
            .as_ref()
            .filter(|(_, until)| !renew && Instant::now() < *until)
        {
            return Ok(token.clone());
        }
        let (secret, mut fields) = match &self.proof {
            Proof::Secret(secret) => (("client_secret", secret.clone()), Vec::new()),
            Proof::Assertion(sign) => (
                ("client_assertion", sign()?),
                vec![("client_assertion_type", ASSERTION_TYPE)],
            ),
        };
        [&self.server, api]
            .iter()
            .for_each(|server| server.hide(&secret.1));
        fields.extend([
            ("grant_type", "client_credentials"),
            ("client_id", &self.client_id),
            ("scope", &self.scope),
            (secret.0, secret.1.expose_secret()),
        ]);
        let asked = Instant::now();
        let reply = self.server.send(
            "",
            &[],
            Some(("application/x-www-form-urlencoded", &form(&fields))),
        )?;
        if reply.status != 200 {
            let (url, said) = (&self.server.url, self.server.excerpt(&reply.body()));
            return Err(Error::new(
                ErrorKind::Access,
                format!("{url} refused the login with HTTP {}: {said}", reply.status),
            )
            .help("check the client id, its secret or certificate, and the scope"));
        }
        let body = reply.body();
        let reply = Object::parse(&body)?;
        let token: SecretString = reply.required("access_token")?.into_owned().into();
        if !token
            .expose_secret()
            .bytes()
            .all(|byte| byte.is_ascii_graphic())
        {
            return Err(unexpected("the access token is no plain text"));
        }
        api.hide(&token);
        let lifetime = Duration::from_secs(
            reply
                .text("expires_in")
                .parse::<u32>()
                .unwrap_or(300)
                .into(),
        );
        *self.token.borrow_mut() =
            Some((token.clone(), asked + lifetime.saturating_sub(RENEW_EARLY)));
        Ok(token)
    }
}
