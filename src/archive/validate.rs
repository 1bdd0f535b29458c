//! The one pass over the XML, which validates every file and spools its series.

use rayon::prelude::*;

use super::input_file::InputFile;
use super::read_before::{FileContent, ReadBefore};
use crate::market::{Filter, View};
use crate::support::cache::Cache;
use crate::support::error::Result;
use crate::support::progress::WorkCounter;
use crate::support::scratch::Extent;
use crate::toe::name::FileName;
use crate::toe::read::spool::{IndexWriter, Spool};
use crate::toe::xml::source::Source;
use crate::toe::{ReadOptions, Reader};

/// A file of fewer bytes is read before another thread has got going.
const LEAST_TO_READ_AHEAD: u64 = 1 << 20;

/// How files are validated, and where what they hold is put.
pub(crate) struct Validator<'a> {
    pub(crate) options: &'a ReadOptions,
    pub(crate) filter: &'a Filter,
    /// Without this, the series are only checked.
    pub(crate) spool: Option<&'a Spool>,
    /// With this and a spool, a file that was read before is not parsed again.
    pub(crate) cache: Option<&'a Cache>,
    pub(crate) progress: &'a dyn WorkCounter,
}

impl Validator<'_> {
    /// Validates files on all cores.
    ///
    /// The files come back in the order given, without those that lie outside the filter both by
    /// their name and by their content.
    pub(crate) fn validate_all(&self, sources: Vec<Source>) -> Result<Vec<InputFile>> {
        let total_bytes = sources.iter().map(|source| source.size).sum();
        self.progress.begin("Reading", total_bytes);

        if let Some(read_before) = self.read_before() {
            read_before.forget_all_but(&sources);
        }

        let file_count = sources.len();
        let validate = |source| self.validate_one(source, file_count);
        let results: Vec<Result<Option<InputFile>>> = if file_count <= 1 {
            // A single file is not worth starting all the threads for.
            sources.into_iter().map(validate).collect()
        } else {
            // Files differ much in size, so each is a task of its own.
            let tasks = sources.into_par_iter().with_max_len(1);
            tasks.map(validate).collect()
        };

        // Errors are looked at in the order of the files, so that every run reports the same one.
        let mut files = Vec::new();
        for result in results {
            files.extend(result?);
        }
        Ok(files)
    }

    fn read_before(&self) -> Option<ReadBefore<'_>> {
        Some(ReadBefore {
            cache: self.cache?,
            options: self.options,
            spool: self.spool?,
        })
    }

    /// Validates one file. Returns `None` if it lies outside the filter.
    fn validate_one(&self, source: Source, file_count: usize) -> Result<Option<InputFile>> {
        self.progress.stop_if_interrupted()?;

        let Some(content) = self.recall_or_parse(&source, file_count)? else {
            return Ok(None);
        };

        let views = [content.first_view, content.report.header.view()];
        if views.iter().any(|&view| self.drops(&source, view)) {
            return Ok(None);
        }
        Ok(Some(InputFile {
            source,
            report: content.report,
            index: content.index,
            fetched: None,
            ignored: None,
        }))
    }

    fn recall_or_parse(&self, source: &Source, file_count: usize) -> Result<Option<FileContent>> {
        let Some(read_before) = self.read_before() else {
            return self.parse(source, file_count);
        };
        if let Some(content) = read_before.recall(source) {
            self.progress.advance(source.size);
            return Ok(Some(content));
        }

        let content = self.parse(source, file_count)?;
        if let Some(content) = &content {
            read_before.keep(source, content);
        }
        Ok(content)
    }

    /// Reads a file. Returns `None` as soon as it turns out to lie outside the filter.
    fn parse(&self, source: &Source, file_count: usize) -> Result<Option<FileContent>> {
        let reads_ahead = file_count == 1 && source.size >= LEAST_TO_READ_AHEAD;
        let mut reader = Reader::new(source.clone(), self.options).reading_ahead(reads_ahead);
        let mut next_series = reader.next_series();

        // The first series tells the month, so an unwanted file need not be read any further.
        let first_view = reader.header().view();
        if next_series.is_some() && self.drops(source, first_view) {
            self.progress.advance(source.size);
            return Ok(None);
        }

        let mut entries = IndexWriter::default();
        let mut bytes_counted = 0;
        while let Some(series) = next_series {
            let bytes_read = reader.stored_bytes_read();
            if bytes_read > bytes_counted {
                self.progress.advance(bytes_read - bytes_counted);
                bytes_counted = bytes_read;
                self.progress.stop_if_interrupted()?;
            }

            if let Some(spool) = self.spool {
                entries.push(&spool.put(series)?);
            }
            next_series = reader.next_series();
        }
        self.progress
            .advance(source.size.saturating_sub(bytes_counted));

        let report = reader.finish()?;
        let index = match self.spool {
            Some(spool) => spool.put_index(entries)?,
            None => Extent::default(),
        };
        Ok(Some(FileContent {
            report,
            first_view,
            index,
        }))
    }

    /// Whether the filter drops a file. One whose view is unknown may be of any, so it is kept.
    fn drops(&self, source: &Source, by_content: Option<View>) -> bool {
        let name = source.name.as_deref().and_then(FileName::parse);
        let by_name = name.map(|name| name.view);
        if by_name.is_none() && by_content.is_none() {
            return false;
        }

        let is_kept = by_name.is_some_and(|view| self.filter.keeps_view(view))
            || by_content.is_some_and(|view| self.filter.keeps_view(view));
        !is_kept
    }
}
