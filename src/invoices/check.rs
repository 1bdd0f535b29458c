//! Invoices against the statement, at the invoices' own grouping.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::{Claim, Invoices};
use crate::archive::{Dataset, Revision};
use crate::books::allocation::{Allocation, Destination, KeyedTable};
use crate::market::money::Exact;
use crate::market::quantity::divide_rounded;
use crate::market::{Energy, KeyColumn, Month, Parties, Regime, SeriesKey, View};
use crate::notice::{Detail, Message, Notice};
use crate::settle::StatementLine;
use crate::settle::pricing::too_many_digits;
use crate::support::error::Result;
use crate::support::hash::Fingerprint;
use crate::support::text::join;

/// A line of the statement, with what was invoiced for it.
pub(crate) struct Checked {
    pub(crate) line: StatementLine,
    pub(crate) invoiced: Option<Decimal>,
    /// Invoiced minus calculated, where both can be known.
    pub(crate) difference: Option<Decimal>,
    /// Up minus down, where every invoice for the line states its energy.
    pub(crate) invoiced_energy: Option<Energy>,
    /// Whom it is between, also where the invoices do not say.
    pub(crate) parties: Parties,
}

#[derive(Default)]
pub(crate) struct Check {
    pub(crate) lines: Vec<Checked>,
    pub(crate) notices: Vec<Notice>,
    /// How many of the invoices' rows belong to these files.
    pub(crate) placed: usize,
}

impl Checked {
    /// An invoice for volume without a contract cannot be confirmed.
    pub(crate) fn is_off(&self, tolerance: Decimal) -> bool {
        self.difference
            .map_or(self.invoiced.is_some(), |difference| {
                difference.abs() > tolerance
            })
    }

    /// The difference as a part due to volume, at the statement's mean price, and a part due to price.
    pub(crate) fn split(&self) -> Option<[Decimal; 2]> {
        let (net, difference) = (self.line.up - self.line.down, self.difference?);
        if net == Energy::ZERO {
            return None;
        }
        let cents = Exact::from(self.line.amount?)
            .at(2)?
            .checked_mul((self.invoiced_energy? - net).0 * net.0.signum())?;
        let by_volume = Exact {
            units: divide_rounded(cents, net.0.abs()),
            scale: 2,
        }
        .euros()?;
        Some([by_volume, difference - by_volume])
    }
}

#[derive(Default)]
struct Group<'a> {
    lines: Vec<&'a StatementLine>,
    claims: Vec<&'a Claim>,
}

fn grouped<'a>(
    lines: &'a [StatementLine],
    view: View,
    by: &[KeyColumn],
) -> BTreeMap<SeriesKey, Group<'a>> {
    let mut groups = BTreeMap::<SeriesKey, Group<'_>>::new();
    for line in lines.iter().filter(|line| line.view == view) {
        groups
            .entry(line.key.only(by))
            .or_default()
            .lines
            .push(line);
    }
    groups
}

fn allocate<'a>(
    dataset: &'a Dataset,
    table: &'a KeyedTable,
    views: &[View],
    lines: &[StatementLine],
) -> Result<Allocation<'a>> {
    let mut allocation = Allocation::new(dataset, table)?;
    // Volume without a contract has no amount that could be added up by mistake.
    let priced_keys = |&view: &View| -> BTreeSet<SeriesKey> {
        let by = allocation.grouping(view);
        lines
            .iter()
            .filter(|line| line.view == view && line.amount.is_some())
            .map(|line| line.key.only(&by))
            .collect()
    };
    let keys: Vec<BTreeSet<SeriesKey>> = views.iter().map(priced_keys).collect();
    allocation.set_files(
        views
            .iter()
            .copied()
            .zip(keys.iter().map(BTreeSet::iter))
            .collect(),
    )?;
    Ok(allocation)
}

impl Invoices {
    /// Adds one month to `check`. The statement's rounded lines are added up to the invoices' grouping.
    pub(crate) fn check(
        &self,
        dataset: &Dataset,
        month: Month,
        lines: &[StatementLine],
        check: &mut Check,
    ) -> Result<()> {
        let views: Vec<View> = dataset.of_month(month).iter().map(Revision::view).collect();
        let claims: Vec<&Claim> = self
            .claims
            .iter()
            .filter(|claim| claim.month == month)
            .collect();
        let mut allocations = BTreeMap::new();
        for (layout, table) in self.layouts.iter().enumerate() {
            if claims.is_empty() || claims.iter().any(|claim| claim.layout == layout) {
                allocations.insert(layout, allocate(dataset, table, &views, lines)?);
            }
        }
        if allocations.is_empty() {
            allocations.insert(0, allocate(dataset, &self.table, &views, lines)?);
        }
        // Where a month's invoices have different keys, they are compared at those that all of them have.
        let is_shared = |view: View, column: &KeyColumn| {
            allocations
                .values()
                .all(|it| it.grouping(view).contains(column))
        };
        let groupings: Vec<Vec<KeyColumn>> = views
            .iter()
            .map(|&view| {
                KeyColumn::ALL
                    .iter()
                    .copied()
                    .filter(|column| is_shared(view, column))
                    .collect()
            })
            .collect();
        let mut groups: Vec<_> = views
            .iter()
            .zip(&groupings)
            .map(|(&view, by)| grouped(lines, view, by))
            .collect();
        let (mut messages, mut filtered, mut without_file) = (Vec::new(), 0, 0);
        for claim in claims {
            match allocations[&claim.layout].destination(&self.table.accounts[claim.account])? {
                Destination::File(file, key) => {
                    groups[file]
                        .entry(key.only(&groupings[file]))
                        .or_default()
                        .claims
                        .push(claim);
                    check.placed += 1;
                }
                Destination::FilteredOut => filtered += 1,
                Destination::NoFile(_) => without_file += 1,
            }
        }
        for (&view, own) in views.iter().zip(groups) {
            if !allocations
                .values()
                .any(|allocation| allocation.is_addressed(view))
            {
                messages.push(Message::ViewWithoutRows {
                    table: self.path(),
                    view,
                });
                continue;
            }
            for (key, Group { lines, claims }) in own {
                let (priced, unpriced): (Vec<&StatementLine>, Vec<&StatementLine>) =
                    lines.iter().partition(|line| line.amount.is_some());
                if priced.is_empty() || unpriced.is_empty() {
                    check
                        .lines
                        .push(compare(view, key, &lines, &claims, &mut messages)?);
                    continue;
                }
                messages.push(Message::PartlyWithoutContract {
                    view,
                    key: key.clone(),
                });
                check
                    .lines
                    .push(compare(view, key.clone(), &priced, &claims, &mut messages)?);
                check
                    .lines
                    .push(compare(view, key, &unpriced, &[], &mut messages)?);
            }
        }
        messages.extend((filtered > 0).then(|| Message::RowsFiltered {
            rows: filtered,
            table: self.path(),
        }));
        messages.extend((without_file > 0).then(|| Message::RowsWithoutFile {
            rows: without_file,
            table: self.path(),
        }));
        check.notices.extend(
            messages
                .into_iter()
                .map(|message| Notice::new(message).in_month(month)),
        );
        Ok(())
    }
}

