//! Buffers the text of a file as UTF-8, and limits the size of one token.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use super::bytes::Bytes;
use super::defect::Defect;
use super::encoding::decode;

/// The most bytes that one token or value may take.
pub(crate) const LONGEST_TOKEN: u64 = 1 << 20;

/// The usual size of the buffer, in bytes.
pub(crate) const BUFFER_SIZE: usize = 256 << 10;

/// A range of byte offsets in the text of a file, after it is unpacked and decoded.
pub(crate) type Span = Range<u64>;

/// Whether XML counts a character as white space.
pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

/// The text of a file.
///
/// Unlike a `BufReader`, it knows its offset and lets the fast path look back and ahead.
pub(crate) struct Input {
    bytes: Bytes,
    buffer: Box<[u8]>,
    /// The offset in the text of the buffer's first byte.
    buffer_offset: u64,
    /// The index in the buffer of the first unread byte.
    next: usize,
    /// The index in the buffer up to which it is filled.
    end: usize,
    /// The offset that the current token may not pass. Beyond it, the buffer is not filled again.
    token_limit: u64,
    /// A failure that was met while looking ahead. It waits until its place in the text is reached.
    deferred_failure: Option<io::Error>,
}

/// A part of the buffer, split at the point that reading has reached.
pub(crate) struct Window<'a> {
    pub(crate) read: &'a [u8],
    pub(crate) unread: &'a [u8],
}

impl Input {
    pub(crate) fn new(bytes: Bytes, buffer_size: usize) -> io::Result<Self> {
        let buffer = vec![0; buffer_size].into();
        Ok(Self {
            bytes: decode(bytes)?,
            buffer,
            buffer_offset: 0,
            next: 0,
            end: 0,
            token_limit: u64::MAX,
            deferred_failure: None,
        })
    }

    /// Returns the offset in the text of the first unread byte.
    pub(crate) fn offset(&self) -> u64 {
        self.buffer_offset + self.next as u64
    }

    /// Notes that a token starts here. It may take at most [`LONGEST_TOKEN`] bytes.
    pub(super) fn begin_token(&mut self) {
        self.token_limit = self.offset() + LONGEST_TOKEN;
    }

    /// Returns the buffer from the offset `start` on, unless that offset has left the buffer.
    pub(crate) fn window_from(&self, start: u64) -> Option<Window<'_>> {
        let index = usize::try_from(start.checked_sub(self.buffer_offset)?).ok()?;
        Some(Window {
            read: self.buffer.get(index..self.next)?,
            unread: self.unread(),
        })
    }

    /// Like [`fill`](Self::fill), but defers a failure and returns what could be read before it.
    pub(crate) fn look_ahead(&mut self, wanted: usize) -> &[u8] {
        if self.end - self.next < wanted && self.deferred_failure.is_none() {
            self.deferred_failure = self.fill(wanted).err();
        }
        self.unread()
    }

    /// Returns the unread bytes: at least `wanted`, unless the text or the buffer is shorter.
    pub(crate) fn fill(&mut self, wanted: usize) -> io::Result<&[u8]> {
        while self.end - self.next < wanted.min(self.buffer.len()) {
            if let Some(failure) = self.deferred_failure.take() {
                return Err(failure);
            }

            self.discard_read_bytes();
            match self.bytes.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(length) => self.end += length,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(self.unread())
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        &self.buffer[self.next..self.end]
    }

    /// Makes room by moving the unread bytes to the front of the buffer.
    #[inline]
    fn discard_read_bytes(&mut self) {
        self.buffer.copy_within(self.next..self.end, 0);
        self.buffer_offset = self.offset();
        self.end -= self.next;
        self.next = 0;
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(out)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Input {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.next < self.end {
            return Ok(self.unread());
        }
        if self.offset() > self.token_limit {
            return Err(io::Error::other(Defect::token_too_long()));
        }
        self.fill(1)
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.next += length;
    }
}
