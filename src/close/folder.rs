//! The results folder, and writing one month into it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::inputs::Inputs;
use super::options::CloseOptions;
use super::record::month_record;
use crate::archive::Revision;
use crate::archive::find::LOCK;
use crate::ledger::layout::{
    DISPUTES, RECORD, REPORT, VOLUMES_CSV, VOLUMES_PARQUET, WORKBOOK, outdated,
};
use crate::ledger::run_files::{MonthRecord, WrittenRecord};
use crate::market::EnterpriseNumber;
use crate::notice::{Notice, NoticeSeverity};
use crate::report::Section;
use crate::report::review::Review;
use crate::support::atomic::{self, AtomicFile};
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::progress::WorkCounter;
use crate::support::text::file_name;
use crate::table::{CsvStyle, Format, Style, Table};

/// The record goes first and comes back last: a folder without one is unfinished.
const OUTPUTS: [&str; 5] = [RECORD, VOLUMES_CSV, VOLUMES_PARQUET, WORKBOOK, REPORT];

/// Keeps other runs out for as long as the file is held, and clears what a killed one left.
pub(super) fn lock(out: &Path) -> Result<File> {
    fs::create_dir_all(out).or_cannot("create", out.display())?;
    let lock = crate::support::lock::acquire(&out.join(LOCK), Duration::from_secs(20))?
        .ok_or_else(|| {
            Error::new(
                ErrorKind::Io,
                format!("another run is writing to {}", out.display()),
            )
            .help("wait for it to end; the lock goes with its process")
        })?;
    atomic::clear_partials(out, Duration::ZERO);
    Ok(lock)
}

/// `None` for a file of the user's own among the dispute sheets.
fn party_of_sheet(path: &Path) -> Option<EnterpriseNumber> {
    path.file_name()?
        .to_str()?
        .strip_suffix(".xlsx")
        .filter(|number| number.len() == 10)?
        .parse()
        .ok()
}

pub(super) struct MonthFolder<'a> {
    pub(super) path: PathBuf,
    pub(super) options: &'a CloseOptions,
    pub(super) progress: &'a dyn WorkCounter,
}

