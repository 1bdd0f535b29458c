//! Says where fetched price files come from, and recognises them by their names.
//!
//! This is not in `services/`, because a build without the feature `price-services` still reads
//! the files that another build has fetched.

use std::path::Path;

use crate::market::Month;
use crate::support::macros::named_enum;

/// The name of a fetched file is one of these, then a month, then an extension.
const NAME_PREFIXES: [&str; 3] = ["entsoe-", "elia-ods134-", "elia-ods047-"];

named_enum! {
    /// A service from which the prices of an index can be fetched.
    pub(crate) enum Service as "a price service" {
        Entsoe = "entsoe",
        Elia = "elia",
    }
}

/// Returns the month in the name of a fetched file, such as `entsoe-2025-10.xml`.
pub(super) fn fetched_month(path: &Path) -> Option<Month> {
    let stem = path.file_stem()?.to_str()?;
    let month = NAME_PREFIXES
        .iter()
        .find_map(|prefix| stem.strip_prefix(prefix))?;
    month.parse().ok()
}
