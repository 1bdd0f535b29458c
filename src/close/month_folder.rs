//! Writing one month's result into its folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::inputs::Inputs;
use super::options::CloseOptions;
use super::record::month_record;
use super::unchanged::{MonthDigests, Reusable};
#[cfg(feature = "xlsx")]
use crate::accounts::Dispute;
use crate::accounts::MonthResult;
use crate::archive::Dataset;
use crate::ledger::layout::{
    DISPUTES, RECORD, REPORT, VOLUMES_CSV, VOLUMES_PARQUET, WORKBOOK, outdated,
};
use crate::ledger::run_files::MonthRecord;
use crate::market::EnterpriseNumber;
use crate::notice::Notice;
use crate::report::{self, PagePosition, Section};
use crate::support::atomic::{self, AtomicFile, ProtectedFiles};
use crate::support::error::{IoContext, Result};
use crate::support::progress::WorkCounter;
use crate::table::{CsvStyle, Format, Style, TableWriter};
use crate::volumes::convert;

/// The outputs that have fixed names, in the order in which they are marked as outdated.
///
/// The record goes first and comes back last, so a folder without one is known to be unfinished.
const OUTPUTS: [&str; 5] = [RECORD, VOLUMES_CSV, VOLUMES_PARQUET, WORKBOOK, REPORT];

/// A month's folder, with what is needed to write it.
pub(super) struct MonthFolder<'a> {
    pub(super) path: PathBuf,
    pub(super) dataset: &'a Dataset,
    pub(super) inputs: &'a Inputs,
    pub(super) inputs_digest: &'a str,
    /// The files that were read, none of which an output may replace.
    pub(super) protected: &'a ProtectedFiles,
    pub(super) options: &'a CloseOptions,
    pub(super) progress: &'a dyn WorkCounter,
}

/// Whether anything had to be written.
#[derive(PartialEq)]
pub(super) enum WriteOutcome {
    Written,
    Unchanged,
}

/// An output that is written whole, but has not yet taken its place.
struct StagedOutput {
    /// Its path within the month's folder.
    name: String,
    file: AtomicFile,
}

/// A dispute sheet that is in the folder.
struct DisputeSheet {
    path: PathBuf,
    counterparty: EnterpriseNumber,
}

