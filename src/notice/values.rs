//! Types for the values in a message.
//!
//! A value's type decides how it is shown (`wording.rs`), and whether it is part of the notice's
//! id (`stable_text.rs`). Each of the text types is stored as a plain string.

use serde::{Deserialize, Serialize};

use crate::market::QuarterHour;

/// A name that a user or a file gave. It is shown in quotes.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Name(pub(crate) String);

/// The path of a file. It is shown whole, but only the file's name is part of a notice's id.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FilePath(pub(crate) String);

/// Text that is shown without translation, such as a user's reason or the system's error.
///
/// It is no part of a notice's id, but an acceptance lapses when it changes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Detail(pub(crate) String);

/// The name of a phrase in `phrases.toml` that has no values.
///
/// The name is what is stored, so such a phrase may be reworded but not renamed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Word(pub(crate) String);

/// The first and the last of some quarter-hours. They are stored as a list of two.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Between(pub(crate) QuarterHour, pub(crate) QuarterHour);
