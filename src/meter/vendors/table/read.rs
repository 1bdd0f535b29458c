//! Reads a table of meter readings.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::channels::to_channels;
use super::intervals::{Row, complete_intervals};
use crate::market::{Ean, SupplyDirection};
use crate::meter::reading::{Direction, Source};
use crate::meter::vendors::import::{Import, ImportOptions};
use crate::support::error::{Error, Result};
use crate::table::TableOptions;
use crate::table::read::{KeyGroup, KeyGroups, ReadLog, TableFile, TableKind, TableReader};

/// The rows that share a connection and a direction, as far as the table names those.
struct Series {
    group: KeyGroup,
    rows: Vec<Row>,
}

/// Reads a file. A single row that cannot be read makes the whole file fail, and so does a doubt.
pub(crate) fn read(
    file: &TableFile,
    table_options: &TableOptions,
    options: &ImportOptions,
) -> Result<Import> {
    let mut log = ReadLog::default();
    let all_series = read_series(file, table_options, &mut log)?;

    // The store keeps no doubts, so it would later give these readings as sound.
    if let Some(doubt) = log.notices.iter().find(|notice| notice.needs_attention()) {
        let help = "if it does not matter, list it under `ignore` in [readings] in flextoe.toml";
        return Err(Error::input(doubt.to_string()).help(help));
    }

    let mut rows_by_connection: BTreeMap<(Ean, Direction), Vec<Row>> = BTreeMap::new();
    for Series { group, rows } in all_series {
        let ean = ean_of(&group, options).map_err(|error| error.at(&file.label))?;
        let direction = direction_of(&group, options).map_err(|error| error.at(&file.label))?;
        rows_by_connection
            .entry((ean, direction))
            .or_default()
            .extend(rows);
    }

    let mut batch = Vec::new();
    for ((ean, direction), rows) in rows_by_connection {
        batch.extend(to_channels(ean, direction, &rows)?);
    }
    if batch.is_empty() {
        let error = Error::input(format!("{} has no readings", file.label));
        return Err(error.help("`flextoe inspect --as readings` shows what becomes of each row"));
    }

    Ok(Import {
        source: Source::Table,
        label: file.label.clone(),
        batch,
        notices: log.notices,
    })
}

/// Reads a file as an import does, and tells `log` how.
pub(crate) fn inspect(path: &Path, table_options: &TableOptions, log: &mut ReadLog) -> Result<()> {
    read_series(&TableFile::open(path)?, table_options, log)?;
    Ok(())
}

fn read_series(file: &TableFile, options: &TableOptions, log: &mut ReadLog) -> Result<Vec<Series>> {
    let reader = TableReader::new(TableKind::Readings, options)?;
    let mut groups = KeyGroups::default();
    let mut rows_by_group: BTreeMap<usize, Vec<Row>> = BTreeMap::new();
    reader.read(file, &mut groups, log, &mut |entry, origin| {
        rows_by_group.entry(entry.group).or_default().push(Row {
            entry: *entry,
            origin: Arc::clone(origin),
        });
        Ok(())
    })?;

    let mut all_series = Vec::new();
    for (group, mut rows) in rows_by_group {
        // A row without a value shows how far apart the rows are, and is no reading itself.
        complete_intervals(&mut rows)?;
        rows.retain(|row| row.entry.value.is_some());

        for of_sheet in rows.chunk_by(|one, next| Arc::ptr_eq(&one.origin, &next.origin)) {
            let spans = of_sheet.iter().map(|row| (row.entry.row, row.span()));
            log.correct_spans(&of_sheet[0].origin, spans);
        }
        if !rows.is_empty() {
            let group = groups.list[group].clone();
            all_series.push(Series { group, rows });
        }
    }
    Ok(all_series)
}

fn ean_of(group: &KeyGroup, options: &ImportOptions) -> Result<Ean> {
    group
        .key
        .series
        .access_point
        .or(options.ean)
        .ok_or_else(|| {
            Error::input("it is no download from Mijn Fluvius, and names no connection")
                .help("give --ean, or add a column `EAN`")
        })
}

fn direction_of(group: &KeyGroup, options: &ImportOptions) -> Result<Direction> {
    let key = &group.key.series;
    if key.delivery_direction.is_some() {
        return Err(Error::input(
            "it has volumes up and down, which are flexibility and no readings",
        )
        .help("compare them with `flextoe reconcile --against`"));
    }

    let in_table = key.supply_direction.map(|direction| match direction {
        SupplyDirection::OffTake => Direction::OffTake,
        SupplyDirection::Injection => Direction::Injection,
    });
    in_table.or(options.direction).ok_or_else(|| {
        Error::input("it does not say which way the energy flows")
            .help("give --direction Off-take or Injection, or add a column `direction`")
    })
}
