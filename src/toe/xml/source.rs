//! Where a file's bytes come from: a path, a member of a zip file or a stream, gzipped or not.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use flate2::read::DeflateDecoder;
use rawzip::CompressionMethod;
use tempfile::SpooledTempFile;

use super::gzip::Gzip;
use super::zip;
use crate::notice::rule::Rule;
use crate::support::error::{Error, IoContext, Result};
use crate::support::hash::sha256;
use crate::support::scratch::{self, lock};

const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: [&[u8]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];
const UNCHECKED_EXPANSION: u64 = 64 << 20;
const MOST_EXPANSION: u64 = 500;

pub(crate) type Bytes = Box<dyn Read + Send>;

/// A read failure that is the file's fault and so a finding, not an I/O error.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{found}")]
pub(crate) struct Defect {
    pub(crate) rule: Rule,
    pub(crate) title: &'static str,
    pub(crate) found: String,
    pub(crate) expected: &'static str,
}

impl Defect {
    pub(crate) fn limit(title: &'static str, found: &str, expected: &'static str) -> Self {
        Self {
            rule: Rule::LimitExceeded,
            title,
            found: found.into(),
            expected,
        }
    }

    pub(crate) fn malformed(
        title: &'static str,
        found: impl ToString,
        expected: &'static str,
    ) -> Self {
        Self {
            rule: Rule::XmlMalformed,
            title,
            found: found.to_string(),
            expected,
        }
    }

    fn damaged(cause: impl ToString) -> Self {
        Self::malformed(
            "the compressed file is damaged or cut short",
            cause,
            "a whole archive",
        )
    }

    pub(crate) fn within(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }
}

/// One file, which can be read from its start any number of times.
#[derive(Clone)]
pub(crate) struct Source {
    /// What messages call it.
    pub(crate) label: String,
    /// The file name to check; a stream has none.
    pub(crate) name: Option<String>,
    origin: Origin,
    packing: Packing,
    /// Its size as stored, 0 if unknown.
    pub(crate) size: u64,
    sha256: Arc<Mutex<Option<String>>>,
}

#[derive(Clone)]
enum Origin {
    Path(PathBuf),
    Stream(Arc<Mutex<Tape>>),
}

#[derive(Clone)]
enum Packing {
    Whole,
    Member {
        start: u64,
        method: CompressionMethod,
        crc: u32,
    },
    Broken(Defect),
}

trait Stored: Read + Seek + Send {}
impl<T: Read + Seek + Send> Stored for T {}

impl Source {
    pub(crate) fn file(path: &Path) -> Result<Self> {
        let label = path.display().to_string();
        let metadata = path.metadata().or_cannot("read", &label)?;
        if !metadata.is_file() {
            // A named pipe gives its bytes only once.
            return Ok(Self::stream(
                &label,
                File::open(path).or_cannot("read", &label)?,
            ));
        }
        Ok(Self {
            size: metadata.len(),
            ..Self::unread(path)
        })
    }

    /// A file that need not be there.
    pub(crate) fn unread(path: &Path) -> Self {
        let name = path
            .file_name()
            .map(|name| name.to_string_lossy().into_owned());
        Self {
            label: path.display().to_string(),
            name,
            origin: Origin::Path(path.into()),
            packing: Packing::Whole,
            size: 0,
            sha256: Arc::default(),
        }
    }

    pub(crate) fn stream(label: &str, live: impl Read + Send + 'static) -> Self {
        let tape = Tape {
            live: Box::new(live),
            recorded: SpooledTempFile::new(2 << 20),
            length: 0,
        };
        let origin = Origin::Stream(Arc::new(Mutex::new(tape)));
        Self {
            label: label.into(),
            name: None,
            origin,
            packing: Packing::Whole,
            size: 0,
            sha256: Arc::default(),
        }
    }

