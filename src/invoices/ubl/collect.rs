//! Turning e-invoices into claims, with the statement's sign and without the copies.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use rust_decimal::Decimal;

use super::document::{Document, MonthTotal};
use super::roles::{KnownParties, Market, SellerRole};
use crate::invoices::claim::Claim;
use crate::market::{EnterpriseNumber, Month, Parties};
use crate::notice::{Detail, FilePath, Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::{KeyGroups, Origin, ReadLog, RowKey, Unit, ValueRead};

/// What tells one document from another.
#[derive(PartialEq, Eq, Hash)]
struct Identity<'a> {
    seller: Option<EnterpriseNumber>,
    is_credit_note: bool,
    number: &'a str,
}

/// A document between a supplier and an FSP, with what it asks for.
struct Bill<'a> {
    document: &'a Document,
    seller_role: SellerRole,
    totals: BTreeMap<Month, MonthTotal>,
}

/// What becomes of a document.
enum Reading<'a> {
    Counted(Bill<'a>),
    /// The message says why it does not count.
    LeftOut(Message),
}

/// Returns a claim for each month of each document, and adds its parties to `groups`.
///
/// Without a market, each seller is taken for a supplier.
pub(in crate::invoices) fn claims(
    documents: &[Document],
    market: Option<Market<'_>>,
    groups: &mut KeyGroups,
    log: &mut ReadLog,
) -> Result<Vec<Claim>> {
    // Finding the parties reads every series, which only an e-invoice is worth.
    if documents.is_empty() {
        return Ok(Vec::new());
    }
    let known = market.map(KnownParties::of).transpose()?;

    let mut claims = Vec::new();
    let mut seen: HashMap<Identity<'_>, Bill<'_>> = HashMap::new();
    for document in documents {
        let refuse = |error: Error| {
            let help = "ask for a corrected document, \
                        or enter its amount in a table and move it away";
            error.help(help).at(&document.path)
        };

        let bill = match Bill::of(document, documents, known.as_ref()).map_err(refuse)? {
            Reading::Counted(bill) => bill,
            Reading::LeftOut(message) => {
                log.notice(Notice::new(message).in_file(&document.path));
                continue;
            }
        };

        let identity = Identity {
            seller: document.seller,
            is_credit_note: document.is_credit_note(),
            number: document.number(),
        };
        match seen.get(&identity) {
            Some(earlier) => log.notice(bill.copy_notice(earlier).map_err(refuse)?),
            None => {
                claims.extend(bill.claims(groups, log));
                seen.insert(identity, bill);
            }
        }
    }
    Ok(claims)
}

fn party_text(party: Option<EnterpriseNumber>) -> String {
    match party {
        Some(number) => number.to_string(),
        None => "?".into(),
    }
}

impl<'a> Bill<'a> {
    fn of(
        document: &'a Document,
        all: &[Document],
        known: Option<&KnownParties<'_>>,
    ) -> Result<Reading<'a>> {
        let Some(known) = known else {
            return Self::sold_by(SellerRole::Supplier, document, all).map(Reading::Counted);
        };
        if let Some(seller_role) = known.seller_role(document)? {
            return Self::sold_by(seller_role, document, all).map(Reading::Counted);
        }

        let seller = party_text(document.seller);
        let buyer = party_text(document.buyer);
        if !known.involves_us(document) {
            return Ok(Reading::LeftOut(Message::InvoiceLeftOut { seller, buyer }));
        }

        // It may be for something else than energy, so a fault in it must not stop the job.
        let bill = match known.seller_role_by_ours(document) {
            Some(seller_role) => Self::sold_by(seller_role, document, all),
            None => Err(Error::input(
                "nothing tells which of the two is the supplier",
            )),
        };
        Ok(match bill {
            Ok(bill) => Reading::Counted(bill),
            Err(error) => Reading::LeftOut(Message::InvoiceUnchecked {
                seller,
                buyer,
                cause: Detail(error.to_string()),
            }),
        })
    }

    fn sold_by(seller_role: SellerRole, document: &'a Document, all: &[Document]) -> Result<Self> {
        Ok(Self {
            document,
            seller_role,
            totals: document.totals_by_month(all)?,
        })
    }

    fn parties(&self) -> Parties {
        self.seller_role.parties(self.document)
    }

    /// Returns the factor that gives an amount the statement's sign.
    fn sign(&self) -> Decimal {
        let of_an_invoice = match self.seller_role {
            SellerRole::Supplier => Decimal::ONE,
            SellerRole::Fsp => Decimal::NEGATIVE_ONE,
        };
        if self.document.is_credit_note() {
            -of_an_invoice
        } else {
            of_an_invoice
        }
    }

    fn amounts(&self) -> BTreeMap<Month, Decimal> {
        let totals = self.totals.iter();
        totals
            .map(|(&month, total)| (month, total.amount))
            .collect()
    }

    /// Says that this is a copy of an earlier document with its number, or fails if it is not.
    fn copy_notice(&self, earlier: &Self) -> Result<Notice> {
        let earlier_path = &earlier.document.path;
        if self.parties() != earlier.parties() || self.amounts() != earlier.amounts() {
            return Err(Error::input(format!(
                "it has the seller and number of {earlier_path}, but another buyer, month or amount"
            )));
        }

        let of = FilePath(earlier_path.clone());
        Ok(Notice::new(Message::FileCopy { of }).in_file(&self.document.path))
    }

    /// Returns its claims, and logs them as if the document were a sheet with one row.
    fn claims(&self, groups: &mut KeyGroups, log: &mut ReadLog) -> Vec<Claim> {
        let root = &self.document.root;
        let origin = Arc::new(Origin {
            path: self.document.path.clone(),
            ..Origin::default()
        });
        log.begin_sheet(&origin);
        log.fact(format!(
            "File: a UBL {} with the number {}; its seller is shown as the supplier",
            root.name,
            quote(self.document.number())
        ));

        let key = RowKey {
            series: self.parties().key(),
            ..RowKey::default()
        };
        let group = groups.number(key.clone());
        groups.list[group].first.get_or_insert((origin, root.line));

        let mut claims = Vec::new();
        for (&month, total) in &self.totals {
            let amount = total.amount * self.sign();
            log.value(root.line, || ValueRead {
                span: month.span(),
                key: key.to_string(),
                value: amount,
                unit: Unit::Eur,
            });
            claims.push(Claim {
                month,
                group,
                amount,
                energy: total.energy,
            });
        }
        claims
    }
}
