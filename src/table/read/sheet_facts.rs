//! What calamine does not tell of a sheet: hidden rows, merged cells, and formulas without a result.

use std::collections::HashSet;
use std::io::{self, BufReader, Read};
use std::ops::Range;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use rust_decimal::Decimal;
use zip::ZipArchive;

use super::file::TableFile;
use crate::market::identifier::whole_number;

/// Unpacked, a workbook may be this large, or 500 times its own size.
const UNCHECKED_SIZE: u64 = 64 << 20;

#[derive(Default)]
pub(super) struct SheetFacts {
    pub(super) hidden: Vec<Range<u32>>,
    /// By their first row.
    pub(super) merged: Vec<Dimensions>,
    /// The formulas that have no stored result, and those with the 0 that scripts store for one.
    pub(super) without_result: HashSet<(u32, u32)>,
    pub(super) with_placeholder: HashSet<(u32, u32)>,
    /// Some formula has another result, so whatever wrote the file does store them.
    pub(super) stores_results: bool,
}

/// The names of the files in a zipped workbook, checked not to expand too far.
pub(super) fn members(file: &TableFile) -> io::Result<Vec<String>> {
    let (mut zip, mut names) = (ZipArchive::new(BufReader::new(file.bytes()))?, Vec::new());
    let mut room = UNCHECKED_SIZE.max(file.size.saturating_mul(500));
    for number in 0..zip.len() {
        let member = zip.by_index(number)?;
        names.push(String::from_utf8_lossy(member.name_raw()).into_owned());
        room = room
            .checked_sub(io::copy(&mut member.take(room + 1), &mut io::sink())?)
            .ok_or_else(|| io::Error::other("it expands over 500 times"))?;
    }
    Ok(names)
}

