//! The audit trail: every quarter-hour with its price and its unrounded amount.

use super::contracts::Contracts;
use super::contracts_file::IndexTerms;
use super::pricing::Pricer;
use super::rows::heading_columns;
use crate::archive::Revision;
use crate::market::money::Exact;
use crate::market::quantity::fixed;
use crate::market::{KeyColumn, Power, QuarterHour};
use crate::support::error::Result;
use crate::table::write::cell::Kind;
use crate::table::{Cell, Column, Table};

pub(crate) fn columns() -> Vec<Column> {
    let exact =
        ["signed_mwh", "price_eur_mwh", "amount_eur"].map(|name| Column::new(name, Kind::Exact));
    let volume = [Column::kw("power_kw"), Column::kwh("energy_kwh")];
    [
        &heading_columns(KeyColumn::ALL)[..],
        &Column::START,
        &volume,
        &exact,
        &[Column::text("price_formula")],
    ]
    .concat()
}

/// Each step of a price, such as `61.32 + 0.2835 * 85.1 (day_ahead) = 85.44585; floor 0; cap 80; so 80`.
fn formula(pricer: &mut Pricer<'_>, contract: usize, quarter: QuarterHour) -> Result<String> {
    let (contracts, plain) = (pricer.contracts, |price: Exact| {
        fixed(price.trimmed().units, price.trimmed().scale as usize)
    });
    let terms = &contracts.list[contract];
    let mut text = terms.fixed.to_string();
    for &(factor, index) in &terms.factors {
        let IndexTerms {
            name,
            mean_decimals,
            ..
        } = &contracts.indexes[index].0;
        let mean = mean_decimals
            .map(|_| format!(", mean of {}", quarter.month()))
            .unwrap_or_default();
        text.extend(
            pricer
                .value(index, quarter)
                .map(|price| format!(" + {factor} * {} ({name}{mean})", price.value)),
        );
    }
    if let (Some(_), Some(unbounded), Some(price)) = (
        terms.floor.or(terms.cap),
        pricer.unbounded(contract, quarter)?,
        pricer.price_of(contract, quarter)?,
    ) {
        let bounds: String = [("floor", terms.floor), ("cap", terms.cap)]
            .iter()
            .filter_map(|(name, bound)| Some(format!("; {name} {}", (*bound)?)))
            .collect();
        text += &format!(" = {}{bounds}; so {}", plain(unbounded), plain(price));
    }
    Ok(text)
}

pub(crate) fn write_rows(
    revisions: &[Revision],
    contracts: &Contracts,
    table: &mut Table<'_>,
) -> Result<()> {
    let mut pricer = Pricer::new(contracts);
    for revision in revisions {
        for series in revision.series()? {
            let (series, view) = (series?, revision.view());
            let matching = contracts.matching(view.month, &series.key);
            table.lead(
                &[
                    &Cell::view(view)[..],
                    &[Cell::text(view.month)],
                    &Cell::keys(&series.key, KeyColumn::ALL),
                ]
                .concat(),
            )?;
            for (quarter, power) in series.volumes().filter(|(_, power)| *power != Power::ZERO) {
                let contract = contracts.at(&matching, quarter);
                let priced = contract
                    .map(|contract| {
                        pricer.price(contract, quarter, Power(power.0 * series.key.sign()))
                    })
                    .transpose()?
                    .flatten();
                let [mwh, price, amount] = priced
                    .map_or([None; 3], |it| [it.mwh, it.price, it.amount].map(Some))
                    .map(Cell::from);
                let formula = contract
                    .map(|contract| formula(&mut pricer, contract, quarter))
                    .transpose()?;
                let name = pricer.name(contract).map(str::to_owned).into();
                table.row(&[
                    name,
                    quarter.into(),
                    quarter.into(),
                    power.into(),
                    power.over_quarter_hour().into(),
                    mwh,
                    price,
                    amount,
                    formula.into(),
                ])?;
            }
        }
    }
    Ok(())
}
