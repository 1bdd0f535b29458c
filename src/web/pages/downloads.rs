//! The files of the results folder. Each is known by what it is, and never by a path that was sent.

use std::fs;

use serde::Serialize;

use crate::close::for_pages::Results;
use crate::ledger::IssuedFiles;
use crate::ledger::layout::{self, REPORT, WORKBOOK};
use crate::market::{EnterpriseNumber, Month};
use crate::support::error::{IoContext, Result};
use crate::web::reply::Reply;
use crate::web::visit::Visit;

/// Which of a month's files are there to be linked to.
#[derive(Serialize)]
pub(super) struct MonthFiles {
    month: String,
    has_report: bool,
    has_workbook: bool,
    dispute_sheets: Vec<DisputeSheet>,
}

#[derive(Serialize)]
struct DisputeSheet {
    number: String,
    name: String,
}

impl MonthFiles {
    /// Only the dispute sheets of these `parties` are listed.
    pub(super) fn of(
        visit: &Visit,
        results: &Results,
        month: Month,
        parties: impl IntoIterator<Item = EnterpriseNumber>,
    ) -> Self {
        let has = |name: &str| results.file_of_month(month, name).is_some();

        let mut dispute_sheets = Vec::new();
        for party in parties {
            if has(&layout::dispute_sheet(party)) {
                dispute_sheets.push(DisputeSheet {
                    number: party.to_string(),
                    name: visit.name_of(party),
                });
            }
        }
        Self {
            month: month.to_string(),
            has_report: has(REPORT),
            has_workbook: has(WORKBOOK),
            dispute_sheets,
        }
    }
}

pub(in crate::web) fn report(visit: &Visit) -> Result<Reply> {
    match read_of_month(visit, REPORT)? {
        Some((_, content)) => Ok(Reply::page(String::from_utf8_lossy(&content).into())),
        None => visit.not_found(),
    }
}

pub(in crate::web) fn workbook(visit: &Visit) -> Result<Reply> {
    let Some((month, content)) = read_of_month(visit, WORKBOOK)? else {
        return visit.not_found();
    };
    let name = format!("workbook-{month}.xlsx");
    Ok(Reply::Download { name, content })
}

pub(in crate::web) fn dispute_sheet(visit: &Visit) -> Result<Reply> {
    let number = visit.value("party").trim_end_matches(".xlsx");
    let Ok(party) = number.parse::<EnterpriseNumber>() else {
        return visit.not_found();
    };
    let Some((month, content)) = read_of_month(visit, &layout::dispute_sheet(party))? else {
        return visit.not_found();
    };

    let name = format!("dispute-{month}-{party}.xlsx");
    Ok(Reply::Download { name, content })
}

pub(in crate::web) fn document(visit: &Visit) -> Result<Reply> {
    let name = visit.value("name");
    let Some(results) = visit.results()? else {
        return visit.not_found();
    };
    let issued = IssuedFiles { out: &results.out };
    let Some(content) = issued.read(&results.ledger, name) else {
        return visit.not_found();
    };

    if name.ends_with(".html") {
        return Ok(Reply::page(String::from_utf8_lossy(&content).into()));
    }
    let name = name.into();
    Ok(Reply::Download { name, content })
}

/// Reads a file of the month that the address names.
fn read_of_month(visit: &Visit, name: &str) -> Result<Option<(Month, Vec<u8>)>> {
    let (Some(results), Ok(month)) = (visit.results()?, visit.value("month").parse()) else {
        return Ok(None);
    };
    let Some(path) = results.file_of_month(month, name) else {
        return Ok(None);
    };

    let content = fs::read(&path).or_cannot("read", path.display())?;
    Ok(Some((month, content)))
}
