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

    let is_same = match prefix.len() {
        8..=15 => both_ends_match::<8>(head, prefix),
        16..=32 => both_ends_match::<16>(head, prefix),
        33..=64 => both_ends_match::<32>(head, prefix),
        _ => head == prefix,
    };
    is_same.then_some(rest)
}

/// Compares the first and the last `N` bytes, which is all of a text of up to twice that length.
#[inline(always)]
fn both_ends_match<const N: usize>(left: &[u8], right: &[u8]) -> bool {
    let starts_match = left.first_chunk::<N>() == right.first_chunk::<N>();
    starts_match && left.last_chunk::<N>() == right.last_chunk::<N>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_of_a_prefix_of_any_length_counts() {
        let text: Vec<u8> = (0..80).collect();

        for length in 0..=text.len() {
            let prefix = &text[..length];
            assert_eq!(strip_prefix(&text, prefix), Some(&text[length..]));

            for index in 0..length {
                let mut changed = text.clone();
                changed[index] = b'~';
                assert_eq!(strip_prefix(&changed, prefix), None, "{index} of {length}");
                assert_eq!(strip_prefix(&text[..index], prefix), None);
            }
        }
    }
}
