//! The meter list: metering points, their master data, and the days that changed.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, NaiveDate, Utc};

use super::{Client, catalogue};
use crate::http::json::{Object, objects, unexpected};
use crate::market::calendar::{day_of, midnight};
use crate::meter::store::Point;
use crate::meter::store::spans::Spans;
use crate::meter::{Channel, Direction, Kind, Level, Source};
use crate::meter::{reading::ALLOCATION_RANK, units::normalise_unit as unit};
use crate::support::error::Result;
use crate::support::text::quote;

pub(super) struct MeteringPoint {
    pub(super) ean: String,
    pub(super) id: String,
    pub(super) kind: String,
    /// The meetplaats of a meetveld.
    pub(super) related: String,
    /// It is a PAP or SAP meetplaats, or a meetveld of one.
    is_allocation_point: bool,
    /// The connection has a gross production meter, which outranks its net ones.
    has_gross: bool,
    /// The unit and direction of each channel, as listed.
    pub(super) channels: BTreeMap<String, (String, String)>,
    pub(super) master: Point,
    pub(super) authorised: Spans,
    /// The time in which its readings are due.
    pub(super) due: Spans,
    /// An error here is this point's alone.
    pub(super) changed_days: Result<BTreeSet<NaiveDate>>,
}

impl Client {
    pub(super) fn metering_points(&self, updates_days: i64) -> Result<Vec<MeteringPoint>> {
        let mut points = Vec::new();
        self.each_point(updates_days, &mut |point, _| {
            points.push(point);
            Ok(())
        })?;
        Ok(points)
    }

