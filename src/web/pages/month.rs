//! One month: all its accounts, its notices and its files.

use std::collections::BTreeSet;

use serde::Serialize;

use super::downloads::MonthFiles;
use super::notices::NoticeLists;
use crate::report::account::AccountSummary;
use crate::support::error::Result;
use crate::web::frame::{Menu, Template};
use crate::web::paging::Paging;
use crate::web::reply::Reply;
use crate::web::visit::Visit;

const ACCOUNTS_PER_PAGE: usize = 50;

const MONTH: Template = Template {
    menu: Menu::Overview,
    source: include_str!("../templates/month.html"),
};

#[derive(Serialize)]
struct Page {
    title: String,
    accounts: Vec<AccountSummary>,
    paging: Paging,
    is_stale: bool,
    notices: NoticeLists,
    files: MonthFiles,
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    let (Some(results), Ok(month)) = (visit.results()?, visit.value("month").parse()) else {
        return visit.not_found();
    };
    let Some(content) = results.months.get(&month) else {
        return visit.not_found();
    };

    let paging = Paging::new(visit, "accounts", content.accounts.len(), ACCOUNTS_PER_PAGE);
    let mut accounts = Vec::new();
    let mut parties = BTreeSet::new();
    for account in paging.of(&content.accounts) {
        accounts.push(visit.summary_of(account, results));
        parties.extend(account.parties.supplier);
        parties.extend(account.parties.fsp);
    }

    let notices = results.notices.iter();
    let of_month = notices.filter(|notice| notice.month == Some(month));
    let page = Page {
        title: visit.language.month(month),
        accounts,
        paging,
        is_stale: content.shows_old_amounts(),
        notices: NoticeLists::of(visit, of_month),
        files: MonthFiles::of(visit, results, month, parties),
    };
    visit.page(MONTH, &page)
}
