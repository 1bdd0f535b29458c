//! What one table covers in time, and what it comes to.

use std::collections::BTreeMap;
use std::ops::{AddAssign, Range};

use rust_decimal::Decimal;

use crate::market::money::Exact;
use crate::market::{Month, QuarterHour};
use crate::notice::Place;
use crate::table::read::layout::declared::titles::Titles;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::role::Role;
use crate::table::read::rows::entry::Entry;
use crate::table::read::values::unit::Unit;
use crate::table::read::words::List;

/// Identifies a table by the place of its header.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TableId(pub(super) Place);

impl TableId {
    pub(crate) fn of(header: &Header) -> Self {
        Self(header.origin.row(header.row))
    }
}

/// What some values come to, in millionths of a euro, or in microwatts over a quarter-hour.
#[derive(Clone, Copy, Default)]
pub(super) struct Sum {
    pub(super) signed: i128,
    pub(super) unsigned: i128,
    /// How much the sum may be off, because each value may have been rounded.
    pub(super) rounding: i128,
}

impl AddAssign for Sum {
    fn add_assign(&mut self, other: Self) {
        self.signed = self.signed.saturating_add(other.signed);
        self.unsigned = self.unsigned.saturating_add(other.unsigned);
        self.rounding = self.rounding.saturating_add(other.rounding);
    }
}

/// The values of one key group in one month.
#[derive(Default)]
pub(super) struct Patch {
    pub(super) sum: Sum,
    pub(super) spans: Vec<Range<QuarterHour>>,
}

/// One table, or all the tables under one header.
pub(crate) struct Footprint {
    pub(super) tables: Vec<TableId>,
    pub(super) signature: Vec<String>,
    /// Its sheet's name, its own title or the heading of its values speaks of a summary.
    pub(super) is_called_summary: bool,
    /// Its header has nothing but totals or means, for days or months.
    pub(super) has_only_aggregates: bool,
    /// How many of its values are not zero.
    pub(super) value_count: u64,
    /// The quarter-hours that its shortest value lasts.
    pub(super) shortest: i32,
    pub(super) is_money: bool,
    /// The patches by their month and the number of their key group.
    pub(super) patches: BTreeMap<(Month, usize), Patch>,
}

impl Footprint {
    pub(crate) fn new(header: &Header, titles: &Titles) -> Self {
        let mut titles = titles.nearest_first().into_iter().flatten();
        let has_summary_title = titles.any(|title| title.label.has(List::Summary));

        let headings = &header.headings;
        let has_other_values = headings.iter().any(|heading| {
            let is_value = heading.role == Role::Volume || heading.role.is_amount();
            is_value && heading.role != Role::Total
        });
        let has_only_total = header.has(Role::Total) && !has_other_values;
        let has_aggregates = headings.iter().any(|heading| heading.is_aggregate);
        let has_only_dates = headings.iter().all(|heading| {
            !heading.role.is_time() || matches!(heading.role, Role::Date | Role::Month)
        });

        Self {
            tables: vec![TableId::of(header)],
            signature: header.signature(),
            is_called_summary: has_summary_title
                || has_aggregates
                || (has_only_total && !header.is_grid()),
            has_only_aggregates: has_aggregates && has_only_dates && !header.is_grid(),
            value_count: 0,
            shortest: i32::MAX,
            is_money: false,
            patches: BTreeMap::new(),
        }
    }

    pub(crate) fn add(&mut self, entry: &Entry) {
        let Some(value) = entry.value.filter(|value| !value.is_zero()) else {
            return;
        };
        let quarters = entry.quarters.unwrap_or(1);
        self.value_count += 1;
        self.shortest = self.shortest.min(quarters);
        self.is_money = entry.unit == Unit::Eur;

        let size = size_of_value(value, entry.unit, quarters);
        let last_digit = Decimal::new(1, value.scale());
        let patch = self
            .patches
            .entry((entry.start.month(), entry.group))
            .or_default();
        patch.sum += Sum {
            signed: size,
            unsigned: size.abs(),
            rounding: size_of_value(last_digit, entry.unit, quarters) / 2,
        };

        let end = entry.start.plus(quarters);
        match patch.spans.last_mut() {
            Some(last) if last.end == entry.start => last.end = end,
            _ => patch.spans.push(entry.start..end),
        }
    }

    /// Adds another table under the same header.
    pub(super) fn join(&mut self, other: Self) {
        self.tables.extend(other.tables);
        self.is_called_summary &= other.is_called_summary;
        self.value_count += other.value_count;
        self.shortest = self.shortest.min(other.shortest);
        self.is_money |= other.is_money;

        for (place, patch) in other.patches {
            let own = self.patches.entry(place).or_default();
            own.sum += patch.sum;
            own.spans.extend(patch.spans);
        }
    }
}

/// A value that is too large to be one is refused elsewhere, and counts as zero here.
fn size_of_value(value: Decimal, unit: Unit, quarters: i32) -> i128 {
    if unit == Unit::Eur {
        return Exact::from(value).units_at(6).unwrap_or_default();
    }

    let microwatts = unit.microwatts(value).unwrap_or_default();
    if unit.is_power() {
        microwatts * i128::from(quarters)
    } else {
        microwatts
    }
}
