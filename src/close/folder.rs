//! The results folder, and the files of one month in it.

const RECORD: &str = "run.json";
const VOLUMES_CSV: &str = "volumes.csv";
const VOLUMES_PARQUET: &str = "volumes.parquet";
const WORKBOOK: &str = "workbook.xlsx";
const REPORT: &str = "report.html";
/// The record goes first and comes back last: a folder without one is unfinished.
const OUTPUTS: [&str; 5] = [RECORD, VOLUMES_CSV, VOLUMES_PARQUET, WORKBOOK, REPORT];

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::inputs::Inputs;
use super::options::CloseOptions;
use super::record;
use crate::archive::Revision;
use crate::archive::find::LOCK;
use crate::report::Section;
use crate::report::review::Review;
use crate::support::atomic::{self, AtomicFile};
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::progress::Progress;
use crate::table::{CsvStyle, Format, Style, Table};

pub(super) struct ResultsFolder<'a> {
    path: &'a Path,
    options: &'a CloseOptions,
    progress: &'a dyn Progress,
    _lock: File,
}

fn outdated(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.outdated"))
}

impl<'a> ResultsFolder<'a> {
    /// Keeps other runs out, and clears what a killed one left.
    pub(super) fn lock(
        path: &'a Path,
        options: &'a CloseOptions,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        fs::create_dir_all(path).or_cannot("create", path.display())?;
        let lock =
            crate::support::lock::acquire(&path.join(LOCK), Duration::from_secs(20))?.ok_or_else(|| {
                Error::new(ErrorKind::Io, format!("another run is writing to {}", path.display()))
                    .help("wait for it to end; the lock goes with its process")
            })?;
        atomic::clear_partials(path, Duration::ZERO);
        Ok(Self { path, options, progress, _lock: lock })
    }

    /// Writes the month's outputs, and gives its report. Earlier ones that are not replaced get `.outdated`.
    pub(super) fn write(&self, review: &Review<'_>, inputs: &Inputs) -> Result<PathBuf> {
        let folder = self.path.join(review.month.to_string());
        let read = [inputs.paths(), review.dataset.paths.clone()].concat();
        OUTPUTS.iter().try_for_each(|name| atomic::refuse_input(&folder.join(name), &read))?;
        let staged = self.stage(review, inputs, &folder);
        let mut first_failure = Ok(());
        // Even a month that fails must not leave the figures of an earlier run looking current.
        for name in OUTPUTS.iter().filter(|name| folder.join(name).is_file()) {
            let path = folder.join(name);
            first_failure = first_failure
                .and(fs::rename(&path, outdated(&folder, name)).or_cannot("replace", path.display()));
        }
        for (name, file) in first_failure.and(staged)? {
            file.commit()?;
            let old = outdated(&folder, name);
            if old.exists() {
                fs::remove_file(&old).or_cannot("remove", old.display())?;
            }
        }
        Ok(folder.join(REPORT))
    }

    fn stage(
        &self,
        review: &Review<'_>,
        inputs: &Inputs,
        folder: &Path,
    ) -> Result<Vec<(&'static str, AtomicFile)>> {
        let (mut files, names) = (Vec::new(), &self.options.names);
        if let Some(revisions) = review.revisions {
            files.push((VOLUMES_CSV, self.volumes(revisions, Format::Csv, &folder.join(VOLUMES_CSV))?));
            if cfg!(feature = "parquet") {
                files.push((
                    VOLUMES_PARQUET,
                    self.volumes(revisions, Format::Parquet, &folder.join(VOLUMES_PARQUET))?,
                ));
            }
            #[cfg(feature = "xlsx")]
            files.push((WORKBOOK, crate::report::workbook::write(review, names, &folder.join(WORKBOOK))?));
        }
        let page = crate::report::page(&[Section::new(review, names, 1, 0)?])?;
        files.push((REPORT, AtomicFile::holding(&folder.join(REPORT), page.as_bytes())?));
        let record = record::json(review, inputs, files.iter().map(|(name, _)| *name).collect())?;
        files.push((RECORD, AtomicFile::holding(&folder.join(RECORD), record.as_bytes())?));
        Ok(files)
    }

    fn volumes(&self, revisions: &[Revision], format: Format, path: &Path) -> Result<AtomicFile> {
        let csv = if self.options.excel_csv { CsvStyle::ExcelBe } else { CsvStyle::Standard };
        let file = AtomicFile::create(path)?;
        let mut table = Table::new(
            Box::new(file.writer()?),
            path.display(),
            &crate::volumes::convert::columns(),
            &Style { csv, ..format.into() },
        )?;
        crate::volumes::convert::write_rows(revisions, false, &mut table, self.progress)?;
        table.finish()?;
        Ok(file)
    }
}
