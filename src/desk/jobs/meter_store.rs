//! The jobs on the store of meter readings that call no vendor.

use std::path::{Path, PathBuf};

use crate::desk::job_log::JobLog;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::market::FileType;
use crate::meter::analysis::{balance, export, list, peaks};
use crate::meter::vendors::import::Import;
use crate::meter::vendors::{portal, table};
use crate::meter::{ExportOptions, ImportOptions, Selection, Store};
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::table::read::{TableFile, TableFiles};
use crate::table::{Column, TableWriter};
use crate::volumes::corrected;

/// What [`Desk::meter_import`] has stored.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ImportReport {
    /// How many readings were new or changed.
    pub stored: u64,
    /// How many files they came from. A file that was refused does not count.
    pub files: u64,
}

/// Writes the rows for the selected readings, and returns how many rows there were.
type WriteRows = fn(&Store, &Selection, &mut TableWriter<'_>) -> Result<u64>;

impl Desk {
    /// Stores the readings in files from Mijn Fluvius, in other tables, or in folders of them.
    ///
    /// The store is made if it is missing. Of two readings for one time, the later file's stands.
    ///
    /// # Errors
    /// A path holds no table, or the store cannot be written. A file that is refused is no error:
    /// it stores nothing, stops no other file, and shows in the verdict.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Settings};
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// let mut settings = Settings::default();
    /// settings.store = Some(folder.path().join("meters.sqlite"));
    /// let desk = Desk::new(settings);
    ///
    /// let first = desk.meter_import(&["samples/fluvius-portal.csv"])?;
    /// let again = desk.meter_import(&["samples/fluvius-portal.csv"])?;
    ///
    /// assert!(first.value.stored > 0);
    /// assert_eq!(again.value.stored, 0);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_import(&self, paths: &[impl AsRef<Path>]) -> Result<JobResult<ImportReport>> {
        self.meter_import_with(paths, &ImportOptions::default())
    }

    /// Does what [`meter_import`](Self::meter_import) does, for tables that lack their connection
    /// or their direction.
    ///
    /// # Errors
    /// A path holds no table, or the store cannot be written.
    ///
    /// # Example
    /// ```
    /// use flextoe::meter::{Direction, ImportOptions};
    /// use flextoe::{Desk, Settings};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::default();
    /// # settings.store = Some(folder.path().join("meters.sqlite"));
    ///
    /// let mut options = ImportOptions::default();
    /// options.ean = Some("541449900000000020".parse()?);
    /// options.direction = Some(Direction::OffTake);
    ///
    /// let result = Desk::new(settings).meter_import_with(&["samples/readings.csv"], &options)?;
    ///
    /// assert_eq!(result.value.stored, 96);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_import_with(
        &self,
        paths: &[impl AsRef<Path>],
        options: &ImportOptions,
    ) -> Result<JobResult<ImportReport>> {
        let mut log = self.start_meter_job();
        let mut report = ImportReport::default();

        // Each path is searched by itself, since a file that is named again must stand again.
        for path in paths {
            for file in find_downloads(path.as_ref(), &mut log)? {
                let mut import = match self.read_import(&file, options) {
                    Ok(import) => import,
                    Err(error) => {
                        log.add_failure(error, Verdict::Failed);
                        continue;
                    }
                };

                let mut store = Store::create(self.settings.store_path())?;
                report.stored += import.store(&mut store)?;
                report.files += 1;
                log.add_notices(&import.notices);
            }
        }
        Ok(log.finish(report))
    }

    fn read_import(&self, path: &Path, options: &ImportOptions) -> Result<Import> {
        let file = TableFile::open(path)?;
        let import = match portal::read(&file)? {
            Some(download) => download,
            None => {
                let settings = &self.settings;
                let table_options =
                    settings.table_options_with(&settings.readings, options.decimal_mark);
                table::read(&file, &table_options, options)?
            }
        };

        import.check_against(options)?;
        Ok(import)
    }

    /// Lists the channels in the store.
    ///
    /// The store is read each time that the rows are asked for.
    ///
    /// # Errors
    /// There is no store, or the selected period is empty.
    ///
    /// # Example
    /// ```
    /// use flextoe::meter::Selection;
    /// use flextoe::{Desk, Settings, Value};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::default();
    /// # settings.store = Some(folder.path().join("meters.sqlite"));
    ///
    /// let desk = Desk::new(settings);
    /// desk.meter_import(&["samples/fluvius-portal.csv"])?;
    ///
    /// let result = desk.meter_channels(&Selection::default())?;
    ///
    /// result.value.for_each(|row| {
    ///     assert_eq!(row.get("source"), Some(Value::Text("fluvius-portal")));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_channels(&self, selection: &Selection) -> Result<JobResult<Rows>> {
        self.query_store(selection, list::columns(), list::write_rows)
    }

    /// Gives each connection's monthly peak of off-take.
    ///
    /// # Errors
    /// There is no store, or the selected period is empty.
    ///
    /// # Example
    /// ```
    /// use flextoe::meter::Selection;
    /// use flextoe::{Desk, Settings};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::default();
    /// # settings.store = Some(folder.path().join("meters.sqlite"));
    ///
    /// let desk = Desk::new(settings);
    /// desk.meter_import(&["samples/fluvius-portal.csv"])?;
    ///
    /// desk.meter_peaks(&Selection::default())?.value.for_each(|row| {
    ///     println!("{:?}: {:?} kW", row.get("month"), row.get("peak_kw"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_peaks(&self, selection: &Selection) -> Result<JobResult<Rows>> {
        self.query_store(selection, peaks::columns(), peaks::write_rows)
    }

    /// Gives each connection's monthly off-take, feed-in, generation and own use.
    ///
    /// # Errors
    /// There is no store, or the selected period is empty.
    ///
    /// # Example
    /// ```
    /// use flextoe::meter::Selection;
    /// use flextoe::{Desk, Settings};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::default();
    /// # settings.store = Some(folder.path().join("meters.sqlite"));
    ///
    /// let desk = Desk::new(settings);
    /// desk.meter_import(&["samples/fluvius-portal.csv"])?;
    ///
    /// desk.meter_balance(&Selection::default())?.value.for_each(|row| {
    ///     println!("{:?}: {:?} kWh", row.get("month"), row.get("offtake_kwh"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_balance(&self, selection: &Selection) -> Result<JobResult<Rows>> {
        self.query_store(selection, balance::columns(), balance::write_rows)
    }

    /// Gives one row for each reading.
    ///
    /// Add up `connection_kwh`, never `value`. That column mixes units, meter positions, sub-meters
    /// and several views of the same energy.
    ///
    /// # Errors
    /// There is no store, or the selected period is empty.
    ///
    /// # Example
    /// ```
    /// use flextoe::meter::{ExportOptions, Selection};
    /// use flextoe::{Desk, Settings, Value};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::default();
    /// # settings.store = Some(folder.path().join("meters.sqlite"));
    ///
    /// let desk = Desk::new(settings);
    /// desk.meter_import(&["samples/fluvius-portal.csv"])?;
    /// let mut options = ExportOptions::default();
    /// options.counted_only = true;
    ///
    /// let result = desk.meter_export(&Selection::default(), &options)?;
    ///
    /// result.value.for_each(|row| {
    ///     assert_eq!(row.get("unit"), Some(Value::Text("kWh")));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_export(
        &self,
        selection: &Selection,
        options: &ExportOptions,
    ) -> Result<JobResult<Rows>> {
        let log = self.start_meter_job();
        let store_path = self.checked_store_path(selection)?;
        let selection = selection.clone();
        let options = options.clone();

        let rows = self.rows(export::columns(), move |table, notices| {
            let store = Store::open(&store_path)?;
            let summary = export::write_readings(&store, &selection, &options, table)?;

            notices.extend(summary.notices);
            if summary.rows == 0 {
                notices.push(Notice::new(Message::NoReadings {}));
            }
            Ok(())
        });
        Ok(log.finish(rows))
    }

    /// Puts the TOE03 volumes beside the readings, and gives the power without the flexibility.
    ///
    /// The verdict has findings if a row is flagged, as it is when its reading is missing.
    ///
    /// # Errors
    /// There is no store or no TOE03 file, or a current file is invalid and not skipped.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Settings, ToeFiles};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::default();
    /// # settings.store = Some(folder.path().join("meters.sqlite"));
    ///
    /// let desk = Desk::new(settings);
    /// desk.meter_import(&["samples/fluvius-portal.csv"])?;
    ///
    /// let result = desk.meter_corrected(&ToeFiles::new(["samples/market/2025-10"]))?;
    ///
    /// result.value.for_each(|row| {
    ///     println!("{:?} kW {:?}", row.get("corrected_kw"), row.get("flag"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_corrected(&self, files: &ToeFiles) -> Result<JobResult<Rows>> {
        let mut log = self.start_meter_job();
        let store = Store::open(self.settings.store_path())?;
        let dataset = self.load(files, &mut log)?;

        let mut revisions = dataset.revisions().iter();
        if !revisions.any(|revision| revision.view().file_type == FileType::Toe03) {
            let error = Error::input("there is no TOE03 file among the files");
            return Err(error.help("only TOE03 has volumes per access point"));
        }

        // The rows are worked out now, so that the verdict is about the very rows that are given.
        let corrected = corrected::correct(&dataset, &store)?;
        let quarters = corrected.flagged_rows();
        if quarters > 0 {
            log.worsen(Verdict::Findings);
            log.add_closing_notices(&[Notice::new(Message::ReadingsFlagged { quarters })]);
        }

        let rows = self.rows(corrected::columns(), move |table, _| {
            corrected.write_rows(table)
        });
        Ok(log.finish(rows))
    }

    fn query_store(
        &self,
        selection: &Selection,
        columns: Vec<Column>,
        write_rows: WriteRows,
    ) -> Result<JobResult<Rows>> {
        let log = self.start_meter_job();
        let store_path = self.checked_store_path(selection)?;
        let selection = selection.clone();

        let rows = self.rows(columns, move |table, notices| {
            let store = Store::open(&store_path)?;
            if write_rows(&store, &selection, table)? == 0 {
                notices.push(Notice::new(Message::NoReadings {}));
            }
            Ok(())
        });
        Ok(log.finish(rows))
    }

    /// Fails now for a store or a period that would fail later, when the rows are asked for.
    fn checked_store_path(&self, selection: &Selection) -> Result<PathBuf> {
        let path = self.settings.store_path();
        Store::open(path)?;
        selection.span()?;
        Ok(path.into())
    }
}

fn find_downloads(path: &Path, log: &mut JobLog<'_>) -> Result<Vec<PathBuf>> {
    let files = TableFiles::find(&[path.into()], &[])?;
    log.add_notices(&files.notices);

    if files.paths.is_empty() {
        let error = Error::input(format!("there is no table in {}", path.display()));
        return Err(error.help("put CSV files or workbooks there"));
    }
    Ok(files.paths)
}
