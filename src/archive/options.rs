//! What there is to choose in making a dataset.

use crate::market::{Filter, Month};
use crate::toe::ReadOptions;

/// The choices for [`Dataset::load`](crate::Dataset::load).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// How to read each file.
    pub read: ReadOptions,
    /// Which volumes to keep.
    pub filter: Filter,
    /// Whether to go on without invalid files and files that tie. Older revisions never take
    /// their place.
    pub skip_invalid: bool,
    /// Whether to make every file a revision of its own, including superseded ones. Totals over
    /// such revisions count energy twice.
    pub all_revisions: bool,
    /// The first month that the archive must keep. A fetched file of an earlier month may be
    /// deleted, and does not count as lost.
    pub since: Option<Month>,
}
