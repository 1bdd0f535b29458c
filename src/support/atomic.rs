//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempPath;

use super::error::{Error, IoContext, Result};

/// Starts the name of a file that is still being written. Searches for input leave these alone.
pub(crate) const PARTIAL_PREFIX: &str = ".flextoe-partial-";

/// A file written beside its target. Dropped without [`commit`](Self::commit), it leaves no trace.
pub(crate) struct AtomicFile {
    /// `None` once it is synced and closed.
    file: Option<File>,
    /// `None` for a device or pipe, which renaming would destroy.
    partial: Option<TempPath>,
    target: PathBuf,
}

impl AtomicFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::input(format!("{} is a folder", path.display()))
                .help("name a file to write"));
        }
        wait_until_free(path)?;
        Self::open(path).or_cannot("write", path.display())
    }

    /// A finished file that waits for its commit.
    pub(crate) fn holding(path: &Path, content: &[u8]) -> Result<Self> {
        let file = Self::create(path)?;
        file.writer()?
            .write_all(content)
            .or_cannot("write", path.display())?;
        file.close()
    }

    fn open(path: &Path) -> io::Result<Self> {
        if let Some(stream) = inherited_stream(path) {
            return Ok(Self {
                file: Some(stream?),
                partial: None,
                target: path.into(),
            });
        }
        let existing = fs::metadata(path).ok();
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            return Ok(Self {
                file: Some(File::options().write(true).open(path)?),
                partial: None,
                target: path.into(),
            });
        }
        // A link stays a link: the file behind it is replaced.
        let target = if path.is_symlink() && existing.is_some() {
            fs::canonicalize(path)?
        } else {
            path.into()
        };
        fs::create_dir_all(folder_of(&target))?;
        let (file, partial) = partial_in(folder_of(&target))?;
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

    /// A second handle to write through.
    pub(crate) fn writer(&self) -> Result<File> {
        self.file
            .as_ref()
            .map_or(Err(io::ErrorKind::NotConnected.into()), File::try_clone)
            .or_cannot("write", self.target.display())
    }

    /// Lets any number of finished files wait for their commit without holding a handle each.
    pub(crate) fn close(mut self) -> Result<Self> {
        if let (Some(file), Some(_)) = (self.file.take(), &self.partial) {
            file.sync_all().or_cannot("write", self.target.display())?;
        }
        Ok(self)
    }

    pub(crate) fn commit(self) -> Result<()> {
        let Self {
            partial: Some(mut partial),
            target,
            ..
        } = self.close()?
        else {
            return Ok(());
        };
        wait_until_free(&partial)?;
        wait_until_free(&target)?;
        // Unlike `persist`, this replaces a file on Windows that another flextoe is reading.
        fs::rename(&partial, &target).or_cannot("replace", target.display())?;
        partial.disable_cleanup(true);
        sync_folder(folder_of(&target));
        Ok(())
    }
}

/// Windows neither renames nor replaces a file that Excel has open. A virus scanner lets go of one in a moment.
#[cfg(windows)]
pub(crate) fn wait_until_free(path: &Path) -> Result<()> {
    use std::os::windows::fs::OpenOptionsExt;

    /// The right that renaming takes.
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

#[cfg(not(windows))]
pub(crate) fn wait_until_free(_: &Path) -> Result<()> {
    Ok(())
}

/// What `/dev/stdout` and its like stand for. Following the link would replace the log behind it.
#[cfg(unix)]
fn inherited_stream(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;

    let mut link = path.to_owned();
    for _ in 0..16 {
        let folder = folder_of(&link).canonicalize().ok()?;
        if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
        {
            let is_ours = folder.starts_with("/dev")
                || folder.starts_with(format!("/proc/{}", std::process::id()));
            return Some(match link.file_name()?.to_str()? {
                "1" if is_ours => io::stdout().as_fd().try_clone_to_owned().map(File::from),
                "2" if is_ours => io::stderr().as_fd().try_clone_to_owned().map(File::from),
                _ => File::options().append(true).open(&link),
            });
        }
        link = folder.join(fs::read_link(&link).ok()?);
    }
    None
}

#[cfg(not(unix))]
fn inherited_stream(_: &Path) -> Option<io::Result<File>> {
    None
}

/// As far as the system allows: only root may give a file away, but anyone may keep a group of theirs.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};

    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &fs::Metadata) {}

/// Removes the files of at least this age that killed runs left. One that stays only takes space.
pub(crate) fn clear_partials(folder: &Path, age: Duration) {
    for entry in walkdir::WalkDir::new(folder)
        .max_depth(3)
        .into_iter()
        .filter_entry(|entry| {
            // A folder of this name holds the downloads of a fetch that may be under way.
            !(entry.file_type().is_dir()
                && entry
                    .file_name()
                    .to_string_lossy()
                    .starts_with(PARTIAL_PREFIX))
        })
        .flatten()
    {
        let idle = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if entry
            .file_name()
            .to_string_lossy()
            .starts_with(PARTIAL_PREFIX)
            && idle().unwrap_or_default() >= age
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// A new file in `folder` with the permissions of an ordinary one, removed on drop.
pub(crate) fn partial_in(folder: &Path) -> io::Result<(File, TempPath)> {
    let create = |path: &Path| {
        File::options()
            .read(true)
            .write(true)
            .create_new(true)
            .open(path)
    };
    Ok(tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .make_in(folder, create)?
        .into_parts())
}

pub(crate) fn write(path: &Path, content: &[u8]) -> Result<()> {
    AtomicFile::holding(path, content)?.commit()
}

/// Makes a rename last through a power cut, where the system can sync a folder (Windows cannot).
pub(crate) fn sync_folder(folder: &Path) {
    if let Ok(folder) = File::open(folder) {
        let _ = folder.sync_all();
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// No output may replace a file that was read.
pub(crate) fn refuse_input(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Ok(target) = path.canonicalize() else {
        return Ok(());
    };
    if inputs
        .iter()
        .any(|input| input.canonicalize().is_ok_and(|input| input == target))
    {
        return Err(Error::input(format!(
            "{} is an input, and is never overwritten",
            path.display()
        ))
        .help("name another file to write"));
    }
    Ok(())
}
