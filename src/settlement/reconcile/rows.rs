//! Differences and the overview as rows.

use super::{Agreement, Difference, Hint};
use crate::market::{KeyColumn, Power};
use crate::support::error::Result;
use crate::support::text::file_name;
use crate::table::cell::Kind;
use crate::table::{Cell, Column, Table};

const OVERVIEW_BY: [KeyColumn; 6] = [
    KeyColumn::Supplier,
    KeyColumn::Brp,
    KeyColumn::Fsp,
    KeyColumn::Regime,
    KeyColumn::SupplyDirection,
    KeyColumn::DeliveryDirection,
];

pub(crate) fn columns() -> Vec<Column> {
    let powers = ["left_kw", "right_kw", "difference_kw"].map(Column::kw);
    let [sides, causes] = [["left", "right"], ["kind", "hint"]].map(|names| names.map(Column::text));
    [&sides[..], &Column::keys(KeyColumn::ALL), &Column::START, &powers, &causes].concat()
}

fn kind(left: Power, right: Power) -> &'static str {
    match (left, right) {
        (_, Power::ZERO) => "only-left",
        (Power::ZERO, _) => "only-right",
        _ => "differs",
    }
}

impl Difference {
    /// Both sides in short. The key shows the receiver, so the type is enough to name a file of the hub's.
    pub(crate) fn sides(&self) -> String {
        let [left, right] = [&self.left, &self.right].map(|label| match label.split_once('-') {
            Some((file_type, _)) if file_type.len() == 5 && file_type.starts_with("TOE") => file_type,
            _ => file_name(label),
        });
        if left == right { left.into() } else { format!("{left}, {right}") }
    }

    /// The kind that all its quarter-hours share, else `differs`.
    pub(crate) fn kind(&self) -> &'static str {
        let mut kinds = self.volumes.iter().map(|&(_, left, right)| kind(left, right));
        kinds.next().filter(|first| kinds.all(|kind| kind == *first)).unwrap_or("differs")
    }
}

/// One row per quarter-hour. `more` gives any further cells for each of them.
pub(crate) fn write(
    difference: &Difference,
    table: &mut Table<'_>,
    mut more: impl FnMut(usize) -> Result<Vec<Cell>>,
) -> Result<()> {
    let sides = [Cell::text(&difference.left), Cell::text(&difference.right)];
    table.lead(&[&sides[..], &Cell::keys(&difference.key, KeyColumn::ALL)].concat())?;
    for (index, &(quarter, left, right)) in difference.volumes.iter().enumerate() {
        let present = |power: Power| Cell::from(Some(power).filter(|power| *power != Power::ZERO));
        let hint = difference.hint.map(Hint::name).into();
        let cells = [
            quarter.into(),
            quarter.into(),
            present(left),
            present(right),
            (right - left).into(),
            kind(left, right).into(),
            hint,
        ];
        table.row(&[&cells[..], &more(index)?].concat())?;
    }
    Ok(())
}

/// For people: one line per run.
pub(crate) fn folded_columns() -> Vec<Column> {
    let run =
        [Column::new("from", Kind::Local), Column::count("quarter_hours"), Column::kwh("difference_kwh")];
    [&[Column::text("files")][..], &Column::keys(KeyColumn::ALL), &run, &["kind", "hint"].map(Column::text)]
        .concat()
}

pub(crate) fn write_folded(difference: &Difference, table: &mut Table<'_>) -> Result<()> {
    let run = [
        difference.volumes.first().map(|first| first.0).into(),
        (difference.volumes.len() as u64).into(),
        difference.energy().into(),
        difference.kind().into(),
        difference.hint.map(Hint::name).into(),
    ];
    table
        .row(&[&[difference.sides().into()][..], &Cell::keys(&difference.key, KeyColumn::ALL), &run].concat())
}

pub(crate) fn overview_columns() -> Vec<Column> {
    let energies = ["matched_kwh", "differing_kwh", "not_checked_kwh"].map(Column::kwh);
    [&[Column::text("month")][..], &Column::keys(&OVERVIEW_BY), &energies, &[Column::text("sides")]].concat()
}

pub(crate) fn write_overview(overview: &[Agreement], table: &mut Table<'_>) -> Result<()> {
    overview.iter().try_for_each(|line| {
        let rest =
            [line.matched.into(), line.differing.into(), line.not_checked.into(), line.sides.clone().into()];
        table.row(&[&[Cell::text(line.month)][..], &Cell::keys(&line.key, &OVERVIEW_BY), &rest].concat())
    })
}
