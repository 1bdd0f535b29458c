//! Streams of bytes, and ways to look at how they start.

use std::io::{self, Cursor, Read};

/// A stream of bytes from any origin.
pub(crate) type Bytes = Box<dyn Read + Send>;

/// Reads the first `length` bytes, or all of them if there are fewer.
pub(super) fn read_start(bytes: &mut impl Read, length: u64) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    bytes.take(length).read_to_end(&mut start)?;
    Ok(start)
}

/// Returns the first `length` bytes, and a stream that still starts with them.
pub(super) fn peek(mut bytes: Bytes, length: u64) -> io::Result<(Vec<u8>, Bytes)> {
    let start = read_start(&mut bytes, length)?;
    let whole = Cursor::new(start.clone()).chain(bytes);
    Ok((start, Box::new(whole)))
}
