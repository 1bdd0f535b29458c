//! What each party has invoiced on an account, and what it therefore still has to issue.
//!
//! The party that is owed must end with invoices for what is due, and the other party with none.
//! Two desks that both go by this never invoice the same euros, whichever of them comes first.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::accounts::INVOICE_TOLERANCE;
use crate::invoices::{ClaimedEnergy, IssuedDocument, KeyedAmount};
use crate::market::{EnterpriseNumber, Parties};

/// One party of an account, as the seller of a document.
#[derive(Clone, Copy)]
pub(super) struct Seller {
    pub(super) number: EnterpriseNumber,
    pub(super) buyer: EnterpriseNumber,
    /// This turns an amount with the statement's sign into what the seller receives, and back.
    pub(super) sign: Decimal,
}

/// An invoice or a credit note that is on an account already.
#[derive(Default)]
pub(super) struct Earlier {
    /// A row of a table does not say whether it is one party's invoice or the other's credit note.
    pub(super) seller: Option<EnterpriseNumber>,
    pub(super) number: Option<String>,
    pub(super) date: Option<NaiveDate>,
    pub(super) vat_percent: Option<Decimal>,
    /// The amount has the statement's sign.
    pub(super) amount: Decimal,
    pub(super) energy: Option<ClaimedEnergy>,
    pub(super) is_issued_here: bool,
}

/// A document that one party has to issue. Its amounts are as that party receives them.
#[derive(Clone, Copy)]
pub(super) struct Adjustment {
    pub(super) seller: Seller,
    /// What the party's invoices and credit notes come to so far.
    pub(super) invoiced: Decimal,
    /// What they should come to, which is zero for the party that owes.
    pub(super) target: Decimal,
    /// Whether the earlier documents could be understood in another way, with another outcome.
    pub(super) is_ambiguous: bool,
}

impl Seller {
    /// Returns the supplier, and then the FSP.
    pub(super) fn both(parties: Parties) -> Option<[Self; 2]> {
        let supplier = Self {
            number: parties.supplier?,
            buyer: parties.fsp?,
            sign: Decimal::ONE,
        };
        let fsp = Self {
            number: supplier.buyer,
            buyer: supplier.number,
            sign: Decimal::NEGATIVE_ONE,
        };
        Some([supplier, fsp])
    }

    /// Returns what those of the earlier documents come to that are sure to be this party's.
    fn surely_invoiced(self, earlier: &[Earlier]) -> Decimal {
        let own = earlier.iter().filter(|one| one.seller == Some(self.number));
        own.map(|one| one.amount * self.sign).sum()
    }
}

impl Earlier {
    /// Lists an account's documents by their dates. Those without a date come first.
    ///
    /// `given` is what the invoices given come to. Where the `claims` of this run do not make that
    /// up, nothing more is known of them.
    pub(super) fn list(
        given: Decimal,
        claims: &[&KeyedAmount],
        issued: &[&IssuedDocument],
    ) -> Vec<Self> {
        let mut earlier = Vec::new();
        if claims.iter().map(|claim| claim.amount).sum::<Decimal>() == given {
            earlier.extend(claims.iter().map(|claim| Self::of_claim(claim)));
        } else if !given.is_zero() {
            earlier.push(Self {
                amount: given,
                ..Self::default()
            });
        }

        earlier.extend(issued.iter().map(|document| Self::of_document(document)));
        earlier.sort_by_key(|one| one.date);
        earlier
    }

    fn of_claim(claim: &KeyedAmount) -> Self {
        let source = &claim.source;
        Self {
            seller: source.seller,
            number: source.number.clone(),
            date: source.date,
            vat_percent: source.vat_percent,
            amount: claim.amount,
            energy: claim.energy,
            is_issued_here: false,
        }
    }

    fn of_document(document: &IssuedDocument) -> Self {
        Self {
            seller: Some(document.seller),
            number: Some(document.number.to_string()),
            date: Some(document.date),
            vat_percent: Some(document.vat_percent),
            amount: document.amount(),
            energy: document.energy().map(ClaimedEnergy::Net),
            is_issued_here: true,
        }
    }

    /// Returns whether this may be a document of that seller.
    pub(super) fn may_be_from(&self, seller: Seller) -> bool {
        self.seller.is_none_or(|known| known == seller.number)
    }
}

impl Adjustment {
    /// Returns the document's amount without VAT, which is negative for a credit note.
    pub(super) fn amount(&self) -> Decimal {
        self.target - self.invoiced
    }

    pub(super) fn is_credit_note(&self) -> bool {
        self.amount() < Decimal::ZERO
    }
}

/// Returns the documents that the two parties have to issue, if `due` is what the FSP owes.
pub(super) fn adjustments(
    [supplier, fsp]: [Seller; 2],
    due: Decimal,
    earlier: &[Earlier],
) -> Vec<Adjustment> {
    let invoiced: Decimal = earlier.iter().map(|one| one.amount).sum();
    if (due - invoiced).abs() <= INVOICE_TOLERANCE {
        return Vec::new();
    }

    // Where nothing is due, the party that has invoiced is the one that is owed less.
    let direction = if due.is_zero() { invoiced } else { due };
    let (creditor, debtor) = if direction > Decimal::ZERO {
        (supplier, fsp)
    } else {
        (fsp, supplier)
    };

    let mut rows = Vec::new();
    for row in earlier.iter().filter(|one| one.seller.is_none()) {
        rows.push(row.amount * creditor.sign);
    }
    let by_debtor = invoiced_by_debtor(
        creditor.surely_invoiced(earlier),
        debtor.surely_invoiced(earlier),
        rows.iter().sum(),
    );
    let by_creditor = invoiced * creditor.sign + by_debtor;

    // A row may then be the debtor's credit note, or the creditor's first invoice.
    let has_changed_sides = by_debtor > Decimal::ZERO;
    let has_unclear_row = has_changed_sides && rows.iter().any(|&row| row > Decimal::ZERO);
    // The debtor's invoice may then have been its way to correct the creditor's.
    let have_both_invoiced = has_changed_sides && by_creditor > Decimal::ZERO;
    // A row that gives the debtor money may also be the creditor's invoice with the wrong sign.
    let by_debtors_rows = by_debtor - debtor.surely_invoiced(earlier).max(Decimal::ZERO);
    let may_have_wrong_sign = by_debtors_rows > Decimal::ZERO;
    let mirrors_due = by_debtors_rows == due.abs();

    let mut adjustments = vec![
        Adjustment {
            seller: debtor,
            invoiced: by_debtor,
            target: Decimal::ZERO,
            is_ambiguous: has_unclear_row || mirrors_due,
        },
        Adjustment {
            seller: creditor,
            invoiced: by_creditor,
            target: due * creditor.sign,
            is_ambiguous: has_unclear_row || have_both_invoiced || may_have_wrong_sign,
        },
    ];
    adjustments.retain(|adjustment| adjustment.amount().abs() > INVOICE_TOLERANCE);
    adjustments
}

/// Returns what the party that owes has still standing in invoices.
///
/// `rows` is what the rows of tables give the creditor together. They are taken for credit notes as
/// far as there are invoices to credit, and for invoices beyond that.
fn invoiced_by_debtor(by_creditor: Decimal, by_debtor: Decimal, rows: Decimal) -> Decimal {
    let credited_by_creditor = (-rows).clamp(Decimal::ZERO, by_creditor.max(Decimal::ZERO));
    let standing = by_debtor - rows - credited_by_creditor;
    standing.max(Decimal::ZERO)
}
