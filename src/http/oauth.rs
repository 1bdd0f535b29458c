//! Gets access tokens with OAuth's client credentials grant.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use secrecy::{ExposeSecret, SecretString};

use super::json::{Object, unexpected};
use super::reply::Reply;
use super::server::{Request, RequestBody, Server};
use super::url::encode_query;
use crate::support::error::{Error, ErrorKind, Result};

/// A token is renewed this long before it expires.
const RENEWAL_MARGIN: Duration = Duration::from_secs(60);
/// A token is taken to last this long if the server does not say.
const DEFAULT_LIFETIME: Duration = Duration::from_secs(300);
const ASSERTION_TYPE: &str = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

/// How the client proves who it is.
pub(crate) enum ClientCredential {
    /// A secret that the client and the server both know.
    Secret(SecretString),
    /// A function that signs a fresh assertion for each login.
    Assertion(Box<dyn Fn() -> Result<SecretString>>),
}

/// A client's account at a token server, and the last token that it got.
pub(crate) struct Login {
    token_server: Server,
    client_id: String,
    scope: String,
    credential: ClientCredential,
    last_token: RefCell<Option<AccessToken>>,
}

struct AccessToken {
    secret: SecretString,
    renew_at: Instant,
}

impl Login {
    /// Describes a login. Nothing is sent until a token is needed.
    pub(crate) fn new(
        token_url: &str,
        client_id: &str,
        scope: &str,
        credential: ClientCredential,
    ) -> Result<Self> {
        Ok(Self {
            token_server: Server::new(token_url, "token_url")?,
            client_id: client_id.into(),
            scope: scope.into(),
            credential,
            last_token: RefCell::default(),
        })
    }

    /// Returns the last token while it is valid, and otherwise a new one.
    pub(super) fn token(&self, api_server: &Server) -> Result<SecretString> {
        if let Some(token) = self.last_token.borrow().as_ref()
            && Instant::now() < token.renew_at
        {
            return Ok(token.secret.clone());
        }

        self.new_token(api_server)
    }

    /// Logs in. `api_server` learns each secret, so that it can keep them out of its messages.
    pub(super) fn new_token(&self, api_server: &Server) -> Result<SecretString> {
        let client_secret = match &self.credential {
            ClientCredential::Secret(secret) => secret.clone(),
            ClientCredential::Assertion(sign) => sign()?,
        };
        self.token_server.redact(&client_secret);
        api_server.redact(&client_secret);

        let requested_at = Instant::now();
        let reply = self.request_token(&client_secret)?;
        let token = AccessToken::parse(&reply.text(), requested_at)?;
        api_server.redact(&token.secret);

        let secret = token.secret.clone();
        self.last_token.replace(Some(token));
        Ok(secret)
    }

    /// Sends the client's secret or assertion. A status other than 200 is an error.
    fn request_token(&self, client_secret: &SecretString) -> Result<Reply> {
        let reply = self.token_server.send(&Request {
            body: Some(RequestBody {
                content_type: "application/x-www-form-urlencoded",
                text: &self.login_form(client_secret),
            }),
            ..Request::default()
        })?;
        if reply.status == 200 {
            return Ok(reply);
        }

        let message = format!(
            "{} refused the login with HTTP {}: {}",
            self.token_server.url(),
            reply.status,
            self.token_server.excerpt(&reply.text())
        );
        Err(Error::new(ErrorKind::Access, message)
            .help("check the client id, its secret or certificate, and the scope"))
    }

    fn login_form(&self, client_secret: &SecretString) -> String {
        let mut fields = Vec::new();
        let secret_field = match self.credential {
            ClientCredential::Secret(_) => "client_secret",
            ClientCredential::Assertion(_) => {
                fields.push(("client_assertion_type", ASSERTION_TYPE));
                "client_assertion"
            }
        };

        fields.extend([
            ("grant_type", "client_credentials"),
            ("client_id", &self.client_id),
            ("scope", &self.scope),
            (secret_field, client_secret.expose_secret()),
        ]);
        encode_query(&fields)
    }
}

impl AccessToken {
    /// Reads the token server's reply. The token's lifetime counts from `requested_at`.
    fn parse(json: &str, requested_at: Instant) -> Result<Self> {
        let reply = Object::parse(json)?;

        // The token goes into a header, which cannot hold just any character.
        let secret: SecretString = reply.required("access_token")?.into_owned().into();
        let mut bytes = secret.expose_secret().bytes();
        if !bytes.all(|byte| byte.is_ascii_graphic()) {
            return Err(unexpected("the access token is no plain text"));
        }

        let lifetime = match reply.text("expires_in").parse::<u32>() {
            Ok(seconds) => Duration::from_secs(seconds.into()),
            Err(_) => DEFAULT_LIFETIME,
        };
        Ok(Self {
            secret,
            renew_at: requested_at + lifetime.saturating_sub(RENEWAL_MARGIN),
        })
    }
}
