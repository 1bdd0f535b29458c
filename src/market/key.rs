//! What tells one series from another.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Ean, EnterpriseNumber, Month};
use crate::support::error::{Error, Result};
use crate::support::text::{fold, join, named_enum, serde_as_text};

named_enum! {
    /// The four kinds of ToE file.
    #[non_exhaustive]
    pub enum FileType as "a file type" {
        /// Aggregated volumes for an FSP.
        Toe01 = "TOE01",
        /// Aggregated volumes for a supplier.
        Toe02 = "TOE02",
        /// Pass-through volumes per access point, for a supplier.
        Toe03 = "TOE03",
        /// Aggregated volumes for a BRP.
        Toe04 = "TOE04",
    }
}

impl FileType {
    /// Whether this type's series have the column.
    pub(crate) fn has(self, column: KeyColumn) -> bool {
        match column {
            KeyColumn::AccessPoint => self == Self::Toe03,
            KeyColumn::Brp | KeyColumn::Fsp => self != Self::Toe03,
            _ => true,
        }
    }

    /// The key column that the file's receiver fills.
    pub(crate) fn receiver_role(self) -> KeyColumn {
        match self {
            Self::Toe01 => KeyColumn::Fsp,
            Self::Toe02 | Self::Toe03 => KeyColumn::Supplier,
            Self::Toe04 => KeyColumn::Brp,
        }
    }
}

/// One receiver's view of one month. Files with the same view are revisions of one another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct View {
    /// The month covered.
    pub month: Month,
    /// The kind of file.
    pub file_type: FileType,
    /// The party that the file is for.
    pub receiver: EnterpriseNumber,
}

impl View {
    /// The view that files of this type, receiver and month give.
    pub fn new(file_type: FileType, receiver: EnterpriseNumber, month: Month) -> Self {
        Self {
            month,
            file_type,
            receiver,
        }
    }

    /// Whether a series belongs in this view.
    pub(crate) fn covers(self, key: &SeriesKey) -> bool {
        key.party(self.file_type.receiver_role()) == Some(self.receiver)
            && key.access_point.is_some() == (self.file_type == FileType::Toe03)
    }
}

impl fmt::Display for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} of {} for {}",
            self.file_type, self.receiver, self.month
        )
    }
}

named_enum! {
    /// Which way energy crosses the access point.
    pub enum SupplyDirection as "a supply direction" {
        /// From the grid to the user.
        OffTake = "Off-take",
        /// From the user to the grid.
        Injection = "Injection",
    }
}

impl SupplyDirection {
    pub(crate) fn opposite(self) -> Self {
        if self == Self::OffTake {
            Self::Injection
        } else {
            Self::OffTake
        }
    }
}

named_enum! {
    /// Which way the flexibility moves the grid's frequency.
    pub enum DeliveryDirection as "a delivery direction" {
        /// Less off-take or more injection.
        Up = "DeliveryUp" | "Up",
        /// More off-take or less injection.
        Down = "DeliveryDown" | "Down",
    }
}

impl DeliveryDirection {
    /// Net volume is up minus down.
    pub(crate) fn sign(self) -> i128 {
        if self == Self::Up { 1 } else { -1 }
    }

    pub(crate) fn opposite(self) -> Self {
        if self == Self::Up {
            Self::Down
        } else {
            Self::Up
        }
    }
}

/// The terms under which energy is transferred.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Regime {
    /// The Central Settlement Model: FSP and supplier compensate each other.
    Csm,
    /// The parties agreed their own terms.
    OptOut,
    /// The customer pays or receives the imbalance price.
    PassThrough,
    /// A regime that this version does not know, as the file wrote it.
    Other(Arc<str>),
}

impl Regime {
    /// The spelling used in files and output.
    pub fn name(&self) -> &str {
        match self {
            Self::Csm => "CSM",
            Self::OptOut => "Opt-Out",
            Self::PassThrough => "Pass-Through",
            Self::Other(name) => name,
        }
    }

