//! A user's TOML file while it is being changed. Whatever is not changed stays as it was written.

use std::fs;
use std::mem;
use std::path::{Path, PathBuf};

use toml_edit::visit_mut::{VisitMut, visit_table_mut};
use toml_edit::{Array, DocumentMut, Item, Table, Value};

use super::comments;
use super::toml_path::TomlPath;
use crate::support::atomic;
use crate::support::error::{Error, IoContext, Result};
use crate::support::hash::Fingerprint;
use crate::support::toml_file::TomlFile;

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// The content of a file that need not exist yet.
pub(crate) struct EditedToml {
    path: PathBuf,
    pub(super) document: DocumentMut,
    version: String,
    has_windows_lines: bool,
    /// A file with a byte-order mark or in another encoding is saved as UTF-8 with that mark, so
    /// that the editor which wrote it still reads it right.
    needs_mark: bool,
}

impl EditedToml {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let bytes = bytes_of(path)?;
        let file = TomlFile::from_bytes(path, &bytes);

        // This gives the error that a job would give, with its line and its help.
        file.parse::<toml::Table>()?;
        let text = file.text().replace("\r\n", "\n");
        let document = text.parse().map_err(|_| not_editable(path))?;

        Ok(Self {
            path: path.into(),
            document,
            version: version_of(&bytes),
            has_windows_lines: file.text().contains("\r\n"),
            needs_mark: file.text().as_bytes() != bytes,
        })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Returns a name for the content that the file had when it was opened.
    pub(crate) fn version(&self) -> &str {
        &self.version
    }

    pub(crate) fn get(&self, path: &TomlPath) -> Option<&Item> {
        path.find(self.document.as_item())
    }

    /// Lists the keys of a table, in the order of the file.
    pub(crate) fn keys(&self, path: &TomlPath) -> Vec<String> {
        let table = self.get(path).and_then(Item::as_table_like);
        let entries = table.into_iter().flat_map(|table| table.iter());
        entries.map(|(key, _)| key.to_owned()).collect()
    }

    /// Gives a key a value, with the spacing and the comment that its old value had.
    pub(crate) fn set(&mut self, path: &TomlPath, value: impl Into<Value>) -> Result<()> {
        let refusal = || not_editable(&self.path);
        let (table_path, key) = path.split().ok_or_else(refusal)?;
        let item = table_path.find_or_add(self.document.as_item_mut());
        let item = item.ok_or_else(refusal)?;

        let mut value = value.into();
        let table = item.as_table_like_mut().ok_or_else(refusal)?;
        if let Some(old) = table.get_mut(key).and_then(Item::as_value_mut) {
            *value.decor_mut() = old.decor().clone();
            *old = value;
            return Ok(());
        }

        table.insert(key, value.into());
        if let Some(on_one_line) = item.as_inline_table_mut() {
            on_one_line.fmt();
        }
        Ok(())
    }

    /// Gives a key a list of texts. What a list there already has keeps its lines and its comments.
    pub(super) fn set_list(&mut self, path: &TomlPath, texts: &[String]) -> Result<()> {
        let Some(list) = self.get(path).and_then(Item::as_array) else {
            return self.set(path, Array::from_iter(texts));
        };

        let mut list = list.clone();
        let is_wanted = |value: &Value| texts.iter().any(|text| value.as_str() == Some(text));
        loop {
            let Some(position) = list.iter().position(|value| !is_wanted(value)) else {
                break;
            };
            comments::remove_from_list(&mut list, position);
        }
        for text in texts {
            if list.iter().all(|value| value.as_str() != Some(text)) {
                comments::add_to_list(&mut list, text);
            }
        }
        self.set(path, list)
    }

    /// Removes a key, if it is there.
    pub(crate) fn remove(&mut self, path: &TomlPath) {
        let Some((table_path, key)) = self.get(path).and(path.split()) else {
            return;
        };

        match table_path.find_or_add(self.document.as_item_mut()) {
            Some(Item::Table(table)) => comments::remove_key(table, key),
            Some(Item::Value(Value::InlineTable(table))) => {
                table.remove(key);
                table.fmt();
            }
            _ => {}
        }
    }

    /// Returns the file as it would be saved, for its reader to check.
    pub(crate) fn as_saved(&self) -> TomlFile {
        let mut document = self.document.clone();
        let mut sections = NewSections {
            last_comments: document.trailing().as_str().unwrap_or("").into(),
        };
        for (_, item) in document.iter_mut() {
            sections.visit_item_mut(item);
        }
        document.set_trailing(sections.last_comments);

        TomlFile::with_text(&self.path, document.to_string())
    }

    /// Replaces the file, unless someone else has changed it since it was opened.
    pub(super) fn save(&self) -> Result<()> {
        let mut text = self.as_saved().text().to_owned();
        if self.has_windows_lines {
            text = text.replace('\n', "\r\n");
        }
        if self.needs_mark {
            text.insert_str(0, BYTE_ORDER_MARK);
        }

        if version_of(&bytes_of(&self.path)?) != self.version {
            let message = format!("{} has changed meanwhile", self.path.display());
            return Err(Error::input(message).help("open the page again"));
        }
        let is_read_only = |file: fs::Metadata| file.permissions().readonly();
        if self.path.metadata().is_ok_and(is_read_only) {
            let message = format!("{} is read-only", self.path.display());
            return Err(Error::input(message).help("ask whoever keeps it to make the change"));
        }
        atomic::write(&self.path, text.as_bytes())
    }
}

/// Puts the sections that were added at the end of the file.
///
/// That is below the comments at its end, which belong to the section that was last.
struct NewSections {
    last_comments: String,
}

impl VisitMut for NewSections {
    fn visit_table_mut(&mut self, table: &mut Table) {
        let has_heading = !table.is_dotted() && !table.get_values().is_empty();
        if has_heading && table.position().is_none() {
            table.set_position(Some(isize::MAX));

            let last_comments = mem::take(&mut self.last_comments);
            if !last_comments.trim().is_empty() {
                let above = format!("{}\n\n", last_comments.trim_end());
                table.decor_mut().set_prefix(above);
            }
        }
        visit_table_mut(self, table);
    }
}

/// A file that does not exist is empty.
fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    if !path.try_exists().or_cannot("read", path.display())? {
        return Ok(Vec::new());
    }
    TomlFile::read_bytes(path)
}

fn version_of(bytes: &[u8]) -> String {
    Fingerprint::default().add_bytes(bytes).text()
}

pub(super) fn not_editable(path: &Path) -> Error {
    let message = format!("{} has a form that this page cannot change", path.display());
    Error::input(message).help("edit it in a text editor")
}
