//! Lists every file under a folder on the server, however the subfolders are arranged.

use std::collections::{HashSet, VecDeque};
use std::panic::{self, AssertUnwindSafe};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use ssh2::FileStat;

use super::connection::SftpSession;
use super::remote_file::RemoteFile;
use super::ssh_errors::{is_end_of_folder, is_permission_denied, ssh_error};
use crate::notice::{Detail, Message, Name, Notice};
use crate::support::error::{Error, ErrorKind, Result};
use crate::toe::name::is_toe_name;

const MAX_DEPTH: u32 = 20;
const MAX_ENTRIES: usize = 200_000;

/// What was found on the server.
#[derive(Default)]
pub(super) struct Listing {
    pub(super) files: Vec<RemoteFile>,
    /// These name the folders and links that could not be looked into.
    pub(super) notices: Vec<Notice>,
}

/// Lists the files under `root`, folder by folder and by name. Links are followed.
pub(super) fn list(session: &SftpSession, root: &str) -> Result<Listing> {
    let root = Folder {
        path: root.into(),
        depth: 0,
    };
    let mut search = Search {
        session,
        real_root: real_path(session, &root.path),
        queue: VecDeque::from([root]),
        visited: HashSet::new(),
        entries_read: 0,
        listing: Listing::default(),
    };

    while let Some(folder) = search.queue.pop_front() {
        search.visit(&folder)?;
    }
    Ok(search.listing)
}

struct Folder {
    path: PathBuf,
    /// How many folders it lies under the root.
    depth: u32,
}

impl Folder {
    fn is_root(&self) -> bool {
        self.depth == 0
    }

    /// Appends a name with `/`, which is the server's separator whatever this system's is.
    fn path_of(&self, name: &Path) -> PathBuf {
        let mut path = self.path.clone().into_os_string();
        if self.path != Path::new("/") {
            path.push("/");
        }
        path.push(name);
        path.into()
    }
}

/// A file, folder or link in a folder.
struct FolderEntry {
    name: PathBuf,
    stat: FileStat,
}

/// A search through the server's folders that is under way.
struct Search<'a> {
    session: &'a SftpSession,
    /// The path of the root, with its links resolved.
    real_root: PathBuf,
    /// The folders that have yet to be visited.
    queue: VecDeque<Folder>,
    /// The paths of the folders that were visited, with their links resolved.
    visited: HashSet<PathBuf>,
    entries_read: usize,
    listing: Listing,
}

