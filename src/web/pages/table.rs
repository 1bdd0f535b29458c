//! One table: how it is read, as `inspect` shows it, with the forms that map it and put it to use.

use std::path::Path;

use serde::Serialize;

use super::mapping;
use super::quarter_hours::PagedListing;
use super::shown_table::{ShownTable, index_field, path_of_table, shelf_title};
use crate::desk::editing::Shelf;
use crate::desk::{Row, Rows, Value};
use crate::notice::Phrase;
use crate::report::card::Cards;
use crate::report::listing::{Class, Layout, Listing};
use crate::support::error::Result;
use crate::table::read::LeftOut;
use crate::web::field::{Choice, Field};
use crate::web::frame::{Menu, Template};
use crate::web::paging::Paging;
use crate::web::reply::Reply;
use crate::web::visit::Visit;

const ROWS_PER_PAGE: usize = 50;

/// The choice under `replaces` for a table that replaces none.
pub(super) const NO_TABLE: &str = "*";

const TABLE: Template = Template {
    menu: Menu::Files,
    source: include_str!("../templates/table.html"),
};

const ROWS: Layout = Layout {
    title: "rows-title",
    about: "rows-about",
    columns: &[
        ("head-row", Class::Unbroken),
        ("head-status", Class::Text),
        ("head-from", Class::Unbroken),
        ("head-until", Class::Unbroken),
        ("head-value", Class::Number),
        ("head-series", Class::Wide),
    ],
};

#[derive(Serialize)]
struct Page {
    name: String,
    shelf: String,
    is_waiting: bool,
    /// The values by which each form names the table.
    identity: Vec<(String, String)>,
    /// The values that say how the table was read for this page, and from which version.
    as_shown: Vec<(String, String)>,
    /// Why a job would refuse the table. It is empty if none would.
    refusal: String,
    facts: String,
    notices: Cards,
    needs_attention: bool,
    mapping: Vec<Field>,
    /// For prices that wait: the name of their index.
    index: Option<Field>,
    can_be_saved: bool,
    /// This is `None` where there is no table to replace.
    replaces: Option<Field>,
    rows: PagedListing,
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    match ShownTable::named_by(visit)? {
        Some(table) => render(visit, &table, ""),
        None => visit.not_found(),
    }
}

/// `replaces_error` stands beside the choice of which table this one replaces.
pub(super) fn render(visit: &Visit, table: &ShownTable, replaces_error: &str) -> Result<Reply> {
    let shelf = &table.shelf;
    let file = visit.files().file_of(shelf)?;
    let chosen = mapping::chosen(visit, shelf, &file);
    let result = visit.files().inspect(&table.path, shelf, &chosen)?;
    let inspection = &result.value;

    let is_waiting = table.waiting.is_some();
    let mut as_shown = mapping::as_sent(visit);
    as_shown.push(("version".into(), file.version().into()));

    let mut index = None;
    if is_waiting && matches!(shelf, Shelf::Prices(_)) {
        as_shown.push(("index".into(), shelf.index().into()));
        let field = index.insert(index_field(visit));
        if table.lacks_index() {
            field.error = visit.phrase("index-missing").into();
        }
    }

    let refusal = inspection.refusal.as_ref();
    let has_news = is_waiting || !chosen.is_empty();
    let page = Page {
        name: table.name(),
        shelf: shelf_title(visit, shelf),
        is_waiting,
        identity: table.identity(),
        as_shown,
        refusal: refusal
            .map(|error| table.describe(error))
            .unwrap_or_default(),
        facts: table.without_folder(&inspection.facts.join("\n")),
        notices: visit.cards(&result.notices),
        needs_attention: result.notices.iter().any(|notice| notice.needs_attention()),
        mapping: mapping::fields(visit, shelf, &file, &inspection.headings),
        index,
        can_be_saved: has_news && refusal.is_none() && !table.lacks_index(),
        replaces: replaces_field(visit, table, replaces_error)?,
        rows: page_of_rows(visit, inspection.rows.as_ref())?,
    };
    visit.page(TABLE, &page)
}

fn replaces_field(visit: &Visit, table: &ShownTable, error: &str) -> Result<Option<Field>> {
    let in_use = visit.files().tables_on(&table.shelf)?;
    if table.waiting.is_none() || in_use.is_empty() {
        return Ok(None);
    }

    let mut choices = vec![
        Choice::new("", visit.phrase("please-choose")),
        Choice::new(NO_TABLE, visit.phrase("replaces-none")),
    ];
    for other in &in_use {
        let path = path_of_table(other);
        let label = Phrase::new("replaces-table").with("path", path.clone());
        choices.push(Choice::new(path, visit.text(&label)));
    }

    // Rows add up, so a newer export beside an older one would count twice. Only the user knows
    // which this is. A price, or an e-invoice among e-invoices, never counts twice.
    let are_all_xml = is_xml(&table.path) && in_use.iter().all(|path| is_xml(path));
    let is_safe_to_add = are_all_xml || matches!(table.shelf, Shelf::Prices(_));
    let mut field = Field::new(visit, "replaces", visit.phrase("replaces"))
        .hint(visit.phrase("replaces-hint"))
        .list(choices)
        .or_value(visit, if is_safe_to_add { NO_TABLE } else { "" });
    field.error = error.into();
    Ok(Some(field))
}

fn is_xml(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("xml")
}

fn page_of_rows(visit: &Visit, rows: Option<&Rows>) -> Result<PagedListing> {
    let mut count = 0;
    let mut shown = Vec::new();
    if let Some(rows) = rows {
        rows.for_each(|_| {
            count += 1;
            Ok(())
        })?;
    }

    let paging = Paging::new(visit, "rows", count, ROWS_PER_PAGE);
    if let Some(rows) = rows {
        let mut position = 0;
        rows.for_each(|row| {
            if paging.rows.contains(&position) {
                shown.push(cells_of(row, visit));
            }
            position += 1;
            Ok(())
        })?;
    }

    Ok(PagedListing {
        listing: Listing::new(&ROWS, shown.into_iter(), visit.language),
        paging,
    })
}

fn cells_of(row: Row<'_>, visit: &Visit) -> Vec<String> {
    let language = visit.language;
    let plain = |column| row.get(column).unwrap_or(Value::Empty).to_string();
    let in_language = |column| match row.get(column) {
        Some(Value::Local(time)) => language.time(time),
        Some(Value::Number(number)) => language.number(number.units(), number.scale().into()),
        _ => String::new(),
    };

    let status = match plain("status").as_str() {
        "used" => visit.phrase("file-used"),
        _ => visit.phrase("left-out"),
    };
    vec![
        format!("{}\n{}", plain("row"), plain("sheet")),
        format!(
            "{status}\n{}",
            LeftOut::translate(&plain("reason"), language)
        ),
        in_language("start_local"),
        in_language("end_local"),
        format!("{} {}", in_language("value"), plain("unit")),
        plain("key") + &plain("values"),
    ]
}
