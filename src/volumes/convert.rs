//! One row per observation.

use std::collections::HashMap;
use std::io::Write;

use crate::archive::{Dataset, Revision};
use crate::market::{Energy, KeyColumn, Power, SeriesKey};
use crate::support::error::Result;
use crate::support::progress::WorkCounter;
use crate::table::{Cell, Column, ColumnType, Format, TableWriter};
use crate::toe::read::spool::Entry;

/// Writes one row per observation, as `flextoe convert` does.
///
/// # Errors
/// Writing fails, or the format's Cargo feature is off.
///
/// # Example
/// ```
/// use flextoe::{Dataset, Format, LoadOptions};
///
/// let dataset = Dataset::load(["samples/market/2025-10"], &LoadOptions::default())?;
/// let mut csv = Vec::new();
/// flextoe::convert(&dataset, Format::Csv, &mut csv)?;
/// assert!(csv.starts_with(b"file_type,receiver,month,"));
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn convert(dataset: &Dataset, format: Format, out: impl Write + Send) -> Result<()> {
    let mut table = TableWriter::new(Box::new(out), "the output", &columns(), &format.into())?;
    write_rows(dataset.revisions(), false, &mut table, &())?;
    table.finish()
}

pub(crate) fn columns() -> Vec<Column> {
    // One observation fits 18 digits, which Parquet stores as a plain integer.
    let single = |name, scale| Column::new(name, ColumnType::Fixed { scale, digits: 18 });
    [
        &Column::VIEW[..],
        &[Column::text("month"), Column::text("file_id")],
        &Column::keys(KeyColumn::ALL),
        &[Column::count("position")],
        &Column::START,
        &[
            single("power_kw", Power::SCALE),
            single("energy_kwh", Energy::SCALE),
        ],
    ]
    .concat()
}

pub(crate) fn write_rows(
    revisions: &[Revision],
    fill_zeros: bool,
    table: &mut TableWriter<'_>,
    progress: &dyn WorkCounter,
) -> Result<()> {
    write(revisions, fill_zeros, |lead| lead, table, progress)
}

/// `choose` picks from the cells that a series' rows share.
pub(crate) fn write(
    revisions: &[Revision],
    fill_zeros: bool,
    choose: fn(Vec<Cell>) -> Vec<Cell>,
    table: &mut TableWriter<'_>,
    progress: &dyn WorkCounter,
) -> Result<()> {
    for revision in revisions {
        let view = revision.view();
        // Zeros go with the first part that has the series, and only where no part has volume.
        let mut unfilled: HashMap<SeriesKey, Entry> = HashMap::new();
        if fill_zeros {
            unfilled.extend(
                revision
                    .entries()?
                    .into_iter()
                    .map(|entry| (entry.key.clone(), entry)),
            );
        }
        for part in &revision.parts {
            progress.begin(
                &format!("Writing {view}"),
                revision.entries_of_part(part)?.count() as u64,
            );
            let file = [
                &Cell::view(view)[..],
                &[Cell::text(view.month), part.header.file_id.clone().into()],
            ]
            .concat();
            for entry in revision.entries_of_part(part)? {
                let entry = entry?;
                let mut series = revision.load(&entry)?;
                if fill_zeros && let Some(joined) = unfilled.remove(&entry.key) {
                    series.fill_zeros(&revision.load(&joined)?);
                }
                let mut lead = Vec::with_capacity(file.len() + KeyColumn::ALL.len());
                lead.extend_from_slice(&file);
                lead.extend(
                    KeyColumn::ALL
                        .iter()
                        .map(|&column| Cell::key(&series.key, column)),
                );
                table.set_leading_cells(&choose(lead))?;
                for observation in &series.observations {
                    let (start, power) = (
                        series.quarter_hour(observation.position),
                        observation.power(),
                    );
                    let position = u64::from(observation.position).into();
                    table.write_row(&[
                        position,
                        start.into(),
                        start.into(),
                        power.into(),
                        power.over_quarter_hour().into(),
                    ])?;
                }
                progress.advance(1);
            }
        }
    }
    Ok(())
}
