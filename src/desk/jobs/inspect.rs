//! Showing how a user's table is understood.

use std::path::{Path, PathBuf};

use crate::books::Books;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::invoices::{DocumentOptions, Invoices};
use crate::notice::Notice;
use crate::prices::{Index, PriceOptions};
use crate::support::error::{Error, Result};
use crate::support::text::join;
use crate::table::read::TableKind;
use crate::table::read::{Inspection, ReadLog};
use crate::table::{DecimalMark, TableOptions};

/// The choices for [`Desk::inspect`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct InspectOptions {
    /// How to read a number such as `1,234`, in place of what the settings say.
    pub decimal_mark: Option<DecimalMark>,
    /// For prices: the header of the column that holds them.
    pub price_column: Option<String>,
}

/// How [`Desk::inspect`] understood a table.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TableInspection {
    /// Its layout, its span and its totals, as English lines.
    pub facts: Vec<String>,
    /// What became of each of its rows. It is `None` if the table could not be read to its end.
    pub rows: Option<Rows>,
    /// Why another job would refuse the table, if it would.
    pub refusal: Option<Error>,
    /// The texts of its header, or else of the widest row that has only words.
    pub headings: Vec<String>,
}

/// How to read some tables.
pub(in crate::desk) struct TableReading {
    pub(in crate::desk) kind: TableKind,
    pub(in crate::desk) options: TableOptions,
    /// For prices: the header of the column that holds them.
    pub(in crate::desk) price_column: Option<String>,
    /// Whether an e-invoice without a month gets a notice, as in the monthly job, and no refusal.
    pub(in crate::desk) goes_on_without_month: bool,
}

impl Desk {
    /// Reads a table of books, invoices, prices or readings, and shows what becomes of each row.
    ///
    /// It never fails, since what was understood of a table helps most when the table is refused.
    /// The result then has the refusal, and its verdict says so.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, InspectOptions, Settings, TableKind};
    ///
    /// let desk = Desk::new(Settings::default());
    ///
    /// let path = "samples/prices/day-ahead.csv";
    /// let result = desk.inspect(path, TableKind::Prices, &InspectOptions::default());
    ///
    /// assert!(result.value.refusal.is_none());
    /// for fact in &result.value.facts {
    ///     println!("{fact}");
    /// }
    /// ```
    pub fn inspect(
        &self,
        table: impl AsRef<Path>,
        kind: TableKind,
        options: &InspectOptions,
    ) -> JobResult<TableInspection> {
        let settings = &self.settings;
        let mark = options.decimal_mark;
        let table_options = match kind {
            TableKind::Books => settings.table_options_with(&settings.books, mark),
            TableKind::Invoices => settings.table_options_with(&settings.invoices, mark),
            TableKind::Readings => settings.table_options_with(&settings.readings, mark),
            TableKind::Prices => TableOptions {
                decimal_mark: mark,
                ..TableOptions::default()
            },
        };

        let reading = TableReading {
            kind,
            options: table_options,
            price_column: options.price_column.clone(),
            goes_on_without_month: false,
        };
        self.inspect_as(table.as_ref(), &reading)
    }

    pub(in crate::desk) fn inspect_as(
        &self,
        table: &Path,
        reading: &TableReading,
    ) -> JobResult<TableInspection> {
        let mut log = self.start_job();
        let paths = [table.to_path_buf()];
        log.protect(&paths);

        let mut read_log = ReadLog::default();
        read_log.inspection = Some(Inspection::default());
        let outcome = self.read_tables(&paths, reading, &mut read_log);
        let inspection = read_log.inspection.take().unwrap_or_default();

        let mut found = TableInspection {
            facts: [inspection.facts.clone(), inspection.summary()].concat(),
            rows: None,
            refusal: inspection.refusal.clone(),
            headings: inspection.headings.clone(),
        };
        match outcome {
            Ok(notices) => {
                log.add_closing_notices(&notices);
                found.rows = Some(self.rows(Inspection::columns(), move |table, _| {
                    inspection.write_rows(table)
                }));
            }
            Err(error) => found.refusal = Some(error),
        }

        if let Some(refusal) = &found.refusal {
            log.worsen(Verdict::of_error(refusal));
        }
        log.finish(found)
    }

    /// Reads tables as the other jobs would, and gives their notices.
    pub(in crate::desk) fn read_tables(
        &self,
        paths: &[PathBuf],
        reading: &TableReading,
        read_log: &mut ReadLog,
    ) -> Result<Vec<Notice>> {
        let table = &reading.options;
        match reading.kind {
            TableKind::Books => {
                // An inspection goes on past a row that fails, so it cannot be interrupted here.
                let books = Books::read(paths, &[], table, read_log, &())?;
                Ok(books.notices().to_vec())
            }
            TableKind::Invoices => {
                let documents = DocumentOptions {
                    market: None,
                    months: &self.settings.invoices.months,
                    goes_on_without_month: reading.goes_on_without_month,
                    issued: &[],
                };
                Ok(Invoices::read(paths, &[], table, documents, read_log)?.notices)
            }
            TableKind::Readings => read_readings(paths, table, read_log),
            TableKind::Prices => {
                let prices = PriceOptions {
                    column: reading.price_column.clone(),
                    table: table.clone(),
                    is_fetched: false,
                };
                let index = Index::read(paths, &prices, read_log)?;
                let doubts = index.doubts(&join(paths.iter().map(|path| path.display()), ", "));
                Ok([index.notices, doubts].concat())
            }
        }
    }
}

#[cfg(feature = "meter")]
fn read_readings(
    paths: &[PathBuf],
    table: &TableOptions,
    read_log: &mut ReadLog,
) -> Result<Vec<Notice>> {
    for path in paths {
        crate::meter::vendors::table::inspect(path, table, read_log)?;
    }
    Ok(read_log.notices.clone())
}

#[cfg(not(feature = "meter"))]
fn read_readings(_: &[PathBuf], _: &TableOptions, _: &mut ReadLog) -> Result<Vec<Notice>> {
    Err(Error::input("this build reads no meter readings")
        .help("build it with the feature `meter`"))
}
