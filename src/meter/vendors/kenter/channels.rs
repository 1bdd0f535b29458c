//! Describes a channel of a metering point in flextoe's own model.

use super::catalogue::{self, KnownChannel};
use super::meters::{MeteringPoint, PointType};
use crate::meter::reading::{ALLOCATION_RANK, Channel, Direction, Kind, Level, Source};

/// This channel gives off-take minus injection.
const NET_ALLOCATION_CHANNEL: &str = "16080";

/// This is added to the ranks of a meetveld, so that all of them come after its meetplaats.
const MEETVELD_RANK: u8 = 4;

/// Whether a channel is about a transfer point as a whole, or about one device.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Meetplaats,
    Meetveld,
}

impl Place {
    fn name(self) -> &'static str {
        match self {
            Self::Meetplaats => "meetplaats",
            Self::Meetveld => "meetveld",
        }
    }
}

impl MeteringPoint {
    /// Describes a channel of this point. One that the catalogue lacks is kept, but never counts.
    pub(super) fn channel(&self, id: &str) -> Channel {
        match catalogue::find(id) {
            Some(known) => self.known_channel(id, known),
            None => self.unknown_channel(id),
        }
    }

    fn known_channel(&self, id: &str, known: KnownChannel) -> Channel {
        let entry = known.entry;
        let direction = if entry.kind == Kind::Other {
            None
        } else if id == NET_ALLOCATION_CHANNEL {
            Some(Direction::Net)
        } else if known.is_outward {
            Some(self.outward_direction())
        } else {
            Some(Direction::OffTake)
        };

        let place = if catalogue::is_of_meetplaats(id) {
            self.place()
        } else {
            Place::Meetveld
        };
        let rank = match entry.rank {
            Some(rank) if self.gives_connection_energy(direction) => Some(rank + self.added_rank()),
            _ => None,
        };

        Channel {
            direction,
            unit: entry.unit.into(),
            kind: entry.kind,
            rank,
            ..self.bare_channel(id, entry.description, place)
        }
    }

    /// Only the list of meters can tell the unit and the direction of such a channel.
    fn unknown_channel(&self, id: &str) -> Channel {
        let mut channel = self.bare_channel(id, "unknown channel", self.place());
        if let Some(listed) = self.channels.get(id) {
            channel.unit.clone_from(&listed.unit);
            channel.direction = match listed.direction_code.as_str() {
                "LVR" => Some(Direction::OffTake),
                "TLV" => Some(self.outward_direction()),
                "NET" => Some(Direction::Net),
                _ => None,
            };
        }
        channel
    }

    /// Returns a channel that says where it is measured, but nothing yet about its values.
    fn bare_channel(&self, id: &str, description: &str, place: Place) -> Channel {
        Channel {
            source: Source::Kenter,
            ean: self.ean.clone(),
            point: self.id.clone(),
            name: id.into(),
            direction: None,
            unit: String::new(),
            kind: Kind::Other,
            level: self.level(place),
            description: format!("{description}; {} {}", self.type_code, place.name()),
            rank: None,
            scope: self.parent.as_ref().unwrap_or(&self.id).clone(),
        }
    }

    fn place(&self) -> Place {
        match self.parent {
            Some(_) => Place::Meetveld,
            None => Place::Meetplaats,
        }
    }

    fn level(&self, place: Place) -> Level {
        let is_transfer_point = self.point_type() == PointType::Transfer;
        if is_transfer_point && place == Place::Meetplaats {
            Level::Main
        } else if is_transfer_point || self.is_allocation_point {
            Level::Device
        } else {
            Level::SubMeter
        }
    }

    fn outward_direction(&self) -> Direction {
        match self.point_type() {
            PointType::GrossProduction | PointType::NetProduction => Direction::Production,
            _ => Direction::Injection,
        }
    }

    /// Returns whether this point's energy in a direction is part of the connection's.
    fn gives_connection_energy(&self, direction: Option<Direction>) -> bool {
        let is_production = direction == Some(Direction::Production);
        match self.point_type() {
            PointType::Transfer => true,
            PointType::Allocation => self.is_allocation_point,
            PointType::GrossProduction => is_production,
            PointType::NetProduction => is_production && !self.connection_has_gross_meter,
            PointType::Other => false,
        }
    }

    /// Returns what is added to the catalogue's rank for every channel of this point.
    fn added_rank(&self) -> u8 {
        let mut added = 0;
        if self.place() == Place::Meetveld {
            added += MEETVELD_RANK;
        }
        if self.is_allocation_point {
            added += ALLOCATION_RANK;
        }
        added
    }
}
