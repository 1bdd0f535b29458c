//! Merges any number of price files into one price per quarter-hour.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rust_decimal::Decimal;

use super::fetched::fetched_month;
use super::file;
use super::magnitude::Magnitudes;
use super::options::PriceOptions;
use super::sheet::PriceSheet;
use crate::market::fixed_point::divide_rounded;
use crate::market::money::Exact;
use crate::market::{Month, QuarterHour};
use crate::notice::{Message, Name, Notice, Place, Spot};
use crate::support::error::{Error, Result};
use crate::support::hash::Fingerprint;
use crate::table::read::Origin;
use crate::table::read::ReadLog;

/// One price may last ten years. The limit keeps a wrong date from filling the memory.
const MAX_QUARTERS_PER_PRICE: i32 = 3653 * 96;
/// A whole index may last thirty years.
const MAX_QUARTERS_PER_INDEX: usize = 3 * MAX_QUARTERS_PER_PRICE as usize;

/// A price index, such as the day-ahead price. It may have gaps.
#[derive(Debug, Default)]
pub(crate) struct Index {
    prices: foldhash::HashMap<QuarterHour, Price>,
    /// Every sheet or document that was read.
    sources: Vec<PriceSource>,
    /// The months whose prices have no unit, and look like prices per kWh.
    months_like_per_kwh: BTreeSet<Month>,
    /// What the user should know about how the files were read.
    pub(crate) notices: Vec<Notice>,
}

/// The price of one quarter-hour, and where it was read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Price {
    /// The price in EUR/MWh.
    pub(crate) value: Decimal,
    /// Whether Elia has yet to validate the price.
    pub(crate) provisional: bool,
    /// Whether no file names the price's unit.
    is_unit_assumed: bool,
    /// The position of its sheet in `Index::sources`.
    source: usize,
    /// Its row or line in that sheet.
    spot: Spot,
}

/// A sheet or document that prices were read from.
#[derive(Debug)]
struct PriceSource {
    origin: Arc<Origin>,
    /// The file on disk, which may be a zip file around the document.
    path: PathBuf,
}

/// The last row of a monthly file, which is the first of the next month. It is added after all
/// other rows, because it lasts as long as the next month's file says.
struct DeferredPrice {
    span: Range<QuarterHour>,
    price: Price,
}

impl Index {
    /// Reads files of any known layout. Two different prices for one quarter-hour are an error.
    pub(crate) fn read(
        paths: &[PathBuf],
        options: &PriceOptions,
        log: &mut ReadLog,
    ) -> Result<Self> {
        let mut index = Self::default();
        let mut deferred = Vec::new();
        let mut magnitudes = Magnitudes::default();

        for path in paths {
            let sheets = read_sheets(path, options, log)?;
            let mut rows = sheets.iter().flat_map(|sheet| &sheet.rows);
            let has_prices = rows.any(|row| row.price.is_some());

            for sheet in sheets {
                magnitudes.add(&sheet);
                index
                    .add_sheet(sheet, path, &mut deferred)
                    .map_err(|error| with_unread_columns(error, log))?;
            }
            if !has_prices {
                log.notice(Notice::new(Message::PriceFileEmpty {}).in_file(path.display()));
            }
        }

        for price in deferred {
            index.add_deferred(price)?;
        }

        index.months_like_per_kwh = magnitudes.months_like_per_kwh();
        index.notices = log.notices.clone();
        Ok(index)
    }

    /// Returns the price of a quarter-hour, or `None` in a gap.
    #[inline]
    pub(crate) fn at(&self, quarter: QuarterHour) -> Option<Price> {
        self.prices.get(&quarter).copied()
    }

