//! The books as a side for each of the hub's files.

use std::sync::Arc;

use super::plan::Plan;
use super::side::Side;
use crate::archive::{Dataset, Revision};
use crate::books::allocation::{Allocation, Destination};
use crate::books::{Books, MICRO};
use crate::market::Power;
use crate::market::quantity::divide_rounded;
use crate::notice::Message;
use crate::support::error::{Error, Result};

pub(super) fn plan<'a>(
    dataset: &Dataset,
    revisions: &'a [Revision],
    books: &Books,
) -> Result<Plan<'a>> {
    let (mut plan, table) = (Plan::new(revisions[0].view().month), &books.table);
    let mut allocation = Allocation::new(dataset, table)?;
    let hub_sides = || {
        revisions
            .iter()
            .map(|revision| Side::hub(revision, &allocation.grouping(revision.view())))
            .collect::<Result<Vec<Side<'a>>>>()
    };
    let (sides, book) = rayon::join(hub_sides, || books.month(plan.month));
    let (sides, book) = (sides?, Arc::new(book?));
    allocation.set_files(
        revisions
            .iter()
            .zip(&sides)
            .map(|(revision, side)| (revision.view(), side.groups().map(|(key, _)| key)))
            .collect(),
    )?;

    let (mut by_file, mut without_file) = (vec![Vec::new(); sides.len()], Vec::new());
    let (mut rows_without_file, mut rows_filtered) = (0, 0);
    for (number, account) in table
        .accounts
        .iter()
        .enumerate()
        .filter(|(number, _)| !book.rows(*number).is_empty())
    {
        let rows = book.rows(number).len() as u64;
        match allocation.destination(account)? {
            Destination::File(file, key) => by_file[file].push((key, number as u32)),
            Destination::NoFile(key) => {
                rows_without_file += rows;
                without_file.extend(key.map(|key| (key, number as u32)));
            }
            Destination::FilteredOut => rows_filtered += rows,
        }
    }
    // Books that say zero for the month, or nothing at all, claim that there was no volume.
    plan.overlaps = books
        .months
        .get(&plan.month)
        .map_or(books.months.is_empty(), |month| month.count == 0);
    plan.has_intervals = books
        .months
        .get(&plan.month)
        .is_some_and(|month| month.has_intervals);
    let mut rounded = 0;
    for ((revision, side), accounts) in revisions.iter().zip(sides).zip(by_file) {
        plan.overlaps |= !accounts.is_empty();
        if allocation.is_addressed(revision.view()) {
            let own = Side::books(&table.label, &book, accounts);
            rounded += check(&own, books)?;
            plan.add([side, own]);
        } else {
            plan.notices.push(
                Message::ViewWithoutRows {
                    table: table.path(),
                    view: revision.view(),
                }
                .into(),
            );
            plan.add([side]);
        }
    }
    plan.add([Side::books(&table.label, &book, without_file)]);
    if rows_without_file > 0 {
        plan.notices.push(
            Message::RowsWithoutFile {
                rows: rows_without_file,
                table: table.path(),
            }
            .into(),
        );
    }
    if rows_filtered > 0 {
        plan.notices.push(
            Message::RowsFiltered {
                rows: rows_filtered,
                table: table.path(),
            }
            .into(),
        );
    }
    if rounded > 0 {
        plan.notices.push(
            Message::VolumesRounded {
                volumes: rounded,
                table: table.path(),
            }
            .into(),
        );
    }
    Ok(plan)
}

/// Refuses a negative sum that has a direction, and counts the sums that are finer than a watt.
fn check(side: &Side<'_>, books: &Books) -> Result<u64> {
    if books.first_negative.is_empty() && !books.has_fractions {
        return Ok(0);
    }
    let mut rounded = 0;
    for (key, group) in side.groups() {
        let sums = side.microwatts(&group);
        rounded += sums
            .volumes()
            .iter()
            .filter(|(_, sum)| sum.0 % MICRO != 0)
            .count() as u64;
        // A negative row may correct another; a negative sum may mean either direction.
        let quarters = sums
            .volumes()
            .iter()
            .filter(|(_, sum)| divide_rounded(sum.0, MICRO) < 0)
            .map(|(quarter, _)| *quarter);
        let intervals = side
            .intervals(&group)
            .into_iter()
            .filter(|(_, sum)| *sum < Power::ZERO)
            .map(|(span, _)| span.start);
        if let (Some(quarter), Some(direction)) =
            (quarters.chain(intervals).next(), key.delivery_direction)
        {
            let is_in_group = |(account, _): &(&usize, &String)| {
                books.table.accounts[**account]
                    .key
                    .series
                    .delivery_direction
                    == Some(direction)
            };
            let place = books
                .first_negative
                .iter()
                .find(is_in_group)
                .map_or(&books.table.label, |(_, place)| place);
            return Err(Error::input(format!(
                "a volume is negative though it has a direction: {key} at {quarter}"
            ))
            .help("write volumes without a sign, or remove the column of delivery directions")
            .at(place));
        }
    }
    Ok(rounded)
}
