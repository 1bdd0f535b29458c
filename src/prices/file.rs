//! Recognises a price file by its content, and hands it to the reader of its layout.
//!
//! A file is XML, JSON or a table, or a zip or gzip file around these.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::layouts::layout::{Download, Layout};
use super::layouts::own_table::OwnTableReader;
use super::layouts::{self, HeaderMatch, elia, elia_json, entsoe_xml};
use super::options::PriceOptions;
use super::raw_row::RawRow;
use super::sheet::{PriceSheet, row_number};
use super::{selection, timeline};
use crate::support::error::{Error, IoContext, Result};
use crate::table::read::TableFile;
use crate::table::read::{LeftOut, ReadLog};
use crate::table::read::{Origin, Record, Records};
use crate::toe::xml::source::Source;

/// A download has its header within this many rows from the top.
const HEADER_SEARCH_ROWS: usize = 12;
const MAX_FILE_BYTES: u64 = 256 << 20;

const ZIP_SIGNATURE: &[u8] = b"PK";
const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";

/// Reads every sheet or document in a file that has prices.
pub(super) fn read(
    path: &Path,
    options: &PriceOptions,
    log: &mut ReadLog,
) -> Result<Vec<PriceSheet>> {
    let file = TableFile::open(path)?;
    let members = packed_members(path, &file)?;
    if members.is_empty() || is_workbook(&members) {
        return read_unpacked(&file, options, log);
    }

    let mut sheets = Vec::new();
    for member in members.iter().filter(|member| !is_hidden(member)) {
        let unpacked = unpack(member)?;
        sheets.extend(read_unpacked(&unpacked, options, log)?);
    }
    Ok(sheets)
}

/// Lists what a zip or gzip file holds. The list is empty for any other file, and for a pipe.
fn packed_members(path: &Path, file: &TableFile) -> Result<Vec<Source>> {
    if file.start.starts_with(ZIP_SIGNATURE) && path.is_file() {
        let members = Source::file(path)?.members()?;
        return Ok(members.unwrap_or_default());
    }
    if file.start.starts_with(GZIP_SIGNATURE) && path.is_file() {
        return Ok(vec![Source::file(path)?]);
    }
    Ok(Vec::new())
}

/// An XLSX or ODS workbook is a zip file too, but must be read as a whole.
fn is_workbook(members: &[Source]) -> bool {
    members
        .iter()
        .any(|member| matches!(member.member(), "[Content_Types].xml" | "mimetype"))
}

fn is_hidden(member: &Source) -> bool {
    let name = member.name.as_deref().unwrap_or_default();
    name.starts_with('.')
}

/// Copies a member to a temporary file. It stops one byte past the limit, which is then refused.
fn unpack(member: &Source) -> Result<TableFile> {
    let bytes = member
        .open(&Arc::default())
        .or_cannot("read", &member.label)?;
    TableFile::copy_of(&member.label, &mut bytes.take(MAX_FILE_BYTES + 1))
}

fn read_unpacked(
    file: &TableFile,
    options: &PriceOptions,
    log: &mut ReadLog,
) -> Result<Vec<PriceSheet>> {
    if file.size > MAX_FILE_BYTES {
        let message = format!("{} is larger than the limit of 256 MiB", file.label);
        return Err(Error::input(message).help("split it by year"));
    }

    if file.is_xml() {
        Ok(vec![read_xml(file, options, log)?])
    } else if matches!(file.first_character(), Some('[' | '{')) {
        Ok(vec![read_json(file, options, log)?])
    } else {
        read_table(file, options, log)
    }
}

/// Only ENTSO-E has prices in XML.
fn read_xml(file: &TableFile, options: &PriceOptions, log: &mut ReadLog) -> Result<PriceSheet> {
    let origin = origin_of(file);
    log.begin_sheet(&origin);

    let document = entsoe_xml::read(file, options)?;
    finish_sheet(document.layout_name, document.rows, origin, log)
}

