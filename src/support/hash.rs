//! SHA-256, as `sha256sum` shows it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use sha2::{Digest, Sha256};

use super::text::hex;

pub(crate) fn sha256(mut bytes: impl Read) -> io::Result<String> {
    let (mut hash, mut block) = (Sha256::new(), Vec::with_capacity(256 << 10));
    while bytes.by_ref().take(256 << 10).read_to_end(&mut block)? > 0 {
        hash.update(&block);
        block.clear();
    }
    Ok(hex(&hash.finalize()))
}

pub(crate) fn sha256_of_file(path: &Path) -> io::Result<String> {
    sha256(File::open(path)?)
}

/// A short digest of whatever is added to it, to tell whether something has changed.
#[derive(Default, Clone)]
pub(crate) struct Fingerprint(Sha256);

impl Fingerprint {
    pub(crate) fn add(&mut self, value: &impl serde::Serialize) -> &mut Self {
        self.add_bytes(&serde_json::to_vec(value).unwrap_or_default())
    }

    pub(crate) fn add_bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.update((bytes.len() as u64).to_le_bytes());
        self.0.update(bytes);
        self
    }

    pub(crate) fn text(&self) -> String {
        hex(&self.0.clone().finalize()[..8])
    }
}
