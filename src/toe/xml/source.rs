//! Where the bytes of a file come from: a path, a member of a zip file or a stream.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};

use super::bytes::{Bytes, read_start};
use super::defect::Defect;
use super::recording::{Recording, Replay};
use super::{unpack, zip};
use crate::support::error::{Error, IoContext, Result};
use crate::support::hash::{quick_digest, sha256};
use crate::support::mutex::lock;

/// One file, which can be read from its start any number of times.
#[derive(Clone)]
pub(crate) struct Source {
    /// What messages call the file.
    pub(crate) label: String,
    /// The file name to check against the convention. A stream has none.
    pub(crate) name: Option<String>,
    /// The size of the file as it is stored, or 0 if that is unknown.
    pub(crate) size: u64,
    origin: Origin,
    part: Part,
    /// Clones share these.
    digests: Arc<Mutex<Digests>>,
}

/// The digests of the stored bytes, each once it has been asked for.
#[derive(Default)]
struct Digests {
    sha256: Option<String>,
    quick: Option<String>,
}

/// Where the stored bytes are.
#[derive(Clone)]
enum Origin {
    Path(PathBuf),
    Stream(Arc<Mutex<Recording>>),
}

/// Which part of the stored bytes is the file.
#[derive(Clone)]
enum Part {
    /// All of them are. They may be gzipped.
    Whole,
    ZipMember(Arc<zip::Member>),
    /// They are a zip file whose directory cannot be read.
    DamagedZip(Defect),
}

/// The bytes as they are stored, before any unpacking.
trait StoredBytes: Read + Seek + Send {}

impl<T: Read + Seek + Send> StoredBytes for T {}

impl Source {
    /// Returns the source for a file that must exist.
    pub(crate) fn file(path: &Path) -> Result<Self> {
        let label = path.display().to_string();
        let metadata = path.metadata().or_cannot("read", &label)?;

        // A named pipe gives its bytes only once.
        if !metadata.is_file() {
            let pipe = File::open(path).or_cannot("read", &label)?;
            return Ok(Self::stream(&label, pipe));
        }

        Ok(Self {
            size: metadata.len(),
            ..Self::unchecked(path)
        })
    }

    /// Returns the source for a path without looking at the disk, so the file need not exist.
    pub(crate) fn unchecked(path: &Path) -> Self {
        let name = path.file_name();
        Self {
            label: path.display().to_string(),
            name: name.map(|name| name.to_string_lossy().into_owned()),
            size: 0,
            origin: Origin::Path(path.into()),
            part: Part::Whole,
            digests: Arc::default(),
        }
    }

    /// Returns the source for a stream, which is recorded as it is read.
    pub(crate) fn stream(label: &str, stream: impl Read + Send + 'static) -> Self {
        let recording = Recording::new(Box::new(stream));
        Self {
            label: label.into(),
            name: None,
            size: 0,
            origin: Origin::Stream(Arc::new(Mutex::new(recording))),
            part: Part::Whole,
            digests: Arc::default(),
        }
    }

