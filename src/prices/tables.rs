//! Price tables: the user's own, ENTSO-E's two CSV layouts, and Elia's imbalance prices.

use chrono::{DateTime, Days, Duration, MappedLocalTime, Months, NaiveDate, Utc};
use rust_decimal::Decimal;

use super::Index;
use crate::market::calendar::{day_of, in_brussels, midnight};
use crate::market::timestamp::Timestamp;
use crate::market::{KeyColumn, Month};
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::{count, fold, quote};
use crate::table::TableOptions;
use crate::table::read::TableFile;
use crate::table::read::header::{Header, Wanted};
use crate::table::read::repeated_hour::Sequence;
use crate::table::read::row::Row;

const TIMES: &[&str] = &["start_utc", "start_local", "start", "mtu_utc", "mtu", "datetime", "month"];
const ENDS: &[&str] = &["end_utc", "end_local", "end"];
const CHOSEN: &str = "the index's column";
const IMBALANCE: &str = "imbalance_price";
const POSITIVE: &str = "positive_imbalance_price";
const NEGATIVE: &str = "negative_imbalance_price";
const VALUES: &[&str] = &[CHOSEN, "price_eur_mwh", "day_ahead_price_eur_mwh", IMBALANCE, POSITIVE, NEGATIVE];

/// A row on its way to its place in time.
struct Quote {
    value: Option<Decimal>,
    end: End,
    provisional: bool,
    place: String,
}

enum End {
    At(Timestamp),
    After(Duration),
    /// One step later, and the step is the smallest gap between rows.
    Unknown,
}

pub(super) fn read(
    file: &TableFile,
    column: Option<&str>,
    options: &TableOptions,
    index: &mut Index,
) -> Result<()> {
    const OWN: &str = "head the columns `start` (or `month`) and `price_eur_mwh`, or map yours in the index: \
                       columns = { start = \"Datum\", price_eur_mwh = \"Prijs\" }";
    let (values, options, help) = match column {
        None => (&VALUES[1..], options.clone(), OWN.into()),
        Some(column) => {
            // Since May 2024 Elia has one price where it had two.
            let is_either = [POSITIVE, NEGATIVE].map(fold).contains(&fold(column));
            let help = format!("the index asks for the column {}. For other headers, {OWN}", quote(column));
            (
                if is_either { &[CHOSEN, IMBALANCE][..] } else { &[CHOSEN] },
                options.clone().column(CHOSEN, column),
                help,
            )
        }
    };
    let required = [TIMES, values];
    let wanted = Wanted::new(&required, VALUES, &help)
        .optional(ENDS.iter().copied().chain([
            "date",
            "area",
            "currency",
            "quality_status",
            "resolution_code",
        ]))
        .spelt("date", &["datum"])
        .spelt("mtu", &["MTU (CET/CEST)", "MTU (CET)"])
        .with(&options)?;

    let (mut quotes, mut sequence) = (Vec::new(), Sequence::default());
    let mut placed = |start: DateTime<Utc>, quote: Quote| {
        quotes.push((start, quote));
        Ok(())
    };
    let reading = file.read(&wanted, |row| {
        let (Some(time), Some(value)) = (row.header.first_of(TIMES), row.header.first_of(values)) else {
            return Ok(());
        };
        index.check_zone(row.text("area"), &file.label);
        let (value, provisional) = (
            price(row, value)?,
            !["validated", "datavalidated", "v"].contains(&fold(row.text("quality_status")).as_str()),
        );
        if value.is_none() && row.text(time).is_empty() {
            return Ok(());
        }
        let (start, end) = interval(row, time)?;
        let provisional = provisional && row.header.index("quality_status").is_some();
        // A row without a price still shows the step, unless its time is one that the clocks skip or repeat.
        let quote = Some(Quote { value, end, provisional, place: row.place("") });
        let quote = quote.filter(|_| value.is_some() || start.instant().single().is_some());
        sequence.push(start, quote, || row.place(time), &mut placed)
    })?;
    sequence.finish(&mut placed)?;
    for zone in
        reading.headers.iter().flat_map(|header| header.unknown()).filter(|header| header.starts_with("BZN|"))
    {
        index.check_zone(zone, &file.label);
    }

    // The downloads have many columns that nobody expects to be used; the user's own may well be meant to be.
    let is_own = |header: &Header| {
        ["mtu", "mtu_utc", "resolution_code"].iter().all(|column| header.index(column).is_none())
    };
    let has_key = |header: &Header| {
        header.unknown().any(|name| name.parse::<KeyColumn>().is_ok() || fold(name) == "direction")
    };
    if reading.headers.iter().any(|header| is_own(header) && (column.is_none() || has_key(header))) {
        index.notices.extend(reading.left_out(&file.label));
    }

    let step = Step::of(quotes.iter().map(|(start, _)| *start).collect());
    if let Some(length) =
        step.unusual().filter(|_| quotes.iter().any(|(_, quote)| matches!(quote.end, End::Unknown)))
    {
        index.notices.push(Notice::new(Message::PriceStepAssumed { length }).in_file(&file.label));
    }
    for (start, quote) in quotes {
        let end = match quote.end {
            End::At(end) => end_instant(start, end),
            End::After(length) => start + length,
            End::Unknown => step.after(start),
        };
        if let Some(value) = quote.value {
            index.insert(start..end, value, quote.provisional, quote.place)?;
        }
    }
    Ok(())
}

