//! Turning the rows of a table of invoices into claims.

use std::sync::Arc;

use super::claim::{Claim, ClaimSource, ClaimedEnergy, to_energy};
use crate::market::money::Exact;
use crate::support::error::{Error, Result};
use crate::table::read::{Entry, KeyGroups, Origin, ReadLog, TableFile, TableReader};

pub(super) fn read_table(
    reader: &TableReader,
    file: &TableFile,
    groups: &mut KeyGroups,
    log: &mut ReadLog,
) -> Result<Vec<Claim>> {
    let mut rows = Vec::new();
    reader.read(file, groups, log, &mut |entry, origin| {
        if let Some(claim) = claim_in(entry, origin)? {
            rows.push((claim, entry.references));
        }
        Ok(())
    })?;

    let mut claims = Vec::new();
    for (mut claim, position) in rows {
        if let Some(references) = position.and_then(|position| log.references.get(position)) {
            claim.source = Arc::new(ClaimSource {
                number: references.number.clone(),
                mentioned: references.mentioned.clone(),
                ..ClaimSource::default()
            });
        }
        claims.push(claim);
    }
    Ok(claims)
}

/// Returns `None` for a row without an amount.
fn claim_in(entry: &Entry, origin: &Arc<Origin>) -> Result<Option<Claim>> {
    let Some(amount) = entry.value else {
        return Ok(None);
    };

    // Any number of amounts within this limit can be added up.
    if Exact::from(amount).euros().is_none() {
        return Err(Error::input("the amount has too many digits").help("correct the cell"));
    }

    // A period that ends on the 31st, or on the 1st of the next month, is that month.
    let month = entry.start.month();
    let end = entry.start.plus(entry.quarters.unwrap_or(1));
    if end > month.span().end {
        let error = Error::input("the amount is for more than one month");
        return Err(error.help("give each month its own row"));
    }

    let energy = match entry.second {
        Some((quantity, unit)) => to_energy(quantity, unit).map(ClaimedEnergy::Quantity),
        None => None,
    };
    Ok(Some(Claim {
        month,
        origin: Arc::clone(origin),
        group: entry.group,
        amount,
        energy,
        source: Arc::default(),
    }))
}
