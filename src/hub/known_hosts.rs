//! OpenSSH's known_hosts. libssh2 reads neither its `@revoked` nor its patterns, and lets port 22 stand in for any.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ring::hmac;

use crate::support::text::fits_wildcards;

#[derive(Debug, PartialEq)]
pub(super) struct Entry {
    pub(super) line: usize,
    pub(super) revoked: bool,
    pub(super) kind: String,
    pub(super) key: Vec<u8>,
}

/// The keys on record for `server`, and the revoked keys of any host.
pub(super) fn entries(text: &str, server: &str) -> Vec<Entry> {
    let entry = |(text, line): (&str, usize)| {
        let mut words = text.split_whitespace().peekable();
        let marker = words.next_if(|word| word.starts_with(['@', '#']));
        let (hosts, kind, key) = (
            words.next()?,
            words.next()?,
            BASE64_STANDARD.decode(words.next()?).ok()?,
        );
        let revoked = marker == Some("@revoked");
        (revoked || (marker.is_none() && names(hosts, server))).then(|| Entry {
            line,
            revoked,
            kind: kind.into(),
            key,
        })
    };
    text.lines().zip(1..).filter_map(entry).collect()
}

fn names(hosts: &str, server: &str) -> bool {
    if let Some((salt, hash)) = hosts
        .strip_prefix("|1|")
        .and_then(|hashed| hashed.split_once('|'))
    {
        let (Ok(salt), Ok(hash)) = (BASE64_STANDARD.decode(salt), BASE64_STANDARD.decode(hash))
        else {
            return false;
        };
        return hmac::verify(
            &hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, &salt),
            server.as_bytes(),
            &hash,
        )
        .is_ok();
    }
    let fits = |pattern: &str| fits_wildcards(pattern, server);
    hosts.split(',').any(fits)
        && !hosts
            .split(',')
            .filter_map(|pattern| pattern.strip_prefix('!'))
            .any(fits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn which_lines_are_about_a_server() {
        let text = "hub.test k AA==\n[hub.test]:22222 k AA==\n# [hub.test]:2222 k AA==\nother,[HUB.test]:2222 k AA==\r\n\
                    [*.t?st]:2222 k AA==\n*,![hub.test]:2222 k AA==\n@cert-authority * k AA==\n@revoked other k AA==\n[hub.test]:2222 k";
        let found: Vec<_> = entries(text, "[hub.test]:2222")
            .iter()
            .map(|entry| (entry.line, entry.revoked))
            .collect();
        assert_eq!(found, [(4, false), (5, false), (8, true)]);
    }
}
