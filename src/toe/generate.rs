//! Invents a market whose four file types agree with one another.
//!
//! The same seed must always give the same bytes. So the text that seeds each random generator, and
//! the order in which numbers are drawn from it, must not change.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use chrono::{DateTime, Days, Duration, FixedOffset, Utc};
use fastrand::Rng;
use sha2::{Digest, Sha256};

use super::name::{FileName, VERSION};
use super::writer::write_lazily;
use crate::market::calendar::midnight;
use crate::market::{
    DeliveryDirection, Ean, EnterpriseNumber, FileType, Month, Observation, Regime, Series,
    SeriesKey, SupplyDirection, View,
};
use crate::support::atomic::AtomicFile;
use crate::support::error::{IoContext, Result};
use crate::support::macros::named_enum;
use crate::support::progress::WorkCounter;

const BOTH_DIRECTIONS: [DeliveryDirection; 2] = [DeliveryDirection::Up, DeliveryDirection::Down];

const QUARTERS_PER_HOUR: u16 = 4;
const QUARTERS_PER_DAY: u16 = 96;

/// The grid is short of power in the morning and evening peaks.
const UPWARD_HOURS: [u16; 5] = [7, 8, 17, 18, 19];
/// The grid has too much power at night and under the midday sun.
const DOWNWARD_HOURS: [u16; 5] = [2, 11, 12, 13, 14];

/// The EAN of the first access point, without its check digit.
const FIRST_ACCESS_POINT: u64 = 54_144_990_000_000_001;

named_enum! {
    /// A preset for a large invented market, as benchmarks use.
    ///
    /// It sets how long every series is, and how many access points there are by default.
    #[non_exhaustive]
    pub enum MarketShape as "a shape" {
        /// There are 50,000 access points, and each series has 4 observations.
        Short = "short",
        /// There are 10,000 access points, and each series has 40 observations.
        Typical = "typical",
        /// There are 400 access points, and each series has volume in every quarter-hour.
        Dense = "dense",
    }
}

impl MarketShape {
    /// Returns the default number of access points.
    pub(crate) fn access_points(self) -> u32 {
        match self {
            Self::Short => 50_000,
            Self::Typical => 10_000,
            Self::Dense => 400,
        }
    }

    /// Returns how many whole hours of a series have volume.
    fn active_hours(self, hours_in_month: u16) -> u16 {
        match self {
            Self::Short => 1,
            Self::Typical => 10,
            Self::Dense => hours_in_month,
        }
    }
}

/// The size and the seed of an invented market. The same values always give the same files.
#[derive(Debug, Clone)]
pub(crate) struct Market {
    pub(crate) seed: u64,
    pub(crate) suppliers: u32,
    pub(crate) brps: u32,
    pub(crate) fsps: u32,
    /// The number of pass-through access points.
    pub(crate) access_points: u32,
    /// The number of activations in each series and month.
    pub(crate) activations: u32,
    /// Whether every quarter-hour has volume, which gives files of the greatest size.
    pub(crate) dense: bool,
    /// A shape is given in place of `activations` and `dense`. It makes all series equally long.
    pub(crate) shape: Option<MarketShape>,
    /// The revision, counted from 1. Each later one is made a week later and corrects some series.
    pub(crate) revision: u32,
}

impl Market {
    /// Writes the month's files of the wanted types to `folder`, and returns their paths.
    pub(crate) fn write(
        &self,
        month: Month,
        types: &[FileType],
        folder: &Path,
        progress: &dyn WorkCounter,
    ) -> Result<Vec<PathBuf>> {
        let keys = self.keys();

        let mut paths = Vec::new();
        for view in views(month, types, &keys) {
            paths.push(self.write_view(view, &keys, folder, progress)?);
        }
        Ok(paths)
    }

    fn write_view(
        &self,
        view: View,
        all_keys: &[SeriesKey],
        folder: &Path,
        progress: &dyn WorkCounter,
    ) -> Result<PathBuf> {
        let in_view = all_keys.iter().filter(|key| view.covers(key));
        let keys: Vec<SeriesKey> = in_view.cloned().collect();
        let name = FileName {
            view,
            version: VERSION.into(),
            file_id: format!("A{}", self.revision),
        };
        let path = folder.join(name.to_string());

        progress.begin(&format!("Writing {name}"), keys.len() as u64);
        let series_at = |index: usize| {
            progress.advance(1);
            self.series(view.month, &keys[index])
        };

        let file = AtomicFile::create(&path)?;
        write_lazily(
            file.writer()?,
            view,
            &self.transaction_id(view.month),
            self.creation_time(view.month),
            &keys,
            &series_at,
        )
        .or_cannot("write", path.display())?;
        file.commit()?;
        Ok(path)
    }

    /// Returns a random generator for one `purpose` alone.
    ///
    /// In this way every view draws the same series, and no series has to be stored.
    fn rng(&self, purpose: &str) -> Rng {
        let digest = Sha256::digest(format!("{} {purpose}", self.seed));

        let mut seed = [0; 8];
        seed.copy_from_slice(&digest[..8]);
        Rng::with_seed(u64::from_be_bytes(seed))
    }

