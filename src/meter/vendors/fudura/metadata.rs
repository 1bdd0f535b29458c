//! What a channel measures. Its id is opaque, so only its metadata can tell.

use chrono::{DateTime, Duration, Utc};

use super::client::Client;
use super::discovery::MeteringPoint;
use super::generation::is_generation_total;
use crate::http::json::Object;
use crate::http::url::percent_encode;
use crate::market::identifier::whole_number;
use crate::meter::reading::{Channel, Direction, Kind, Level, Source};
use crate::meter::units::{kind_of_unit, normalise_unit};
use crate::support::error::Result;

pub(super) struct Metadata {
    pub(super) channel: Channel,
    /// Fudura's word for what is metered, such as electricity or gas.
    pub(super) product: String,
    /// The path of the channel in the API.
    pub(super) path: String,
    /// The length of each reading. It is zero for values at an instant.
    pub(super) interval: Duration,
    /// Whether the values are text, and no numbers.
    pub(super) is_text: bool,
    /// Whether each value is a total or a maximum for which no interval is given.
    pub(super) is_register: bool,
    /// The stamp of the first reading.
    pub(super) first_stamp: Option<DateTime<Utc>>,
    /// The stamp of the last reading.
    pub(super) last_stamp: Option<DateTime<Utc>>,
    /// The present end of the change feed. It is empty if the channel has no feed.
    pub(super) checkpoint: String,
}

impl Client {
    pub(super) fn metadata(&self, point: &MeteringPoint, channel_id: &str) -> Result<Metadata> {
        let path = format!(
            "/meteringpoints/{}/channels/{}",
            percent_encode(&point.id),
            percent_encode(channel_id)
        );
        let reply = self.get(&path, &[])?;
        let json = Object::parse(&reply)?;

        let stated_interval = parse_interval(&json.text("interval"));
        let channel = read_channel(&json, point, channel_id, stated_interval);
        let is_text = holds_text(&json);
        let is_position = channel.kind == Kind::Position;
        let interval = match stated_interval {
            Some(interval) if !is_position => interval,
            _ => Duration::zero(),
        };

        Ok(Metadata {
            channel,
            product: json.text("productType").into(),
            path,
            interval,
            is_text,
            is_register: stated_interval.is_none() && !is_text && !is_position,
            first_stamp: json.instant("firstReadingTimestamp")?,
            last_stamp: json.instant("lastReadingTimestamp")?,
            checkpoint: json.text("lastChangeFeedCheckpoint").into(),
        })
    }
}

fn read_channel(
    json: &Object<'_>,
    point: &MeteringPoint,
    id: &str,
    interval: Option<Duration>,
) -> Channel {
    let unit = normalise_unit(&json.text("unitOfMeasurement"));
    let kind = read_kind(json, &unit, interval);
    let direction = read_direction(json, point);

    let is_active_energy = kind == Kind::Volume && unit == "kWh";
    let rank = if is_active_energy && is_of_whole_connection(point, direction) {
        interval.map(rank_of_interval)
    } else {
        None
    };
    let level = if point.is_main_meter() {
        Level::Main
    } else {
        Level::SubMeter
    };

    Channel {
        source: Source::Fudura,
        ean: point.ean.clone(),
        point: point.id.clone(),
        name: id.into(),
        direction,
        unit,
        kind,
        level,
        description: json.text("description").into(),
        rank,
        scope: String::new(),
    }
}

fn holds_text(json: &Object<'_>) -> bool {
    json.text("channelDataType").eq_ignore_ascii_case("Text")
}

fn read_kind(json: &Object<'_>, unit: &str, interval: Option<Duration>) -> Kind {
    if holds_text(json) {
        return Kind::Other;
    }

    // "Standen" is Dutch for meter positions.
    if json.text("description").to_lowercase().contains("standen") {
        return Kind::Position;
    }

    // Only a profile with an interval is known to hold volumes that add up.
    let is_profile = interval.is_some() && json.text("channelType").eq_ignore_ascii_case("Profiel");
    match kind_of_unit(unit) {
        Kind::Volume if !is_profile => Kind::Other,
        kind => kind,
    }
}

fn read_direction(json: &Object<'_>, point: &MeteringPoint) -> Option<Direction> {
    match json.text("direction").to_ascii_lowercase().as_str() {
        "consumption" => Some(Direction::OffTake),
        "production" if point.is_main_meter() => Some(Direction::Injection),
        "production" => Some(Direction::Production),
        _ => None,
    }
}

/// Returns whether a point gives all that the connection takes, feeds in or generates.
fn is_of_whole_connection(point: &MeteringPoint, direction: Option<Direction>) -> bool {
    match direction {
        Some(Direction::Production) => is_generation_total(&point.id, &point.ean),
        Some(_) => point.is_main_meter(),
        None => false,
    }
}

/// The shorter the interval, the better the rank.
fn rank_of_interval(interval: Duration) -> u8 {
    u8::try_from(interval.num_minutes()).unwrap_or(u8::MAX)
}

/// Parses `hh:mm:ss`, which may come after a number of days and a point. Zero gives `None`.
fn parse_interval(text: &str) -> Option<Duration> {
    let (days, time) = match text.split_once('.') {
        Some((days, time)) if !days.contains(':') => (days, time),
        _ => ("0", text),
    };

    // Any fraction of a second is left unread.
    let mut time_parts = time.split([':', '.']);
    let interval = Duration::days(parse_count(days)?)
        + Duration::hours(parse_count(time_parts.next()?)?)
        + Duration::minutes(parse_count(time_parts.next()?)?)
        + Duration::seconds(parse_count(time_parts.next()?)?);
    (!interval.is_zero()).then_some(interval)
}

fn parse_count(digits: &str) -> Option<i64> {
    whole_number::<u16>(digits).map(i64::from)
}