    /// The file on disk that holds it.
    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Path(path) => Some(path),
            Origin::Stream(_) => None,
        }
    }

    /// Its path within its zip file; empty for any other file.
    pub(crate) fn member(&self) -> &str {
        let container = self
            .path()
            .map(|path| path.display().to_string())
            .unwrap_or_default();
        self.label
            .strip_prefix(&container)
            .and_then(|rest| rest.strip_prefix('/'))
            .unwrap_or_default()
    }

    /// The SHA-256 of the file as stored, which `sha256sum` can confirm. The members of a zip file share theirs.
    pub(crate) fn sha256(&self) -> io::Result<String> {
        let mut known = lock(&self.sha256);
        if known.is_none() {
            *known = Some(sha256(self.stored()?)?);
        }
        Ok(known.clone().unwrap_or_default())
    }

    fn stored(&self) -> io::Result<Box<dyn Stored>> {
        Ok(match &self.origin {
            Origin::Path(path) => Box::new(File::open(path)?),
            Origin::Stream(tape) => Box::new(Replay {
                tape: Arc::clone(tape),
                position: 0,
            }),
        })
    }

    /// The files in it, if it is a zip file.
    pub(crate) fn members(&self) -> Result<Option<Vec<Self>>> {
        let mut stored = self.stored().or_cannot("read", &self.label)?;
        if !ZIP.contains(
            &head(&mut stored, 4)
                .or_cannot("read", &self.label)?
                .as_slice(),
        ) {
            return Ok(None);
        }
        let broken = |cause| Self {
            name: None,
            packing: Packing::Broken(Defect::damaged(cause)),
            ..self.clone()
        };
        let listed = match zip::members(stored) {
            Ok(listed) => listed,
            Err(cause) => return Ok(Some(vec![broken(cause)])),
        };
        let mut members = Vec::new();
        let mut times_named: HashMap<String, u32> = HashMap::new();
        for zip::Member {
            path,
            start,
            size,
            method,
            crc,
            is_encrypted,
        } in listed
        {
            let name = path.rsplit(['/', '\\']).next().map(str::to_owned);
            let times = times_named.entry(path.clone()).or_default();
            *times += 1;
            let label = match *times {
                1 => format!("{}/{path}", self.label),
                times => format!("{}/{path}#{times}", self.label),
            };
            let known = [
                CompressionMethod::STORE,
                CompressionMethod::DEFLATE,
                CompressionMethod::DEFLATE64,
            ];
            if is_encrypted || !known.contains(&method) {
                return Err(Error::input(format!(
                    "{label} is encrypted, or packed in an unusual way"
                ))
                .help("unpack the zip file first"));
            }
            let packing = Packing::Member { start, method, crc };
            members.push(Self {
                label,
                name,
                packing,
                size,
                ..self.clone()
            });
        }
        members.sort_by(|a, b| a.label.cmp(&b.label));
        Ok(Some(members))
    }

    /// The unpacked bytes. `stored_read` follows how many stored bytes they took.
    pub(crate) fn open(&self, stored_read: &Arc<AtomicU64>) -> io::Result<Bytes> {
        let counted = |inner: Bytes| Counted {
            inner,
            count: Arc::clone(stored_read),
        };
        let guarded = |inner: Bytes, crc: Option<u32>| -> Bytes {
            let (inner, stored) = (flate2::CrcReader::new(inner), Arc::clone(stored_read));
            Box::new(Unpacked {
                inner,
                crc,
                stored,
                produced: 0,
            })
        };
        let mut stored = self.stored()?;
        let unpacked = match self.packing {
            Packing::Broken(ref defect) => return Err(io::Error::other(defect.clone())),
            Packing::Whole => {
                let (start, bytes) = peek(Box::new(counted(Box::new(stored))), 4)?;
                if !start.starts_with(GZIP) {
                    return Ok(bytes);
                }
                guarded(Box::new(Gzip::new(bytes)), None)
            }
            Packing::Member { start, method, crc } => {
                stored.seek(SeekFrom::Start(start))?;
                let packed = counted(Box::new(stored.take(self.size)));
                let bytes: Bytes = match method {
                    CompressionMethod::STORE => Box::new(packed),
                    CompressionMethod::DEFLATE64 => {
                        Box::new(deflate64::Deflate64Decoder::new(packed))
                    }
                    _ => Box::new(DeflateDecoder::new(packed)),
                };
                guarded(bytes, Some(crc))
            }
        };
        let (start, bytes) = peek(unpacked, 262)?;
        let is_tar = start.get(257..) == Some(b"ustar") && start.contains(&0);
        if is_tar || start.starts_with(GZIP) || ZIP.iter().any(|mark| start.starts_with(mark)) {
            return Err(io::Error::other(Defect::limit(
                "an archive lies in an archive",
                "a packed file",
                "XML",
            )));
        }
        Ok(bytes)
    }
}

fn head(bytes: &mut impl Read, length: u64) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    bytes.take(length).read_to_end(&mut start)?;
    Ok(start)
}

/// The first bytes, and a reader that still starts with them.
pub(crate) fn peek(mut bytes: Bytes, length: u64) -> io::Result<(Vec<u8>, Bytes)> {
    let start = head(&mut bytes, length)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

struct Counted {
    inner: Bytes,
    count: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.count.fetch_add(length as u64, Ordering::Relaxed);
        Ok(length)
    }
}

/// Decompressed bytes, checked against their checksum and for runaway expansion.
struct Unpacked {
    inner: flate2::CrcReader<Bytes>,
    crc: Option<u32>,
    stored: Arc<AtomicU64>,
    produced: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self
            .inner
            .read(buffer)
            .map_err(|cause| match cause.raw_os_error() {
                Some(_) => cause,
                None => io::Error::other(Defect::damaged(cause)),
            })?;
        self.produced += length as u64;
        if self.produced
            > UNCHECKED_EXPANSION.max(
                self.stored
                    .load(Ordering::Relaxed)
                    .saturating_mul(MOST_EXPANSION),
            )
        {
            let defect = Defect::limit(
                "the compressed file expands too far",
                "over 500 times its size",
                "less",
            );
            return Err(io::Error::other(defect));
        }
        if length == 0
            && !buffer.is_empty()
            && self.crc.is_some_and(|crc| crc != self.inner.crc().sum())
        {
            return Err(io::Error::other(Defect::damaged("a wrong checksum")));
        }
        Ok(length)
    }
}

/// A stream that records what it gave, so that findings can show their source lines.
struct Tape {
    live: Bytes,
    recorded: SpooledTempFile,
    length: u64,
}

impl Tape {
    fn record(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.live.read(buffer)?;
        (self
            .recorded
            .seek(SeekFrom::End(0))
            .and_then(|_| self.recorded.write_all(&buffer[..length])))
        .map_err(|cause| io::Error::other(scratch::failure(cause)))?;
        self.length += length as u64;
        Ok(length)
    }
}

struct Replay {
    tape: Arc<Mutex<Tape>>,
    position: u64,
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut tape = lock(&self.tape);
        let length = if self.position < tape.length {
            tape.recorded.seek(SeekFrom::Start(self.position))?;
            tape.recorded.read(buffer)?
        } else {
            tape.record(buffer)?
        };
        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for Replay {
    /// Only a zip file seeks, and that needs the whole stream.
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let mut tape = lock(&self.tape);
        let mut buffer = vec![0; 64 << 10];
        while tape.record(&mut buffer)? > 0 {}
        tape.recorded.seek(SeekFrom::Start(self.position))?;
        self.position = tape.recorded.seek(target)?;
        Ok(self.position)
    }
}
