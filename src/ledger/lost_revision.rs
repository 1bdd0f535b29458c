//! Finding out whether an amount has gone back to an earlier file, because a later one is gone.

use chrono::{DateTime, Utc};

use super::entry::{Entry, NamedFile};
use super::file::Ledger;
use crate::accounts::Account;
use crate::market::View;

/// The files that one run priced a view from.
struct PricedRevision<'a> {
    files: &'a [NamedFile],
    created: Option<DateTime<Utc>>,
}

impl Ledger {
    /// Returns true if a view was once priced from a later revision, or from more of its parts.
    pub(crate) fn has_lost_revision(&self, view: View) -> bool {
        let mut newest_first = Vec::new();
        for run in self.inputs_of(view.month) {
            if let Some(files) = run.inputs.files_of(view) {
                let created = run.inputs.created.get(&view).copied();
                newest_first.push(PricedRevision { files, created });
            }
        }
        let Some((current, earlier)) = newest_first.split_first() else {
            return false;
        };

        for (position, other) in earlier.iter().enumerate() {
            if current.has_all_files_of(other) {
                continue;
            }

            let was_later = match (other.created, current.created) {
                (Some(other), Some(current)) => other > current,
                // Early ledgers have no dates, but show that the other once replaced this one.
                _ => earlier[position..]
                    .iter()
                    .any(|older| older.has_all_files_of(current)),
            };
            if was_later || other.has_all_files_of(current) {
                return true;
            }
        }
        false
    }

    /// Returns true if flextoe's last document on an account was priced from the files that a view
    /// has now, and no other invoice has come since. A lost revision was then never billed.
    pub(crate) fn was_billed_from_current_files(&self, account: &Account, view: View) -> bool {
        let mut current: Option<&[NamedFile]> = None;
        let mut billed = None;
        for (_, entry) in self.entries.of_month(view.month) {
            match entry {
                Entry::Inputs(inputs) => current = inputs.files_of(view).or(current),
                Entry::Issued(issued) if issued.document.parties == account.parties => {
                    let has_same_invoices = issued.document.given_before == account.given;
                    billed = if has_same_invoices { current } else { None };
                }
                _ => {}
            }
        }
        billed.is_some() && billed == current
    }
}

impl PricedRevision<'_> {
    /// Files are known by their content, so a new name loses nothing.
    fn has_all_files_of(&self, other: &Self) -> bool {
        let has = |file: &NamedFile| self.files.iter().any(|own| own.sha256 == file.sha256);
        other.files.iter().all(has)
    }
}
