//! Finds out how a file's text is encoded, and decodes it to UTF-8.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::bytes::{Bytes, peek};
use super::defect::Defect;
use crate::support::text::quote;

/// The XML declaration is looked for in this many bytes.
const DECLARATION_BYTES: u64 = 256;

/// Returns the text as UTF-8, without a byte-order mark.
pub(super) fn decode(bytes: Bytes) -> io::Result<Bytes> {
    let (start, mut bytes) = peek(bytes, DECLARATION_BYTES)?;

    // The byte-order mark outranks the declaration, which editors leave stale.
    let encoding = match Encoding::for_bom(&start) {
        Some((encoding, mark_length)) => {
            let mut mark = [0; 3];
            bytes.read_exact(&mut mark[..mark_length])?;
            encoding
        }
        None => unmarked_encoding(&start)?,
    };
    if encoding == UTF_8 {
        return Ok(bytes);
    }

    Ok(Box::new(DecodingReader {
        bytes: BufReader::with_capacity(64 << 10, bytes),
        decoder: encoding.new_decoder_without_bom_handling(),
        decoded: Cursor::default(),
        state: DecodingState::Reading,
    }))
}

/// Returns the encoding of a text that starts without a byte-order mark.
fn unmarked_encoding(start: &[u8]) -> io::Result<&'static Encoding> {
    // In UTF-16, every ASCII character has a zero byte beside it.
    match start {
        [1..=127, 0, 1..=127, 0, ..] => Ok(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Ok(UTF_16BE),
        _ => declared_encoding(start),
    }
}

/// Returns the encoding that the XML declaration names, or UTF-8 if it names none.
fn declared_encoding(start: &[u8]) -> io::Result<&'static Encoding> {
    let start = String::from_utf8_lossy(start);
    let Some(label) = encoding_label(&start) else {
        return Ok(UTF_8);
    };

    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // The declaration was legible as ASCII, so a claim of UTF-16 is false.
        // `output_encoding` gives UTF-8 in its place.
        Some(encoding) => Ok(encoding.output_encoding()),
        None if label.eq_ignore_ascii_case("latin-1") => Ok(WINDOWS_1252),
        None => Err(io::Error::other(Defect::malformed(
            "the encoding is unknown",
            quote(label),
            "UTF-8, UTF-16 or a code page",
        ))),
    }
}

/// Returns the value of `encoding` in the XML declaration that `text` starts with.
fn encoding_label(text: &str) -> Option<&str> {
    let after_opening = text.trim_start().strip_prefix("<?xml")?;
    let declaration = after_opening.split("?>").next()?;
    let (_, after_name) = declaration.split_once("encoding")?;
    after_name.split(['"', '\'']).nth(1)
}

/// Reads text in another encoding as UTF-8.
///
/// Bytes that the encoding does not have are a defect, and never become a replacement character.
struct DecodingReader {
    bytes: BufReader<Bytes>,
    decoder: Decoder,
    /// The block that was decoded last.
    decoded: Cursor<Vec<u8>>,
    state: DecodingState,
}

/// What follows the block that was decoded last.
enum DecodingState {
    Reading,
    Ended,
    Malformed(Defect),
}

impl DecodingReader {
    fn decode_block(&mut self) -> io::Result<()> {
        let block = self.bytes.fill_buf()?;
        let is_last = block.is_empty();

        // One byte becomes at most three bytes of UTF-8.
        let text = self.decoded.get_mut();
        text.resize(block.len() * 3 + 16, 0);
        let (result, read, written) = self
            .decoder
            .decode_to_utf8_without_replacement(block, text, is_last);
        text.truncate(written);
        self.decoded.set_position(0);
        self.bytes.consume(read);

        if matches!(result, DecoderResult::Malformed(..)) {
            let found = format!("bytes that are no {}", self.decoder.encoding().name());
            let defect = Defect::malformed("the text is not in its encoding", found, "text");
            self.state = DecodingState::Malformed(defect);
        } else if is_last {
            self.state = DecodingState::Ended;
        }
        Ok(())
    }
}

impl Read for DecodingReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() {
            match &self.state {
                DecodingState::Reading => self.decode_block()?,
                DecodingState::Ended => return Ok(0),
                DecodingState::Malformed(defect) => return Err(io::Error::other(defect.clone())),
            }
        }
        self.decoded.read(out)
    }
}
