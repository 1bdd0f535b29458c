//! `mail.json` in the results folder: what has been sent, and what still must be.
//!
//! The types in this file are the format. Do not rename or remove a field.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fs, io};

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::market::Month;
use crate::notice::Notice;
use crate::support::atomic;
use crate::support::error::{Error, Result};

const FORMAT: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct MailRecord {
    format: u32,
    /// The day of the last message, from which the heartbeat counts.
    pub(super) last_sent: Option<NaiveDate>,
    /// The months that were announced, each with the amounts that its message gave.
    pub(super) months: BTreeMap<Month, AmountsByAccount>,
    /// The notices that were sent, and that have been open ever since.
    pub(super) sent: BTreeSet<NoticeState>,
    /// The notices of messages that failed. They are kept whole, since a night's failure or a
    /// finding of its fetch is gone from the results by the next run.
    pub(super) unsent: Vec<UnsentNotice>,
    /// The messages that some addresses have got and others have not, the oldest first.
    pub(super) undelivered: Vec<UndeliveredCopy>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct UnsentNotice {
    /// The day of the last run that had this notice.
    pub(super) day: NaiveDate,
    pub(super) notice: Notice,
}

/// A message that the server refused for one address.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct UndeliveredCopy {
    pub(super) to: String,
    pub(super) subject: String,
    /// The message as the others got it, with its headers.
    pub(super) message: String,
}

/// A key is `MONTH/SUPPLIER/FSP`. A value is what was due, or `None` for an unpriced account.
pub(super) type AmountsByAccount = BTreeMap<String, Option<Decimal>>;

/// How a notice stands. It is news again when any of this changes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct NoticeState {
    pub(super) id: String,
    pub(super) amount_eur: Option<Decimal>,
    /// For a failure, a digest of its cause. All failures of a step have one id.
    pub(super) cause: Option<String>,
    /// How often the matter was accepted. It may be accepted and open again between two runs.
    pub(super) acceptances: usize,
}

/// What a results folder has in the way of a record.
pub(super) enum StoredRecord {
    /// A folder without the file has an empty record.
    Read(MailRecord),
    Unreadable(String),
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

impl Default for MailRecord {
    fn default() -> Self {
        Self {
            format: FORMAT,
            last_sent: None,
            months: BTreeMap::new(),
            sent: BTreeSet::new(),
            unsent: Vec::new(),
            undelivered: Vec::new(),
        }
    }
}

impl MailRecord {
    /// Only a record of a newer format is an error, because it must not be replaced.
    pub(super) fn read(path: &Path) -> Result<StoredRecord> {
        let bytes = match fs::read(path) {
            Ok(bytes) => bytes,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Ok(StoredRecord::Read(Self::default()));
            }
            Err(cause) => return Ok(StoredRecord::Unreadable(cause.to_string())),
        };

        let version = serde_json::from_slice::<Version>(&bytes);
        if version.is_ok_and(|version| version.format > FORMAT) {
            let message = format!("a newer flextoe wrote {}", path.display());
            return Err(Error::input(message).help("upgrade this one"));
        }

        Ok(match serde_json::from_slice(&bytes) {
            Ok(record) => StoredRecord::Read(record),
            Err(cause) => StoredRecord::Unreadable(cause.to_string()),
        })
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        let mut json = serde_json::to_vec_pretty(self)
            .map_err(|cause| Error::input(format!("cannot write {}: {cause}", path.display())))?;
        json.push(b'\n');
        atomic::write_if_changed(path, &json)
    }
}
