//! The two directions of a series. A volume in a ToE file has no sign, only these.

use crate::support::macros::named_enum;

named_enum! {
    /// The way in which energy crosses the access point.
    pub enum SupplyDirection as "a supply direction" {
        /// The energy flows from the grid to the user.
        OffTake = "Off-take",
        /// The energy flows from the user to the grid.
        Injection = "Injection",
    }
}

impl SupplyDirection {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::OffTake => Self::Injection,
            Self::Injection => Self::OffTake,
        }
    }
}

named_enum! {
    /// The way in which the flexibility moves the grid's frequency.
    pub enum DeliveryDirection as "a delivery direction" {
        /// The user takes off less or injects more.
        Up = "DeliveryUp" | "Up",
        /// The user takes off more or injects less.
        Down = "DeliveryDown" | "Down",
    }
}

impl DeliveryDirection {
    /// Returns the sign with which a volume counts in the net volume, which is up minus down.
    pub(crate) fn sign(self) -> i128 {
        match self {
            Self::Up => 1,
            Self::Down => -1,
        }
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Up => Self::Down,
            Self::Down => Self::Up,
        }
    }
}
