//! What the job reads beside the ToE files: contracts, prices, books and invoices.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::options::CloseOptions;
use crate::accounts::Ownership;
use crate::archive::Dataset;
use crate::books::Books;
use crate::invoices::{DocumentOptions, Invoices, IssuedDocument, KeyedAmount, Market};
use crate::ledger::NamedFile;
use crate::ledger::run_files::InputRecord;
use crate::market::Month;
use crate::notice::Notice;
use crate::settle::Contracts;
use crate::settle::reader::ContractsFile;
use crate::support::error::{IoContext, Result};
use crate::support::hash::sha256_of_file;
use crate::support::macros::named_enum;
use crate::support::progress::WorkCounter;
use crate::table::read::ReadLog;
use crate::table::read::TableFiles;
use crate::table::{Names, TableOptions};

named_enum! {
    /// What an input file is read for.
    pub(super) enum Purpose as "a purpose" {
        Settings = "settings",
        Contracts = "contracts",
        Prices = "prices",
        Books = "books",
        Invoices = "invoices",
    }
}

impl Purpose {
    /// Whether such a file is a table, of which each month depends only on its own rows.
    pub(super) fn has_rows(self) -> bool {
        matches!(self, Self::Prices | Self::Books | Self::Invoices)
    }
}

/// One input file, with the digest of its content.
pub(super) struct InputFile {
    pub(super) purpose: Purpose,
    pub(super) record: InputRecord,
}

/// The input files, found and hashed but not yet read. If none has changed, they need not be.
#[derive(Default)]
pub(crate) struct InputFiles {
    contracts: Option<ContractsFile>,
    pub(super) files: Vec<InputFile>,
    /// The notices about copies, and about other files in the folders.
    pub(super) passed_over: Vec<Notice>,
    /// Whether an input is a pipe. That cannot be hashed before it is read, so it is not listed.
    pub(super) has_pipes: bool,
}

/// Reads the contracts, if there are any, without the prices that they refer to.
pub(crate) fn contracts_file(options: &CloseOptions) -> Result<Option<ContractsFile>> {
    let path = options.contracts.as_deref();
    path.map(ContractsFile::read).transpose()
}

impl InputFiles {
    /// Finds and hashes the files that the options and the contracts name.
    pub(crate) fn find(options: &CloseOptions, contracts: Option<ContractsFile>) -> Result<Self> {
        let mut prices = Vec::new();
        if let Some(contracts) = &contracts {
            for index in &contracts.indexes {
                prices.push(index.files()?);
            }
        }
        let books = TableFiles::find(&options.books, &[])?.with_frames(&options.books_frames);
        let invoices =
            TableFiles::find(&options.invoices, &["xml"])?.with_frames(&options.invoices_frames);

        let mut found = Self {
            contracts,
            ..Self::default()
        };
        if let Some(path) = &options.settings {
            found.add_file(Purpose::Settings, path)?;
        }
        if let Some(path) = &options.contracts {
            found.add_file(Purpose::Contracts, path)?;
        }
        for of_index in prices {
            found.add_tables(Purpose::Prices, of_index)?;
        }
        found.add_tables(Purpose::Books, books)?;
        found.add_tables(Purpose::Invoices, invoices)?;
        Ok(found)
    }

    fn add_tables(&mut self, purpose: Purpose, tables: TableFiles) -> Result<()> {
        self.passed_over.extend(tables.notices);
        for path in &tables.paths {
            self.add_file(purpose, path)?;
        }
        for frame in tables.frames {
            self.add_record(purpose, frame.name().into(), frame.sha256.clone());
        }
        Ok(())
    }

    fn add_file(&mut self, purpose: Purpose, path: &Path) -> Result<()> {
        if !path.is_file() {
            self.has_pipes = true;
            return Ok(());
        }

        let sha256 = sha256_of_file(path).or_cannot("read", path.display())?;
        self.add_record(purpose, path.display().to_string(), sha256);
        Ok(())
    }

    fn add_record(&mut self, purpose: Purpose, path: String, sha256: String) {
        let record = InputRecord {
            path,
            sha256,
            status: InputRecord::USED.into(),
        };
        self.files.push(InputFile { purpose, record });
    }
}

