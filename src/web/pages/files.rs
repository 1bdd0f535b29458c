//! The desk's files: the archive, the books, the prices and the invoices, and adding to them.

use std::path::{Path, PathBuf};

use axum::http::StatusCode;
use serde::Serialize;

use super::placements::Placements;
use super::shown_table::{index_field, path_of_table, shelf_title};
use crate::desk::editing::{AddedToeFile, ArchivedFile, Shelf};
use crate::notice::Phrase;
use crate::support::error::Result;
use crate::support::text::file_name;
use crate::table::TableKind;
use crate::web::field::Field;
use crate::web::frame::{Menu, Template};
use crate::web::paging::Paging;
use crate::web::reply::Reply;
use crate::web::site::Message;
use crate::web::upload::LARGEST_UPLOAD_MB;
use crate::web::visit::{Visit, with_query};
use crate::web::waiting::WaitingTable;

const FILES_PER_PAGE: usize = 20;

/// The kind of upload that is no kind of table.
const TOE: &str = "toe";

const FILES: Template = Template {
    menu: Menu::Files,
    source: include_str!("../templates/files.html"),
};

#[derive(Serialize)]
struct Page {
    limit: String,
    /// The kind of upload that was refused, and why. Both are empty if none was.
    refused_kind: String,
    refusal: String,
    has_hub_account: bool,
    waiting: Vec<Link>,
    archived: Vec<ArchivedRow>,
    paging: Paging,
    shelves: Vec<ShelfTables>,
    index: Field,
    placements: Placements,
}

#[derive(Serialize)]
struct Link {
    name: String,
    address: String,
}

#[derive(Serialize)]
struct ArchivedRow {
    name: String,
    month: String,
    receiver: String,
    is_set_aside: bool,
    address: String,
}

#[derive(Serialize)]
struct ShelfTables {
    kind: &'static str,
    index: String,
    title: String,
    /// The paths of the tables in use.
    tables: Vec<String>,
    anchor: String,
    paging: Paging,
    /// Why the tables cannot be listed. It is empty if they can.
    problem: String,
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    render(visit, String::new())
}

pub(in crate::web) fn refuse_too_large(visit: &Visit) -> Result<Reply> {
    let refusal = Phrase::new("upload-too-large").with("limit", LARGEST_UPLOAD_MB as u64);
    let page = render(visit, visit.text(&refusal))?;
    Ok(page.with_status(StatusCode::PAYLOAD_TOO_LARGE))
}

pub(in crate::web) fn add(visit: &Visit) -> Result<Reply> {
    if visit.sent.uploads.is_empty() {
        return refuse(visit, visit.phrase("no-file-chosen").into());
    }

    let kind = visit.value("kind");
    if kind == TOE {
        return add_toe_files(visit);
    }
    match kind.parse() {
        Ok(TableKind::Books) => add_tables(visit, &Shelf::Books),
        Ok(TableKind::Invoices) => add_tables(visit, &Shelf::Invoices),
        Ok(TableKind::Prices) => add_tables(visit, &Shelf::Prices(visit.value("index").into())),
        _ => visit.not_found(),
    }
}

fn add_toe_files(visit: &Visit) -> Result<Reply> {
    let mut added: u64 = 0;
    let mut others = Vec::new();
    for upload in &visit.sent.uploads {
        // The first file may give the desk its archive, so the settings are read for each.
        let outcome = visit.anew()?.files().editor()?.add_toe_file(upload)?;

        let remark = match outcome {
            AddedToeFile::Added => {
                added += 1;
                continue;
            }
            AddedToeFile::NoToeFile => {
                others.push(name_of(upload));
                continue;
            }
            AddedToeFile::AlreadyThere => Phrase::new("file-already-there"),
            AddedToeFile::AddedBeside(path) => {
                Phrase::new("file-added-beside").with("path", path.display().to_string())
            }
        };
        let remark = remark.with("name", name_of(upload));
        visit.site.tell(Message::done(visit.text(&remark)));
    }

    if added > 0 {
        let summary = Phrase::new("files-added").with("files", added);
        visit.site.tell(Message::done(visit.text(&summary)));
    }
    if others.is_empty() {
        return Ok(visit.go_to("/files"));
    }

    let refusal = Phrase::new("no-toe-files").with("names", others);
    refuse(&visit.anew()?, visit.text(&refusal))
}

