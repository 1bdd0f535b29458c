//! Which table an address means: one that waits, or one that is in use.

use std::path::{self, Path, PathBuf};

use crate::desk::editing::Shelf;
use crate::notice::Phrase;
use crate::support::error::{Error, Result};
use crate::support::text::{file_name, join};
use crate::table::TableKind;
use crate::web::field::{Choice, Field};
use crate::web::visit::Visit;
use crate::web::waiting::WaitingTable;

pub(super) struct ShownTable {
    /// For prices that wait, the name of the index is empty until the user has given one.
    pub(super) shelf: Shelf,
    pub(super) path: PathBuf,
    /// This is `None` for a table that is in use.
    pub(super) waiting: Option<WaitingTable>,
}

impl ShownTable {
    /// Finds the table among those that the desk has. No other file can be named.
    pub(super) fn named_by(visit: &Visit) -> Result<Option<Self>> {
        let mut all_waiting = WaitingTable::all(visit.files()).into_iter();
        if let Some(waiting) = all_waiting.find(|table| table.id == visit.value("waiting")) {
            return Ok(Some(Self {
                shelf: shelf_of(waiting.kind, visit),
                path: waiting.path(),
                waiting: Some(waiting),
            }));
        }

        let Ok(kind) = visit.value("kind").parse() else {
            return Ok(None);
        };
        let shelf = shelf_of(kind, visit);
        let path = table_in_use(visit, &shelf, "path")?;
        Ok(path.map(|path| Self {
            shelf,
            path,
            waiting: None,
        }))
    }

    pub(super) fn name(&self) -> String {
        file_name(&self.path.to_string_lossy()).into()
    }

    pub(super) fn lacks_index(&self) -> bool {
        self.shelf == Shelf::Prices(String::new())
    }

    /// Returns the values by which a form names this table.
    pub(super) fn identity(&self) -> Vec<(String, String)> {
        if let Some(waiting) = &self.waiting {
            return vec![("waiting".into(), waiting.id.clone())];
        }
        vec![
            ("kind".into(), self.shelf.kind().name().into()),
            ("index".into(), self.shelf.index().into()),
            ("path".into(), path_of_table(&self.path)),
        ]
    }

    /// Returns an error as text, without the advice for which the page has its own form.
    pub(super) fn describe(&self, error: &Error) -> String {
        let whole = error.to_string();
        let text = join(
            whole.lines().filter(|line| !is_advice_for_commands(line)),
            "\n",
        );
        self.without_folder(&text)
    }

    /// Takes the folder in which the table waits out of a text.
    pub(super) fn without_folder(&self, text: &str) -> String {
        let Some(waiting) = &self.waiting else {
            return text.into();
        };
        let folder = format!("{}{}", waiting.folder.display(), path::MAIN_SEPARATOR);
        text.replace(&folder, "")
    }
}

fn is_advice_for_commands(line: &str) -> bool {
    const SIGNS: [&str; 3] = [".columns]", "columns = ", "`flextoe inspect"];
    line.starts_with("help: ") && SIGNS.iter().any(|sign| line.contains(sign))
}

fn shelf_of(kind: TableKind, visit: &Visit) -> Shelf {
    match kind {
        TableKind::Prices => Shelf::Prices(visit.value("index").into()),
        TableKind::Invoices => Shelf::Invoices,
        _ => Shelf::Books,
    }
}

/// Returns the table on a shelf whose path was sent under this name.
pub(super) fn table_in_use(visit: &Visit, shelf: &Shelf, name: &str) -> Result<Option<PathBuf>> {
    let mut tables = visit.files().tables_on(shelf)?.into_iter();
    Ok(tables.find(|table| visit.typed(name) == Some(&path_of_table(table))))
}

pub(super) fn path_of_table(table: &Path) -> String {
    table.display().to_string()
}

pub(super) fn shelf_title(visit: &Visit, shelf: &Shelf) -> String {
    match shelf {
        Shelf::Books => visit.phrase("own-books").into(),
        Shelf::Invoices => visit.phrase("invoices-title").into(),
        Shelf::Prices(index) if index.is_empty() => visit.phrase("prices").into(),
        Shelf::Prices(index) => visit.text(&Phrase::new("prices-of").with("index", index.clone())),
    }
}

/// Makes the field for the name of an index, which suggests those that exist.
pub(super) fn index_field(visit: &Visit) -> Field {
    let mut indexes = Vec::new();
    for shelf in visit.files().shelves().unwrap_or_default() {
        if let Shelf::Prices(index) = shelf {
            indexes.push(Choice::new(&index, &index));
        }
    }

    Field::new(visit, "index", visit.phrase("index-name"))
        .hint(visit.phrase("index-hint"))
        .suggesting(indexes)
}
