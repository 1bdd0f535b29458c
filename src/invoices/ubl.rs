//! Peppol invoices and credit notes, in UBL 2.1.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use rust_decimal::Decimal;

use super::{Claim, energy};
use crate::archive::Dataset;
use crate::market::{Energy, EnterpriseNumber, Month, Parties, SeriesKey};
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::file::TableFile;
use crate::table::read::keys::{Accounts, RowKey};
use crate::table::read::record::Origin;
use crate::table::read::time;
use crate::table::read::trail::{Trail, ValueRead};
use crate::table::read::unit::Unit;
use crate::toe::xml::tree::Node;

const ROOTS: [&str; 2] = ["Invoice", "CreditNote"];

pub(super) struct Document {
    path: String,
    root: Node,
    seller: Option<EnterpriseNumber>,
    buyer: Option<EnterpriseNumber>,
}

/// A month's amount net of VAT, and its energy if every line states one.
type ByMonth = BTreeMap<Month, (Decimal, Option<Energy>)>;

fn enterprise_number(party: &Node) -> Option<EnterpriseNumber> {
    let identifiers = [party.all("EndpointID"), party.all("PartyIdentification/ID")]
        .concat()
        .into_iter()
        .filter(|id| id.attribute("schemeID") == Some("0208"));
    let vat = party
        .all("PartyTaxScheme/CompanyID")
        .into_iter()
        .filter(|id| id.text().to_uppercase().starts_with("BE"));
    let legal = party
        .all("PartyLegalEntity/CompanyID")
        .into_iter()
        .filter(|id| {
            id.attribute("schemeID")
                .is_none_or(|scheme| scheme == "0208")
        });
    identifiers
        .chain(vat)
        .chain(legal)
        .find_map(|id| id.text().parse().ok())
}

fn amount(node: &Node, path: &str) -> Result<Decimal> {
    let found = node
        .all(path)
        .into_iter()
        .next()
        .ok_or_else(|| Error::input(format!("{path} is missing")))?;
    if let Some(other) = found
        .attribute("currencyID")
        .filter(|currency| *currency != "EUR")
    {
        return Err(Error::input(format!(
            "{path} is in {}, not in EUR",
            quote(other)
        )));
    }
    let value = Decimal::from_str_exact(found.text()).ok().filter(|value| {
        value.abs() < Decimal::from(10_u64.pow(15))
            && value.normalize().scale() <= 8
            && !found.text().contains('_')
    });
    value.ok_or_else(|| {
        Error::input(format!(
            "{path} is {}, which is no amount",
            quote(found.text())
        ))
    })
}

/// The month of an element's own period; `None` where it has none.
fn period(node: &Node) -> Result<Option<Month>> {
    let dates = [
        node.all("InvoicePeriod/StartDate"),
        node.all("InvoicePeriod/EndDate"),
    ]
    .concat();
    let month = |date: &&Node| {
        date.text()
            .get(..10)
            .and_then(time::date)
            .map(Month::of)
            .ok_or_else(|| Error::input(format!("{} is no date", quote(date.text()))))
    };
    match Vec::from_iter(
        dates
            .iter()
            .map(month)
            .collect::<Result<BTreeSet<Month>>>()?,
    )[..]
    {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        [first, .., last] => Err(Error::input(format!(
            "line {}: the period runs from {first} to {last}, so its amount has no single month",
            node.line
        ))),
    }
}

fn line_energy(line: &Node) -> Option<Energy> {
    let quantity = [line.all("InvoicedQuantity"), line.all("CreditedQuantity")]
        .concat()
        .into_iter()
        .next()?;
    let unit = match quantity.attribute("unitCode")? {
        "KWH" => Unit::Kwh,
        "MWH" => Unit::Mwh,
        "WHR" => Unit::Wh,
        _ => return None,
    };
    let stated = energy(Decimal::from_str_exact(quantity.text()).ok()?, unit)?;
    Some(Energy(
        stated.0.abs()
            * if line.value("LineExtensionAmount").starts_with('-') {
                -1
            } else {
                1
            },
    ))
}

