//! Reads the unit of prices: euros or cents, for a MWh or a kWh.

use rust_decimal::Decimal;

use super::currency::TableMoney;
use super::sources::{Declared, Source, Sources};
use super::volume_unit::mapping_contradicted;
use crate::notice::{Message, Name, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::layout::value::columns::ValueColumns;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::label::Label;
use crate::table::read::values::money::{Money, price_unit, units_priced};
use crate::table::read::values::unit::Unit;
use crate::table::read::values::{measure, number};

/// Sets the unit of each value column. It stays `None` where each row names its own.
///
/// Returns true if the table names no unit, so that the prices are assumed to be per MWh.
pub(super) fn read(
    sources: &Sources<'_>,
    money: &TableMoney,
    values: &mut ValueColumns,
    log: &mut ReadLog,
) -> Result<bool> {
    let column = values.main().column;
    let heading = &sources.header.headings[column];
    let mapped = heading.unit.filter(|_| heading.rank == Rank::Mapped);

    let declared = declared_unit(sources, money, values, log)?;
    if let (Some(declared), Some(mapped)) = (&declared, mapped)
        && declared.value != mapped
    {
        let error = mapping_contradicted(declared, mapped);
        return Err(error.also_help("`column` names the prices without saying their unit"));
    }

    values.unit_column = unit_column(sources, declared.is_some());
    if let Some(column) = values.unit_column {
        log.fact_per_row("Unit", column);
    }
    if let Some(declared) = &declared {
        log_unit(declared, sources, log);
    }

    // A mapping to `price_eur_mwh` is also the usual way just to name the column.
    let known = declared.map(|declared| declared.value);
    let known = known.or(mapped.filter(|&unit| unit != Unit::EurPerMwh));
    let is_assumed = known.is_none() && values.unit_column.is_none();

    let unit = if is_assumed {
        Some(Unit::EurPerMwh)
    } else {
        known
    };
    for value in &mut values.columns {
        value.unit = unit;
    }
    Ok(is_assumed)
}

fn log_unit(declared: &Declared<Unit>, sources: &Sources<'_>, log: &mut ReadLog) {
    let Declared { value, source } = declared;
    log.fact(format!("Unit: {value}, from {}", source.name));

    if *value != Unit::EurPerMwh {
        let unit = Name(value.to_string());
        let notice = Notice::new(Message::PricesConverted { unit });
        log.notice(notice.at(sources.header.origin.place(None)));
    }
}

/// Puts the unit together from the money and the energy, which may be declared in different places.
fn declared_unit(
    sources: &Sources<'_>,
    money: &TableMoney,
    values: &ValueColumns,
    log: &mut ReadLog,
) -> Result<Option<Declared<Unit>>> {
    let column = values.main().column;
    if let Some(other) = sources.in_heading(column, measure::other_unit) {
        return Err(other.source.locate(unreadable(&quote(&other.value))));
    }

    let in_heading = sources.in_heading(column, |label| units_priced(label).pop());
    let mut in_titles = sources.in_titles(units_priced);
    for general in sources.general_headings() {
        in_titles.extend(sources.in_heading(general, |label| units_priced(label).pop()));
    }
    let has_other_numbers = sources.has_other_numbers(&values.number_columns());
    let per = sources.choose(in_heading, in_titles, has_other_numbers, log)?;

    let Some(Declared { value: per, source }) = per else {
        return match &money.declared {
            Some(cents) if cents.value == Money::Cents => {
                let error = Error::input("these cents may be per kWh or per MWh")
                    .help("put the whole unit in the header, such as ct/kWh");
                Err(cents.source.locate(error))
            }
            _ => Ok(None),
        };
    };

    let is_money_named = money.declared.is_some() || !money.columns.is_empty();
    if per == Unit::Kwh && !is_money_named {
        refuse_if_like_cents(sources, column, &source)?;
    }

    let money = money.declared.as_ref().map_or(&Money::Euros, |m| &m.value);
    match price_unit(money, per) {
        Some(value) => Ok(Some(Declared { value, source })),
        None => Err(source.locate(unreadable(&format!("{money} per {per}")))),
    }
}

/// Returns the error for prices in a unit that flextoe does not convert.
fn unreadable(unit: &str) -> Error {
    Error::input(format!("the prices are in {unit}"))
        .help("give them in EUR/MWh, EUR/kWh or ct/kWh")
}

/// A price "per kWh" is in euros, unless it would then mostly be above 1000 EUR/MWh.
fn refuse_if_like_cents(sources: &Sources<'_>, column: usize, source: &Source) -> Result<()> {
    let is_above_one = |text: &str| {
        // Of the two readings of `0.123` or `7.520`, the smaller is the likely one.
        let price = number::parse_roughly(&text.replace('.', ","));
        price.is_some_and(|price| price.abs() > Decimal::ONE)
    };
    if !sources.cells(column).most(is_above_one) {
        return Ok(());
    }

    let error = Error::input("these prices per kWh may be in euros or in cents")
        .help("put the whole unit in the header: EUR/kWh or ct/kWh");
    Err(source.locate(error))
}

/// Finds the column in which each row names the unit of its price.
///
/// Beside a price that has its unit, a column with mere `kWh` is about some volume.
fn unit_column(sources: &Sources<'_>, has_unit: bool) -> Option<usize> {
    let header = sources.header;
    let is_price_unit = |text: &str| {
        let label = Label::new(text);
        let names_money = Money::named_in(&label).is_some();
        !units_priced(&label).is_empty() && (names_money || !has_unit)
    };

    let mut columns: Vec<usize> = header.columns_with(Role::Unit).collect();
    columns.sort_by_key(|&column| header.headings[column].rank);
    columns.into_iter().find(|&column| {
        header.headings[column].rank == Rank::Mapped || sources.cells(column).any(is_price_unit)
    })
}
