//! The files of the issued documents: those in `issued/`, and what `.issued/` keeps of them.
//!
//! A document is issued in three steps, and a kill between any two does no harm:
//!
//! 1. Its content is kept in `.issued/`, under its SHA-256. That is not yet a document.
//! 2. The ledger is saved with its entry. Now it has its number for good.
//! 3. Its entry is copied to `.issued/`, and its files are written. Every run does what is left.
//!
//! The content stays out of the ledger, which every job reads whole. The copy of the entry keeps a
//! ledger that is lost, or restored from an old backup, from giving the same number again.

use std::collections::HashSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::entry::{IssuedEntry, now};
use super::file::Ledger;
use super::issued_records::{KEPT_FORMAT, KeptRecord};
use super::layout;
use crate::invoices::IssuedDocument;
use crate::market::DocumentNumber;
use crate::notice::{Message, Name, Notice, Step};
use crate::support::atomic;
use crate::support::error::{IoContext, Result};
use crate::support::hash::{sha256, sha256_of_file};
use crate::support::text::file_name;

/// The issued documents of one results folder.
#[derive(Clone, Copy)]
pub(crate) struct IssuedFiles<'a> {
    pub(crate) out: &'a Path,
}

/// How one of a document's files was found.
enum FileState {
    Intact,
    /// It was not there, and has now been written.
    Written,
    Changed,
    /// It is not there, and nor is its content.
    Lost,
}

/// One of a document's two files.
struct DocumentFile<'a> {
    path: PathBuf,
    sha256: &'a str,
}

