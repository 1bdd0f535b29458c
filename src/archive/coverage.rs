//! Which months an archive holds, and which it should hold.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::dataset::Dataset;
use super::input_file::FileNumber;
use crate::market::{EnterpriseNumber, FileType, Month, Months, View};
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::{Cell, Column, TableWriter};

/// A month's file is due by the end of this many months later.
const MONTHS_UNTIL_DUE: i32 = 2;
/// The hub keeps a month's file until the end of this many months later.
const MONTHS_ON_HUB: i32 = 12;

/// Whether an archive has the file of one view.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CoverageStatus {
    /// The archive has the file, and no earlier revision of it.
    Held,
    /// The archive has the file, and it supersedes an earlier one.
    Revised,
    /// The current file cannot be used.
    Invalid,
    /// There is no file, but the hub still has time to give one.
    NotYetDue,
    /// There is no file, although it was due.
    Missing,
}

impl CoverageStatus {
    fn name(self) -> &'static str {
        match self {
            Self::Held => "held",
            Self::Revised => "revised",
            Self::Invalid => "invalid",
            Self::NotYetDue => "not-yet-due",
            Self::Missing => "missing",
        }
    }
}

/// What an archive has of one view.
pub(crate) struct Coverage {
    pub(crate) view: View,
    pub(crate) status: CoverageStatus,
    /// How many of the view's files are superseded.
    superseded: u64,
    /// The FileIDs of the current revision, with spaces between them.
    file_ids: String,
}

/// A file type and a receiver, for which the hub gives one file each month.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Subscription {
    file_type: FileType,
    receiver: EnterpriseNumber,
}

/// The months for which a subscription should have files.
struct ExpectedMonths {
    first: Month,
    last: Month,
}

/// Returns the coverage of each month, for each file type and receiver that has any file.
///
/// The months run from the first file of a type and receiver to the last month that has ended,
/// or to its last file if that is later. If `months` is not empty, it replaces that range.
pub(crate) fn coverage(dataset: &Dataset, months: &[Months], today: NaiveDate) -> Vec<Coverage> {
    let files_by_view = files_by_view(dataset);

    let mut by_view = BTreeMap::new();
    for (subscription, expected) in expected_months(files_by_view.keys().copied(), today) {
        for month in months_to_show(months, &expected) {
            let view = View::new(subscription.file_type, subscription.receiver, month);
            let files = files_by_view.get(&view).map(Vec::as_slice);
            let coverage = Coverage::of(dataset, view, files.unwrap_or_default(), today);
            by_view.insert(view, coverage);
        }
    }
    by_view.into_values().collect()
}

/// Returns the files of each view that passes the filter.
///
/// A file that is set aside is not listed, but it does make its view known.
fn files_by_view(dataset: &Dataset) -> BTreeMap<View, Vec<FileNumber>> {
    let mut by_view: BTreeMap<View, Vec<FileNumber>> = BTreeMap::new();
    for (number, file) in dataset.files.iter().enumerate() {
        for view in file.views() {
            if !dataset.filter.keeps_view(view) {
                continue;
            }
            let files = by_view.entry(view).or_default();
            if !dataset.is_set_aside(number) {
                files.push(number);
            }
        }
    }
    by_view
}

fn expected_months(
    known_views: impl Iterator<Item = View>,
    today: NaiveDate,
) -> BTreeMap<Subscription, ExpectedMonths> {
    let mut by_subscription = BTreeMap::new();
    for view in known_views {
        let subscription = Subscription {
            file_type: view.file_type,
            receiver: view.receiver,
        };
        let expected = by_subscription
            .entry(subscription)
            .or_insert(ExpectedMonths {
                first: view.month,
                last: Month::of(today).plus(-1),
            });
        expected.first = expected.first.min(view.month);
        expected.last = expected.last.max(view.month);
    }
    by_subscription
}

/// Returns the months that were asked for. An open end goes as far as the expected months do.
fn months_to_show(asked: &[Months], expected: &ExpectedMonths) -> Vec<Month> {
    let ExpectedMonths { first, last } = *expected;
    if asked.is_empty() {
        return Months::between(first, last).iter().collect();
    }
    asked
        .iter()
        .flat_map(|range| range.closed_by(first, last).iter())
        .collect()
}

fn due_date(month: Month) -> NaiveDate {
    month.plus(MONTHS_UNTIL_DUE).last_day()
}

/// Returns the last month whose file is past its due date on this day.
pub(crate) fn last_overdue_month(today: NaiveDate) -> Month {
    Month::of(today).plus(-MONTHS_UNTIL_DUE - 1)
}

fn last_day_on_hub(month: Month) -> NaiveDate {
    month.plus(MONTHS_ON_HUB).last_day()
}

impl Coverage {
    fn of(dataset: &Dataset, view: View, files: &[FileNumber], today: NaiveDate) -> Self {
        let revision = dataset.revision(view);
        let superseded = files.iter().filter(|&&file| dataset.is_superseded(file));
        let superseded = superseded.count() as u64;
        let has_unusable = files.iter().any(|&file| dataset.is_unusable(file));
        let has_held_back = files.iter().any(|&file| dataset.is_held_back(file));

        let status = if files.is_empty() && today <= due_date(view.month) {
            CoverageStatus::NotYetDue
        } else if files.is_empty() {
            CoverageStatus::Missing
        } else if has_unusable || (revision.is_none() && has_held_back) {
            CoverageStatus::Invalid
        } else if superseded > 0 {
            CoverageStatus::Revised
        } else {
            CoverageStatus::Held
        };

        let parts = revision.iter().flat_map(|revision| &revision.parts);
        let file_ids = parts.filter_map(|part| part.header.file_id.as_deref());
        Self {
            view,
            status,
            superseded,
            file_ids: join(file_ids, " "),
        }
    }

    /// Returns what the user should know beside the status, or an empty text.
    fn note(&self, today: NaiveDate) -> &'static str {
        let is_gone_from_hub = today > last_day_on_hub(self.view.month);
        match self.status {
            CoverageStatus::Held | CoverageStatus::Revised if is_gone_from_hub => "the only copy",
            CoverageStatus::Held | CoverageStatus::Revised | CoverageStatus::NotYetDue => "",
            CoverageStatus::Invalid => "`flextoe summary` says why",
            CoverageStatus::Missing if is_gone_from_hub => "gone from the hub, or no activations",
            CoverageStatus::Missing => "overdue, or no activations",
        }
    }

    fn row(&self, today: NaiveDate) -> Vec<Cell> {
        let month = self.view.month;
        let superseded = match self.superseded {
            0 => Cell::Empty,
            count => count.into(),
        };

        let mut row = vec![Cell::text(month)];
        row.extend(Cell::view(self.view));
        row.extend([
            self.status.name().into(),
            self.file_ids.clone().into(),
            superseded,
            Cell::text(due_date(month)),
            Cell::text(last_day_on_hub(month)),
            self.note(today).into(),
        ]);
        row
    }
}

/// Returns the columns that [`write_rows`] fills.
pub(crate) fn columns() -> Vec<Column> {
    let mut columns = vec![Column::text("month")];
    columns.extend(Column::VIEW);
    columns.extend([
        Column::text("status"),
        Column::text("file_id"),
        Column::count("superseded"),
        Column::text("due"),
        Column::text("on_hub_until"),
        Column::text("note"),
    ]);
    columns
}

/// Writes one row for each view.
pub(crate) fn write_rows(
    coverages: &[Coverage],
    today: NaiveDate,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    for coverage in coverages {
        table.write_row(&coverage.row(today))?;
    }
    Ok(())
}
