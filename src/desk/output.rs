//! Where a job's rows and pages are written.

use std::fmt;
use std::io::Write;
use std::path::Path;

use super::rows::Rows;
use crate::notice::Notice;
use crate::support::atomic::AtomicFile;
use crate::support::error::{IoContext, Result};
use crate::table::Format;

/// A file or any other writer that takes [`Rows`] in a format, or text.
///
/// [`JobResult::create_file`](crate::JobResult::create_file) gives one for a file.
///
/// # Example
/// ```
/// use flextoe::{Desk, Format, Output, Settings, SummaryOptions, ToeFiles};
///
/// let desk = Desk::new(Settings::default());
/// let files = ToeFiles::new(["samples/market"]);
/// let result = desk.summary(&files, &SummaryOptions::default())?;
///
/// let mut csv = Vec::new();
/// let mut output = Output::new(&mut csv, "the totals");
/// output.write_rows(&result.value, Format::Csv)?;
/// output.finish()?;
///
/// assert!(csv.starts_with(b"file_type,receiver,period,"));
/// # Ok::<(), flextoe::Error>(())
/// ```
#[must_use = "a file only appears when `finish` is called"]
pub struct Output<'a> {
    writer: Box<dyn Write + Send + 'a>,
    name: String,
    /// The file behind the writer, which waits for `finish`.
    file: Option<AtomicFile>,
}

impl<'a> Output<'a> {
    /// Writes to `writer`. An error says "cannot write", followed by `name`.
    pub fn new(writer: impl Write + Send + 'a, name: &str) -> Self {
        Self {
            writer: Box::new(writer),
            name: name.into(),
            file: None,
        }
    }

    pub(super) fn create_file(path: &Path) -> Result<Self> {
        let file = AtomicFile::create(path)?;
        Ok(Self {
            writer: Box::new(file.writer()?),
            name: path.display().to_string(),
            file: Some(file),
        })
    }

    /// Writes the rows with their header, and gives the notices that only showed in doing so.
    ///
    /// Those are warnings about meter readings, such as that there were none. A workbook or a
    /// Parquet file takes one call and nothing else.
    ///
    /// # Errors
    /// Reading or writing fails, or the format's Cargo feature is off.
    pub fn write_rows(&mut self, rows: &Rows, format: Format) -> Result<Vec<Notice>> {
        rows.write(&mut self.writer, &self.name, format)
    }

    /// Writes text as it is.
    ///
    /// # Errors
    /// Writing fails.
    pub fn write_text(&mut self, text: &str) -> Result<()> {
        self.writer
            .write_all(text.as_bytes())
            .or_cannot("write", &self.name)
    }

    /// Ends the output. Only now does a file take the place of any older one.
    ///
    /// # Errors
    /// Writing fails. An older file then stays as it was.
    pub fn finish(mut self) -> Result<()> {
        self.writer.flush().or_cannot("write", &self.name)?;
        // Windows does not rename a file that is still open.
        drop(self.writer);

        match self.file {
            Some(file) => file.commit(),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
