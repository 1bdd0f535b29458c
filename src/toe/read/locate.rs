//! Works out the line, the column and the source excerpt of each finding.
//!
//! The reader keeps only byte offsets, so that a file without findings costs no counting of lines.
//! A file with findings is read a second time.

use std::io::{self, BufRead};
use std::sync::Arc;

use crate::support::text::{printable, shorten};
use crate::toe::file_report::{Excerpt, Finding};
use crate::toe::xml::input::{BUFFER_SIZE, Input};
use crate::toe::xml::source::Source;

/// An excerpt shows about this many characters before the start of its finding.
const CHARACTERS_BEFORE: usize = 40;
/// An excerpt shows at most this many characters from the start of its finding on.
const CHARACTERS_AFTER: usize = 80;
/// This is enough for either side of an excerpt, at four bytes for each character.
const BYTES_PER_SIDE: usize = 4 * CHARACTERS_AFTER + 4;

/// Locates `findings`, which must be in the order of the file.
///
/// Findings beyond a failure to read get the last place that was reached.
pub(super) fn locate(source: &Source, findings: &mut [Finding]) {
    if findings.is_empty() {
        return;
    }
    let Ok(mut cursor) = Cursor::open(source) else {
        return;
    };

    for finding in findings {
        let span = &finding.span;
        let is_reached = cursor.advance_to(span.start).is_ok();
        finding.line = cursor.line;
        finding.column = cursor.column;

        // A finding on the file's name has an empty span at offset 0, and no source to show.
        if is_reached && span.end > 0 {
            finding.excerpt = cursor.excerpt(span.end.saturating_sub(span.start));
        }
    }
}

/// Moves forward through a text, and counts its lines and columns.
struct Cursor {
    input: Input,
    line: u64,
    column: u64,
    /// The last bytes before the cursor on its line.
    behind: Vec<u8>,
}

impl Cursor {
    fn open(source: &Source) -> io::Result<Self> {
        let bytes = source.open(&Arc::default())?;
        Ok(Self {
            input: Input::new(bytes, BUFFER_SIZE)?,
            line: 1,
            column: 1,
            behind: Vec::new(),
        })
    }

    /// Moves to the offset `target`, or to the end of the text if that comes first.
    fn advance_to(&mut self, target: u64) -> io::Result<()> {
        while self.input.offset() < target {
            let wanted = usize::try_from(target - self.input.offset()).unwrap_or(usize::MAX);
            let ahead = self.input.fill_buf()?;
            let length = ahead.len().min(wanted);
            if length == 0 {
                break;
            }

            let passed = &ahead[..length];
            let mut on_this_line = passed;
            if let Some(last_break) = memchr::memrchr(b'\n', passed) {
                self.line += memchr::memchr_iter(b'\n', passed).count() as u64;
                self.column = 1;
                self.behind.clear();
                on_this_line = &passed[last_break + 1..];
            }

            self.column += count_characters(on_this_line);
            keep_last_bytes(&mut self.behind, on_this_line);
            self.input.consume(length);
        }
        Ok(())
    }

    /// Returns the line around the cursor, with the next `marked_bytes` marked.
    fn excerpt(&mut self, marked_bytes: u64) -> Excerpt {
        let ahead = self.text_ahead();
        let marked_bytes = usize::try_from(marked_bytes).unwrap_or(usize::MAX);
        let (marked_text, after) = ahead.split_at(ahead.floor_char_boundary(marked_bytes));

        let mut text = self.text_behind();
        let start = text.len();
        text += &printable(marked_text);
        let marked = start..text.len();
        text += &printable(after);
        Excerpt { text, marked }
    }

    fn text_behind(&self) -> String {
        let behind = String::from_utf8_lossy(&self.behind);
        match behind.char_indices().rev().nth(CHARACTERS_BEFORE) {
            Some((cut, _)) => format!("…{}", printable(&behind[cut..])),
            None => printable(&behind).into_owned(),
        }
    }

    fn text_ahead(&mut self) -> String {
        let unread = self.input.fill(BYTES_PER_SIDE).unwrap_or_default();
        let near = &unread[..unread.len().min(BYTES_PER_SIDE)];
        let line_end = memchr::memchr2(b'\n', b'\r', near).unwrap_or(near.len());

        let text = String::from_utf8_lossy(&near[..line_end]);
        shorten(&text, CHARACTERS_AFTER).into_owned()
    }
}

/// Counts the characters that start in some bytes of UTF-8.
fn count_characters(bytes: &[u8]) -> u64 {
    let is_continuation = |byte: u8| byte & 0b1100_0000 == 0b1000_0000;
    bytes.iter().filter(|&&byte| !is_continuation(byte)).count() as u64
}

/// Appends `bytes` to `kept`, and keeps only the last [`BYTES_PER_SIDE`] of the result.
fn keep_last_bytes(kept: &mut Vec<u8>, bytes: &[u8]) {
    let first_needed = bytes.len().saturating_sub(BYTES_PER_SIDE);
    kept.extend_from_slice(&bytes[first_needed..]);

    let excess = kept.len().saturating_sub(BYTES_PER_SIDE);
    kept.drain(..excess);
}
