//! Lets a stream that gives its bytes only once be read again.
//!
//! A finding shows its source line, and that line is found by reading the file a second time.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;

use super::bytes::Bytes;
use crate::support::mutex::lock;
use crate::support::scratch;

/// A recording moves from memory to a temporary file once it is longer than this.
const MOST_BYTES_IN_MEMORY: usize = 2 << 20;

/// A stream, with a copy of all that it has given so far.
pub(super) struct Recording {
    stream: Bytes,
    copy: SpooledTempFile,
    /// The number of bytes in the copy.
    length: u64,
}

impl Recording {
    pub(super) fn new(stream: Bytes) -> Self {
        Self {
            stream,
            copy: SpooledTempFile::new(MOST_BYTES_IN_MEMORY),
            length: 0,
        }
    }

    /// Reads new bytes from the stream, and adds them to the copy.
    fn record(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.stream.read(buffer)?;
        self.append(&buffer[..length])
            .map_err(|cause| io::Error::other(scratch::failure(cause)))?;
        self.length += length as u64;
        Ok(length)
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.copy.seek(SeekFrom::End(0))?;
        self.copy.write_all(bytes)
    }
}

/// Reads a recording from its start, and goes on with the stream where the copy ends.
pub(super) struct Replay {
    recording: Arc<Mutex<Recording>>,
    position: u64,
}

impl Replay {
    pub(super) fn new(recording: &Arc<Mutex<Recording>>) -> Self {
        Self {
            recording: Arc::clone(recording),
            position: 0,
        }
    }
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut recording = lock(&self.recording);
        let length = if self.position < recording.length {
            recording.copy.seek(SeekFrom::Start(self.position))?;
            recording.copy.read(buffer)?
        } else {
            recording.record(buffer)?
        };

        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for Replay {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let mut recording = lock(&self.recording);

        // Only a zip file is read with seeks, and it needs the whole stream anyway.
        let mut buffer = vec![0; 64 << 10];
        while recording.record(&mut buffer)? > 0 {}

        recording.copy.seek(SeekFrom::Start(self.position))?;
        self.position = recording.copy.seek(target)?;
        Ok(self.position)
    }
}
