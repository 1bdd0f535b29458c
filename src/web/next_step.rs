//! What the user should do next, which every page says.

use serde::Serialize;

use super::visit::Visit;
use super::waiting::WaitingTable;
use crate::accounts::AccountStatus;
use crate::close::for_pages::Results;
use crate::settle::reader::ContractsFile;

/// A sentence, with a link or with the button that runs the job.
#[derive(Serialize)]
pub(super) struct NextStep {
    text: &'static str,
    action: &'static str,
    /// This is empty for the button.
    address: String,
    runs_job: bool,
}

/// Which of the steps from an empty folder to a first result have been taken.
#[derive(Serialize)]
pub(super) struct Setup {
    pub(super) has_files: bool,
    knows_us: bool,
    has_contracts: bool,
    are_contracts_broken: bool,
}

impl Setup {
    pub(super) fn of(visit: &Visit) -> Self {
        let settings = visit.desk.settings();
        let files = visit.files();

        let contracts = files.contracts();
        let is_filled = |file: &ContractsFile| !file.contracts.is_empty();
        Self {
            has_files: settings.hub.user.is_some() || !files.archived_files().is_empty(),
            knows_us: !settings.we.is_empty(),
            are_contracts_broken: contracts.is_err(),
            has_contracts: contracts.ok().flatten().as_ref().is_some_and(is_filled),
        }
    }
}

impl NextStep {
    pub(super) fn of(visit: &Visit) -> Self {
        let link = |text, action, path: &str| Self::link(visit, text, action, path);
        if let Some(table) = WaitingTable::all(visit.files()).first() {
            return link("next-waiting", "look-at-table", &table.path_of_page(""));
        }

        let setup = Setup::of(visit);
        let results = visit.results().ok().flatten();
        if results.is_none() && !setup.has_files {
            return link("next-files", "add-toe-files", "/files");
        }
        if results.is_none() && !setup.knows_us {
            return link("next-we", "say-who-we-are", "/settings/desk");
        }
        if setup.are_contracts_broken {
            return link("next-mend", "contracts-and-settings", "/settings");
        }
        if !setup.has_contracts {
            return link("next-contract", "add-contract", "/settings/contracts/new");
        }

        match results {
            Some(results) if visit.desk.are_current(results) => Self::after_run(visit, results),
            Some(_) => Self::run(visit, "next-run-again"),
            None => Self::run(visit, "next-run"),
        }
    }

    fn after_run(visit: &Visit, results: &Results) -> Self {
        let mut notices = results.notices.iter();
        if let Some(notice) = notices.find(|notice| notice.needs_attention()) {
            let path = format!("/notices/{}", notice.id());
            return Self::link(visit, "next-notice", "open-first-notice", &path);
        }

        // Nothing needs attention here, so the amounts alone give each status.
        let mut accounts = results.accounts();
        if accounts.any(|account| account.status(&[]) == AccountStatus::ToInvoice) {
            return Self::link(visit, "next-billing", "go-to-billing", "/billing");
        }
        Self::link(visit, "next-month", "add-toe-files", "/files")
    }

    fn link(visit: &Visit, text: &'static str, action: &'static str, path: &str) -> Self {
        Self {
            text: visit.phrase(text),
            action: visit.phrase(action),
            address: visit.site.address_of(path),
            runs_job: false,
        }
    }

    fn run(visit: &Visit, text: &'static str) -> Self {
        Self {
            text: visit.phrase(text),
            action: visit.phrase("run-job"),
            address: String::new(),
            runs_job: true,
        }
    }
}