    /// Returns the id that all files of one month and revision share.
    fn transaction_id(&self, month: Month) -> String {
        let random = self.rng(&format!("{month} {}", self.revision)).u128(..);
        let builder = uuid::Builder::from_random_bytes(random.to_le_bytes());
        builder.into_uuid().to_string()
    }

    /// Returns when a month's files are made. For revision 1, that is the 15th two months later.
    fn creation_time(&self, month: Month) -> DateTime<Utc> {
        let days = Days::new(7 + 7 * u64::from(self.revision));
        midnight(month.plus(2).first_day() + days) + Duration::hours(9)
    }

    /// Returns the keys of all series. The same parties trade in every month.
    fn keys(&self) -> Vec<SeriesKey> {
        let mut keys = Vec::new();
        for supplier in 0..self.suppliers {
            for fsp in 0..self.fsps {
                for brp in self.brps_of(supplier) {
                    self.add_party_keys(off_take_key(supplier, brp, fsp), &mut keys);
                }
            }
        }

        for index in 0..self.access_points {
            add_keys(&access_point_key(index), &BOTH_DIRECTIONS, &mut keys);
        }
        keys
    }

    /// Returns the indices of a supplier's BRPs.
    ///
    /// Suppliers and BRPs are paired in turn. Whichever are fewer get several partners.
    fn brps_of(&self, supplier: u32) -> impl Iterator<Item = u32> {
        let pairs = 0..self.brps.max(self.suppliers);
        pairs
            .filter(move |pair| pair % self.suppliers == supplier)
            .map(|pair| pair % self.brps.max(1))
    }

    /// Adds both directions of off-take, and none, one or both directions of injection.
    fn add_party_keys(&self, off_take: SeriesKey, keys: &mut Vec<SeriesKey>) {
        add_keys(&off_take, &BOTH_DIRECTIONS, keys);

        let direction_count = usize::from(self.rng(&off_take.to_string()).u8(0..=2));
        let injection = SeriesKey {
            supply_direction: Some(SupplyDirection::Injection),
            ..off_take
        };
        add_keys(&injection, &BOTH_DIRECTIONS[..direction_count], keys);
    }

    fn series(&self, month: Month, key: &SeriesKey) -> Series {
        let rng = self.rng(&format!("{month} {key}"));
        let mut builder = SeriesBuilder::new(month, key, rng);

        if self.dense {
            builder.activate_whole_month();
        }
        match self.shape {
            Some(shape) => builder.activate_whole_hours(shape),
            None if key.sign() > 0 => builder.activate_at_random(self.activations, UPWARD_HOURS),
            None => {
                builder.activate_at_random(self.activations, DOWNWARD_HOURS);
                builder.activate_through_clock_change();
            }
        }

        for revision in 2..=self.revision {
            builder.revise(self.rng(&format!("{month} {key} {revision}")));
        }
        builder.finish(key)
    }
}

/// Returns the views of the wanted types in which any of the series occurs.
fn views(month: Month, types: &[FileType], keys: &[SeriesKey]) -> BTreeSet<View> {
    let mut views = BTreeSet::new();
    for &file_type in types {
        for key in keys {
            let Some(receiver) = key.party(file_type.receiver_role()) else {
                continue;
            };
            let view = View::new(file_type, receiver, month);
            if view.covers(key) {
                views.insert(view);
            }
        }
    }
    views
}

/// The role of an invented party. Its value is the number of the first party in that role.
#[derive(Clone, Copy)]
enum Role {
    Supplier = 1,
    Brp = 11,
    Fsp = 21,
}

/// Returns the enterprise number of a party, in a range that no real company has.
///
/// The three roles take turns in blocks of ten numbers.
fn party(role: Role, index: u32) -> EnterpriseNumber {
    let number = role as u32 + index % 10 + index / 10 * 30;
    EnterpriseNumber::from_base(u64::from(9_990_000 + number))
}

/// Returns the key of the parties with these indices, without a delivery direction.
fn off_take_key(supplier: u32, brp: u32, fsp: u32) -> SeriesKey {
    let regime = if (supplier + fsp) % 3 == 1 {
        Regime::OptOut
    } else {
        Regime::Csm
    };

    SeriesKey {
        supplier: Some(party(Role::Supplier, supplier)),
        brp: Some(party(Role::Brp, brp)),
        fsp: Some(party(Role::Fsp, fsp)),
        regime: Some(regime),
        supply_direction: Some(SupplyDirection::OffTake),
        ..SeriesKey::default()
    }
}

/// Returns the key of an access point, without a delivery direction. All have the first supplier.
fn access_point_key(index: u32) -> SeriesKey {
    let supply_direction = if index % 3 == 2 {
        SupplyDirection::Injection
    } else {
        SupplyDirection::OffTake
    };

    SeriesKey {
        supplier: Some(party(Role::Supplier, 0)),
        access_point: Some(Ean::from_base(FIRST_ACCESS_POINT + u64::from(index))),
        regime: Some(Regime::PassThrough),
        supply_direction: Some(supply_direction),
        ..SeriesKey::default()
    }
}

