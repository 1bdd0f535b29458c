//! The tables of an account's quarter-hours: all of them, and those in which two sides differ.

use serde::Serialize;

use crate::accounts::Account;
use crate::close::for_pages::{QuarterHours, Results};
use crate::market::money::Exact;
use crate::market::{Power, SeriesKey};
use crate::report::labels::regime_and_directions;
use crate::report::listing::{Class, Layout, Listing};
use crate::web::paging::Paging;
use crate::web::visit::Visit;

const ROWS_PER_PAGE: usize = 100;

const VOLUMES: Layout = Layout {
    title: "sheet-quarter-hours",
    about: "quarter-hours-about",
    columns: &[
        ("head-from", Class::Unbroken),
        ("head-series", Class::Wide),
        ("head-power", Class::Number),
        ("head-price", Class::Number),
        ("head-amount", Class::Number),
    ],
};

const DIFFERENCES: Layout = Layout {
    title: "differences-title",
    about: "differing-about",
    columns: &[
        ("head-from", Class::Unbroken),
        ("head-series", Class::Wide),
        ("head-first-kw", Class::Number),
        ("head-second-kw", Class::Number),
        ("head-price", Class::Number),
        ("head-difference-eur", Class::Number),
        ("head-cause", Class::Text),
    ],
};

#[derive(Serialize)]
pub(super) struct QuarterHourTables {
    differences: PagedListing,
    volumes: PagedListing,
}

/// One page of a table, as `paged_table` in `controls.html` shows it.
#[derive(Serialize)]
pub(super) struct PagedListing {
    /// This is `None` if there are no rows.
    pub(super) listing: Option<Listing>,
    pub(super) paging: Paging,
}

impl QuarterHourTables {
    pub(super) fn of(visit: &Visit, account: &Account, results: &Results) -> Option<Self> {
        let kept = QuarterHours::of(account, &results.ledger, &results.out)?;
        Some(Self {
            differences: differences(visit, &kept),
            volumes: volumes(visit, &kept),
        })
    }
}

fn volumes(visit: &Visit, kept: &QuarterHours) -> PagedListing {
    let mut all = Vec::new();
    for series in &kept.series {
        all.extend(series.volumes.iter().map(|volume| (series, volume)));
    }
    all.sort_by_key(|(_, volume)| volume.quarter_hour());

    let paging = Paging::new(visit, "quarter-hours", all.len(), ROWS_PER_PAGE);
    let rows = paging.of(&all).iter().map(|(series, volume)| {
        let contract = series.contract.as_deref();
        let contract = contract.unwrap_or(visit.phrase("no-contract"));
        vec![
            visit.language.time(volume.quarter_hour().start_local()),
            series_cell(visit, &series.key, contract),
            kw(visit, volume.power()),
            exact(visit, volume.price),
            exact(visit, volume.amount),
        ]
    });
    PagedListing {
        listing: Listing::new(&VOLUMES, rows, visit.language),
        paging,
    }
}

fn differences(visit: &Visit, kept: &QuarterHours) -> PagedListing {
    let mut all = Vec::new();
    for difference in &kept.differences {
        let intervals = difference.intervals.iter();
        all.extend(intervals.map(|interval| (difference, interval)));
    }
    all.sort_by_key(|(_, interval)| interval.second.quarter_hour());

    let paging = Paging::new(visit, "differences", all.len(), ROWS_PER_PAGE);
    let rows = paging.of(&all).iter().map(|(difference, interval)| {
        let sides = format!("{} / {}", difference.first_side, difference.second_side);
        let cause = difference.cause.as_deref().unwrap_or_default();
        let second = &interval.second;

        let mut times = visit.language.time(second.quarter_hour().start_local());
        if let Some(end) = interval.end() {
            times += &format!("\n– {}", visit.language.time(end.start_local()));
        }
        vec![
            times,
            series_cell(visit, &difference.key, &sides),
            kw(visit, interval.first_power()),
            kw(visit, second.power()),
            exact(visit, second.price),
            exact(visit, second.amount),
            visit.language.phrase(cause).into(),
        ]
    });
    PagedListing {
        listing: Listing::new(&DIFFERENCES, rows, visit.language),
        paging,
    }
}

/// The BRP and `detail` stand in small print under the regime and the directions.
fn series_cell(visit: &Visit, key: &SeriesKey, detail: &str) -> String {
    let series = regime_and_directions(key, visit.language);
    match key.brp {
        Some(brp) => format!("{series}\n{} · {detail}", visit.name_of(brp)),
        None => format!("{series}\n{detail}"),
    }
}

fn kw(visit: &Visit, power: Power) -> String {
    visit.language.number(power.watts(), Power::SCALE.into())
}

/// Writes a price or an amount with all its decimals, and with at least two.
fn exact(visit: &Visit, number: Option<Exact>) -> String {
    let Some(number) = number else {
        return "–".into();
    };
    let with_cents = number.plus(Exact::cents(0.into())).unwrap_or(number);
    visit.language.exact(with_cents.trimmed())
}
