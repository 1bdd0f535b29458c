//! One invoice or credit note, and what it asks for in each month.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::elements::{all_of, amount, enterprise_number, line_energy, period_month};
use crate::market::{Energy, EnterpriseNumber, Month};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::TableFile;
use crate::toe::xml::tree::Node;

const ROOT_NAMES: [&str; 2] = ["Invoice", "CreditNote"];

/// A UBL invoice or credit note.
pub(in crate::invoices) struct Document {
    pub(super) path: String,
    pub(super) root: Node,
    pub(super) seller: Option<EnterpriseNumber>,
    pub(super) buyer: Option<EnterpriseNumber>,
}

/// What a document asks for one month.
#[derive(Clone, Copy)]
pub(super) struct MonthTotal {
    /// The amount without VAT, with the sign that the document gives it.
    pub(super) amount: Decimal,
    /// The energy, if every line of the month states its own.
    pub(super) energy: Option<Energy>,
}

impl Document {
    pub(in crate::invoices) fn read(file: &TableFile) -> Result<Self> {
        let refuse = |cause: String| {
            let label = &file.label;
            Error::input(format!("{label} is no UBL invoice or credit note: {cause}"))
                .help("get the document again, or move it away")
        };

        let root = Node::parse(file.text()?).map_err(refuse)?;
        let root = without_envelope(root);

        let has_known_root = ROOT_NAMES.contains(&root.name.as_str());
        let has_seller = !root.all("AccountingSupplierParty").is_empty();
        let has_number = !root.value("ID").is_empty();
        if !(has_known_root && has_seller && has_number) {
            let name = quote(&root.name);
            let cause = format!("its root is {name}, or it lacks its number or its seller");
            return Err(refuse(cause));
        }

        Ok(Self {
            path: file.label.clone(),
            seller: party_at(&root, "AccountingSupplierParty/Party"),
            buyer: party_at(&root, "AccountingCustomerParty/Party"),
            root,
        })
    }

    /// Returns the number that its seller gave it.
    pub(super) fn number(&self) -> &str {
        self.root.value("ID")
    }

    pub(super) fn is_credit_note(&self) -> bool {
        self.root.name == "CreditNote"
    }

    /// Returns what it asks for in each month. A credit note may need one of `all` to say when.
    pub(super) fn totals_by_month(&self, all: &[Self]) -> Result<BTreeMap<Month, MonthTotal>> {
        let currency = self.root.value("DocumentCurrencyCode");
        if currency != "EUR" {
            let message = format!("the currency is {}, not EUR", quote(currency));
            return Err(Error::input(message));
        }

        let total = amount(&self.root, "LegalMonetaryTotal/TaxExclusiveAmount")?;
        let mut months = self.add_up_lines(all)?;

        if months.is_empty() {
            let whole = MonthTotal {
                amount: total,
                energy: None,
            };
            return Ok(BTreeMap::from([(self.default_month(all)?, whole)]));
        }

        // The total also holds the discounts and charges on the whole document.
        if months.len() == 1 {
            for only in months.values_mut() {
                only.amount = total;
            }
            return Ok(months);
        }

        let sum_of_lines: Decimal = months.values().map(|month| month.amount).sum();
        if sum_of_lines != total {
            return Err(Error::input(format!(
                "its lines, in several months, come to {sum_of_lines}, \
                 and the rest of its total of {total} has no month"
            )));
        }
        Ok(months)
    }

    fn add_up_lines(&self, all: &[Self]) -> Result<BTreeMap<Month, MonthTotal>> {
        let mut months = BTreeMap::new();
        for line in all_of(&self.root, &["InvoiceLine", "CreditNoteLine"]) {
            let month = match period_month(line)? {
                Some(month) => month,
                None => self.default_month(all)?,
            };

            let total = months.entry(month).or_insert(MonthTotal {
                amount: Decimal::ZERO,
                energy: Some(Energy::ZERO),
            });
            total.amount += amount(line, "LineExtensionAmount")?;
            total.energy = match (total.energy, line_energy(line)) {
                (Some(so_far), Some(more)) => Some(so_far + more),
                _ => None,
            };
        }
        Ok(months)
    }

    /// Returns the month of the lines that have no period of their own.
    ///
    /// It is never taken from the issue date: an invoice is written after the month that it is for.
    fn default_month(&self, all: &[Self]) -> Result<Month> {
        if let Some(month) = period_month(&self.root)? {
            return Ok(month);
        }

        let mut months = BTreeSet::new();
        let mut has_all_invoices = true;
        for number in self
            .root
            .all("BillingReference/InvoiceDocumentReference/ID")
        {
            match self.credited_invoice(number.text(), all) {
                Some(invoice) => months.extend(invoice.totals_by_month(all)?.into_keys()),
                None => has_all_invoices = false,
            }
        }

        match months.first() {
            Some(&only) if has_all_invoices && months.len() == 1 => Ok(only),
            _ => Err(Error::input(
                "a line has no InvoicePeriod, nor has the document, \
                 and no invoice that it refers to gives one month",
            )),
        }
    }

    /// Finds the seller's invoice with this number. Only a credit note takes its month from one.
    fn credited_invoice<'a>(&self, number: &str, all: &'a [Self]) -> Option<&'a Self> {
        if !self.is_credit_note() {
            return None;
        }
        all.iter()
            .filter(|other| !other.is_credit_note())
            .find(|invoice| invoice.seller == self.seller && invoice.number() == number)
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
