//! Files that appear whole or not at all.
//!
//! The content goes to a *partial* file beside its target, which is renamed once it is complete.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use tempfile::TempPath;
use walkdir::{DirEntry, WalkDir};

use super::error::{Error, IoContext, Result};

/// The name of a partial file starts with this. Searches for input leave such files alone.
pub(crate) const PARTIAL_PREFIX: &str = ".flextoe-partial-";

/// A file that is written beside its target.
///
/// If it is dropped without a [`commit`](Self::commit), it leaves no trace.
pub(crate) struct AtomicFile {
    /// The open file, or `None` once it is synced and closed.
    file: Option<File>,
    /// The partial file, or `None` for a device or a pipe, which renaming would destroy.
    partial: Option<TempPath>,
    target: PathBuf,
}

impl AtomicFile {
    /// Begins a file that will replace `path` when it is committed.
    pub(crate) fn create(path: &Path) -> Result<Self> {
        if path.is_dir() {
            let message = format!("{} is a folder", path.display());
            return Err(Error::input(message).help("name a file to write"));
        }
        wait_until_free(path)?;
        Self::open(path).or_cannot("write", path.display())
    }

    /// Writes and closes a whole file, which then waits for its commit.
    pub(crate) fn with_content(path: &Path, content: &[u8]) -> Result<Self> {
        let file = Self::create(path)?;
        file.writer()?
            .write_all(content)
            .or_cannot("write", path.display())?;
        file.close()
    }

    fn open(path: &Path) -> io::Result<Self> {
        if let Some(stream) = inherited_stream(path) {
            return Ok(Self::in_place(stream?, path));
        }

        let existing = fs::metadata(path).ok();
        if let Some(metadata) = &existing
            && !metadata.is_file()
        {
            let device = File::options().write(true).open(path)?;
            return Ok(Self::in_place(device, path));
        }

        // A link stays a link: the file behind it is replaced.
        let target = if path.is_symlink() && existing.is_some() {
            fs::canonicalize(path)?
        } else {
            path.into()
        };

        let folder = folder_of(&target);
        fs::create_dir_all(folder)?;
        let (file, partial) = partial_in(folder)?;
        if let Some(metadata) = existing {
            keep_owner(&file, &metadata);
            file.set_permissions(metadata.permissions())?;
        }
        Ok(Self {
            file: Some(file),
            partial: Some(partial),
            target,
        })
    }

    /// Wraps a device or a pipe, which is written to directly.
    fn in_place(file: File, path: &Path) -> Self {
        Self {
            file: Some(file),
            partial: None,
            target: path.into(),
        }
    }

    /// Returns a second handle to write through.
    pub(crate) fn writer(&self) -> Result<File> {
        let handle = match &self.file {
            Some(file) => file.try_clone(),
            None => Err(io::ErrorKind::NotConnected.into()),
        };
        handle.or_cannot("write", self.target.display())
    }

    /// Syncs and closes the file, so that many can wait for their commit without a handle each.
    pub(crate) fn close(mut self) -> Result<Self> {
        if let Some(file) = self.file.take()
            && self.partial.is_some()
        {
            file.sync_all().or_cannot("write", self.target.display())?;
        }
        Ok(self)
    }

    /// Puts the file in the place of its target.
    pub(crate) fn commit(self) -> Result<()> {
        let closed = self.close()?;
        let Some(mut partial) = closed.partial else {
            return Ok(());
        };
        let target = closed.target;

        wait_until_free(&partial)?;
        wait_until_free(&target)?;

        // Unlike `persist`, this replaces a file on Windows that another flextoe is reading.
        fs::rename(&partial, &target).or_cannot("replace", target.display())?;
        partial.disable_cleanup(true);
        sync_folder(folder_of(&target));
        Ok(())
    }
}

/// Replaces the file at `path` by one with this content, whole or not at all.
pub(crate) fn write(path: &Path, content: &[u8]) -> Result<()> {
    AtomicFile::with_content(path, content)?.commit()
}

/// Writes a file unless it has this content already, so that a quiet night touches nothing.
pub(crate) fn write_if_changed(path: &Path, content: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == content) {
        return Ok(());
    }
    write(path, content)
}

/// The files that a job has read, none of which an output may replace.
#[derive(Debug, Clone, Default)]
pub(crate) struct ProtectedFiles {
    paths: Vec<PathBuf>,
    /// These are worked out once, when the first output turns out to exist.
    canonical_paths: OnceLock<HashSet<PathBuf>>,
}

impl ProtectedFiles {
    pub(crate) fn add<P: AsRef<Path>>(&mut self, paths: impl IntoIterator<Item = P>) {
        for path in paths {
            self.paths.push(path.as_ref().into());
        }
        self.canonical_paths.take();
    }

