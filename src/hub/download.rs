//! Copies one file from the server into a temporary file.
//!
//! One thread receives blocks, while another hashes and writes them. The two pass a fixed set of
//! buffers back and forth, because fresh ones would cost a page fault for every 4 KB.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, Receiver, Sender};

use sha2::{Digest, Sha256};
use tempfile::TempPath;

use super::connection::SftpSession;
use super::remote_file::RemoteFile;
use super::ssh_errors::ssh_error;
use crate::archive::intake::Intake;
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::progress::WorkCounter;
use crate::support::text::hex;

/// libssh2 keeps requests for four times a buffer in flight, so a small buffer means waiting.
const BUFFER_BYTES: usize = 1 << 20;
const BUFFER_COUNT: usize = 16;
/// With a read this small libssh2 has one request in flight. Only then can it cope with a server
/// that answers with fewer bytes than were asked for.
const SINGLE_REQUEST_BYTES: usize = 7500;
/// Syncing after every so many bytes leaves little to wait for at the end.
const SYNC_INTERVAL_BYTES: usize = BUFFER_COUNT * BUFFER_BYTES;

/// A file that has arrived whole, and is synced to disk.
pub(super) struct Download {
    /// The file is removed when this is dropped.
    pub(super) path: TempPath,
    pub(super) size: u64,
    pub(super) sha256: String,
}

/// Downloads a file. It is an error if its size is not the one that was listed.
pub(super) fn download(
    session: &SftpSession,
    remote: &RemoteFile,
    intake: &Intake,
    progress: &dyn WorkCounter,
) -> Result<Download> {
    let remote_path = remote.path.display();
    let mut reader = RemoteReader::open(session, remote)?;
    let (file, path) = intake.begin_download()?;

    let stage = format!("Fetching {}", remote.name);
    progress.begin(&stage, remote.size.unwrap_or(0));

    let sha256 = match transfer(&mut reader, file, progress) {
        Ok(sha256) => sha256,
        Err(TransferError::Read(cause)) => {
            let error = network_error(format!("cannot read {remote_path}: {cause}"));
            session.abort_if_network_error(&error);
            return Err(error);
        }
        Err(TransferError::Write(cause)) => return Err(cause).or_cannot("write", path.display()),
    };

    progress.stop_if_interrupted()?;

    let size = reader.position;
    check_size(session, remote, size)?;
    Ok(Download { path, size, sha256 })
}

fn check_size(session: &SftpSession, remote: &RemoteFile, received: u64) -> Result<()> {
    let Some(listed) = remote.size else {
        return Ok(());
    };
    if received == listed {
        return Ok(());
    }

    // A file that is still being written explains the difference, and a retry would not help.
    remote.check_unchanged(session)?;

    // Reading stops soon after the listed size, so the real size is not known.
    let arrived = if received > listed {
        "more".to_owned()
    } else {
        received.to_string()
    };
    let path = remote.path.display();
    let message = format!("{path} is listed with {listed} bytes, but {arrived} arrived");
    Err(network_error(message))
}

fn network_error(message: String) -> Error {
    Error::new(ErrorKind::Network, message).help("fetch again later")
}

/// Says on which side a transfer failed.
enum TransferError {
    Read(io::Error),
    Write(io::Error),
}

/// A buffer whose first `length` bytes have been received.
struct Block {
    buffer: Vec<u8>,
    length: usize,
}

/// Copies the remote file into `file`, and returns its SHA-256 hash.
fn transfer(
    reader: &mut RemoteReader,
    file: File,
    progress: &dyn WorkCounter,
) -> Result<String, TransferError> {
    let (block_sender, blocks) = mpsc::channel();
    let (buffer_sender, free_buffers) = mpsc::channel();
    for _ in 0..BUFFER_COUNT {
        let _ = buffer_sender.send(vec![0; BUFFER_BYTES]);
    }

    std::thread::scope(|scope| {
        let writer = scope.spawn(move || write_blocks(blocks, buffer_sender, file));
        let received = receive_blocks(reader, free_buffers, block_sender, progress);
        let written = writer
            .join()
            .unwrap_or_else(|_| Err(io::Error::other("the writer stopped")));

        received.map_err(TransferError::Read)?;
        written.map_err(TransferError::Write)
    })
}

