//! One line of the statement, compared with what was invoiced for it.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::claim::Claim;
use crate::market::fixed_point::divide_rounded;
use crate::market::money::Exact;
use crate::market::{Energy, Parties, Regime, SeriesKey, View};
use crate::notice::{Detail, Message, Notice};
use crate::settle::StatementLine;
use crate::settle::pricing::too_many_digits;
use crate::support::error::Result;
use crate::support::text::join;

/// A line of the statement, with what was invoiced for it.
pub(crate) struct CheckedLine {
    pub(crate) line: StatementLine,
    /// This is `None` if there is no invoice for the line.
    pub(crate) invoiced: Option<Decimal>,
    /// The invoiced amount minus the calculated one, where both can be known.
    pub(crate) difference: Option<Decimal>,
    /// The invoiced energy as up minus down, if every invoice for the line states it.
    pub(crate) invoiced_energy: Option<Energy>,
    /// Whom the line is between, even if the invoices do not say.
    pub(crate) parties: Parties,
    /// What the amount is made of, since an invoice may be for several accounts together.
    pub(super) amounts_by_parties: BTreeMap<Parties, Decimal>,
    /// The regime, if the invoices state it.
    pub(super) stated_regime: Option<Regime>,
    /// Whether the line has no amount because its account lacks a contract or a price.
    pub(super) is_unpriced: bool,
    /// Whether the line adds up the files of several BRPs, so that it has no one receiver.
    pub(super) is_of_several_files: bool,
}

/// A difference in euros, split by its cause.
#[derive(Clone, Copy)]
pub(crate) struct SplitDifference {
    /// The part that other energy explains, at the statement's mean price.
    pub(crate) by_volume: Decimal,
    /// The rest of the difference.
    pub(crate) by_price: Decimal,
}

impl CheckedLine {
    /// Adds up some lines of the statement, and compares them with the claims.
    ///
    /// Either all of the lines have an amount or none has. Doubts are added to `messages`.
    pub(super) fn compare(
        view: View,
        key: SeriesKey,
        lines: &[&StatementLine],
        claims: &[&Claim],
        messages: &mut Vec<Message>,
    ) -> Result<Self> {
        let invoiced = invoiced_amount(claims)?;
        let stated_regime = key.regime.clone();
        let line = add_up(view, key, lines, messages);

        // An FSP and a supplier do not invoice each other for pass-through volumes.
        let is_pass_through = line.key.regime == Some(Regime::PassThrough);
        let difference = match (line.amount, invoiced) {
            (None, _) => None,
            (Some(_), None) if is_pass_through || line.is_for_information => None,
            (Some(calculated), invoiced) => Some(invoiced.unwrap_or_default() - calculated),
        };

        let mut amounts_by_parties: BTreeMap<Parties, Decimal> = BTreeMap::new();
        for line in lines {
            let amount = amounts_by_parties.entry(line.key.parties()).or_default();
            *amount += line.amount.unwrap_or_default();
        }

        let shared_parties = Parties::shared_by(lines.iter().map(|line| &line.key));
        Ok(Self {
            invoiced,
            difference,
            invoiced_energy: invoiced_energy(claims, &line),
            parties: shared_parties.unwrap_or(line.key.parties()),
            amounts_by_parties,
            stated_regime,
            is_unpriced: false,
            is_of_several_files: false,
            line,
        })
    }

    /// Puts the claims beside lines of an unpriced account, which they cannot be compared with.
    pub(super) fn unpriced(
        view: View,
        key: SeriesKey,
        lines: &[&StatementLine],
        claims: &[&Claim],
    ) -> Result<Self> {
        let mut checked = Self::compare(view, key, lines, claims, &mut Vec::new())?;
        checked.line.amount = None;
        checked.difference = None;
        checked.is_unpriced = true;
        Ok(checked)
    }