fn price(row: &Row<'_>, column: &str) -> Result<Option<Decimal>> {
    let refuse = |column: &str, message: String, help: &str| {
        Err(Error::input(message).help(help).at(row.place(column)))
    };
    if row.text("resolution_code") == "PT1M" {
        let message = "these are Elia's prices per minute (PT1M), which are estimates";
        return refuse("resolution_code", message.into(), "download the imbalance prices per quarter-hour");
    }
    if !["", "EUR"].contains(&row.text("currency")) {
        return refuse(
            "currency",
            format!("the currency is {}", quote(row.text("currency"))),
            "give prices in EUR/MWh",
        );
    }
    if fold(row.header.text(column)).contains("kwh") {
        return refuse(column, "these are prices per kWh".into(), "give prices in EUR/MWh");
    }
    // Elia separates by semicolons, yet writes decimal points.
    let is_elia = row.header.index("resolution_code").is_some() || column.ends_with(IMBALANCE);
    let read = |column: &str| {
        row.decimal(column).or_else(|error| row.with_point(column).filter(|_| is_elia).map(Some).ok_or(error))
    };
    let value = read(column)?;
    if column == POSITIVE && row.header.index(NEGATIVE).is_some() && read(NEGATIVE)? != value {
        let help = "give the index `column = \"Positive imbalance price\"`, or the negative one";
        return refuse(column, "the positive and the negative imbalance price differ".into(), help);
    }
    Ok(value)
}

fn interval(row: &Row<'_>, time: &str) -> Result<(Timestamp, End)> {
    let first_of = |month: Month| Timestamp { clock: month.first_day().into(), offset: None };
    Ok(match (time, row.text(time).split_once(" - "), row.header.first_of(ENDS)) {
        ("month", ..) => (first_of(row.month(time)?), End::At(first_of(row.month(time)?.plus(1)))),
        (_, Some((start, end)), _) => {
            (row.timestamp_from(time, start)?, End::At(row.timestamp_from(time, end)?))
        }
        (_, _, Some(end)) => (row.timestamp(time)?, End::At(row.timestamp(end)?)),
        _ if row.text("resolution_code").is_empty() => (row.timestamp(time)?, End::Unknown),
        _ => (
            row.timestamp(time)?,
            End::After(
                super::a44::resolution(row.text("resolution_code"))
                    .map_err(|e| e.at(row.place("resolution_code")))?,
            ),
        ),
    })
}

fn end_instant(start: DateTime<Utc>, end: Timestamp) -> DateTime<Utc> {
    // Around a clock change, `02:00 - 03:00` means one hour, whatever the clocks show by then.
    let on_the_clock = end.clock - in_brussels(start).naive_local();
    match end.instant() {
        _ if end.offset.is_none() && (1..=60).contains(&on_the_clock.num_minutes()) => start + on_the_clock,
        MappedLocalTime::Single(end) => end,
        MappedLocalTime::Ambiguous(summer, winter) => {
            if summer > start {
                summer
            } else {
                winter
            }
        }
        MappedLocalTime::None => start,
    }
}

/// The smallest gap between rows. Days and months count by the calendar, since their lengths vary.
enum Step {
    Elapsed(Duration),
    Days(u64),
    Months(u32),
}

impl Step {
    fn of(mut starts: Vec<DateTime<Utc>>) -> Self {
        starts.sort();
        starts.dedup();
        let Some(gap) = starts.windows(2).map(|pair| pair[1] - pair[0]).min() else {
            return Self::Elapsed(Duration::minutes(15));
        };
        let all_begin = |period: fn(NaiveDate) -> NaiveDate| {
            starts.iter().all(|&start| start == midnight(period(day_of(start))))
        };
        match (gap.num_hours().unsigned_abs() + 12) / 24 {
            days if all_begin(|day| Month::of(day).first_day()) => {
                Self::Months(((days * 100 + 1522) / 3044) as u32)
            }
            days if all_begin(|day| day) => Self::Days(days),
            _ => Self::Elapsed(gap),
        }
    }

    /// Its length in words, unless it is one that markets use.
    fn unusual(&self) -> Option<String> {
        match *self {
            Self::Elapsed(length) => {
                (length > Duration::hours(1)).then(|| count(length.num_minutes(), "minute"))
            }
            Self::Days(days) => (days > 1).then(|| count(days, "day")),
            Self::Months(months) => (months > 1).then(|| count(months, "month")),
        }
    }

    fn after(&self, start: DateTime<Utc>) -> DateTime<Utc> {
        let day = day_of(start);
        match *self {
            Self::Elapsed(length) => start + length,
            Self::Days(days) => midnight(day + Days::new(days)),
            Self::Months(months) => midnight(day + Months::new(months)),
        }
    }
}
