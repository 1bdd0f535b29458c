//! The parties that the desk has heard of, so that nobody need type an enterprise number.

use std::collections::BTreeSet;

use crate::market::EnterpriseNumber;
use crate::web::field::Choice;
use crate::web::visit::Visit;

/// Returns those in the settings and in the accounts, and those whom the files are addressed to.
pub(super) fn known_parties(visit: &Visit) -> BTreeSet<EnterpriseNumber> {
    let settings = visit.desk.settings();
    let mut parties = receivers(visit);
    parties.extend(&settings.we);
    parties.extend(settings.parties.keys());
    parties.extend(settings.companies.keys());

    // The settings can be edited also while the results cannot be read.
    if let Ok(Some(results)) = visit.results() {
        for account in results.accounts() {
            parties.extend(account.parties.supplier);
            parties.extend(account.parties.fsp);
        }
    }
    parties
}

pub(super) fn receivers(visit: &Visit) -> BTreeSet<EnterpriseNumber> {
    let files = visit.files().archived_files().into_iter();
    files.filter_map(|file| Some(file.view?.receiver)).collect()
}

pub(super) fn suggestions(visit: &Visit) -> Vec<Choice> {
    let parties = known_parties(visit).into_iter();
    parties
        .map(|party| Choice::new(party, visit.name_of(party)))
        .collect()
}
