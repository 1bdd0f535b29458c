//! The metering points that the key opens, and what their channels measure.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Duration, Utc};

use super::{Client, list};
use crate::http::json::Object;
use crate::http::server::encode;
use crate::market::identifier::whole_number;
use crate::meter::store::spans::{Span, Spans};
use crate::meter::units::{kind_of_unit, normalise_unit as unit};
use crate::meter::{Channel, Direction, Kind, Level, Source};
use crate::support::error::Result;

#[derive(Default)]
pub(super) struct MeteringPoint {
    pub(super) id: String,
    pub(super) ean: String,
    pub(super) grants: Vec<Grant>,
    /// `None` where the list does not give them.
    channels: Option<BTreeSet<String>>,
}

/// One customer's authorised period.
pub(super) struct Grant {
    pub(super) customer: String,
    pub(super) from: Option<DateTime<Utc>>,
    pub(super) to: Option<DateTime<Utc>>,
}

impl MeteringPoint {
    pub(super) fn authorised(&self) -> Spans {
        let span = |it: &Grant| {
            it.from.unwrap_or(DateTime::UNIX_EPOCH)..it.to.unwrap_or(DateTime::<Utc>::MAX_UTC)
        };
        self.grants.iter().map(span).collect()
    }

    /// A query must lie within one period, even if the next adjoins it.
    pub(super) fn split(&self, window: &Span) -> Vec<Span> {
        let edges = self
            .grants
            .iter()
            .flat_map(|it| [it.from, it.to])
            .flatten()
            .filter(|edge| window.contains(edge));
        let edges = Vec::from_iter(
            edges
                .chain([window.start, window.end])
                .collect::<BTreeSet<DateTime<Utc>>>(),
        );
        edges
            .array_windows()
            .map(|&[start, end]| start..end)
            .collect()
    }
}

pub(super) struct Metadata {
    pub(super) product: String,
    pub(super) channel: Channel,
    pub(super) path: String,
    /// Zero for a value at an instant.
    pub(super) interval: Duration,
    pub(super) is_text: bool,
    /// A total or a maximum without an interval.
    pub(super) is_register: bool,
    pub(super) first: Option<DateTime<Utc>>,
    pub(super) last: Option<DateTime<Utc>>,
    pub(super) checkpoint: String,
}

impl Client {
    pub(super) fn metering_points(&self) -> Result<Vec<MeteringPoint>> {
        let mut points: BTreeMap<String, MeteringPoint> = BTreeMap::new();
        self.pages("/detailed-meteringpoints", &[], |page| {
            for it in list(page, &["meteringPoints"])? {
                let point = points
                    .entry(it.required("meteringPointId")?.into())
                    .or_default();
                (point.id, point.ean) = (
                    it.text("meteringPointId").into(),
                    it.required("ean")?.into(),
                );
                for authorisation in it.list("authorizations")? {
                    for period in authorisation.list("periods")? {
                        let customer = authorisation.text("customerId").into();
                        point.grants.push(Grant {
                            customer,
                            from: period.instant("from")?,
                            to: period.instant("to")?,
                        });
                    }
                }
                if it.has("channels") {
                    point
                        .channels
                        .get_or_insert_default()
                        .extend(it.texts("channels", "channelId")?);
                }
            }
            Ok(())
        })?;
        Ok(points.into_values().collect())
    }

    pub(super) fn channels(&self, point: &MeteringPoint) -> Result<Vec<String>> {
        match &point.channels {
            Some(listed) => Ok(listed.iter().cloned().collect()),
            None => Object::parse(&self.get(
                &format!("/meteringpoints/{}/channels", encode(&point.id)),
                &[],
            )?)?
            .texts("channels", "channelId"),
        }
    }

    /// Channel ids are opaque, so the metadata alone says what a channel is.
    pub(super) fn metadata(&self, point: &MeteringPoint, id: &str) -> Result<Metadata> {
        let path = format!(
            "/meteringpoints/{}/channels/{}",
            encode(&point.id),
            encode(id)
        );
        let reply = self.get(&path, &[])?;
        let it = Object::parse(&reply)?;
        let is = |key: &str, value: &str| it.text(key).eq_ignore_ascii_case(value);
        let (unit, description, is_main) = (
            unit(&it.text("unitOfMeasurement")),
            it.text("description"),
            point.id == point.ean,
        );
        let (length, is_text) = (
            interval(&it.text("interval")),
            is("channelDataType", "Text"),
        );
        let kind = match kind_of_unit(&unit) {
            _ if is_text => Kind::Other,
            _ if description.to_lowercase().contains("standen") => Kind::Position,
            Kind::Volume if length.is_none() || !is("channelType", "Profiel") => Kind::Other,
            kind => kind,
        };
        let direction = match (
            is("direction", "Consumption"),
            is("direction", "Production"),
        ) {
            (true, _) => Some(Direction::OffTake),
            (_, true) => Some(if is_main {
                Direction::Injection
            } else {
                Direction::Production
            }),
            _ => None,
        };
        // The shorter the interval, the better the rank.
        let rank = length.map(|length| length.num_minutes().clamp(0, 255) as u8);
        let is_generation = direction == Some(Direction::Production)
            && ["GENS", "GENA"].iter().any(|suffix| {
                point
                    .id
                    .eq_ignore_ascii_case(&format!("{}{suffix}", point.ean))
            });
        let is_grid_energy = ((is_main && direction.is_some()) || is_generation)
            && kind == Kind::Volume
            && unit == "kWh";
        let channel = Channel {
            source: Source::Fudura,
            ean: point.ean.clone(),
            point: point.id.clone(),
            name: id.into(),
            rank: if is_grid_energy { rank } else { None },
            direction,
            unit,
            kind,
            level: if is_main {
                Level::Main
            } else {
                Level::SubMeter
            },
            description: description.into(),
            scope: String::new(),
        };
        let (first, checkpoint) = (
            it.instant("firstReadingTimestamp")?,
            it.text("lastChangeFeedCheckpoint").into(),
        );
        Ok(Metadata {
            product: it.text("productType").into(),
            is_register: length.is_none() && !is_text && kind != Kind::Position,
            last: it.instant("lastReadingTimestamp")?,
            channel,
            path,
            interval: if kind == Kind::Position {
                Duration::zero()
            } else {
                length.unwrap_or_default()
            },
            is_text,
            first,
            checkpoint,
        })
    }
}

/// `hh:mm:ss`, perhaps after days and a point.
fn interval(text: &str) -> Option<Duration> {
    let (days, time) = text
        .split_once('.')
        .filter(|(days, _)| !days.contains(':'))
        .unwrap_or(("0", text));
    let mut parts = [days]
        .into_iter()
        .chain(time.split([':', '.']))
        .map(whole_number::<u16>);
    let seconds = [86_400, 3600, 60, 1]
        .iter()
        .map(|unit| Some(i64::from(parts.next()??) * unit))
        .sum::<Option<i64>>()?;
    (seconds > 0).then(|| Duration::seconds(seconds))
}
