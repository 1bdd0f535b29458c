//! Prepayments, which count until an invoice for the whole amount deducts them.

use std::collections::{BTreeSet, HashMap};

use rust_decimal::Decimal;

use super::bill::{Bill, superseded};
use super::type_code::DocumentKind;
use crate::notice::{FilePath, Message, Notice};
use crate::table::read::ReadLog;

/// Every choice among this many prepayments is tried. Of more, only all together or one alone are.
const MOST_TO_COMBINE: usize = 12;

/// Removes the prepayments that an invoice of the same parties and month deducts as prepaid.
///
/// An invoice that deducts one by a negative line has only the rest, so there both count.
pub(super) fn remove_deducted(bills: &mut Vec<Bill<'_>>, log: &mut ReadLog) {
    let mut open_by_parties: HashMap<_, BTreeSet<usize>> = HashMap::new();
    for (position, bill) in bills.iter().enumerate() {
        if bill.document.kind() == DocumentKind::Prepayment {
            let parties = (bill.document.seller, bill.document.buyer);
            open_by_parties.entry(parties).or_default().insert(position);
        }
    }
    let mut deducted = BTreeSet::new();

    for invoice in bills.iter().filter(|bill| may_deduct(bill)) {
        let parties = (invoice.document.seller, invoice.document.buyer);
        let open = open_by_parties.entry(parties).or_default();
        let mut candidates: Vec<usize> = open.iter().copied().collect();
        candidates.retain(|&position| is_for_same_months(&bills[position], invoice));
        if candidates.is_empty() {
            continue;
        }

        let prepaid = invoice.document.prepaid();
        let Some(chosen) = choose(&candidates, bills, prepaid) else {
            let paths = candidates
                .iter()
                .map(|&position| &bills[position].document.path);
            let message = Message::PrepaymentUnmatched {
                prepaid,
                prepayments: paths.cloned().map(FilePath).collect(),
            };
            log.notice(Notice::new(message).in_file(&invoice.document.path));
            continue;
        };

        for position in chosen {
            let prepayment = bills[position].document;
            let message = superseded(prepayment, invoice.document, "invoice-deducted");
            log.notice(Notice::new(message).in_file(&prepayment.path));
            open.remove(&position);
            deducted.insert(position);
        }
    }

    for (position, bill) in std::mem::take(bills).into_iter().enumerate() {
        if !deducted.contains(&position) {
            bills.push(bill);
        }
    }
}

/// A prepayment that names what was prepaid says only that it was paid itself.
fn may_deduct(bill: &Bill<'_>) -> bool {
    let document = bill.document;
    let is_invoice = !document.is_credit_note() && document.kind() != DocumentKind::Prepayment;
    is_invoice && !document.prepaid().is_zero()
}

fn is_for_same_months(prepayment: &Bill<'_>, invoice: &Bill<'_>) -> bool {
    let (Ok(prepaid), Ok(invoiced)) = (&prepayment.totals, &invoice.totals) else {
        return false;
    };
    prepaid.keys().all(|month| invoiced.contains_key(month))
}

/// Returns those of the candidates that come, with their VAT, to what was prepaid.
fn choose(candidates: &[usize], bills: &[Bill<'_>], prepaid: Decimal) -> Option<Vec<usize>> {
    let comes_to_prepaid = |choice: &Vec<usize>| {
        let totals = choice
            .iter()
            .map(|&position| bills[position].document.total_with_vat());
        totals.sum::<Option<Decimal>>() == Some(prepaid)
    };

    if candidates.len() <= MOST_TO_COMBINE {
        return all_choices(candidates).into_iter().find(comes_to_prepaid);
    }

    let mut choices = vec![candidates.to_vec()];
    choices.extend(candidates.iter().map(|&position| vec![position]));
    choices.into_iter().find(comes_to_prepaid)
}

/// Returns every way to choose some of the positions, including none.
fn all_choices(positions: &[usize]) -> Vec<Vec<usize>> {
    let mut choices = vec![Vec::new()];
    for &position in positions {
        for mut choice in choices.clone() {
            choice.push(position);
            choices.push(choice);
        }
    }
    choices
}
