//! The geometry and the labels of a month's charts, in whole SVG units.
//!
//! There are three: bars for each two parties, bars for each day, and a heat map that has a row for
//! each day and a column for each quarter-hour.

use chrono::{Datelike, NaiveDate, Timelike, Weekday};
use serde::Serialize;

use super::labels::{pair_name, short_regime_name};
use crate::accounts::{MonthVolumes, UpAndDown};
use crate::market::{Energy, Month, Power, QuarterHour};
use crate::notice::Language;
use crate::table::Names;

const MOST_PARTIES: usize = 20;
/// The length of the longest bar among the parties.
const PARTIES_BAR_LENGTH: i128 = 1000;

/// The daily chart's height above its zero line, and also below it.
const DAILY_HALF_HEIGHT: i128 = 110;
const DAILY_WIDTH: usize = 868;
/// The daily chart's scale is a multiple of 10 kWh, here in the units of an [`Energy`].
const DAILY_SCALE_UNIT: i128 = 1_000_000;

/// How many shades the heat map has for each direction.
const SHADES: i128 = 4;
const WATTS_PER_KW: i128 = 1000;

// These are the quarter-hours of a day, and of the two days on which the clocks change.
const NORMAL_DAY: u32 = 96;
const SHORT_DAY: usize = 92;
const LONG_DAY: usize = 100;
/// The quarter-hours from midnight to 03:00, when the clocks go back.
const BEFORE_REPEATED_HOUR: u32 = 12;

/// All the charts of one month.
#[derive(Serialize)]
pub(super) struct Charts {
    total_up: String,
    total_down: String,
    parties: Vec<PartiesBars>,
    more_parties: usize,

    days: Vec<Day>,
    day_width: usize,
    /// The energy at the top of the daily chart, and halfway up.
    top_tick: String,
    middle_tick: String,

    /// The heat map's width, in cells.
    columns: u32,
    hours: Vec<HourLabel>,
    /// The upper bound of each shade, in kW.
    shades: Vec<String>,
    /// The index among `days` of the day on which the clocks go forward.
    short_day: Option<usize>,
    /// The index among `days` of the day on which the clocks go back.
    long_day: Option<usize>,
}

#[derive(Serialize)]
struct PartiesBars {
    name: String,
    regime: String,
    up: Bar,
    down: Bar,
}

#[derive(Serialize)]
struct Bar {
    kwh: String,
    length: i128,
}

/// One day's bars, and its row of the heat map.
#[derive(Serialize)]
struct Day {
    label: String,
    is_weekend: bool,
    up: Bar,
    down: Bar,
    /// Only a quarter-hour with volume has a cell.
    cells: Vec<HeatCell>,
}

#[derive(Serialize)]
struct HeatCell {
    column: u32,
    /// The class in the style sheet, which is `u` or `d` for the direction, and the shade.
    class: String,
    hover: String,
}

/// The label above every third hour of the heat map.
#[derive(Serialize)]
struct HourLabel {
    column: u32,
    label: String,
}

impl Charts {
    /// Returns `None` for a month without volumes.
    pub(super) fn new(
        month: Month,
        volumes: &MonthVolumes,
        names: &Names,
        language: Language,
    ) -> Option<Self> {
        let parties = parties_bars(volumes, names, language)?;

        let quarter_hours: Vec<QuarterHour> = QuarterHour::each_in(&month.span()).collect();
        let days: Vec<&[QuarterHour]> = quarter_hours.chunk_by(|a, b| a.day() == b.day()).collect();
        let short_day = days.iter().position(|day| day.len() == SHORT_DAY);
        let long_day = days.iter().position(|day| day.len() == LONG_DAY);

        let layout = DayLayout {
            volumes,
            language,
            daily_scale: daily_scale(volumes, &days, language),
            watts_per_shade: watts_per_shade(volumes, &quarter_hours),
            has_long_day: long_day.is_some(),
        };
        let top = layout.daily_scale.most;
        let total = volumes.total();

        Some(Self {
            total_up: whole_kwh(total.up, language),
            total_down: whole_kwh(total.down, language),
            more_parties: volumes.by_parties.len() - parties.len(),
            parties,
            days: days.iter().map(|day| layout.day(day)).collect(),
            day_width: DAILY_WIDTH / days.len(),
            top_tick: whole_kwh(top, language),
            middle_tick: whole_kwh(Energy::from_units(top.units() / 2), language),
            columns: layout.column(NORMAL_DAY),
            hours: layout.hour_labels(),
            shades: layout.shade_labels(),
            short_day,
            long_day,
        })
    }
}

/// Turns energies into bars.
struct BarScale {
    /// The energy that gets the full length.
    most: Energy,
    full_length: i128,
    language: Language,
}

impl BarScale {
    /// Any energy at all gets a length of at least 1.
    fn bar(&self, energy: Energy) -> Bar {
        Bar {
            kwh: whole_kwh(energy, self.language),
            length: divide_up(energy.units() * self.full_length, self.most.units()),
        }
    }
}

