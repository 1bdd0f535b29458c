//! What regenerated files change in euros, which is the basis of a credit note.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::archive::{Dataset, Revision};
use crate::market::{Energy, SeriesKey, View};
use crate::notice::Notice;
use crate::settle::rows::heading_columns;
use crate::settle::statement::{self, STATEMENT_KEY_COLUMNS};
use crate::settle::{Contracts, Payer, Statement, StatementLine};
use crate::support::error::Result;
use crate::table::{Cell, Column, TableWriter};

/// The changes between an old statement and a new one.
pub(crate) struct PricedRevision {
    /// A correction for each line that changed.
    pub(crate) lines: Vec<Correction>,
    /// The warnings of the new statement.
    pub(crate) notices: Vec<Notice>,
}

/// The change in one line of the statement.
pub(crate) struct Correction {
    /// The new statement's line minus the old one's.
    pub(crate) change: StatementLine,
    old_amount: Option<Decimal>,
    new_amount: Option<Decimal>,
}

/// A line of the old statement and one of the new are the same line if these are the same.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct LineId {
    view: View,
    key: SeriesKey,
    contract: Option<String>,
}

impl PricedRevision {
    /// Compares the statements of the views that both datasets have.
    ///
    /// Both statements are rounded first, as they were when they were invoiced.
    pub(crate) fn between(old: &Dataset, new: &Dataset, contracts: &Contracts) -> Result<Self> {
        let old_statement = statement_of_shared_views(old, new, contracts)?;
        let new_statement = statement_of_shared_views(new, old, contracts)?;

        let mut by_line = BTreeMap::new();
        for line in &old_statement.lines {
            let correction = correction_of(line, &mut by_line);
            correction.old_amount = line.amount;
            correction.change.up = -line.up;
            correction.change.down = -line.down;
        }
        for line in &new_statement.lines {
            let correction = correction_of(line, &mut by_line);
            correction.new_amount = line.amount;
            correction.change.up += line.up;
            correction.change.down += line.down;
        }

        let mut lines = Vec::new();
        for mut correction in by_line.into_values() {
            let amounts = correction.new_amount.zip(correction.old_amount);
            correction.change.amount = amounts.map(|(new, old)| new - old);
            if correction.changes_anything() {
                lines.push(correction);
            }
        }
        Ok(Self {
            lines,
            notices: new_statement.notices,
        })
    }
}

/// Settles those files of `dataset` whose view `other` has too.
fn statement_of_shared_views(
    dataset: &Dataset,
    other: &Dataset,
    contracts: &Contracts,
) -> Result<Statement> {
    let shared: Vec<Revision> = dataset
        .revisions()
        .iter()
        .filter(|revision| other.revision(revision.view()).is_some())
        .cloned()
        .collect();
    statement::statement(&shared, contracts, STATEMENT_KEY_COLUMNS)
}

/// Finds the correction of a line, or begins one that changes nothing yet.
fn correction_of<'a>(
    line: &StatementLine,
    by_line: &'a mut BTreeMap<LineId, Correction>,
) -> &'a mut Correction {
    let id = LineId {
        view: line.view,
        key: line.key.clone(),
        contract: line.contract.clone(),
    };

    // A statement that lacks the line has zero for it. A line without a contract has no amount.
    let amount_if_absent = line.amount.map(|_| Decimal::ZERO);
    by_line.entry(id).or_insert_with(|| Correction {
        change: StatementLine {
            up: Energy::ZERO,
            down: Energy::ZERO,
            amount: amount_if_absent,
            ..line.clone()
        },
        old_amount: amount_if_absent,
        new_amount: amount_if_absent,
    })
}

impl Correction {
    fn changes_anything(&self) -> bool {
        self.old_amount != self.new_amount
            || self.change.up != Energy::ZERO
            || self.change.down != Energy::ZERO
    }
}

pub(crate) fn columns() -> Vec<Column> {
    let mut columns = heading_columns(STATEMENT_KEY_COLUMNS);
    columns.extend([
        Column::kwh("difference_up_kwh"),
        Column::kwh("difference_down_kwh"),
        Column::eur("old_eur"),
        Column::eur("new_eur"),
        Column::eur("difference_eur"),
        Column::text("payer"),
    ]);
    columns
}

pub(crate) fn write_rows(corrections: &[Correction], table: &mut TableWriter<'_>) -> Result<()> {
    for correction in corrections {
        let change = &correction.change;
        let mut cells = change.heading(STATEMENT_KEY_COLUMNS);
        cells.extend([
            change.up.into(),
            change.down.into(),
            Cell::eur(correction.old_amount),
            Cell::eur(correction.new_amount),
            Cell::eur(change.amount),
            change.payer().map(Payer::name).into(),
        ]);
        table.write_row(&cells)?;
    }
    Ok(())
}
