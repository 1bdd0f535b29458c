//! Turns a key as PuTTY and WinSCP save it into OpenSSH's form, which is kept in memory only.

use std::path::Path;

use secrecy::{ExposeSecret, SecretString};
use ssh_key::LineEnding;

use super::ssh_errors::wrong_passphrase_error;
use crate::support::error::{Error, Result};

const EXPORT_IT: &str = "open it in PuTTYgen, and choose Conversions, Export OpenSSH key";

/// The text of a `.ppk` file.
pub(super) struct PuttyKey<'a> {
    path: &'a Path,
    text: SecretString,
}

impl<'a> PuttyKey<'a> {
    /// Returns `None` if the text is not that of such a file.
    pub(super) fn recognise(path: &'a Path, text: &str) -> Option<Self> {
        if !text.starts_with("PuTTY-User-Key-File-") {
            return None;
        }

        // A copy from a terminal may have spaces after every line. Otherwise, such a space is part
        // of the comment, which the checksum covers.
        let mut lines: Vec<&str> = text.lines().collect();
        if lines.first().is_some_and(|first| first.ends_with(' ')) {
            lines = text.lines().map(str::trim_end).collect();
        }

        // An empty comment needs the space after its colon, which an editor may have dropped.
        let text = lines.join("\n").replace("\nComment:\n", "\nComment: \n");
        Some(Self {
            path,
            text: text.into(),
        })
    }

    pub(super) fn is_encrypted(&self) -> bool {
        self.header("Encryption")
            .is_some_and(|cipher| cipher != "none")
    }

    /// Returns the key in OpenSSH's form, without a passphrase.
    pub(super) fn to_openssh(&self, passphrase: Option<&SecretString>) -> Result<SecretString> {
        let passphrase = passphrase.map(|secret| secret.expose_secret().to_owned());

        let key = ssh_key::PrivateKey::from_ppk(self.text.expose_secret(), passphrase);
        match key.and_then(|key| key.to_openssh(LineEnding::LF)) {
            Ok(text) => Ok(text.as_str().into()),
            Err(cause) => Err(self.explain(&cause)),
        }
    }

    fn header(&self, name: &str) -> Option<&str> {
        let mut lines = self.text.expose_secret().lines();
        lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    fn explain(&self, cause: &ssh_key::Error) -> Error {
        let path = self.path.display();

        // The crate does not export the type that tells this error from the others.
        if !cause.to_string().contains("incorrect MAC") {
            let message = format!("cannot read the PuTTY key in {path}: {cause}");
            return Error::input(message)
                .help("check that the file is whole, and that the key is RSA, ECDSA or Ed25519")
                .or_help(EXPORT_IT);
        }

        // The checksum covers the comment's bytes, and the crate takes only UTF-8.
        let comment = self.header("Comment").unwrap_or_default();
        if comment.contains(char::REPLACEMENT_CHARACTER) {
            let message = format!("the comment of the key in {path} has an accent or a symbol");
            return Error::input(message)
                .help("open the key in PuTTYgen, take that out of its comment, and save it again");
        }

        if self.is_encrypted() {
            return wrong_passphrase_error(self.path)
                .also_help("if it has an accent, give the key one without in PuTTYgen");
        }

        let message = format!("{path} was changed after PuTTY saved it");
        Error::input(message).help("take an unchanged copy of the key")
    }
}
