//! What a server is started with.

use std::path::PathBuf;

use chrono::NaiveDate;

use crate::notice::Language;

/// The choices for a [`Server`](crate::Server).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ServeOptions {
    /// The settings file. The default is `flextoe.toml` in the working folder, which the pages
    /// write if it is not there.
    pub config: Option<PathBuf>,
    /// The port on 127.0.0.1, or 0 for any that is free. The default is 8305 if that is free.
    pub port: Option<u16>,
    /// The results folder, in place of what the settings say.
    pub out: Option<PathBuf>,
    /// The language of the pages and the reports, in place of what the settings say.
    pub language: Option<Language>,
    /// The date that counts as today, for what is overdue and for documents.
    pub today: Option<NaiveDate>,
}
