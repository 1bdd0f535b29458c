//! The volumes as rows: in one table, or in a folder of files for larger engines.

use std::path::Path;

use crate::archive::Dataset;
use crate::desk::job_log::JobLog;
use crate::desk::result::JobResult;
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::notice::Message;
use crate::support::error::{Error, Result};
use crate::table::{Format, Style};
use crate::volumes::convert::{self, Gaps};
use crate::volumes::partitioned::{self, FolderOptions};

/// The choices for [`Desk::convert`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// Whether every series gets a row for every quarter-hour, with zero where the file has none.
    pub fill_zeros: bool,
    /// Whether superseded revisions are kept too. A total over them counts energy twice.
    pub all_revisions: bool,
}

impl ConvertOptions {
    fn gaps(&self) -> Gaps {
        if self.fill_zeros {
            Gaps::FillWithZeros
        } else {
            Gaps::Omit
        }
    }
}

/// The choices for [`Desk::partition`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PartitionOptions {
    /// Which rows to write.
    pub rows: ConvertOptions,
    /// Parquet, which is the default, CSV or JSON Lines.
    pub format: Format,
    /// Whether a file in the folder is replaced even if it holds a newer revision.
    pub replace_newer: bool,
}

impl Default for PartitionOptions {
    fn default() -> Self {
        Self {
            rows: ConvertOptions::default(),
            format: Format::Parquet,
            replace_newer: false,
        }
    }
}

impl Desk {
    /// Gives one row per observation.
    ///
    /// # Errors
    /// There are no ToE files, one cannot be read, or a current one is invalid and not skipped.
    ///
    /// # Example
    /// ```
    /// use flextoe::{ConvertOptions, Desk, Format, Settings, ToeFiles};
    ///
    /// let desk = Desk::new(Settings::default());
    /// let files = ToeFiles::new(["samples/market/2025-10"]);
    /// let result = desk.convert(&files, &ConvertOptions::default())?;
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// let mut file = result.create_file(folder.path().join("october.csv"))?;
    /// file.write_rows(&result.value, Format::Csv)?;
    /// file.finish()?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn convert(&self, files: &ToeFiles, options: &ConvertOptions) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();
        let dataset = self.load_to_convert(files, options, &mut log)?;

        let gaps = options.gaps();
        let relay = self.relay.clone();
        let rows = self.rows(convert::columns(), move |table, _| {
            convert::write_observations(dataset.revisions(), gaps, table, &relay)
        });
        Ok(log.finish(rows))
    }

    /// Writes the rows of [`convert`](Self::convert) as a Hive-style dataset, by month and type.
    ///
    /// It gives the number of files written. If it fails, the folder stays as it was.
    ///
    /// # Errors
    /// The files cannot be loaded, the format is none for a dataset, or writing fails.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Format, PartitionOptions, Settings, ToeFiles};
    ///
    /// let desk = Desk::new(Settings::default());
    /// let folder = tempfile::tempdir().unwrap();
    /// let mut options = PartitionOptions::default();
    /// options.format = Format::Csv;
    ///
    /// let result = desk.partition(&ToeFiles::new(["samples/market"]), &folder, &options)?;
    ///
    /// assert_eq!(result.value, 21);
    /// assert!(folder.path().join("month=2025-10/file_type=TOE02/0999000129.csv").exists());
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn partition(
        &self,
        files: &ToeFiles,
        folder: impl AsRef<Path>,
        options: &PartitionOptions,
    ) -> Result<JobResult<usize>> {
        let mut log = self.start_job();
        let folder = folder.as_ref();
        let format = options.format;
        let dataset = self.load_to_convert(files, &options.rows, &mut log)?;

        if !matches!(format, Format::Parquet | Format::Csv | Format::Jsonl) {
            let error = Error::input("a dataset is a folder of parquet, csv or jsonl files");
            return Err(error.help("name the folder with -o"));
        }
        for revision in dataset.revisions() {
            log.refuse_input(&partitioned::file_path(folder, revision.view(), format))?;
        }

        let style = Style {
            format,
            ..self.settings.row_style()
        };
        let folder_options = FolderOptions {
            gaps: options.rows.gaps(),
            replace_newer: options.replace_newer,
        };
        let written =
            partitioned::write_folder(&dataset, folder, &style, &folder_options, &self.relay)?;
        log.add_closing_notices(&written.notices);

        let mut views = dataset.revisions().iter().map(|revision| revision.view());
        if views.any(|view| files.filter.may_drop_series_of(view)) {
            log.add_closing_notices(&[Message::Filtered {}.into()]);
        }
        Ok(log.finish(written.files_written))
    }

    fn load_to_convert(
        &self,
        files: &ToeFiles,
        options: &ConvertOptions,
        log: &mut JobLog<'_>,
    ) -> Result<Dataset> {
        let mut load_options = self.settings.load_options(&files.filter)?;
        load_options.all_revisions = options.all_revisions;
        self.load_with(files, &load_options, log)
    }
}
