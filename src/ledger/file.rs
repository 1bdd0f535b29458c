//! The ledger's file: reading its entries, going through them, and appending new ones.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::Serialize;

use super::entry::{Entry, LineId, LineVersion, PricingInputs};
use super::entry_list::EntryList;
use super::records::{EntryRecord, FORMAT, TitleRecord};
use super::saved_digests::SavedDigests;
use crate::market::{Month, View};
use crate::notice::{Message, Notice};
use crate::support::atomic;
use crate::support::error::{Error, IoContext, Result};

/// Some editors put this before the first line of a file that they save.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The position that lies after every entry.
pub(super) const END: usize = usize::MAX;

/// The ledger of one results folder.
pub(crate) struct Ledger {
    path: PathBuf,
    /// The file's bytes after its title. New entries are appended, so no old one is rewritten.
    saved_text: Vec<u8>,
    /// How many of the entries the file holds.
    saved_entries: usize,
    saved_digests: SavedDigests,
    pub(super) entries: EntryList,
    /// What there is to tell about opening the ledger.
    pub(crate) notices: Vec<Notice>,
}

/// A version of a line, with its position and the inputs that it was priced from.
#[derive(Clone, Copy)]
pub(crate) struct RecordedVersion<'a> {
    pub(super) position: usize,
    pub(crate) version: &'a LineVersion,
    pub(crate) inputs: &'a PricingInputs,
}

/// The inputs of one run, with their position.
pub(super) struct RecordedInputs<'a> {
    pub(super) position: usize,
    pub(super) inputs: &'a PricingInputs,
}

/// What one line of the file holds.
enum Line {
    Title(TitleRecord),
    Blank,
    Entry(Box<EntryRecord>),
}

impl Line {
    /// Parses the line with this number, counted from 1.
    fn parse(json: &[u8], number: usize) -> serde_json::Result<Self> {
        if number == 1 {
            serde_json::from_slice(json).map(Self::Title)
        } else if json.is_empty() {
            Ok(Self::Blank)
        } else {
            serde_json::from_slice(json).map(Self::Entry)
        }
    }
}

impl Ledger {
    /// Reads the file at `path`. Where there is none, the ledger is empty.
    ///
    /// If the file has only grown since the `earlier` ledger, just its new lines are parsed.
    pub(super) fn read(path: PathBuf, earlier: Option<Self>) -> Result<Self> {
        let mut text = if path.exists() {
            fs::read(&path).or_cannot("read", path.display())?
        } else {
            Vec::new()
        };

        let title_length = text.split_inclusive(|&byte| byte == b'\n').next();
        let title_length = title_length.map_or(0, <[u8]>::len);

        let mut entries = EntryList::default();
        let mut saved_digests = SavedDigests::default();
        let mut known_lines = 0..0;
        if let Some(earlier) = earlier
            && earlier.is_start_of(&text[title_length..])
        {
            known_lines = title_length..title_length + earlier.saved_text.len();
            entries = earlier.entries;
            saved_digests = earlier.saved_digests;
        }

        let mut notices = Vec::new();
        let mut readable_length = 0;
        for (line, number) in text.split_inclusive(|&byte| byte == b'\n').zip(1..) {
            if known_lines.contains(&readable_length) {
                readable_length += line.len();
                continue;
            }

            let json = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
            let json = json.trim_ascii();
            let may_be_cut = !line.ends_with(b"\n") && json.starts_with(b"{");

            match Line::parse(json, number) {
                Ok(Line::Title(title)) => check_format(&path, title.flextoe_ledger)?,
                Ok(Line::Blank) => {}
                Ok(Line::Entry(record)) => {
                    let entry = Entry::from(*record);
                    saved_digests.add(entries.all().len(), &entry, json);
                    entries.push(entry);
                }
                Err(_) if may_be_cut => {
                    notices.push(Notice::new(Message::LedgerCut {}).in_file(path.display()));
                    break;
                }
                Err(_) => return Err(damaged(&path, number)),
            }
            readable_length += line.len();
        }
        text.truncate(readable_length);
        text.drain(..title_length.min(readable_length));

        Ok(Self {
            path,
            saved_text: text,
            saved_entries: entries.all().len(),
            saved_digests,
            entries,
            notices,
        })
    }

