//! Whether the server is the one meant. No credential is sent before this is settled.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};
use sha2::{Digest, Sha256};

use super::FetchOptions;
use super::known_hosts::{self, Entry};
use crate::support::atomic::folder_of;
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::progress::Prompter;
use crate::support::text::{join, printable, quote};

/// Each kind of host key, with the signatures that it can make.
const KINDS: [(&str, &str); 5] = [
    ("ssh-ed25519", "ssh-ed25519"),
    ("ecdsa-sha2-nistp256", "ecdsa-sha2-nistp256"),
    ("ecdsa-sha2-nistp384", "ecdsa-sha2-nistp384"),
    ("ecdsa-sha2-nistp521", "ecdsa-sha2-nistp521"),
    ("ssh-rsa", "rsa-sha2-512,rsa-sha2-256,ssh-rsa"),
];

pub(super) struct Trust {
    server: String,
    pinned: Option<String>,
    file: Option<PathBuf>,
    entries: Vec<Entry>,
}

fn fingerprint(key: &[u8]) -> String {
    format!(
        "SHA256:{}",
        BASE64_STANDARD_NO_PAD.encode(Sha256::digest(key))
    )
}

/// A key starts with the name of its kind.
fn kind(key: &[u8]) -> &'static str {
    let named = |(kind, _): &&(&str, &str)| {
        key.get(4..)
            .is_some_and(|rest| rest.starts_with(kind.as_bytes()))
    };
    KINDS.iter().find(named).map_or("unknown", |(kind, _)| kind)
}

impl Trust {
    pub(super) fn new(options: &FetchOptions) -> Result<Self> {
        let pin = |text: &str| {
            let digits = text
                .trim()
                .trim_start_matches("SHA256:")
                .trim_start_matches("sha256:")
                .trim_end_matches('=');
            match BASE64_STANDARD_NO_PAD.decode(digits) {
                Ok(hash) if hash.len() == 32 => Ok(format!("SHA256:{digits}")),
                _ => Err(
                    Error::input(format!("{} is not a host fingerprint", quote(text)))
                        .help("write SHA256: and 43 characters, as `ssh-keygen -l` shows it"),
                ),
            }
        };
        let file = options
            .known_hosts
            .clone()
            .or_else(|| Some(std::env::home_dir()?.join(".ssh").join("known_hosts")));
        let bytes = match file.as_ref().map(|file| (file, std::fs::read(file))) {
            Some((file, Err(cause))) if cause.kind() != io::ErrorKind::NotFound => {
                return Err(Error::io("read", file.display(), &cause));
            }
            Some((_, Ok(bytes))) => bytes,
            _ => Vec::new(),
        };
        let server = options.server();
        let entries = known_hosts::entries(&encoding_rs::UTF_8.decode(&bytes).0, &server);
        Ok(Self {
            server,
            pinned: options.host_fingerprint.as_deref().map(pin).transpose()?,
            file,
            entries,
        })
    }

    fn on_record(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| !entry.revoked)
    }

    /// The signatures to ask for, kinds on record first, without the kinds of keys already seen.
    pub(super) fn algorithms(&self, seen: &[Vec<u8>]) -> String {
        let mut kinds: Vec<_> = KINDS
            .iter()
            .filter(|(name, _)| !seen.iter().any(|key| kind(key) == *name))
            .collect();
        kinds.sort_by_key(|(name, _)| !self.on_record().any(|entry| entry.kind == *name));
        join(kinds.iter().map(|(_, signatures)| signatures), ",")
    }

    fn place(&self, entry: &Entry) -> String {
        format!(
            "{}, line {}",
            self.file.as_deref().unwrap_or(Path::new("")).display(),
            entry.line
        )
    }

    /// False if the pinned fingerprint is not this key's, but may be that of another key of the server.
    pub(super) fn accepts(
        &mut self,
        key: &[u8],
        prompter: &dyn Prompter,
        remember: bool,
    ) -> Result<bool> {
        let (server, shown) = (&self.server, fingerprint(key));
        let refuse =
            |message: String, help: String| Err(Error::new(ErrorKind::Access, message).help(help));
        if let Some(entry) = self
            .entries
            .iter()
            .find(|entry| entry.revoked && entry.key == key)
        {
            let message = format!(
                "the host key of {server}, {shown}, is revoked in {}",
                self.place(entry)
            );
            return refuse(message, "do not log in; tell the hub's support".into());
        }
        if let Some(pinned) = &self.pinned {
            return Ok(*pinned == shown);
        }
        if self.on_record().any(|entry| entry.key == key) {
            return Ok(true);
        }
        if let Some(entry) = self.on_record().next() {
            let message = format!(
                "the host key of {server} has changed: it is {shown}, not the one in {}",
                self.place(entry)
            );
            return refuse(
                message,
                "someone may be posing as the hub. Ask its support; remove that line only if they confirm"
                    .into(),
            );
        }
        let message = format!(
            "{server} is an unknown host; its {} key has the fingerprint {shown}",
            kind(key)
        );
        if !prompter.agrees(&format!(
            "{}.\nIs that the fingerprint which the hub gave you?",
            printable(&message)
        )) {
            return refuse(
                message,
                format!("check it with the hub's support, then give --host-fingerprint {shown}"),
            );
        }
        if remember && let Some(file) = &self.file {
            // The file may not end in a line break.
            let line = format!("\n{server} {} {}\n", kind(key), BASE64_STANDARD.encode(key));
            let append = || {
                std::fs::File::options()
                    .create(true)
                    .append(true)
                    .open(file)?
                    .write_all(line.as_bytes())
            };
            std::fs::create_dir_all(folder_of(file))
                .and_then(|()| append())
                .or_cannot("write", file.display())?;
        }
        self.entries.push(Entry {
            line: 0,
            revoked: false,
            kind: kind(key).into(),
            key: key.into(),
        });
        Ok(true)
    }

    pub(super) fn mismatch(&self, seen: &[Vec<u8>]) -> Error {
        let seen = join(seen.iter().map(|key| fingerprint(key)), ", ");
        Error::new(ErrorKind::Access, format!("no host key of {} has the pinned fingerprint; it has {seen}", self.server))
            .help("the key has changed, or someone is posing as the hub. Ask its support before you change the fingerprint")
    }
}