/// Only Elia has prices in JSON.
fn read_json(file: &TableFile, options: &PriceOptions, log: &mut ReadLog) -> Result<PriceSheet> {
    let records = elia_json::records(file)?;
    let origin = origin_of(file);
    let download = Download {
        records: &records,
        header_position: 0,
        options,
        origin: &origin,
    };
    read_download(&elia::LAYOUT, &download, log)
}

/// Reads the sheets that have a known layout. A file without any is the user's own table.
fn read_table(
    file: &TableFile,
    options: &PriceOptions,
    log: &mut ReadLog,
) -> Result<Vec<PriceSheet>> {
    let own_table = OwnTableReader::new(options)?;

    let mut sheets = Vec::new();
    let file_kind = file.for_each_sheet(&|text| own_table.knows_header(text), &mut |records| {
        sheets.extend(read_if_download(records, options, log)?);
        Ok(())
    })?;
    if sheets.is_empty() {
        return own_table.read(file, log);
    }

    log.fact(format!("File: {file_kind}"));
    log.end_file(&file.label);
    Ok(sheets)
}

/// Reads one sheet of a table, if it is visible and has the header of a known layout.
fn read_if_download(
    sheet: &mut Records<'_>,
    options: &PriceOptions,
    log: &mut ReadLog,
) -> Result<Option<PriceSheet>> {
    let top_rows = sheet.peek(HEADER_SEARCH_ROWS);
    let Some(HeaderMatch { layout, position }) = layouts::find_header(top_rows) else {
        return Ok(None);
    };
    if sheet.origin.is_hidden {
        return Ok(None);
    }

    let mut records = Vec::new();
    let mut record = Record::default();
    while sheet.next(&mut record)? {
        records.push(record.clone());
    }

    let download = Download {
        records: &records,
        header_position: position,
        options,
        origin: &sheet.origin,
    };
    read_download(layout, &download, log).map(Some)
}

fn read_download(
    layout: &Layout,
    download: &Download<'_>,
    log: &mut ReadLog,
) -> Result<PriceSheet> {
    let origin = Arc::clone(download.origin);
    log.begin_sheet(&origin);

    let rows = (layout.read)(download, log).map_err(|error| error.at(&origin.path))?;
    download.check_titles(&rows)?;
    log_skipped_records(download.records, &rows, log);

    let mut sheet = finish_sheet(layout.name, rows, origin, log)?;
    if !download.names_unit() {
        for row in &mut sheet.rows {
            row.is_unit_assumed = true;
        }
    }
    Ok(sheet)
}

/// Logs the records that the layout made no row of. Those that are not empty count as headers.
fn log_skipped_records(records: &[Record], rows: &[RawRow], log: &mut ReadLog) {
    let numbers_read: HashSet<u64> = rows.iter().map(|row| row_number(row.spot)).collect();

    for record in records {
        if numbers_read.contains(&record.number) {
            continue;
        }
        let reason = if record.is_blank() {
            LeftOut::Empty
        } else {
            LeftOut::Header
        };
        log.leave_out(record.number, reason);
    }
}

/// Keeps the rows that count, places them in time, and closes the sheet's part of the log.
fn finish_sheet(
    layout_name: &str,
    mut raw_rows: Vec<RawRow>,
    origin: Arc<Origin>,
    log: &mut ReadLog,
) -> Result<PriceSheet> {
    log.fact(format!("Layout: {layout_name}"));

    selection::drop_other_markets(&mut raw_rows, &origin.path, log)?;
    let rows = timeline::place_rows(raw_rows, &origin, log)?;

    log.end_read_sheet(&origin);
    Ok(PriceSheet { origin, rows })
}

/// Describes a file that has no sheets.
fn origin_of(file: &TableFile) -> Arc<Origin> {
    Arc::new(Origin {
        path: file.label.clone(),
        ..Origin::default()
    })
}