/// Lets the tables wait until the user has seen how they are read.
fn add_tables(visit: &Visit, shelf: &Shelf) -> Result<Reply> {
    let mut others = Vec::new();
    for upload in &visit.sent.uploads {
        // Each upload has a folder of its own, and a job finds only some kinds of file in a folder.
        let folder = Vec::from_iter(upload.parent().map(PathBuf::from));
        if shelf.tables_in(&folder)?.is_empty() {
            others.push(name_of(upload));
        }
    }
    if !others.is_empty() {
        let refusal = Phrase::new("no-tables").with("names", others);
        return refuse(visit, visit.text(&refusal));
    }

    let mut first_page = None;
    for upload in &visit.sent.uploads {
        let table = WaitingTable::add(visit.files(), shelf.kind(), upload)?;
        first_page.get_or_insert(table.path_of_page(visit.value("index")));
    }
    Ok(visit.go_to(first_page.as_deref().unwrap_or("/files")))
}

fn name_of(upload: &Path) -> String {
    file_name(&upload.to_string_lossy()).into()
}

fn refuse(visit: &Visit, refusal: String) -> Result<Reply> {
    Ok(render(visit, refusal)?.with_status(StatusCode::UNPROCESSABLE_ENTITY))
}

fn render(visit: &Visit, refusal: String) -> Result<Reply> {
    let files = visit.files();

    let mut waiting = Vec::new();
    for table in WaitingTable::all(files) {
        waiting.push(Link {
            address: visit.site.address_of(&table.path_of_page("")),
            name: table.name,
        });
    }

    let all_archived = files.archived_files();
    let paging = Paging::new(visit, TOE, all_archived.len(), FILES_PER_PAGE);
    let archived = paging.of(&all_archived).iter();

    // A contracts file that cannot be read must not keep the user from the other files.
    let shelves = files.shelves();
    let shelves = shelves.unwrap_or_else(|_| vec![Shelf::Books, Shelf::Invoices]);
    let numbered_shelves = shelves.iter().enumerate();

    let limit = Phrase::new("upload-limit").with("limit", LARGEST_UPLOAD_MB as u64);
    let page = Page {
        limit: visit.text(&limit),
        refused_kind: visit.value("kind").into(),
        refusal,
        has_hub_account: visit.desk.settings().hub.user.is_some(),
        waiting,
        archived: archived.map(|file| ArchivedRow::of(file, visit)).collect(),
        paging,
        shelves: numbered_shelves
            .map(|(number, shelf)| ShelfTables::of(shelf, number, visit))
            .collect(),
        index: index_field(visit),
        placements: Placements::of(visit),
    };
    visit.page(FILES, &page)
}

impl ArchivedRow {
    fn of(file: &ArchivedFile, visit: &Visit) -> Self {
        let reason = visit.desk.reason_for_setting_aside(&file.path);
        let path = file.path.to_string_lossy();
        let page = with_query("/files/set-aside", [("path", path.as_ref())]);

        let month = file.view.map(|view| visit.language.month(view.month));
        let receiver = file.view.map(|view| visit.name_of(view.receiver));
        Self {
            name: file.name.clone(),
            month: month.unwrap_or_default(),
            receiver: receiver.unwrap_or_default(),
            is_set_aside: matches!(reason, Ok(Some(_))),
            address: visit.site.address_of(&page),
        }
    }
}

impl ShelfTables {
    fn of(shelf: &Shelf, number: usize, visit: &Visit) -> Self {
        let (all_tables, problem) = match visit.files().tables_on(shelf) {
            Ok(tables) => (tables, String::new()),
            Err(error) => (Vec::new(), error.to_string()),
        };

        let anchor = format!("tables-{number}");
        let paging = Paging::new(visit, &anchor, all_tables.len(), FILES_PER_PAGE);
        let tables = paging.of(&all_tables).iter();
        Self {
            kind: shelf.kind().name(),
            index: shelf.index().into(),
            title: shelf_title(visit, shelf),
            tables: tables.map(|table| path_of_table(table)).collect(),
            anchor,
            paging,
            problem,
        }
    }
}
