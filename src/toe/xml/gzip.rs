//! Unpacks gzip files.
//!
//! A file may have any number of members. Tapes and block devices pad them with zeros.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// Reads all members of a gzip file as one stream.
pub(super) struct GzipReader<R> {
    /// The member being read, or `None` once the last one has ended.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> GzipReader<R> {
    pub(super) fn new(packed: R) -> Self {
        let buffered = BufReader::with_capacity(32 << 10, packed);
        Self {
            member: Some(GzDecoder::new(buffered)),
        }
    }
}

impl<R: Read> Read for GzipReader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(out)?;
            if length > 0 || out.is_empty() {
                return Ok(length);
            }

            let has_more = skip_zeros(member.get_mut())?;
            let rest = self.member.take().map(GzDecoder::into_inner);
            if has_more {
                self.member = rest.map(GzDecoder::new);
            }
        }
        Ok(0)
    }
}

/// Skips the padding after a member, and returns whether anything follows it.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let ahead = bytes.fill_buf()?;
        let zeros = ahead.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!ahead.is_empty());
        }
        bytes.consume(zeros);
    }
}
