//! One spelling for a file's place, whichever way the user named it and whether or not it still exists.

use std::path::{Path, PathBuf};

/// The absolute path, through any links among its folders.
pub(super) fn resolved(path: &Path) -> PathBuf {
    // Windows opens a file under its name in any case, and the records have it in one.
    if cfg!(windows)
        && !path.is_symlink()
        && let Ok(real) = path.canonicalize()
    {
        return real;
    }
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    for folder in absolute.ancestors().skip(1) {
        if let (Ok(real), Ok(rest)) = (folder.canonicalize(), absolute.strip_prefix(folder)) {
            return real.join(rest);
        }
    }
    absolute
}

/// The folders that may hold a record of this file: its own, and the archive around that.
pub(super) fn record_folders(resolved: &Path) -> impl Iterator<Item = &Path> {
    resolved.ancestors().skip(1).take(2)
}
