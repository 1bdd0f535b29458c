//! Reads and unpacks a file on another core, while this one parses what has been read.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread;

use super::bytes::Bytes;

const BLOCK_SIZE: usize = 512 << 10;

/// How many blocks may wait for the parser.
const BLOCKS_AHEAD: usize = 4;

/// Gives the same bytes as the stream that it was made from, and then the same error.
pub(crate) struct ReadAhead {
    current: Cursor<Vec<u8>>,
    full_blocks: Receiver<io::Result<Vec<u8>>>,
    /// Blocks go back to be filled again, because new memory is slow.
    send_spare: Sender<Vec<u8>>,
}

impl ReadAhead {
    /// Starts a thread, which ends with the stream or when this reader is dropped.
    pub(crate) fn start(bytes: Bytes) -> io::Result<Self> {
        let (send_full, full_blocks) = mpsc::sync_channel(BLOCKS_AHEAD);
        let (send_spare, spare_blocks) = mpsc::channel();
        thread::Builder::new().spawn(move || fill_blocks(bytes, &spare_blocks, &send_full))?;

        Ok(Self {
            current: Cursor::default(),
            full_blocks,
            send_spare,
        })
    }
}

fn fill_blocks(
    mut bytes: Bytes,
    spare_blocks: &Receiver<Vec<u8>>,
    send_full: &SyncSender<io::Result<Vec<u8>>>,
) {
    loop {
        let mut block = spare_blocks.try_recv().unwrap_or_default();
        block.resize(BLOCK_SIZE, 0);

        let filled = match bytes.read(&mut block) {
            Ok(0) => return,
            Ok(length) => {
                block.truncate(length);
                Ok(block)
            }
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
            Err(cause) => Err(cause),
        };

        let is_last = filled.is_err();
        if send_full.send(filled).is_err() || is_last {
            return;
        }
    }
}

impl Read for ReadAhead {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let is_used_up = self.current.position() == self.current.get_ref().len() as u64;
        if is_used_up && let Ok(next) = self.full_blocks.recv() {
            let used = std::mem::replace(&mut self.current, Cursor::new(next?));
            // This fails only if the stream has ended, and needs no more blocks.
            let _ = self.send_spare.send(used.into_inner());
        }
        self.current.read(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Failing;

    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::InvalidData.into())
        }
    }

    fn random_bytes() -> Vec<u8> {
        let mut bytes = vec![0; 9 * BLOCK_SIZE + 7];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        bytes
    }

    #[test]
    fn every_byte_comes_in_its_order() {
        let mut reader = ReadAhead::start(Box::new(Cursor::new(random_bytes()))).unwrap();

        let mut read = Vec::new();
        reader.read_to_end(&mut read).unwrap();
        assert!(read == random_bytes());
    }

    #[test]
    fn an_error_comes_after_the_bytes_before_it() {
        let bytes = Cursor::new(random_bytes()).chain(Failing);
        let mut reader = ReadAhead::start(Box::new(bytes)).unwrap();

        let mut read = Vec::new();
        let error = reader.read_to_end(&mut read).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::InvalidData);
        assert!(read == random_bytes());
    }
}
