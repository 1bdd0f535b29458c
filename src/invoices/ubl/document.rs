//! One invoice or credit note, and what it says about itself.

use rust_decimal::Decimal;

use super::elements::{all_of, amount, enterprise_number};
use super::type_code::{DocumentKind, is_self_billed};
use crate::invoices::claim::{ClaimSource, NumberInUse};
use crate::market::{DocumentNumber, EnterpriseNumber};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::{TableFile, time};
use crate::toe::xml::tree::Node;

const ROOT_NAMES: [&str; 2] = ["Invoice", "CreditNote"];

/// The root of the answer that an access point or a buyer gives to a document.
const RECEIPT_ROOT: &str = "ApplicationResponse";

/// A UBL invoice or credit note.
pub(in crate::invoices) struct Document {
    pub(super) path: String,
    pub(super) root: Node,
    pub(super) seller: Option<EnterpriseNumber>,
    pub(super) buyer: Option<EnterpriseNumber>,
}

/// What tells one document from another. Two files that agree in this are copies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Identity<'a> {
    seller: Option<EnterpriseNumber>,
    /// The buyer, if it is the buyer who numbers the document.
    numbered_by: Option<EnterpriseNumber>,
    is_credit_note: bool,
    /// A corrected invoice may keep the number of the one that it replaces, and an invoice that of
    /// its pro forma.
    special_kind: Option<DocumentKind>,
    year: &'a str,
    number: &'a str,
}

/// What a document says of an earlier one that it corrects or follows.
pub(super) struct Reference<'a> {
    pub(super) number: &'a str,
    /// This is empty if the reference does not give it.
    pub(super) issue_date: &'a str,
}

impl Document {
    /// Returns `None` for a delivery receipt.
    pub(in crate::invoices) fn read(file: &TableFile) -> Result<Option<Self>> {
        let refuse = |cause: String| {
            let label = &file.label;
            Error::input(format!("{label} is no UBL invoice or credit note: {cause}"))
                .help("get the document again, or move it away")
        };

        let root = Node::parse(file.text()?).map_err(refuse)?;
        let root = without_envelope(root);
        if root.name == RECEIPT_ROOT {
            return Ok(None);
        }

        let has_known_root = ROOT_NAMES.contains(&root.name.as_str());
        let has_seller = !root.all("AccountingSupplierParty").is_empty();
        let has_number = !root.value("ID").is_empty();
        if !(has_known_root && has_seller && has_number) {
            let name = quote(&root.name);
            let cause = format!("its root is {name}, or it lacks its number or its seller");
            return Err(refuse(cause));
        }

        Ok(Some(Self {
            path: file.label.clone(),
            seller: party_at(&root, "AccountingSupplierParty/Party"),
            buyer: party_at(&root, "AccountingCustomerParty/Party"),
            root,
        }))
    }

    /// Returns the number that its seller gave it.
    pub(super) fn number(&self) -> &str {
        self.root.value("ID")
    }

    pub(super) fn is_credit_note(&self) -> bool {
        self.root.name == "CreditNote"
    }

    /// Returns its date as it is written, which is empty if it has none.
    pub(super) fn issue_date(&self) -> &str {
        self.root.value("IssueDate")
    }

    pub(super) fn type_code(&self) -> &str {
        let codes = all_of(&self.root, &["InvoiceTypeCode", "CreditNoteTypeCode"]);
        codes.first().map_or("", |code| code.text())
    }

    pub(super) fn kind(&self) -> DocumentKind {
        DocumentKind::of(self.type_code(), self.is_credit_note())
    }

    pub(super) fn is_self_billed(&self) -> bool {
        is_self_billed(self.type_code())
            || self.root.value("CustomizationID").contains("selfbilling")
    }

    pub(super) fn identity(&self) -> Identity<'_> {
        let kind = self.kind();
        let is_special = matches!(kind, DocumentKind::Corrected | DocumentKind::ProForma);
        Identity {
            seller: self.seller,
            numbered_by: self.buyer.filter(|_| self.is_self_billed()),
            is_credit_note: self.is_credit_note(),
            special_kind: is_special.then_some(kind),
            year: self.issue_date().get(..4).unwrap_or_default(),
            number: self.number(),
        }
    }

    pub(super) fn references(&self) -> Vec<Reference<'_>> {
        let mut references = Vec::new();
        for element in self.root.all("BillingReference/InvoiceDocumentReference") {
            let number = element.value("ID");
            if !number.is_empty() {
                let issue_date = element.value("IssueDate");
                references.push(Reference { number, issue_date });
            }
        }
        references
    }

    /// Returns its amount without VAT, with the sign that it is written with.
    pub(super) fn total(&self) -> Result<Decimal> {
        let currency = self.root.value("DocumentCurrencyCode");
        if currency != "EUR" {
            let message = format!("the currency is {}, not EUR", quote(currency));
            return Err(Error::input(message));
        }
        amount(&self.root, "LegalMonetaryTotal/TaxExclusiveAmount")
    }

    /// Returns its amount with VAT, if it gives that.
    pub(super) fn total_with_vat(&self) -> Option<Decimal> {
        let paths = ["TaxInclusiveAmount", "PayableAmount"];
        let totals = self.root.all("LegalMonetaryTotal");
        paths
            .iter()
            .find_map(|path| amount(totals.first()?, path).ok())
    }

    /// Returns what billing needs to know of it, beside its amount.
    pub(super) fn source(&self) -> ClaimSource {
        let rates = self.root.all("TaxTotal/TaxSubtotal/TaxCategory/Percent");
        let vat_percent = match rates[..] {
            [only] => Decimal::from_str_exact(only.text()).ok(),
            _ => None,
        };

        ClaimSource {
            number: Some(self.number().into()),
            mentioned: Vec::new(),
            seller: self.seller,
            date: self.issue_date().get(..10).and_then(time::date),
            vat_percent,
        }
    }

    /// Returns its seller and its number, if that has the form of those that flextoe gives.
    pub(in crate::invoices) fn number_like_ours(&self) -> Option<NumberInUse> {
        Some(NumberInUse {
            seller: self.seller?,
            number: DocumentNumber::parse(self.number())?,
        })
    }

    /// Returns what it deducts as already paid, which includes VAT.
    pub(super) fn prepaid(&self) -> Decimal {
        amount(&self.root, "LegalMonetaryTotal/PrepaidAmount").unwrap_or_default()
    }
}

/// Takes a document out of the envelope that a Peppol access point may have left around it.
fn without_envelope(mut root: Node) -> Node {
    if root.name != "StandardBusinessDocument" {
        return root;
    }

    root.children
        .retain(|child| child.name != "StandardBusinessDocumentHeader");
    if root.children.len() == 1 {
        root.children.remove(0)
    } else {
        root
    }
}

fn party_at(root: &Node, path: &str) -> Option<EnterpriseNumber> {
    root.all(path).into_iter().find_map(enterprise_number)
}
