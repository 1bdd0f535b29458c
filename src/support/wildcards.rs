//! Patterns with `*` and `?` in the names of files.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use super::error::{Error, IoContext, Result};
use super::text::fits_wildcards;

/// Returns the files and folders that a pattern such as `in/*.xml` names, sorted.
///
/// The shells of Windows leave this to the program. A name fits in any letter case. Hidden files
/// never fit, nor do those that Excel keeps beside an open workbook.
///
/// # Errors
/// Nothing fits, a folder cannot be read, or the pattern has `**`.
///
/// # Example
/// ```
/// let months = flextoe::expand_wildcards("samples/market/2025-1?")?;
///
/// assert!(months[0].ends_with("2025-10"));
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn expand_wildcards(pattern: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let pattern = pattern.as_ref();
    let shown = pattern.display();
    if pattern.components().any(|part| part.as_os_str() == "**") {
        let error = Error::input(format!("{shown} has `**`, which flextoe does not expand"));
        return Err(error.help("name the folder: it is searched with all its subfolders"));
    }

    let mut paths = vec![PathBuf::new()];
    for part in pattern.components() {
        let mut longer = Vec::new();
        for path in paths {
            match part {
                Component::Normal(name) if has_wildcard(name) => {
                    longer.extend(entries_that_fit(&path, name)?);
                }
                _ => longer.push(path.join(part)),
            }
        }
        paths = longer;
    }

    paths.retain(|path| path.exists());
    paths.sort();
    if paths.is_empty() {
        let error = Error::input(format!("no file matches {shown}"));
        return Err(error.help("check the pattern's spelling and the working folder"));
    }
    Ok(paths)
}

fn has_wildcard(name: &OsStr) -> bool {
    name.to_string_lossy().contains(['*', '?'])
}

fn entries_that_fit(folder: &Path, pattern: &OsStr) -> Result<Vec<PathBuf>> {
    let listed = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    if !listed.is_dir() {
        return Ok(Vec::new());
    }

    let pattern = pattern.to_string_lossy();
    let mut paths = Vec::new();
    for entry in listed.read_dir().or_cannot("read", listed.display())? {
        let name = entry.or_cannot("read", listed.display())?.file_name();
        let text = name.to_string_lossy();

        let is_hidden = text.starts_with('.') || text.starts_with("~$");
        if !is_hidden && fits_wildcards(&pattern, &text) {
            paths.push(folder.join(name));
        }
    }
    Ok(paths)
}
