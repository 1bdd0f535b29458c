//! One file from the server into a temporary one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc;
use std::time::{Duration, Instant, SystemTime};

use sha2::{Digest, Sha256};
use tempfile::TempPath;

use super::connection::Link;
use super::failure::network;
use super::listing::RemoteFile;
use crate::archive::intake::Intake;
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::progress::WorkCounter;
use crate::support::text::hex;

/// libssh2 keeps requests for four times this much in flight, so a small buffer means waiting.
const BLOCK: usize = 1 << 20;
const BLOCKS: usize = 16;
/// With a buffer this small it has one request in flight, the only way that it copes with short answers.
const ONE_REQUEST: usize = 7500;

pub(super) struct Download {
    pub(super) path: TempPath,
    pub(super) size: u64,
    pub(super) sha256: String,
}

fn still_written(remote: &RemoteFile) -> Error {
    Error::new(
        ErrorKind::Io,
        format!(
            "{} is still being written on the server",
            remote.path.display()
        ),
    )
    .help("fetch again later")
}

pub(super) fn download(
    link: &Link,
    remote: &RemoteFile,
    intake: &Intake,
    progress: &dyn WorkCounter,
) -> Result<Download> {
    let shown = remote.path.display();
    let mut source = link
        .sftp
        .open(&remote.path)
        .map_err(|cause| network(&format!("open {shown}"), &cause))?;
    let (file, path) = intake.begin_download()?;
    progress.begin(
        &format!("Fetching {}", remote.name),
        remote.size.unwrap_or(0),
    );
    let mut size = 0;
    // Hashing and writing go on while the next block is received.
    let (received, sha256) = std::thread::scope(|scope| {
        // The buffers go round: fresh ones would cost a page fault for every 4 KB.
        let ((sender, blocks), (recycler, empty)) = (mpsc::channel(), mpsc::channel());
        (0..BLOCKS).for_each(|_| _ = recycler.send(vec![0; BLOCK]));
        let writer = scope.spawn(move || store(&blocks, &recycler, file));
        let mut block = BLOCK;
        let received = loop {
            let Ok(mut buffer) = empty.recv() else {
                break Ok(());
            };
            let mut outcome = source.read(&mut buffer[..block]);
            let has_stopped = match &outcome {
                Ok(length) => *length == 0 && remote.size != Some(size),
                Err(cause) => cause.kind() != io::ErrorKind::TimedOut,
            };
            if has_stopped && block == BLOCK {
                // After a short answer the requests in flight leave gaps. Seeking drops them.
                block = ONE_REQUEST;
                outcome = (source
                    .seek(SeekFrom::Start(size + 1))
                    .and_then(|_| source.seek(SeekFrom::Start(size))))
                .and_then(|_| source.read(&mut buffer[..block]));
            }
            match outcome {
                Ok(0) => break Ok(()),
                Ok(length) => {
                    size += length as u64;
                    progress.advance(length as u64);
                    if remote.size.is_some_and(|listed| size > listed)
                        || sender.send((buffer, length)).is_err()
                    {
                        break Ok(());
                    }
                }
                Err(cause) => break Err(cause),
            }
        };
        drop(sender);
        (
            received,
            writer
                .join()
                .unwrap_or_else(|_| Err(io::Error::other("the writer stopped"))),
        )
    });
    received
        .map_err(|cause| {
            Error::new(ErrorKind::Network, format!("cannot read {shown}: {cause}"))
                .help("fetch again later")
        })
        .inspect_err(|error| link.cut_after(error))?;
    let sha256 = sha256.or_cannot("write", path.display())?;
    if let Some(listed) = remote.size.filter(|&listed| listed != size) {
        check_unchanged(link, remote)?;
        let message = format!(
            "{shown} is listed with {listed} bytes, but {} arrived",
            if size > listed {
                "more".into()
            } else {
                size.to_string()
            }
        );
        return Err(Error::new(ErrorKind::Network, message).help("fetch again later"));
    }
    Ok(Download { path, size, sha256 })
}

fn store(
    blocks: &mpsc::Receiver<(Vec<u8>, usize)>,
    recycler: &mpsc::Sender<Vec<u8>>,
    mut file: File,
) -> io::Result<String> {
    let (mut hash, mut unsynced) = (Sha256::new(), 0);
    for (buffer, length) in blocks {
        hash.update(&buffer[..length]);
        file.write_all(&buffer[..length])?;
        let _ = recycler.send(buffer);
        // Syncing on the way leaves little to wait for at the end.
        unsynced += length;
        if unsynced >= BLOCKS * BLOCK {
            unsynced = 0;
            file.sync_data()?;
        }
    }
    file.sync_all()?;
    Ok(hex(&hash.finalize()))
}

/// Waits until the file has been left alone for `quiet`: by its own time, or since it was `listed`.
pub(super) fn wait_for_quiet(remote: &RemoteFile, listed: Instant, quiet: Duration) {
    // File times have whole seconds, so the last write may be up to one later.
    let written = remote.modified.and_then(|seconds| {
        SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds.saturating_add(1)))
    });
    let age = written
        .and_then(|written| written.elapsed().ok())
        .unwrap_or_default();
    std::thread::sleep(quiet.saturating_sub(age.max(listed.elapsed())));
}

pub(super) fn check_unchanged(link: &Link, remote: &RemoteFile) -> Result<()> {
    let now = link
        .sftp
        .stat(&remote.path)
        .map_err(|cause| network(&format!("check {}", remote.path.display()), &cause))?;
    let differs = |listed: Option<u64>, now: Option<u64>| {
        listed.zip(now).is_some_and(|(listed, now)| listed != now)
    };
    if differs(remote.size, now.size) || differs(remote.modified, now.mtime) {
        Err(still_written(remote))
    } else {
        Ok(())
    }
}
