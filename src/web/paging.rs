//! Showing a long table a page at a time.

use std::ops::Range;

use serde::Serialize;

use super::visit::Visit;
use crate::notice::Phrase;

/// One page of a table, with the links to the others. A link that does not apply is empty.
#[derive(Serialize)]
pub(super) struct Paging {
    #[serde(skip)]
    pub(super) rows: Range<usize>,
    /// Such as "1 to 100 of 2980". It is empty if all rows fit on one page.
    text: String,
    first: String,
    previous: String,
    next: String,
    last: String,
}

impl Paging {
    /// The page's number is the value called `name`, which is also the table's anchor. A number
    /// that is out of range gives the nearest page.
    pub(super) fn new(visit: &Visit, name: &str, row_count: usize, per_page: usize) -> Self {
        let last_page = row_count.div_ceil(per_page).max(1);
        let asked_for: usize = visit.value(name).parse().unwrap_or(1);
        let page = asked_for.clamp(1, last_page);
        let rows = (page - 1) * per_page..row_count.min(page * per_page);

        let mut text = String::new();
        if last_page > 1 {
            let count = |rows: usize| visit.language.number(rows as i128, 0);
            let phrase = Phrase::new("rows-shown")
                .with("first", count(rows.start + 1))
                .with("last", count(rows.end))
                .with("all", count(row_count));
            text = visit.text(&phrase);
        }

        let link = |other_page: usize| {
            if other_page == page {
                return String::new();
            }
            address_of_page(&visit.sent.address, name, other_page)
        };
        Self {
            rows,
            text,
            first: link(1),
            previous: link((page - 1).max(1)),
            next: link((page + 1).min(last_page)),
            last: link(last_page),
        }
    }

    /// Returns this page's part of all the rows.
    pub(super) fn of<'a, T>(&self, all_rows: &'a [T]) -> &'a [T] {
        all_rows.get(self.rows.clone()).unwrap_or_default()
    }
}

/// Keeps the rest of the address, so that a mapping or another table's page stays as it is.
fn address_of_page(address: &str, name: &str, page: usize) -> String {
    let (path, query) = address.split_once('?').unwrap_or((address, ""));
    let others = form_urlencoded::parse(query.as_bytes()).filter(|(other, _)| other != name);

    let mut query = form_urlencoded::Serializer::new(String::new());
    query.extend_pairs(others);
    query.append_pair(name, &page.to_string());
    format!("{path}?{}#{name}", query.finish())
}