    /// Returns the price of each quarter-hour of a month, with `None` in a gap.
    pub(crate) fn of_month(&self, month: Month) -> impl Iterator<Item = Option<Price>> + '_ {
        QuarterHour::each_in(&month.span()).map(|quarter| self.at(quarter))
    }

    /// Returns the month's mean over time, rounded to `decimals`. A month with a gap has none.
    pub(crate) fn mean(&self, month: Month, decimals: u32) -> Option<Price> {
        let prices: Vec<Price> = self.of_month(month).collect::<Option<_>>()?;
        let first = *prices.first()?;

        Some(Price {
            value: rounded_mean(&prices, decimals)?,
            provisional: prices.iter().any(|price| price.provisional),
            is_unit_assumed: prices.iter().any(|price| price.is_unit_assumed),
            ..first
        })
    }

    /// Whether this price of a quarter-hour has no unit, in a month whose prices look like EUR/kWh.
    #[inline]
    pub(crate) fn looks_like_per_kwh(&self, price: Price, quarter: QuarterHour) -> bool {
        price.is_unit_assumed
            && !self.months_like_per_kwh.is_empty()
            && self.months_like_per_kwh.contains(&quarter.month())
    }

    /// Returns a notice for each month whose prices look like EUR/kWh, under the index's `name`.
    pub(crate) fn doubts(&self, name: &str) -> Vec<Notice> {
        let months = self.months_like_per_kwh.iter();
        months.map(|&month| like_per_kwh(name, month)).collect()
    }

    /// Returns a digest of a month's prices, and of what is in doubt about them.
    pub(crate) fn digest_of(&self, month: Month) -> String {
        let mut bytes = Vec::new();
        for price in self.of_month(month) {
            bytes.push(u8::from(price.is_some()));
            if let Some(price) = price {
                bytes.extend(price.value.normalize().serialize());
                bytes.extend([price.provisional, price.is_unit_assumed].map(u8::from));
            }
        }

        Fingerprint::default()
            .add_bytes(&bytes)
            .add(&self.months_like_per_kwh.contains(&month))
            .text()
    }

    /// Returns the files that give this month's prices.
    pub(crate) fn files_of(&self, month: Month) -> BTreeSet<&Path> {
        self.of_month(month)
            .flatten()
            .map(|price| self.sources[price.source].path.as_path())
            .collect()
    }

    /// Adds the prices of a sheet. A row that opens the next month goes to `deferred` instead.
    fn add_sheet(
        &mut self,
        sheet: PriceSheet,
        path: &Path,
        deferred: &mut Vec<DeferredPrice>,
    ) -> Result<()> {
        let source = self.sources.len();
        self.sources.push(PriceSource {
            origin: sheet.origin,
            path: path.into(),
        });

        for row in sheet.rows {
            let Some(value) = row.price else {
                continue;
            };
            let span = row.span();
            let price = Price {
                value,
                provisional: row.is_provisional,
                is_unit_assumed: row.is_unit_assumed,
                source,
                spot: row.spot,
            };

            if row.opens_next_month {
                deferred.push(DeferredPrice { span, price });
            } else {
                self.insert(span, price)?;
            }
        }
        Ok(())
    }

    fn add_deferred(&mut self, deferred: DeferredPrice) -> Result<()> {
        let mut span = deferred.span;

        // The next month's file may have shorter prices, so only the first one must agree.
        if self.prices.contains_key(&span.start) {
            span.end = span.start.plus(1);
        }
        self.insert(span, deferred.price)
    }

    /// Gives each quarter-hour in `span` this price. One that has a price must have the same.
    fn insert(&mut self, span: Range<QuarterHour>, price: Price) -> Result<()> {
        let quarters = span.end.since(span.start);
        if quarters > MAX_QUARTERS_PER_PRICE || self.prices.len() > MAX_QUARTERS_PER_INDEX {
            let message = "a price lasts for more than ten years, \
                           or the index for more than thirty";
            return Err(Error::input(message)
                .help("check the dates")
                .at(self.place_of(price)));
        }

        for quarter in QuarterHour::each_in(&span) {
            let known = self.prices.entry(quarter).or_insert(price);
            if known.value != price.value {
                let known = *known;
                return Err(self.contradiction(quarter, known, price));
            }

            // A price is final as soon as one file says so.
            known.provisional &= price.provisional;
            known.is_unit_assumed &= price.is_unit_assumed;
        }
        Ok(())
    }

    fn contradiction(&self, quarter: QuarterHour, known: Price, new: Price) -> Error {
        let message = format!(
            "the prices for {quarter} contradict each other: {} in {}, and {} in {}",
            known.value,
            self.place_of(known),
            new.value,
            self.place_of(new)
        );
        Error::input(message).help(
            "keep one price per quarter-hour: \
             remove the older download, or the other auction or zone",
        )
    }

    fn place_of(&self, price: Price) -> Place {
        self.sources[price.source].origin.place(Some(price.spot))
    }
}

/// Prices may contradict each other only because the column that tells them apart is not read.
fn with_unread_columns(mut error: Error, log: &ReadLog) -> Error {
    for notice in &log.notices {
        if matches!(notice.message, Message::ColumnUnread { .. }) {
            error = error.also_help(format!("{notice} [{}]", notice.kind()));
        }
    }
    error
}

/// Returns the notice that an index's prices of a month look like EUR/kWh.
pub(crate) fn like_per_kwh(index: &str, month: Month) -> Notice {
    let index = Name(index.into());
    Notice::new(Message::PricesLikePerKwh { index, month }).in_month(month)
}

/// Reads one file. Of a fetched file, only the month in its name is kept.
fn read_sheets(path: &Path, options: &PriceOptions, log: &mut ReadLog) -> Result<Vec<PriceSheet>> {
    let mut sheets = file::read(path, options, log)?;

    if options.is_fetched
        && let Some(month) = fetched_month(path)
    {
        for sheet in &mut sheets {
            sheet.rows.retain(|row| row.start.month() == month);
        }
    }
    Ok(sheets)
}

/// Adds the prices exactly, and rounds only once. Returns `None` if a number gets too large.
fn rounded_mean(prices: &[Price], decimals: u32) -> Option<Decimal> {
    let mut sum = Exact::default();
    for price in prices {
        sum = sum.plus(price.value.into())?;
    }

    // One division both takes the mean and drops the decimals that are not wanted.
    let scale = sum.scale.max(decimals);
    let dividend = sum.units_at(scale)?;
    let excess_scale = 10_i128.checked_pow(scale - decimals)?;
    let divisor = excess_scale.checked_mul(prices.len() as i128)?;

    Decimal::try_from_i128_with_scale(divide_rounded(dividend, divisor), decimals).ok()
}
