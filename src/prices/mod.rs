//! A price index: a value in EUR/MWh per quarter-hour, from any number of files.
//!
//! Start at `file.rs`, which recognises a file by its content. `layouts/` has a file per layout.

pub(crate) mod file;
mod layouts;
mod lengths;
mod quotes;
#[cfg(feature = "price-services")]
pub(crate) mod services;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rust_decimal::Decimal;

use crate::market::money::Exact;
use crate::market::quantity::divide_rounded;
use crate::market::{Month, QuarterHour};
use crate::notice::{Message, Notice, Spot};
use crate::support::error::{Error, Result};
use crate::support::text::named_enum;
use crate::table::TableOptions;
use crate::table::read::record::Origin;
use crate::table::read::trail::Trail;
use quotes::PriceSheet;

named_enum! {
    /// Where an index's prices can be fetched.
    pub(crate) enum Service as "a price service" {
        Entsoe = "entsoe",
        Elia = "elia",
    }
}

/// The month in the name of a fetched file, such as `entsoe-2025-10.xml`.
fn fetched_month(path: &Path) -> Option<Month> {
    let stem = path.file_stem()?.to_str()?;
    ["entsoe-", "elia-ods134-", "elia-ods047-"]
        .iter()
        .find_map(|start| stem.strip_prefix(start)?.parse().ok())
}

/// Ten years.
const LONGEST_INTERVAL: i32 = 3653 * 96;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Price {
    pub(crate) value: Decimal,
    /// Elia has not validated it yet.
    pub(crate) provisional: bool,
    /// Where it stood: the number of its origin, and its row or line.
    origin: usize,
    spot: Spot,
}

/// How to read an index's files.
#[derive(Debug, Default)]
pub(crate) struct PriceOptions {
    /// The header of the price, where a file has several.
    pub(crate) column: Option<String>,
    pub(crate) table: TableOptions,
    /// A service may add a day to the month asked for. Only that month's own file may give its prices.
    pub(crate) is_fetched: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Index {
    prices: foldhash::HashMap<QuarterHour, Price>,
    /// Each sheet or document that was read, with the file on disk that holds it.
    origins: Vec<(Arc<Origin>, PathBuf)>,
    /// A monthly file's last row, which is the next month's first, and lasts as long as the next file says.
    spilling: Vec<(Range<QuarterHour>, Price)>,
    pub(crate) notices: Vec<Notice>,
}

impl Index {
    /// Reads files of any known layout.
    pub(crate) fn read(
        paths: &[PathBuf],
        options: &PriceOptions,
        trail: &mut Trail,
    ) -> Result<Self> {
        let mut index = Self::default();
        for path in paths {
            let mut has_prices = false;
            for mut sheet in file::read(path, options, trail)? {
                if options.is_fetched
                    && let Some(month) = fetched_month(path)
                {
                    sheet.rows.retain(|row| row.start.month() == month);
                }
                has_prices |= sheet.rows.iter().any(|row| row.price.is_some());
                index.add(sheet, path)?;
            }
            if !has_prices {
                trail.notice(Notice::new(Message::PriceFileEmpty {}).in_file(path.display()));
            }
        }
        for (span, price) in std::mem::take(&mut index.spilling) {
            let end = if index.prices.contains_key(&span.start) {
                span.start.plus(1)
            } else {
                span.end
            };
            index.insert(span.start..end, price)?;
        }
        index.notices = trail.notices.clone();
        Ok(index)
    }

    fn add(&mut self, sheet: PriceSheet, path: &Path) -> Result<()> {
        self.origins.push((sheet.origin, path.into()));
        for row in sheet.rows {
            let Some(value) = row.price else { continue };
            let price = Price {
                value,
                provisional: row.is_provisional,
                origin: self.origins.len() - 1,
                spot: row.spot,
            };
            if row.spills_over {
                self.spilling.push((row.span(), price));
            } else {
                self.insert(row.span(), price)?;
            }
        }
        Ok(())
    }

    fn insert(&mut self, span: Range<QuarterHour>, price: Price) -> Result<()> {
        let place = |price: &Price| self.origins[price.origin].0.place(Some(price.spot));
        if span.end.0 - span.start.0 > LONGEST_INTERVAL
            || self.prices.len() > 3 * LONGEST_INTERVAL as usize
        {
            return Err(Error::input(
                "a price lasts for more than ten years, or the index for more than thirty",
            )
            .help("check the dates")
            .at(place(&price)));
        }
        for quarter in (span.start.0..span.end.0).map(QuarterHour) {
            let known = self.prices.entry(quarter).or_insert(price);
            if known.value != price.value {
                let (other, value) = (known.value, price.value);
                return Err(Error::input(format!("the prices for {quarter} contradict each other: {other} in {}, and {value} in {}", place(known), place(&price)))
                    .help("keep one price per quarter-hour: remove the older download, or the other auction or zone"));
            }
            known.provisional &= price.provisional;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn at(&self, quarter: QuarterHour) -> Option<Price> {
        self.prices.get(&quarter).copied()
    }

    /// Each quarter-hour's price, or `None` in a gap.
    pub(crate) fn of_month(&self, month: Month) -> impl Iterator<Item = Option<Price>> + '_ {
        (month.span().start.0..month.span().end.0).map(|quarter| self.at(QuarterHour(quarter)))
    }

    /// The month's mean over time, rounded. A month with a gap has none.
    pub(crate) fn mean(&self, month: Month, decimals: u32) -> Option<Price> {
        let prices: Vec<Price> = self.of_month(month).collect::<Option<_>>()?;
        let sum = prices
            .iter()
            .try_fold(Exact::default(), |sum, price| sum.plus(price.value.into()))?;
        let scale = sum.scale.max(decimals);
        let units = divide_rounded(
            sum.at(scale)?,
            (prices.len() as i128).checked_mul(10_i128.checked_pow(scale - decimals)?)?,
        );
        let provisional = prices.iter().any(|price| price.provisional);
        Some(Price {
            value: Decimal::try_from_i128_with_scale(units, decimals).ok()?,
            provisional,
            ..*prices.first()?
        })
    }

    /// The files that give this month's prices.
    pub(crate) fn files_of(&self, month: Month) -> BTreeSet<&Path> {
        self.of_month(month)
            .flatten()
            .map(|price| self.origins[price.origin].1.as_path())
            .collect()
    }
}