impl MonthFolder<'_> {
    /// Writes the outputs that are not there yet as they should be.
    ///
    /// An earlier output that gets no replacement stays, with `.outdated` after its name.
    pub(super) fn write(
        &self,
        result: &MonthResult,
        notices_outside_filter: Vec<Notice>,
    ) -> Result<WriteOutcome> {
        let mut record = month_record(result, self.dataset, self.inputs, notices_outside_filter)?;
        let digests = MonthDigests::new(
            result,
            &record,
            self.inputs_digest,
            self.dataset,
            self.options,
        )?;
        let Reusable::Only(kept) = digests.reusable_in(&self.path) else {
            return Ok(WriteOutcome::Unchanged);
        };
        let mut replaced = OUTPUTS.to_vec();
        replaced.retain(|name| !kept.contains(name));

        self.refuse_to_replace_inputs()?;
        self.wait_until_free(&replaced)?;

        // A month that is interrupted stays whole, as the last run wrote it.
        let staged = self.stage_outputs(result, &replaced);
        self.progress.stop_if_interrupted()?;

        // Even a month that fails must not leave the figures of an earlier run looking current.
        self.mark_outdated(&replaced)?;

        record.outputs = kept.into_iter().map(String::from).collect();
        for output in staged? {
            self.commit(&output.name, output.file)?;
            record.outputs.push(output.name);
        }
        record.outputs.sort_by_key(|name| listing_order(name));
        self.remove_settled_disputes(result, &record)?;

        record.written = Some(digests.into_record(self.sizes_of(&record.outputs)?));
        let file = AtomicFile::with_content(&self.path.join(RECORD), &record.to_json()?)?;
        self.commit(RECORD, file)?;
        Ok(WriteOutcome::Written)
    }

    fn refuse_to_replace_inputs(&self) -> Result<()> {
        for name in OUTPUTS {
            self.protected.refuse(&self.path.join(name))?;
        }
        Ok(())
    }

    /// A file that is open in Excel must leave the whole month as it is, and not half renewed.
    fn wait_until_free(&self, replaced: &[&str]) -> Result<()> {
        for name in replaced {
            atomic::wait_until_free(&self.path.join(name))?;
        }
        for sheet in self.dispute_sheets() {
            atomic::wait_until_free(&sheet.path)?;
        }
        Ok(())
    }

    /// Writes each new output beside the place where it belongs. A blocked month gets only a page.
    fn stage_outputs(&self, result: &MonthResult, replaced: &[&str]) -> Result<Vec<StagedOutput>> {
        let mut staged = Vec::new();
        if !result.is_blocked() {
            if replaced.contains(&VOLUMES_CSV) {
                staged.push(self.stage_volumes(result, VOLUMES_CSV, Format::Csv)?);
            }
            if cfg!(feature = "parquet") && replaced.contains(&VOLUMES_PARQUET) {
                staged.push(self.stage_volumes(result, VOLUMES_PARQUET, Format::Parquet)?);
            }
            #[cfg(feature = "xlsx")]
            staged.extend(self.stage_workbooks(result)?);
        }
        staged.push(self.stage_page(result)?);
        Ok(staged)
    }

    fn stage_volumes(
        &self,
        result: &MonthResult,
        name: &str,
        format: Format,
    ) -> Result<StagedOutput> {
        let mut style = Style::from(format);
        style.csv = if self.options.excel_csv {
            CsvStyle::ExcelBe
        } else {
            CsvStyle::Standard
        };

        let path = self.path.join(name);
        let file = AtomicFile::create(&path)?;
        let writer = Box::new(file.writer()?);
        let mut table = TableWriter::new(writer, path.display(), &convert::columns(), &style)?;
        let revisions = result.usable_revisions();
        convert::write_observations(revisions, convert::Gaps::Omit, &mut table, self.progress)?;
        table.finish()?;

        Ok(StagedOutput {
            name: name.into(),
            file,
        })
    }

    /// Stages the month's workbook, and a dispute sheet for each counterparty with an open matter.
    #[cfg(feature = "xlsx")]
    fn stage_workbooks(&self, result: &MonthResult) -> Result<Vec<StagedOutput>> {
        let names = &self.options.names;
        let mut staged = vec![StagedOutput {
            name: WORKBOOK.into(),
            file: report::workbook::write(result, names, &self.path.join(WORKBOOK))?,
        }];

        for dispute in Dispute::all(result, self.dataset)? {
            let name = crate::ledger::layout::dispute_sheet(dispute.counterparty);
            let path = self.path.join(&name);
            let file = report::dispute::write(&dispute, names, self.options.language, &path)?;
            staged.push(StagedOutput { name, file });
        }
        Ok(staged)
    }

    fn stage_page(&self, result: &MonthResult) -> Result<StagedOutput> {
        let language = self.options.language;
        let section = Section::new(result, PagePosition::ALONE, &self.options.names, language)?;
        let page = report::page(&[section], language)?;
        Ok(StagedOutput {
            name: REPORT.into(),
            file: AtomicFile::with_content(&self.path.join(REPORT), page.as_bytes())?,
        })
    }

    /// Renames as many of these outputs as it can, and returns the first failure.
    fn mark_outdated(&self, names: &[&str]) -> Result<()> {
        let mut outcome = Ok(());
        for name in names {
            let path = self.path.join(name);
            if path.is_file() {
                let renamed = fs::rename(&path, outdated(&self.path, name));
                outcome = outcome.and(renamed.or_cannot("replace", path.display()));
            }
        }
        outcome
    }

    /// Puts a staged file in its place, and removes the outdated one that it replaces.
    fn commit(&self, name: &str, file: AtomicFile) -> Result<()> {
        file.commit()?;

        let old = outdated(&self.path, name);
        if old.exists() {
            fs::remove_file(&old).or_cannot("remove", old.display())?;
        }
        Ok(())
    }

    /// Removes the sheet of each counterparty with whom nothing is open any more.
    ///
    /// A matter that this run did not look at is still open.
    fn remove_settled_disputes(&self, result: &MonthResult, record: &MonthRecord) -> Result<()> {
        let outside_filter = record.notices_outside_filter.iter().flatten();
        let notices = result.notices.iter().chain(outside_filter);
        let disputed: Vec<EnterpriseNumber> = notices
            .filter_map(|notice| result.disputed_with(notice))
            .collect();

        for sheet in self.dispute_sheets() {
            if !disputed.contains(&sheet.counterparty) {
                fs::remove_file(&sheet.path).or_cannot("remove", sheet.path.display())?;
            }
        }

        // This fails, as it should, for a folder that is not empty.
        let _ = fs::remove_dir(self.path.join(DISPUTES));
        Ok(())
    }

    /// Lists the dispute sheets, without any files of the user's own that lie among them.
    fn dispute_sheets(&self) -> Vec<DisputeSheet> {
        let Ok(entries) = fs::read_dir(self.path.join(DISPUTES)) else {
            return Vec::new();
        };

        let mut sheets = Vec::new();
        for entry in entries.flatten() {
            let path = entry.path();
            if let Some(counterparty) = counterparty_named_by(&path) {
                sheets.push(DisputeSheet { path, counterparty });
            }
        }
        sheets
    }

    fn sizes_of(&self, names: &[String]) -> Result<BTreeMap<String, u64>> {
        let mut sizes = BTreeMap::new();
        for name in names {
            let metadata = self.path.join(name).metadata().or_cannot("read", name)?;
            sizes.insert(name.clone(), metadata.len());
        }
        Ok(sizes)
    }
}

/// The record lists the outputs with fixed names first, and the dispute sheets after them.
fn listing_order(name: &str) -> usize {
    let position = OUTPUTS.iter().position(|output| *output == name);
    position.unwrap_or(OUTPUTS.len())
}

/// A dispute sheet's name is exactly the ten digits of its counterparty, and `.xlsx`.
fn counterparty_named_by(path: &Path) -> Option<EnterpriseNumber> {
    let number = path.file_name()?.to_str()?.strip_suffix(".xlsx")?;
    if number.len() != 10 {
        return None;
    }
    number.parse().ok()
}
