//! Inspects raw markup for the fast path, which reads bytes without splitting them into tokens.

use crate::toe::xml::input::is_space;

/// The fast path does not learn from white space of this length or more.
const LONGEST_GAP: usize = 1024;

/// Returns the white space before the next element, unless its end is not in sight.
pub(super) fn leading_space(bytes: &[u8]) -> Option<&[u8]> {
    let length = bytes
        .iter()
        .take(LONGEST_GAP)
        .position(|&byte| !is_space(byte.into()))?;
    Some(&bytes[..length])
}

/// Whether the values in these bytes stand there exactly as they are read.
///
/// That holds for ASCII without references, comments, CDATA sections or processing instructions.
pub(super) fn is_literal(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .all(|byte| byte.is_ascii() && !b"&!?".contains(byte))
}

/// Whether a value can start after this byte, or end before it.
#[inline]
pub(super) fn is_value_boundary(byte: u8) -> bool {
    matches!(byte, b'<' | b'>' | b'"' | b'\'') || is_space(byte.into())
}

/// Does the same as [`slice::strip_prefix`], but compares a short prefix in registers.
///
/// For a few dozen bytes, a call to `memcmp` costs more than the comparison itself.
#[inline(always)]
pub(super) fn strip_prefix<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (head, rest) = bytes.split_at_checked(prefix.len())?;

    // The last 16 bytes cover whatever is left after the whole blocks.
    let is_same = match (head.last_chunk::<16>(), prefix.last_chunk::<16>()) {
        (Some(head_end), Some(prefix_end)) if prefix.len() <= 64 => {
            head_end == prefix_end && whole_blocks_match(head, prefix)
        }
        _ => head == prefix,
    };
    is_same.then_some(rest)
}

#[inline(always)]
fn whole_blocks_match(left: &[u8], right: &[u8]) -> bool {
    let (left_blocks, _) = left.as_chunks::<16>();
    let (right_blocks, _) = right.as_chunks::<16>();
    left_blocks.iter().zip(right_blocks).all(|(a, b)| a == b)
}
