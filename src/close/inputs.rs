//! What the job reads beside the ToE files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::options::CloseOptions;
use crate::archive::Dataset;
use crate::books::Books;
use crate::invoices::Invoices;
use crate::ledger::run_files::InputRecord;
use crate::market::Month;
use crate::notice::Notice;
use crate::settle::Contracts;
use crate::settle::contracts_file::ContractsFile;
use crate::support::error::{IoContext, Result};
use crate::support::hash::sha256_of_file;
use crate::support::text::named_enum;
use crate::table::TableOptions;
use crate::table::read::file::TableFiles;
use crate::table::read::trail::Trail;

named_enum! {
    pub(super) enum Purpose as "a purpose" {
        Settings = "settings",
        Contracts = "contracts",
        Prices = "prices",
        Books = "books",
        Invoices = "invoices",
    }
}

/// The files, found and hashed but not yet read: on a night without news they need not be.
pub(crate) struct InputFiles {
    contracts: Option<ContractsFile>,
    pub(super) list: Vec<(Purpose, InputRecord)>,
    /// Copies, and other files in the folders.
    pub(super) passed_over: Vec<Notice>,
    /// A pipe cannot be hashed before it is read.
    pub(super) has_streams: bool,
}

pub(crate) fn contracts_file(options: &CloseOptions) -> Result<Option<ContractsFile>> {
    options
        .contracts
        .as_deref()
        .map(ContractsFile::read)
        .transpose()
}

impl InputFiles {
    pub(crate) fn find(options: &CloseOptions, contracts: Option<ContractsFile>) -> Result<Self> {
        let named = |path: &Option<PathBuf>| TableFiles {
            paths: Vec::from_iter(path.clone()),
            notices: Vec::new(),
        };
        let mut found = vec![
            (Purpose::Settings, named(&options.settings)),
            (Purpose::Contracts, named(&options.contracts)),
        ];
        for index in contracts.iter().flat_map(|contracts| &contracts.indexes) {
            found.push((Purpose::Prices, index.files()?));
        }
        found.extend([
            (Purpose::Books, TableFiles::find(&options.books, &[])?),
            (
                Purpose::Invoices,
                TableFiles::find(&options.invoices, &["xml"])?,
            ),
        ]);
        let mut files = Self {
            contracts,
            list: Vec::new(),
            passed_over: Vec::new(),
            has_streams: false,
        };
        for (purpose, TableFiles { paths, notices }) in found {
            files.passed_over.extend(notices);
            files.has_streams |= paths.iter().any(|path| !path.is_file());
            for path in paths.iter().filter(|path| path.is_file()) {
                let sha256 = sha256_of_file(path).or_cannot("read", path.display())?;
                files.list.push((
                    purpose,
                    InputRecord {
                        path: path.display().to_string(),
                        sha256,
                        status: "used".into(),
                    },
                ));
            }
        }
        Ok(files)
    }
}

pub(crate) struct Inputs {
    pub(super) contracts: Option<Contracts>,
    pub(super) books: Option<Books>,
    pub(super) invoices: Option<Invoices>,
    files: Vec<(Purpose, InputRecord)>,
}

impl Inputs {
    pub(crate) fn read(
        files: InputFiles,
        dataset: &Dataset,
        options: &CloseOptions,
    ) -> Result<Self> {
        let with_names = |table: &TableOptions| {
            options
                .names
                .iter()
                .fold(table.clone(), |table, (number, name)| {
                    table.party(*number, name)
                })
        };
        let books = || Books::from_paths(&options.books, &with_names(&options.books_options));
        let invoices = || {
            Invoices::read(
                &options.invoices,
                &with_names(&options.invoices_options),
                Some(dataset),
                &mut Trail::default(),
            )
        };
        Ok(Self {
            contracts: files.contracts.map(Contracts::with_prices).transpose()?,
            books: (!options.books.is_empty()).then(books).transpose()?,
            invoices: (!options.invoices.is_empty()).then(invoices).transpose()?,
            files: files.list,
        })
    }

    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        self.files
            .iter()
            .map(|(_, file)| file.path.clone().into())
            .collect()
    }

    /// The files that bear on one month: of the price files, only those with its prices.
    pub(super) fn of_month(&self, month: Month) -> Vec<&(Purpose, InputRecord)> {
        let prices: BTreeSet<&Path> = self
            .contracts
            .iter()
            .flat_map(|it| &it.indexes)
            .flat_map(|(_, index)| index.files_of(month))
            .collect();
        self.files
            .iter()
            .filter(|(purpose, file)| {
                *purpose != Purpose::Prices || prices.contains(Path::new(&file.path))
            })
            .collect()
    }
}
