//! Gives a role to the columns that have one only because of the rest of their header.

use super::column_heading::{Heading, Rank};
use super::header_row::Header;
use crate::table::read::formats::record::Record;
use crate::table::read::role::Role;
use crate::table::read::values::time;
use crate::table::read::values::unit::Unit;
use crate::table::read::words::{self, normalize};

/// The headings that pandas gives to an index without a name, apart from an empty one.
const INDEX_HEADINGS: [&str; 2] = ["unnamed0", "index"];

/// Takes a first column without a name for the time, if it has one. pandas writes its index so.
pub(super) fn take_index_as_time(header: &mut Header, first_row: &Record) {
    let has_other_time = [Role::Date, Role::Start, Role::End, Role::Time]
        .into_iter()
        .any(|role| header.has(role));
    let Some((index, others)) = header.headings.split_first_mut() else {
        return;
    };

    let name = normalize(&index.text);
    let is_unnamed = index.text.is_empty() || INDEX_HEADINGS.contains(&name.as_str());
    let others_are_named = others.iter().all(|heading| !heading.text.is_empty());

    // A mere number is the row's own number, and not Excel's count of days.
    let cell = first_row.text(0);
    let has_time = cell.contains(['-', '/']) && time::timestamp(cell).is_some();

    if is_unnamed && !index.is_known() && others_are_named && has_time && !has_other_time {
        index.role = Role::Time;
        index.rank = Rank::AllWordsKnown;
    }
}

/// Takes `Average power (kW)` or `Totaal kWh` for the volume, unless it sums up other columns.
pub(super) fn take_aggregates_as_volumes(header: &mut Header) {
    // A title such as `Totaal kWh;1200` has its number beside it.
    let has_number = header
        .texts()
        .any(|text| text.starts_with(char::is_numeric));
    if has_number {
        return;
    }

    let has_clear_volume = header
        .columns_with(Role::Volume)
        .any(|column| is_clearly_a_volume(&header.headings[column]));
    if has_clear_volume {
        return;
    }

    let has_volume = header.has(Role::Volume);
    for heading in &mut header.headings {
        if heading.role != Role::Total {
            continue;
        }
        let has_unit = heading.unit.is_some_and(Unit::is_volume);
        let has_word = words::split(&heading.text)
            .iter()
            .any(|word| words::role(word) == Some(Role::Volume));

        // Beside a vague heading such as "Activation", it takes both to be the better column.
        let is_volume = if has_volume {
            has_unit && has_word
        } else {
            has_unit || (has_word && heading.unit.is_none())
        };
        if is_volume {
            heading.role = Role::Volume;
            heading.is_aggregate = true;
        }
    }
}

fn is_clearly_a_volume(heading: &Heading) -> bool {
    heading.unit.is_some() || !heading.key.is_empty()
}
