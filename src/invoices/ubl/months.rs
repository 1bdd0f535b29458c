//! Works out which month each part of a document's amount is for.
//!
//! It is never the month of issue: an invoice is written after the month that it is for.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rust_decimal::Decimal;

use super::document::{Document, Identity};
use super::elements::{all_of, amount, line_energy, line_net_energy, months_at, period_months};
use super::issued::IssuedRegister;
use super::placements::Placements;
use super::register::Register;
use crate::invoices::claim::ClaimedEnergy;
use crate::market::{Energy, Month};
use crate::support::error::Result;
use crate::support::macros::named_enum;
use crate::toe::xml::tree::Node;

/// A document takes its month from one that is at most this many references away.
const LONGEST_CHAIN: usize = 50;

/// What a document asks for one month.
#[derive(Clone, Copy)]
pub(super) struct MonthTotal {
    /// The amount without VAT, with the sign that the document gives it.
    pub(super) amount: Decimal,
    /// The energy, if every line of the month states its own.
    quantity: Option<Energy>,
    /// The energy as up minus down, if every line of the month states that.
    net_energy: Option<Energy>,
}

impl MonthTotal {
    pub(super) fn energy(&self) -> Option<ClaimedEnergy> {
        match self.net_energy {
            Some(net) => Some(ClaimedEnergy::Net(net)),
            None => self.quantity.map(ClaimedEnergy::Quantity),
        }
    }
}

named_enum! {
    /// Why a document has no month. Each name is the key of a translated phrase.
    pub(super) enum Unplaced as "a reason" {
        NoPeriod = "invoice-no-period",
        SeveralMonths = "invoice-several-months",
    }
}

/// What a document asks for in each month, or why that is not known.
pub(super) type Totals = Result<BTreeMap<Month, MonthTotal>, Unplaced>;

/// Finds the months of documents, which may depend on one another.
pub(super) struct MonthFinder<'a> {
    register: &'a Register<'a>,
    issued: &'a IssuedRegister<'a>,
    placements: &'a Placements<'a>,
    /// The months of each document that was referred to. They are none while it is being worked on.
    referred: HashMap<Identity<'a>, BTreeSet<Month>>,
    chain_length: usize,
}

impl<'a> MonthFinder<'a> {
    pub(super) fn new(
        register: &'a Register<'a>,
        issued: &'a IssuedRegister<'a>,
        placements: &'a Placements<'a>,
    ) -> Self {
        Self {
            register,
            issued,
            placements,
            referred: HashMap::new(),
            chain_length: 0,
        }
    }

    /// Fails if an amount or a date of the document cannot be read.
    pub(super) fn totals(&mut self, document: &'a Document) -> Result<Totals> {
        let total = document.total()?;
        let mut months = match self.add_up_lines(document)? {
            Ok(months) => months,
            Err(unplaced) => return Ok(Err(unplaced)),
        };

        if months.is_empty() {
            let whole = MonthTotal {
                amount: total,
                quantity: None,
                net_energy: None,
            };
            return Ok(match self.month_of_part(document, None)? {
                Ok(month) => Ok(BTreeMap::from([(month, whole)])),
                Err(_) if total.is_zero() => Ok(BTreeMap::new()),
                Err(unplaced) => Err(unplaced),
            });
        }

        // The total also holds the discounts and charges on the whole document, which have no month.
        let sum_of_lines: Decimal = months.values().map(|month| month.amount).sum();
        let rest = total - sum_of_lines;
        if rest.is_zero() {
            return Ok(Ok(months));
        }

        // They belong to the one month that bills anything, or else to the only month there is.
        let is_one_month = months.len() == 1;
        let mut billed = months
            .values_mut()
            .filter(|month| is_one_month || !month.amount.is_zero());
        let (Some(only), None) = (billed.next(), billed.next()) else {
            return Ok(Err(Unplaced::SeveralMonths));
        };
        only.amount += rest;

        Ok(Ok(months))
    }

    fn add_up_lines(&mut self, document: &'a Document) -> Result<Totals> {
        let mut months = BTreeMap::new();
        for line in all_of(&document.root, &["InvoiceLine", "CreditNoteLine"]) {
            let line_amount = amount(line, "LineExtensionAmount")?;
            let energy = line_energy(line);

            // A line of zero euros and without energy is only there for its text.
            if line_amount.is_zero() && energy.is_none() {
                continue;
            }
            let month = match self.month_of_part(document, Some(line))? {
                Ok(month) => month,
                Err(_) if line_amount.is_zero() => continue,
                Err(unplaced) => return Ok(Err(unplaced)),
            };

            let total = months.entry(month).or_insert(MonthTotal {
                amount: Decimal::ZERO,
                quantity: Some(Energy::ZERO),
                net_energy: Some(Energy::ZERO),
            });
            total.amount += line_amount;
            total.quantity = [total.quantity, energy].into_iter().sum();
            total.net_energy = [total.net_energy, line_net_energy(line)].into_iter().sum();
        }
        Ok(Ok(months))
    }

    /// Returns the month of a line, or of a document without lines.
    fn month_of_part(
        &mut self,
        document: &'a Document,
        line: Option<&Node>,
    ) -> Result<Result<Month, Unplaced>> {
        if let Some(month) = self.placements.month_of(document) {
            return Ok(Ok(month));
        }

        let mut months = match line {
            Some(line) => period_months(line)?,
            None => BTreeSet::new(),
        };
        if months.is_empty() {
            months = period_months(&document.root)?;
        }
        if months.is_empty() {
            months = self.months_referred_to(document);
        }
        if months.is_empty() {
            months = months_at(&document.root, &["Delivery/ActualDeliveryDate"])?;
        }

        Ok(match months.pop_first() {
            Some(only) if months.is_empty() => Ok(only),
            Some(_) => Err(Unplaced::SeveralMonths),
            None => Err(Unplaced::NoPeriod),
        })
    }

    /// Returns none unless each document that this one refers to is there, and has its months.
    fn months_referred_to(&mut self, document: &Document) -> BTreeSet<Month> {
        let mut months = BTreeSet::new();
        for reference in document.references() {
            let of_referred = match self.register.referred_to(document, &reference) {
                Some(referred) => self.months_of(referred),
                None => {
                    let issued = self.issued.referred_to(document, &reference);
                    BTreeSet::from_iter(issued.map(|issued| issued.month))
                }
            };
            if of_referred.is_empty() {
                return of_referred;
            }
            months.extend(of_referred);
        }
        months
    }

    /// A document that is at fault has no months here. It is refused where it counts itself.
    fn months_of(&mut self, document: &'a Document) -> BTreeSet<Month> {
        let identity = document.identity();
        if let Some(known) = self.referred.get(&identity) {
            return known.clone();
        }
        if self.chain_length == LONGEST_CHAIN {
            return BTreeSet::new();
        }

        // Documents may refer to each other in a circle.
        self.referred.insert(identity, BTreeSet::new());
        self.chain_length += 1;
        let totals = self.totals(document);
        self.chain_length -= 1;

        let months: BTreeSet<Month> = match totals {
            Ok(Ok(totals)) => totals.into_keys().collect(),
            Ok(Err(_)) | Err(_) => BTreeSet::new(),
        };
        self.referred.insert(identity, months.clone());
        months
    }
}
