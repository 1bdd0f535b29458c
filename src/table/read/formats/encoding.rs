//! Detects the encoding of a text file, and decodes it to UTF-8.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::file::TableFile;
use crate::support::error::{IoContext, Result};

/// How many bytes of a text file are read at a time.
pub(super) const BLOCK_SIZE: usize = 256 << 10;

/// The end of a block can cut off at most this many bytes of a UTF-8 character.
pub(super) const LONGEST_PARTIAL_CHARACTER: usize = 3;

impl TableFile {
    /// Returns the whole file as UTF-8. This is for files that are not tables, such as XML.
    pub(crate) fn text(&self) -> Result<impl Read + '_> {
        Ok(decode(self, detect(self)?))
    }
}

/// Detects a file's encoding. What is not Unicode is taken as Windows-1252.
pub(super) fn detect(file: &TableFile) -> Result<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(&file.start) {
        return Ok(encoding);
    }

    // In UTF-16, every other byte of a Latin text is zero.
    match file.start.as_slice() {
        [1..=255, 0, 1..=255, 0, ..] => return Ok(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => return Ok(UTF_16BE),
        _ => {}
    }

    if is_utf8(file.bytes()).or_cannot("read", &file.label)? {
        Ok(UTF_8)
    } else {
        Ok(WINDOWS_1252)
    }
}

/// Returns the file's text as UTF-8, without a byte order mark.
pub(super) fn decode<'a>(
    file: &'a TableFile,
    encoding: &'static Encoding,
) -> Box<dyn Read + Send + 'a> {
    if encoding == UTF_8 && Encoding::for_bom(&file.start).is_none() {
        return Box::new(file.bytes());
    }

    let decoder = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .strip_bom(true)
        .build(file.bytes());
    Box::new(decoder)
}

fn is_utf8(mut bytes: impl Read) -> io::Result<bool> {
    let mut unchecked = Vec::with_capacity(BLOCK_SIZE + LONGEST_PARTIAL_CHARACTER + 1);
    loop {
        let mut block = bytes.by_ref().take(BLOCK_SIZE as u64);
        if block.read_to_end(&mut unchecked)? == 0 {
            return Ok(unchecked.is_empty());
        }

        unchecked.drain(..Encoding::utf8_valid_up_to(&unchecked));
        if unchecked.len() > LONGEST_PARTIAL_CHARACTER {
            return Ok(false);
        }
    }
}
