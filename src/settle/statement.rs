//! The statement: the amounts per month, parties and contract.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::contracts::Contracts;
use super::pricing::{Pricer, too_many_digits};
use super::terms::{ContractNumber, Payer};
use crate::archive::{Dataset, Revision};
use crate::market::money::Exact;
use crate::market::{
    Energy, KeyColumn, Parties, Power, QuarterHour, Regime, Series, SeriesKey, View,
};
use crate::notice::{self, Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::{join, some_of};

/// The key columns of a statement's line. The directions are added up.
pub(crate) const STATEMENT_KEY_COLUMNS: &[KeyColumn] = &[
    KeyColumn::Supplier,
    KeyColumn::Brp,
    KeyColumn::Fsp,
    KeyColumn::AccessPoint,
    KeyColumn::Regime,
];

/// What the volumes between some parties come to in one month, under one contract.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StatementLine {
    /// The file type, the receiver and the month.
    ///
    /// Lines of different views may price the same energy, so never add them up.
    pub view: View,
    /// The parties, the access point and the regime.
    pub key: SeriesKey,
    /// The name of the contract, if one matches.
    pub contract: Option<String>,
    /// The energy that was delivered upward.
    pub up: Energy,
    /// The energy that was delivered downward.
    pub down: Energy,
    /// The amount in euros, rounded once to cents, or `None` without a contract.
    ///
    /// A positive amount is paid by the FSP, and a negative one by the supplier.
    pub amount: Option<Decimal>,
    /// Whether the contract says `billed = false`, so that no invoice is expected for the amount.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_for_information: bool,
}

impl StatementLine {
    /// Returns who pays the amount.
    ///
    /// Nobody pays an amount of zero. Nor is there a payer under Pass-Through, which is a matter
    /// between the supplier and its customer.
    pub fn payer(&self) -> Option<Payer> {
        let amount = self.amount?;
        if amount.is_zero() || self.key.regime == Some(Regime::PassThrough) {
            None
        } else if amount.is_sign_positive() {
            Some(Payer::Fsp)
        } else {
            Some(Payer::Supplier)
        }
    }
}

/// The outcome of [`settle`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statement {
    /// The amounts, ordered by month, file type, receiver and parties.
    pub lines: Vec<StatementLine>,
    /// Notices about contracts that match nothing, prices of another zone, and prices that are not
    /// validated.
    #[serde(default)]
    pub notices: Vec<Notice>,
    /// The notices as English sentences.
    pub warnings: Vec<String>,
}

/// Prices every quarter-hour exactly, and rounds once per line.
///
/// # Errors
/// CSM volume has no contract, or an index has no value for a quarter-hour with volume, or one that
/// is in doubt.
///
/// # Example
/// ```
/// use flextoe::{Contracts, Dataset, LoadOptions};
///
/// let dataset = Dataset::load(["samples/market/2025-10"], &LoadOptions::default())?;
/// let contracts = Contracts::from_path("samples/contracts.toml")?;
///
/// for line in flextoe::settle(&dataset, &contracts)?.lines {
///     println!("{}, {}", line.view, line.key);
///     println!("{:?} EUR, paid by {:?}", line.amount, line.payer());
/// }
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn settle(dataset: &Dataset, contracts: &Contracts) -> Result<Statement> {
    statement(dataset.revisions(), contracts, STATEMENT_KEY_COLUMNS)
}

/// Does what [`settle`] does, for some revisions and with lines grouped by these key columns.
pub(crate) fn statement(
    revisions: &[Revision],
    contracts: &Contracts,
    key_columns: &[KeyColumn],
) -> Result<Statement> {
    let mut notices = contracts.notices(revisions)?;
    let priced = price_lines(revisions, contracts, key_columns)?;
    notices.extend(priced.notices);

    if notices.iter().any(Notice::needs_attention) {
        return Err(cannot_be_priced(&notices));
    }
    Ok(Statement {
        lines: priced.lines,
        warnings: notice::to_sentences(&notices),
        notices,
    })
}

/// Makes one error that lists what cannot be priced, and then the other notices.
fn cannot_be_priced(notices: &[Notice]) -> Error {
    let mut without_contract = Vec::new();
    let mut price_problems = Vec::new();
    let mut remedies = BTreeSet::new();
    let mut notes = Vec::new();
    for notice in notices {
        if let Message::ContractMissing { key } = &notice.message
            && let Some(month) = notice.month
        {
            without_contract.push(format!("{month}: {key}"));
        } else if notice.needs_attention() {
            price_problems.push(format!("{notice} [{}]", notice.kind()));
            remedies.insert(price_remedy(notice));
        } else {
            notes.push(format!("note: {notice} [{}]", notice.kind()));
        }
    }

    let mut lines = Vec::new();
    if !without_contract.is_empty() {
        let series = some_of(without_contract, 10, "\n  ");
        lines.push(format!(
            "CSM volume has no contract:\n  {series} [contract-missing]"
        ));
        remedies.insert("add a [[contract]] that matches it");
    }
    lines.extend(price_problems);
    lines.extend(notes);

    Error::findings(lines.join("\n"))
        .help(join(remedies, ", and "))
        .or_help("leave those volumes out with a filter")
        .with_notices(notices.to_vec())
}