/// Adds a copy of `key` for each of the `directions`.
fn add_keys(key: &SeriesKey, directions: &[DeliveryDirection], keys: &mut Vec<SeriesKey>) {
    for &direction in directions {
        keys.push(SeriesKey {
            delivery_direction: Some(direction),
            ..key.clone()
        });
    }
}

/// Invents the volumes of one series, an activation at a time.
struct SeriesBuilder {
    rng: Rng,
    month: Month,
    quarter_hours: u16,
    /// The most power that an activation can ask for, in watts.
    capacity: u64,
    watts_by_position: BTreeMap<u16, u64>,
}

impl SeriesBuilder {
    fn new(month: Month, key: &SeriesKey, mut rng: Rng) -> Self {
        let kilowatts = if key.access_point.is_some() {
            rng.u64(50..900)
        } else {
            rng.u64(1500..9000)
        };

        Self {
            rng,
            month,
            quarter_hours: month.quarter_hours() as u16,
            capacity: 1000 * kilowatts,
            watts_by_position: BTreeMap::new(),
        }
    }

    /// Adds an activation of `length` quarter-hours from the position `first`, within the month.
    fn activate(&mut self, first: u16, length: u16) {
        let requested = self.capacity / 100 * self.rng.u64(40..=100);

        let end = (first + length).min(self.quarter_hours + 1);
        for position in first..end {
            // The first quarter-hour ramps up, and the rest hover around the power requested.
            let per_mille = if position == first {
                self.rng.u64(400..700)
            } else {
                self.rng.u64(950..1050)
            };
            let watts = requested / 1000 * per_mille + self.rng.u64(0..1000);
            self.watts_by_position.insert(position, watts);
        }
    }

    /// Fills the month with activations of two hours.
    fn activate_whole_month(&mut self) {
        let length = 2 * QUARTERS_PER_HOUR;
        for first in (1..=self.quarter_hours).step_by(length.into()) {
            self.activate(first, length);
        }
    }

    /// Cuts the month into equal parts, and activates one whole hour in each.
    fn activate_whole_hours(&mut self, shape: MarketShape) {
        let hours_in_month = self.quarter_hours / QUARTERS_PER_HOUR;
        let parts = shape.active_hours(hours_in_month);
        let hours_per_part = hours_in_month / parts;

        for part in 0..parts {
            let hour = part * hours_per_part + self.rng.u16(..hours_per_part);
            self.activate(hour * QUARTERS_PER_HOUR + 1, QUARTERS_PER_HOUR);
        }
    }

    /// Adds `count` activations on random days, each starting in one of the `hours` of the day.
    fn activate_at_random(&mut self, count: u32, hours: [u16; 5]) {
        // The month in which summer time starts is an hour short of whole days.
        let days = (self.quarter_hours + QUARTERS_PER_HOUR) / QUARTERS_PER_DAY;

        for _ in 0..count {
            let day = self.rng.u16(0..days);
            let hour = hours[usize::from(self.rng.u8(0..5))];
            let quarter = self.rng.u16(1..=QUARTERS_PER_HOUR);
            let length = self.rng.u16(2..=8);

            let first = day * QUARTERS_PER_DAY + hour * QUARTERS_PER_HOUR + quarter;
            self.activate(first, length);
        }
    }

    /// Adds an activation that runs through the clock change, where spreadsheets go wrong.
    fn activate_through_clock_change(&mut self) {
        let has_clock_change = !self.quarter_hours.is_multiple_of(QUARTERS_PER_DAY);
        if !has_clock_change {
            return;
        }

        let first_offset = self.utc_offset(1);
        let change = (1..=self.quarter_hours)
            .step_by(QUARTERS_PER_HOUR.into())
            .find(|&position| self.utc_offset(position) != first_offset);
        if let Some(position) = change {
            self.activate(position - 5, 10);
        }
    }

    fn utc_offset(&self, position: u16) -> FixedOffset {
        let quarter_hour = self
            .month
            .first_quarter_hour()
            .plus(i32::from(position) - 1);
        *quarter_hour.start_local().offset()
    }

    /// Lowers the first three volumes in half of all cases, as a later revision might.
    fn revise(&mut self, mut rng: Rng) {
        if !rng.bool() {
            return;
        }
        for watts in self.watts_by_position.values_mut().take(3) {
            *watts = *watts / 100 * rng.u64(80..95) + 1;
        }
    }

    fn finish(self, key: &SeriesKey) -> Series {
        let observations = self
            .watts_by_position
            .into_iter()
            .map(|(position, watts)| Observation { position, watts })
            .collect();

        Series {
            key: key.clone(),
            start: self.month.first_quarter_hour(),
            quarter_hours: self.quarter_hours,
            observations,
        }
    }
}
