//! An invented market whose four file types agree with one another.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use chrono::{DateTime, Days, Duration, Utc};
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
use crate::support::progress::WorkCounter;
use crate::support::text::named_enum;

const DIRECTIONS: [DeliveryDirection; 2] = [DeliveryDirection::Up, DeliveryDirection::Down];

named_enum! {
    /// How long the series of a large file are.
    pub(crate) enum Shape as "a shape" {
        Short = "short",
        Typical = "typical",
        Dense = "dense",
    }
}

impl Shape {
    pub(crate) fn access_points(self) -> u32 {
        match self {
            Self::Short => 50_000,
            Self::Typical => 10_000,
            Self::Dense => 400,
        }
    }

    /// The whole hours with volume, out of those of the month.
    fn hours(self, all: u16) -> u16 {
        match self {
            Self::Short => 1,
            Self::Typical => 10,
            Self::Dense => all,
        }
    }
}

/// The size and seed of an invented market. The same values always give the same files.
#[derive(Debug, Clone)]
pub(crate) struct Market {
    pub(crate) seed: u64,
    pub(crate) suppliers: u32,
    pub(crate) brps: u32,
    pub(crate) fsps: u32,
    pub(crate) access_points: u32,
    /// Activations per series and month.
    pub(crate) activations: u32,
    /// Volume in every quarter-hour, for files of the greatest size.
    pub(crate) dense: bool,
    /// In place of `activations` and `dense`: the same number of observations in every series.
    pub(crate) shape: Option<Shape>,
    /// From 1. Each later revision is created a week later and corrects some series.
    pub(crate) revision: u32,
}

/// Parties are numbered in a range that no real company has: suppliers from 1, BRPs from 11, FSPs from 21.
fn party(role: u32, index: u32) -> EnterpriseNumber {
    EnterpriseNumber::from_base(u64::from(
        9_990_001 + role * 10 + index % 10 + index / 10 * 30,
    ))
}

impl Market {
    /// Its own generator for each thing, so that every view draws the same series without storing it.
    fn rng(&self, purpose: &str) -> Rng {
        let digest = Sha256::digest(format!("{} {purpose}", self.seed));
        Rng::with_seed(
            digest
                .iter()
                .take(8)
                .fold(0, |seed, &byte| seed << 8 | u64::from(byte)),
        )
    }

    /// The same parties trade every month.
    pub(crate) fn keys(&self) -> Vec<SeriesKey> {
        let mut keys = Vec::new();
        let mut add = |key: SeriesKey, directions: &[DeliveryDirection]| {
            keys.extend(directions.iter().map(|&d| SeriesKey {
                delivery_direction: Some(d),
                ..key.clone()
            }));
        };
        for (supplier, fsp) in (0..self.suppliers).flat_map(|s| (0..self.fsps).map(move |f| (s, f)))
        {
            // Each supplier has one BRP; BRPs beyond the number of suppliers share theirs.
            let brps =
                (0..self.brps.max(self.suppliers)).filter(|brp| brp % self.suppliers == supplier);
            for brp in brps.map(|brp| brp % self.brps.max(1)) {
                let key = SeriesKey {
                    supplier: Some(party(0, supplier)),
                    brp: Some(party(1, brp)),
                    fsp: Some(party(2, fsp)),
                    regime: Some(if (supplier + fsp) % 3 == 1 {
                        Regime::OptOut
                    } else {
                        Regime::Csm
                    }),
                    supply_direction: Some(SupplyDirection::OffTake),
                    ..SeriesKey::default()
                };
                add(key.clone(), &DIRECTIONS);
                let injection = &DIRECTIONS[..self.rng(&key.to_string()).u8(0..=2).into()];
                add(
                    SeriesKey {
                        supply_direction: Some(SupplyDirection::Injection),
                        ..key
                    },
                    injection,
                );
            }
        }
        for point in 0..self.access_points {
            let key = SeriesKey {
                supplier: Some(party(0, 0)),
                access_point: Some(Ean::from_base(54_144_990_000_000_001 + u64::from(point))),
                regime: Some(Regime::PassThrough),
                supply_direction: Some(if point % 3 == 2 {
                    SupplyDirection::Injection
                } else {
                    SupplyDirection::OffTake
                }),
                ..SeriesKey::default()
            };
            add(key, &DIRECTIONS);
        }
        keys
    }

