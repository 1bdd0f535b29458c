//! The forms on a table's page that change something: putting it to use, and removing it.

use axum::http::StatusCode;

use super::mapping;
use super::shown_table::{ShownTable, path_of_table, table_in_use};
use super::table::{NO_TABLE, render};
use crate::desk::editing::{Mapping, TableChange, TableOutcome};
use crate::notice::Phrase;
use crate::support::error::Result;
use crate::web::reply::Reply;
use crate::web::site::Message;
use crate::web::visit::Visit;
use crate::web::waiting::WaitingTable;

/// Puts a table that waits to use, or saves the mapping of one that is in use.
pub(in crate::web) fn put_to_use(visit: &Visit) -> Result<Reply> {
    let editor = visit.files().editor()?;
    let Some(table) = ShownTable::named_by(visit)?.filter(|table| !table.lacks_index()) else {
        return visit.not_found();
    };
    let shelf = &table.shelf;

    let file = visit.files().file_of(shelf)?;
    if file.version() != visit.value("version") {
        visit
            .site
            .tell(Message::refused(visit.phrase("table-settings-changed")));
        return Ok(render(visit, &table, "")?.with_status(StatusCode::CONFLICT));
    }

    let replaced = table_in_use(visit, shelf, "replaces")?;
    let has_chosen = replaced.is_some() || visit.value("replaces") == NO_TABLE;
    let must_choose = table.waiting.is_some() && !visit.files().tables_on(shelf)?.is_empty();
    if must_choose && !has_chosen {
        let page = render(visit, &table, visit.phrase("replaces-missing"))?;
        return Ok(page.with_status(StatusCode::UNPROCESSABLE_ENTITY));
    }

    let change = TableChange {
        shelf,
        added: table.waiting.as_ref().map(|_| table.path.as_path()),
        removed: replaced.as_deref(),
        mapping: &mapping::chosen(visit, shelf, &file),
        mapped: &table.path,
    };
    let refusal = match editor.change_tables(&change) {
        Ok(TableOutcome::Changed) => return finish(visit, &table, Phrase::new("table-in-use")),
        Ok(TableOutcome::AlreadyInUse(same)) => {
            let outcome = Phrase::new("table-already-in-use").with("path", path_of_table(&same));
            return finish(visit, &table, outcome);
        }
        Ok(TableOutcome::WouldChange(other)) => {
            let refusal = Phrase::new("mapping-changes-other").with("path", path_of_table(&other));
            Message::refused(visit.text(&refusal))
        }
        Err(error) => Message::with_detail(visit.phrase("table-not-saved"), table.describe(&error)),
    };

    visit.site.tell(refusal);
    Ok(render(visit, &table, "")?.with_status(StatusCode::UNPROCESSABLE_ENTITY))
}

/// Discards a table that waits, or takes one out of use.
pub(in crate::web) fn remove(visit: &Visit) -> Result<Reply> {
    let Some(table) = ShownTable::named_by(visit)? else {
        return visit.not_found();
    };
    if table.waiting.is_some() {
        return finish(visit, &table, Phrase::new("table-discarded"));
    }

    visit.files().editor()?.change_tables(&TableChange {
        shelf: &table.shelf,
        added: None,
        removed: Some(&table.path),
        mapping: &Mapping::default(),
        mapped: &table.path,
    })?;
    finish(visit, &table, Phrase::new("table-removed"))
}

/// Says what became of the table, and goes on to the next one that waits.
fn finish(visit: &Visit, table: &ShownTable, outcome: Phrase) -> Result<Reply> {
    if let Some(waiting) = &table.waiting {
        waiting.remove()?;
    }

    let path = match WaitingTable::all(visit.files()).first() {
        Some(next) => next.path_of_page(table.shelf.index()),
        None => "/files".into(),
    };
    Ok(visit.done(visit.text(&outcome.with("name", table.name())), &path))
}
