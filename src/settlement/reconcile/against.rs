//! Which file each row of the books is to be compared with.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::plan::Plan;
use super::side::Side;
use crate::archive::{Dataset, Revision};
use crate::market::quantity::divide_rounded;
use crate::market::{FileType, KeyColumn, Month, Power, QuarterHour, Regime, SeriesKey, View};
use crate::settlement::books::{Account, Books, MICRO, Tag};
use crate::support::error::{Error, Result};
use crate::support::text::{count, some_of};

type Rows = BTreeMap<SeriesKey, Vec<(QuarterHour, i128)>>;

/// A file of the hub's at the grouping of the books.
struct File<'a> {
    view: View,
    /// The columns that both have.
    shared: Vec<KeyColumn>,
    side: Side<'a>,
    rows: Rows,
}

impl File<'_> {
    /// A row's key as this file would have it, unless the row names another receiver.
    fn key_of(&self, account: &Account) -> Option<SeriesKey> {
        let (role, mut key) = (self.view.file_type.receiver_role(), account.key.only(&self.shared));
        let is_ours = key.party(role).is_none_or(|party| party == self.view.receiver);
        key.set_party(role, self.view.receiver);
        is_ours.then_some(key)
    }

    fn empty_cell(&self, account: &Account) -> Option<KeyColumn> {
        self.shared.iter().copied().find(|&column| !account.key.has(column))
    }
}

/// Whether a row is about pass-through volumes per access point, if its cells tell.
fn is_individual(account: &Account, books: &Books) -> Option<bool> {
    let key = &account.key;
    match key.regime {
        Some(Regime::PassThrough) => Some(true),
        Some(Regime::Csm | Regime::OptOut) => Some(false),
        _ if books.columns.contains(&KeyColumn::AccessPoint) => Some(key.access_point.is_some()),
        _ => (key.brp.is_some() || key.fsp.is_some()).then_some(false),
    }
}

pub(super) fn plan<'a>(dataset: &Dataset, revisions: &'a [Revision], books: &Books) -> Result<Plan<'a>> {
    let mut plan = Plan::new(revisions[0].view().month);
    let mut files = Vec::new();
    for revision in revisions {
        let view = revision.view();
        let shared: Vec<KeyColumn> =
            books.columns.iter().copied().filter(|&c| view.file_type.has(c)).collect();
        let side = Side::hub(revision, &[&shared[..], &[view.file_type.receiver_role()]].concat())?;
        files.push(File { view, shared, side, rows: Rows::new() });
    }
    let accounts = || books.accounts.iter().filter(|account| account.first.is_some());
    let tags: BTreeSet<Tag> = accounts().map(|account| account.tag).collect();
    // The export of a counterparty's file is books like any other.
    let is_foreign = |tag: &Tag| !dataset.revisions().iter().any(|revision| tag.fits(revision.view()));
    let ignore_tags = tags.len() == 1 && tags.iter().all(is_foreign);
    let tag_fits = |tag: Tag, view: View| ignore_tags || tag.fits(view);
    let is_toe03 = |view: View| view.file_type == FileType::Toe03;
    let both_kinds =
        files.iter().any(|file| is_toe03(file.view)) && !files.iter().all(|file| is_toe03(file.view));
    let fits = |account: &Account, view: View| {
        tag_fits(account.tag, view)
            && (!both_kinds || is_individual(account, books).is_none_or(|it| it == is_toe03(view)))
    };
    let is_addressed = |view: View| tags.is_empty() || accounts().any(|account| fits(account, view));
    for &tag in &tags {
        refuse_overlap(
            files.iter().filter(|file| tag_fits(tag, file.view) && is_addressed(file.view)),
            books,
        )?;
    }

    let (mut strays, mut stray_count) = (Rows::new(), 0);
    for (account, rows) in books.rows(plan.month)? {
        let account = &books.accounts[account];
        if !books.columns.iter().all(|&column| dataset.filter.keeps_part(&account.key, column)) {
            continue;
        }
        let candidates = || {
            let fitting = files.iter().enumerate().filter(|(_, file)| fits(account, file.view));
            fitting.filter_map(|(index, file)| Some((index, file, file.key_of(account)?)))
        };
        let whole = || candidates().filter(|(_, file, _)| file.empty_cell(account).is_none());
        let chosen = whole().find(|(_, file, key)| file.side.has(key)).or_else(|| whole().next());
        if let Some((index, _, key)) = chosen {
            files[index].rows.entry(key).or_default().extend(rows);
            continue;
        }
        let of_its_kind = |file: &&File<'_>| {
            account.key.regime.is_none() || is_individual(account, books) == Some(is_toe03(file.view))
        };
        if let Some(column) =
            candidates().map(|(_, file, _)| file).find(of_its_kind).and_then(|file| file.empty_cell(account))
        {
            return Err(Error::input(format!("the cell of {column} is empty, while other rows fill it"))
                .help("fill the column in every row, or remove it")
                .at(account.first.as_deref().unwrap_or_default()));
        }
        // Where the rows name their file, those of other files show the same energy again.
        if ignore_tags || account.tag == Tag::default() {
            strays.entry(account.key.clone()).or_default().extend(&rows);
        }
        stray_count += rows.len();
    }

    let mut rounded = 0;
    for file in files {
        plan.overlaps |= !file.rows.is_empty() || books.months.is_empty();
        if is_addressed(file.view) {
            let own = summed(books, file.rows, &mut rounded)?;
            plan.add([file.side, own]);
        } else {
            plan.warnings.push(format!("not checked: {} has no rows for {}", books.label, file.view));
            plan.add([file.side]);
        }
    }
    plan.add([summed(books, strays, &mut 0)?]);
    if stray_count > 0 {
        let (rows, month) = (count(stray_count, "row"), plan.month);
        plan.warnings
            .push(format!("not checked: {rows} of {} in {month}, whose ToE file was not given", books.label));
    }
    if rounded > 0 {
        let volumes = count(rounded, "volume");
        plan.warnings.push(format!(
            "{volumes} of {} in {} rounded to whole watts, as the hub's are",
            books.label, plan.month
        ));
    }
    Ok(plan)
}

/// Files of several types or receivers must never be added up.
fn refuse_overlap<'a>(files: impl Iterator<Item = &'a File<'a>>, books: &Books) -> Result<()> {
    let mut owners: HashMap<SeriesKey, View> = HashMap::new();
    for file in files {
        for key in file.side.keys() {
            if let Some(other) =
                owners.insert(key.only(&file.shared), file.view).filter(|other| *other != file.view)
            {
                return Err(Error::input(format!(
                    "{} does not tell {other} from {}",
                    books.label, file.view
                ))
                .help("choose one with a filter: --type, and --receiver, --supplier, --brp or --fsp"));
            }
        }
    }
    Ok(())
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
                let in_group = |account: &&Account| account.key.delivery_direction == key.delivery_direction;
                let place = books
                    .accounts
                    .iter()
                    .filter(in_group)
                    .find_map(|account| account.first_negative.as_deref());
                return Err(Error::input(format!(
                    "a volume is negative though it has a direction: {key} at {quarter}"
                ))
                .help("write volumes without a sign, or remove the column of delivery directions")
                .at(place.unwrap_or(&books.label)));
            }
            sums.push((quarter, power));
        }
        groups.insert(key, sums);
    }
    Ok(Side::books(&books.label, groups))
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
            books.label,
            some_of(months, 6, ", ")
        )
    })
}