/// The content of the input files. An input that was not given is `None`.
pub(crate) struct Inputs {
    pub(super) contracts: Option<Arc<Contracts>>,
    pub(super) books: Option<Books>,
    pub(super) invoices: Option<Invoices>,
    /// What the invoices claim, with the parties in their roles.
    pub(super) claims: Vec<KeyedAmount>,
    files: Vec<InputFile>,
}

impl Inputs {
    /// The `books` come from [`read_books`], which needs nothing else and so can start early.
    pub(crate) fn read(
        found: InputFiles,
        books: Option<Books>,
        dataset: &Dataset,
        ownership: &Ownership,
        issued: &[IssuedDocument],
        options: &CloseOptions,
    ) -> Result<Self> {
        let contracts = found.contracts.map(Contracts::with_prices).transpose()?;

        let invoices = read_invoices(options, ownership.market(dataset), issued)?;
        let claims = match &invoices {
            Some(invoices) => invoices.keyed_amounts(&ownership.counted)?,
            None => Vec::new(),
        };

        Ok(Self {
            contracts: contracts.map(Arc::new),
            books,
            invoices,
            claims,
            files: found.files,
        })
    }

    /// Returns the path of every input file, which no output may replace.
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        let files = self.files.iter();
        files.map(|file| PathBuf::from(&file.record.path)).collect()
    }

    /// Returns the files that bear on a month. A table does so only if it has a row of that month,
    /// or if it is all the books or all the invoices.
    pub(super) fn files_of(&self, month: Month) -> Vec<&InputFile> {
        let mut with_rows: HashSet<(Purpose, &Path)> = HashSet::new();
        if let Some(contracts) = &self.contracts {
            for (_, index) in &contracts.indexes {
                let paths = index.files_of(month).into_iter();
                with_rows.extend(paths.map(|path| (Purpose::Prices, path)));
            }
        }
        if let Some(books) = &self.books {
            let paths = books.table.files_of(month);
            with_rows.extend(paths.map(|path| (Purpose::Books, Path::new(path))));
        }
        if let Some(invoices) = &self.invoices {
            let paths = invoices.files_of(month);
            with_rows.extend(paths.map(|path| (Purpose::Invoices, Path::new(path))));
        }

        let mut files = Vec::new();
        for of_purpose in self.files.chunk_by(|a, b| a.purpose == b.purpose) {
            for file in of_purpose {
                let is_only_one = of_purpose.len() == 1 && file.purpose != Purpose::Prices;
                let has_rows = with_rows.contains(&(file.purpose, Path::new(&file.record.path)));
                if is_only_one || has_rows {
                    files.push(file);
                }
            }
        }
        files
    }

    /// Returns a month's files of one purpose, as the ledger lists them.
    pub(super) fn named_files(&self, month: Month, purpose: Purpose) -> Vec<NamedFile> {
        self.files_of(month)
            .into_iter()
            .filter(|file| file.purpose == purpose)
            .map(|file| NamedFile::new(&file.record.path, file.record.sha256.clone()))
            .collect()
    }
}

pub(super) fn read_books(
    options: &CloseOptions,
    progress: &dyn WorkCounter,
) -> Result<Option<Books>> {
    if options.books.is_empty() && options.books_frames.is_empty() {
        return Ok(None);
    }
    let table_options = with_names(&options.books_options, &options.names);

    let mut log = ReadLog::default();
    Books::read(
        &options.books,
        &options.books_frames,
        &table_options,
        &mut log,
        progress,
    )
    .map(Some)
}

fn read_invoices(
    options: &CloseOptions,
    market: Market<'_>,
    issued: &[IssuedDocument],
) -> Result<Option<Invoices>> {
    if options.invoices.is_empty() && options.invoices_frames.is_empty() {
        return Ok(None);
    }
    let table_options = with_names(&options.invoices_options, &options.names);
    let document_options = DocumentOptions {
        market: Some(market),
        months: &options.invoice_months,
        goes_on_without_month: true,
        issued,
    };

    let mut log = ReadLog::default();
    Invoices::read(
        &options.invoices,
        &options.invoices_frames,
        &table_options,
        document_options,
        &mut log,
    )
    .map(Some)
}

/// Lets a table call the parties by the names under which people see them.
fn with_names(options: &TableOptions, names: &Names) -> TableOptions {
    let mut options = options.clone();
    for (number, name) in names.iter() {
        options = options.party(*number, name);
    }
    options
}
