//! Reads the unit of volumes. It is never assumed.
//!
//! A table can name it in the column's heading, in a column of units, in another heading, or in a
//! title. They are tried in that order.

use super::sources::{Declared, Source, Sources};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::layout::value::columns::ValueColumns;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::label::Label;
use crate::table::read::values::measure;
use crate::table::read::values::unit::Unit;
use crate::table::read::words::List;

/// Sets the unit of each value column. It stays `None` where each row names its own.
pub(super) fn read(
    sources: &Sources<'_>,
    values: &mut ValueColumns,
    log: &mut ReadLog,
) -> Result<()> {
    let has_other_numbers = sources.has_other_numbers(&values.number_columns());
    values.unit_column = unit_column(sources, values, has_other_numbers);
    if let Some(column) = values.unit_column {
        log.fact_per_row("Unit", column);
    }

    let reader = UnitReader {
        sources,
        has_unit_column: values.unit_column.is_some(),
        has_other_numbers: has_other_numbers || values.second.is_some(),
        general: general_units(sources),
    };
    for value in &mut values.columns {
        value.unit = reader.unit_of(value.column, log)?;
    }
    Ok(())
}

/// Finds the column in which each row names its unit.
///
/// One that is headed as such counts if some cell names a unit. Another may be about other numbers.
fn unit_column(
    sources: &Sources<'_>,
    values: &ValueColumns,
    has_other_numbers: bool,
) -> Option<usize> {
    let header = sources.header;
    let mut columns: Vec<usize> = header.columns_with(Role::Unit).collect();
    columns.sort_by_key(|&column| header.headings[column].rank);

    let is_volume_unit = |text: &str| Unit::in_text(text).is_some_and(Unit::is_volume);
    let is_other_columns = has_other_numbers && values.main().unit.is_some();
    columns
        .into_iter()
        .find(|&column| match header.headings[column].rank {
            Rank::Mapped => true,
            Rank::SomeWordsUnknown if is_other_columns => false,
            _ => sources.cells(column).any(is_volume_unit),
        })
}

/// Returns the units that are given to the whole table. A heading counts before any title.
fn general_units(sources: &Sources<'_>) -> Vec<Declared<Unit>> {
    for column in sources.general_headings() {
        if let Some(unit) = sources.header.headings[column].unit
            && unit.is_volume()
        {
            let source = Source::heading(sources.header, column);
            return vec![Declared {
                value: unit,
                source,
            }];
        }
    }
    sources.in_titles(measure::volume_units)
}

struct UnitReader<'a> {
    sources: &'a Sources<'a>,
    has_unit_column: bool,
    has_other_numbers: bool,
    general: Vec<Declared<Unit>>,
}

impl UnitReader<'_> {
    fn unit_of(&self, column: usize, log: &mut ReadLog) -> Result<Option<Unit>> {
        let sources = self.sources;
        let heading = &sources.header.headings[column];
        let in_heading = sources.in_heading(column, |label| Unit::in_text(&label.text));
        self.refuse_unreadable(column, in_heading.is_some())?;

        if in_heading.is_none() && self.has_unit_column {
            return Ok(heading.unit);
        }

        // A unit that was mapped stands, where a title may be about other numbers.
        let mapped = heading.unit.filter(|_| in_heading.is_none());
        let is_confirmed = self.general.iter().any(|unit| Some(unit.value) == mapped);
        if mapped.is_some() && (self.general.is_empty() || self.has_other_numbers || is_confirmed) {
            return Ok(mapped);
        }

        let general = self.general.clone();
        let Some(declared) = sources.choose(in_heading, general, self.has_other_numbers, log)?
        else {
            return Err(Source::heading(sources.header, column).locate(no_unit(sources.kind)));
        };
        if let Some(mapped) = heading.unit
            && mapped != declared.value
        {
            return Err(mapping_contradicted(&declared, mapped));
        }

        // A grid has up to a hundred columns, all in the same unit.
        let Declared { value, source } = declared;
        log.fact_once(format!("Unit: {value}, from {}", source.name));
        Ok(Some(value))
    }

    /// Refuses `kVA`, `x 1000` and a meter's positions. A title counts where the heading is silent.
    fn refuse_unreadable(&self, column: usize, heading_has_unit: bool) -> Result<()> {
        let sources = self.sources;
        let is_readings = sources.kind == TableKind::Readings;
        let unreadable = |label: &Label| {
            let position = label.find(List::MeterPosition).next();
            let position = position.filter(|_| is_readings && !label.is_title);
            measure::multiplier(label)
                .or_else(|| measure::other_unit(label))
                .or_else(|| Some(label.written(position?)))
        };

        let mut found = sources.in_heading(column, unreadable);
        if found.is_none() && !(heading_has_unit && self.has_other_numbers) {
            let unit_is_known = heading_has_unit || !self.general.is_empty();
            let in_title = |label: &Label| match unit_is_known {
                true => measure::multiplier(label),
                false => unreadable(label),
            };
            found = sources.in_titles(in_title).into_iter().next();
        }

        let Some(Declared { value, source }) = found else {
            return Ok(());
        };
        let problem = format!("this says {}, which flextoe cannot read", quote(&value));
        let error = Error::input(problem).help("give each interval's own kW, MW, kWh or MWh");
        Err(source.locate(error))
    }
}

/// Returns the error for a mapping that would turn MW into kW, or energy into power.
pub(super) fn mapping_contradicted(declared: &Declared<Unit>, mapped: Unit) -> Error {
    let subject = if declared.source.is_title {
        "this"
    } else {
        "the header"
    };
    let problem = format!(
        "{subject} says {}, but the settings map it to a column in {mapped}",
        declared.value
    );
    let error = Error::input(problem).help("correct the mapping, or remove it");
    declared.source.locate(error)
}

fn no_unit(kind: TableKind) -> Error {
    let problem = "the values have no unit: they may be power (kW, MW) or energy (kWh, MWh)";
    Error::input(problem).help(format!(
        "put the unit in the header or in a column `unit`, or map the header under \
         [{kind}.columns] in flextoe.toml"
    ))
}
