//! The geometry and labels of the charts, in whole SVG units.

use std::cmp::Reverse;

use chrono::{Datelike, Timelike};
use serde::Serialize;

use super::volumes::Volumes;
use super::{clipped, pair_name};
use crate::archive::Revision;
use crate::market::{Energy, Month, Power, QuarterHour, Regime};
use crate::notice::Language;
use crate::support::error::Result;
use crate::table::Names;

const MOST_PARTIES: usize = 20;
/// The daily chart's height above and below its zero line, and its width.
const HALF_HEIGHT: i128 = 110;
const WIDTH: usize = 868;
const SHADES: i128 = 4;

#[derive(Serialize)]
pub(super) struct Charts {
    totals: [String; 2],
    parties: Vec<Parties>,
    more_parties: usize,
    days: Vec<Day>,
    /// From the top of the daily chart to its zero line.
    ticks: [String; 2],
    day_width: usize,
    /// The heat map's width in cells, and the column and label of every third hour.
    slots: u32,
    hours: Vec<(u32, String)>,
    /// The upper bound of each shade, in kW.
    shades: Vec<String>,
    /// The day on which the clocks change.
    short_day: Option<usize>,
    long_day: Option<usize>,
}

#[derive(Serialize)]
struct Parties {
    name: String,
    regime: String,
    /// Up and down: the energy, and the bar's length out of 1000.
    bars: [(String, i128); 2],
}

#[derive(Serialize)]
struct Day {
    label: String,
    is_weekend: bool,
    /// Up and down: the energy, and the bar's height.
    bars: [(String, i128); 2],
    /// The column, the shade and the hover text of each quarter-hour with volume.
    cells: Vec<(u32, String, String)>,
}

/// `value` out of `most`, on a scale of `length`. Anything at all gets at least 1.
fn share(value: i128, most: i128, length: i128) -> i128 {
    (value * length + most.max(1) - 1) / most.max(1)
}

/// The least round number, from `unit` up, that is not below `value`.
fn round_up(value: i128, unit: i128) -> i128 {
    let steps = (0..24)
        .flat_map(|power| [1, 2, 3, 4, 5, 6, 8].map(|step| step * 10_i128.pow(power) * unit));
    steps
        .into_iter()
        .find(|&step| step >= value)
        .unwrap_or(value)
}

impl Charts {
    /// `None` for a month without volumes.
    pub(super) fn new(
        month: Month,
        revisions: &[Revision],
        names: &Names,
        language: Language,
    ) -> Result<Option<Self>> {
        let kwh = |energy: Energy| language.number(energy.whole_kwh(), 0);
        let [up_word, down_word] = ["DeliveryUp", "DeliveryDown"].map(|name| language.phrase(name));
        let Volumes {
            profiles,
            by_parties,
        } = Volumes::of(revisions)?;
        let Some(longest) = by_parties.values().flatten().max().copied() else {
            return Ok(None);
        };
        let mut ranked: Vec<_> = by_parties.iter().collect();
        ranked.sort_by_key(|(_, [up, down])| Reverse(*up + *down));
        let parties = ranked
            .iter()
            .take(MOST_PARTIES)
            .map(|(key, energies)| Parties {
                name: pair_name(key, names, language),
                regime: clipped(key.regime.as_ref().map_or("", Regime::name), 40),
                bars: energies.map(|energy| (kwh(energy), share(energy.0, longest.0, 1000))),
            });

        let quarters: Vec<QuarterHour> = (month.span().start.0..month.span().end.0)
            .map(QuarterHour)
            .collect();
        let days: Vec<&[QuarterHour]> = quarters.chunk_by(|a, b| a.day() == b.day()).collect();
        let powers = |quarter: QuarterHour| profiles.each_ref().map(|profile| profile.at(quarter));
        let energies = |day: &[QuarterHour]| {
            [0, 1].map(|side| {
                day.iter()
                    .map(|&q| powers(q)[side])
                    .sum::<Power>()
                    .over_quarter_hour()
            })
        };
        let top = round_up(
            days.iter()
                .flat_map(|day| energies(day))
                .max()
                .unwrap_or_default()
                .0,
            1_000_000,
        );
        let shade = round_up(
            quarters
                .iter()
                .flat_map(|&quarter| powers(quarter))
                .max()
                .unwrap_or_default()
                .0
                / SHADES
                + 1,
            1000,
        );
        let [short_day, long_day] =
            [92, 100].map(|length| days.iter().position(|day| day.len() == length));
        // October gets four more columns, after 02:45, that only its long day fills.
        let column = |slot: u32| {
            if long_day.is_some() && slot >= 12 {
                slot + 4
            } else {
                slot
            }
        };
        let day = |day: &&[QuarterHour]| {
            let cell = |(&quarter, index): (&QuarterHour, u32)| {
                let ([up, down], start) = (powers(quarter), quarter.start_local());
                let (side, strongest) = if up >= down { ("u", up) } else { ("d", down) };
                let kw = |power: Power| language.number(power.0, 3);
                let time = start.format(if language == Language::English {
                    "%-d %b %H:%M%:z"
                } else {
                    "%d/%m %H:%M%:z"
                });
                let hover = format!("{time}: {up_word} {}, {down_word} {} kW", kw(up), kw(down));
                let place = if day.len() == 100 {
                    index
                } else {
                    column(start.hour() * 4 + start.minute() / 15)
                };
                (strongest > Power::ZERO).then(|| {
                    (
                        place,
                        format!("{side}{}", share(strongest.0, shade, 1)),
                        hover,
                    )
                })
            };
            Day {
                label: format!(
                    "{} {}",
                    language.nth(
                        "weekday-names",
                        day[0].day().weekday().num_days_from_monday()
                    ),
                    day[0].day().day()
                ),
                is_weekend: day[0].day().weekday().number_from_monday() > 5,
                bars: energies(day).map(|energy| (kwh(energy), share(energy.0, top, HALF_HEIGHT))),
                cells: day.iter().zip(0..).filter_map(cell).collect(),
            }
        };
        Ok(Some(Self {
            totals: [0, 1]
                .map(|side| kwh(by_parties.values().map(|energies| energies[side]).sum())),
            parties: parties.collect(),
            more_parties: ranked.len().saturating_sub(MOST_PARTIES),
            day_width: WIDTH / days.len(),
            days: days.iter().map(day).collect(),
            ticks: [top, top / 2].map(|tick| kwh(Energy(tick))),
            slots: column(96),
            hours: (0..=24)
                .step_by(3)
                .map(|hour| (column(hour * 4), format!("{hour:02}:00")))
                .collect(),
            shades: (1..=SHADES)
                .map(|step| language.number(step * shade / 1000, 0))
                .collect(),
            short_day,
            long_day,
        }))
    }
}
