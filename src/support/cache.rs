//! A folder of files that only save work.
//!
//! Nothing here ever fails. An entry that cannot be written is left out, and one that is damaged or
//! of another build is as good as missing, so its caller does the work again.
//!
//! An entry is a title line, its content, and a checksum. The checksum also covers the entry's name
//! and the build of flextoe.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Take, Write};
use std::path::PathBuf;

use super::hash::Fingerprint;

const TITLE: &[u8] = b"flextoe cache 1\n";

/// The hasher is at its quickest on pieces of this size or more.
const BUFFER_SIZE: usize = 64 << 10;

/// The entries in one folder. Only one process may use them at a time.
#[derive(Debug, Clone)]
pub(crate) struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// The folder is created when the first entry is stored.
    pub(crate) fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// Returns the content of an entry, if this build has written it and it is whole.
    pub(crate) fn read(&self, name: &str) -> Option<BufReader<Take<File>>> {
        let path = self.folder.join(name);
        let metadata = path.metadata().ok().filter(fs::Metadata::is_file)?;
        let checked_length = metadata.len().checked_sub(blake3::OUT_LEN as u64)?;
        let content_length = checked_length.checked_sub(TITLE.len() as u64)?;

        let mut file = File::open(path).ok()?;
        let mut hasher = checksum_for(name);
        hasher
            .update_reader((&mut file).take(checked_length))
            .ok()?;

        let mut checksum = [0; blake3::OUT_LEN];
        file.read_exact(&mut checksum).ok()?;
        if hasher.finalize() != checksum {
            return None;
        }

        file.seek(SeekFrom::Start(TITLE.len() as u64)).ok()?;
        let content = file.take(content_length);
        Some(BufReader::with_capacity(BUFFER_SIZE, content))
    }

    /// Stores what `write` writes as an entry, in the place of any with that name.
    pub(crate) fn store(&self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        self.remove(name);
        if self.try_to_store(name, write).is_err() {
            self.remove(name);
        }
    }

    fn try_to_store(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let summed = SummedFile {
            file: File::create_new(self.folder.join(name))?,
            hasher: checksum_for(name),
        };

        let mut writer = BufWriter::with_capacity(BUFFER_SIZE, summed);
        writer.write_all(TITLE)?;
        write(&mut writer)?;

        let SummedFile { mut file, hasher } = writer.into_inner()?;
        file.write_all(hasher.finalize().as_bytes())
    }

    /// Removes the entries with this extension, except those that are still wanted.
    pub(crate) fn prune(&self, extension: &str, wanted: &HashSet<String>) {
        let Ok(entries) = fs::read_dir(&self.folder) else {
            return;
        };
        for entry in entries.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.ends_with(extension) && !wanted.contains(&name) {
                self.remove(&name);
            }
        }
    }

    /// Removes an entry, so that its work is done again.
    pub(crate) fn remove(&self, name: &str) {
        // An entry that stays only takes space.
        let _ = fs::remove_file(self.folder.join(name));
    }
}

fn checksum_for(name: &str) -> blake3::Hasher {
    let build_and_name = Fingerprint::of_this_build().add(&name).text();

    let mut hasher = blake3::Hasher::new();
    hasher.update(build_and_name.as_bytes());
    hasher
}

/// A file that is hashed as it is written.
struct SummedFile {
    file: File,
    hasher: blake3::Hasher,
}

impl Write for SummedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn content_of(cache: &Cache, name: &str) -> Option<String> {
        cache
            .read(name)
            .map(|content| io::read_to_string(content).unwrap())
    }

    #[test]
    fn an_entry_comes_back_only_as_it_was_stored() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path().into());
        cache.store("one", |out| out.write_all(b"volumes"));
        assert_eq!(content_of(&cache, "one").unwrap(), "volumes");

        let path = folder.path().join("one");
        let stored = fs::read(&path).unwrap();
        fs::write(folder.path().join("other"), &stored).unwrap();
        assert_eq!(content_of(&cache, "other"), None);

        for position in 0..stored.len() {
            let mut changed = stored.clone();
            changed[position] ^= 1;
            for damaged in [&changed[..], &stored[..position]] {
                fs::write(&path, damaged).unwrap();
                assert_eq!(content_of(&cache, "one"), None, "byte {position}");
            }
        }
    }

    #[test]
    fn a_failed_write_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path().into());
        cache.store("one", |out| out.write_all(b"old"));

        cache.store("one", |_| Err(io::ErrorKind::StorageFull.into()));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
