//! Reads a header that is written in two rows, such as one with the units under the names.

use super::column_heading::{Context, Heading, Rank};
use crate::table::read::formats::record::Record;
use crate::table::read::role::Role;
use crate::table::read::values::money::Money;
use crate::table::read::values::zone::Zone;
use crate::table::read::words::List;

/// Joins two rows into one heading per column. Returns `None` unless the lower row has units,
/// directions or other words of a header.
pub(super) fn join(upper: &[Heading], lower: &Record, context: &Context) -> Option<Vec<Heading>> {
    let lower = Heading::read_row(lower, context);
    if !belong_together(upper, &lower) {
        return None;
    }

    let mut headings = Vec::new();
    let mut group_name = "";
    for column in 0..upper.len().max(lower.len()) {
        let top = upper.get(column);
        let bottom = lower.get(column);

        // The name of a group of volumes stands above its first column only.
        let is_volume = bottom.is_some_and(|heading| heading.role == Role::Volume);
        let continues_group = text_of(top).is_empty() && is_volume;
        if !continues_group {
            group_name = text_of(top);
        }

        let joined = Heading::read(join_texts(group_name, text_of(bottom)).trim(), context);
        headings.push(best_meaning(joined, top, bottom));
    }
    Some(headings)
}

fn belong_together(upper: &[Heading], lower: &[Heading]) -> bool {
    let upper_has_key = upper.iter().any(|heading| !heading.key.is_empty());
    let upper_is_title = !has_time(upper) && !upper_has_key;
    if upper_is_title {
        return false;
    }

    let has_header_words = lower.iter().any(|cell| cell.is_known() || declares(cell));
    if lower.iter().any(looks_like_data) || !has_header_words {
        return false;
    }

    // Where the lower row is a header by itself, the upper one can only add parties.
    let lower_has_volume = lower.iter().any(|heading| heading.role == Role::Volume);
    let lower_is_header = has_time(lower) && lower_has_volume;
    upper_has_key || !lower_is_header
}

/// Whether a cell in a row of units names a currency or a time zone.
fn declares(cell: &Heading) -> bool {
    let label = cell.label();
    let is_zone = label.has_only(&[List::Utc, List::BrusselsTime, List::Local, List::OtherZone]);
    (is_zone && Zone::named_in(&label).is_some()) || Money::of_cell(&cell.text).is_some()
}

fn has_time(row: &[Heading]) -> bool {
    row.iter().any(|heading| heading.role.is_time())
}

/// A small number or a time of day reads as a slot. Other data reads as an unknown heading.
fn looks_like_data(cell: &Heading) -> bool {
    match cell.role {
        Role::Slot => true,
        Role::Unknown => cell.text.contains(|c: char| c.is_ascii_digit()) && !declares(cell),
        _ => false,
    }
}

fn text_of(heading: Option<&Heading>) -> &str {
    heading.map_or("", |heading| &heading.text)
}

/// A cell that is merged over both rows has the same text in each.
fn join_texts(top: &str, bottom: &str) -> String {
    if top == bottom {
        bottom.to_owned()
    } else {
        format!("{top} {bottom}")
    }
}

/// An upper cell that is mapped or ignored decides what the column holds. Otherwise the joined text
/// does, and if that is not understood, either cell alone.
fn best_meaning(joined: Heading, top: Option<&Heading>, bottom: Option<&Heading>) -> Heading {
    if let Some(top) = top
        && (top.rank == Rank::Mapped || top.role == Role::Ignored)
    {
        return Heading {
            text: joined.text,
            is_utc: joined.is_utc || top.is_utc,
            ..top.clone()
        };
    }
    if joined.role != Role::Unknown {
        return joined;
    }

    match (top, bottom) {
        (Some(top), _) if top.is_known() => Heading {
            text: joined.text,
            ..top.clone()
        },
        (_, Some(bottom)) => Heading {
            text: joined.text,
            ..bottom.clone()
        },
        _ => joined,
    }
}