impl MonthFolder<'_> {
    /// False if nothing had to be written. Earlier outputs that are not replaced get `.outdated` after their names.
    pub(super) fn write(
        &self,
        review: &Review<'_>,
        inputs: &Inputs,
        outside_filter: Vec<Notice>,
    ) -> Result<bool> {
        let mut record = month_record(review, inputs, outside_filter)?;
        let mut written = self.fingerprint(review, &record)?;
        let earlier = MonthRecord::current_in(&self.path);
        if earlier.as_ref().is_some_and(|earlier| {
            earlier
                .written
                .as_ref()
                .is_some_and(|old| old.pages == written.pages)
                && earlier.are_outputs_intact(&self.path)
        }) {
            return Ok(false);
        }
        let is_kept = |name: &str| {
            [VOLUMES_CSV, VOLUMES_PARQUET].contains(&name)
                && earlier.as_ref().is_some_and(|it| {
                    it.written
                        .as_ref()
                        .is_some_and(|old| old.volumes == written.volumes)
                        && it.is_output_intact(&self.path, name)
                })
        };
        let kept: Vec<&str> = OUTPUTS.into_iter().filter(|name| is_kept(name)).collect();
        let read = [inputs.paths(), review.dataset.paths.clone()].concat();
        OUTPUTS
            .iter()
            .try_for_each(|name| atomic::refuse_input(&self.path.join(name), &read))?;

        // A file that is open in Excel leaves the whole month as it is, not half of it renewed.
        let disputes = fs::read_dir(self.path.join(DISPUTES))
            .into_iter()
            .flatten()
            .flatten();
        let sheets = disputes
            .map(|entry| entry.path())
            .filter(|path| party_of_sheet(path).is_some());
        let replaced = OUTPUTS
            .iter()
            .filter(|name| !kept.contains(name))
            .map(|name| self.path.join(name));
        replaced
            .chain(sheets)
            .try_for_each(|path| atomic::wait_until_free(&path))?;
        let staged = self.stage(review, &kept);
        let mut first_failure = Ok(());
        // Even a month that fails must not leave the figures of an earlier run looking current.
        for name in OUTPUTS
            .iter()
            .filter(|name| !kept.contains(name) && self.path.join(name).is_file())
        {
            let path = self.path.join(name);
            first_failure = first_failure.and(
                fs::rename(&path, outdated(&self.path, name)).or_cannot("replace", path.display()),
            );
        }
        record.outputs = kept.iter().map(|name| (*name).into()).collect();
        for (name, file) in first_failure.and(staged)? {
            self.commit(&name, file)?;
            record.outputs.push(name);
        }
        self.keep_or_remove_disputes(review, &mut record)?;
        record.outputs.sort_by_key(|name| {
            OUTPUTS
                .iter()
                .position(|known| known == name)
                .unwrap_or(OUTPUTS.len())
        });
        for name in &record.outputs {
            written.sizes.insert(
                name.clone(),
                self.path
                    .join(name)
                    .metadata()
                    .or_cannot("read", name)?
                    .len(),
            );
        }
        record.written = Some(written);
        self.commit(
            RECORD,
            AtomicFile::holding(&self.path.join(RECORD), &record.to_json()?)?,
        )
        .map(|()| true)
    }

    /// Notes about the job as a whole, such as a count of other files, are no reason to write a month again.
    fn fingerprint(&self, review: &Review<'_>, record: &MonthRecord) -> Result<WrittenRecord> {
        let mut volumes = self.options.volumes_fingerprint();
        for (file, report) in review.files() {
            volumes.add(&(
                file_name(&report.path),
                review.dataset.files[file].sha256()?,
                review.dataset.is_used(file),
            ));
        }
        let volumes = volumes.add(&review.revisions.is_some()).text();
        let notices: Vec<&Notice> = review
            .notices
            .iter()
            .filter(|notice| notice.month.is_some() || notice.severity > NoticeSeverity::Note)
            .collect();
        let changes: Vec<_> = review
            .changes
            .iter()
            .map(|change| (&change.line, change.old_amount))
            .collect();
        let rest = (
            &record.inputs,
            &record.steps,
            notices,
            &record.notices_outside_filter,
            changes,
        );
        let pages = self.options.fingerprint().add(&volumes).add(&rest).text();
        Ok(WrittenRecord {
            volumes,
            pages,
            sizes: Default::default(),
        })
    }

    fn commit(&self, name: &str, file: AtomicFile) -> Result<()> {
        file.commit()?;
        let old = outdated(&self.path, name);
        if old.exists() {
            fs::remove_file(&old).or_cannot("remove", old.display())
        } else {
            Ok(())
        }
    }

    fn stage(&self, review: &Review<'_>, kept: &[&str]) -> Result<Vec<(String, AtomicFile)>> {
        let (
            mut files,
            CloseOptions {
                names, language, ..
            },
        ) = (Vec::new(), self.options);
        if let Some(revisions) = review.revisions {
            let mut formats = vec![
                (VOLUMES_CSV, Format::Csv),
                (VOLUMES_PARQUET, Format::Parquet),
            ];
            formats.retain(|(name, format)| {
                !kept.contains(name) && (*format == Format::Csv || cfg!(feature = "parquet"))
            });
            for (name, format) in formats {
                files.push((name.into(), self.volumes(revisions, format, name)?));
            }
            #[cfg(feature = "xlsx")]
            {
                use crate::report::{dispute, workbook};
                files.push((
                    WORKBOOK.into(),
                    workbook::write(review, names, &self.path.join(WORKBOOK))?,
                ));
                for counterparty in dispute::counterparties(review) {
                    let name = format!("{DISPUTES}/{counterparty}.xlsx");
                    files.push((
                        name.clone(),
                        dispute::write(
                            review,
                            counterparty,
                            names,
                            *language,
                            &self.path.join(name),
                        )?,
                    ));
                }
            }
        }
        let page =
            crate::report::page(&[Section::new(review, names, *language, 1, 0)?], *language)?;
        files.push((
            REPORT.into(),
            AtomicFile::holding(&self.path.join(REPORT), page.as_bytes())?,
        ));
        Ok(files)
    }

    fn volumes(&self, revisions: &[Revision], format: Format, name: &str) -> Result<AtomicFile> {
        let (path, csv) = (
            self.path.join(name),
            if self.options.excel_csv {
                CsvStyle::ExcelBe
            } else {
                CsvStyle::Standard
            },
        );
        let file = AtomicFile::create(&path)?;
        let mut table = Table::new(
            Box::new(file.writer()?),
            path.display(),
            &crate::volumes::convert::columns(),
            &Style {
                csv,
                ..format.into()
            },
        )?;
        crate::volumes::convert::write_rows(revisions, false, &mut table, self.progress)?;
        table.finish()?;
        Ok(file)
    }

    /// A dispute sheet stays for as long as a matter with its counterparty is open, also if this run did not look at it.
    fn keep_or_remove_disputes(&self, review: &Review<'_>, record: &mut MonthRecord) -> Result<()> {
        let folder = self.path.join(DISPUTES);
        for path in fs::read_dir(&folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
        {
            let Some(party) = party_of_sheet(&path) else {
                continue;
            };
            let is_open = review
                .notices
                .iter()
                .chain(record.notices_outside_filter.iter().flatten())
                .any(|notice| notice.disputed_with() == Some(party));
            if !is_open {
                fs::remove_file(&path).or_cannot("remove", path.display())?;
            }
        }
        // This fails, as it should, for a folder that is not empty.
        let _ = fs::remove_dir(folder);
        Ok(())
    }
}