impl Search<'_> {
    /// Lists the files of one folder, and puts its subfolders in the queue.
    fn visit(&mut self, folder: &Folder) -> Result<()> {
        // A link may lead to a folder that was visited, or up to one that holds the root.
        let real_path = real_path(self.session, &folder.path);
        if !folder.is_root() && self.real_root.starts_with(&real_path) {
            return Ok(());
        }
        let is_first_visit = self.visited.insert(real_path);
        if !is_first_visit {
            return Ok(());
        }

        if folder.depth > MAX_DEPTH {
            let cause = format!("it lies more than {MAX_DEPTH} folders deep");
            self.note_unread(&folder.path, cause);
            return Ok(());
        }

        let entries = match self.read_folder(&folder.path) {
            Ok(entries) => entries,
            Err(error) if error.kind() != ErrorKind::Io => return Err(error),
            Err(error) if folder.is_root() => return Err(error.help("check --remote-dir")),
            Err(error) => {
                self.note_unread(&folder.path, error);
                return Ok(());
            }
        };

        for entry in entries {
            self.add_entry(folder, entry)?;
        }
        Ok(())
    }

    /// Returns the entries of a folder, sorted by name.
    fn read_folder(&mut self, path: &Path) -> Result<Vec<FolderEntry>> {
        let cannot_list = |cause| ssh_error(&format!("list {}", path.display()), &cause);
        let mut handle = self.session.sftp.opendir(path).map_err(cannot_list)?;

        let mut entries = Vec::new();
        loop {
            self.count_towards_limit()?;

            match unless_name_is_invalid(|| handle.readdir()) {
                None => self.note_skipped(&path.join("?"), "its name is not UTF-8"),
                Some(Ok((name, _))) if name.as_os_str() == "." || name.as_os_str() == ".." => {}
                Some(Ok((name, stat))) => entries.push(FolderEntry { name, stat }),
                Some(Err(cause)) if is_end_of_folder(&cause) => break,
                Some(Err(cause)) => {
                    let error = cannot_list(cause);
                    self.session.abort_if_network_error(&error);
                    return Err(error);
                }
            }
        }

        entries.sort_by(|left, right| left.name.cmp(&right.name));
        Ok(entries)
    }

    fn count_towards_limit(&mut self) -> Result<()> {
        self.entries_read += 1;
        if self.entries_read <= MAX_ENTRIES {
            return Ok(());
        }

        let message = format!("the server lists more than {MAX_ENTRIES} files and folders");
        Err(Error::input(message).help("name the folder of the ToE files with --remote-dir"))
    }

    /// Adds a file to the listing, or a folder to the queue.
    fn add_entry(&mut self, folder: &Folder, entry: FolderEntry) -> Result<()> {
        // On Windows a name may not hold a `\` either, since ssh2 would send it as `/`.
        let name = entry.name.to_string_lossy().into_owned();
        if name.is_empty() || name.contains(['/', '\0', MAIN_SEPARATOR]) {
            self.note_skipped(&entry.name, "it is no file name");
            return Ok(());
        }

        let path = folder.path_of(&entry.name);
        let mut stat = entry.stat;
        let may_be_link = !stat.is_file() && !stat.is_dir();
        if may_be_link && let Some(target) = self.follow_link(&path, &name)? {
            stat = target;
        }

        if stat.is_dir() {
            let depth = folder.depth + 1;
            self.queue.push_back(Folder { path, depth });
        } else if stat.is_file() || lacks_file_type(&stat) {
            self.listing.files.push(RemoteFile {
                path,
                name,
                size: stat.size,
                modified: stat.mtime,
            });
        }
        Ok(())
    }

    /// Looks up what a link leads to. If the server cannot say, that becomes a notice.
    fn follow_link(&mut self, path: &Path, name: &str) -> Result<Option<FileStat>> {
        let cause = match self.session.sftp.stat(path) {
            Ok(target) => return Ok(Some(target)),
            Err(cause) => cause,
        };

        let error = ssh_error("follow the link", &cause);
        if error.kind() == ErrorKind::Network {
            return Err(error);
        }

        // A link that leads nowhere is harmless, unless its name promises a ToE file.
        if is_permission_denied(&cause) || is_toe_name(name) {
            self.note_unread(path, error);
        } else {
            self.note_skipped(path, error);
        }
        Ok(None)
    }

    /// Notes a place that may hold ToE files. The fetch is then incomplete.
    fn note_unread(&mut self, path: &Path, cause: impl ToString) {
        let message = Message::HubFolderUnread {
            folder: Name(path.display().to_string()),
            cause: Detail(cause.to_string()),
        };
        self.listing.notices.push(Notice::new(message));
    }

    /// Notes an entry that is left out. The fetch can still be complete.
    fn note_skipped(&mut self, path: &Path, cause: impl ToString) {
        let message = Message::HubEntrySkipped {
            entry: Name(path.display().to_string()),
            cause: Detail(cause.to_string()),
        };
        self.listing.notices.push(Notice::new(message));
    }
}

/// Resolves the links in a path. If the server cannot, the path stays as it is.
fn real_path(session: &SftpSession, path: &Path) -> PathBuf {
    match unless_name_is_invalid(|| session.sftp.realpath(path)) {
        Some(Ok(real_path)) => real_path,
        Some(Err(_)) | None => path.into(),
    }
}

/// Whether the server does not say what an entry is. The type lies above a mode's twelve bits of
/// permissions.
fn lacks_file_type(stat: &FileStat) -> bool {
    stat.perm.is_none_or(|mode| mode >> 12 == 0)
}

/// On Windows, ssh2 panics on a name from the server that is not UTF-8. This returns `None` then.
fn unless_name_is_invalid<T>(call: impl FnOnce() -> T) -> Option<T> {
    panic::catch_unwind(AssertUnwindSafe(call)).ok()
}
