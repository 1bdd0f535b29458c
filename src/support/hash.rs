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
