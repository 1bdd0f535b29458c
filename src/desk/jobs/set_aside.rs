//! Recording that a file does not count.

use std::path::Path;

use crate::archive::set_aside::edit;
use crate::desk::setup::Desk;
use crate::support::error::Result;

impl Desk {
    /// Records that a ToE file does not count, and why. The file stays where it is.
    ///
    /// Later jobs name the file with its reason, and an older revision may then take its place. The
    /// path is the one that messages give, also for a file in a zip file or one that was lost.
    ///
    /// # Errors
    /// The reason is empty, there is no such file, or the record cannot be written beside it.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Settings, ToeFiles, Verdict};
    ///
    /// let archive = tempfile::tempdir().unwrap();
    /// let broken = archive.path().join("TOE02-02-0999000129-202510-A1.xml");
    /// std::fs::write(&broken, "<cut short").unwrap();
    /// let desk = Desk::new(Settings::default());
    /// let files = ToeFiles::new([&archive]);
    ///
    /// desk.set_aside(&broken, "broken download")?;
    /// assert_eq!(desk.validate(&files)?.verdict, Verdict::Clean);
    ///
    /// desk.undo_set_aside(&broken)?;
    /// assert_eq!(desk.validate(&files)?.verdict, Verdict::Findings);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn set_aside(&self, path: impl AsRef<Path>, reason: &str) -> Result<()> {
        edit::add(path.as_ref(), reason)
    }

    /// Takes back [`set_aside`](Self::set_aside), whose example shows both.
    ///
    /// # Errors
    /// The file is not set aside, or the record cannot be written.
    pub fn undo_set_aside(&self, path: impl AsRef<Path>) -> Result<()> {
        edit::remove(path.as_ref())
    }

    /// Returns why a file is set aside, or `None` if it counts.
    #[cfg(feature = "web")]
    pub(crate) fn reason_for_setting_aside(&self, path: &Path) -> Result<Option<String>> {
        edit::reason_for(path)
    }
}
