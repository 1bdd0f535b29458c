//! Reads the directory of a zip file.

use std::io::{Read, Seek};

use rawzip::{CompressionMethod, MAX_CENTRAL_DIRECTORY_RECORD_SIZE, ZipArchive};

/// One file in a zip file.
pub(super) struct Member {
    /// Its path within the zip file.
    pub(super) path: String,
    /// The offset at which its packed bytes start.
    pub(super) start: u64,
    pub(super) packed_size: u64,
    pub(super) method: CompressionMethod,
    /// The checksum of its unpacked bytes.
    pub(super) crc: u32,
    is_encrypted: bool,
}

impl Member {
    pub(super) fn can_be_unpacked(&self) -> bool {
        let known_methods = [
            CompressionMethod::STORE,
            CompressionMethod::DEFLATE,
            CompressionMethod::DEFLATE64,
        ];
        !self.is_encrypted && known_methods.contains(&self.method)
    }

    /// Returns the last part of its path.
    pub(super) fn file_name(&self) -> Option<&str> {
        self.path.rsplit(['/', '\\']).next()
    }
}

/// Lists every member of a zip file, also where two have the same name.
pub(super) fn members(stored: impl Read + Seek) -> Result<Vec<Member>, rawzip::Error> {
    let mut buffer = vec![0; MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let archive = ZipArchive::from_seekable(stored, &mut buffer)?;

    let mut members = Vec::new();
    let mut entries = archive.entries(&mut buffer);
    while let Some(entry) = entries.next_entry()? {
        if entry.is_dir() {
            continue;
        }

        let content = archive.get_entry(entry.wayfinder())?;
        let (start, end) = content.compressed_data_range();
        members.push(Member {
            path: String::from_utf8_lossy(entry.file_path().as_ref()).into_owned(),
            start,
            packed_size: end.saturating_sub(start),
            method: entry.compression_method(),
            crc: entry.crc32(),
            is_encrypted: entry.flags().is_encrypted(),
        });
    }
    Ok(members)
}