    pub(crate) fn series(&self, month: Month, key: &SeriesKey) -> Series {
        let mut rng = self.rng(&format!("{month} {key}"));
        let quarter_hours = month.quarter_hours() as u16;
        let capacity = 1000
            * if key.access_point.is_some() {
                rng.u64(50..900)
            } else {
                rng.u64(1500..9000)
            };
        let mut volumes = BTreeMap::new();
        let mut activate = |rng: &mut Rng, first: u16, length: u16| {
            let level = capacity / 100 * rng.u64(40..=100);
            for position in first..(first + length).min(quarter_hours + 1) {
                // The first quarter-hour ramps up; the rest hover around the level asked for.
                let share = if position == first {
                    rng.u64(400..700)
                } else {
                    rng.u64(950..1050)
                };
                volumes.insert(position, level / 1000 * share + rng.u64(0..1000));
            }
        };
        if self.dense {
            (1..=quarter_hours)
                .step_by(8)
                .for_each(|first| activate(&mut rng, first, 8));
        }
        if let Some(shape) = self.shape {
            let (all, hours) = (quarter_hours / 4, shape.hours(quarter_hours / 4));
            for part in 0..hours {
                let hour = part * (all / hours) + rng.u16(..all / hours);
                activate(&mut rng, hour * 4 + 1, 4);
            }
        }
        for _ in 0..if self.shape.is_some() {
            0
        } else {
            self.activations
        } {
            // The grid is short in the morning and evening peaks, and long at night and under the midday sun.
            let hours = if key.sign() > 0 {
                [7, 8, 17, 18, 19]
            } else {
                [2, 11, 12, 13, 14]
            };
            let first = rng.u16(0..(quarter_hours + 4) / 96) * 96
                + hours[usize::from(rng.u8(0..5))] * 4
                + rng.u16(1..=4);
            let length = rng.u16(2..=8);
            activate(&mut rng, first, length);
        }
        // One activation runs through the clock change, where spreadsheets go wrong.
        let offset = |position: u16| {
            *month
                .first()
                .plus(i32::from(position) - 1)
                .start_local()
                .offset()
        };
        if self.shape.is_none() && key.sign() < 0 && !quarter_hours.is_multiple_of(96) {
            let change = (1..=quarter_hours)
                .step_by(4)
                .find(|&position| offset(position) != offset(1));
            change
                .into_iter()
                .for_each(|change| activate(&mut rng, change - 5, 10));
        }
        for revision in 2..=self.revision {
            let mut rng = self.rng(&format!("{month} {key} {revision}"));
            if rng.bool() {
                volumes
                    .values_mut()
                    .take(3)
                    .for_each(|watts| *watts = *watts / 100 * rng.u64(80..95) + 1);
            }
        }
        let observations = volumes
            .into_iter()
            .map(|(position, watts)| Observation { position, watts })
            .collect();
        Series {
            key: key.clone(),
            start: month.first(),
            quarter_hours,
            observations,
        }
    }

    fn created(&self, month: Month) -> DateTime<Utc> {
        midnight(month.plus(2).first_day() + Days::new(7 + 7 * u64::from(self.revision)))
            + Duration::hours(9)
    }

    /// Writes the month's files of the wanted types, and gives their paths.
    pub(crate) fn write(
        &self,
        month: Month,
        types: &[FileType],
        folder: &Path,
        progress: &dyn WorkCounter,
    ) -> Result<Vec<PathBuf>> {
        let keys = self.keys();
        let views = types.iter().flat_map(|&file_type| {
            keys.iter().filter_map(move |key| {
                Some(View::new(
                    file_type,
                    key.party(file_type.receiver_role())?,
                    month,
                ))
                .filter(|view| view.covers(key))
            })
        });
        let random = self
            .rng(&format!("{month} {}", self.revision))
            .u128(..)
            .to_le_bytes();
        let transaction = uuid::Builder::from_random_bytes(random)
            .into_uuid()
            .to_string();
        let mut paths = Vec::new();
        for view in views.collect::<BTreeSet<View>>() {
            let keys: Vec<SeriesKey> = keys
                .iter()
                .filter(|key| view.covers(key))
                .cloned()
                .collect();
            let name = FileName {
                view,
                version: VERSION.into(),
                file_id: format!("A{}", self.revision),
            };
            let path = folder.join(name.to_string());
            progress.begin(&format!("Writing {name}"), keys.len() as u64);
            let series = |index: usize| {
                progress.advance(1);
                self.series(month, &keys[index])
            };
            let file = AtomicFile::create(&path)?;
            write_lazily(
                file.writer()?,
                view,
                &transaction,
                self.created(month),
                &keys,
                &series,
            )
            .or_cannot("write", path.display())?;
            file.commit()?;
            paths.push(path);
        }
        Ok(paths)
    }
}
