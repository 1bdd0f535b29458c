//! `run.json`: what went into a month, and how it ended.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::outdated;
use super::inputs::{Hashed, Inputs};
use crate::market::{Filter, Month};
use crate::notice::{Detail, Language, Message, Notice, Step};
use crate::report::review::{Review, State, Verdict};
use crate::support::error::{IoContext, Result};

pub(super) const RECORD: &str = "run.json";

/// Keys were only ever added, so the format is still 1.
#[derive(Serialize, Deserialize)]
pub(super) struct MonthRecord {
    pub(super) format: u32,
    pub(super) version: String,
    pub(super) month: Month,
    pub(super) outcome: State,
    pub(super) steps: Vec<Verdict>,
    pub(super) warnings: Vec<String>,
    /// `None` in a record from before there were notices.
    pub(super) notices: Option<Vec<Notice>>,
    pub(super) filter: Filter,
    pub(super) inputs: Vec<Hashed>,
    pub(super) outputs: Vec<String>,
    /// The notices of earlier runs that this run's filter left out, and that therefore still stand.
    #[serde(default)]
    pub(super) notices_outside_filter: Vec<Notice>,
    #[serde(default)]
    pub(super) written: Written,
}

/// What tells a later run that it need not write the month again.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Written {
    /// Digests of all that the volumes, and of all that the other outputs, depend on.
    pub(super) volumes: String,
    pub(super) pages: String,
    pub(super) sizes: BTreeMap<String, u64>,
}

impl MonthRecord {
    /// `None` where there is none, or it is damaged; a run then writes the month again.
    pub(super) fn read(path: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(path).ok()?).ok()
    }

    /// The last record of a month's folder, also if a later run was killed there.
    pub(super) fn last_in(folder: &Path) -> Option<Self> {
        Self::read(&folder.join(RECORD)).or_else(|| Self::read(&outdated(folder, RECORD)))
    }

    pub(super) fn new(
        review: &Review<'_>,
        inputs: &Inputs,
        notices_outside_filter: Vec<Notice>,
    ) -> Result<Self> {
        let mut files = Vec::new();
        for (file, report) in review.files() {
            files.push(Hashed {
                path: report.path.clone(),
                sha256: review.dataset.files[file].sha256()?,
                status: review.dataset.describe(file),
            });
        }
        files.extend(
            inputs
                .of_month(review.month)
                .into_iter()
                .map(|(_, file)| file.clone()),
        );
        let steps = review.verdicts(Language::English);
        Ok(Self {
            format: 1,
            version: env!("CARGO_PKG_VERSION").into(),
            month: review.month,
            outcome: steps
                .iter()
                .map(|step| step.state)
                .fold(State::Clean, State::max),
            steps,
            warnings: review.warnings(),
            notices: Some(review.listed_notices()),
            filter: (*review.dataset.filter).clone(),
            inputs: files,
            outputs: Vec::new(),
            notices_outside_filter,
            written: Written::default(),
        })
    }

    /// The month's own notices, inside the filter or not.
    pub(super) fn own_notices(&self) -> Vec<Notice> {
        let Some(notices) = &self.notices else {
            let notice = |it: &Verdict| {
                Notice::new(Message::EarlierFindings {
                    step: it.step,
                    outcome: Detail(it.message.clone()),
                })
                .in_step(it.step)
                .in_month(self.month)
            };
            return self
                .steps
                .iter()
                .filter(|it| it.state > State::Clean && it.step != Step::Fetch)
                .map(notice)
                .collect();
        };
        notices
            .iter()
            .chain(&self.notices_outside_filter)
            .filter(|notice| notice.month.is_some())
            .cloned()
            .collect()
    }

    /// Whether an output is still there, and whole.
    pub(super) fn has(&self, folder: &Path, name: &str) -> bool {
        folder
            .join(name)
            .metadata()
            .is_ok_and(|metadata| Some(&metadata.len()) == self.written.sizes.get(name))
    }

    pub(super) fn has_all(&self, folder: &Path) -> bool {
        self.outputs.iter().all(|name| self.has(folder, name))
    }
}

pub(super) fn json(value: &impl Serialize) -> Result<Vec<u8>> {
    let text = serde_json::to_string_pretty(value)
        .map_err(std::io::Error::from)
        .or_cannot("write", "the record")?;
    Ok((text + "\n").into())
}
