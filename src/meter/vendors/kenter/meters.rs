//! Reads the list of meters: the metering points, their master data, and the days that changed.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, NaiveDate, Utc};

use crate::http::json::{Object, objects, unexpected};
use crate::market::calendar::{day_of, midnight};
use crate::meter::store::master_data::MasterData;
use crate::meter::store::spans::Spans;
use crate::meter::units::normalise_unit;
use crate::support::error::Result;
use crate::support::text::quote;
use crate::table::read::time;

const SECONDS_PER_DAY: i64 = 86_400;

/// A meetplaats or a meetveld.
pub(super) struct MeteringPoint {
    pub(super) ean: String,
    pub(super) id: String,
    /// Kenter's code for the type of point, in capitals.
    pub(super) type_code: String,
    /// The meetplaats that this point is a meetveld of.
    pub(super) parent: Option<String>,
    /// Whether this is an allocation point, or a meetveld of one.
    pub(super) is_allocation_point: bool,
    /// Whether the connection has a gross production meter, which outranks its net ones.
    pub(super) connection_has_gross_meter: bool,
    /// The channels that the list names, by their ids. A reply may have others.
    pub(super) channels: BTreeMap<String, ListedChannel>,
    /// The master data of the latest contract.
    pub(super) master_data: MasterData,
    /// The time in which the point must have readings.
    pub(super) authorised: Spans,
    /// The time that may be asked for. Calls are for whole days, so it starts at midnight.
    pub(super) requestable: Spans,
    /// The days that Kenter has revised. If they cannot be read, only this point fails.
    pub(super) changed_days: Result<BTreeSet<NaiveDate>>,
}

/// What the list of meters says about a channel.
pub(super) struct ListedChannel {
    pub(super) unit: String,
    /// Kenter's code for the direction, in capitals.
    pub(super) direction_code: String,
}

/// What a metering point is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PointType {
    /// It measures the exchange with the grid.
    Transfer,
    /// It measures the share of that exchange which is allocated to one supplier.
    Allocation,
    GrossProduction,
    NetProduction,
    Other,
}

impl PointType {
    fn from_code(code: &str) -> Self {
        match code {
            "OP" => Self::Transfer,
            "PAP" | "SAP" => Self::Allocation,
            "BP" => Self::GrossProduction,
            "NP" => Self::NetProduction,
            _ => Self::Other,
        }
    }

    fn of_entry(entry: &Object<'_>) -> Self {
        Self::from_code(&type_code(entry))
    }
}

/// Calls `visit` with each point in the list of meters, and with its entry in that list.
pub(super) fn for_each_point(
    reply: &str,
    mut visit: impl FnMut(MeteringPoint, &Object<'_>) -> Result<()>,
) -> Result<()> {
    for connection in objects(reply)? {
        let ean = connection.required("connectionId")?;
        let entries = connection.list("meteringPoints")?;
        for entry in &entries {
            let point = MeteringPoint::read(entry, &ean, &entries)?;
            visit(point, entry)?;
        }
    }
    Ok(())
}

impl MeteringPoint {
    /// `connection` has the entries of all points with the same EAN.
    fn read(entry: &Object<'_>, ean: &str, connection: &[Object<'_>]) -> Result<Self> {
        let contracts = Contracts::read(entry)?;
        let id = entry.required("meteringPointId")?;
        let channels = listed_channels(entry)?;

        let parent = entry.text("relatedMeteringPointId");
        let parent = (!parent.is_empty()).then(|| parent.into_owned());
        let connection_has_gross_meter = connection
            .iter()
            .any(|point| PointType::of_entry(point) == PointType::GrossProduction);

        Ok(Self {
            ean: ean.into(),
            id: id.into(),
            type_code: type_code(entry),
            is_allocation_point: is_allocation_point(entry, parent.as_deref(), connection),
            parent,
            connection_has_gross_meter,
            channels,
            master_data: contracts.latest_master_data,
            authorised: contracts.authorised,
            requestable: contracts.requestable,
            changed_days: changed_days(entry),
        })
    }

    pub(super) fn point_type(&self) -> PointType {
        PointType::from_code(&self.type_code)
    }
}

