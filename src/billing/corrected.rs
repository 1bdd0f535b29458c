//! Which invoices a credit note corrects.

use rust_decimal::Decimal;

use super::position::{Adjustment, Earlier};

/// An invoice, with the part of it that no credit note has taken back.
struct Standing<'a> {
    invoice: &'a Earlier,
    left: Decimal,
}

/// Returns the seller's latest invoices, as many as it takes to make up the credit.
pub(super) fn corrected_invoices<'a>(
    credit_note: &Adjustment,
    earlier: &'a [Earlier],
) -> Vec<&'a Earlier> {
    let seller = credit_note.seller;

    // A row has no date, so it may be listed before the invoice that it credits.
    let mut standing = Vec::new();
    let mut credited_early = Decimal::ZERO;
    for document in earlier.iter().filter(|one| one.may_be_from(seller)) {
        let amount = document.amount * seller.sign;
        if amount > Decimal::ZERO {
            standing.push(Standing {
                invoice: document,
                left: amount,
            });
        } else if standing.is_empty() {
            credited_early -= amount;
        } else {
            take_back(&mut standing, -amount);
        }
    }
    take_back(&mut standing, credited_early);

    let mut corrected = take_back(&mut standing, -credit_note.amount());
    corrected.reverse();
    corrected
}

/// Takes an amount from the latest invoices, and returns those that it was taken from.
fn take_back<'a>(standing: &mut Vec<Standing<'a>>, mut amount: Decimal) -> Vec<&'a Earlier> {
    let mut touched = Vec::new();
    while amount > Decimal::ZERO
        && let Some(mut latest) = standing.pop()
    {
        let taken = amount.min(latest.left);
        amount -= taken;
        latest.left -= taken;

        touched.push(latest.invoice);
        if latest.left > Decimal::ZERO {
            standing.push(latest);
        }
    }
    touched
}
