//! The one pass over the XML, which validates every file and spools its series.

use rayon::prelude::*;

use super::input_file::InputFile;
use crate::market::{Filter, View};
use crate::support::error::Result;
use crate::support::progress::WorkCounter;
use crate::support::scratch::Extent;
use crate::toe::name::FileName;
use crate::toe::read::spool::{IndexWriter, Spool};
use crate::toe::xml::source::Source;
use crate::toe::{ReadOptions, Reader};

/// Validates files on all cores, and puts their series in the spool if there is one.
///
/// The files come back in the order given, without those that lie outside the filter both by
/// their name and by their content.
pub(crate) fn validate_all(
    sources: Vec<Source>,
    options: &ReadOptions,
    filter: &Filter,
    spool: Option<&Spool>,
    progress: &dyn WorkCounter,
) -> Result<Vec<InputFile>> {
    let total_bytes = sources.iter().map(|source| source.size).sum();
    progress.begin("Reading", total_bytes);

    let validate = |source| validate_one(source, options, filter, spool, progress);
    let results: Vec<Result<Option<InputFile>>> = if sources.len() <= 1 {
        // A single file is not worth starting the threads for.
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

/// Validates one file. Returns `None` if it lies outside the filter.
fn validate_one(
    source: Source,
    options: &ReadOptions,
    filter: &Filter,
    spool: Option<&Spool>,
    progress: &dyn WorkCounter,
) -> Result<Option<InputFile>> {
    let name = source.name.as_deref().and_then(FileName::parse);
    let view_by_name = name.map(|name| name.view);

    let mut reader = Reader::new(source.clone(), options);
    let mut entries = IndexWriter::default();
    let mut bytes_counted = 0;
    let mut is_first_series = true;

    while let Some(series) = reader.next_series() {
        // The first series tells the month, so an unwanted file need not be read any further.
        if is_first_series && is_filtered_out(filter, view_by_name, reader.header().view()) {
            progress.advance(source.size);
            return Ok(None);
        }
        is_first_series = false;

        let bytes_read = reader.stored_bytes_read();
        if bytes_read > bytes_counted {
            progress.advance(bytes_read - bytes_counted);
            bytes_counted = bytes_read;
        }

        if let Some(spool) = spool {
            entries.push(&spool.put(series)?);
        }
    }
    progress.advance(source.size.saturating_sub(bytes_counted));

    let report = reader.finish()?;
    let index = match spool {
        Some(spool) => spool.put_index(entries)?,
        None => Extent::default(),
    };
    if is_filtered_out(filter, view_by_name, report.header.view()) {
        return Ok(None);
    }
    Ok(Some(InputFile {
        source,
        report,
        index,
        fetched: None,
        ignored: None,
    }))
}

/// Whether the filter drops a file. One whose view is unknown may be of any, so it is kept.
fn is_filtered_out(filter: &Filter, by_name: Option<View>, by_content: Option<View>) -> bool {
    if by_name.is_none() && by_content.is_none() {
        return false;
    }
    let is_kept = by_name.is_some_and(|view| filter.keeps_view(view))
        || by_content.is_some_and(|view| filter.keeps_view(view));
    !is_kept
}