    /// Returns whether these lines start with all the entries of this ledger.
    fn is_start_of(&self, lines: &[u8]) -> bool {
        let is_whole = self.is_saved() && self.saved_text.ends_with(b"\n");
        is_whole && lines.starts_with(&self.saved_text)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Returns a digest of all that the file has which bears on a month.
    pub(crate) fn saved_digest(&self, month: Month) -> String {
        self.saved_digests.of_month(month)
    }

    pub(crate) fn is_saved(&self) -> bool {
        self.saved_entries == self.entries.all().len()
    }

    /// Appends the new entries to the file, either all of them or none.
    ///
    /// The longer file is written beside the old one, and then takes its place.
    pub(crate) fn save(&mut self) -> Result<()> {
        if self.is_saved() {
            return Ok(());
        }

        let saved_length = self.saved_text.len();
        if let Err(error) = self.write_with_new_entries() {
            self.saved_text.truncate(saved_length);
            return Err(error);
        }
        self.saved_entries = self.entries.all().len();
        Ok(())
    }

    fn write_with_new_entries(&mut self) -> Result<()> {
        let text = &mut self.saved_text;
        if !text.is_empty() && !text.ends_with(b"\n") {
            text.push(b'\n');
        }

        let mut digests = self.saved_digests.clone();
        let entries = self.entries.all().iter().enumerate();
        for (position, entry) in entries.skip(self.saved_entries) {
            let start = text.len();
            append_line(text, &EntryRecord::from(entry)).or_cannot("write", self.path.display())?;
            digests.add(position, entry, text[start..].trim_ascii());
        }

        // The title is always this release's, so that an earlier one asks for an upgrade.
        let title = TitleRecord {
            flextoe_ledger: FORMAT,
        };
        let mut content = Vec::with_capacity(text.len() + 32);
        append_line(&mut content, &title).or_cannot("write", self.path.display())?;
        content.extend_from_slice(text);
        atomic::write(&self.path, &content)?;

        self.saved_digests = digests;
        Ok(())
    }

    /// Returns the months that have been priced.
    pub(super) fn months(&self) -> BTreeSet<Month> {
        let mut months = self.all_months();
        months.retain(|&month| !self.inputs_of(month).is_empty());
        months
    }

    /// Returns the months of which anything is recorded, priced or not.
    pub(crate) fn all_months(&self) -> BTreeSet<Month> {
        self.entries.months().collect()
    }

    /// Returns every view of a month whose volumes were ever recorded.
    pub(crate) fn views_of(&self, month: Month) -> BTreeSet<View> {
        let mut views = BTreeSet::new();
        for (_, entry) in self.entries.of_month(month) {
            match entry {
                Entry::Inputs(inputs) => views.extend(inputs.views()),
                Entry::Volumes(seen) => views.extend(&seen.views),
                _ => {}
            }
        }
        views
    }

    /// Returns the digests of the files that a view was last priced from.
    pub(crate) fn last_files_of(&self, view: View) -> Vec<&str> {
        let runs = self.inputs_of(view.month);
        let files = runs.iter().find_map(|run| run.inputs.files_of(view));
        let files = files.unwrap_or_default().iter();
        files.map(|file| file.sha256.as_str()).collect()
    }

    /// Returns every version of every line, the oldest first.
    pub(crate) fn versions(&self) -> impl Iterator<Item = RecordedVersion<'_>> {
        versions_among(self.entries.all().iter().enumerate())
    }

    /// Returns the versions of one month's lines, the oldest first.
    pub(crate) fn versions_of(&self, month: Month) -> impl Iterator<Item = RecordedVersion<'_>> {
        versions_among(self.entries.of_month(month))
    }

    /// Returns the last version of each of a month's lines.
    pub(super) fn latest_versions(&self, month: Month) -> BTreeMap<LineId<'_>, &LineVersion> {
        latest_before(self.versions_of(month), END)
    }

    /// Returns the inputs of the runs that priced a month, the newest first.
    pub(super) fn inputs_of(&self, month: Month) -> Vec<RecordedInputs<'_>> {
        let mut runs = Vec::new();
        for (position, entry) in self.entries.of_month(month).rev() {
            if let Entry::Inputs(inputs) = entry {
                runs.push(RecordedInputs { position, inputs });
            }
        }
        runs
    }
}

