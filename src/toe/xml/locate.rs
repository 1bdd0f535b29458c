//! Lines, columns and source excerpts, worked out by reading again only when there are findings.

use std::io::{self, BufRead};
use std::sync::Arc;

use super::input::{BUFFER, Input};
use super::source::Source;
use crate::support::text::{printable, shorten};
use crate::toe::rules::finding::{Excerpt, Finding};

const CHARACTERS_BEFORE: usize = 40;
const CHARACTERS_AFTER: usize = 80;
const BYTES_KEPT: usize = 4 * CHARACTERS_AFTER + 4;

/// `findings` are in the order of the file. Those past a read failure get the last place reached.
pub(crate) fn locate(source: &Source, findings: &mut [Finding]) {
    if findings.is_empty() {
        return;
    }
    let Ok(input) = source
        .open(&Arc::default())
        .and_then(|bytes| Input::new(bytes, BUFFER))
    else {
        return;
    };
    let mut cursor = Cursor {
        input,
        line: 1,
        column: 1,
        behind: Vec::new(),
    };
    for finding in findings {
        let reached = cursor.advance(finding.span.start).is_ok();
        (finding.line, finding.column) = (cursor.line, cursor.column);
        // A finding on the file's name has an empty span at its start, and no source to show.
        if reached && finding.span.end > 0 {
            finding.excerpt = cursor.excerpt(finding.span.end.saturating_sub(finding.span.start));
        }
    }
}

struct Cursor {
    input: Input,
    line: u64,
    column: u64,
    /// The last bytes of the current line.
    behind: Vec<u8>,
}

impl Cursor {
    fn advance(&mut self, target: u64) -> io::Result<()> {
        while self.input.offset() < target {
            let wanted = usize::try_from(target - self.input.offset()).unwrap_or(usize::MAX);
            let ahead = self.input.fill_buf()?;
            let passed = &ahead[..ahead.len().min(wanted)];
            if passed.is_empty() {
                break;
            }
            let mut on_line = passed;
            if let Some(last) = memchr::memrchr(b'\n', passed) {
                self.line += memchr::memchr_iter(b'\n', passed).count() as u64;
                self.column = 1;
                self.behind.clear();
                on_line = &passed[last + 1..];
            }
            self.column += on_line.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64;
            self.behind
                .extend_from_slice(&on_line[on_line.len().saturating_sub(BYTES_KEPT)..]);
            self.behind
                .drain(..self.behind.len().saturating_sub(BYTES_KEPT));
            let length = passed.len();
            self.input.consume(length);
        }
        Ok(())
    }

    fn excerpt(&mut self, marked: u64) -> Excerpt {
        let behind = String::from_utf8_lossy(&self.behind);
        let mut text = match behind.char_indices().rev().nth(CHARACTERS_BEFORE) {
            Some((cut, _)) => format!("…{}", printable(&behind[cut..])),
            None => printable(&behind).into_owned(),
        };
        let ahead = self.input.ahead(BYTES_KEPT).unwrap_or_default();
        let ahead = &ahead[..ahead.len().min(BYTES_KEPT)];
        let ahead = String::from_utf8_lossy(
            &ahead[..memchr::memchr2(b'\n', b'\r', ahead).unwrap_or(ahead.len())],
        );
        let ahead = shorten(&ahead, CHARACTERS_AFTER);
        let (inside, after) = ahead
            .split_at(ahead.floor_char_boundary(usize::try_from(marked).unwrap_or(usize::MAX)));
        let start = text.len();
        text += &printable(inside);
        let marked = start..text.len();
        Excerpt {
            text: text + &printable(after),
            marked,
        }
    }
}
