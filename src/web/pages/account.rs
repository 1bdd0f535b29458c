//! One account: what is due, invoiced and changed, and why.

use rust_decimal::Decimal;
use serde::Serialize;

use super::billing::DocumentRow;
use super::downloads::MonthFiles;
use super::notices::NoticeLists;
use super::quarter_hours::QuarterHourTables;
use crate::accounts::Account;
use crate::close::for_pages::Results;
use crate::market::Parties;
use crate::market::calendar::in_brussels;
use crate::notice::{Notice, Phrase, Value, Word};
use crate::report::account::AccountSummary;
use crate::report::listing::{Class, Layout, Listing, Row};
use crate::settle::StatementLine;
use crate::support::error::Result;
use crate::web::frame::{Menu, Template};
use crate::web::reply::Reply;
use crate::web::visit::Visit;

const ACCOUNT: Template = Template {
    menu: Menu::Overview,
    source: include_str!("../templates/account.html"),
};

const LINES: Layout = Layout {
    title: "statement-title",
    about: "lines-about",
    columns: &[
        ("head-contract", Class::Wide),
        ("brp", Class::Text),
        ("head-up", Class::Number),
        ("head-down", Class::Number),
        ("head-amount", Class::Number),
    ],
};

const HISTORY: Layout = Layout {
    title: "history-title",
    about: "history-about",
    columns: &[
        ("head-recorded", Class::Unbroken),
        ("head-contract", Class::Wide),
        ("brp", Class::Text),
        ("head-amount", Class::Number),
        ("head-difference-eur", Class::Number),
        ("head-why", Class::Text),
    ],
};

#[derive(Serialize)]
struct Page {
    month: String,
    summary: AccountSummary,
    is_stale: bool,
    notices: NoticeLists,
    files: MonthFiles,
    documents: Vec<DocumentRow>,
    /// What the invoices given come to, as a sentence. It is empty if there are none.
    given: String,
    /// The lines of the statement, and their history.
    tables: Vec<Listing>,
    /// This is `None` if the last run kept none that give the account's amount.
    quarter_hours: Option<QuarterHourTables>,
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    let Some(results) = visit.results()? else {
        return visit.not_found();
    };
    let Some(account) = named_account(visit, results) else {
        return visit.not_found();
    };
    let month = account.month;
    let parties = account.parties;

    let mut documents = Vec::new();
    for document in results.ledger.issued_in(month) {
        if document.parties == parties {
            documents.push(DocumentRow::of(document, visit));
        }
    }

    let notices = results.notices.iter();
    let own_notices = notices.filter(|notice| is_about(notice, account));
    let both_parties = parties.supplier.into_iter().chain(parties.fsp);
    let tables = [
        lines(visit, account, results),
        history(visit, account, results),
    ];
    let page = Page {
        month: visit.language.month(month),
        summary: visit.summary_of(account, results),
        is_stale: results
            .months
            .get(&month)
            .is_some_and(|month| month.shows_old_amounts()),
        notices: NoticeLists::of(visit, own_notices),
        files: MonthFiles::of(visit, results, month, both_parties),
        documents,
        given: given(visit, account),
        tables: tables.into_iter().flatten().collect(),
        quarter_hours: QuarterHourTables::of(visit, account, results),
    };
    visit.page(ACCOUNT, &page)
}

fn named_account<'a>(visit: &Visit, results: &'a Results) -> Option<&'a Account> {
    let parties = Parties {
        supplier: visit.value("supplier").parse().ok(),
        fsp: visit.value("fsp").parse().ok(),
    };
    results.account(visit.value("month").parse().ok()?, parties)
}

/// That is whatever names the account, and whatever else keeps it in doubt or without an amount.
fn is_about(notice: &Notice, account: &Account) -> bool {
    let is_of_month = notice.month == Some(account.month);
    if is_of_month && notice.subject() == Some(account.parties) {
        return true;
    }

    let may_leave_unpriced = is_of_month && notice.subject().is_none() && !account.is_priced();
    notice.needs_attention() && (may_leave_unpriced || account.is_concerned_by(notice))
}

fn given(visit: &Visit, account: &Account) -> String {
    if account.given.is_zero() {
        return String::new();
    }

    let payer = if account.given > Decimal::ZERO {
        account.parties.fsp
    } else {
        account.parties.supplier
    };
    let phrase = Phrase::new("invoices-given")
        .with("amount", account.given.abs())
        .with(
            "payer",
            payer.map(|party| visit.name_of(party)).unwrap_or_default(),
        );
    visit.text(&phrase)
}

fn lines(visit: &Visit, account: &Account, results: &Results) -> Option<Listing> {
    // The ledger has only the lines from before the account lost its amount.
    if !account.is_priced() {
        return None;
    }

    let language = visit.language;
    let rows = results.ledger.lines_of(account).into_iter().map(|line| {
        let mut row = line_cells(visit, line);
        row.push(language.kwh(line.up));
        row.push(language.kwh(line.down));
        row.push(euros(visit, line.amount));
        row
    });
    Listing::new(&LINES, rows, language)
}

fn history(visit: &Visit, account: &Account, results: &Results) -> Option<Listing> {
    let language = visit.language;

    let mut rows = Vec::new();
    for recorded in results.ledger.versions_of(account.month) {
        let version = recorded.version;
        let line = &version.line;
        let is_own = account.views.contains(&line.view) && line.key.parties() == account.parties;
        if !is_own || version.causes.is_empty() {
            continue;
        }

        let causes = version.causes.iter();
        let causes: Vec<Word> = causes.map(|cause| Word(cause.name().into())).collect();
        let mut row = vec![language.time(in_brussels(recorded.inputs.recorded))];
        row.extend(line_cells(visit, line));
        row.push(euros(visit, line.amount));
        row.push(euros(visit, version.change_eur));
        row.push(causes.text(language));
        rows.push(row);
    }
    Listing::new(&HISTORY, rows.into_iter().rev(), language)
}

/// Returns the cells for a line's regime and contract, and for its BRP.
fn line_cells(visit: &Visit, line: &StatementLine) -> Row {
    let regime = line.key.regime.as_ref().map_or("", |regime| regime.name());
    let mut contract = line
        .contract
        .clone()
        .unwrap_or_else(|| visit.phrase("no-contract").into());
    if line.is_for_information {
        contract = format!("{contract} ({})", visit.phrase("not-billed"));
    }

    let brp = line.key.brp.map(|brp| visit.name_of(brp));
    vec![format!("{regime}\n{contract}"), brp.unwrap_or_default()]
}

fn euros(visit: &Visit, amount: Option<Decimal>) -> String {
    amount.map_or("–".into(), |amount| visit.language.euros(amount))
}
