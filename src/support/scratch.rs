//! Bytes that are kept for later: in memory while they are few, then in a nameless temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use super::error::{Error, Result};
use super::mutex::lock;

/// Once more than this many bytes wait in memory, they are moved to the file.
const MEMORY_LIMIT: usize = 2 * 1024 * 1024;

/// Small pieces are mostly read in the order they were put, so the file is read a page at a time.
const PAGE_SIZE: usize = 16 * 1024;
const CACHED_PAGES: usize = 32;

/// Reading a piece of at most this many bytes brings its page into the cache.
const SMALL_PIECE: usize = PAGE_SIZE / 8;

/// Temporary space that only grows. Several threads may use it at once.
#[derive(Debug, Default)]
pub(crate) struct Scratch(Mutex<Storage>);

/// The place of some bytes in a [`Scratch`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Extent {
    pub(crate) offset: u64,
    pub(crate) length: usize,
}

impl Scratch {
    /// Stores bytes, and returns where to find them.
    pub(crate) fn put(&self, bytes: &[u8]) -> Result<Extent> {
        self.put_with(|out| out.extend_from_slice(bytes))
    }

    /// Stores the bytes that `append` adds to a buffer, which saves copying them.
    pub(crate) fn put_with(&self, append: impl FnOnce(&mut Vec<u8>)) -> Result<Extent> {
        let mut storage = lock(&self.0);

        let start = storage.in_memory.len();
        append(&mut storage.in_memory);
        let extent = Extent {
            offset: storage.file_length + start as u64,
            length: storage.in_memory.len() - start,
        };

        if storage.in_memory.len() > MEMORY_LIMIT {
            storage.move_to_file().map_err(failure)?;
        }
        Ok(extent)
    }

    /// Returns a copy of bytes that were stored earlier.
    pub(crate) fn get(&self, extent: Extent) -> Result<Vec<u8>> {
        lock(&self.0).read(extent).map_err(failure)
    }
}

/// Describes a failure to use temporary space.
pub(crate) fn failure(cause: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Error::io("use a temporary file in", folder.display(), &cause)
        .help("free some space there, or name another folder in TMPDIR (TEMP on Windows)")
}

#[derive(Debug, Default)]
struct Storage {
    /// The temporary file, which is created when it is first needed.
    file: Option<File>,
    file_length: u64,
    /// The latest bytes, which follow those in the file.
    in_memory: Vec<u8>,
    cache: [Page; CACHED_PAGES],
}

/// A copy of one page of the file. It is empty until it is first filled.
#[derive(Debug, Default)]
struct Page {
    offset: u64,
    bytes: Vec<u8>,
}

impl Page {
    fn starts_at(&self, offset: u64) -> bool {
        self.offset == offset && !self.bytes.is_empty()
    }
}

impl Storage {
    /// Returns the file, with its cursor at `offset`.
    fn file_at(&mut self, offset: u64) -> io::Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => tempfile::tempfile()?,
        };
        let file = self.file.insert(file);
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }

    /// Appends the bytes in memory to the file. If that fails, they stay in memory.
    fn move_to_file(&mut self) -> io::Result<()> {
        let bytes = std::mem::take(&mut self.in_memory);
        let written = self
            .file_at(self.file_length)
            .and_then(|file| file.write_all(&bytes));
        self.in_memory = bytes;
        written?;

        self.file_length += self.in_memory.len() as u64;
        self.in_memory.clear();
        self.in_memory.shrink_to(2 * MEMORY_LIMIT);
        Ok(())
    }

    fn read(&mut self, extent: Extent) -> io::Result<Vec<u8>> {
        let Extent { offset, length } = extent;
        if let Some(start) = offset.checked_sub(self.file_length) {
            let bytes = copy_part(&self.in_memory, start, length);
            return bytes.ok_or_else(|| io::ErrorKind::UnexpectedEof.into());
        }

        let page_number = offset / PAGE_SIZE as u64;
        let page_offset = page_number * PAGE_SIZE as u64;
        let slot = page_number as usize % CACHED_PAGES;
        if length <= SMALL_PIECE && !self.cache[slot].starts_at(page_offset) {
            self.cache[slot] = self.read_page(page_offset)?;
        }

        // A piece that runs past the end of the cached page is read from the file after all.
        let page = &self.cache[slot];
        if page.starts_at(page_offset)
            && let Some(bytes) = copy_part(&page.bytes, offset - page_offset, length)
        {
            return Ok(bytes);
        }
        self.read_file(offset, length)
    }

    fn read_page(&mut self, offset: u64) -> io::Result<Page> {
        let length = (self.file_length - offset).min(PAGE_SIZE as u64);
        let bytes = self.read_file(offset, length as usize)?;
        Ok(Page { offset, bytes })
    }

    fn read_file(&mut self, offset: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.file_at(offset)?.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

fn copy_part(bytes: &[u8], start: u64, length: usize) -> Option<Vec<u8>> {
    let start = start as usize;
    bytes.get(start..start + length).map(Vec::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Most pieces are small, and one in twenty may span several pages.
    fn random_piece(rng: &mut fastrand::Rng) -> Vec<u8> {
        let length = if rng.u8(..20) == 0 {
            rng.usize(..3 * PAGE_SIZE)
        } else {
            rng.usize(..PAGE_SIZE / 6)
        };
        let mut bytes = vec![0; length];
        rng.fill(&mut bytes);
        bytes
    }

    #[test]
    fn what_was_put_comes_back_at_any_time() {
        let scratch = Scratch::default();
        let mut rng = fastrand::Rng::with_seed(1);
        let mut stored = Vec::new();

        while lock(&scratch.0).file_length < 3 * MEMORY_LIMIT as u64 {
            let bytes = random_piece(&mut rng);
            stored.push((scratch.put(&bytes).unwrap(), bytes));

            let recent = rng.usize(..stored.len().min(9));
            let any = rng.usize(..stored.len());
            for steps_back in [0, recent, any] {
                let (extent, bytes) = &stored[stored.len() - 1 - steps_back];
                assert!(scratch.get(*extent).unwrap() == *bytes);
            }
        }
    }
}
