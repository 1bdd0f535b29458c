//! The role of the parties in a column that does not say whether they are suppliers, BRPs or FSPs.

use std::collections::{BTreeSet, HashSet};

use crate::archive::Dataset;
use crate::market::{EnterpriseNumber, FileType, KeyColumn};
use crate::support::error::{Error, Result};

/// The parties that the hub's files have in one role.
struct PartiesInRole {
    role: KeyColumn,
    parties: HashSet<EnterpriseNumber>,
}

/// Returns the role in which the hub's files have most of these parties.
///
/// A tie goes to the usual counterparty: the supplier if all files are TOE01, and else the FSP.
pub(super) fn likeliest_role(
    parties: &HashSet<EnterpriseNumber>,
    dataset: &Dataset,
) -> Result<KeyColumn> {
    let revisions = dataset.revisions();
    let has_only_toe01 = revisions
        .iter()
        .all(|revision| revision.view().file_type == FileType::Toe01);

    // `max_by_key` takes the last of equals, so the usual role comes last.
    let roles = if has_only_toe01 {
        [KeyColumn::Brp, KeyColumn::Fsp, KeyColumn::Supplier]
    } else {
        [KeyColumn::Brp, KeyColumn::Supplier, KeyColumn::Fsp]
    };
    let [.., usual_role] = roles;
    if parties.is_empty() {
        return Ok(usual_role);
    }

    let parts = dataset.key_parts()?;
    let found = roles.map(|role| {
        let mut parties = parties.clone();
        parties.retain(|&party| parts.has_party(role, party));
        PartiesInRole { role, parties }
    });

    refuse_both_roles(&found, dataset)?;

    let likeliest = found.iter().max_by_key(|in_role| in_role.parties.len());
    Ok(likeliest.map_or(usual_role, |in_role| in_role.role))
}

/// A desk that is both a supplier and an FSP has counterparties in both roles. One role for the
/// whole column would give some of its rows to accounts that do not exist.
fn refuse_both_roles(found: &[PartiesInRole], dataset: &Dataset) -> Result<()> {
    if !dataset.has_type(FileType::Toe01) || !dataset.has_type(FileType::Toe02) {
        return Ok(());
    }

    let suppliers = parties_in(KeyColumn::Supplier, found);
    let fsps = parties_in(KeyColumn::Fsp, found);
    if let Some(supplier) = suppliers.difference(&fsps).next()
        && let Some(fsp) = fsps.difference(&suppliers).next()
    {
        let message = format!("one column has both the supplier {supplier} and the FSP {fsp}");
        return Err(Error::input(message).help("give the table the columns `supplier` and `fsp`"));
    }
    Ok(())
}

fn parties_in(role: KeyColumn, found: &[PartiesInRole]) -> BTreeSet<EnterpriseNumber> {
    let in_role = found.iter().filter(|in_role| in_role.role == role);
    in_role
        .flat_map(|in_role| &in_role.parties)
        .copied()
        .collect()
}