impl IssuedFiles<'_> {
    /// Keeps a document's content, and returns the entry that would issue it.
    pub(crate) fn keep(
        self,
        document: IssuedDocument,
        xml: &[u8],
        page: &[u8],
    ) -> Result<IssuedEntry> {
        Ok(IssuedEntry {
            recorded: now(),
            document,
            xml_sha256: self.keep_content(xml)?,
            page_sha256: self.keep_content(page)?,
        })
    }

    /// Writes the files of the ledger's documents that are not there, and tells what was amiss.
    pub(crate) fn check_all(self, ledger: &Ledger) -> Vec<Notice> {
        let mut notices = Vec::new();
        for entry in ledger.issued_entries() {
            notices.extend(self.complete(entry));
        }

        notices.extend(self.unknown_files(ledger));
        notices
    }

    /// Writes the files of the `count` documents that were recorded last, and tells what was amiss.
    pub(crate) fn write_newest(self, ledger: &Ledger, count: usize) -> Vec<Notice> {
        let earlier = ledger.issued_entries().count().saturating_sub(count);

        let mut notices = Vec::new();
        for entry in ledger.issued_entries().skip(earlier) {
            notices.extend(self.complete(entry));
        }

        // These never had files, so it is no news that they are written.
        notices.retain(|notice| !matches!(notice.message, Message::DocumentRestored { .. }));
        notices
    }

    /// Reads a file of `issued/` as it was issued, also if it has since been moved or changed.
    ///
    /// Returns `None` if the ledger has no document with such a file, or if that is lost.
    #[cfg(feature = "web")]
    pub(crate) fn read(self, ledger: &Ledger, name: &str) -> Option<Vec<u8>> {
        let mut files = ledger
            .issued_entries()
            .flat_map(|entry| self.files_of(entry));
        let file = files.find(|file| file.path.file_name() == Some(name.as_ref()))?;

        let kept = layout::kept_documents(self.out).join(file.sha256);
        for path in [&kept, &file.path] {
            if let Ok(content) = fs::read(path)
                && sha256(content.as_slice()).is_ok_and(|found| found == file.sha256)
            {
                return Some(content);
            }
        }
        None
    }

    /// Adds the documents that were issued in this folder, and that the ledger does not have.
    pub(super) fn recover(self, ledger: &mut Ledger) {
        let recorded = recorded_numbers(ledger);
        for number in numbers_in(&layout::kept_documents(self.out), "json") {
            if recorded.contains(&number) {
                continue;
            }

            let path = layout::kept_entry(self.out, &number);
            let Some(entry) = read_kept_entry(&path) else {
                continue;
            };
            if entry.document.number == number {
                let number = Name(number.to_string());
                let notice = Notice::new(Message::DocumentRecovered { number });
                ledger.notices.push(notice.in_step(Step::Run));
                ledger.record_issued(entry);
            }
        }
    }

    fn keep_content(self, content: &[u8]) -> Result<String> {
        let folder = layout::kept_documents(self.out);
        let digest = sha256(content).or_cannot("write", folder.display())?;
        atomic::write(&folder.join(&digest), content)?;
        Ok(digest)
    }

    /// A failure stops no other document, and leaves a notice.
    fn complete(self, entry: &IssuedEntry) -> Vec<Notice> {
        match self.try_to_complete(entry) {
            Ok(notices) => notices,
            Err(error) => vec![Notice::failure(Step::Write, error)],
        }
    }

    /// Another program may take the XML as soon as it appears, so that comes last.
    fn files_of(self, entry: &IssuedEntry) -> [DocumentFile<'_>; 2] {
        let number = &entry.document.number;
        [
            DocumentFile {
                path: layout::issued_page(self.out, number),
                sha256: &entry.page_sha256,
            },
            DocumentFile {
                path: layout::issued_xml(self.out, number),
                sha256: &entry.xml_sha256,
            },
        ]
    }

    fn try_to_complete(self, entry: &IssuedEntry) -> Result<Vec<Notice>> {
        self.keep_entry(entry)?;

        let document = &entry.document;
        let mut notices = Vec::new();
        for file in self.files_of(entry) {
            let name = Name(file_name(&file.path.to_string_lossy()).into());
            let message = match self.complete_file(&file)? {
                FileState::Intact => continue,
                FileState::Written => Message::DocumentRestored { name },
                FileState::Changed => Message::DocumentChanged { name },
                FileState::Lost => Message::DocumentLost { name },
            };
            let notice = Notice::new(message).in_month(document.month);
            notices.push(notice.in_step(Step::Bill).between(document.parties));
        }
        Ok(notices)
    }

    fn keep_entry(self, entry: &IssuedEntry) -> Result<()> {
        let path = layout::kept_entry(self.out, &entry.document.number);
        if read_kept_entry(&path).is_some() {
            return Ok(());
        }

        let record = KeptRecord {
            flextoe_issued: KEPT_FORMAT,
            document: entry.into(),
        };
        let json = serde_json::to_vec(&record).map_err(std::io::Error::from);
        atomic::write(&path, &json.or_cannot("write", path.display())?)
    }

    /// A file with other content is never replaced, since it may be the only copy of something.
    fn complete_file(self, file: &DocumentFile<'_>) -> Result<FileState> {
        let kept = layout::kept_documents(self.out).join(file.sha256);
        match sha256_of_file(&file.path) {
            Ok(found) if found != file.sha256 => Ok(FileState::Changed),
            Ok(_) => {
                if !kept.is_file() {
                    let content = fs::read(&file.path).or_cannot("read", file.path.display())?;
                    self.keep_content(&content)?;
                }
                Ok(FileState::Intact)
            }
            Err(cause) if cause.kind() == ErrorKind::NotFound => write_from(&kept, file),
            Err(cause) => Err(cause).or_cannot("read", file.path.display()),
        }
    }

    /// Returns a notice for each file that is named like a document, and is none of the ledger's.
    fn unknown_files(self, ledger: &Ledger) -> Vec<Notice> {
        let recorded = recorded_numbers(ledger);

        let mut notices = Vec::new();
        for number in numbers_in(&self.out.join(layout::ISSUED), "xml") {
            if !recorded.contains(&number) {
                let path = layout::issued_xml(self.out, &number);
                let notice = Notice::new(Message::DocumentUnknown {}).in_file(path.display());
                notices.push(notice.in_step(Step::Write));
            }
        }
        notices
    }
}

fn write_from(kept: &Path, file: &DocumentFile<'_>) -> Result<FileState> {
    let content = match fs::read(kept) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(FileState::Lost),
        read => read.or_cannot("read", kept.display())?,
    };
    if sha256(content.as_slice()).or_cannot("read", kept.display())? != file.sha256 {
        return Ok(FileState::Lost);
    }

    atomic::write(&file.path, &content)?;
    Ok(FileState::Written)
}

fn read_kept_entry(path: &Path) -> Option<IssuedEntry> {
    let record: KeptRecord = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    (record.flextoe_issued == KEPT_FORMAT).then(|| record.document.into())
}

fn recorded_numbers(ledger: &Ledger) -> HashSet<DocumentNumber> {
    let documents = ledger.issued();
    documents.map(|document| document.number.clone()).collect()
}

/// Lists the numbers after which a folder's files with this extension are named, the lowest first.
fn numbers_in(folder: &Path, extension: &str) -> Vec<DocumentNumber> {
    let suffix = format!(".{extension}");

    let mut numbers = Vec::new();
    for name in layout::names_in(folder) {
        if let Some(stem) = name.strip_suffix(&suffix) {
            numbers.extend(DocumentNumber::parse(stem));
        }
    }
    numbers.sort();
    numbers
}
