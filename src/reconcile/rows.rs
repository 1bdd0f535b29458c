//! Differences and the overview as rows.

use super::compared::Compared;
use super::euros::{self, Valued};
use super::naming::kind;
use super::{Agreement, Difference, Hint};
use crate::market::{KeyColumn, Power};
use crate::settle::Contracts;
use crate::settle::pricing::Pricer;
use crate::support::error::Result;
use crate::table::write::cell::Kind;
use crate::table::{Cell, Column, Table};

const OVERVIEW_BY: [KeyColumn; 6] = [
    KeyColumn::Supplier,
    KeyColumn::Brp,
    KeyColumn::Fsp,
    KeyColumn::Regime,
    KeyColumn::SupplyDirection,
    KeyColumn::DeliveryDirection,
];

/// Which columns the differences have.
pub(crate) struct Layout<'a> {
    /// With these, each difference has its price.
    pub(crate) contracts: Option<&'a Contracts>,
    /// Each row then has its end and its energy.
    pub(crate) has_intervals: bool,
}

impl Layout<'_> {
    pub(crate) fn columns(&self) -> Vec<Column> {
        let powers = ["left_kw", "right_kw", "difference_kw"].map(Column::kw);
        let [sides, causes] =
            [["left", "right"], ["kind", "hint"]].map(|names| names.map(Column::text));
        let mut columns = [
            &sides[..],
            &Column::keys(KeyColumn::ALL),
            &Column::START,
            &powers,
            &causes,
        ]
        .concat();
        if self.contracts.is_some() {
            columns.push(Column::text("contract"));
            columns.extend(
                ["price_eur_mwh", "difference_eur"].map(|name| Column::new(name, Kind::Exact)),
            );
        }
        if self.has_intervals {
            columns.push(Column::new("end_local", Kind::Local));
            columns.extend(["left_kwh", "right_kwh", "difference_kwh"].map(Column::kwh));
        }
        columns
    }

    /// One row per quarter-hour, or per longer interval of the books.
    pub(crate) fn write(&self, compared: &Compared, table: &mut Table<'_>) -> Result<()> {
        let mut pricer = self.contracts.map(Pricer::new);
        let present = |power: Power| {
            if power == Power::ZERO {
                Cell::Empty
            } else {
                power.into()
            }
        };
        for run in compared.runs() {
            let run = run?;
            let Difference {
                left,
                right,
                key,
                volumes,
                hint,
                ..
            } = &run.difference;
            table.lead(
                &[
                    vec![Cell::text(left), Cell::text(right)],
                    Cell::keys(key, KeyColumn::ALL),
                ]
                .concat(),
            )?;
            for (row, &(quarter, left, right)) in volumes.iter().enumerate() {
                let mut cells = vec![
                    quarter.into(),
                    quarter.into(),
                    present(left),
                    present(right),
                    (right - left).into(),
                    kind(left, right).into(),
                    hint.map(Hint::name).into(),
                ];
                if let Some(pricer) = &mut pricer {
                    let Valued {
                        contract,
                        price,
                        amount,
                    } = euros::value(&run, row, pricer)?;
                    cells.extend([
                        pricer.contracts.name_of(contract).map(str::to_owned).into(),
                        price.into(),
                        amount.into(),
                    ]);
                }
                if self.has_intervals {
                    let (quarters, [left, right]) = run.difference.row(row);
                    cells.extend([
                        quarters.end.into(),
                        left.into(),
                        right.into(),
                        (right - left).into(),
                    ]);
                }
                table.row(&cells)?;
            }
        }
        Ok(())
    }
}

/// For people: one line per run.
pub(crate) fn folded_columns(is_priced: bool) -> Vec<Column> {
    let run = [
        Column::new("from", Kind::Local),
        Column::count("quarter_hours"),
        Column::kwh("difference_kwh"),
    ];
    let mut columns = [
        &[Column::text("files")][..],
        &Column::keys(KeyColumn::ALL),
        &run,
        &["kind", "hint"].map(Column::text),
    ]
    .concat();
    columns.extend(is_priced.then_some(Column::eur("difference_eur")));
    columns
}

pub(crate) fn write_folded(
    compared: &Compared,
    contracts: Option<&Contracts>,
    table: &mut Table<'_>,
) -> Result<()> {
    let mut pricer = contracts.map(Pricer::new);
    for run in compared.runs() {
        let (run, mut tally) = (run?, euros::Tally::default());
        tally.add(&run, pricer.as_mut())?;
        let it = &run.difference;
        let mut cells = [vec![it.sides().into()], Cell::keys(&it.key, KeyColumn::ALL)].concat();
        cells.extend([
            it.volumes.first().map(|first| first.0).into(),
            it.quarter_hours().into(),
            it.energy().into(),
            it.kind().into(),
            it.hint.map(Hint::name).into(),
        ]);
        cells.extend(contracts.map(|_| Cell::eur(tally.euros())));
        table.row(&cells)?;
    }
    Ok(())
}

pub(crate) fn overview_columns() -> Vec<Column> {
    let energies = ["matched_kwh", "differing_kwh", "not_checked_kwh"].map(Column::kwh);
    [
        &[Column::text("month")][..],
        &Column::keys(&OVERVIEW_BY),
        &energies,
        &[Column::text("sides")],
    ]
    .concat()
}

pub(crate) fn write_overview(overview: &[Agreement], table: &mut Table<'_>) -> Result<()> {
    overview.iter().try_for_each(|line| {
        let rest = [
            line.matched.into(),
            line.differing.into(),
            line.not_checked.into(),
            line.sides.clone().into(),
        ];
        table.row(
            &[
                &[Cell::text(line.month)][..],
                &Cell::keys(&line.key, &OVERVIEW_BY),
                &rest,
            ]
            .concat(),
        )
    })
}
