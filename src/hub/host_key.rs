//! The public key with which a server proves who it is, and its fingerprint.

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};
use sha2::{Digest, Sha256};

use crate::support::error::{Error, Result};
use crate::support::text::quote;

const SHA256_BYTES: usize = 32;

/// A type of host key that flextoe can check.
pub(super) struct KeyType {
    /// The name that a key of this type starts with, and that `known_hosts` gives it.
    pub(super) name: &'static str,
    /// The algorithms with which such a key can sign, separated by commas.
    pub(super) algorithms: &'static str,
}

/// These are in order of preference.
pub(super) const KEY_TYPES: &[KeyType] = &[
    KeyType {
        name: "ssh-ed25519",
        algorithms: "ssh-ed25519",
    },
    KeyType {
        name: "ecdsa-sha2-nistp256",
        algorithms: "ecdsa-sha2-nistp256",
    },
    KeyType {
        name: "ecdsa-sha2-nistp384",
        algorithms: "ecdsa-sha2-nistp384",
    },
    KeyType {
        name: "ecdsa-sha2-nistp521",
        algorithms: "ecdsa-sha2-nistp521",
    },
    KeyType {
        name: "ssh-rsa",
        algorithms: "rsa-sha2-512,rsa-sha2-256,ssh-rsa",
    },
];

/// A host key, as SSH sends it.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct HostKey {
    bytes: Vec<u8>,
}

impl HostKey {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        Self { bytes }
    }

    /// Reads a key as `known_hosts` writes it.
    pub(super) fn from_base64(text: &str) -> Option<Self> {
        BASE64_STANDARD.decode(text).ok().map(Self::new)
    }

    pub(super) fn to_base64(&self) -> String {
        BASE64_STANDARD.encode(&self.bytes)
    }

    /// Returns the fingerprint as `ssh-keygen -l` shows it.
    pub(super) fn fingerprint(&self) -> String {
        let hash = Sha256::digest(&self.bytes);
        format!("SHA256:{}", BASE64_STANDARD_NO_PAD.encode(hash))
    }

    pub(super) fn type_name(&self) -> &'static str {
        // A key starts with four bytes for the length of its type's name, and then that name.
        let after_length = self.bytes.get(4..).unwrap_or_default();

        KEY_TYPES
            .iter()
            .map(|key_type| key_type.name)
            .find(|name| after_length.starts_with(name.as_bytes()))
            .unwrap_or("unknown")
    }
}

/// Checks a fingerprint that the user gave, and writes it as [`HostKey::fingerprint`] does.
pub(super) fn parse_fingerprint(text: &str) -> Result<String> {
    let base64 = text
        .trim()
        .trim_start_matches("SHA256:")
        .trim_start_matches("sha256:")
        .trim_end_matches('=');

    let hash = BASE64_STANDARD_NO_PAD.decode(base64);
    if hash.is_ok_and(|hash| hash.len() == SHA256_BYTES) {
        return Ok(format!("SHA256:{base64}"));
    }

    let message = format!("{} is not a host fingerprint", quote(text));
    Err(Error::input(message).help("write SHA256: and 43 characters, as `ssh-keygen -l` shows it"))
}
