//! The statement: amounts per month and parties.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Contracts;
use super::contract::Payer;
use super::pricing::{Pricer, too_many_digits};
use crate::archive::{Dataset, Revision};
use crate::market::money::Exact;
use crate::market::{Energy, KeyColumn, Power, QuarterHour, Regime, SeriesKey, View};
use crate::notice::{self, Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::some_of;

/// The key columns without the directions.
pub(crate) const BY: &[KeyColumn] = KeyColumn::ALL.split_at(5).0;

/// What the volumes between some parties come to in one month, under one contract.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StatementLine {
    /// The file type, receiver and month. Lines of different views may price the same energy: never add them.
    pub view: View,
    /// The parties, access point and regime.
    pub key: SeriesKey,
    /// The contract's name, if one matches.
    pub contract: Option<String>,
    /// Energy delivered upward.
    pub up: Energy,
    /// Energy delivered downward.
    pub down: Energy,
    /// Euros, rounded once to cents; `None` without a contract. Positive means that the FSP pays.
    pub amount: Option<Decimal>,
}

impl StatementLine {
    /// Nobody for zero, and for Pass-Through, which is between the supplier and its customer.
    pub fn payer(&self) -> Option<Payer> {
        let amount = self
            .amount
            .filter(|amount| !amount.is_zero() && self.key.regime != Some(Regime::PassThrough))?;
        Some(if amount.is_sign_positive() {
            Payer::Fsp
        } else {
            Payer::Supplier
        })
    }
}

/// The outcome of [`settle`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statement {
    /// The amounts, by month, type, receiver and parties.
    pub lines: Vec<StatementLine>,
    /// Contracts that match nothing, prices of another zone, and prices that are not validated.
    #[serde(default)]
    pub notices: Vec<Notice>,
    /// The same in words.
    pub warnings: Vec<String>,
}

/// Prices every quarter-hour exactly, and rounds once per line.
///
/// # Errors
/// CSM volume has no contract, or an index has no value for a quarter-hour with volume.
///
/// # Example
/// ```
/// use flextoe::{Contracts, Dataset, LoadOptions};
///
/// let dataset = Dataset::load(["samples/market/2025-10"], &LoadOptions::default())?;
/// let statement = flextoe::settle(&dataset, &Contracts::from_path("samples/contracts.toml")?)?;
/// for line in &statement.lines {
///     println!("{}, {}: {:?} EUR, paid by {:?}", line.view, line.key, line.amount, line.payer());
/// }
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn settle(dataset: &Dataset, contracts: &Contracts) -> Result<Statement> {
    statement(dataset.revisions(), contracts, BY)
}

pub(crate) fn statement(
    revisions: &[Revision],
    contracts: &Contracts,
    by: &[KeyColumn],
) -> Result<Statement> {
    let mut notices = contracts.notices(revisions)?;
    let (lines, on_prices) = lines(revisions, contracts, by)?;
    notices.extend(on_prices);
    if notices.iter().any(Notice::needs_attention) {
        return Err(cannot_be_priced(&notices));
    }
    Ok(Statement {
        lines,
        warnings: notice::in_words(&notices),
        notices,
    })
}

fn cannot_be_priced(notices: &[Notice]) -> Error {
    let (mut without_contract, mut lines, mut help) = (Vec::new(), Vec::new(), Vec::new());
    for notice in notices {
        match (&notice.message, notice.month) {
            (Message::ContractMissing { key }, Some(month)) => {
                without_contract.push(format!("{month}: {key}"))
            }
            _ if notice.needs_attention() => lines.push(format!("{notice} [{}]", notice.kind())),
            _ => {}
        }
    }
    if !lines.is_empty() {
        help.push("add the missing prices to the index's `files`");
    }
    if !without_contract.is_empty() {
        let series = some_of(without_contract, 10, "\n  ");
        lines.insert(
            0,
            format!("CSM volume has no contract:\n  {series} [contract-missing]"),
        );
        help.insert(0, "add a [[contract]] that matches it");
    }
    lines.extend(
        notices
            .iter()
            .filter(|notice| !notice.needs_attention())
            .map(|notice| format!("note: {notice} [{}]", notice.kind())),
    );
    Error::findings(lines.join("\n")).help(format!(
        "{}; or leave those volumes out with a filter",
        help.join(", and ")
    ))
}

/// The lines are whole only if none of the notices needs attention.
pub(crate) fn lines(
    revisions: &[Revision],
    contracts: &Contracts,
    by: &[KeyColumn],
) -> Result<(Vec<StatementLine>, Vec<Notice>)> {
    let (mut pricer, mut lines) = (Pricer::new(contracts), Vec::new());
    for revision in revisions {
        let view = revision.view();
        let mut sums: BTreeMap<(SeriesKey, Option<&str>), (Energy, Energy, Exact)> =
            BTreeMap::new();
        for series in revision.series()? {
            let series = series?;
            let (matching, sign) = (
                contracts.matching(view.month, &series.key),
                series.key.sign(),
            );
            let volumes: Vec<(Option<usize>, QuarterHour, Power)> = series
                .volumes()
                .filter(|(_, power)| *power != Power::ZERO)
                .map(|(quarter, power)| (contracts.at(&matching, quarter), quarter, power))
                .collect();
            for stretch in volumes.chunk_by(|a, b| a.0 == b.0) {
                let (up, down, amount) = sums
                    .entry((series.key.only(by), pricer.name(stretch[0].0)))
                    .or_default();
                *(if sign > 0 { up } else { down }) += stretch
                    .iter()
                    .map(|(.., power)| *power)
                    .sum::<Power>()
                    .over_quarter_hour();
                let Some(contract) = stretch[0].0 else {
                    pricer.note_without_contract(view.month, &series.key);
                    continue;
                };
                for &(_, quarter, power) in stretch {
                    if let Some(priced) = pricer.price(contract, quarter, Power(power.0 * sign))? {
                        *amount = amount.plus(priced.amount).ok_or_else(too_many_digits)?;
                    }
                }
            }
        }
        for ((key, contract), (up, down, amount)) in sums {
            let amount = contract
                .map(|_| amount.euros().ok_or_else(too_many_digits))
                .transpose()?;
            lines.push(StatementLine {
                view,
                key,
                contract: contract.map(str::to_owned),
                up,
                down,
                amount,
            });
        }
    }
    Ok((lines, pricer.finish()))
}
