//! Tries rows as a header, and explains what is missing if none is one.

use std::sync::Arc;

use super::column_heading::{Context, Heading};
use super::header_row::Header;
use super::mapping::is_same_heading;
use super::{implied, two_rows};
use crate::support::error::Error;
use crate::support::text::{quote, some_of};
use crate::table::read::formats::origin::Origin;
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::values::time;

/// An error lists at most this many cells of the row that came nearest to being a header.
const MOST_CELLS_SHOWN: usize = 12;

/// A header that the search has found.
pub(crate) struct FoundHeader {
    pub(crate) header: Header,
    /// The next row is part of the header too.
    pub(crate) has_second_row: bool,
}

/// A row that is not a header, with a score for how much it looks like one.
struct NearMiss {
    score: usize,
    row: Header,
}

/// The search for headers in one file. A header needs a column for the time and one for a value.
pub(crate) struct HeaderSearch<'a> {
    context: &'a Context,
    nearest: Option<NearMiss>,
    /// The texts of the first header that was found.
    first_found: Option<Vec<String>>,
    /// The widest row that has only words. A row of values would be lost if it were mapped.
    widest_words: Vec<String>,
}

impl<'a> HeaderSearch<'a> {
    pub(crate) fn new(context: &'a Context) -> Self {
        Self {
            context,
            nearest: None,
            first_found: None,
            widest_words: Vec::new(),
        }
    }

    /// Returns the header that starts in this row, if one does. `next` is the row under it.
    ///
    /// `is_first` says that the sheet has no header above this row.
    pub(crate) fn try_row(
        &mut self,
        record: &Record,
        next: Option<&Record>,
        origin: &Arc<Origin>,
        is_first: bool,
    ) -> Option<FoundHeader> {
        let headings = Heading::read_row(record, self.context);

        if let Some(next) = next
            && let Some(joined) = two_rows::join(&headings, next, self.context)
        {
            let header = self.header_of(joined, record, origin);
            if self.is_complete(&header) {
                self.remember_if_first(&header);
                return Some(FoundHeader {
                    header,
                    has_second_row: true,
                });
            }
        }

        let mut header = self.header_of(headings, record, origin);
        // Further down, a row that starts with an empty cell is more likely a subheading.
        if let Some(next) = next
            && is_first
        {
            implied::take_index_as_time(&mut header, next);
        }
        if self.is_complete(&header) {
            self.remember_if_first(&header);
            return Some(FoundHeader {
                header,
                has_second_row: false,
            });
        }

        self.remember_if_widest(record);
        self.remember_if_nearest(header, record);
        None
    }

    /// Returns the texts of the first header, or else of the row that the user may map as one.
    pub(crate) fn headings(&self) -> Vec<String> {
        self.first_found
            .as_ref()
            .unwrap_or(&self.widest_words)
            .clone()
    }

    fn remember_if_widest(&mut self, record: &Record) {
        let is_word =
            |text: &str| text.contains(char::is_alphabetic) && time::timestamp(text).is_none();
        if record.count_filled_cells() > self.widest_words.len().max(1)
            && record.filled_texts().all(is_word)
        {
            self.widest_words = record.filled_texts().map(String::from).collect();
        }
    }

    fn remember_if_first(&mut self, header: &Header) {
        if self.first_found.is_none() {
            self.first_found = Some(header.texts().map(String::from).collect());
        }
    }

    fn header_of(&self, headings: Vec<Heading>, record: &Record, origin: &Arc<Origin>) -> Header {
        let mut header = Header::new(origin, record.number, headings);
        if self.context.kind.has_volumes() {
            implied::take_aggregates_as_volumes(&mut header);
        }
        header
    }

    fn is_complete(&self, header: &Header) -> bool {
        header.has_time() && header.has_value(self.context.kind)
    }

    /// The row with the most known headings is nearest. Having several cells breaks a tie.
    fn remember_if_nearest(&mut self, row: Header, record: &Record) {
        // The numbers in a row of values may look like the headings of a grid.
        let has_values = time::timestamp(record.text(0)).is_some();
        if has_values && self.nearest.is_some() {
            return;
        }

        let known = row.headings.iter().filter(|heading| heading.is_known());
        let has_several_cells = record.count_filled_cells() > 1;
        let score = known.count() * 2 + usize::from(has_several_cells);

        if self.nearest.as_ref().is_none_or(|best| score > best.score) {
            self.nearest = Some(NearMiss { score, row });
        }
    }

    /// Returns the error for a file without a header. It describes the row that came nearest.
    pub(crate) fn not_found_error(&self) -> Error {
        let kind = self.context.kind;
        let Some(NearMiss { row: header, .. }) = &self.nearest else {
            return Error::input("the file is empty").help(header_help(kind));
        };

        let mut missing = Vec::new();
        if !header.has_time() {
            missing.push("a time");
        }
        if !header.has_value(kind) {
            missing.push(value_name(kind));
        }

        let cells = header.texts().filter(|text| !text.is_empty()).map(quote);
        let mut lines = vec![
            format!("there is no column for {}", missing.join(", nor for ")),
            format!(
                "row {} has {}",
                header.row,
                some_of(cells, MOST_CELLS_SHOWN, ", ")
            ),
        ];
        for mapped in self.context.mapping.headings() {
            if !header.texts().any(|text| is_same_heading(mapped, text)) {
                lines.push(format!("the mapping asks for the column {}", quote(mapped)));
            }
        }
        Error::input(lines.join("\n")).help(header_help(kind))
    }
}

fn value_name(kind: TableKind) -> &'static str {
    match kind {
        TableKind::Books | TableKind::Readings => "a volume",
        TableKind::Invoices => "an amount",
        TableKind::Prices => "a price",
    }
}

fn header_help(kind: TableKind) -> &'static str {
    match kind {
        TableKind::Books => {
            "head the columns `start` and `power_kw`, or map your own headers under \
             [books.columns] in flextoe.toml"
        }
        TableKind::Readings => {
            "head the columns `start` and `energy_kwh`, or map your own headers under \
             [readings.columns] in flextoe.toml"
        }
        TableKind::Invoices => {
            "head the columns `month` and `amount_eur`, or map your own headers under \
             [invoices.columns] in flextoe.toml"
        }
        TableKind::Prices => {
            "head the columns `start` (or `month`) and `price_eur_mwh`, name the price with \
             `column` in the index, or map yours there: \
             columns = { start = \"Van\", price_eur_mwh = \"Spot\" }"
        }
    }
}
