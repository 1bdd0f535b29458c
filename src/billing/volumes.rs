//! The quarter-hours that an account bills, priced and added up per contract and direction.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::inputs::BillingInputs;
use crate::accounts::Account;
use crate::archive::Revision;
use crate::invoices::{BilledItem, BilledLine};
use crate::market::money::Exact;
use crate::market::{DeliveryDirection, Energy, KeyColumn, Power, Regime, Series};
use crate::notice::Name;
use crate::settle::detail::priced_quarter_hour_columns;
use crate::settle::pricing::{Pricer, too_many_digits};
use crate::settle::statement::{STATEMENT_KEY_COLUMNS, price_lines};
use crate::settle::{Contracts, StatementLine};
use crate::support::error::Result;
use crate::table::{Cell, Column, Format, Style, TableWriter};

/// The supplier and the FSP are the document's own parties.
const ATTACHED_KEY_COLUMNS: &[KeyColumn] = &[
    KeyColumn::Brp,
    KeyColumn::Regime,
    KeyColumn::SupplyDirection,
    KeyColumn::DeliveryDirection,
];

/// What an account's volumes come to.
pub(super) struct AccountVolumes {
    /// These add up to the statement's amount.
    pub(super) lines: Vec<BilledLine>,
    /// The billed quarter-hours, as CSV.
    pub(super) attachment: Vec<u8>,
    /// The contracts that price Opt-Out volume, and do not say whether it is billed.
    pub(super) silent_contracts: BTreeSet<Name>,
    /// What those contracts add to the amount that is due.
    pub(super) silent_amount: Decimal,
    /// The energy that has no contract, as up and down together.
    pub(super) without_contract: Energy,
}

/// The exact totals of one contract and direction.
#[derive(Default)]
struct ItemTotal {
    /// The energy as up minus down.
    energy: Energy,
    amount: Exact,
}

/// Goes through an account's quarter-hours.
struct Tally<'a> {
    pricer: Pricer<'a>,
    totals: BTreeMap<BilledItem, ItemTotal>,
    silent_contracts: BTreeSet<Name>,
    without_contract: Energy,
}

impl AccountVolumes {
    pub(super) fn of(account: &Account, inputs: &BillingInputs<'_>) -> Result<Self> {
        let mut revisions = Vec::new();
        for revision in inputs.ownership.counted.of_month(account.month) {
            revisions.push(revision.with_only(|key| key.parties() == account.parties)?);
        }

        let mut attachment = Vec::new();
        let tally = Tally::of(&revisions, inputs.contracts, &mut attachment)?;

        let mut statement = price_lines(&revisions, inputs.contracts, STATEMENT_KEY_COLUMNS)?.lines;
        statement.retain(|line| line.amount.is_some() && !line.is_for_information);
        statement.retain(|line| !line.key.is_pass_through());

        let mut silent_amount = Decimal::ZERO;
        for line in &statement {
            let contract = Name(line.contract.clone().unwrap_or_default());
            if line.key.regime == Some(Regime::OptOut) && tally.silent_contracts.contains(&contract)
            {
                silent_amount += line.amount.unwrap_or_default();
            }
        }

        Ok(Self {
            lines: rounded_lines(tally.totals, &statement)?,
            attachment,
            silent_contracts: tally.silent_contracts,
            silent_amount,
            without_contract: tally.without_contract,
        })
    }

    pub(super) fn amount(&self) -> Decimal {
        self.lines.iter().map(|line| line.amount).sum()
    }

    /// Returns whether the net energy and the amount have opposite signs.
    pub(super) fn is_price_negative(&self) -> bool {
        let net: Energy = self.lines.iter().filter_map(|line| line.energy).sum();
        (self.amount() < Decimal::ZERO) != (net < Energy::ZERO)
    }
}

