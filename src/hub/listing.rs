//! Every file under a folder on the server, whatever the layout.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use ssh2::{ErrorCode, FileStat};

use super::connection::Link;
use super::failure::network;
use crate::notice::{Detail, Message, Name, Notice};
use crate::support::error::{Error, ErrorKind, Result};
use crate::toe::name::is_toe_name;

const DEEPEST: u32 = 20;
const MOST_ENTRIES: usize = 200_000;
/// How libssh2 says that a folder has no more entries.
const END: ErrorCode = ErrorCode::Session(-16);
const DENIED: ErrorCode = ErrorCode::SFTP(3);

#[derive(Debug, Clone)]
pub(super) struct RemoteFile {
    pub(super) path: PathBuf,
    pub(super) name: String,
    pub(super) size: Option<u64>,
    pub(super) modified: Option<u64>,
}

#[derive(Default)]
pub(super) struct Listing {
    pub(super) files: Vec<RemoteFile>,
    /// What could not be looked into.
    pub(super) notices: Vec<Notice>,
}

fn unread(folder: &Path, cause: impl ToString) -> Notice {
    Notice::new(Message::HubFolderUnread {
        folder: Name(folder.display().to_string()),
        cause: Detail(cause.to_string()),
    })
}

fn skipped(entry: &Path, cause: impl ToString) -> Notice {
    Notice::new(Message::HubEntrySkipped {
        entry: Name(entry.display().to_string()),
        cause: Detail(cause.to_string()),
    })
}

pub(super) fn list(link: &Link, root: &str) -> Result<Listing> {
    let (mut listing, mut visited, mut budget) = (Listing::default(), HashSet::new(), MOST_ENTRIES);
    let real = |folder: &Path| {
        in_unicode(|| link.sftp.realpath(folder))
            .and_then(Result::ok)
            .unwrap_or(folder.into())
    };
    let real_root = real(Path::new(root));
    let mut folders = VecDeque::from([(PathBuf::from(root), 0)]);
    while let Some((folder, depth)) = folders.pop_front() {
        let real_folder = real(&folder);
        if (depth > 0 && real_root.starts_with(&real_folder)) || !visited.insert(real_folder) {
            continue;
        }
        if depth > DEEPEST {
            listing.notices.push(unread(
                &folder,
                format!("it lies more than {DEEPEST} folders deep"),
            ));
            continue;
        }
        let entries = match entries(link, &folder, &mut budget, &mut listing.notices) {
            Err(error) if error.kind() == ErrorKind::Io && depth > 0 => {
                listing.notices.push(unread(&folder, error));
                continue;
            }
            Err(error) if error.kind() == ErrorKind::Io => {
                return Err(error.help("check --remote-dir"));
            }
            other => other?,
        };
        for (name, mut stat) in entries {
            let text = name.to_string_lossy().into_owned();
            // On Windows, ssh2 would send a `\` as `/`.
            if text.is_empty() || text.contains(['/', '\0', std::path::MAIN_SEPARATOR]) {
                listing.notices.push(skipped(&name, "it is no file name"));
                continue;
            }
            // The server's separator is `/` on every system.
            let mut path = folder.clone().into_os_string();
            path.extend([
                if folder == Path::new("/") { "" } else { "/" }.as_ref(),
                name.as_os_str(),
            ]);
            let path = PathBuf::from(path);
            if !stat.is_file() && !stat.is_dir() {
                match link.sftp.stat(&path) {
                    Ok(target) => stat = target,
                    Err(cause) => {
                        let error = network("follow the link", &cause);
                        if error.kind() == ErrorKind::Network {
                            return Err(error);
                        }
                        let leads_nowhere = cause.code() != DENIED && !is_toe_name(&text);
                        listing.notices.push(if leads_nowhere {
                            skipped(&path, error)
                        } else {
                            unread(&path, error)
                        });
                    }
                }
            }
            if stat.is_dir() {
                folders.push_back((path, depth + 1));
            } else if stat.is_file() || stat.perm.is_none_or(|mode| mode >> 12 == 0) {
                listing.files.push(RemoteFile {
                    path,
                    name: text,
                    size: stat.size,
                    modified: stat.mtime,
                });
            }
        }
    }
    Ok(listing)
}

/// On Windows, ssh2 panics on a name from the server that is not UTF-8.
fn in_unicode<T>(call: impl FnOnce() -> T) -> Option<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(call)).ok()
}

fn entries(
    link: &Link,
    folder: &Path,
    budget: &mut usize,
    notices: &mut Vec<Notice>,
) -> Result<Vec<(PathBuf, FileStat)>> {
    let failure = |cause: ssh2::Error| network(&format!("list {}", folder.display()), &cause);
    let (mut handle, mut entries) = (link.sftp.opendir(folder).map_err(failure)?, Vec::new());
    loop {
        *budget = budget.checked_sub(1).ok_or_else(|| {
            Error::input(format!(
                "the server lists more than {MOST_ENTRIES} files and folders"
            ))
            .help("name the folder of the ToE files with --remote-dir")
        })?;
        let Some(entry) = in_unicode(|| handle.readdir()) else {
            notices.push(skipped(&folder.join("?"), "its name is not UTF-8"));
            continue;
        };
        match entry {
            Ok((name, _)) if name.as_os_str() == "." || name.as_os_str() == ".." => {}
            Ok(entry) => entries.push(entry),
            Err(cause) if cause.code() == END => break,
            Err(cause) => return Err(failure(cause)).inspect_err(|error| link.cut_after(error)),
        }
    }
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(entries)
}
