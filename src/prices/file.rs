//! Recognising a price file by its content: a zip file, XML, JSON or a table.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::PriceOptions;
use super::layouts::{self, Download, Layout};
use super::quotes::{PriceSheet, Quote, number_of};
use crate::support::error::{Error, IoContext, Result};
use crate::table::read::file::TableFile;
use crate::table::read::record::Origin;
use crate::table::read::record::Record;
use crate::table::read::trail::{LeftOut, Trail};
use crate::toe::xml::source::Source;

/// The rows in which a download has its header.
const HEAD: usize = 12;
const LARGEST_FILE: u64 = 256 << 20;

pub(super) fn read(
    path: &Path,
    options: &PriceOptions,
    trail: &mut Trail,
) -> Result<Vec<PriceSheet>> {
    let file = TableFile::open(path)?;

    let packed = match file.start.as_slice() {
        [b'P', b'K', ..] if path.is_file() => Source::file(path)?.members()?.unwrap_or_default(),
        [0x1f, 0x8b, ..] if path.is_file() => vec![Source::file(path)?],
        _ => return read_unpacked(&file, options, trail),
    };
    if packed.is_empty()
        || packed
            .iter()
            .any(|member| ["[Content_Types].xml", "mimetype"].contains(&member.member()))
    {
        return read_unpacked(&file, options, trail);
    }
    let mut sheets = Vec::new();
    for member in packed.iter().filter(|member| {
        !member
            .name
            .as_ref()
            .is_some_and(|name| name.starts_with('.'))
    }) {
        let bytes = member
            .open(&Arc::default())
            .or_cannot("read", &member.label)?;
        sheets.extend(read_unpacked(
            &TableFile::copy_of(
                &member.label,
                &mut std::io::Read::take(bytes, LARGEST_FILE + 1),
            )?,
            options,
            trail,
        )?);
    }
    Ok(sheets)
}

fn read_unpacked(
    file: &TableFile,
    options: &PriceOptions,
    trail: &mut Trail,
) -> Result<Vec<PriceSheet>> {
    if file.size > LARGEST_FILE {
        return Err(
            Error::input(format!("{} is larger than 256 MiB", file.label)).help("split it by year"),
        );
    }
    let origin = Arc::new(Origin {
        path: file.label.clone(),
        ..Origin::default()
    });
    let mut sheets = Vec::new();
    let mut keep = |name: &str, quotes: Vec<Quote>, origin: &Arc<Origin>, trail: &mut Trail| {
        trail.fact(format!("Layout: {name}"));
        sheets.push(super::quotes::place(quotes, origin, trail)?);
        trail.end_sheet(origin, true);
        Ok(())
    };
    if file.is_xml() {
        trail.begin_sheet(&origin);
        let (name, quotes) = layouts::entsoe_xml::read(file, options)?;
        keep(name, quotes, &origin, trail)?;
        return Ok(sheets);
    }
    let mut read_download =
        |layout: &Layout, at: usize, rows: &[Record], origin: &Arc<Origin>, trail: &mut Trail| {
            trail.begin_sheet(origin);
            let download = Download {
                above: &rows[..at],
                header: &rows[at],
                rows: &rows[at + 1..],
                options,
                origin,
            };
            let quotes = (layout.read)(&download, trail).map_err(|error| error.at(&origin.path))?;
            let quoted: HashSet<u64> = quotes.iter().map(|quote| number_of(quote.spot)).collect();
            for row in rows.iter().filter(|row| !quoted.contains(&row.number)) {
                trail.leave_out(
                    row.number,
                    if row.is_blank() {
                        LeftOut::Empty
                    } else {
                        LeftOut::Header
                    },
                );
            }
            keep(layout.name, quotes, origin, trail)
        };
    if matches!(file.first_character(), Some('[' | '{')) {
        read_download(
            &layouts::elia::LAYOUT,
            0,
            &layouts::elia_json::rows(file)?,
            &origin,
            trail,
        )?;
        return Ok(sheets);
    }
    let own = layouts::own::OwnTable::new(options)?;
    let mut is_download = false;
    let kind = file.sheets(&|text| own.knows(text), &mut |records| {
        let (origin, head) = (Arc::clone(&records.origin), records.peek(HEAD));
        let Some((at, layout)) = (0..head.len()).find_map(|at| {
            Some((
                at,
                layouts::ALL
                    .iter()
                    .find(|layout| (layout.recognises)(&head[at]))?,
            ))
        }) else {
            return Ok(());
        };
        let (mut rows, mut record) = (Vec::new(), Record::default());
        while !origin.is_hidden && records.next(&mut record)? {
            rows.push(record.clone());
        }
        is_download |= !rows.is_empty();
        if rows.is_empty() {
            Ok(())
        } else {
            read_download(layout, at, &rows, &origin, trail)
        }
    })?;
    if !is_download {
        return own.read(file, trail);
    }
    trail.fact(format!("File: {kind}"));
    trail.end_file(&file.label);
    Ok(sheets)
}
