//! The books as a side for each of the hub's files.

use std::collections::BTreeMap;

use super::plan::Plan;
use super::side::Side;
use crate::archive::{Dataset, Revision};
use crate::market::quantity::divide_rounded;
use crate::market::{Month, Power, QuarterHour, SeriesKey};
use crate::settlement::accounts::{Allocation, Place};
use crate::settlement::books::{Books, MICRO};
use crate::support::error::{Error, Result};
use crate::support::text::{count, some_of};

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
                strays.entry(account.key.clone()).or_default().extend(rows.into_iter().filter(|_| counts));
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
            plan.warnings.push(format!("not checked: {} has no rows for {}", label, view));
            plan.add([side]);
        }
    }
    plan.add([summed(books, strays, &mut 0)?]);
    if stray_count > 0 {
        let (rows, month) = (count(stray_count, "row"), plan.month);
        plan.warnings
            .push(format!("not checked: {rows} of {} in {month}, whose ToE file was not given", label));
    }
    if rounded > 0 {
        let volumes = count(rounded, "volume");
        plan.warnings.push(format!(
            "{volumes} of {} in {} rounded to whole watts, as the hub's are",
            label, plan.month
        ));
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

/// Says how many rows lay outside the months compared.
pub(super) fn outside(books: &Books, compared: &[Month]) -> Option<String> {
    let others = || books.months.iter().filter(|(month, _)| !compared.contains(month));
    let (rows, months) =
        (others().map(|(_, rows)| rows.count).sum::<u64>(), others().map(|(month, _)| month));
    (rows > 0).then(|| {
        format!(
            "{} of {} lay outside the months of the files, in {}",
            count(rows, "row"),
            books.accounts.label,
            some_of(months, 6, ", ")
        )
    })
}