/// Fills buffers until the file ends or exceeds its listed size, or the writer or the job stops.
/// Returning drops `block_sender`, which tells the writer that no more blocks follow.
fn receive_blocks(
    reader: &mut RemoteReader,
    free_buffers: Receiver<Vec<u8>>,
    block_sender: Sender<Block>,
    progress: &dyn WorkCounter,
) -> io::Result<()> {
    for mut buffer in free_buffers {
        let length = reader.read_block(&mut buffer)?;
        if length == 0 {
            break;
        }
        progress.advance(length as u64);

        if reader.is_past_listed_size() || progress.is_interrupted() {
            break;
        }
        if block_sender.send(Block { buffer, length }).is_err() {
            break;
        }
    }
    Ok(())
}

/// Writes each block and hands its buffer back. Returns the SHA-256 hash of what it wrote.
fn write_blocks(
    blocks: Receiver<Block>,
    buffer_sender: Sender<Vec<u8>>,
    mut file: File,
) -> io::Result<String> {
    let mut hash = Sha256::new();
    let mut unsynced_bytes = 0;

    for Block { buffer, length } in blocks {
        hash.update(&buffer[..length]);
        file.write_all(&buffer[..length])?;
        let _ = buffer_sender.send(buffer);

        unsynced_bytes += length;
        if unsynced_bytes >= SYNC_INTERVAL_BYTES {
            file.sync_data()?;
            unsynced_bytes = 0;
        }
    }

    file.sync_all()?;
    Ok(hex(&hash.finalize()))
}

/// Reads a remote file in large blocks, or in small ones if the server gives short answers.
struct RemoteReader {
    file: ssh2::File,
    listed_size: Option<u64>,
    /// How many bytes have been received.
    position: u64,
    /// How many bytes each read asks for.
    read_size: usize,
}

impl RemoteReader {
    fn open(session: &SftpSession, remote: &RemoteFile) -> Result<Self> {
        let file = session
            .sftp
            .open(&remote.path)
            .map_err(|cause| ssh_error(&format!("open {}", remote.path.display()), &cause))?;

        Ok(Self {
            file,
            listed_size: remote.size,
            position: 0,
            read_size: BUFFER_BYTES,
        })
    }

    /// Reads into a buffer of [`BUFFER_BYTES`], and returns the length. That is 0 at the end.
    fn read_block(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut outcome = self.file.read(&mut buffer[..self.read_size]);

        if self.read_size == BUFFER_BYTES && self.may_follow_short_answer(&outcome) {
            self.switch_to_single_requests()?;
            outcome = self.file.read(&mut buffer[..self.read_size]);
        }

        let length = outcome?;
        self.position += length as u64;
        Ok(length)
    }

    /// After a short answer from the server, libssh2 reports an error or an early end of the file.
    fn may_follow_short_answer(&self, outcome: &io::Result<usize>) -> bool {
        match outcome {
            Ok(0) => self.listed_size != Some(self.position),
            Ok(_) => false,
            Err(cause) => cause.kind() != io::ErrorKind::TimedOut,
        }
    }

    fn switch_to_single_requests(&mut self) -> io::Result<()> {
        self.read_size = SINGLE_REQUEST_BYTES;

        // The requests that are still in flight would leave gaps. Seeking away and back drops them.
        self.file.seek(SeekFrom::Start(self.position + 1))?;
        self.file.seek(SeekFrom::Start(self.position))?;
        Ok(())
    }

    fn is_past_listed_size(&self) -> bool {
        self.listed_size
            .is_some_and(|listed| self.position > listed)
    }
}
