//! The books as a side for each of the hub's files.

use std::collections::BTreeMap;

use super::plan::Plan;
use super::side::Side;
use crate::archive::{Dataset, Revision};
use crate::books::accounts::{Allocation, Place};
use crate::books::{Books, MICRO};
use crate::market::quantity::divide_rounded;
use crate::market::{Power, QuarterHour, SeriesKey};
use crate::notice::{FilePath, Message};
use crate::support::error::{Error, Result};

type Rows = BTreeMap<SeriesKey, Vec<(QuarterHour, i128)>>;

pub(super) fn plan<'a>(dataset: &Dataset, revisions: &'a [Revision], books: &Books) -> Result<Plan<'a>> {
    let (mut plan, label) = (Plan::new(revisions[0].view().month), &books.accounts.label);
    let mut allocation = Allocation::new(dataset, &books.accounts);
    let mut files = Vec::new();
    for revision in revisions {
        files.push((
            revision.view(),
            Side::hub(revision, &allocation.grouping(revision.view()))?,
            Rows::new(),
        ));
    }
    allocation
        .set_files(files.iter().map(|(view, side, _)| (*view, side.keys().cloned().collect())).collect())?;

    let (mut strays, mut stray_count) = (Rows::new(), 0);
    for (account, rows) in books.rows(plan.month)? {
        let account = &books.accounts.list[account];
        match allocation.place(account)? {
            Place::In(file, key) => files[file].2.entry(key).or_default().extend(rows),
            Place::Stray(counts) => {
                stray_count += rows.len();
                if counts {
                    strays.entry(account.key.clone()).or_default().extend(rows);
                }
            }
            Place::FilteredOut => {}
        }
    }

    let mut rounded = 0;
    for (view, side, rows) in files {
        plan.overlaps |= !rows.is_empty() || books.months.is_empty();
        if allocation.is_addressed(view) {
            let own = summed(books, rows, &mut rounded)?;
            plan.add([side, own]);
        } else {
            plan.notices.push(Message::ViewWithoutRows { table: FilePath(label.clone()), view }.into());
            plan.add([side]);
        }
    }
    plan.add([summed(books, strays, &mut 0)?]);
    if stray_count > 0 {
        plan.notices.push(
            Message::RowsWithoutFile { rows: stray_count as u64, table: FilePath(label.clone()) }.into(),
        );
    }
    if rounded > 0 {
        plan.notices
            .push(Message::VolumesRounded { volumes: rounded, table: FilePath(label.clone()) }.into());
    }
    Ok(plan)
}

fn summed<'a>(books: &Books, rows: Rows, rounded: &mut u64) -> Result<Side<'a>> {
    let mut groups = BTreeMap::new();
    for (key, mut rows) in rows {
        rows.sort_by_key(|(quarter, _)| *quarter);
        let mut sums = Vec::new();
        for repeated in rows.chunk_by(|a, b| a.0 == b.0) {
            let (quarter, microwatts) = (repeated[0].0, repeated.iter().map(|row| row.1).sum::<i128>());
            *rounded += u64::from(microwatts % MICRO != 0);
            let power = Power(divide_rounded(microwatts, MICRO));
            // A negative row may correct another; a negative sum may mean either direction.
            if power < Power::ZERO && key.delivery_direction.is_some() {
                let is_in_group = |(account, _): &(&usize, &String)| {
                    books.accounts.list[**account].key.delivery_direction == key.delivery_direction
                };
                let place = books.first_negative.iter().find(is_in_group).map(|(_, place)| place);
                return Err(Error::input(format!(
                    "a volume is negative though it has a direction: {key} at {quarter}"
                ))
                .help("write volumes without a sign, or remove the column of delivery directions")
                .at(place.unwrap_or(&books.accounts.label)));
            }
            sums.push((quarter, power));
        }
        groups.insert(key, sums);
    }
    Ok(Side::books(&books.accounts.label, groups))
}