    /// Equality that lets a user name an unknown regime in any case and spacing.
    pub(crate) fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Other(ours), Self::Other(theirs)) => fold(ours) == fold(theirs),
            _ => self == other,
        }
    }
}

impl FromStr for Regime {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match fold(text).as_str() {
            "csm" => Self::Csm,
            "optout" => Self::OptOut,
            "passthrough" | "passtrough" => Self::PassThrough,
            _ if text.trim().is_empty() => return Err(Error::input("the regime is empty")),
            _ => Self::Other(text.trim().into()),
        })
    }
}

impl fmt::Display for Regime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

serde_as_text!(Regime);

named_enum! {
    /// One part of a [`SeriesKey`].
    #[non_exhaustive]
    pub enum KeyColumn as "a key column" {
        /// The supplier.
        Supplier = "supplier",
        /// The supplier's balance responsible party.
        Brp = "brp",
        /// The flexibility service provider.
        Fsp = "fsp",
        /// The access point, in TOE03 only.
        AccessPoint = "access_point",
        /// The regime.
        Regime = "regime",
        /// Off-take or injection.
        SupplyDirection = "supply_direction",
        /// Up or down.
        DeliveryDirection = "delivery_direction",
    }
}

/// The parties, regime and directions of a series, or of a group of series.
///
/// A series from a file always has its regime and both directions. A group has only the parts it was grouped by.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SeriesKey {
    /// The supplier.
    pub supplier: Option<EnterpriseNumber>,
    /// The supplier's balance responsible party; not in TOE03.
    pub brp: Option<EnterpriseNumber>,
    /// The flexibility service provider; not in TOE03.
    pub fsp: Option<EnterpriseNumber>,
    /// The access point; in TOE03 only.
    pub access_point: Option<Ean>,
    /// The regime.
    pub regime: Option<Regime>,
    /// Off-take or injection.
    pub supply_direction: Option<SupplyDirection>,
    /// Up or down.
    pub delivery_direction: Option<DeliveryDirection>,
}

impl SeriesKey {
    pub(crate) fn party(&self, role: KeyColumn) -> Option<EnterpriseNumber> {
        match role {
            KeyColumn::Supplier => self.supplier,
            KeyColumn::Brp => self.brp,
            KeyColumn::Fsp => self.fsp,
            _ => None,
        }
    }

    pub(crate) fn set_party(&mut self, role: KeyColumn, party: EnterpriseNumber) {
        match role {
            KeyColumn::Brp => self.brp = Some(party),
            KeyColumn::Fsp => self.fsp = Some(party),
            _ => self.supplier = Some(party),
        }
    }

    pub(crate) fn text(&self, column: KeyColumn) -> Option<String> {
        match column {
            KeyColumn::AccessPoint => self.access_point.map(|ean| ean.to_string()),
            KeyColumn::Regime => self.regime.as_ref().map(Regime::to_string),
            KeyColumn::SupplyDirection => {
                self.supply_direction.map(|direction| direction.to_string())
            }
            KeyColumn::DeliveryDirection => self
                .delivery_direction
                .map(|direction| direction.to_string()),
            role => self.party(role).map(|party| party.to_string()),
        }
    }

    /// The party or the access point in this column, as a number.
    pub(crate) fn identifier(&self, column: KeyColumn) -> Option<u64> {
        match column {
            KeyColumn::AccessPoint => self.access_point.map(Ean::number),
            role => self.party(role).map(EnterpriseNumber::number),
        }
    }

    #[inline]
    pub(crate) fn has(&self, column: KeyColumn) -> bool {
        match column {
            KeyColumn::AccessPoint => self.access_point.is_some(),
            KeyColumn::Regime => self.regime.is_some(),
            KeyColumn::SupplyDirection => self.supply_direction.is_some(),
            KeyColumn::DeliveryDirection => self.delivery_direction.is_some(),
            role => self.party(role).is_some(),
        }
    }

