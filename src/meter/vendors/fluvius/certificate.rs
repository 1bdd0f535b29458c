//! Logging in with a certificate: a JWT that its key signs.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chrono::Utc;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, crypto};
use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use x509_parser::pem::Pem;

use crate::http::oauth::Proof;
use crate::market::calendar::from_seconds;
use crate::notice::{Message, Notice};
use crate::support::error::{Error, IoContext, Result};

/// Fluvius sends no warning, and a new certificate takes weeks.
const WARN_DAYS: i64 = 45;

/// The proof, and a warning if the certificate expires soon.
pub(super) fn proof(
    certificate: &Path,
    key: &Path,
    client_id: &str,
    token_url: &str,
) -> Result<(Proof, Option<Notice>)> {
    let blocks = |path: &Path, label: &str| {
        let bytes = std::fs::read(path).or_cannot("read", path.display())?;
        let text = encoding_rs::UTF_8.decode(&bytes).0.into_owned();
        let found = Pem::iter_from_buffer(text.as_bytes())
            .map_while(Result::ok)
            .filter(|pem| pem.label.ends_with(label));
        Ok::<_, Error>((found.collect::<Vec<Pem>>(), bytes))
    };
    let signer = blocks(key, "PRIVATE KEY")?.0.first().and_then(|pem| {
        let body = base64::prelude::BASE64_STANDARD.encode(&pem.contents);
        EncodingKey::from_rsa_pem(
            format!(
                "-----BEGIN {0}-----\n{body}\n-----END {0}-----\n",
                pem.label
            )
            .as_bytes(),
        )
        .ok()
    });
    let signed = signer.and_then(|signer| {
        Some((
            crypto::sign(b"check", &signer, Algorithm::RS256).ok()?,
            signer,
        ))
    });
    let (signature, signer) = signed.ok_or_else(|| {
        Error::input(format!("{} holds no unencrypted RSA key of 2048 bits or more in PEM", key.display()))
            .help(
                "set private_key; from a .pfx file: openssl pkcs12 -in FILE.pfx -nocerts -nodes -out key.pem",
            )
    })?;

    // A file may hold a whole chain; ours is the certificate that goes with the key.
    let (chain, bytes) = blocks(certificate, "CERTIFICATE")?;
    let candidates = if chain.is_empty() {
        vec![bytes]
    } else {
        chain.into_iter().map(|pem| pem.contents).collect()
    };
    let expiry = |der: &[u8]| {
        let (_, parsed) = x509_parser::parse_x509_certificate(der).ok()?;
        let public = DecodingKey::from_rsa_der(&parsed.public_key().subject_public_key.data);
        crypto::verify(&signature, b"check", &public, Algorithm::RS256)
            .ok()?
            .then(|| from_seconds(parsed.validity().not_after.timestamp()))
    };
    let (der, expires) = candidates
        .iter()
        .find_map(|der| Some((der, expiry(der)?)))
        .ok_or_else(|| {
            Error::input(format!(
                "{} holds no certificate of the key in {}",
                certificate.display(),
                key.display()
            ))
            .help("check certificate and private_key under [fluvius]")
        })?;
    let (shown, day, left) = (
        certificate.display(),
        expires.date_naive(),
        expires - Utc::now(),
    );
    let renew = "get a new one and register it with Fluvius; old and new may overlap";
    if left < chrono::Duration::zero() {
        return Err(Error::input(format!("the certificate {shown} expired on {day}")).help(renew));
    }
    let warning = (left.num_days() < WARN_DAYS)
        .then(|| Notice::new(Message::CertificateExpires { day }).in_file(shown));

    let header = Header {
        x5t: Some(BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA1_FOR_LEGACY_USE_ONLY, der))),
        ..Header::new(Algorithm::RS256)
    };
    let (client_id, audience) = (client_id.to_owned(), token_url.to_owned());
    let sign = move || {
        let (now, id) = (
            Utc::now().timestamp(),
            uuid::Builder::from_random_bytes(fastrand::u128(..).to_le_bytes()).into_uuid(),
        );
        let claims = serde_json::json!({
            "iss": client_id, "sub": client_id, "aud": audience, "jti": id.to_string(), "iat": now, "nbf": now, "exp": now + 600,
        });
        jsonwebtoken::encode(&header, &claims, &signer)
            .map(Into::into)
            .map_err(|cause| Error::input(format!("cannot sign the login: {cause}")))
    };
    Ok((Proof::Assertion(Box::new(sign)), warning))
}
