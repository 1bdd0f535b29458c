//! Writing a workbook a sheet at a time.

use std::path::Path;

use crate::support::atomic::AtomicFile;
use crate::support::error::{IoContext, Result};
use crate::table::write::xlsx::Workbook;
use crate::table::{Column, TableWriter};

/// A workbook in the making, and the path that it is meant for.
pub(super) struct SheetWriter<'a> {
    workbook: Workbook,
    path: &'a Path,
}

impl<'a> SheetWriter<'a> {
    pub(super) fn new(path: &'a Path) -> Self {
        Self {
            workbook: Workbook::default(),
            path,
        }
    }

    /// Adds a sheet, and lets `write_rows` fill it.
    pub(super) fn add(
        &mut self,
        name: &str,
        columns: &[Column],
        write_rows: impl FnOnce(&mut TableWriter<'_>) -> Result<()>,
    ) -> Result<()> {
        let label = self.path.display().to_string();
        let mut table = TableWriter::on_sheet(&mut self.workbook, name, &label, columns)?;
        write_rows(&mut table)?;
        table.finish()
    }

    /// Writes the workbook to a file that takes its place once it is committed.
    pub(super) fn finish(mut self) -> Result<AtomicFile> {
        let file = AtomicFile::create(self.path)?;
        self.workbook
            .save(Box::new(file.writer()?))
            .or_cannot("write", self.path.display())?;
        Ok(file)
    }
}