    /// Returns the file on disk that holds this one. For a member, that is its zip file.
    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Path(path) => Some(path),
            Origin::Stream(_) => None,
        }
    }

    /// Returns the path of a member within its zip file. For any other file it is empty.
    pub(crate) fn member(&self) -> &str {
        let zip_file = match self.path() {
            Some(path) => path.display().to_string(),
            None => String::new(),
        };
        let rest = self.label.strip_prefix(&zip_file).unwrap_or_default();
        rest.strip_prefix('/').unwrap_or_default()
    }

    /// Returns the SHA-256 of the file as it is stored, so that `sha256sum` can confirm it.
    ///
    /// The members of a zip file all have the hash of that zip file.
    pub(crate) fn sha256(&self) -> io::Result<String> {
        self.digest_once(&mut lock(&self.digests).sha256, sha256)
    }

    /// Takes the SHA-256 that a file with the same [quick digest](Self::quick_digest) had.
    pub(crate) fn set_sha256(&self, sha256: String) {
        lock(&self.digests).sha256 = Some(sha256);
    }

    /// Returns a digest of the stored bytes that shows whether they have changed.
    pub(crate) fn quick_digest(&self) -> io::Result<String> {
        self.digest_once(&mut lock(&self.digests).quick, quick_digest)
    }

    /// Returns the digest in `kept`, and puts it there first if it is not known yet.
    fn digest_once(
        &self,
        kept: &mut Option<String>,
        digest_of: fn(Box<dyn StoredBytes>) -> io::Result<String>,
    ) -> io::Result<String> {
        if let Some(digest) = kept {
            return Ok(digest.clone());
        }

        let digest = digest_of(self.open_stored()?)?;
        *kept = Some(digest.clone());
        Ok(digest)
    }

    /// Reads the file once more, to see that it still has its [quick digest](Self::quick_digest).
    ///
    /// The members of a zip file are not read again, because each would read the whole zip file.
    /// Their checksums show if they change while they are read.
    pub(crate) fn is_still_the_same(&self) -> io::Result<bool> {
        if matches!(self.part, Part::ZipMember(_)) {
            return Ok(true);
        }
        Ok(self.quick_digest()? == quick_digest(self.open_stored()?)?)
    }

    /// Returns the files in a zip file, sorted by label, or `None` if this is no zip file.
    ///
    /// A damaged zip file has one member, which reports the damage when it is opened.
    pub(crate) fn members(&self) -> Result<Option<Vec<Self>>> {
        let mut stored = self.open_stored().or_cannot("read", &self.label)?;
        let start =
            read_start(&mut stored, unpack::SIGNATURE_LENGTH).or_cannot("read", &self.label)?;
        if !unpack::is_zip(&start) {
            return Ok(None);
        }

        let sources = match zip::members(stored) {
            Ok(members) => self.member_sources(members)?,
            Err(cause) => vec![Self {
                name: None,
                part: Part::DamagedZip(Defect::damaged(cause)),
                ..self.clone()
            }],
        };
        Ok(Some(sources))
    }

    fn member_sources(&self, members: Vec<zip::Member>) -> Result<Vec<Self>> {
        let mut sources = Vec::new();
        let mut times_seen: HashMap<String, u32> = HashMap::new();
        for member in members {
            // Two members may have the same path, and their labels must still differ.
            let times = times_seen.entry(member.path.clone()).or_default();
            *times += 1;
            let label = match *times {
                1 => format!("{}/{}", self.label, member.path),
                times => format!("{}/{}#{times}", self.label, member.path),
            };

            if !member.can_be_unpacked() {
                let message = format!("{label} is encrypted, or packed in an unusual way");
                return Err(Error::input(message).help("unpack the zip file first"));
            }

            sources.push(Self {
                label,
                name: member.file_name().map(str::to_owned),
                size: member.packed_size,
                part: Part::ZipMember(Arc::new(member)),
                ..self.clone()
            });
        }

        sources.sort_by(|a, b| a.label.cmp(&b.label));
        Ok(sources)
    }

    /// Returns the unpacked bytes. `stored_bytes_read` follows how many stored bytes they took.
    pub(crate) fn open(&self, stored_bytes_read: &Arc<AtomicU64>) -> io::Result<Bytes> {
        let mut stored = self.open_stored()?;
        match &self.part {
            Part::Whole => unpack::whole_file(Box::new(stored), stored_bytes_read),
            Part::ZipMember(member) => {
                stored.seek(SeekFrom::Start(member.start))?;
                let packed = Box::new(stored.take(self.size));
                unpack::zip_member(packed, member, stored_bytes_read)
            }
            Part::DamagedZip(defect) => Err(io::Error::other(defect.clone())),
        }
    }

    fn open_stored(&self) -> io::Result<Box<dyn StoredBytes>> {
        match &self.origin {
            Origin::Path(path) => Ok(Box::new(File::open(path)?)),
            Origin::Stream(recording) => Ok(Box::new(Replay::new(recording))),
        }
    }
}