fn versions_among<'a>(
    entries: impl Iterator<Item = (usize, &'a Entry)>,
) -> impl Iterator<Item = RecordedVersion<'a>> {
    let mut last_inputs = None;
    entries.filter_map(move |(position, entry)| match entry {
        Entry::Inputs(inputs) => {
            last_inputs = Some(inputs);
            None
        }
        Entry::Line(version) => Some(RecordedVersion {
            position,
            version,
            inputs: last_inputs?,
        }),
        _ => None,
    })
}

/// Returns the last version of each line, among those before the position `end`.
pub(super) fn latest_before<'a>(
    versions: impl Iterator<Item = RecordedVersion<'a>>,
    end: usize,
) -> BTreeMap<LineId<'a>, &'a LineVersion> {
    let mut latest = BTreeMap::new();
    for recorded in versions {
        if recorded.position < end {
            latest.insert(recorded.version.line_id(), recorded.version);
        }
    }
    latest
}

fn append_line(text: &mut Vec<u8>, record: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *text, record)?;
    text.push(b'\n');
    Ok(())
}

fn check_format(path: &Path, format: u32) -> Result<()> {
    if (1..=FORMAT).contains(&format) {
        return Ok(());
    }
    let message = format!("{} has format version {format}", path.display());
    Err(Error::input(message).help("it was written by a newer flextoe; upgrade this one"))
}

fn damaged(path: &Path, line: usize) -> Error {
    let message = format!("{} is damaged: line {line} cannot be read", path.display());
    Error::input(message).help(
        "restore it from a backup. Moving it away starts a new one from the workbooks, \
         without the history and the acceptances",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ledger::{fixtures, layout};

    #[test]
    fn reading_on_from_an_earlier_ledger_gives_what_reading_anew_does() {
        let summary = |ledger: &Ledger| {
            let months = ledger.all_months().into_iter();
            let digests: Vec<String> = months.map(|month| ledger.saved_digest(month)).collect();
            (
                ledger.entries.all().len(),
                ledger.saved_text.clone(),
                digests,
            )
        };

        for stored in fixtures::files_named(layout::LEDGER) {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(layout::LEDGER);
            let text = fs::read_to_string(stored).unwrap();
            let edited = text.replacen("0999002109", "0999002208", 1);
            let half = &text[..text.floor_char_boundary(text.len() / 2)];

            let mut ledger = None;
            for content in [half, &text, &edited, half, ""] {
                fs::write(&path, content).unwrap();
                let read_on = Ledger::read(path.clone(), ledger).unwrap();
                let anew = Ledger::read(path.clone(), None).unwrap();
                assert!(summary(&read_on) == summary(&anew));
                ledger = Some(read_on);
            }
        }
    }

    #[test]
    fn stored_ledgers_are_written_back_byte_for_byte() {
        for path in fixtures::files_named(layout::LEDGER) {
            let folder = tempfile::tempdir().unwrap();
            let mut copy = Ledger::read(folder.path().join(layout::LEDGER), None).unwrap();
            copy.entries = Ledger::read(path.clone(), None).unwrap().entries;
            copy.save().unwrap();

            let written = fs::read_to_string(copy.path()).unwrap();
            let stored = fs::read_to_string(&path).unwrap();
            // One fixture ends in a line that was cut on purpose, which is not kept.
            let whole_lines = stored.trim_end_matches(|character| character != '\n');
            let (_, stored_entries) = whole_lines.split_once('\n').unwrap();
            let expected = format!("{{\"flextoe_ledger\":{FORMAT}}}\n{stored_entries}");
            assert_eq!(written, expected, "{}", path.display());
        }
    }
}
