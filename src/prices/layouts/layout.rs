//! Defines a layout, and the sheet that its reader is given.

use std::sync::Arc;

use super::columns::find_column;
use crate::prices::options::PriceOptions;
use crate::prices::raw_row::RawRow;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::money::{Money, Vat, units_priced};
use crate::table::read::words::normalize;
use crate::table::read::{Label, Origin, ReadLog, Record, Unit, check_title_of_download};

/// The form in which one publisher gives a table of prices.
pub(in crate::prices) struct Layout {
    /// The name that `inspect` shows.
    pub(in crate::prices) name: &'static str,
    /// Says whether a row is this layout's header.
    pub(super) is_header: fn(&Record) -> bool,
    /// Reads each row of data. An error in one row goes into that row, and does not stop the rest.
    pub(in crate::prices) read: fn(&Download<'_>, &mut ReadLog) -> Result<Vec<RawRow>>,
}

/// One sheet in a publisher's layout.
pub(in crate::prices) struct Download<'a> {
    /// Every row of the sheet.
    pub(in crate::prices) records: &'a [Record],
    /// The position of the header in `records`.
    pub(in crate::prices) header_position: usize,
    pub(in crate::prices) options: &'a PriceOptions,
    pub(in crate::prices) origin: &'a Arc<Origin>,
}

impl Download<'_> {
    /// Returns the rows above the header.
    pub(super) fn title_rows(&self) -> &[Record] {
        &self.records[..self.header_position]
    }

    pub(super) fn header(&self) -> &Record {
        &self.records[self.header_position]
    }

    /// Returns the rows under the header. It skips empty rows, and the copies of the header that
    /// are left where files were pasted together.
    pub(super) fn data_rows(&self) -> impl Iterator<Item = &Record> {
        let header = self.header();
        self.records[self.header_position + 1..]
            .iter()
            .filter(|row| !row.is_blank() && !row.texts().eq(header.texts()))
    }

    /// Chooses the column with the price. One that the user names comes before the `default`.
    pub(super) fn price_column(&self, default: Option<usize>) -> Result<usize> {
        let column = match &self.options.column {
            Some(name) => self.column_named(name).ok_or_else(|| no_such_column(name)),
            None => self.renamed_price_column().or(default).ok_or_else(|| {
                Error::input("there is no column with Belgium's price")
                    .help("name one with `column` in the index")
            }),
        }?;

        check_price_header(self.header().text(column))?;
        Ok(column)
    }

    /// Fails if a title says otherwise than how these rows were read.
    pub(in crate::prices) fn check_titles(&self, rows: &[RawRow]) -> Result<()> {
        let mut prices = rows.iter().filter_map(|row| row.content.as_ref().ok());
        let needs_zone = prices.any(|price| price.period.time.offset.is_none());

        for title in self.title_rows() {
            check_title_of_download(title, needs_zone, &self.options.table, self.origin)?;
        }
        Ok(())
    }

    /// Whether a title, the header or the row under it says that the prices are per MWh.
    pub(in crate::prices) fn names_unit(&self) -> bool {
        let top_rows = self.records.iter().take(self.header_position + 2);
        let mut texts = top_rows.flat_map(Record::texts);
        texts.any(|text| normalize(text).contains("mwh"))
    }

    /// Finds a column that the user's table options map to `price_eur_mwh`.
    fn renamed_price_column(&self) -> Option<usize> {
        let renamed = &self.options.table.renamed;
        renamed
            .iter()
            .filter(|(our_name, _)| our_name == "price_eur_mwh")
            .find_map(|(_, their_name)| self.column_named(their_name))
    }

    fn column_named(&self, name: &str) -> Option<usize> {
        find_column(self.header(), &[&normalize(name)])
    }
}

/// A publisher's prices are in EUR/MWh without VAT, so a header that says otherwise is no such price.
fn check_price_header(text: &str) -> Result<()> {
    let label = Label::new(text);
    let is_in_euros = matches!(Money::named_in(&label), None | Some(Money::Euros));
    let is_per_mwh = units_priced(&label).iter().all(|&per| per == Unit::Mwh);
    let includes_vat = matches!(Vat::named_in(&label), Some(Vat::Included(_)));
    if is_in_euros && is_per_mwh && !includes_vat {
        return Ok(());
    }

    let problem = format!("the column {} is not in EUR/MWh without VAT", quote(text));
    Err(Error::input(problem).help("download the prices in EUR/MWh, or name another `column`"))
}

fn no_such_column(name: &str) -> Error {
    let name = quote(name);
    let message = format!("the index asks for the column {name}, which the table lacks");
    Error::input(message).help("correct the index's `column`")
}