impl Document {
    pub(super) fn read(file: &TableFile) -> Result<Self> {
        let refuse = |cause: String| {
            Error::input(format!(
                "{} is no UBL invoice or credit note: {cause}",
                file.label
            ))
            .help("get the document again, or move it away")
        };
        let mut root = Node::parse(file.text()?).map_err(refuse)?;
        if root.name == "StandardBusinessDocument" {
            root.children
                .retain(|child| child.name != "StandardBusinessDocumentHeader");
            root = if root.children.len() == 1 {
                root.children.remove(0)
            } else {
                root
            };
        }
        if !ROOTS.contains(&root.name.as_str())
            || root.all("AccountingSupplierParty").is_empty()
            || root.value("ID").is_empty()
        {
            return Err(refuse(format!(
                "its root is {}, or it lacks its number or its seller",
                quote(&root.name)
            )));
        }
        let [seller, buyer] = [
            "AccountingSupplierParty/Party",
            "AccountingCustomerParty/Party",
        ]
        .map(|path| root.all(path).into_iter().find_map(enterprise_number));
        Ok(Self {
            path: file.label.clone(),
            root,
            seller,
            buyer,
        })
    }

    fn is_credit_note(&self) -> bool {
        self.root.name == "CreditNote"
    }

    /// Never the issue date: an invoice is written in a later month than it is for.
    fn month(&self, all: &[Self]) -> Result<Month> {
        if let Some(month) = period(&self.root)? {
            return Ok(month);
        }
        let mut months = BTreeSet::new();
        for number in self
            .root
            .all("BillingReference/InvoiceDocumentReference/ID")
        {
            let is_meant = |other: &&Self| {
                self.is_credit_note()
                    && !other.is_credit_note()
                    && other.seller == self.seller
                    && other.root.value("ID") == number.text()
            };
            match all.iter().find(is_meant) {
                Some(invoice) => months.extend(invoice.months(all)?.into_keys().map(Some)),
                None => _ = months.insert(None),
            }
        }
        match Vec::from_iter(months)[..] {
            [Some(only)] => Ok(only),
            _ => Err(Error::input(
                "a line has no InvoicePeriod, nor has the document, and no invoice that it refers to gives one month",
            )),
        }
    }

    fn months(&self, all: &[Self]) -> Result<ByMonth> {
        if self.root.value("DocumentCurrencyCode") != "EUR" {
            return Err(Error::input(format!(
                "the currency is {}, not EUR",
                quote(self.root.value("DocumentCurrencyCode"))
            )));
        }
        let (total, mut months) = (
            amount(&self.root, "LegalMonetaryTotal/TaxExclusiveAmount")?,
            ByMonth::new(),
        );
        for line in [
            self.root.all("InvoiceLine"),
            self.root.all("CreditNoteLine"),
        ]
        .concat()
        {
            let month = period(line)?.map_or_else(|| self.month(all), Ok)?;
            let (sum, energy) = months
                .entry(month)
                .or_insert((Decimal::ZERO, Some(Energy::ZERO)));
            *sum += amount(line, "LineExtensionAmount")?;
            *energy = energy.zip(line_energy(line)).map(|(sum, more)| sum + more);
        }
        let lines: Decimal = months.values().map(|(sum, _)| sum).sum();
        match months.len() {
            0 => _ = months.insert(self.month(all)?, (total, None)),
            1 => months.values_mut().for_each(|(sum, _)| *sum = total),
            _ if lines == total => {}
            _ => {
                return Err(Error::input(format!(
                    "its lines, in several months, come to {lines}, and the rest of its total of {total} has no month"
                )));
            }
        }
        Ok(months)
    }

    /// Its parties in their roles, and 1 where the supplier sells or -1 where the FSP does.
    fn roles(&self, pairs: &Pairs) -> Result<Option<(Parties, Decimal)>> {
        let Some((seller, buyer)) = self.seller.zip(self.buyer) else {
            return Ok(None);
        };
        let ways = [
            (seller, buyer, Decimal::ONE),
            (buyer, seller, Decimal::NEGATIVE_ONE),
        ];
        let fitting = |fits: &dyn Fn(EnterpriseNumber, EnterpriseNumber) -> bool| {
            Vec::from_iter(
                ways.into_iter()
                    .filter(|(supplier, fsp, _)| fits(*supplier, *fsp)),
            )
        };
        let mut found = fitting(&|supplier, fsp| pairs.contains(&(supplier, fsp)));
        if found.is_empty() {
            found = fitting(&|supplier, fsp| {
                pairs.iter().any(|pair| pair.0 == supplier)
                    && pairs.iter().any(|pair| pair.1 == fsp)
            });
        }
        match found[..] {
            [] => Ok(None),
            [(supplier, fsp, sign)] => Ok(Some((
                Parties {
                    supplier: Some(supplier),
                    fsp: Some(fsp),
                },
                sign,
            ))),
            _ => Err(Error::input(format!(
                "the files have {seller} and {buyer} each as the other's supplier, so its sign may be either"
            ))),
        }
    }
}

