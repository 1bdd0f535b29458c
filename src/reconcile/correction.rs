//! What regenerated files change in euros: the basis of a credit note.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::archive::{Dataset, Revision};
use crate::market::Energy;
use crate::notice::Notice;
use crate::settle::statement::{self, BY};
use crate::settle::{Contracts, Payer, StatementLine};
use crate::support::error::Result;
use crate::table::{Cell, Column, Table};

pub(crate) struct Correction {
    /// The new statement's line minus the old one's.
    pub(crate) change: StatementLine,
    old: Option<Decimal>,
    new: Option<Decimal>,
}

/// The lines that changed, and the warnings. Both statements are rounded first, as they were invoiced.
pub(crate) fn corrections(
    old: &Dataset,
    new: &Dataset,
    contracts: &Contracts,
) -> Result<(Vec<Correction>, Vec<Notice>)> {
    let of = |ours: &Dataset, theirs: &Dataset| {
        let in_both = |revision: &&Revision| theirs.revision(revision.view()).is_some();
        statement::statement(
            &ours
                .revisions()
                .iter()
                .filter(in_both)
                .cloned()
                .collect::<Vec<Revision>>(),
            contracts,
            BY,
        )
    };
    let (old, new) = (of(old, new)?, of(new, old)?);
    let mut corrections = BTreeMap::new();
    for (line, is_new) in old
        .lines
        .into_iter()
        .map(|line| (line, false))
        .chain(new.lines.into_iter().map(|line| (line, true)))
    {
        let nothing = line.amount.map(|_| Decimal::ZERO);
        let change = StatementLine {
            up: Energy::ZERO,
            down: Energy::ZERO,
            amount: nothing,
            ..line.clone()
        };
        let entry = corrections
            .entry((line.view, line.key, line.contract))
            .or_insert(Correction {
                change,
                old: nothing,
                new: nothing,
            });
        *(if is_new {
            &mut entry.new
        } else {
            &mut entry.old
        }) = line.amount;
        entry.change.up += if is_new { line.up } else { -line.up };
        entry.change.down += if is_new { line.down } else { -line.down };
        entry.change.amount = entry.new.zip(entry.old).map(|(new, old)| new - old);
    }
    let changed = |it: &Correction| {
        it.old != it.new || (it.change.up, it.change.down) != (Energy::ZERO, Energy::ZERO)
    };
    Ok((
        corrections.into_values().filter(changed).collect(),
        new.notices,
    ))
}

pub(crate) fn columns() -> Vec<Column> {
    let energies = ["difference_up_kwh", "difference_down_kwh"].map(Column::kwh);
    let amounts = ["old_eur", "new_eur", "difference_eur"].map(Column::eur);
    [
        &crate::settle::rows::heading_columns(BY)[..],
        &energies,
        &amounts,
        &[Column::text("payer")],
    ]
    .concat()
}

pub(crate) fn write_rows(corrections: &[Correction], table: &mut Table<'_>) -> Result<()> {
    corrections
        .iter()
        .try_for_each(|Correction { change, old, new }| {
            let amounts = [*old, *new, change.amount].map(Cell::eur);
            table.row(
                &[
                    &change.heading(BY)[..],
                    &[change.up.into(), change.down.into()],
                    &amounts,
                    &[change.payer().map(Payer::name).into()],
                ]
                .concat(),
            )
        })
}
