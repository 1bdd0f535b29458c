//! Writes volumes with one row per observation.

use std::collections::HashMap;
use std::io::{self, Write};

use crate::archive::{Dataset, Part, Revision};
use crate::market::{Energy, KeyColumn, Power, Series, SeriesKey, View};
use crate::support::error::Result;
use crate::support::progress::WorkCounter;
use crate::table::{Cell, Column, ColumnType, Format, Sink, TableWriter};
use crate::toe::read::spool::Entry;

/// One observation fits this many digits, which Parquet stores as a plain integer.
const OBSERVATION_DIGITS: u8 = 18;

/// Series are handed to the writer once they have this many rows together.
const ROWS_PER_BATCH: usize = 16_384;

/// Writes one row per observation, as `flextoe convert` does.
///
/// # Errors
/// Fails if the rows cannot be written, or if the format's Cargo feature is off.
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
    write_observations(dataset.revisions(), Gaps::Omit, &mut table, &())?;
    table.finish()
}

/// What to do with the quarter-hours for which a series has no observation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gaps {
    /// They get no row.
    Omit,
    /// Each gets a row with a volume of zero.
    FillWithZeros,
}

/// Which columns say what file a row comes from.
#[derive(Clone, Copy)]
pub(super) enum RowLayout {
    /// The rows have all columns.
    Complete,
    /// The rows lack `file_type` and `month`. The names of a partitioned dataset's folders give
    /// those, and Spark refuses to have them twice.
    Partitioned,
}

/// Returns the columns that [`write_observations`] fills.
pub(crate) fn columns() -> Vec<Column> {
    RowLayout::Complete.columns()
}

/// Writes one row for each observation of these revisions.
pub(crate) fn write_observations(
    revisions: &[Revision],
    gaps: Gaps,
    table: &mut TableWriter<'_>,
    progress: &dyn WorkCounter,
) -> Result<()> {
    for revision in revisions {
        write_revision(revision, RowLayout::Complete, gaps, table, progress)?;
    }
    Ok(())
}

/// Writes the observations of a revision part by part, so that each row has its own FileID.
pub(super) fn write_revision(
    revision: &Revision,
    layout: RowLayout,
    gaps: Gaps,
    table: &mut TableWriter<'_>,
    progress: &dyn WorkCounter,
) -> Result<()> {
    let view = revision.view();

    // A series' zeros go with the first part that has the series, and only into quarter-hours
    // in which no part has volume. So this holds the joined series that still need their zeros.
    let mut unfilled: HashMap<SeriesKey, Entry> = HashMap::new();
    if gaps == Gaps::FillWithZeros {
        let entries = revision.entries()?.into_iter();
        unfilled.extend(entries.map(|entry| (entry.key.clone(), entry)));
    }

    for part in &revision.parts {
        progress.stop_if_interrupted()?;

        let series_count = revision.entries_of_part(part)?.count();
        progress.begin(&format!("Writing {view}"), series_count as u64);

        let file_cells = layout.file_cells(view, part);
        let write = |share: &[Series], sink: &mut dyn Sink| write_series(share, &file_cells, sink);

        let mut batch = Vec::new();
        let mut rows_in_batch = 0;
        for entry in revision.entries_of_part(part)? {
            let entry = entry?;
            let mut series = revision.load(&entry)?;
            if gaps == Gaps::FillWithZeros
                && let Some(joined) = unfilled.remove(&entry.key)
            {
                series.fill_zeros(&revision.load(&joined)?);
            }

            rows_in_batch += series.observations.len();
            batch.push(series);
            if rows_in_batch >= ROWS_PER_BATCH {
                table.write_shares(&batch, write)?;
                progress.advance(batch.len() as u64);
                progress.stop_if_interrupted()?;
                batch.clear();
                rows_in_batch = 0;
            }
        }

        table.write_shares(&batch, write)?;
        progress.advance(batch.len() as u64);
    }
    Ok(())
}

fn write_series(all_series: &[Series], file_cells: &[Cell], sink: &mut dyn Sink) -> io::Result<()> {
    let mut previous_key = &SeriesKey::default();
    let mut leading_cells = file_cells.to_vec();
    leading_cells.extend(Cell::keys(previous_key, KeyColumn::ALL));
    sink.set_leading_cells(&leading_cells)?;

    for series in all_series {
        // Most of a key is that of the series before it, whose cells need not be made again.
        let mut unchanged = leading_cells.len();
        for (index, &column) in (file_cells.len()..).zip(KeyColumn::ALL) {
            if series.key.differs_from(previous_key, column) {
                leading_cells[index] = Cell::key(&series.key, column);
                unchanged = unchanged.min(index);
            }
        }
        previous_key = &series.key;
        sink.update_leading_cells(&leading_cells, unchanged)?;

        for observation in &series.observations {
            let start = series.quarter_hour(observation.position);
            let power = observation.power();
            sink.write_row(&[
                u64::from(observation.position).into(),
                start.into(),
                start.into(),
                power.into(),
                power.over_quarter_hour().into(),
            ])?;
        }
    }
    Ok(())
}

impl RowLayout {
    pub(super) fn columns(self) -> Vec<Column> {
        let [file_type, receiver] = Column::VIEW;
        let file_id = Column::text("file_id");
        let mut columns = match self {
            Self::Complete => vec![file_type, receiver, Column::text("month"), file_id],
            Self::Partitioned => vec![receiver, file_id],
        };

        columns.extend(Column::keys(KeyColumn::ALL));
        columns.push(Column::count("position"));
        columns.extend(Column::START);
        columns.push(observation_column("power_kw", Power::SCALE));
        columns.push(observation_column("energy_kwh", Energy::SCALE));
        columns
    }

    /// Returns the first cells of a row, which all rows of one file share.
    fn file_cells(self, view: View, part: &Part) -> Vec<Cell> {
        let [file_type, receiver] = Cell::view(view);
        let file_id = Cell::from(part.header.file_id.clone());
        match self {
            Self::Complete => vec![file_type, receiver, Cell::text(view.month), file_id],
            Self::Partitioned => vec![receiver, file_id],
        }
    }
}

fn observation_column(name: &'static str, scale: u8) -> Column {
    let digits = OBSERVATION_DIGITS;
    Column::new(name, ColumnType::Fixed { scale, digits })
}
