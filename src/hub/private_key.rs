//! Reads the private key with which the user logs in.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use secrecy::SecretString;

use super::putty_key::PuttyKey;
use crate::support::error::{Error, IoContext, Result};
use crate::support::prompt::Prompter;

/// A key in OpenSSH's own form starts with this if its cipher is "none".
const UNENCRYPTED_OPENSSH_START: &[u8] = b"openssh-key-v1\0\0\0\0\x04none";

/// A public key on one line starts with the name of its type.
const STARTS_OF_PUBLIC_KEYS: [&str; 4] = ["ssh-", "ecdsa-sha2-", "sk-ssh-", "sk-ecdsa-"];

/// A private key in OpenSSH or PEM form, as libssh2 takes it.
pub(super) struct PrivateKey {
    pub(super) path: PathBuf,
    pub(super) text: SecretString,
    /// Only a key whose text is encrypted has this.
    pub(super) passphrase: Option<SecretString>,
}

impl PrivateKey {
    /// Reads a key, also one that an editor on Windows has saved.
    ///
    /// It asks for the passphrase if the key needs one and none is given.
    pub(super) fn read(
        path: &Path,
        given_passphrase: Option<&SecretString>,
        prompter: &dyn Prompter,
    ) -> Result<Self> {
        let bytes = std::fs::read(path).or_cannot("read", path.display())?;
        let (decoded, _encoding, _had_errors) = encoding_rs::UTF_8.decode(&bytes);
        let text = format!("{}\n", decoded.replace("\r\n", "\n").trim());

        let putty_key = PuttyKey::recognise(path, &text);
        let needs_passphrase = match &putty_key {
            Some(putty_key) => putty_key.is_encrypted(),
            None if text.contains("PRIVATE KEY-----") => is_encrypted(&text),
            None => return Err(no_private_key_error(path, &text)),
        };

        let passphrase = match given_passphrase {
            _ if !needs_passphrase => None,
            Some(given) => Some(given.clone()),
            None => Some(ask_for_passphrase(path, prompter)?),
        };

        if let Some(putty_key) = putty_key {
            return Ok(Self {
                path: path.into(),
                text: putty_key.to_openssh(passphrase.as_ref())?,
                passphrase: None,
            });
        }

        Ok(Self {
            path: path.into(),
            text: text.into(),
            passphrase,
        })
    }
}

fn ask_for_passphrase(path: &Path, prompter: &dyn Prompter) -> Result<SecretString> {
    let path = path.display();
    let typed = prompter.secret(&format!("Passphrase of {path}: "));

    typed.map(SecretString::from).ok_or_else(|| {
        Error::input(format!("{path} is encrypted"))
            .help("put its passphrase in FLEXTOE_PASSPHRASE")
    })
}

/// Returns whether a key in OpenSSH or PEM form needs a passphrase.
fn is_encrypted(text: &str) -> bool {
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

fn no_private_key_error(path: &Path, text: &str) -> Error {
    let path = path.display();

    let message = if is_public_key(text) {
        format!("{path} is a public key, and logging in takes the private one")
    } else {
        format!("{path} is no private key in OpenSSH, PEM or PuTTY form")
    };
    Error::input(message)
        .help("name the private key: PuTTY's file that ends in .ppk, or OpenSSH's without .pub")
}

/// PuTTYgen saves a public key between two lines that say so, and OpenSSH on one line.
fn is_public_key(text: &str) -> bool {
    let mut starts = STARTS_OF_PUBLIC_KEYS.iter();
    text.contains("PUBLIC KEY") || starts.any(|start| text.starts_with(start))
}
