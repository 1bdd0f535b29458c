//! The key of a series, which tells it from every other series of its month.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::direction::{DeliveryDirection, SupplyDirection};
use super::identifier::{Ean, EnterpriseNumber};
use super::regime::Regime;
use crate::support::error::Result;
use crate::support::macros::named_enum;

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
        /// The access point, which only TOE03 has.
        AccessPoint = "access_point",
        /// The regime.
        Regime = "regime",
        /// The supply direction, which is off-take or injection.
        SupplyDirection = "supply_direction",
        /// The delivery direction, which is up or down.
        DeliveryDirection = "delivery_direction",
    }
}

impl KeyColumn {
    /// The columns that hold a party. Such a column is also called the party's role.
    pub(crate) const PARTIES: &[Self] = &[Self::Supplier, Self::Brp, Self::Fsp];
}

/// The parties, the regime and the directions of a series, or of a group of series.
///
/// A series from a file always has its regime and both directions. A group has only the parts that
/// it was grouped by.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SeriesKey {
    /// The supplier.
    pub supplier: Option<EnterpriseNumber>,
    /// The supplier's balance responsible party. TOE03 has none.
    pub brp: Option<EnterpriseNumber>,
    /// The flexibility service provider. TOE03 has none.
    pub fsp: Option<EnterpriseNumber>,
    /// The access point, which only TOE03 has.
    pub access_point: Option<Ean>,
    /// The regime.
    pub regime: Option<Regime>,
    /// The supply direction, which is off-take or injection.
    pub supply_direction: Option<SupplyDirection>,
    /// The delivery direction, which is up or down.
    pub delivery_direction: Option<DeliveryDirection>,
}

impl SeriesKey {
    /// Returns the party in a role. A column that is no role has no party.
    pub(crate) fn party(&self, role: KeyColumn) -> Option<EnterpriseNumber> {
        match role {
            KeyColumn::Supplier => self.supplier,
            KeyColumn::Brp => self.brp,
            KeyColumn::Fsp => self.fsp,
            _ => None,
        }
    }

    /// Sets the party in a role, which must be one of [`KeyColumn::PARTIES`].
    pub(crate) fn set_party(&mut self, role: KeyColumn, party: EnterpriseNumber) {
        match role {
            KeyColumn::Brp => self.brp = Some(party),
            KeyColumn::Fsp => self.fsp = Some(party),
            _ => self.supplier = Some(party),
        }
    }

    /// Returns the value in a column, as output shows it.
    pub(crate) fn text(&self, column: KeyColumn) -> Option<String> {
        let text = match column {
            KeyColumn::AccessPoint => self.access_point?.to_string(),
            KeyColumn::Regime => self.regime.as_ref()?.to_string(),
            KeyColumn::SupplyDirection => self.supply_direction?.to_string(),
            KeyColumn::DeliveryDirection => self.delivery_direction?.to_string(),
            role => self.party(role)?.to_string(),
        };
        Some(text)
    }

    /// Parses `text` as the value of a column, and sets that column.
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

    /// Returns the party or the access point in a column, as a number.
    pub(crate) fn identifier(&self, column: KeyColumn) -> Option<u64> {
        match column {
            KeyColumn::AccessPoint => self.access_point.map(Ean::number),
            role => self.party(role).map(EnterpriseNumber::number),
        }
    }

    /// Returns whether a column has a value.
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

    /// Returns whether a column holds a party or an access point with a wrong check digit.
    pub(crate) fn fails_check_digit(&self, column: KeyColumn) -> bool {
        match column {
            KeyColumn::AccessPoint => self.access_point.is_some_and(|ean| ean != ean.corrected()),
            role => self
                .party(role)
                .is_some_and(|party| party != party.corrected()),
        }
    }

    /// Returns whether both keys have this column, with different values.
    pub(crate) fn contradicts(&self, other: &Self, column: KeyColumn) -> bool {
        self.has(column) && other.has(column) && self.differs_from(other, column)
    }

    /// Returns whether the keys have different values in a column, or only one has a value.
    #[inline]
    pub(crate) fn differs_from(&self, other: &Self, column: KeyColumn) -> bool {
        match column {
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

    /// Keeps only these columns, which gives the key's group when grouping by them.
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

    /// Returns whether the key has a part that only pass-through volumes have.
    pub(crate) fn is_pass_through(&self) -> bool {
        self.access_point.is_some() || self.regime == Some(Regime::PassThrough)
    }

    /// Returns whether the key names an FSP, and is not that of pass-through volume.
    pub(crate) fn is_with_an_fsp(&self) -> bool {
        self.fsp.is_some() && !self.is_pass_through()
    }

    /// Returns −1 for downward delivery, and otherwise 1.
    pub(crate) fn sign(&self) -> i128 {
        self.delivery_direction.map_or(1, DeliveryDirection::sign)
    }
}

impl fmt::Display for SeriesKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for &column in KeyColumn::ALL {
            let Some(value) = self.text(column) else {
                continue;
            };
            let label = match column {
                KeyColumn::Supplier => "supplier ",
                KeyColumn::Brp => "BRP ",
                KeyColumn::Fsp => "FSP ",
                KeyColumn::AccessPoint => "access point ",
                _ => "",
            };
            write!(f, "{separator}{label}{value}")?;
            separator = ", ";
        }
        Ok(())
    }
}

/// The two parties who pay each other. Pass-through volumes have no FSP.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct Parties {
    pub(crate) supplier: Option<EnterpriseNumber>,
    pub(crate) fsp: Option<EnterpriseNumber>,
}

impl Parties {
    /// Returns the key that has just these parties.
    pub(crate) fn key(self) -> SeriesKey {
        SeriesKey {
            supplier: self.supplier,
            fsp: self.fsp,
            ..SeriesKey::default()
        }
    }

    /// Returns whether both the supplier and the FSP are named.
    pub(crate) fn are_both_named(self) -> bool {
        self.supplier.is_some() && self.fsp.is_some()
    }

    /// Returns whether `other` has each party that is named here.
    pub(crate) fn include(self, other: Self) -> bool {
        let has_supplier = self.supplier.is_none() || self.supplier == other.supplier;
        let has_fsp = self.fsp.is_none() || self.fsp == other.fsp;
        has_supplier && has_fsp
    }

    /// Returns the parties that all these keys share, or `None` if they differ or there are none.
    pub(crate) fn shared_by<'a>(keys: impl IntoIterator<Item = &'a SeriesKey>) -> Option<Self> {
        let mut keys = keys.into_iter();
        let first = keys.next()?.parties();
        keys.all(|key| key.parties() == first).then_some(first)
    }
}
