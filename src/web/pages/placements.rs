//! The e-invoices that the user has placed in a month, and taking such a placement back.

use serde::Serialize;

use crate::support::error::Result;
use crate::web::paging::Paging;
use crate::web::reply::Reply;
use crate::web::visit::Visit;

const ROWS_PER_PAGE: usize = 20;

#[derive(Serialize)]
pub(super) struct Placements {
    rows: Vec<Placement>,
    paging: Paging,
}

#[derive(Serialize)]
struct Placement {
    key: String,
    month: String,
}

impl Placements {
    /// The latest month comes first.
    pub(super) fn of(visit: &Visit) -> Self {
        let mut all = Vec::from_iter(&visit.desk.settings().invoices.months);
        all.sort_by_key(|&(_, &month)| std::cmp::Reverse(month));

        let paging = Paging::new(visit, "placements", all.len(), ROWS_PER_PAGE);
        let mut rows = Vec::new();
        for &(key, &month) in paging.of(&all) {
            rows.push(Placement {
                key: key.clone(),
                month: visit.language.month(month),
            });
        }
        Self { rows, paging }
    }
}

pub(in crate::web) fn undo(visit: &Visit) -> Result<Reply> {
    let key = visit.typed("key").unwrap_or_default();
    visit.files().editor()?.unplace_invoice(key)?;
    Ok(visit.done(visit.phrase("placement-undone"), "/files"))
}
