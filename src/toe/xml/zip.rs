//! A zip file's directory. Every member is listed, also where two have one name.

use std::io::{Read, Seek};

use rawzip::{CompressionMethod, MAX_CENTRAL_DIRECTORY_RECORD_SIZE, ZipArchive};

pub(crate) struct Member {
    pub(crate) path: String,
    /// Where its packed bytes start, and how many they are.
    pub(crate) start: u64,
    pub(crate) size: u64,
    pub(crate) method: CompressionMethod,
    pub(crate) crc: u32,
    pub(crate) is_encrypted: bool,
}

pub(crate) fn members(stored: impl Read + Seek) -> Result<Vec<Member>, rawzip::Error> {
    let mut buffer = vec![0; MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let archive = ZipArchive::from_seekable(stored, &mut buffer)?;
    let (mut entries, mut members) = (archive.entries(&mut buffer), Vec::new());
    while let Some(entry) = entries.next_entry()? {
        if entry.is_dir() {
            continue;
        }
        let (start, end) = archive
            .get_entry(entry.wayfinder())?
            .compressed_data_range();
        members.push(Member {
            path: String::from_utf8_lossy(entry.file_path().as_ref()).into_owned(),
            start,
            size: end.saturating_sub(start),
            method: entry.compression_method(),
            crc: entry.crc32(),
            is_encrypted: entry.flags().is_encrypted(),
        });
    }
    Ok(members)
}
