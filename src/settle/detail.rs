//! The rows behind a statement: every quarter-hour with its price and its unrounded amount.

use super::contracts::Contracts;
use super::pricing::Pricer;
use super::rows::heading_columns;
use super::terms::ContractNumber;
use crate::archive::Revision;
use crate::market::money::Exact;
use crate::market::{KeyColumn, Power, QuarterHour, Series, View};
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, TableWriter};

pub(crate) fn columns() -> Vec<Column> {
    let mut columns = heading_columns(KeyColumn::ALL);
    columns.extend(priced_quarter_hour_columns());
    columns.push(Column::text("price_formula"));
    columns
}

/// Returns the columns that say when a volume was delivered, and what it comes to.
pub(crate) fn priced_quarter_hour_columns() -> Vec<Column> {
    let mut columns = Vec::from(Column::START);
    columns.extend([
        Column::kw("power_kw"),
        Column::kwh("energy_kwh"),
        Column::new("signed_mwh", ColumnType::Exact),
        Column::new("price_eur_mwh", ColumnType::Exact),
        Column::new("amount_eur", ColumnType::Exact),
    ]);
    columns
}

/// Writes a row for each quarter-hour that has volume.
pub(crate) fn write_rows(
    revisions: &[Revision],
    contracts: &Contracts,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    let mut pricer = Pricer::new(contracts);
    for revision in revisions {
        for series in revision.series()? {
            write_series(revision.view(), &series?, &mut pricer, table)?;
        }
    }
    Ok(())
}

fn write_series(
    view: View,
    series: &Series,
    pricer: &mut Pricer<'_>,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    let mut leading_cells = Vec::from(Cell::view(view));
    leading_cells.push(Cell::text(view.month));
    leading_cells.extend(Cell::keys(&series.key, KeyColumn::ALL));
    table.set_leading_cells(&leading_cells)?;

    let contracts = pricer.contracts;
    let matching = contracts.matching(view.month, &series.key);
    for (quarter, power) in series.volumes() {
        if power == Power::ZERO {
            continue;
        }

        let contract = contracts.first_holding(&matching, quarter);
        let mut priced = None;
        let mut formula = None;
        if let Some(contract) = contract {
            let net = power.times(series.key.sign());
            priced = pricer.price_volume(contract, quarter, net)?;
            formula = Some(price_formula(pricer, contract, quarter)?);
        }

        // The start is given twice, in UTC and in Brussels time.
        table.write_row(&[
            contracts.name_of(contract).map(str::to_owned).into(),
            quarter.into(),
            quarter.into(),
            power.into(),
            power.over_quarter_hour().into(),
            priced.as_ref().map(|priced| priced.mwh).into(),
            priced.as_ref().map(|priced| priced.price).into(),
            priced.as_ref().map(|priced| priced.amount).into(),
            formula.into(),
        ])?;
    }
    Ok(())
}

/// Writes each step of a price, so that a reader can check it by hand.
///
/// An example is `61.32 + 0.2835 * 85.1 (day_ahead) = 85.44585; floor 0; cap 80; so 80`.
fn price_formula(
    pricer: &mut Pricer<'_>,
    contract: ContractNumber,
    quarter: QuarterHour,
) -> Result<String> {
    let contracts = pricer.contracts;
    let terms = &contracts.list[contract];

    let mut text = terms.fixed.to_string();
    for &(factor, index) in &terms.factors {
        let Some(price) = pricer.index_value(index, quarter) else {
            continue;
        };
        let index = contracts.index_terms(index);
        let mean = match index.mean_decimals {
            Some(_) => format!(", mean of {}", quarter.month()),
            None => String::new(),
        };
        text += &format!(" + {factor} * {} ({}{mean})", price.value, index.name);
    }

    let has_bounds = terms.floor.is_some() || terms.cap.is_some();
    if has_bounds
        && let Some(unbounded) = pricer.unbounded_price(contract, quarter)?
        && let Some(price) = pricer.price_per_mwh(contract, quarter)?
    {
        text += &format!(" = {}", format_price(unbounded));
        if let Some(floor) = terms.floor {
            text += &format!("; floor {floor}");
        }
        if let Some(cap) = terms.cap {
            text += &format!("; cap {cap}");
        }
        text += &format!("; so {}", format_price(price));
    }
    Ok(text)
}

fn format_price(price: Exact) -> String {
    price.trimmed().to_string()
}