/// Returns the bars of the parties with the most energy, or `None` if there are no parties.
fn parties_bars(
    volumes: &MonthVolumes,
    names: &Names,
    language: Language,
) -> Option<Vec<PartiesBars>> {
    let energies = volumes.by_parties.iter().map(|parties| parties.energy);
    let scale = BarScale {
        most: energies.map(UpAndDown::larger).max()?,
        full_length: PARTIES_BAR_LENGTH,
        language,
    };

    let mut bars = Vec::new();
    for parties in volumes.by_parties.iter().take(MOST_PARTIES) {
        bars.push(PartiesBars {
            name: pair_name(&parties.key, names, language),
            regime: short_regime_name(parties.key.regime.as_ref()),
            up: scale.bar(parties.energy.up),
            down: scale.bar(parties.energy.down),
        });
    }
    Some(bars)
}

fn daily_scale(volumes: &MonthVolumes, days: &[&[QuarterHour]], language: Language) -> BarScale {
    let energies = days.iter().map(|day| volumes.energy_in(day).larger());
    let highest = energies.max().unwrap_or_default();
    BarScale {
        most: Energy::from_units(round_up(highest.units(), DAILY_SCALE_UNIT)),
        full_length: DAILY_HALF_HEIGHT,
        language,
    }
}

/// Returns a round width for the shades, such that the darkest holds the month's peak.
fn watts_per_shade(volumes: &MonthVolumes, quarter_hours: &[QuarterHour]) -> i128 {
    let peak = quarter_hours
        .iter()
        .map(|&quarter_hour| volumes.power_at(quarter_hour).larger())
        .max()
        .unwrap_or_default();
    round_up(peak.watts() / SHADES + 1, WATTS_PER_KW)
}

/// The scales that all the days of a month share.
struct DayLayout<'a> {
    volumes: &'a MonthVolumes,
    language: Language,
    daily_scale: BarScale,
    watts_per_shade: i128,
    has_long_day: bool,
}

impl DayLayout<'_> {
    /// Lays out the day that has these quarter-hours.
    fn day(&self, quarter_hours: &[QuarterHour]) -> Day {
        let mut cells = Vec::new();
        for (&quarter_hour, index) in quarter_hours.iter().zip(0..) {
            let column = if quarter_hours.len() == LONG_DAY {
                index
            } else {
                let start = quarter_hour.start_local();
                self.column(start.hour() * 4 + start.minute() / 15)
            };
            cells.extend(self.cell(quarter_hour, column));
        }

        let date = quarter_hours[0].day();
        let energy = self.volumes.energy_in(quarter_hours);
        Day {
            label: self.day_label(date),
            is_weekend: matches!(date.weekday(), Weekday::Sat | Weekday::Sun),
            up: self.daily_scale.bar(energy.up),
            down: self.daily_scale.bar(energy.down),
            cells,
        }
    }

    fn day_label(&self, date: NaiveDate) -> String {
        let weekday_name = self.language.weekday(date.weekday());
        format!("{weekday_name} {}", date.day())
    }

    /// A cell has the colour of the direction with more power. Without volume, there is no cell.
    fn cell(&self, quarter_hour: QuarterHour, column: u32) -> Option<HeatCell> {
        let power = self.volumes.power_at(quarter_hour);
        if power.larger() <= Power::ZERO {
            return None;
        }

        let direction = if power.up >= power.down { "u" } else { "d" };
        let shade = divide_up(power.larger().watts(), self.watts_per_shade);
        Some(HeatCell {
            column,
            class: format!("{direction}{shade}"),
            hover: self.hover_text(quarter_hour, power),
        })
    }

    fn hover_text(&self, quarter_hour: QuarterHour, power: UpAndDown<Power>) -> String {
        let language = self.language;
        let time_format = if language == Language::English {
            "%-d %b %H:%M%:z"
        } else {
            "%d/%m %H:%M%:z"
        };

        let time = quarter_hour.start_local().format(time_format);
        let up = language.phrase("DeliveryUp");
        let down = language.phrase("DeliveryDown");
        let up_kw = language.number(power.up.watts(), 3);
        let down_kw = language.number(power.down.watts(), 3);
        format!("{time}: {up} {up_kw}, {down} {down_kw} kW")
    }

    /// Returns the column of a time on the clock, given in quarter-hours since midnight.
    ///
    /// October has four more columns after 02:45, which only its long day fills.
    fn column(&self, clock_time: u32) -> u32 {
        if self.has_long_day && clock_time >= BEFORE_REPEATED_HOUR {
            clock_time + 4
        } else {
            clock_time
        }
    }

    fn hour_labels(&self) -> Vec<HourLabel> {
        let label = |hour: u32| HourLabel {
            column: self.column(hour * 4),
            label: format!("{hour:02}:00"),
        };
        (0..=24).step_by(3).map(label).collect()
    }

    fn shade_labels(&self) -> Vec<String> {
        let mut labels = Vec::new();
        for shade in 1..=SHADES {
            let upper_kw = shade * self.watts_per_shade / WATTS_PER_KW;
            labels.push(self.language.number(upper_kw, 0));
        }
        labels
    }
}

fn whole_kwh(energy: Energy, language: Language) -> String {
    language.number(energy.whole_kwh(), 0)
}

/// Divides and rounds upward. A divisor below 1 counts as 1.
fn divide_up(dividend: i128, divisor: i128) -> i128 {
    let divisor = divisor.max(1);
    (dividend + divisor - 1) / divisor
}

/// Returns the least round number, from `unit` up, that is not below `value`.
fn round_up(value: i128, unit: i128) -> i128 {
    for exponent in 0..24 {
        for digit in [1, 2, 3, 4, 5, 6, 8] {
            let round = digit * 10_i128.pow(exponent) * unit;
            if round >= value {
                return round;
            }
        }
    }
    value
}
