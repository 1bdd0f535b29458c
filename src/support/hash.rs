//! SHA-256, as `sha256sum` shows it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc;
use std::thread;

use sha2::{Digest, Sha256};

use super::text::hex;

const BLOCK: usize = 512 << 10;

/// Reading takes about as long as hashing, so past the first block another thread hashes.
pub(crate) fn sha256(mut bytes: impl Read) -> io::Result<String> {
    let mut read = |mut block: Vec<u8>| {
        block.clear();
        bytes
            .by_ref()
            .take(BLOCK as u64)
            .read_to_end(&mut block)
            .map(|_| block)
    };
    let (mut hash, mut block) = (Sha256::new(), read(Vec::with_capacity(BLOCK))?);
    if block.len() == BLOCK {
        block = thread::scope(|scope| {
            let ((to_hasher, full), (to_reader, spare)) =
                (mpsc::sync_channel::<Vec<u8>>(2), mpsc::channel());
            let hash = &mut hash;
            thread::Builder::new().spawn_scoped(scope, move || {
                for block in full {
                    hash.update(&block);
                    let _ = to_reader.send(block);
                }
            })?;
            while block.len() == BLOCK {
                to_hasher.send(block).map_err(io::Error::other)?;
                block = read(
                    spare
                        .try_recv()
                        .unwrap_or_else(|_| Vec::with_capacity(BLOCK)),
                )?;
            }
            Ok::<Vec<u8>, io::Error>(block)
        })?;
    }
    hash.update(&block);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_times_a() {
        // The test vector of FIPS 180-2.
        let expected = "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0";
        assert_eq!(sha256(io::repeat(b'a').take(1_000_000)).unwrap(), expected);
    }
}
