//! Reads the private key with which the user logs in.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use secrecy::{ExposeSecret, SecretString};

use crate::support::error::{Error, IoContext, Result};

/// A key in OpenSSH's own form starts with this if its cipher is "none".
const UNENCRYPTED_OPENSSH_START: &[u8] = b"openssh-key-v1\0\0\0\0\x04none";

/// A private key in OpenSSH or PEM form.
pub(super) struct PrivateKey {
    pub(super) path: PathBuf,
    pub(super) text: SecretString,
}

impl PrivateKey {
    /// Reads a key, also one that an editor on Windows has saved.
    pub(super) fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).or_cannot("read", path.display())?;
        let (decoded, _encoding, _had_errors) = encoding_rs::UTF_8.decode(&bytes);
        let text = format!("{}\n", decoded.replace("\r\n", "\n").trim());

        if text.contains("PRIVATE KEY-----") {
            return Ok(Self {
                path: path.into(),
                text: text.into(),
            });
        }

        let help = if text.starts_with("PuTTY") {
            "convert it in PuTTYgen: Conversions, Export OpenSSH key"
        } else {
            "name the private key, which is the file without .pub"
        };
        let message = format!(
            "{} is no private key in OpenSSH or PEM form",
            path.display()
        );
        Err(Error::input(message).help(help))
    }

    /// Whether the key needs a passphrase.
    pub(super) fn is_encrypted(&self) -> bool {
        let text = self.text.expose_secret();

        // A key in PEM form says so in words.
        if text.contains("ENCRYPTED") {
            return true;
        }
        if !text.contains("OPENSSH PRIVATE KEY") {
            return false;
        }

        let base64: String = text
            .lines()
            .filter(|line| !line.starts_with("-----"))
            .collect();
        BASE64_STANDARD
            .decode(base64)
            .is_ok_and(|bytes| !bytes.starts_with(UNENCRYPTED_OPENSSH_START))
    }
}