    /// Returns a notice if the line is invoiced, though its volume needs no contract and has none.
    pub(super) fn without_contract(&self) -> Option<Notice> {
        let invoiced = self.invoiced?;
        if self.line.amount.is_some() || self.is_unpriced {
            return None;
        }

        let mut notice = Notice::new(Message::InvoiceWithoutContract {
            view: self.line.view,
            key: self.line.key.clone(),
        });
        // In a ledger of format 1, it was accepted without its euros.
        notice.former_digest = Some(notice.details_digest());
        Some(notice.with_amount(invoiced))
    }

    /// Whether the invoice differs by more than the tolerance, or is for volume without a contract.
    pub(crate) fn is_off(&self, tolerance: Decimal) -> bool {
        match self.difference {
            Some(difference) => difference.abs() > tolerance,
            None => self.invoiced.is_some(),
        }
    }

    /// Splits the difference by its cause. That needs the invoice's energy, and a mean price.
    pub(crate) fn split_difference(&self) -> Option<SplitDifference> {
        let difference = self.difference?;
        let net = self.line.up - self.line.down;
        if net == Energy::ZERO {
            return None;
        }

        // This is the amount times the extra energy, over the net energy. The divisor must be
        // positive, so its sign moves to the dividend.
        let extra_energy = self.invoiced_energy? - net;
        let cents = Exact::from(self.line.amount?).units_at(2)?;
        let dividend = cents.checked_mul(extra_energy.0 * net.0.signum())?;
        let cents_by_volume = Exact {
            units: divide_rounded(dividend, net.0.abs()),
            scale: 2,
        };

        let by_volume = cents_by_volume.euros()?;
        Some(SplitDifference {
            by_volume,
            by_price: difference - by_volume,
        })
    }
}

/// Returns the sum of the claims, or `None` if there are none.
fn invoiced_amount(claims: &[&Claim]) -> Result<Option<Decimal>> {
    if claims.is_empty() {
        return Ok(None);
    }

    let mut sum = Exact::default();
    for claim in claims {
        sum = sum.plus(claim.amount.into()).ok_or_else(too_many_digits)?;
    }
    let euros = sum.euros().ok_or_else(too_many_digits)?;
    Ok(Some(euros))
}

/// Adds up the statement's rounded lines. The sum shows their regime if they share one.
fn add_up(
    view: View,
    mut key: SeriesKey,
    lines: &[&StatementLine],
    messages: &mut Vec<Message>,
) -> StatementLine {
    let amount: Option<Decimal> = lines.iter().map(|line| line.amount).sum();
    let is_for_information = lines.iter().any(|line| line.is_for_information);

    let mut regimes: BTreeSet<&Regime> = BTreeSet::new();
    let mut contracts: BTreeSet<&str> = BTreeSet::new();
    for line in lines {
        regimes.extend(&line.key.regime);
        contracts.extend(line.contract.as_deref());
    }

    if regimes.len() == 1 {
        key.regime = regimes.pop_first().cloned();
    } else if regimes.len() > 1 && amount.is_some() && !is_for_information {
        let regimes = Detail(join(&regimes, " and "));
        messages.push(Message::RegimesAdded { view, regimes });
    }

    StatementLine {
        view,
        key,
        contract: Some(join(contracts, " + ")),
        up: lines.iter().map(|line| line.up).sum(),
        down: lines.iter().map(|line| line.down).sum(),
        amount,
        is_for_information,
    }
}

/// Returns the net energy of the claims, if there are any and each states its own.
fn invoiced_energy(claims: &[&Claim], line: &StatementLine) -> Option<Energy> {
    if claims.is_empty() {
        return None;
    }

    let is_net_down = line.up < line.down;
    let is_price_negative = match line.amount {
        Some(amount) => (amount < Decimal::ZERO) != is_net_down,
        None => false,
    };

    let mut net = Energy::ZERO;
    for claim in claims {
        net += claim.energy?.net(claim.amount, is_price_negative);
    }
    Some(net)
}
