//! What the job reads beside the ToE files.

use std::path::PathBuf;

use super::options::CloseOptions;
use super::record::Hashed;
use crate::books::Books;
use crate::settle::Contracts;
use crate::support::error::Result;

pub(crate) struct Inputs {
    pub(super) contracts: Option<Contracts>,
    pub(super) books: Option<Books>,
    pub(super) files: Vec<Hashed>,
}

impl Inputs {
    pub(crate) fn read(options: &CloseOptions) -> Result<Self> {
        let contracts = options.contracts.as_ref().map(Contracts::from_path).transpose()?;
        let books = (!options.books.is_empty())
            .then(|| Books::from_paths(&options.books, &options.books_options))
            .transpose()?;
        let paths =
            options.settings.iter().chain(contracts.iter().flat_map(|it| &it.paths)).chain(&options.books);
        let files = paths.filter_map(|path| Hashed::of(path).transpose()).collect::<Result<_>>()?;
        Ok(Self { contracts, books, files })
    }

    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|file| file.path.clone().into()).collect()
    }
}
