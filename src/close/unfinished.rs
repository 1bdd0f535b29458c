//! The mark that a run has started in a results folder, and has not written how it ended.

use std::fs::{self, File};
use std::path::Path;

use crate::ledger::layout::{INDEX, UNFINISHED};
use crate::notice::{Message, Notice, Step};
use crate::support::error::{Error, IoContext, Result};

/// Marks the folder, also on a disk that is full.
///
/// An empty file takes no space for its content. Where there is no room even for that, the index
/// page becomes the mark, since a rename takes none and every run can write that page again.
pub(super) fn mark(out: &Path) -> Result<()> {
    let path = out.join(UNFINISHED);
    let Err(cause) = File::create(&path) else {
        return Ok(());
    };
    if path.exists() || fs::rename(out.join(INDEX), &path).is_ok() {
        return Ok(());
    }
    Err(Error::io("write", path.display(), &cause))
}

pub(super) fn unmark(out: &Path) -> Result<()> {
    let path = out.join(UNFINISHED);
    fs::remove_file(&path).or_cannot("remove", path.display())
}

pub(super) fn is_marked(out: &Path) -> bool {
    out.join(UNFINISHED).exists()
}

pub(super) fn notice() -> Notice {
    Notice::new(Message::RunUnfinished {}).in_step(Step::Write)
}
