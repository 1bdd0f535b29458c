//! `run.json`: what went in, and how it ended.

use std::fs::File;
use std::io;
use std::path::Path;

use serde::Serialize;

use super::inputs::Inputs;
use crate::market::{Filter, Month};
use crate::notice::{Language, Notice};
use crate::report::review::{Review, State, Verdict};
use crate::support::error::{IoContext, Result};
use crate::support::hash::sha256;

#[derive(Serialize)]
pub(crate) struct Hashed {
    pub(super) path: String,
    sha256: String,
    status: String,
}

impl Hashed {
    /// `None` for a pipe, whose bytes are gone.
    pub(crate) fn of(path: &Path) -> Result<Option<Self>> {
        let hash =
            path.is_file().then(|| File::open(path).and_then(sha256).or_cannot("read", path.display()));
        Ok(hash.transpose()?.map(|sha256| Self {
            path: path.display().to_string(),
            sha256,
            status: "used".into(),
        }))
    }
}

#[derive(Serialize)]
struct Record<'a> {
    format: u32,
    version: &'static str,
    month: Month,
    outcome: State,
    steps: Vec<Verdict>,
    warnings: Vec<String>,
    notices: Vec<Notice>,
    filter: &'a Filter,
    inputs: Vec<&'a Hashed>,
    outputs: Vec<&'static str>,
}

pub(super) fn json(review: &Review<'_>, inputs: &Inputs, outputs: Vec<&'static str>) -> Result<String> {
    let mut files = Vec::new();
    for (file, report) in review.files() {
        files.push(Hashed {
            path: report.path.clone(),
            sha256: review.dataset.files[file].sha256()?,
            status: review.dataset.describe(file),
        });
    }
    let steps: Vec<Verdict> = review.verdicts(Language::English);
    let record = Record {
        format: 1,
        version: env!("CARGO_PKG_VERSION"),
        month: review.month,
        outcome: steps.iter().map(|step| step.state).fold(State::Clean, State::max),
        steps,
        warnings: review.warnings(),
        notices: review.listed_notices(),
        filter: &review.dataset.filter,
        inputs: files.iter().chain(&inputs.files).collect(),
        outputs,
    };
    Ok(serde_json::to_string_pretty(&record).map_err(io::Error::from).or_cannot("write", "the record")?
        + "\n")
}