    /// Gives `visit` each point, and its entry in the list.
    pub(super) fn each_point(
        &self,
        updates_days: i64,
        visit: &mut dyn FnMut(MeteringPoint, &Object<'_>) -> Result<()>,
    ) -> Result<()> {
        let reply = self.api.get(
            "/meetdata/v2/meters",
            &[("updates_days", &updates_days.to_string())],
        )?;
        for connection in objects(if reply.is_empty() { "[]" } else { &reply })? {
            let (ean, list) = (
                connection.required("connectionId")?,
                connection.list("meteringPoints")?,
            );
            for it in &list {
                visit(MeteringPoint::read(it, &ean, &list)?, it)?;
            }
        }
        Ok(())
    }
}

impl MeteringPoint {
    fn read(it: &Object<'_>, ean: &str, connection: &[Object<'_>]) -> Result<Self> {
        let kind = |point: &Object<'_>| point.text("meteringPointType").to_uppercase();
        let has_gross = connection.iter().any(|point| kind(point) == "BP");
        let related = it.text("relatedMeteringPointId");
        let meetplaats = if related.is_empty() {
            Some(it)
        } else {
            connection
                .iter()
                .find(|point| point.text("meteringPointId") == related)
        };
        let is_allocation_point = meetplaats
            .is_some_and(|point| ["PAP", "SAP"].contains(&kind(point).as_str()))
            && ["OP", "PAP", "SAP"].contains(&kind(it).as_str());
        let listed = |it: &Object<'_>| {
            Ok((
                it.required("channel")?.into(),
                (unit(&it.text("unit")), it.text("direction").to_uppercase()),
            ))
        };
        let (mut contracts, mut authorised, mut due) =
            (Vec::new(), Spans::default(), Spans::default());
        for data in it.list("masterData")? {
            let from = data
                .instant("authorizedFrom")?
                .map_or(DateTime::UNIX_EPOCH, as_meant);
            let until = data.instant("authorizedUntil")?;
            // Whole days are asked for.
            authorised.insert(midnight(day_of(from))..until.unwrap_or(DateTime::<Utc>::MAX_UTC));
            due.insert(from..until.map_or(DateTime::<Utc>::MAX_UTC, as_meant));
            contracts.push((from, data));
        }
        if contracts.is_empty() {
            (authorised, due) = (Spans::always(), Spans::always());
        }
        let latest = contracts
            .into_iter()
            .max_by_key(|(from, _)| *from)
            .map(|(_, data)| data)
            .unwrap_or_default();
        let master = Point {
            name: latest
                .required("customName")
                .unwrap_or(latest.text("bpName"))
                .into(),
            address: address(&latest),
            status: latest.text("status").into(),
            contracted_capacity: latest.text("contractedCapacity").into(),
        };
        Ok(Self {
            ean: ean.into(),
            id: it.required("meteringPointId")?.into(),
            kind: kind(it),
            related: related.into(),
            is_allocation_point,
            due,
            has_gross,
            channels: it
                .list("channels")?
                .iter()
                .map(listed)
                .collect::<Result<_>>()?,
            master,
            authorised,
            changed_days: it
                .texts("meetdata_updates", "url")
                .and_then(|urls| urls.iter().map(|url| day_in(url)).collect()),
        })
    }

    /// A channel of this point. One that the catalogue lacks is kept, and never added up.
    pub(super) fn channel(&self, id: &str) -> Channel {
        let (known, listed) = (catalogue::find(id), self.channels.get(id));
        let is_generator = ["BP", "NP"].contains(&self.kind.as_str());
        let out = if is_generator {
            Direction::Production
        } else {
            Direction::Injection
        };
        let direction = match (known, listed.map(|(_, direction)| direction.as_str())) {
            (Some((entry, _)), _) if entry.kind == Kind::Other => None,
            _ if id == "16080" => Some(Direction::Net),
            (Some((_, true)), _) | (None, Some("TLV")) => Some(out),
            (Some((_, false)), _) | (None, Some("LVR")) => Some(Direction::OffTake),
            (None, Some("NET")) => Some(Direction::Net),
            (None, _) => None,
        };
        let is_meetplaats =
            self.related.is_empty() && (known.is_none() || catalogue::is_transfer_level(id));
        let counts = match self.kind.as_str() {
            "OP" => true,
            "PAP" | "SAP" => self.is_allocation_point,
            "BP" => direction == Some(Direction::Production),
            "NP" => direction == Some(Direction::Production) && !self.has_gross,
            _ => false,
        };
        let (what, place) = (
            known.map_or("unknown channel", |(entry, _)| entry.what),
            if is_meetplaats {
                "meetplaats"
            } else {
                "meetveld"
            },
        );
        Channel {
            source: Source::Kenter,
            ean: self.ean.clone(),
            point: self.id.clone(),
            name: id.into(),
            direction,
            unit: known.map_or_else(
                || listed.map(|(unit, _)| unit.clone()).unwrap_or_default(),
                |(entry, _)| entry.unit.into(),
            ),
            kind: known.map_or(Kind::Other, |(entry, _)| entry.kind),
            level: match (self.kind.as_str(), is_meetplaats) {
                ("OP", true) => Level::Main,
                ("OP", false) => Level::Device,
                _ if self.is_allocation_point => Level::Device,
                _ => Level::SubMeter,
            },
            description: format!("{what}; {} {place}", self.kind),
            // A meetveld ranks after its meetplaats, whatever channels it has.
            rank: match known.and_then(|(entry, _)| entry.rank) {
                Some(rank) if counts => Some(
                    rank + if self.related.is_empty() { 0 } else { 4 }
                        + if self.is_allocation_point {
                            ALLOCATION_RANK
                        } else {
                            0
                        },
                ),
                _ => None,
            },
            scope: if self.related.is_empty() {
                &self.id
            } else {
                &self.related
            }
            .clone(),
        }
    }
}

/// An authorisation that is stamped at midnight in UTC is meant as a local day.
fn as_meant(instant: DateTime<Utc>) -> DateTime<Utc> {
    if instant.timestamp() % 86_400 == 0 {
        midnight(instant.date_naive())
    } else {
        instant
    }
}

pub(super) fn address(master: &Object<'_>) -> String {
    format!("{}, {}", master.text("address"), master.text("city"))
        .trim_matches([',', ' '])
        .into()
}

/// Only the date is taken from an update's URL: its ids may be another point's, and its host anyone's.
fn day_in(url: &str) -> Result<NaiveDate> {
    let date = url
        .split('?')
        .next()
        .and_then(|path| path.rsplit_once("/days/"))
        .map(|(_, date)| date);
    date.and_then(crate::table::read::time::date)
        .ok_or_else(|| unexpected(format!("the update {} names no day", quote(url))))
}