/// `lines` are all priced, or none is.
fn compare(
    view: View,
    mut key: SeriesKey,
    lines: &[&StatementLine],
    claims: &[&Claim],
    messages: &mut Vec<Message>,
) -> Result<Checked> {
    let sum = claims
        .iter()
        .try_fold(Exact::default(), |sum, claim| sum.plus(claim.amount.into()));
    let invoiced = if claims.is_empty() {
        None
    } else {
        Some(sum.and_then(Exact::euros).ok_or_else(too_many_digits)?)
    };
    let is_priced = lines.iter().all(|line| line.amount.is_some());
    let regimes: BTreeSet<&Regime> = lines
        .iter()
        .filter_map(|line| line.key.regime.as_ref())
        .collect();
    match regimes.len() {
        1 => key.regime = regimes.first().copied().cloned(),
        2.. if is_priced => messages.push(Message::RegimesAdded {
            view,
            regimes: Detail(join(&regimes, " and ")),
        }),
        _ => {}
    }
    if !is_priced && invoiced.is_some() {
        messages.push(Message::InvoiceWithoutContract {
            view,
            key: key.clone(),
        });
    }
    let amount = lines
        .iter()
        .map(|line| line.amount)
        .sum::<Option<Decimal>>();
    let names: BTreeSet<&str> = lines
        .iter()
        .filter_map(|line| line.contract.as_deref())
        .collect();
    let (up, down) = (
        lines.iter().map(|line| line.up).sum::<Energy>(),
        lines.iter().map(|line| line.down).sum::<Energy>(),
    );
    // FSP and supplier do not invoice each other for pass-through volumes.
    let is_due = invoiced.is_some() || key.regime != Some(Regime::PassThrough);
    let difference = if is_due {
        amount.map(|amount| invoiced.unwrap_or_default() - amount)
    } else {
        None
    };
    // An invoice may give its energy without a sign, so each takes the sign of its amount, and so of the net volume.
    let is_price_negative = amount.is_some_and(|amount| (amount < Decimal::ZERO) != (up < down));
    let signed = |claim: &&Claim| {
        claim.energy.map(|energy| {
            Energy(
                energy.0.abs()
                    * if (claim.amount < Decimal::ZERO) != is_price_negative {
                        -1
                    } else {
                        1
                    },
            )
        })
    };
    let invoiced_energy = if claims.is_empty() {
        None
    } else {
        claims.iter().map(signed).sum()
    };
    let parties = match lines.first().map(|line| line.key.parties()) {
        Some(only) if lines.iter().all(|line| line.key.parties() == only) => only,
        _ => key.parties(),
    };
    Ok(Checked {
        line: StatementLine {
            view,
            key,
            contract: Some(join(names, " + ")),
            up,
            down,
            amount,
        },
        invoiced,
        difference,
        invoiced_energy,
        parties,
    })
}

impl Check {
    /// One notice for each two parties whose invoices are off, so that opposite differences never cancel.
    pub(crate) fn by_counterparty(&self, tolerance: Decimal) -> Vec<Notice> {
        let mut matters: BTreeMap<(Month, Parties), Vec<&Checked>> = BTreeMap::new();
        for checked in self
            .lines
            .iter()
            .filter(|checked| checked.difference.is_some() && checked.is_off(tolerance))
        {
            let lines = matters
                .entry((checked.line.view.month, checked.parties))
                .or_default();
            // Files of several types show the same energy.
            if lines
                .first()
                .is_none_or(|first| first.line.view.file_type == checked.line.view.file_type)
            {
                lines.push(checked);
            }
        }
        let notice = |((month, parties), lines): ((Month, Parties), Vec<&Checked>)| {
            let (invoiced, calculated) = (
                lines.iter().filter_map(|it| it.invoiced).sum(),
                lines.iter().filter_map(|it| it.line.amount).sum(),
            );
            let evidence = Fingerprint::default()
                .add(&Vec::from_iter(
                    lines.iter().map(|it| (&it.line.key, it.difference)),
                ))
                .text();
            let notice = Notice::new(Message::InvoiceDiffers {
                invoiced,
                calculated,
            })
            .in_month(month);
            Notice {
                amount: Some(invoiced - calculated),
                parties: Some(parties),
                evidence,
                ..notice
            }
        };
        matters.into_iter().map(notice).collect()
    }
}
