//! Logging in with a certificate, by sending a JSON web token that its key has signed.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};
use chrono::{DateTime, Utc};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, crypto};
use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use secrecy::SecretString;
use x509_parser::pem::Pem;

use crate::http::oauth::ClientCredential;
use crate::market::calendar::from_seconds;
use crate::notice::{Message, Notice};
use crate::support::error::{Error, IoContext, Result};

/// Fluvius sends no warning and a new certificate takes weeks, so flextoe warns this long before.
const WARNING_DAYS: i64 = 45;

const TOKEN_LIFETIME_SECONDS: i64 = 600;

/// The key signs this, to show that it works and to find the certificate that goes with it.
const TEST_MESSAGE: &[u8] = b"check";

/// A certificate that has not expired, with its private key.
pub(super) struct Certificate {
    path: PathBuf,
    der: Vec<u8>,
    expires: DateTime<Utc>,
    key: EncodingKey,
}

impl Certificate {
    pub(super) fn load(path: &Path, key_path: &Path) -> Result<Self> {
        let key = PrivateKey::load(key_path)?;

        // A file may hold a whole chain. Ours is the certificate that goes with the key.
        for der in read_certificates(path)? {
            let Some(expires) = key.expiry_if_own_certificate(&der) else {
                continue;
            };
            if expires < Utc::now() {
                return Err(expired(path, expires));
            }
            return Ok(Self {
                path: path.into(),
                der,
                expires,
                key: key.signer,
            });
        }

        let message = format!(
            "{} holds no certificate of the key in {}",
            path.display(),
            key_path.display()
        );
        Err(Error::input(message).help("check certificate and private_key under [fluvius]"))
    }

    /// Returns a warning if the certificate expires soon.
    pub(super) fn expiry_notice(&self) -> Option<Notice> {
        let days_left = (self.expires - Utc::now()).num_days();
        if days_left >= WARNING_DAYS {
            return None;
        }

        let day = self.expires.date_naive();
        Some(Notice::new(Message::CertificateExpires { day }).in_file(self.path.display()))
    }

    /// Returns a credential that signs a new token for each login.
    pub(super) fn into_credential(self, client_id: &str, token_url: &str) -> ClientCredential {
        let client_id = client_id.to_owned();
        let token_url = token_url.to_owned();
        ClientCredential::Assertion(Box::new(move || self.sign_token(&client_id, &token_url)))
    }

    fn sign_token(&self, client_id: &str, token_url: &str) -> Result<SecretString> {
        let thumbprint = digest(&SHA1_FOR_LEGACY_USE_ONLY, &self.der);
        let header = Header {
            x5t: Some(BASE64_URL_SAFE_NO_PAD.encode(thumbprint)),
            ..Header::new(Algorithm::RS256)
        };

        let now = Utc::now().timestamp();
        let random_bytes = fastrand::u128(..).to_le_bytes();
        let token_id = uuid::Builder::from_random_bytes(random_bytes).into_uuid();
        let claims = serde_json::json!({
            "iss": client_id,
            "sub": client_id,
            "aud": token_url,
            "jti": token_id.to_string(),
            "iat": now,
            "nbf": now,
            "exp": now + TOKEN_LIFETIME_SECONDS,
        });

        let token = jsonwebtoken::encode(&header, &claims, &self.key)
            .map_err(|cause| Error::input(format!("cannot sign the login: {cause}")))?;
        Ok(token.into())
    }
}

/// An RSA key that has shown that it can sign.
struct PrivateKey {
    signer: EncodingKey,
    /// Its signature of [`TEST_MESSAGE`].
    test_signature: String,
}

impl PrivateKey {
    fn load(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).or_cannot("read", path.display())?;
        let blocks = pem_blocks(&bytes, "PRIVATE KEY");
        if let Some(key) = blocks.first().and_then(Self::from_pem) {
            return Ok(key);
        }

        let message = format!(
            "{} holds no unencrypted RSA key of 2048 bits or more in PEM",
            path.display()
        );
        let help = "set private_key; from a .pfx file: \
                    openssl pkcs12 -in FILE.pfx -nocerts -nodes -out key.pem";
        Err(Error::input(message).help(help))
    }

    fn from_pem(block: &Pem) -> Option<Self> {
        // The file may hold other blocks too, so this one is written out again by itself.
        let label = &block.label;
        let body = BASE64_STANDARD.encode(&block.contents);
        let pem = format!("-----BEGIN {label}-----\n{body}\n-----END {label}-----\n");

        let signer = EncodingKey::from_rsa_pem(pem.as_bytes()).ok()?;
        let test_signature = crypto::sign(TEST_MESSAGE, &signer, Algorithm::RS256).ok()?;
        Some(Self {
            signer,
            test_signature,
        })
    }

    /// Returns when a certificate expires, if it is valid DER and goes with this key.
    fn expiry_if_own_certificate(&self, der: &[u8]) -> Option<DateTime<Utc>> {
        let (_, certificate) = x509_parser::parse_x509_certificate(der).ok()?;
        let public_key_der = &certificate.public_key().subject_public_key.data;
        let public_key = DecodingKey::from_rsa_der(public_key_der);

        let signature = &self.test_signature;
        let is_own = crypto::verify(signature, TEST_MESSAGE, &public_key, Algorithm::RS256).ok()?;
        is_own.then(|| from_seconds(certificate.validity().not_after.timestamp()))
    }
}

/// Returns the DER of each certificate in a file. A file without PEM blocks is taken to be DER.
fn read_certificates(path: &Path) -> Result<Vec<Vec<u8>>> {
    let bytes = std::fs::read(path).or_cannot("read", path.display())?;
    let blocks = pem_blocks(&bytes, "CERTIFICATE");
    if blocks.is_empty() {
        return Ok(vec![bytes]);
    }
    Ok(blocks.into_iter().map(|block| block.contents).collect())
}

/// Returns the PEM blocks whose label ends with the given words.
fn pem_blocks(bytes: &[u8], label_end: &str) -> Vec<Pem> {
    // Decoding follows a byte order mark, which editors on Windows may add.
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    Pem::iter_from_buffer(text.as_bytes())
        .map_while(Result::ok)
        .filter(|block| block.label.ends_with(label_end))
        .collect()
}

fn expired(path: &Path, expires: DateTime<Utc>) -> Error {
    let day = expires.date_naive();
    let message = format!("the certificate {} expired on {day}", path.display());
    let help = "get a new one and register it with Fluvius; old and new may overlap";
    Error::input(message).help(help)
}
