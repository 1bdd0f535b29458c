//! Unpacks a compressed file, and refuses one that is damaged, nested or expands too far.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use deflate64::Deflate64Decoder;
use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use rawzip::CompressionMethod;

use super::bytes::{Bytes, peek};
use super::defect::Defect;
use super::gzip::GzipReader;
use super::zip::Member;

/// This many bytes tell a zip file or a gzip file from any other.
pub(super) const SIGNATURE_LENGTH: u64 = 4;
const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const EMPTY_ZIP_SIGNATURE: &[u8] = b"PK\x05\x06";
const TAR_SIGNATURE: &[u8] = b"ustar";
const TAR_SIGNATURE_OFFSET: usize = 257;

/// Any file may unpack to this many bytes, however small it is.
const ALWAYS_ALLOWED_BYTES: u64 = 64 << 20;
/// Beyond that, a file may unpack to this many times its stored size.
const LARGEST_EXPANSION: u64 = 500;

/// Whether a file that starts with these bytes is a zip file.
pub(super) fn is_zip(start: &[u8]) -> bool {
    start.starts_with(ZIP_SIGNATURE) || start.starts_with(EMPTY_ZIP_SIGNATURE)
}

/// Returns the content of a file that may be gzipped.
///
/// `stored_bytes_read` goes up as bytes are taken from `stored`.
pub(super) fn whole_file(stored: Bytes, stored_bytes_read: &Arc<AtomicU64>) -> io::Result<Bytes> {
    let counted = CountingReader::new(stored, stored_bytes_read);
    let (start, bytes) = peek(Box::new(counted), SIGNATURE_LENGTH)?;
    if !start.starts_with(GZIP_SIGNATURE) {
        return Ok(bytes);
    }

    // The gzip reader checks its own checksums.
    let unpacked = Box::new(GzipReader::new(bytes));
    let checked = CheckingReader::new(unpacked, None, stored_bytes_read);
    refuse_nested_archive(Box::new(checked))
}

/// Returns the content of a member of a zip file.
///
/// `stored_bytes_read` goes up as bytes are taken from `packed`.
pub(super) fn zip_member(
    packed: Bytes,
    member: &Member,
    stored_bytes_read: &Arc<AtomicU64>,
) -> io::Result<Bytes> {
    let counted = CountingReader::new(packed, stored_bytes_read);
    let unpacked: Bytes = match member.method {
        CompressionMethod::STORE => Box::new(counted),
        CompressionMethod::DEFLATE64 => Box::new(Deflate64Decoder::new(counted)),
        _ => Box::new(DeflateDecoder::new(counted)),
    };

    let checked = CheckingReader::new(unpacked, Some(member.crc), stored_bytes_read);
    refuse_nested_archive(Box::new(checked))
}

fn refuse_nested_archive(unpacked: Bytes) -> io::Result<Bytes> {
    let length = TAR_SIGNATURE_OFFSET + TAR_SIGNATURE.len();
    let (start, bytes) = peek(unpacked, length as u64)?;

    // A text may have the same letters in that place, but it has no zero bytes.
    let is_tar = start.get(TAR_SIGNATURE_OFFSET..) == Some(TAR_SIGNATURE) && start.contains(&0);
    if is_tar || start.starts_with(GZIP_SIGNATURE) || is_zip(&start) {
        let defect = Defect::limit("an archive lies in an archive", "a packed file", "XML");
        return Err(io::Error::other(defect));
    }
    Ok(bytes)
}

/// Counts the bytes that are read through it.
struct CountingReader {
    inner: Bytes,
    count: Arc<AtomicU64>,
}

impl CountingReader {
    fn new(inner: Bytes, count: &Arc<AtomicU64>) -> Self {
        Self {
            inner,
            count: Arc::clone(count),
        }
    }
}

impl Read for CountingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.count.fetch_add(length as u64, Ordering::Relaxed);
        Ok(length)
    }
}

/// Checks unpacked bytes against their checksum, and for runaway expansion.
struct CheckingReader {
    inner: CrcReader<Bytes>,
    expected_crc: Option<u32>,
    stored_bytes_read: Arc<AtomicU64>,
    unpacked_bytes: u64,
}

impl CheckingReader {
    fn new(inner: Bytes, expected_crc: Option<u32>, stored_bytes_read: &Arc<AtomicU64>) -> Self {
        Self {
            inner: CrcReader::new(inner),
            expected_crc,
            stored_bytes_read: Arc::clone(stored_bytes_read),
            unpacked_bytes: 0,
        }
    }

    fn expands_too_far(&self) -> bool {
        let stored_bytes = self.stored_bytes_read.load(Ordering::Relaxed);
        let allowed = stored_bytes.saturating_mul(LARGEST_EXPANSION);
        self.unpacked_bytes > allowed.max(ALWAYS_ALLOWED_BYTES)
    }

    fn has_wrong_checksum(&self) -> bool {
        self.expected_crc
            .is_some_and(|expected| expected != self.inner.crc().sum())
    }
}

impl Read for CheckingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match self.inner.read(buffer) {
            Ok(length) => length,
            // An error from the operating system is not the fault of the file.
            Err(cause) if cause.raw_os_error().is_some() => return Err(cause),
            Err(cause) => return Err(io::Error::other(Defect::damaged(cause))),
        };

        self.unpacked_bytes += length as u64;
        if self.expands_too_far() {
            return Err(io::Error::other(Defect::limit(
                "the compressed file expands too far",
                "over 500 times its size",
                "less",
            )));
        }

        let has_ended = length == 0 && !buffer.is_empty();
        if has_ended && self.has_wrong_checksum() {
            return Err(io::Error::other(Defect::damaged("a wrong checksum")));
        }
        Ok(length)
    }
}
