//! The regimes under which energy is transferred.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::support::error::{Error, Result};
use crate::support::macros::serde_as_text;
use crate::support::text::fold;

/// The terms under which energy is transferred.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Regime {
    /// The Central Settlement Model, in which the FSP and the supplier compensate each other.
    Csm,
    /// The parties agreed their own terms.
    OptOut,
    /// The customer pays or receives the imbalance price.
    PassThrough,
    /// A regime that this version does not know, as the file wrote it.
    Other(Arc<str>),
}

impl Regime {
    /// Returns the spelling used in files and output.
    pub fn name(&self) -> &str {
        match self {
            Self::Csm => "CSM",
            Self::OptOut => "Opt-Out",
            Self::PassThrough => "Pass-Through",
            Self::Other(name) => name,
        }
    }

    /// Compares like `==`, but lets a user name an unknown regime in any letter case and spacing.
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
        match fold(text).as_str() {
            "csm" => Ok(Self::Csm),
            "optout" => Ok(Self::OptOut),
            "passthrough" | "passtrough" => Ok(Self::PassThrough),
            _ if text.trim().is_empty() => Err(Error::input("the regime is empty")),
            _ => Ok(Self::Other(text.trim().into())),
        }
    }
}

impl fmt::Display for Regime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

serde_as_text!(Regime);