/// Each supplier with each of its FSPs.
type Pairs = HashSet<(EnterpriseNumber, EnterpriseNumber)>;

/// Without a dataset, each seller is taken for a supplier.
pub(super) fn claims(
    documents: &[Document],
    dataset: Option<&Dataset>,
    accounts: &mut Accounts,
    trail: &mut Trail,
) -> Result<Vec<Claim>> {
    let mut pairs = HashSet::new();
    for revision in dataset
        .iter()
        .flat_map(|dataset| dataset.revisions())
        .take(if documents.is_empty() { 0 } else { usize::MAX })
    {
        pairs.extend(
            revision
                .all_entries()?
                .iter()
                .filter_map(|entry| entry.key.supplier.zip(entry.key.fsp)),
        );
    }
    let mut claims = Vec::new();
    // A document is known by its seller, whether it is a credit note, and its number.
    type Identity<'a> = (Option<EnterpriseNumber>, bool, &'a str);
    let mut seen: HashMap<Identity<'_>, (&str, Parties, ByMonth)> = HashMap::new();
    for document in documents {
        let refuse = |error: Error| {
            error
                .help(
                    "ask for a corrected document, or enter its amount in a table and move it away",
                )
                .at(&document.path)
        };
        let as_written = Some((
            Parties {
                supplier: document.seller,
                fsp: document.buyer,
            },
            Decimal::ONE,
        ));
        let Some((parties, sign)) = (if dataset.is_some() {
            document.roles(&pairs).map_err(refuse)?
        } else {
            as_written
        }) else {
            let [seller, buyer] = [document.seller, document.buyer]
                .map(|party| party.map_or("?".into(), |party| party.to_string()));
            trail.notice(
                Notice::new(Message::InvoiceLeftOut { seller, buyer }).in_file(&document.path),
            );
            continue;
        };
        let months = document.months(documents).map_err(refuse)?;
        let amounts = |months: &ByMonth| {
            Vec::from_iter(months.iter().map(|(month, (amount, _))| (*month, *amount)))
        };
        let identity = (
            document.seller,
            document.is_credit_note(),
            document.root.value("ID"),
        );
        if let Some((path, other_parties, other_months)) = seen.get(&identity) {
            if *other_parties != parties || amounts(other_months) != amounts(&months) {
                return Err(refuse(Error::input(format!(
                    "it has the seller and number of {path}, but another buyer, month or amount"
                ))));
            }
            trail.notice(
                Notice::new(Message::FileCopy {
                    of: FilePath((*path).into()),
                })
                .in_file(&document.path),
            );
            continue;
        }
        let origin = Arc::new(Origin {
            path: document.path.clone(),
            ..Origin::default()
        });
        let key = RowKey {
            series: SeriesKey {
                supplier: parties.supplier,
                fsp: parties.fsp,
                ..SeriesKey::default()
            },
            ..RowKey::default()
        };
        let (account, sign) = (
            accounts.number(key.clone()),
            if document.is_credit_note() {
                -sign
            } else {
                sign
            },
        );
        accounts.list[account]
            .first
            .get_or_insert((Arc::clone(&origin), document.root.line));
        trail.begin_sheet(&origin);
        trail.fact(format!(
            "File: a UBL {} with the number {}; its seller is shown as the supplier",
            document.root.name,
            quote(identity.2)
        ));
        for (&month, &(amount, energy)) in &months {
            trail.value(document.root.line, || ValueRead {
                span: month.span(),
                key: key.to_string(),
                value: amount * sign,
                unit: Unit::Eur,
            });
            claims.push(Claim {
                month,
                account,
                amount: amount * sign,
                energy,
                layout: 0,
            });
        }
        seen.insert(identity, (&document.path, parties, months));
    }
    Ok(claims)
}