/// Gives `visit` each start tag of a file in the workbook, with the text that follows it.
fn walk(
    file: &TableFile,
    member: &str,
    mut visit: impl FnMut(&str, &BytesStart<'_>, &str),
) -> io::Result<()> {
    let mut zip = ZipArchive::new(BufReader::new(file.bytes()))?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(zip.by_name(member)?));
    let (mut buffer, mut open) = (Vec::new(), None::<BytesStart<'static>>);
    loop {
        buffer.clear();
        let event = xml.read_event_into(&mut buffer).map_err(io::Error::other)?;
        if let Some(tag) = open.take() {
            visit(
                tag.local_name().into_inner(),
                &tag,
                if let Event::Text(text) = &event {
                    text
                } else {
                    ""
                },
            );
        }
        match event {
            Event::Start(tag) => open = Some(tag.into_owned()),
            Event::Empty(tag) => visit(tag.local_name().into_inner(), &tag, ""),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> String {
    let found = tag
        .attributes()
        .with_checks(false)
        .flatten()
        .find(|it| it.key.local_name().into_inner() == name);
    found
        .and_then(|it| Some(quick_xml::escape::unescape(&it.value).ok()?.into_owned()))
        .unwrap_or_default()
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    matches!(attribute(tag, name).as_str(), "1" | "true")
}

/// The row and column, from 0, of a cell such as `B7`.
pub(super) fn position(name: &str) -> Option<(u32, u32)> {
    let (letters, digits) = name.split_at(
        name.find(|c: char| !c.is_ascii_uppercase())
            .filter(|length| (1..=3).contains(length))?,
    );
    let column = letters.bytes().fold(0, |column, letter| {
        column * 26 + u32::from(letter - b'A') + 1
    });
    Some((whole_number::<u32>(digits)?.checked_sub(1)?, column - 1))
}

impl SheetFacts {
    pub(super) fn of_xlsx(file: &TableFile, sheet: &str) -> io::Result<Self> {
        let (mut id, mut target, mut is_by_script) = (String::new(), String::new(), false);
        walk(file, "xl/workbook.xml", |name, tag, _| match name {
            "sheet" if attribute(tag, "name") == sheet => id = attribute(tag, "id"),
            // Scripts ask Excel to calculate everything when it opens the file.
            "calcPr" => is_by_script = is_set(tag, "fullCalcOnLoad"),
            _ => {}
        })?;
        walk(file, "xl/_rels/workbook.xml.rels", |_, tag, _| {
            if attribute(tag, "Id") == id {
                target = attribute(tag, "Target");
            }
        })?;
        let member = target.strip_prefix('/').map_or(
            format!("xl/{}", target.trim_start_matches("xl/")),
            str::to_owned,
        );
        let (mut facts, mut next_row, mut cell, mut is_text) = (Self::default(), 0, (0, 0), false);
        walk(file, &member, |name, tag, text| match name {
            "row" => {
                let row = whole_number::<u32>(&attribute(tag, "r"))
                    .map_or(next_row, |number| number.saturating_sub(1));
                (next_row, cell) = (row.saturating_add(1), (row, u32::MAX));
                if is_set(tag, "hidden") {
                    facts.hide(row..next_row);
                }
            }
            "c" => {
                (cell, is_text) = (
                    position(&attribute(tag, "r")).unwrap_or((cell.0, cell.1.wrapping_add(1))),
                    attribute(tag, "t") == "str",
                )
            }
            "f" => _ = facts.without_result.insert(cell),
            "v" if (is_text || !text.is_empty()) && facts.without_result.remove(&cell) => {
                match text {
                    "0" if is_by_script => _ = facts.with_placeholder.insert(cell),
                    _ => facts.stores_results = true,
                }
            }
            "mergeCell" => {
                let area = attribute(tag, "ref");
                let corners = area
                    .split_once(':')
                    .and_then(|(start, end)| position(start).zip(position(end)));
                facts
                    .merged
                    .extend(corners.map(|(start, end)| Dimensions { start, end }));
            }
            _ => {}
        })?;
        facts.merged.sort_by_key(|area| area.start);
        Ok(facts)
    }

    pub(super) fn of_ods(file: &TableFile, sheet: &str) -> io::Result<Self> {
        let (mut facts, mut is_ours, mut row, mut next_row, mut column) =
            (Self::default(), false, 0_u32, 0_u32, 0_u32);
        let number = |tag: &BytesStart<'_>, name: &str| {
            whole_number::<u32>(&attribute(tag, name))
                .unwrap_or(1)
                .max(1)
        };
        walk(file, "content.xml", |name, tag, _| match name {
            "table" => (is_ours, next_row) = (attribute(tag, "name") == sheet, 0),
            "table-row" if is_ours => {
                (row, next_row, column) = (
                    next_row,
                    next_row.saturating_add(number(tag, "number-rows-repeated")),
                    0,
                );
                if matches!(attribute(tag, "visibility").as_str(), "collapse" | "filter") {
                    facts.hide(row..next_row);
                }
            }
            "table-cell" | "covered-table-cell" if is_ours => {
                let end = (
                    row.saturating_add(number(tag, "number-rows-spanned") - 1),
                    column.saturating_add(number(tag, "number-columns-spanned") - 1),
                );
                if end != (row, column) {
                    facts.merged.push(Dimensions {
                        start: (row, column),
                        end,
                    });
                }
                column = column.saturating_add(number(tag, "number-columns-repeated"));
            }
            _ => {}
        })?;
        Ok(facts)
    }

    fn hide(&mut self, rows: Range<u32>) {
        match self.hidden.last_mut() {
            Some(last) if last.end == rows.start => last.end = rows.end,
            _ => self.hidden.push(rows),
        }
    }

    /// `result` works the formula out, where it is simple enough.
    pub(super) fn is_uncalculated(
        &self,
        cell: (u32, u32),
        result: impl FnOnce() -> Option<Decimal>,
    ) -> bool {
        if self.with_placeholder.contains(&cell) {
            return result().map_or(!self.stores_results, |result| !result.is_zero());
        }
        self.without_result.contains(&cell)
    }
}
