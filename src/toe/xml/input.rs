//! A file's text as buffered UTF-8, with a cap on the size of one token.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::source::{Bytes, Defect, peek};
use crate::support::text::quote;

pub(crate) const LONGEST_TOKEN: u64 = 1 << 20;
pub(crate) const BUFFER: usize = 256 << 10;

pub(crate) fn token_too_long() -> Defect {
    Defect::limit(
        "a token or value is too long",
        "more than 1 MiB",
        "at most 1 MiB",
    )
}

pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

pub(crate) struct Input {
    bytes: Bytes,
    buffer: Box<[u8]>,
    /// The offset in the text of the buffer's first byte.
    base: u64,
    next: usize,
    end: usize,
    /// No more is read once the text up to this offset is used.
    stop: u64,
    /// A failure met while looking ahead. It waits until its place in the text is reached.
    failure: Option<io::Error>,
}

impl Input {
    pub(crate) fn new(bytes: Bytes, capacity: usize) -> io::Result<Self> {
        let buffer = vec![0; capacity].into();
        Ok(Self {
            bytes: decode(bytes)?,
            buffer,
            base: 0,
            next: 0,
            end: 0,
            stop: u64::MAX,
            failure: None,
        })
    }

    pub(crate) fn offset(&self) -> u64 {
        self.base + self.next as u64
    }

    /// A token starts here, and may take at most [`LONGEST_TOKEN`] bytes.
    pub(crate) fn begin_token(&mut self) {
        self.stop = self.offset() + LONGEST_TOKEN;
    }

    /// What the buffer holds from the offset `start` on: the bytes read, and those not yet read.
    pub(crate) fn split_from(&self, start: u64) -> Option<(&[u8], &[u8])> {
        let start = usize::try_from(start.checked_sub(self.base)?).ok()?;
        Some((
            self.buffer.get(start..self.next)?,
            &self.buffer[self.next..self.end],
        ))
    }

    /// As [`ahead`](Self::ahead), but what could be read before a failure is still given.
    pub(crate) fn look_ahead(&mut self, wanted: usize) -> &[u8] {
        if self.end - self.next < wanted && self.failure.is_none() {
            self.failure = self.ahead(wanted).err();
        }
        &self.buffer[self.next..self.end]
    }

    /// The unread bytes: at least `wanted` of them, unless the text or the buffer is shorter.
    pub(crate) fn ahead(&mut self, wanted: usize) -> io::Result<&[u8]> {
        while self.end - self.next < wanted.min(self.buffer.len()) {
            if let Some(failure) = self.failure.take() {
                return Err(failure);
            }
            self.buffer.copy_within(self.next..self.end, 0);
            (self.base, self.end, self.next) = (self.offset(), self.end - self.next, 0);
            match self.bytes.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(length) => self.end += length,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(&self.buffer[self.next..self.end])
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
            return Ok(&self.buffer[self.next..self.end]);
        }
        if self.offset() > self.stop {
            return Err(io::Error::other(token_too_long()));
        }
        self.ahead(1)
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.next += length;
    }
}

/// UTF-8 without a byte-order mark. The mark outranks the declaration, which editors leave stale.
fn decode(bytes: Bytes) -> io::Result<Bytes> {
    let (start, mut bytes) = peek(bytes, 256)?;
    let (encoding, mark) = match (Encoding::for_bom(&start), start.as_slice()) {
        (Some(marked), _) => marked,
        (None, [1..=127, 0, 1..=127, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=127, 0, 1..=127, ..]) => (UTF_16BE, 0),
        (None, _) => (declared(&start)?, 0),
    };
    bytes.read_exact(&mut [0; 3][..mark])?;
    if encoding == UTF_8 {
        return Ok(bytes);
    }
    let (bytes, decoder) = (
        io::BufReader::with_capacity(64 << 10, bytes),
        encoding.new_decoder_without_bom_handling(),
    );
    Ok(Box::new(Decoded {
        bytes,
        decoder,
        text: io::Cursor::default(),
        outcome: None,
    }))
}

/// Text in another encoding, as UTF-8. Bytes that it does not have are a defect, never a replacement character.
struct Decoded {
    bytes: io::BufReader<Bytes>,
    decoder: Decoder,
    text: io::Cursor<Vec<u8>>,
    /// Set once the bytes have ended, or are malformed.
    outcome: Option<Result<(), Defect>>,
}

impl Read for Decoded {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.text.fill_buf()?.is_empty() {
            if let Some(outcome) = self.outcome.clone() {
                return outcome.map(|()| 0).map_err(io::Error::other);
            }
            let ahead = self.bytes.fill_buf()?;
            let (is_last, text) = (ahead.is_empty(), self.text.get_mut());
            text.resize(ahead.len() * 3 + 16, 0);
            let (result, read, written) = self
                .decoder
                .decode_to_utf8_without_replacement(ahead, text, is_last);
            text.truncate(written);
            self.text.set_position(0);
            self.bytes.consume(read);
            if matches!(result, DecoderResult::Malformed(..)) {
                let found = format!("bytes that are no {}", self.decoder.encoding().name());
                self.outcome = Some(Err(Defect::malformed(
                    "the text is not in its encoding",
                    found,
                    "text",
                )));
            } else if is_last {
                self.outcome = Some(Ok(()));
            }
        }
        self.text.read(out)
    }
}

fn declared(start: &[u8]) -> io::Result<&'static Encoding> {
    let start = String::from_utf8_lossy(start);
    let declaration = start
        .trim_start()
        .strip_prefix("<?xml")
        .and_then(|rest| rest.split("?>").next());
    let Some(label) =
        declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1))
    else {
        return Ok(UTF_8);
    };
    // The declaration was legible as ASCII, so a claim of UTF-16 is false: `output_encoding` gives UTF-8 for it.
    let encoding = Encoding::for_label_no_replacement(label.as_bytes());
    encoding
        .or_else(|| {
            label
                .eq_ignore_ascii_case("latin-1")
                .then_some(encoding_rs::WINDOWS_1252)
        })
        .map(Encoding::output_encoding)
        .ok_or_else(|| {
            io::Error::other(Defect::malformed(
                "the encoding is unknown",
                quote(label),
                "UTF-8, UTF-16 or a code page",
            ))
        })
}
