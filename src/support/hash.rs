//! Digests of files, and short fingerprints of values.

use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc;
use std::thread;

use sha2::{Digest, Sha256};

use super::text::hex;

const BLOCK_SIZE: usize = 512 * 1024;

/// Returns the SHA-256 of all that `reader` gives, written as `sha256sum` shows it.
pub(crate) fn sha256(mut reader: impl Read) -> io::Result<String> {
    let mut hasher = Sha256::new();

    let mut block = Vec::with_capacity(BLOCK_SIZE);
    read_block(&mut reader, &mut block)?;
    if block.len() == BLOCK_SIZE {
        block = hash_full_blocks(&mut reader, block, &mut hasher)?;
    }
    hasher.update(&block);

    Ok(hex(&hasher.finalize()))
}

pub(crate) fn sha256_of_file(path: &Path) -> io::Result<String> {
    sha256(File::open(path)?)
}

/// Returns the BLAKE3 digest of all that `reader` gives.
///
/// It tells two contents apart as surely as SHA-256, and several times as fast. Users cannot check
/// it with `sha256sum`, so it serves only to see whether a file has changed.
pub(crate) fn quick_digest(reader: impl Read) -> io::Result<String> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(reader)?;
    Ok(hasher.finalize().to_string())
}

/// Replaces the content of `block` by the next bytes. Only the last block is not full.
fn read_block(reader: &mut impl Read, block: &mut Vec<u8>) -> io::Result<()> {
    block.clear();
    reader.take(BLOCK_SIZE as u64).read_to_end(block)?;
    Ok(())
}

/// Hashes `block` and every full block after it, and returns the last block without hashing it.
///
/// Reading takes about as long as hashing, so another thread hashes while this one reads.
fn hash_full_blocks(
    reader: &mut impl Read,
    mut block: Vec<u8>,
    hasher: &mut Sha256,
) -> io::Result<Vec<u8>> {
    thread::scope(|scope| {
        let (send_full, full_blocks) = mpsc::sync_channel::<Vec<u8>>(2);
        let (send_spare, spare_blocks) = mpsc::channel();
        thread::Builder::new().spawn_scoped(scope, move || {
            for block in full_blocks {
                hasher.update(&block);
                // This fails only if the reader has finished, and needs no more buffers.
                let _ = send_spare.send(block);
            }
        })?;

        while block.len() == BLOCK_SIZE {
            send_full.send(block).map_err(io::Error::other)?;
            block = spare_blocks
                .try_recv()
                .unwrap_or_else(|_| Vec::with_capacity(BLOCK_SIZE));
            read_block(reader, &mut block)?;
        }
        Ok(block)
    })
}

/// A short digest of whatever is added to it, which shows whether any of that has changed.
///
/// Fingerprints are stored in users' files, so the way they are worked out must never change.
#[derive(Default, Clone)]
pub(crate) struct Fingerprint(Sha256);

impl Fingerprint {
    /// Starts a digest that only this very build of flextoe can make again.
    pub(crate) fn of_this_build() -> Self {
        let build = (
            env!("CARGO_PKG_VERSION"),
            env!("SOURCE_DIGEST"),
            cfg!(feature = "parquet"),
            cfg!(feature = "xlsx"),
        );

        let mut fingerprint = Self::default();
        fingerprint.add(&build);
        fingerprint
    }

    /// Adds a value as JSON. Its field names and its shape therefore count too.
    pub(crate) fn add(&mut self, value: &impl serde::Serialize) -> &mut Self {
        let json = serde_json::to_vec(value).unwrap_or_default();
        self.add_bytes(&json)
    }

    /// Adds a value as it is shown for debugging. That form may change with any build, so this is
    /// only for a digest that covers the build too.
    pub(crate) fn add_debug(&mut self, value: &impl Debug) -> &mut Self {
        self.add_bytes(format!("{value:?}").as_bytes())
    }

    /// Adds bytes after their length, so that "ab" and then "c" differs from "a" and then "bc".
    pub(crate) fn add_bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.update((bytes.len() as u64).to_le_bytes());
        self.0.update(bytes);
        self
    }

    /// Returns the digest so far, as sixteen hexadecimal digits.
    pub(crate) fn text(&self) -> String {
        let digest = self.0.clone().finalize();
        hex(&digest[..8])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_times_a() {
        // This is the test vector of FIPS 180-2.
        let expected = "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0";
        assert_eq!(sha256(io::repeat(b'a').take(1_000_000)).unwrap(), expected);
    }
}
