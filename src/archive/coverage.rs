//! Which months an archive holds, and which it should.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::Dataset;

use crate::market::{EnterpriseNumber, FileType, Month, Months, View};
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::{Cell, Column, TableWriter};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Held,
    Revised,
    /// Its current file cannot be used.
    Invalid,
    NotYetDue,
    Missing,
}

pub(crate) struct Coverage {
    view: View,
    pub(crate) standing: Standing,
    superseded: u64,
    file_ids: String,
}

/// Every month up to the last one that has ended, for each type and receiver that the archive has a file of.
///
/// `months` replaces the months' range, which else starts at the first file of each type and receiver.
pub(crate) fn coverage(dataset: &Dataset, months: &[Months], today: NaiveDate) -> Vec<Coverage> {
    let mut files: BTreeMap<View, Vec<usize>> = BTreeMap::new();
    let mut spans: BTreeMap<(FileType, EnterpriseNumber), (Month, Month)> = BTreeMap::new();
    for (file, scanned) in dataset.files.iter().enumerate() {
        for view in scanned
            .views()
            .into_iter()
            .filter(|&view| dataset.filter.keeps_view(view))
        {
            if !dataset.is_set_aside(file) {
                files.entry(view).or_default().push(file);
            }
            let span = spans
                .entry((view.file_type, view.receiver))
                .or_insert((view.month, Month::of(today).plus(-1)));
            *span = (span.0.min(view.month), span.1.max(view.month));
        }
    }
    let mut lines = BTreeMap::new();
    for ((file_type, receiver), (first, last)) in spans {
        let own = [Months::between(first, last)];
        for month in if months.is_empty() { &own } else { months }
            .iter()
            .flat_map(|months| months.closed_by(first, last).iter())
        {
            let view = View::new(file_type, receiver, month);
            let files = files.get(&view).map_or(&[][..], Vec::as_slice);
            let superseded = files
                .iter()
                .filter(|&&file| dataset.is_superseded(file))
                .count() as u64;
            let parts = dataset
                .revision(view)
                .into_iter()
                .flat_map(|revision| &revision.parts);
            let standing = match files {
                [] if today <= due(month) => Standing::NotYetDue,
                [] => Standing::Missing,
                _ if dataset.unusable().any(|file| files.contains(&file)) => Standing::Invalid,
                _ if dataset.revision(view).is_none()
                    && files.iter().any(|&file| dataset.is_held_back(file)) =>
                {
                    Standing::Invalid
                }
                _ if superseded > 0 => Standing::Revised,
                _ => Standing::Held,
            };
            let file_ids = join(
                parts.filter_map(|(header, _)| header.file_id.as_deref()),
                " ",
            );
            lines.insert(
                view,
                Coverage {
                    view,
                    standing,
                    superseded,
                    file_ids,
                },
            );
        }
    }
    lines.into_values().collect()
}

fn due(month: Month) -> NaiveDate {
    month.plus(2).last_day()
}

pub(crate) fn columns() -> Vec<Column> {
    let rest = ["due", "on_hub_until", "note"].map(Column::text);
    [
        &[Column::text("month")][..],
        &Column::VIEW,
        &[
            Column::text("status"),
            Column::text("file_id"),
            Column::count("superseded"),
        ],
        &rest,
    ]
    .concat()
}

pub(crate) fn write_rows(
    lines: &[Coverage],
    today: NaiveDate,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    for line in lines {
        let (month, until) = (line.view.month, line.view.month.plus(12).last_day());
        let (status, note) = match line.standing {
            Standing::Held | Standing::Revised => (
                if line.superseded > 0 {
                    "revised"
                } else {
                    "held"
                },
                if today > until { "the only copy" } else { "" },
            ),
            Standing::Invalid => ("invalid", "`flextoe summary` says why"),
            Standing::NotYetDue => ("not-yet-due", ""),
            Standing::Missing if today > until => {
                ("missing", "gone from the hub, or no activations")
            }
            Standing::Missing => ("missing", "overdue, or no activations"),
        };
        let superseded = Some(line.superseded).filter(|&files| files > 0).into();
        let rest = [
            status.into(),
            line.file_ids.clone().into(),
            superseded,
            Cell::text(due(month)),
            Cell::text(until),
            note.into(),
        ];
        table.write_row(&[&[Cell::text(month)][..], &Cell::view(line.view), &rest].concat())?;
    }
    Ok(())
}
