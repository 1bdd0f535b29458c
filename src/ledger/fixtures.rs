//! Finds the files that earlier releases stored, for the tests of their formats.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// Returns every file of this name under `tests/fixtures/`. There must be at least one.
pub(crate) fn files_named(name: &str) -> Vec<PathBuf> {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");

    let mut paths = Vec::new();
    for entry in WalkDir::new(fixtures) {
        let entry = entry.unwrap();
        if entry.file_name() == name {
            paths.push(entry.into_path());
        }
    }
    assert!(!paths.is_empty(), "no fixture has a {name}");
    paths
}