impl<'a> Tally<'a> {
    /// Adds up the billed quarter-hours, and writes each to `csv`.
    fn of(revisions: &[Revision], contracts: &'a Contracts, csv: &mut Vec<u8>) -> Result<Self> {
        let mut tally = Self {
            pricer: Pricer::new(contracts),
            totals: BTreeMap::new(),
            silent_contracts: BTreeSet::new(),
            without_contract: Energy::ZERO,
        };

        let style = Style::from(Format::Csv);
        let mut table = TableWriter::new(Box::new(csv), "the attachment", &columns(), &style)?;
        for revision in revisions {
            for series in revision.series()? {
                tally.add(&series?, &mut table)?;
            }
        }
        table.finish()?;
        Ok(tally)
    }

    fn add(&mut self, series: &Series, table: &mut TableWriter<'_>) -> Result<()> {
        let key = &series.key;
        if key.is_pass_through() {
            return Ok(());
        }
        table.set_leading_cells(&Cell::keys(key, ATTACHED_KEY_COLUMNS))?;

        let contracts = self.pricer.contracts;
        let matching = contracts.matching(series.start.month(), key);
        for (quarter, power) in series.volumes().filter(|(_, power)| *power != Power::ZERO) {
            let Some(number) = contracts.first_holding(&matching, quarter) else {
                self.without_contract += power.over_quarter_hour();
                continue;
            };
            let contract = &contracts.list[number];
            if !contract.is_billed {
                continue;
            }
            if key.regime == Some(Regime::OptOut) && !contract.states_billed {
                self.silent_contracts.insert(Name(contract.name.clone()));
            }

            // An account that lacks a price is held back before it comes here.
            let net = power.times(key.sign());
            let Some(priced) = self.pricer.price_volume(number, quarter, net)? else {
                continue;
            };

            let item = BilledItem {
                contract: contract.name.clone(),
                direction: key.delivery_direction.unwrap_or(DeliveryDirection::Up),
            };
            let total = self.totals.entry(item).or_default();
            total.energy += net.over_quarter_hour();
            total.amount = total
                .amount
                .plus(priced.amount)
                .ok_or_else(too_many_digits)?;

            // The start is given twice, in UTC and in Brussels time.
            table.write_row(&[
                Cell::text(&contract.name),
                quarter.into(),
                quarter.into(),
                power.into(),
                power.over_quarter_hour().into(),
                priced.mwh.into(),
                priced.price.into(),
                priced.amount.into(),
            ])?;
        }
        Ok(())
    }
}

fn columns() -> Vec<Column> {
    let mut columns: Vec<Column> = Column::keys(ATTACHED_KEY_COLUMNS).into_iter().collect();
    columns.push(Column::text("contract"));
    columns.extend(priced_quarter_hour_columns());
    columns
}

/// Rounds the totals so that each contract's lines add up to its amount in the statement.
///
/// The statement rounds per BRP and regime, with the directions together. The cents by which that
/// differs go to the contract's largest line.
fn rounded_lines(
    totals: BTreeMap<BilledItem, ItemTotal>,
    statement: &[StatementLine],
) -> Result<Vec<BilledLine>> {
    let mut by_contract: BTreeMap<String, Vec<BilledLine>> = BTreeMap::new();
    for (item, total) in totals {
        let of_contract = by_contract.entry(item.contract.clone()).or_default();
        of_contract.push(BilledLine {
            item: Some(item),
            is_deduction: false,
            energy: Some(total.energy),
            amount: total.amount.euros().ok_or_else(too_many_digits)?,
        });
    }

    for (contract, lines) in &mut by_contract {
        let stated = statement
            .iter()
            .filter(|line| line.contract.as_ref() == Some(contract));
        let stated: Decimal = stated.filter_map(|line| line.amount).sum();
        let rounded: Decimal = lines.iter().map(|line| line.amount).sum();

        if let Some(largest) = lines.iter_mut().max_by_key(|line| line.amount.abs()) {
            largest.amount += stated - rounded;
        }
    }
    Ok(by_contract.into_values().flatten().collect())
}
