//! The ToE files that a job is to work on.

use std::path::{Path, PathBuf};

use crate::market::Filter;

/// The ToE files that a job is to work on, and which of their volumes.
///
/// The default is everything in the archive that the settings name.
///
/// # Example
/// ```
/// use flextoe::{FileType, Filter, ToeFiles};
///
/// let mut filter = Filter::default();
/// filter.months = vec!["2025-01..2025-06".parse()?];
/// filter.file_types = vec![FileType::Toe02];
///
/// let files = ToeFiles::new(["samples/market"]).with_filter(filter);
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ToeFiles {
    pub(super) paths: Vec<PathBuf>,
    pub(super) filter: Filter,
}

impl ToeFiles {
    /// Names XML, gzip and zip files, folders of them, or `-` for standard input.
    ///
    /// Without any path, a job takes the archive that the settings name.
    pub fn new<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Self {
        Self {
            paths: paths.into_iter().map(|path| path.as_ref().into()).collect(),
            filter: Filter::default(),
        }
    }

    /// Keeps only the volumes that pass this filter.
    #[must_use]
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }
}
