//! Planning a comparison with the books: each of the hub's files gets the rows that are about it.

use std::sync::Arc;

use super::plan::Plan;
use super::side::{Member, Side, SidePart, round_to_watts};
use crate::archive::{Dataset, Revision};
use crate::books::allocation::{Allocation, Destination};
use crate::books::month::MonthBook;
use crate::books::{Books, MICROWATTS_PER_WATT};
use crate::market::{DeliveryDirection, Month, Power, QuarterHour};
use crate::notice::Message;
use crate::support::error::{Error, Result};
use crate::volumes::profile::Profile;

/// Plans to compare the files of one month with the books.
pub(super) fn plan<'a>(
    dataset: &Dataset,
    month: Month,
    revisions: &'a [Revision],
    books: &Books,
) -> Result<Plan<'a>> {
    let table = &books.table;
    let mut allocation = Allocation::new(dataset, table)?;

    let (hub_sides, book) =
        rayon::join(|| hub_sides(revisions, &allocation), || books.month(month));
    let hub_sides = hub_sides?;
    let book = Arc::new(book?);

    let mut files = Vec::new();
    for (revision, side) in revisions.iter().zip(&hub_sides) {
        files.push((revision.view(), side.parts().map(|(key, _)| key)));
    }
    allocation.set_files(files)?;
    let groups = divide_groups(books, &book, &allocation, revisions.len())?;

    let mut plan = Plan::new(month);
    let rows_of_month = books.months.get(&month);
    plan.has_intervals = rows_of_month.is_some_and(|rows| rows.has_intervals);

    // Books that say zero for the month, or nothing at all, claim that there was no volume.
    let claims_no_volume = match rows_of_month {
        Some(rows) => rows.count == 0,
        None => books.months.is_empty(),
    };
    let has_rows_for_a_file = groups.by_file.iter().any(|of_file| !of_file.is_empty());
    plan.has_two_sides = claims_no_volume || has_rows_for_a_file;

    let mut rounded_volumes = 0;
    for ((revision, hub_side), of_file) in revisions.iter().zip(hub_sides).zip(groups.by_file) {
        let view = revision.view();
        if allocation.is_addressed(view) {
            let books_side = Side::from_books(&table.label, &book, of_file);
            rounded_volumes += check_sums(&books_side, books)?;
            plan.add(vec![hub_side, books_side]);
        } else {
            let table = table.path();
            plan.notify(Message::ViewWithoutRows { table, view });
            plan.add(vec![hub_side]);
        }
    }
    let unchecked = Side::from_books(&table.label, &book, groups.without_file);
    plan.add(vec![unchecked]);

    if groups.rows_without_file > 0 {
        plan.notify(Message::RowsWithoutFile {
            rows: groups.rows_without_file,
            table: table.path(),
        });
    }
    if groups.rows_filtered_out > 0 {
        plan.notify(Message::RowsFiltered {
            rows: groups.rows_filtered_out,
            table: table.path(),
        });
    }
    if rounded_volumes > 0 {
        plan.notify(Message::VolumesRounded {
            volumes: rounded_volumes,
            table: table.path(),
        });
    }
    Ok(plan)
}

/// Makes a side of each file, grouped by the key columns that it shares with the books.
fn hub_sides<'a>(revisions: &'a [Revision], allocation: &Allocation<'_>) -> Result<Vec<Side<'a>>> {
    revisions
        .iter()
        .map(|revision| Side::from_revision(revision, &allocation.grouping(revision.view())))
        .collect()
}

/// The key groups that have rows in one month, divided over that month's files.
#[derive(Default)]
struct DividedGroups {
    /// The key groups of each file, in the order of the files.
    by_file: Vec<Vec<Member>>,
    /// The key groups whose file was not given. The overview shows their energy as not checked.
    without_file: Vec<Member>,
    rows_without_file: u64,
    rows_filtered_out: u64,
}

fn divide_groups(
    books: &Books,
    book: &MonthBook,
    allocation: &Allocation<'_>,
    file_count: usize,
) -> Result<DividedGroups> {
    let mut divided = DividedGroups {
        by_file: vec![Vec::new(); file_count],
        ..DividedGroups::default()
    };

    for (number, group) in books.table.groups.iter().enumerate() {
        let rows = book.rows(number).len() as u64;
        if rows == 0 {
            continue;
        }

        match allocation.destination(group)? {
            Destination::File(file, key) => divided.by_file[file].push(Member { key, number }),
            Destination::NoFile(key) => {
                divided.rows_without_file += rows;
                if let Some(key) = key {
                    divided.without_file.push(Member { key, number });
                }
            }
            Destination::FilteredOut => divided.rows_filtered_out += rows,
        }
    }
    Ok(divided)
}

/// Refuses a negative sum that has a direction, and counts the sums that are finer than a watt.
///
/// A negative row is allowed, because it may correct another. A negative sum is not, because it may
/// mean either direction.
fn check_sums(side: &Side<'_>, books: &Books) -> Result<u64> {
    if books.first_negative.is_empty() && !books.has_fractions {
        return Ok(0);
    }

    let mut finer_than_a_watt = 0;
    for (key, part) in side.parts() {
        let microwatts = part.microwatt_profile();
        for (_, sum) in microwatts.volumes() {
            if sum.watts() % MICROWATTS_PER_WATT != 0 {
                finer_than_a_watt += 1;
            }
        }

        if let Some(direction) = key.delivery_direction
            && let Some(quarter) = first_negative_sum(part, &microwatts)
        {
            let message =
                format!("a volume is negative though it has a direction: {key} at {quarter}");
            let help = "write volumes without a sign, or remove the column of delivery directions";
            let place = place_of_negative_row(books, direction);
            return Err(Error::input(message).help(help).at(place));
        }
    }
    Ok(finer_than_a_watt)
}

/// Returns the first quarter-hour with a negative sum, or else the start of such an interval.
fn first_negative_sum(part: SidePart<'_>, microwatts: &Profile) -> Option<QuarterHour> {
    for &(quarter, sum) in microwatts.volumes() {
        if round_to_watts(sum.watts()) < Power::ZERO {
            return Some(quarter);
        }
    }
    for interval in part.intervals() {
        if interval.power_sum < Power::ZERO {
            return Some(interval.span.start);
        }
    }
    None
}

/// Returns the place of a negative row with this direction, or else the name of the books.
fn place_of_negative_row(books: &Books, direction: DeliveryDirection) -> &str {
    for (&group, place) in &books.first_negative {
        let key = &books.table.groups[group].key.series;
        if key.delivery_direction == Some(direction) {
            return place;
        }
    }
    &books.table.label
}
