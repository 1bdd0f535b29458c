//! The stored form of each month's `run.json` and of the folder's `last-run.json`.
//!
//! The names, the order and the shapes of the fields in this file are the formats. A record holds
//! only other records, notices, and values that are stored as text, so that a rename elsewhere
//! cannot change these files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::account_records::SideRecord;
use super::layout::{self, RECORD};
use crate::accounts::StepState;
use crate::market::records::FilterRecord;
use crate::market::{EnterpriseNumber, Month};
use crate::notice::{Detail, Language, Message, Notice, Step};
use crate::support::error::{IoContext, Result};

/// A month's `run.json`: what went into the month, and how it ended. Users' scripts read it too.
///
/// The optional keys were added after the first release, so an early record lacks them.
#[derive(Serialize, Deserialize)]
pub(crate) struct MonthRecord {
    pub(crate) format: u32,
    /// The version of flextoe that wrote the month.
    pub(crate) version: String,
    pub(crate) month: Month,
    /// The worst state of any step.
    pub(crate) outcome: StepState,
    pub(crate) steps: Vec<StepRecord>,
    pub(crate) warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) notices: Option<Vec<Notice>>,
    pub(crate) filter: FilterRecord,
    pub(crate) inputs: Vec<InputRecord>,
    /// The files that were written, as paths within the month's folder.
    pub(crate) outputs: Vec<String>,
    /// The notices of earlier runs that this run's filter left out, and that therefore still hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) notices_outside_filter: Option<Vec<Notice>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) written: Option<WrittenRecord>,
    /// Who we were. A record that has this was written beside a ledger.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) we: Option<SideRecord>,
}

/// How one step ended, in English.
#[derive(Serialize, Deserialize)]
pub(crate) struct StepRecord {
    pub(crate) step: Step,
    pub(crate) state: StepState,
    pub(crate) message: String,
}

/// An input file, with the digest of its content.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct InputRecord {
    pub(crate) path: String,
    pub(crate) sha256: String,
    /// This is [`USED`](Self::USED), or else says in words why the file was not used.
    pub(crate) status: String,
}

impl InputRecord {
    pub(crate) const USED: &str = "used";
}

/// What tells a later run that it need not write the month again.
#[derive(Serialize, Deserialize)]
pub(crate) struct WrittenRecord {
    /// A digest of everything that the files of volumes depend on.
    pub(crate) volumes: String,
    /// A digest of everything that the other outputs depend on.
    pub(crate) pages: String,
    /// The size of each output, in bytes.
    pub(crate) sizes: BTreeMap<String, u64>,
}

impl MonthRecord {
    /// Keys were only ever added, so the format is still the first.
    pub(crate) const FORMAT: u32 = 1;

    /// Reads the record in a month's folder.
    ///
    /// Returns `None` if there is none or it is damaged. A run then writes the month again.
    pub(crate) fn current_in(folder: &Path) -> Option<Self> {
        read_json(&folder.join(RECORD))
    }

    /// Reads the last record in a month's folder, even if a later run was killed there.
    pub(crate) fn last_in(folder: &Path) -> Option<Self> {
        Self::current_in(folder).or_else(|| read_json(&layout::outdated(folder, RECORD)))
    }

    pub(crate) fn to_json(&self) -> Result<Vec<u8>> {
        to_json(self)
    }

    /// Returns the notices about this month in particular, inside the filter or not.
    pub(crate) fn month_notices(&self) -> Vec<Notice> {
        let Some(inside_filter) = &self.notices else {
            return self.notices_from_steps();
        };

        let outside_filter = self.notices_outside_filter.iter().flatten();
        inside_filter
            .iter()
            .chain(outside_filter)
            .filter(|notice| notice.month.is_some())
            .cloned()
            .collect()
    }

    /// Returns how a step ended, if the run had that step.
    pub(crate) fn state_of(&self, step: Step) -> Option<StepState> {
        let record = self.steps.iter().find(|record| record.step == step)?;
        Some(record.state)
    }

    /// A record without notices tells its findings only through the states of its steps.
    fn notices_from_steps(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        for step in &self.steps {
            if step.state.needs_attention() && step.step != Step::Fetch {
                let message = Message::EarlierFindings {
                    step: step.step,
                    outcome: Detail(step.message.clone()),
                };
                notices.push(Notice::new(message).in_step(step.step).in_month(self.month));
            }
        }
        notices
    }

    /// Returns true if an output is still in the month's folder, at the size that it was written.
    pub(crate) fn is_output_intact(&self, folder: &Path, name: &str) -> bool {
        let Some(written) = &self.written else {
            return false;
        };
        let Ok(metadata) = folder.join(name).metadata() else {
            return false;
        };
        written.sizes.get(name) == Some(&metadata.len())
    }

    pub(crate) fn are_outputs_intact(&self, folder: &Path) -> bool {
        let mut outputs = self.outputs.iter();
        outputs.all(|name| self.is_output_intact(folder, name))
    }
}

/// The folder's `last-run.json`: the notices about the job as a whole, and what lets the next run
/// skip its work.
#[derive(Serialize, Deserialize)]
pub(crate) struct LastRunRecord {
    pub(crate) format: u32,
    pub(crate) language: Language,
    /// The names under which people see the parties.
    pub(crate) names: BTreeMap<EnterpriseNumber, String>,
    /// The notices that no month's record holds.
    pub(crate) notices: Vec<Notice>,
    /// A digest of the ToE files is stored in a pair with the months that they hold.
    pub(crate) archive: (String, Vec<Month>),
    /// A digest of all the inputs is stored in a pair with the outcome that they gave.
    pub(crate) repeat: Option<(String, OutcomeRecord)>,
}

/// The outcome of a run, which a run on the same inputs may give again.
#[derive(Serialize, Deserialize)]
pub(crate) struct OutcomeRecord {
    pub(crate) months: Vec<Month>,
    pub(crate) pages: Vec<PathBuf>,
    pub(crate) notices: Vec<Notice>,
    /// How many ToE files were processed.
    pub(crate) files: usize,
    /// How many notices that need attention lie outside the filter.
    pub(crate) open_elsewhere: usize,
    pub(crate) has_folder: bool,
    /// The months in which a step had nothing to work on, by the step and its reason.
    pub(crate) not_done: BTreeMap<String, Vec<Month>>,
}

impl LastRunRecord {
    pub(crate) const FORMAT: u32 = 1;

    /// Reads the record in a results folder.
    ///
    /// Returns `None` also if it is damaged or of another format, because a run makes it again.
    pub(crate) fn read(out: &Path) -> Option<Self> {
        let record: Self = read_json(&out.join(layout::LAST_RUN))?;
        (record.format == Self::FORMAT).then_some(record)
    }

    pub(crate) fn to_json(&self) -> Result<Vec<u8>> {
        to_json(self)
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let bytes = fs::read(path).ok()?;
    serde_json::from_slice(&bytes).ok()
}

fn to_json(record: &impl Serialize) -> Result<Vec<u8>> {
    let mut json = serde_json::to_vec_pretty(record)
        .map_err(io::Error::from)
        .or_cannot("write", "the record")?;
    json.push(b'\n');
    Ok(json)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ledger::fixtures;

    #[test]
    fn stored_month_records_are_written_back_byte_for_byte() {
        for path in fixtures::files_named(RECORD) {
            let record = MonthRecord::current_in(path.parent().unwrap()).unwrap();

            let written = String::from_utf8(record.to_json().unwrap()).unwrap();
            let stored = fs::read_to_string(&path).unwrap();
            assert_eq!(written, stored, "{}", path.display());
        }
    }
}
