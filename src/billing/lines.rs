//! The lines of a document: all that is due, less all that its seller has invoiced before.
//!
//! Lines for the difference alone would have no sensible mean price, and after a corrected price no
//! energy at all.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::position::{Adjustment, Earlier};
use super::volumes::AccountVolumes;
use crate::invoices::{BilledItem, BilledLine, IssuedDocument};
use crate::market::Energy;

/// What a seller has invoiced for one item.
struct Invoiced {
    amount: Decimal,
    energy: Option<Energy>,
}

impl Invoiced {
    const NOTHING: Self = Self {
        amount: Decimal::ZERO,
        energy: Some(Energy::ZERO),
    };

    fn add(&mut self, amount: Decimal, energy: Option<Energy>) {
        self.amount += amount;
        self.energy = [self.energy, energy].into_iter().sum();
    }

    fn is_nothing(&self) -> bool {
        self.amount.is_zero() && self.energy.is_none_or(|energy| energy == Energy::ZERO)
    }
}

/// Returns lines that add up to the adjustment. `issued` are the account's documents.
pub(super) fn lines_for(
    adjustment: &Adjustment,
    volumes: &AccountVolumes,
    issued: &[&IssuedDocument],
    earlier: &[Earlier],
) -> Vec<BilledLine> {
    let seller = adjustment.seller;

    let mut before: BTreeMap<Option<BilledItem>, Invoiced> = BTreeMap::new();
    let mut issued_here = Decimal::ZERO;
    for document in issued.iter().filter(|one| one.seller == seller.number) {
        issued_here += document.amount();
        for line in &document.lines {
            let invoiced = before.entry(line.item.clone()).or_insert(Invoiced::NOTHING);
            invoiced.add(line.amount, line.energy);
        }
    }

    // An earlier document that deducted the other invoices has cancelled them here.
    let by_others = adjustment.invoiced * seller.sign - issued_here;
    let energy = energy_of_others(adjustment, by_others, volumes, earlier);
    let invoiced = before.entry(None).or_insert(Invoiced::NOTHING);
    invoiced.add(by_others, energy);

    // The party that owes has nothing due to it, whatever the volumes come to.
    let mut lines = Vec::new();
    if adjustment.target == volumes.amount() * seller.sign {
        lines.clone_from(&volumes.lines);
    }

    for (item, invoiced) in before {
        if !invoiced.is_nothing() {
            lines.push(BilledLine {
                item,
                is_deduction: true,
                energy: invoiced.energy.map(|energy| -energy),
                amount: -invoiced.amount,
            });
        }
    }
    lines
}

/// Returns the energy of the seller's invoices that flextoe did not issue, if they all state it.
fn energy_of_others(
    adjustment: &Adjustment,
    amount: Decimal,
    volumes: &AccountVolumes,
    earlier: &[Earlier],
) -> Option<Energy> {
    if amount.is_zero() {
        return Some(Energy::ZERO);
    }

    let mut others = Invoiced::NOTHING;
    for one in earlier {
        if !one.is_issued_here && one.may_be_from(adjustment.seller) {
            let stated = one.energy;
            let net = stated.map(|energy| energy.net(one.amount, volumes.is_price_negative()));
            others.add(one.amount, net);
        }
    }
    if others.amount != amount {
        return None;
    }
    others.energy
}
