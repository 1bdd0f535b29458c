//! What differences come to in euros, and whom they concern.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use rust_decimal::Decimal;

use super::Difference;
use super::compared::{Compared, Run};
use super::naming::side_name;
use crate::market::money::Exact;
use crate::market::{DeliveryDirection, Energy, Parties, QuarterHour, SeriesKey};
use crate::notice::{Detail, Message, Notice};
use crate::settle::Contracts;
use crate::settle::pricing::{Pricer, too_many_digits};
use crate::support::error::Result;
use crate::support::hash::Fingerprint;

/// One row of a difference, priced.
#[derive(Default)]
pub(crate) struct Valued {
    /// These two are `None` also where the sides have different ones.
    pub(crate) contract: Option<usize>,
    pub(crate) price: Option<Exact>,
    /// Right minus left.
    pub(crate) amount: Option<Exact>,
}

/// The contract and price of a run's volume in one direction, if only one price is possible.
fn only_price(
    run: &Run,
    direction: DeliveryDirection,
    quarters: &Range<QuarterHour>,
    pricer: &mut Pricer<'_>,
) -> Result<Option<(usize, Exact)>> {
    let Difference { key, month, .. } = &run.difference;
    let mut found: Option<(usize, Exact)> = None;
    for key in if run.series.is_empty() {
        std::slice::from_ref(key)
    } else {
        &run.series
    } {
        let key = SeriesKey {
            delivery_direction: Some(direction),
            ..key.clone()
        };
        for quarter in (quarters.start.0..quarters.end.0).map(QuarterHour) {
            let possible = pricer.contracts.candidates(*month, &key, quarter);
            if possible.is_empty() {
                return Ok(None);
            }
            for contract in possible {
                let Some(price) = pricer.price_per_mwh(contract, quarter)? else {
                    return Ok(None);
                };
                let (first, known) = *found.get_or_insert((contract, price));
                if !known.equals(price)
                    || pricer.contracts.list[first].sign() != pricer.contracts.list[contract].sign()
                {
                    return Ok(None);
                }
            }
        }
    }
    Ok(found)
}

pub(crate) fn value(run: &Run, row: usize, pricer: &mut Pricer<'_>) -> Result<Valued> {
    let (quarters, energies) = run.difference.row(row);
    let (mut total, mut terms) = (Exact::default(), Vec::new());
    for (side, energy) in [-1, 1]
        .into_iter()
        .zip(energies)
        .filter(|(_, energy)| *energy != Energy::ZERO)
    {
        let net = Energy(energy.0 * run.difference.key.sign());
        let direction = if net > Energy::ZERO {
            DeliveryDirection::Up
        } else {
            DeliveryDirection::Down
        };
        let Some((contract, price)) = only_price(run, direction, &quarters, pricer)? else {
            return Ok(Valued::default());
        };
        let mwh = Exact::mwh(Energy(
            net.0 * side * pricer.contracts.list[contract].sign(),
        ));
        total = mwh
            .times(price)
            .and_then(|amount| total.plus(amount))
            .ok_or_else(too_many_digits)?;
        terms.push((contract, price));
    }
    terms.dedup_by_key(|(contract, _)| *contract);
    let (contract, price) = if let [only] = terms[..] {
        Some(only)
    } else {
        None
    }
    .unzip();
    Ok(Valued {
        contract,
        price,
        amount: Some(total),
    })
}

/// The sum of any number of differences.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) quarters: u64,
    /// Up minus down.
    pub(crate) energy: Energy,
    amount: Exact,
    pub(crate) unpriced: u64,
}

impl Tally {
    pub(crate) fn add(&mut self, run: &Run, mut pricer: Option<&mut Pricer<'_>>) -> Result<()> {
        self.quarters += run.difference.volumes.len() as u64;
        self.energy += Energy(run.difference.energy().0 * run.difference.key.sign());
        for row in 0..run.difference.volumes.len() {
            match pricer
                .as_mut()
                .map(|pricer| value(run, row, pricer))
                .transpose()?
                .and_then(|valued| valued.amount)
            {
                Some(amount) => {
                    self.amount = self.amount.plus(amount).ok_or_else(too_many_digits)?
                }
                None => self.unpriced += 1,
            }
        }
        Ok(())
    }

    /// `None` unless every difference has a price: a part would pass for the whole.
    pub(crate) fn euros(&self) -> Option<Decimal> {
        if self.unpriced == 0 {
            self.amount.euros()
        } else {
            None
        }
    }
}

/// A warning, if some differences have no price.
pub(crate) fn unpriced(compared: &Compared, contracts: &Contracts) -> Result<Option<Notice>> {
    let (mut tally, mut pricer) = (Tally::default(), Pricer::new(contracts));
    compared
        .runs()
        .try_for_each(|run| tally.add(&run?, Some(&mut pricer)))?;
    Ok((tally.unpriced > 0).then(|| {
        Message::DifferencesUnpriced {
            quarters: tally.unpriced,
        }
        .into()
    }))
}

/// One notice for each two parties with a difference, so that opposite ones never cancel.
pub(crate) fn by_counterparty(
    compared: &Compared,
    contracts: Option<&Contracts>,
) -> Result<Vec<Notice>> {
    let mut pricer = contracts.map(Pricer::new);
    let mut matters: BTreeMap<Parties, (BTreeMap<String, Tally>, Fingerprint)> = BTreeMap::new();
    for run in compared.runs() {
        let run = run?;
        let (by_sides, evidence) = matters.entry(run.parties).or_default();
        let Difference {
            key,
            volumes,
            interval,
            ..
        } = &run.difference;
        evidence.add(&(key, volumes, interval));
        let sides = if compared.is_against_books {
            side_name(&run.difference.left).into()
        } else {
            run.difference.sides()
        };
        by_sides
            .entry(sides)
            .or_default()
            .add(&run, pricer.as_mut())?;
    }
    let mut notices = Vec::new();
    for (parties, (by_sides, evidence)) in matters {
        // Files of several types show the same energy, so only one pair of sides counts.
        let Some((sides, tally)) = by_sides
            .into_iter()
            .min_by_key(|(_, tally)| Reverse(tally.quarters))
        else {
            continue;
        };
        let Tally {
            quarters,
            energy,
            unpriced,
            ..
        } = tally;
        let message = if compared.is_against_books {
            Message::BooksDiffer { quarters, energy }
        } else {
            Message::PartiesDiffer {
                quarters,
                energy,
                sides: Detail(sides),
            }
        };
        notices.push(Notice {
            amount: tally.euros(),
            parties: Some(parties),
            evidence: evidence.text(),
            ..message.into()
        });
        if contracts.is_some() && unpriced > 0 {
            notices.push(Notice {
                parties: Some(parties),
                ..Message::DifferencesUnpriced { quarters: unpriced }.into()
            });
        }
    }
    Ok(notices)
}