fn type_code(entry: &Object<'_>) -> String {
    entry.text("meteringPointType").to_uppercase()
}

fn is_allocation_point(
    entry: &Object<'_>,
    parent: Option<&str>,
    connection: &[Object<'_>],
) -> bool {
    let own_type = PointType::of_entry(entry);
    let Some(parent) = parent else {
        return own_type == PointType::Allocation;
    };

    let parent_type = connection
        .iter()
        .find(|point| point.text("meteringPointId") == parent)
        .map(PointType::of_entry);
    parent_type == Some(PointType::Allocation)
        && matches!(own_type, PointType::Transfer | PointType::Allocation)
}

fn listed_channels(entry: &Object<'_>) -> Result<BTreeMap<String, ListedChannel>> {
    let mut channels = BTreeMap::new();
    for channel in entry.list("channels")? {
        let id = channel.required("channel")?;
        let listed = ListedChannel {
            unit: normalise_unit(&channel.text("unit")),
            direction_code: channel.text("direction").to_uppercase(),
        };
        channels.insert(id.into(), listed);
    }
    Ok(channels)
}

/// What a point's contracts say, taken together.
struct Contracts {
    authorised: Spans,
    requestable: Spans,
    latest_master_data: MasterData,
}

impl Contracts {
    fn read(entry: &Object<'_>) -> Result<Self> {
        let contracts = entry.list("masterData")?;
        if contracts.is_empty() {
            return Ok(Self {
                authorised: Spans::always(),
                requestable: Spans::always(),
                latest_master_data: MasterData::default(),
            });
        }

        let mut authorised = Spans::default();
        let mut requestable = Spans::default();
        let mut latest_start = DateTime::<Utc>::MIN_UTC;
        let mut latest_master_data = MasterData::default();

        for contract in &contracts {
            let from = contract.instant("authorizedFrom")?;
            let until = contract.instant("authorizedUntil")?;
            let start = from.map_or(DateTime::UNIX_EPOCH, as_intended);
            let open_end = DateTime::<Utc>::MAX_UTC;

            authorised.insert(start..until.map_or(open_end, as_intended));
            requestable.insert(midnight(day_of(start))..until.unwrap_or(open_end));

            if start >= latest_start {
                latest_start = start;
                latest_master_data = master_data(contract);
                if latest_master_data.name.is_empty() {
                    latest_master_data.name = contract.text("bpName").into();
                }
            }
        }

        Ok(Self {
            authorised,
            requestable,
            latest_master_data,
        })
    }
}

/// An authorisation that is stamped at midnight in UTC is meant as a local day.
fn as_intended(instant: DateTime<Utc>) -> DateTime<Utc> {
    if instant.timestamp() % SECONDS_PER_DAY == 0 {
        midnight(instant.date_naive())
    } else {
        instant
    }
}

pub(super) fn master_data(contract: &Object<'_>) -> MasterData {
    let address = format!("{}, {}", contract.text("address"), contract.text("city"));
    MasterData {
        name: contract.text("customName").into(),
        address: address.trim_matches([',', ' ']).into(),
        status: contract.text("status").into(),
        contracted_capacity: contract.text("contractedCapacity").into(),
    }
}

fn changed_days(entry: &Object<'_>) -> Result<BTreeSet<NaiveDate>> {
    let urls = entry.texts("meetdata_updates", "url")?;
    urls.iter().map(|url| day_in_url(url)).collect()
}

/// Only the date is taken from the URL of an update. Its ids may be another point's, and its host
/// may be anyone's.
fn day_in_url(url: &str) -> Result<NaiveDate> {
    let path = url.split('?').next().unwrap_or(url);
    if let Some((_, date)) = path.rsplit_once("/days/")
        && let Some(day) = time::date(date)
    {
        return Ok(day);
    }

    let problem = format!("the update {} names no day", quote(url));
    Err(unexpected(problem))
}
