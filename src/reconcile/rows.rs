//! The differences and the overview as rows of a table.

use super::compared::{Compared, StoredDifference};
use super::difference::DifferenceRow;
use super::hint::Hint;
use super::overview::Agreement;
use super::valuation::{Tally, value_row};
use crate::market::{KeyColumn, Power};
use crate::settle::Contracts;
use crate::settle::pricing::Pricer;
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, TableWriter};

/// The overview has every key column but the access point.
const OVERVIEW_KEY_COLUMNS: &[KeyColumn] = &[
    KeyColumn::Supplier,
    KeyColumn::Brp,
    KeyColumn::Fsp,
    KeyColumn::Regime,
    KeyColumn::SupplyDirection,
    KeyColumn::DeliveryDirection,
];

/// The optional columns of the table that has a row for each differing quarter-hour.
pub(crate) struct Layout<'a> {
    /// With contracts, each row has its price and its amount.
    pub(crate) contracts: Option<&'a Contracts>,
    /// If the books have energy per hour or longer, each row has its end and its energy.
    pub(crate) has_intervals: bool,
}

impl Layout<'_> {
    pub(crate) fn columns(&self) -> Vec<Column> {
        let mut columns = vec![Column::text("left"), Column::text("right")];
        columns.extend(Column::keys(KeyColumn::ALL));
        columns.extend(Column::START);
        columns.extend([
            Column::kw("left_kw"),
            Column::kw("right_kw"),
            Column::kw("difference_kw"),
            Column::text("kind"),
            Column::text("hint"),
        ]);

        if self.contracts.is_some() {
            columns.extend([
                Column::text("contract"),
                Column::new("price_eur_mwh", ColumnType::Exact),
                Column::new("difference_eur", ColumnType::Exact),
            ]);
        }
        if self.has_intervals {
            columns.extend([
                Column::new("end_local", ColumnType::Local),
                Column::kwh("left_kwh"),
                Column::kwh("right_kwh"),
                Column::kwh("difference_kwh"),
            ]);
        }
        columns
    }

    /// Writes a row for each quarter-hour, or for each longer interval of the books.
    pub(crate) fn write(&self, compared: &Compared, table: &mut TableWriter<'_>) -> Result<()> {
        let mut pricer = self.contracts.map(Pricer::new);
        for stored in compared.differences() {
            let stored = stored?;
            let difference = &stored.difference;

            let mut leading_cells =
                vec![Cell::text(&difference.left), Cell::text(&difference.right)];
            leading_cells.extend(Cell::keys(&difference.key, KeyColumn::ALL));
            table.set_leading_cells(&leading_cells)?;

            for row in difference.rows() {
                table.write_row(&self.cells(&stored, &row, pricer.as_mut())?)?;
            }
        }
        Ok(())
    }

    /// Returns the cells of a row that come after its key.
    fn cells(
        &self,
        stored: &StoredDifference,
        row: &DifferenceRow,
        pricer: Option<&mut Pricer<'_>>,
    ) -> Result<Vec<Cell>> {
        // The start is given twice, in UTC and in Brussels time.
        let mut cells = vec![
            row.span.start.into(),
            row.span.start.into(),
            empty_if_zero(row.left_power),
            empty_if_zero(row.right_power),
            (row.right_power - row.left_power).into(),
            row.kind().name().into(),
            stored.difference.hint.map(Hint::name).into(),
        ];

        if let Some(pricer) = pricer {
            let value = value_row(stored, row, pricer)?;
            let contract = pricer.contracts.name_of(value.contract);
            cells.extend([
                contract.map(str::to_owned).into(),
                value.price.into(),
                value.amount.into(),
            ]);
        }
        if self.has_intervals {
            cells.extend([
                row.span.end.into(),
                row.left_energy.into(),
                row.right_energy.into(),
                row.energy().into(),
            ]);
        }
        Ok(cells)
    }
}

fn empty_if_zero(power: Power) -> Cell {
    if power == Power::ZERO {
        Cell::Empty
    } else {
        power.into()
    }
}

/// Returns the columns of the short table for people, which has one row for each difference.
pub(crate) fn short_columns(contracts: Option<&Contracts>) -> Vec<Column> {
    let mut columns = vec![Column::text("files")];
    columns.extend(Column::keys(KeyColumn::ALL));
    columns.extend([
        Column::new("from", ColumnType::Local),
        Column::count("quarter_hours"),
        Column::kwh("difference_kwh"),
        Column::text("kind"),
        Column::text("hint"),
    ]);
    if contracts.is_some() {
        columns.push(Column::eur("difference_eur"));
    }
    columns
}

/// Writes the rows for [`short_columns`].
pub(crate) fn write_short(
    compared: &Compared,
    contracts: Option<&Contracts>,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    let mut pricer = contracts.map(Pricer::new);
    for stored in compared.differences() {
        let stored = stored?;
        let difference = &stored.difference;

        let mut cells = vec![difference.sides().into()];
        cells.extend(Cell::keys(&difference.key, KeyColumn::ALL));
        cells.extend([
            difference.span().start.into(),
            difference.quarter_hours().into(),
            difference.energy().into(),
            difference.overall_kind().name().into(),
            difference.hint.map(Hint::name).into(),
        ]);
        if let Some(pricer) = &mut pricer {
            let mut tally = Tally::default();
            tally.add(&stored, Some(pricer))?;
            cells.push(Cell::eur(tally.euros()));
        }
        table.write_row(&cells)?;
    }
    Ok(())
}

pub(crate) fn overview_columns() -> Vec<Column> {
    let mut columns = vec![Column::text("month")];
    columns.extend(Column::keys(OVERVIEW_KEY_COLUMNS));
    columns.extend([
        Column::kwh("matched_kwh"),
        Column::kwh("differing_kwh"),
        Column::kwh("not_checked_kwh"),
        Column::text("sides"),
    ]);
    columns
}

pub(crate) fn write_overview(overview: &[Agreement], table: &mut TableWriter<'_>) -> Result<()> {
    for line in overview {
        let mut cells = vec![Cell::text(line.month)];
        cells.extend(Cell::keys(&line.key, OVERVIEW_KEY_COLUMNS));
        cells.extend([
            line.matched.into(),
            line.differing.into(),
            line.not_checked.into(),
            line.sides.clone().into(),
        ]);
        table.write_row(&cells)?;
    }
    Ok(())
}
