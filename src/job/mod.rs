//! Outputs of many files: the monthly job's folder, and the partitioned dataset.

pub(crate) mod dataset;
mod record;
#[cfg(feature = "xlsx")]
mod workbook;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::report::{self, Section};
use crate::settlement::convert;
use crate::settlement::review::{Review, Verdict};
use crate::support::atomic::{self, AtomicFile};
use crate::support::error::{IoContext, Result};
use crate::support::progress::Progress;
use crate::table::{Format, Style, Table};
pub(crate) use record::Hashed;

pub(crate) const REPORT: &str = "report.html";
/// The record comes first here and last in writing: a folder without one is unfinished.
pub(crate) const OUTPUTS: [&str; 5] = ["run.json", "volumes.csv", "volumes.parquet", "workbook.xlsx", REPORT];

pub(crate) struct Job<'a> {
    pub(crate) out: &'a Path,
    /// For the CSV style and the parties' names.
    pub(crate) style: Style,
    /// The settings, contracts, prices and books.
    pub(crate) other_inputs: Vec<Hashed>,
    pub(crate) fetch: Option<Verdict>,
    pub(crate) progress: &'a dyn Progress,
}

/// Keeps other runs out of a results folder, and clears what a killed one left.
pub(crate) fn lock(out: &Path) -> Result<fs::File> {
    fs::create_dir_all(out).or_cannot("create", out.display())?;
    let lock = crate::support::lock::acquire(
        &out.join(crate::archive::find::LOCK),
        std::time::Duration::from_secs(20),
    )?
    .ok_or_else(|| {
        crate::support::error::Error::new(
            crate::support::error::ErrorKind::Io,
            format!("another run is writing to {}", out.display()),
        )
        .help("wait for it to end; the lock goes with its process")
    })?;
    atomic::clear_partials(out, std::time::Duration::ZERO);
    Ok(lock)
}

fn outdated(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.outdated"))
}

/// How the job's first step went.
#[cfg(feature = "sftp")]
pub(crate) fn fetch_verdict(outcome: &Result<crate::hub::FetchReport>) -> Verdict {
    use crate::hub::FetchStatus;
    use crate::settlement::review::State;

    let has = |status: FetchStatus| {
        outcome.iter().flat_map(|report| &report.arrivals).any(|it| it.status == status)
    };
    let (state, message) = match outcome {
        Err(error) => (State::Failed, error.to_string()),
        Ok(report) if !report.is_complete() && !has(FetchStatus::Failed) => {
            (State::Failed, "not every folder could be searched".into())
        }
        _ if has(FetchStatus::Failed) => (State::Failed, "not every file could be fetched".into()),
        _ if has(FetchStatus::Changed) => (State::Findings, "the hub has changed a file's content".into()),
        _ => (State::Clean, "the archive is up to date".into()),
    };
    Verdict { step: "fetch", state, message }
}

impl Job<'_> {
    pub(crate) fn folder(&self, month: crate::market::Month) -> PathBuf {
        self.out.join(month.to_string())
    }

    /// Writes the month's outputs. Earlier ones that are not replaced get `.outdated` after their names.
    pub(crate) fn write(&self, review: &Review<'_>) -> Result<()> {
        let folder = self.folder(review.month);
        let staged = self.stage(review, &folder);
        let mut first_failure = Ok(());
        // Even a month that fails must not leave the figures of an earlier run looking current.
        for name in OUTPUTS.iter().filter(|name| folder.join(name).is_file()) {
            let path = folder.join(name);
            first_failure = first_failure
                .and(fs::rename(&path, outdated(&folder, name)).or_cannot("replace", path.display()));
        }
        let (files, record) = first_failure.and(staged)?;
        let names: Vec<&str> = files.iter().map(|(name, _)| *name).chain([OUTPUTS[0]]).collect();
        files.into_iter().try_for_each(|(_, file)| file.commit())?;
        atomic::write(&folder.join(OUTPUTS[0]), record.as_bytes())?;
        for path in names.iter().map(|name| outdated(&folder, name)) {
            match fs::remove_file(&path) {
                Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
                other => other.or_cannot("remove", path.display())?,
            }
        }
        Ok(())
    }

    fn stage(&self, review: &Review<'_>, folder: &Path) -> Result<(Vec<(&'static str, AtomicFile)>, String)> {
        let mut files = Vec::new();
        let mut add = |name: &'static str, fill: &dyn Fn(fs::File, &str) -> Result<()>| {
            let file = AtomicFile::create(&folder.join(name))?;
            fill(file.writer()?, &folder.join(name).display().to_string()).map(|()| files.push((name, file)))
        };
        if let Some(revisions) = review.revisions {
            let formats = [(OUTPUTS[1], Format::Csv), (OUTPUTS[2], Format::Parquet)];
            for (name, format) in
                formats.into_iter().filter(|(_, format)| *format == Format::Csv || cfg!(feature = "parquet"))
            {
                add(name, &|file, label| {
                    let mut table = Table::new(
                        Box::new(file),
                        label,
                        &convert::columns(),
                        &Style { format, ..self.style.clone() },
                    )?;
                    convert::write_rows(revisions, false, &mut table, self.progress)?;
                    table.finish()
                })?;
            }
            #[cfg(feature = "xlsx")]
            add(OUTPUTS[3], &|file, label| {
                workbook::write(review, revisions, &self.style.names, file, label)
            })?;
        }
        let page = report::page(&[Section::new(review, &self.style.names, 1, 0)?])?;
        add(REPORT, &|mut file, label| file.write_all(page.as_bytes()).or_cannot("write", label))?;
        let record = record::json(self, review, files.iter().map(|(name, _)| *name).collect())?;
        Ok((files, record))
    }
}
