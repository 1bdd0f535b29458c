//! Reads the currency of amounts and prices. Anything but euros is refused.

use super::sources::{Declared, Sources};
use super::volume_unit::mapping_contradicted;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::layout::value::columns::ValueColumns;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::measure;
use crate::table::read::values::money::Money;
use crate::table::read::values::unit::Unit;

/// What a table says that its values are counted in.
pub(super) struct TableMoney {
    /// These are euros, or for prices also cents.
    pub(super) declared: Option<Declared<Money>>,
    /// The columns in which each row names its own currency.
    pub(super) columns: Vec<usize>,
}

pub(super) fn read(
    sources: &Sources<'_>,
    values: &mut ValueColumns,
    log: &mut ReadLog,
) -> Result<TableMoney> {
    let has_other_numbers = sources.has_other_numbers(&values.number_columns());
    refuse_multiplier(sources, values)?;

    let mut in_heading = None;
    for value in &mut values.columns {
        if let Some(declared) = sources.in_heading(value.column, Money::named_in) {
            check(&declared, sources.kind)?;
            in_heading.get_or_insert(declared);
        }
        if sources.kind == TableKind::Invoices {
            refuse_other_unit(sources, value.column)?;
            value.unit = Some(Unit::Eur);
        }
    }
    let heading_says_euros = in_heading.is_some();

    let declared = sources.choose(in_heading, in_titles(sources), has_other_numbers, log)?;
    if let Some(declared) = &declared {
        check(declared, sources.kind)?;
        let Declared { value, source } = declared;
        log.fact(format!("Currency: {value}, from {}", source.name));
    }

    let mut columns = currency_columns(sources);
    if heading_says_euros && has_values_without_currency(sources, values) {
        columns.retain(|&column| sources.header.headings[column].rank == Rank::Mapped);
    }
    for &column in &columns {
        log.fact_per_row("Currency", column);
    }
    Ok(TableMoney { declared, columns })
}

/// Returns the money that is named for the whole table.
fn in_titles(sources: &Sources<'_>) -> Vec<Declared<Money>> {
    let mut found = sources.in_titles(Money::named_in);
    for column in sources.general_headings() {
        found.extend(sources.in_heading(column, Money::named_in));
    }
    found
}

/// Only prices are written in cents.
fn check(declared: &Declared<Money>, kind: TableKind) -> Result<()> {
    match declared.value {
        Money::Euros => Ok(()),
        Money::Cents if kind == TableKind::Prices => Ok(()),
        Money::Cents | Money::Other(_) => Err(declared.source.locate(declared.value.refusal())),
    }
}

fn refuse_multiplier(sources: &Sources<'_>, values: &ValueColumns) -> Result<()> {
    let mut found = sources.in_titles(measure::multiplier);
    for value in &values.columns {
        found.extend(sources.in_heading(value.column, measure::multiplier));
    }

    let Some(Declared { value, source }) = found.first() else {
        return Ok(());
    };
    let problem = format!("this says {}, which flextoe cannot read", quote(value));
    Err(source.locate(Error::input(problem).help("give the values in whole euros and cents")))
}

/// Refuses a mapping that would turn energy or a price into an amount.
fn refuse_other_unit(sources: &Sources<'_>, column: usize) -> Result<()> {
    match sources.in_heading(column, |label| Unit::in_text(&label.text)) {
        Some(declared) if declared.value != Unit::Eur => {
            Err(mapping_contradicted(&declared, Unit::Eur))
        }
        _ => Ok(()),
    }
}

/// A column that is headed as a unit may hold currencies too.
fn currency_columns(sources: &Sources<'_>) -> Vec<usize> {
    let header = sources.header;
    let mut columns: Vec<usize> = header.columns_with(Role::Currency).collect();
    for column in header.columns_with(Role::Unit) {
        if sources
            .cells(column)
            .all(|text| Money::of_cell(text).is_some())
        {
            columns.push(column);
        }
    }
    columns
}

/// An accounting program may give an amount in its own currency beside the same amount in euros.
fn has_values_without_currency(sources: &Sources<'_>, values: &ValueColumns) -> bool {
    let chosen = values.number_columns();
    let mut headings = sources.header.headings.iter().enumerate();
    headings.any(|(column, heading)| {
        let is_rival = matches!(heading.role, Role::Amount | Role::Net | Role::Price);
        is_rival && !chosen.contains(&column) && Money::named_in(&heading.label()).is_none()
    })
}
