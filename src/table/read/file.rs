//! The files that hold tables: finding them, opening them, and going through their sheets.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::delimited::{self, Delimited};
use super::record::{Origin, Records};
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::{Error, IoContext, Result};
use crate::support::hash::sha256_of_file;
use crate::support::scratch;

const TABLE_EXTENSIONS: [&str; 7] = ["csv", "tsv", "xlsx", "xlsm", "xlsb", "xls", "ods"];

pub(crate) struct TableFile {
    pub(crate) label: String,
    file: Mutex<File>,
    pub(crate) start: Vec<u8>,
    pub(crate) size: u64,
}

/// A file's bytes, with a position of their own.
pub(crate) struct Bytes<'a> {
    file: &'a TableFile,
    position: u64,
}

impl Read for Bytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = scratch::lock(&self.file.file);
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
            SeekFrom::End(by) => self.file.size.checked_add_signed(by),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl TableFile {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let label = path.display().to_string();
        if path == Path::new("-") {
            return Self::copy_of("<stdin>", &mut io::stdin());
        }
        if path.is_dir() {
            return Err(
                Error::input(format!("{label} is a folder")).help("name a CSV or XLSX file")
            );
        }
        let mut file = File::open(path).or_cannot("read", &label)?;
        if path.is_file() {
            Self::new(label, file)
        } else {
            Self::copy_of(&label, &mut file)
        }
    }

    /// A file is read more than once, which a stream does not allow.
    pub(crate) fn copy_of(label: &str, stream: &mut dyn Read) -> Result<Self> {
        let mut copy = tempfile::tempfile().map_err(scratch::failure)?;
        io::copy(stream, &mut copy).or_cannot("read", label)?;
        Self::new(label.into(), copy)
    }

    fn new(label: String, file: File) -> Result<Self> {
        let size = file.metadata().or_cannot("read", &label)?.len();
        let (file, mut start) = (
            Self {
                label,
                file: Mutex::new(file),
                start: Vec::new(),
                size,
            },
            Vec::new(),
        );
        file.bytes()
            .take(4096)
            .read_to_end(&mut start)
            .or_cannot("read", &file.label)?;
        Ok(Self { start, ..file })
    }

    /// The first character that is no white space.
    pub(crate) fn first_character(&self) -> Option<char> {
        encoding_rs::UTF_8
            .decode(&self.start)
            .0
            .trim_start()
            .chars()
            .next()
    }

    pub(crate) fn is_xml(&self) -> bool {
        self.first_character() == Some('<')
    }

    pub(crate) fn bytes(&self) -> Bytes<'_> {
        Bytes {
            file: self,
            position: 0,
        }
    }

    /// The whole text, for the files that are no tables.
    pub(crate) fn text(&self) -> Result<impl Read + '_> {
        Ok(delimited::decoded(self, delimited::encoding(self)?))
    }

    /// Gives `visit` each sheet; a text file is one. Returns the kind of file, in words.
    pub(crate) fn sheets(
        &self,
        is_known: &dyn Fn(&str) -> bool,
        visit: &mut dyn FnMut(&mut Records<'_>) -> Result<()>,
    ) -> Result<String> {
        let starts = |marks: &[&[u8]]| marks.iter().any(|mark| self.start.starts_with(mark));
        let is_workbook = starts(&[b"\xd0\xcf\x11\xe0", b"PK\x03\x04"]);
        #[cfg(feature = "xlsx")]
        if is_workbook {
            return super::workbook::sheets(self, visit).map(|()| "a workbook".into());
        }
        if is_workbook || starts(&[b"\x1f\x8b", b"%PDF", b"PAR1"]) {
            return Err(
                Error::input(format!("{} is no table that can be read", self.label))
                    .help("save it as CSV"),
            );
        }
        let encoding = delimited::encoding(self)?;
        let mut rows = Delimited::new(self, encoding, is_known)?;
        let kind = format!(
            "text in {}, separated by {:?}",
            encoding.name(),
            char::from(rows.separator)
        );
        visit(&mut Records::new(
            Origin {
                path: self.label.clone(),
                ..Origin::default()
            },
            &mut |record| rows.next(record),
        ))?;
        Ok(kind)
    }
}

/// The files that are named, and those in the folders named.
#[derive(Default)]
pub(crate) struct TableFiles {
    /// Each content once.
    pub(crate) paths: Vec<PathBuf>,
    /// The copies and the other files that were passed over.
    pub(crate) notices: Vec<Notice>,
}

impl TableFiles {
    /// In a folder, files with the extension `also` are taken beside the tables.
    pub(crate) fn find(named: &[PathBuf], also: &[&str]) -> Result<Self> {
        let (mut files, mut others) = (Self::default(), Vec::new());
        for path in named {
            if !path.is_dir() {
                files.add(path)?;
                continue;
            }
            // Excel's lock files, and what a killed run or a sync client left.
            let is_hidden = |entry: &walkdir::DirEntry| {
                entry.depth() > 0 && entry.file_name().to_string_lossy().starts_with(['.', '~'])
            };
            for entry in walkdir::WalkDir::new(path)
                .follow_links(true)
                .sort_by_file_name()
                .into_iter()
                .filter_entry(|entry| !is_hidden(entry))
            {
                let entry = entry
                    .map_err(io::Error::from)
                    .or_cannot("read", path.display())?;
                let extension = entry
                    .path()
                    .extension()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .to_lowercase();
                match entry.file_type().is_file() {
                    true if TABLE_EXTENSIONS
                        .iter()
                        .chain(also)
                        .any(|known| *known == extension) =>
                    {
                        files.add(entry.path())?
                    }
                    true => others.push(FilePath(entry.path().display().to_string())),
                    false => {}
                }
            }
        }
        if !others.is_empty() {
            files.notices.push(
                Message::TablesPassedOver {
                    files: others.len() as u64,
                    paths: others,
                }
                .into(),
            );
        }
        Ok(files)
    }

    fn add(&mut self, path: &Path) -> Result<()> {
        let size = |path: &Path| {
            path.metadata()
                .ok()
                .filter(std::fs::Metadata::is_file)
                .map(|metadata| metadata.len())
        };
        let hash = |path: &Path| sha256_of_file(path).or_cannot("read", path.display());
        for earlier in self
            .paths
            .iter()
            .filter(|earlier| size(path).is_some() && size(earlier) == size(path))
        {
            if hash(earlier)? == hash(path)? {
                self.notices.push(
                    Notice::new(Message::FileCopy {
                        of: FilePath(earlier.display().to_string()),
                    })
                    .in_file(path.display()),
                );
                return Ok(());
            }
        }
        self.paths.push(path.into());
        Ok(())
    }
}
