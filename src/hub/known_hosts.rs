//! Reads and extends OpenSSH's file `known_hosts`.
//!
//! libssh2 has a reader of its own, but that knows neither `@revoked` nor patterns, and lets an
//! entry for port 22 count for any port.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ring::hmac;

use super::host_key::HostKey;
use crate::support::atomic::folder_of;
use crate::support::error::{Error, Result};
use crate::support::text::fits_wildcards;

/// One line of the file.
#[derive(Debug)]
pub(super) struct Entry {
    /// The number of the line, counted from 1.
    pub(super) line: usize,
    pub(super) is_revoked: bool,
    /// The name of the key's type, as the line gives it.
    pub(super) key_type: String,
    pub(super) key: HostKey,
}

/// Returns the keys on record for `server`, and the revoked keys of any host. A file that does
/// not exist has none.
pub(super) fn read(path: &Path, server: &str) -> Result<Vec<Entry>> {
    let bytes = match fs::read(path) {
        Ok(bytes) => bytes,
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        Err(cause) => return Err(Error::io("read", path.display(), &cause)),
    };

    let (text, _encoding, _had_errors) = encoding_rs::UTF_8.decode(&bytes);
    Ok(parse(&text, server))
}

/// Puts a key on record for `server`. The file and its folder are created if they are missing.
pub(super) fn append(path: &Path, server: &str, key: &HostKey) -> io::Result<()> {
    // The line starts with a line break, because the file may not end in one.
    let line = format!("\n{server} {} {}\n", key.type_name(), key.to_base64());

    fs::create_dir_all(folder_of(path))?;
    let mut file = File::options().create(true).append(true).open(path)?;
    file.write_all(line.as_bytes())
}

fn parse(text: &str, server: &str) -> Vec<Entry> {
    (1..)
        .zip(text.lines())
        .filter_map(|(number, line)| parse_line(line, number, server))
        .collect()
}

/// Parses `[@marker] hosts type key`. Returns `None` if the line says nothing about `server`.
fn parse_line(line: &str, number: usize, server: &str) -> Option<Entry> {
    let mut words = line.split_whitespace().peekable();
    let is_revoked = match words.next_if(|word| word.starts_with(['@', '#'])) {
        None => false,
        Some("@revoked") => true,
        // This is a comment, or a marker such as `@cert-authority`.
        Some(_) => return None,
    };

    let hosts = words.next()?;
    let key_type = words.next()?;
    let key = HostKey::from_base64(words.next()?)?;

    if !is_revoked && !matches_server(hosts, server) {
        return None;
    }
    Some(Entry {
        line: number,
        is_revoked,
        key_type: key_type.into(),
        key,
    })
}

/// The hosts of a line are either one hashed name, as `|1|salt|hash`, or a list of patterns.
fn matches_server(hosts: &str, server: &str) -> bool {
    if let Some(hashed) = hosts.strip_prefix("|1|")
        && let Some((salt, hash)) = hashed.split_once('|')
    {
        return matches_hash(salt, hash, server);
    }

    matches_patterns(hosts, server)
}

fn matches_hash(salt: &str, hash: &str, server: &str) -> bool {
    let Ok(salt) = BASE64_STANDARD.decode(salt) else {
        return false;
    };
    let Ok(hash) = BASE64_STANDARD.decode(hash) else {
        return false;
    };

    let key = hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, &salt);
    hmac::verify(&key, server.as_bytes(), &hash).is_ok()
}

/// A pattern that starts with `!` excludes a server, whatever the other patterns say.
fn matches_patterns(patterns: &str, server: &str) -> bool {
    let fits = |pattern: &str| fits_wildcards(pattern, server);

    let is_included = patterns.split(',').any(fits);
    let is_excluded = patterns
        .split(',')
        .filter_map(|pattern| pattern.strip_prefix('!'))
        .any(fits);
    is_included && !is_excluded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn which_lines_are_about_a_server() {
        let text = "hub.test k AA==\n\
                    [hub.test]:22222 k AA==\n\
                    # [hub.test]:2222 k AA==\n\
                    other,[HUB.test]:2222 k AA==\r\n\
                    [*.t?st]:2222 k AA==\n\
                    *,![hub.test]:2222 k AA==\n\
                    @cert-authority * k AA==\n\
                    @revoked other k AA==\n\
                    [hub.test]:2222 k";

        let found: Vec<_> = parse(text, "[hub.test]:2222")
            .iter()
            .map(|entry| (entry.line, entry.is_revoked))
            .collect();

        assert_eq!(found, [(4, false), (5, false), (8, true)]);
    }
}
