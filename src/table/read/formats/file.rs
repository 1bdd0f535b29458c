//! An open file that can be read any number of times.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Mutex;

use crate::support::error::{Error, IoContext, Result};
use crate::support::{mutex, scratch};

/// How many of a file's first bytes are kept to recognise its format.
const START_LENGTH: u64 = 4096;

/// An open file that may hold a table.
pub(crate) struct TableFile {
    /// The file's name in messages.
    pub(crate) label: String,
    /// The file's first bytes, which show its format.
    pub(crate) start: Vec<u8>,
    /// The file's length in bytes.
    pub(crate) size: u64,
    /// Whether this holds the rows of a [`Frame`](crate::Frame), and is no file of the user's.
    pub(crate) is_frame: bool,
    file: Mutex<File>,
}

impl TableFile {
    /// Opens the file at `path`, or standard input if the path is `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::copy_of("<stdin>", &mut io::stdin());
        }

        let label = path.display().to_string();
        if path.is_dir() {
            let error = Error::input(format!("{label} is a folder"));
            return Err(error.help("name a CSV or XLSX file"));
        }

        let mut file = File::open(path).or_cannot("read", &label)?;
        if path.is_file() {
            Self::new(label, file)
        } else {
            Self::copy_of(&label, &mut file)
        }
    }

    /// Copies a stream to a temporary file, because a table is read more than once.
    pub(crate) fn copy_of(label: &str, stream: &mut dyn Read) -> Result<Self> {
        let mut copy = tempfile::tempfile().map_err(scratch::failure)?;
        io::copy(stream, &mut copy).or_cannot("read", label)?;
        Self::new(label.into(), copy)
    }

    /// Wraps the rows of a frame. It has no first bytes, so it is never taken for any other format.
    pub(super) fn of_frame(name: String, rows: File) -> Result<Self> {
        Ok(Self {
            start: Vec::new(),
            is_frame: true,
            ..Self::new(name, rows)?
        })
    }

    fn new(label: String, file: File) -> Result<Self> {
        let size = file.metadata().or_cannot("read", &label)?.len();
        let opened = Self {
            label,
            start: Vec::new(),
            size,
            is_frame: false,
            file: Mutex::new(file),
        };

        let mut start = Vec::new();
        opened
            .bytes()
            .take(START_LENGTH)
            .read_to_end(&mut start)
            .or_cannot("read", &opened.label)?;
        Ok(Self { start, ..opened })
    }

    /// Returns the first character that is not white space.
    pub(crate) fn first_character(&self) -> Option<char> {
        let (text, ..) = encoding_rs::UTF_8.decode(&self.start);
        text.trim_start().chars().next()
    }

    /// Returns a new reader at the start of the file.
    pub(crate) fn bytes(&self) -> Bytes<'_> {
        Bytes {
            source: self,
            position: 0,
        }
    }
}

/// A reader of a file's bytes. Each has its own position, so several can be in use at once.
pub(crate) struct Bytes<'a> {
    source: &'a TableFile,
    position: u64,
}

impl Read for Bytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = mutex::lock(&self.source.file);
        file.seek(SeekFrom::Start(self.position))?;
        let length = file.read(buffer)?;
        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for Bytes<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.source.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
