//! Where a file lies, and where records of it may be kept.

use std::path::{Path, PathBuf};

/// Returns the absolute path of a file, with the links among its folders followed.
///
/// This gives a file one path, however the user named it and whether or not it still exists.
pub(super) fn resolve(path: &Path) -> PathBuf {
    // Windows opens a file under its name in any letter case, but the records have only one.
    if cfg!(windows)
        && !path.is_symlink()
        && let Ok(real_path) = path.canonicalize()
    {
        return real_path;
    }

    // Only a path that exists can be made canonical, so look for the nearest folder that does.
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    for folder in absolute.ancestors().skip(1) {
        if let Ok(real_folder) = folder.canonicalize()
            && let Ok(rest) = absolute.strip_prefix(folder)
        {
            return real_folder.join(rest);
        }
    }
    absolute
}

/// Returns the folders that may hold a record of a file: its own, and the archive around that.
pub(super) fn record_folders(resolved_path: &Path) -> impl Iterator<Item = &Path> {
    resolved_path.ancestors().skip(1).take(2)
}