    pub(crate) fn fails_check_digit(&self, column: KeyColumn) -> bool {
        match column {
            KeyColumn::AccessPoint => self.access_point.is_some_and(|ean| ean != ean.corrected()),
            role => self
                .party(role)
                .is_some_and(|party| party != party.corrected()),
        }
    }

    /// Whether it has every part that `part` has, with the same value.
    pub(crate) fn includes(&self, part: &Self) -> bool {
        let mut completed = part.clone();
        completed.complete_from(self);
        completed == *self
    }

    /// Whether both keys have this column, with different values.
    pub(crate) fn contradicts(&self, other: &Self, column: KeyColumn) -> bool {
        self.has(column)
            && other.has(column)
            && match column {
                KeyColumn::Regime => self.regime != other.regime,
                KeyColumn::SupplyDirection => self.supply_direction != other.supply_direction,
                KeyColumn::DeliveryDirection => self.delivery_direction != other.delivery_direction,
                _ => self.identifier(column) != other.identifier(column),
            }
    }

    /// Takes from `other` the parts that this key lacks.
    #[inline]
    pub(crate) fn complete_from(&mut self, other: &Self) {
        self.supplier = self.supplier.or(other.supplier);
        self.brp = self.brp.or(other.brp);
        self.fsp = self.fsp.or(other.fsp);
        self.access_point = self.access_point.or(other.access_point);
        if self.regime.is_none() {
            self.regime.clone_from(&other.regime);
        }
        self.supply_direction = self.supply_direction.or(other.supply_direction);
        self.delivery_direction = self.delivery_direction.or(other.delivery_direction);
    }

    pub(crate) fn set(&mut self, column: KeyColumn, text: &str) -> Result<()> {
        match column {
            KeyColumn::Supplier => self.supplier = Some(text.parse()?),
            KeyColumn::Brp => self.brp = Some(text.parse()?),
            KeyColumn::Fsp => self.fsp = Some(text.parse()?),
            KeyColumn::AccessPoint => self.access_point = Some(text.parse()?),
            KeyColumn::Regime => self.regime = Some(text.parse()?),
            KeyColumn::SupplyDirection => self.supply_direction = Some(text.parse()?),
            KeyColumn::DeliveryDirection => self.delivery_direction = Some(text.parse()?),
        }
        Ok(())
    }

    /// The group that this key falls in when grouping by `columns`.
    pub(crate) fn only(&self, columns: &[KeyColumn]) -> Self {
        let mut group = Self::default();
        for column in columns {
            match column {
                KeyColumn::Supplier => group.supplier = self.supplier,
                KeyColumn::Brp => group.brp = self.brp,
                KeyColumn::Fsp => group.fsp = self.fsp,
                KeyColumn::AccessPoint => group.access_point = self.access_point,
                KeyColumn::Regime => group.regime = self.regime.clone(),
                KeyColumn::SupplyDirection => group.supply_direction = self.supply_direction,
                KeyColumn::DeliveryDirection => group.delivery_direction = self.delivery_direction,
            }
        }
        group
    }

    pub(crate) fn parties(&self) -> Parties {
        Parties {
            supplier: self.supplier,
            fsp: self.fsp,
        }
    }

    /// −1 for downward delivery, else 1.
    pub(crate) fn sign(&self) -> i128 {
        self.delivery_direction.map_or(1, DeliveryDirection::sign)
    }
}

/// The two who pay each other. Pass-through volumes have no FSP.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Parties {
    pub(crate) supplier: Option<EnterpriseNumber>,
    pub(crate) fsp: Option<EnterpriseNumber>,
}

impl fmt::Display for SeriesKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |&column: &KeyColumn| {
            let role = match column {
                KeyColumn::Supplier => "supplier ",
                KeyColumn::Brp => "BRP ",
                KeyColumn::Fsp => "FSP ",
                KeyColumn::AccessPoint => "access point ",
                _ => "",
            };
            Some(format!("{role}{}", self.text(column)?))
        };
        f.write_str(&join(KeyColumn::ALL.iter().filter_map(part), ", "))
    }
}