fn price_remedy(notice: &Notice) -> &'static str {
    match notice.message {
        Message::PricesLikePerKwh { .. } => "put the unit in the header of the prices",
        Message::ColumnUnread { .. } => {
            "list that column under the index's `ignore` if it does not matter"
        }
        _ => "add the missing prices to the index's `files`",
    }
}

/// The lines of a statement, with notices about what could not be priced.
pub(crate) struct PricedLines {
    /// These amounts are complete only if none of the notices needs attention.
    pub(crate) lines: Vec<StatementLine>,
    pub(crate) notices: Vec<Notice>,
    /// The parties in each file whose volume lacks a price, so that their amounts are too low.
    pub(crate) without_price: BTreeSet<(View, Parties)>,
}

/// Prices whatever can be priced. A missing price or contract is a notice here, and no error.
pub(crate) fn price_lines(
    revisions: &[Revision],
    contracts: &Contracts,
    key_columns: &[KeyColumn],
) -> Result<PricedLines> {
    let mut pricer = Pricer::new(contracts);
    let mut lines = Vec::new();
    let mut without_price = BTreeSet::new();

    for revision in revisions {
        let mut totals = ViewTotals {
            view: revision.view(),
            key_columns,
            by_line: BTreeMap::new(),
            without_price: &mut without_price,
        };
        for series in revision.series()? {
            totals.add(&series?, &mut pricer)?;
        }
        lines.extend(totals.into_lines()?);
    }

    Ok(PricedLines {
        lines,
        notices: pricer.finish(),
        without_price,
    })
}

/// The lines of one view while they are being added up.
struct ViewTotals<'a, 'b> {
    view: View,
    key_columns: &'a [KeyColumn],
    by_line: BTreeMap<LineId<'a>, LineTotal>,
    without_price: &'b mut BTreeSet<(View, Parties)>,
}

/// What tells the lines of a view apart. Contracts with the same name share a line.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct LineId<'a> {
    key: SeriesKey,
    contract: Option<&'a str>,
}

#[derive(Default)]
struct LineTotal {
    up: Energy,
    down: Energy,
    amount: Exact,
    is_for_information: bool,
}

/// The power in one quarter-hour, with the contract that prices it.
struct Volume {
    contract: Option<ContractNumber>,
    quarter: QuarterHour,
    power: Power,
}

impl<'a> ViewTotals<'a, '_> {
    fn add(&mut self, series: &Series, pricer: &mut Pricer<'a>) -> Result<()> {
        let contracts = pricer.contracts;
        let matching = contracts.matching(self.view.month, &series.key);
        let sign = series.key.sign();

        let volumes: Vec<Volume> = series
            .volumes()
            .filter(|(_, power)| *power != Power::ZERO)
            .map(|(quarter, power)| Volume {
                contract: contracts.first_holding(&matching, quarter),
                quarter,
                power,
            })
            .collect();

        // The line is looked up once for each stretch of volumes under the same contract.
        for stretch in volumes.chunk_by(|a, b| a.contract == b.contract) {
            let contract = stretch[0].contract;
            let line = LineId {
                key: series.key.only(self.key_columns),
                contract: contracts.name_of(contract),
            };
            let total = self.by_line.entry(line).or_default();

            let power: Power = stretch.iter().map(|volume| volume.power).sum();
            if sign > 0 {
                total.up += power.over_quarter_hour();
            } else {
                total.down += power.over_quarter_hour();
            }

            let Some(contract) = contract else {
                pricer.note_without_contract(self.view.month, &series.key);
                continue;
            };
            total.is_for_information = !contracts.list[contract].is_billed;

            for volume in stretch {
                let net = volume.power.times(sign);
                let Some(priced) = pricer.price_volume(contract, volume.quarter, net)? else {
                    self.without_price.insert((self.view, series.key.parties()));
                    continue;
                };
                let sum = total.amount.plus(priced.amount);
                total.amount = sum.ok_or_else(too_many_digits)?;
            }
        }
        Ok(())
    }

    /// Rounds each line's amount to cents.
    fn into_lines(self) -> Result<Vec<StatementLine>> {
        let mut lines = Vec::new();
        for (line, total) in self.by_line {
            let amount = match line.contract {
                Some(_) => Some(total.amount.euros().ok_or_else(too_many_digits)?),
                None => None,
            };
            lines.push(StatementLine {
                view: self.view,
                key: line.key,
                contract: line.contract.map(str::to_owned),
                up: total.up,
                down: total.down,
                amount,
                is_for_information: total.is_for_information,
            });
        }
        Ok(lines)
    }
}
