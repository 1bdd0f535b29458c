//! Bytes put aside for later: in memory while they are few, then in a nameless temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::{Error, Result};

const IN_MEMORY: usize = 2 << 20;
/// Small pieces are mostly read in the order they were put, so the file is read a page at a time.
const PAGE: usize = 16 << 10;
const PAGES_KEPT: usize = 32;

#[derive(Debug, Default)]
pub(crate) struct Scratch(Mutex<Storage>);

#[derive(Debug, Default)]
struct Storage {
    file: Option<File>,
    /// The length of the file, which `latest` follows.
    written: u64,
    latest: Vec<u8>,
    /// Each with its offset in the file.
    pages: [(u64, Vec<u8>); PAGES_KEPT],
}

/// Where some bytes lie in a [`Scratch`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Extent {
    pub(crate) offset: u64,
    pub(crate) length: usize,
}

impl Scratch {
    pub(crate) fn put(&self, bytes: &[u8]) -> Result<Extent> {
        self.put_with(|out| out.extend_from_slice(bytes))
    }

    /// Puts aside what `append` adds.
    pub(crate) fn put_with(&self, append: impl FnOnce(&mut Vec<u8>)) -> Result<Extent> {
        let mut storage = lock(&self.0);
        let start = storage.latest.len();
        append(&mut storage.latest);
        let extent = Extent {
            offset: storage.written + start as u64,
            length: storage.latest.len() - start,
        };
        if storage.latest.len() > IN_MEMORY {
            storage.write_out().map_err(failure)?;
        }
        Ok(extent)
    }

    pub(crate) fn get(&self, extent: Extent) -> Result<Vec<u8>> {
        lock(&self.0).read(extent).map_err(failure)
    }
}

impl Storage {
    fn file_at(&mut self, offset: u64) -> io::Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => tempfile::tempfile()?,
        };
        let file = self.file.insert(file);
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }

    fn write_out(&mut self) -> io::Result<()> {
        let mut latest = std::mem::take(&mut self.latest);
        let outcome = self
            .file_at(self.written)
            .and_then(|file| file.write_all(&latest));
        if outcome.is_ok() {
            self.written += latest.len() as u64;
            latest.clear();
            latest.shrink_to(2 * IN_MEMORY);
        }
        self.latest = latest;
        outcome
    }

    fn read_file(&mut self, offset: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.file_at(offset)?.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn read(&mut self, Extent { offset, length }: Extent) -> io::Result<Vec<u8>> {
        let part = |bytes: &[u8], start: u64| {
            bytes
                .get(start as usize..start as usize + length)
                .map(Vec::from)
        };
        if let Some(start) = offset.checked_sub(self.written) {
            return part(&self.latest, start).ok_or_else(|| io::ErrorKind::UnexpectedEof.into());
        }
        let (number, start) = (offset / PAGE as u64, offset % PAGE as u64);
        let (slot, page_offset) = (number as usize % PAGES_KEPT, offset - start);
        if length <= PAGE / 8
            && (self.pages[slot].0 != page_offset || self.pages[slot].1.is_empty())
        {
            let page_length = (self.written - page_offset).min(PAGE as u64) as usize;
            self.pages[slot] = (page_offset, self.read_file(page_offset, page_length)?);
        }
        let (kept_offset, page) = &self.pages[slot];
        match part(page, start) {
            Some(bytes) if *kept_offset == page_offset => Ok(bytes),
            _ => self.read_file(offset, length),
        }
    }
}

pub(crate) fn failure(cause: io::Error) -> Error {
    Error::io(
        "use a temporary file in",
        std::env::temp_dir().display(),
        &cause,
    )
    .help("free some space there, or name another folder in TMPDIR (TEMP on Windows)")
}

/// Nothing that this crate guards is left inconsistent by a panic, so poison is ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_put_comes_back_at_any_time() {
        let (scratch, mut rng, mut kept) =
            (Scratch::default(), fastrand::Rng::with_seed(1), Vec::new());
        while lock(&scratch.0).written < 3 * IN_MEMORY as u64 {
            let mut bytes = vec![
                0;
                if rng.u8(..20) == 0 {
                    rng.usize(..3 * PAGE)
                } else {
                    rng.usize(..PAGE / 6)
                }
            ];
            rng.fill(&mut bytes);
            kept.push((scratch.put(&bytes).unwrap(), bytes));
            for back in [0, rng.usize(..kept.len().min(9)), rng.usize(..kept.len())] {
                let (extent, bytes) = &kept[kept.len() - 1 - back];
                assert!(scratch.get(*extent).unwrap() == *bytes);
            }
        }
    }
}
