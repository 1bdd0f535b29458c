//! Chooses the columns of volumes in books. There may be one, or one for each party or direction.

use super::columns::{SecondColumn, ValueColumn, ValueColumns};
use crate::support::error::Result;
use crate::table::read::formats::record::Record;
use crate::table::read::layout::header::column_heading::{Heading, Rank};
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::role::Role;
use crate::table::read::values::number;
use crate::table::read::values::party::unknown_party;
use crate::table::read::values::unit::Unit;

/// Chooses all columns of volumes that share the best preference.
pub(super) fn choose(header: &Header, sample: &[&Record]) -> Result<ValueColumns> {
    check_for_unknown_parties(header, sample)?;

    let headings = &header.headings;
    let mut chosen: Vec<usize> = header.columns_with(Role::Volume).collect();
    let best = volume_headings(header).map(Preference::of).min();
    chosen.retain(|&column| Some(Preference::of(&headings[column])) == best);
    check_keys_differ(header, &chosen)?;

    let second = match chosen[..] {
        [only] => find_same_volume(header, only),
        _ => None,
    };
    let columns = chosen
        .into_iter()
        .map(|column| ValueColumn::new(header, column))
        .collect();
    Ok(ValueColumns {
        columns,
        second,
        ..ValueColumns::default()
    })
}

/// How well a column serves as the volume. The fields are compared in order, and less is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Preference {
    /// Unknown words do not count here, because a column per party often has some.
    coarse_rank: Rank,
    lacks_unit: bool,
    /// Beside columns per party or per direction, a column without a key is their sum.
    lacks_party: bool,
    lacks_key: bool,
    /// Columns with a key are read side by side, so these two rank only columns without one.
    exact_rank: Option<Rank>,
    unit: Option<Unit>,
    has_unit_other_than_power: bool,
}

impl Preference {
    fn of(heading: &Heading) -> Self {
        let lacks_key = heading.key.is_empty();
        Self {
            coarse_rank: heading.rank.min(Rank::AllWordsKnown),
            lacks_unit: heading.unit.is_none(),
            lacks_party: !heading.key.has_party_or_access_point(),
            lacks_key,
            exact_rank: lacks_key.then_some(heading.rank),
            unit: if lacks_key { heading.unit } else { None },
            has_unit_other_than_power: heading.unit.is_some_and(|unit| !unit.is_power()),
        }
    }
}

fn volume_headings(header: &Header) -> impl Iterator<Item = &Heading> {
    let headings = header.headings.iter();
    headings.filter(|heading| heading.role == Role::Volume)
}

/// In a table with a column per party, refuses a column that seems to be of an unknown party. Its
/// volumes would otherwise be left out.
fn check_for_unknown_parties(header: &Header, sample: &[&Record]) -> Result<()> {
    let has_explicit_volume =
        volume_headings(header).any(|heading| matches!(heading.rank, Rank::Mapped | Rank::OwnName));
    let has_party_columns =
        volume_headings(header).any(|heading| heading.key.has_party_or_access_point());
    if has_explicit_volume || !has_party_columns {
        return Ok(());
    }

    let headings_have_units = volume_headings(header).any(|heading| heading.unit.is_some());
    for (column, heading) in header.headings.iter().enumerate() {
        let is_unknown_party = match heading.role {
            Role::Volume => {
                !heading.is_fully_understood() && !heading.key.has_party_or_access_point()
            }
            Role::Unknown => !headings_have_units && has_numbers(sample, column),
            _ => false,
        };
        if is_unknown_party {
            let before_unit = heading.text.split(['(', '[']).next().unwrap_or_default();
            return Err(unknown_party(before_unit.trim()).at(header.heading_place(column)));
        }
    }
    Ok(())
}

fn has_numbers(sample: &[&Record], column: usize) -> bool {
    let mut cells = sample.iter().map(|record| record.text(column));
    cells.any(|text| number::parse_roughly(text).is_some())
}

/// Two chosen columns with the same key may be the same volume twice, so they are refused.
fn check_keys_differ(header: &Header, chosen: &[usize]) -> Result<()> {
    for (index, &later) in chosen.iter().enumerate() {
        for &earlier in &chosen[..index] {
            if header.headings[earlier].key != header.headings[later].key {
                continue;
            }

            let what = match header.headings[earlier].unit {
                Some(Unit::Kw) => "power_kw",
                Some(Unit::Kwh) => "energy_kwh",
                _ => "the volume",
            };
            return Err(header
                .duplicate_error(earlier, later, what)
                .or_help("if they are parties, name them under [parties]"));
        }
    }
    Ok(())
}

/// Finds another column that has the same volume as the chosen one, such as kWh beside kW.
fn find_same_volume(header: &Header, chosen: usize) -> Option<SecondColumn> {
    let key = &header.headings[chosen].key;
    header
        .columns_with(Role::Volume)
        .filter(|&column| {
            let heading = &header.headings[column];
            column != chosen && heading.is_fully_understood() && heading.key == *key
        })
        .find_map(|column| SecondColumn::new(header, column))
}
