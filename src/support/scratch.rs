//! Bytes put aside for later: in memory while they are few, then in a nameless temporary file.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use tempfile::SpooledTempFile;

use super::error::{Error, Result};

const IN_MEMORY: usize = 2 << 20;

#[derive(Debug)]
pub(crate) struct Scratch(Mutex<SpooledTempFile>);

/// Where some bytes lie in a [`Scratch`].
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Extent {
    pub(crate) offset: u64,
    pub(crate) length: usize,
}

impl Default for Scratch {
    fn default() -> Self {
        Self(Mutex::new(SpooledTempFile::new(IN_MEMORY)))
    }
}

impl Scratch {
    pub(crate) fn put(&self, bytes: &[u8]) -> Result<Extent> {
        let mut file = lock(&self.0);
        let offset = file.seek(SeekFrom::End(0)).map_err(failure)?;
        file.write_all(bytes).map_err(failure)?;
        Ok(Extent { offset, length: bytes.len() })
    }

    pub(crate) fn get(&self, extent: Extent) -> Result<Vec<u8>> {
        let mut bytes = vec![0; extent.length];
        let mut file = lock(&self.0);
        file.seek(SeekFrom::Start(extent.offset))
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(failure)?;
        Ok(bytes)
    }
}

pub(crate) fn failure(cause: io::Error) -> Error {
    Error::io("use a temporary file in", std::env::temp_dir().display(), &cause)
        .help("free some space there, or name another folder in TMPDIR (TEMP on Windows)")
}

/// Nothing that this crate guards is left inconsistent by a panic, so poison is ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
