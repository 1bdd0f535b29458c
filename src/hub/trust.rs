//! Decides whether the server is the one that is meant. No credential is sent before that.

use std::path::{Path, PathBuf};

use super::host_key::{HostKey, KEY_TYPES, KeyType, parse_fingerprint};
use super::known_hosts::{self, Entry};
use super::options::FetchOptions;
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::prompt::Prompter;
use crate::support::text::{join, printable};

/// What is known about the host keys of one server.
pub(super) struct Trust {
    /// The server's name as `known_hosts` writes it.
    server: String,
    /// If the user gave a fingerprint, no other key is trusted.
    pinned_fingerprint: Option<String>,
    /// The path of `known_hosts`. There is none for a user without a home folder.
    known_hosts_file: Option<PathBuf>,
    /// The keys on record for this server, and the revoked keys of any host.
    entries: Vec<Entry>,
    /// A dry run writes nothing, not even a key that the user has accepted.
    is_dry_run: bool,
}

/// The outcome of checking a host key, unless that is an error.
pub(super) enum KeyCheck {
    Trusted,
    /// This key is not trusted, but another key of the server may have the pinned fingerprint.
    NotThePinnedKey,
}

impl Trust {
    /// Reads `known_hosts`, and checks the form of the pinned fingerprint.
    pub(super) fn new(options: &FetchOptions) -> Result<Self> {
        let server = options.server_name();

        let known_hosts_file = options.known_hosts.clone().or_else(default_known_hosts);
        let entries = match &known_hosts_file {
            Some(path) => known_hosts::read(path, &server)?,
            None => Vec::new(),
        };

        let pinned_fingerprint = match &options.host_fingerprint {
            Some(text) => Some(parse_fingerprint(text)?),
            None => None,
        };

        Ok(Self {
            server,
            pinned_fingerprint,
            known_hosts_file,
            entries,
            is_dry_run: options.dry_run,
        })
    }

    /// Returns the algorithms that the server may sign with, separated by commas.
    ///
    /// The types of key that are on record come first, so that the server shows a key that can be
    /// recognised. The types of the keys already `seen` are left out.
    pub(super) fn algorithms_to_ask_for(&self, seen: &[HostKey]) -> String {
        let is_seen = |key_type: &KeyType| seen.iter().any(|key| key.type_name() == key_type.name);

        let (on_record, others): (Vec<&KeyType>, Vec<&KeyType>) = KEY_TYPES
            .iter()
            .filter(|key_type| !is_seen(key_type))
            .partition(|key_type| self.has_on_record(key_type));

        let in_order = on_record.into_iter().chain(others);
        join(in_order.map(|key_type| key_type.algorithms), ",")
    }

    /// Checks the key that the server has shown. A key that is revoked or has changed is an
    /// error, and so is an unknown one that the user does not accept.
    pub(super) fn check(&mut self, key: &HostKey, prompter: &dyn Prompter) -> Result<KeyCheck> {
        // A revoked key is refused even if it is pinned.
        let mut revoked = self.entries.iter().filter(|entry| entry.is_revoked);
        if let Some(entry) = revoked.find(|entry| entry.key == *key) {
            return Err(self.revoked_key_error(key, entry));
        }

        if let Some(pinned) = &self.pinned_fingerprint {
            if *pinned == key.fingerprint() {
                return Ok(KeyCheck::Trusted);
            }
            return Ok(KeyCheck::NotThePinnedKey);
        }

        if self.on_record().any(|entry| entry.key == *key) {
            return Ok(KeyCheck::Trusted);
        }
        if let Some(entry) = self.on_record().next() {
            return Err(self.changed_key_error(key, entry));
        }

        self.ask_about_unknown_host(key, prompter)?;
        self.put_on_record(key)?;
        Ok(KeyCheck::Trusted)
    }

    /// Makes the error for a server that has shown all its keys, none of which is the pinned one.
    pub(super) fn no_pinned_key_error(&self, seen: &[HostKey]) -> Error {
        let message = format!(
            "no host key of {} has the pinned fingerprint; it has {}",
            self.server,
            join(seen.iter().map(HostKey::fingerprint), ", ")
        );
        Error::new(ErrorKind::Access, message).help(
            "the key has changed, or someone is posing as the hub. \
             Ask its support before you change the fingerprint",
        )
    }

    /// Returns the entries that vouch for a key of this server.
    fn on_record(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| !entry.is_revoked)
    }

    fn has_on_record(&self, key_type: &KeyType) -> bool {
        self.on_record()
            .any(|entry| entry.key_type == key_type.name)
    }

    /// Returns an error unless the user says that this is the hub's key.
    fn ask_about_unknown_host(&self, key: &HostKey, prompter: &dyn Prompter) -> Result<()> {
        let fingerprint = key.fingerprint();
        let message = format!(
            "{} is an unknown host; its {} key has the fingerprint {fingerprint}",
            self.server,
            key.type_name()
        );

        let question = format!(
            "{}.\nIs that the fingerprint which the hub gave you?",
            printable(&message)
        );
        if prompter.agrees(&question) {
            return Ok(());
        }

        let help =
            format!("check it with the hub's support, then give --host-fingerprint {fingerprint}");
        Err(Error::new(ErrorKind::Access, message).help(help))
    }

    /// Remembers a key that the user has accepted, so that a new connection does not ask again.
    fn put_on_record(&mut self, key: &HostKey) -> Result<()> {
        if !self.is_dry_run
            && let Some(path) = &self.known_hosts_file
        {
            known_hosts::append(path, &self.server, key).or_cannot("write", path.display())?;
        }

        self.entries.push(Entry {
            // The entry was not read from the file, so it has no line.
            line: 0,
            is_revoked: false,
            key_type: key.type_name().into(),
            key: key.clone(),
        });
        Ok(())
    }

    fn revoked_key_error(&self, key: &HostKey, entry: &Entry) -> Error {
        let message = format!(
            "the host key of {}, {}, is revoked in {}",
            self.server,
            key.fingerprint(),
            self.place_of(entry)
        );
        Error::new(ErrorKind::Access, message).help("do not log in; tell the hub's support")
    }

    fn changed_key_error(&self, key: &HostKey, entry: &Entry) -> Error {
        let message = format!(
            "the host key of {} has changed: it is {}, not the one in {}",
            self.server,
            key.fingerprint(),
            self.place_of(entry)
        );
        Error::new(ErrorKind::Access, message).help(
            "someone may be posing as the hub. \
             Ask its support; remove that line only if they confirm",
        )
    }

    fn place_of(&self, entry: &Entry) -> String {
        let path = self.known_hosts_file.as_deref().unwrap_or(Path::new(""));
        format!("{}, line {}", path.display(), entry.line)
    }
}

fn default_known_hosts() -> Option<PathBuf> {
    let home = std::env::home_dir()?;
    Some(home.join(".ssh").join("known_hosts"))
}