    /// Fails if `path` is one of the files.
    pub(crate) fn refuse(&self, path: &Path) -> Result<()> {
        let Ok(target) = path.canonicalize() else {
            return Ok(());
        };

        let inputs = self.canonical_paths.get_or_init(|| {
            let canonical = self.paths.iter().map(|input| input.canonicalize());
            canonical.flatten().collect()
        });
        if inputs.contains(&target) {
            let message = format!("{} is an input, and is never overwritten", path.display());
            return Err(Error::input(message).help("name another file to write"));
        }
        Ok(())
    }
}

/// Creates a partial file in `folder`, which is removed when its path is dropped.
///
/// It has the permissions of an ordinary file, and not the private ones of a temporary file.
pub(crate) fn partial_in(folder: &Path) -> io::Result<(File, TempPath)> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);

    let partial = tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .make_in(folder, |path| options.open(path))?;
    Ok(partial.into_parts())
}

/// Removes the partial files that killed runs left, if they are at least `age` old.
///
/// Failures are ignored, because a partial file that stays only takes space.
pub(crate) fn clear_partials(folder: &Path, age: Duration) {
    // A folder with a partial name holds the downloads of a fetch that may be under way.
    let entries = WalkDir::new(folder)
        .max_depth(3)
        .into_iter()
        .filter_entry(|entry| !(entry.file_type().is_dir() && has_partial_name(entry)));

    for entry in entries.flatten() {
        if has_partial_name(&entry) && time_since_change(&entry).unwrap_or_default() >= age {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn has_partial_name(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    name.starts_with(PARTIAL_PREFIX)
}

fn time_since_change(entry: &DirEntry) -> Option<Duration> {
    let modified = entry.metadata().ok()?.modified().ok()?;
    modified.elapsed().ok()
}

/// Makes a rename last through a power cut, where the system can sync a folder. Windows cannot.
pub(crate) fn sync_folder(folder: &Path) {
    if let Ok(folder) = File::open(folder) {
        let _ = folder.sync_all();
    }
}

/// Returns the folder that holds `path`, which is `.` for a bare file name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Waits until a file can be renamed or replaced, and fails if that takes too long.
///
/// Windows does neither to a file that another program has open. A virus scanner lets go of a file
/// in a moment, but Excel does not.
#[cfg(windows)]
pub(crate) fn wait_until_free(path: &Path) -> Result<()> {
    use std::os::windows::fs::OpenOptionsExt;

    /// The access right that renaming needs.
    const DELETE: u32 = 0x0001_0000;

    let started = std::time::Instant::now();
    loop {
        match File::options().access_mode(DELETE).open(path) {
            Err(cause) if super::error::is_in_use(&cause) => {
                if started.elapsed() > Duration::from_secs(3) {
                    return Err(Error::io("replace", path.display(), &cause));
                }
                std::thread::sleep(Duration::from_millis(100));
            }
            _ => return Ok(()),
        }
    }
}

/// Does nothing, because only Windows refuses to replace an open file.
#[cfg(not(windows))]
pub(crate) fn wait_until_free(_: &Path) -> Result<()> {
    Ok(())
}

/// Opens the stream that `/dev/stdout` or a path like it stands for, or returns `None`.
///
/// Following such a link to its end would replace the log file behind it.
#[cfg(unix)]
fn inherited_stream(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;

    const MOST_LINKS: usize = 16;

    let mut link = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&link).canonicalize().ok()?;
        let holds_descriptors = folder == Path::new("/dev/fd")
            || (folder.starts_with("/proc") && folder.ends_with("fd"));
        if !holds_descriptors {
            link = folder.join(fs::read_link(&link).ok()?);
            continue;
        }

        let own_process = format!("/proc/{}", std::process::id());
        let is_ours = folder.starts_with("/dev") || folder.starts_with(own_process);
        let stream = match link.file_name()?.to_str()? {
            "1" if is_ours => io::stdout().as_fd().try_clone_to_owned().map(File::from),
            "2" if is_ours => io::stderr().as_fd().try_clone_to_owned().map(File::from),
            _ => File::options().append(true).open(&link),
        };
        return Some(stream);
    }
    None
}

#[cfg(not(unix))]
fn inherited_stream(_: &Path) -> Option<io::Result<File>> {
    None
}

/// Gives a new file the owner and the group of the old one, as far as the system allows.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};

    // Only root may give a file away, but anyone may keep a group that they belong to.
    if fchown(file, Some(old.uid()), Some(old.gid())).is_err() {
        let _ = fchown(file, None, Some(old.gid()));
    }
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &fs::Metadata) {}
