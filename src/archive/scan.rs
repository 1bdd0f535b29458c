//! The one pass over the XML: every file validated, on all cores.

use rayon::prelude::*;

use super::spool::Spool;
use crate::market::{Filter, View};
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::scratch::Extent;
use crate::toe::name::FileName;
use crate::toe::source::Source;
use crate::toe::{FileReport, ReadOptions, Reader};

/// A file that was read.
pub(crate) struct Scanned {
    pub(crate) source: Source,
    pub(crate) report: FileReport,
    /// Its series in the spool.
    pub(crate) index: Extent,
}

/// The files in the order given, less those that both by name and by content lie outside the filter.
pub(crate) fn scan(
    sources: Vec<Source>,
    options: &ReadOptions,
    filter: &Filter,
    spool: Option<&Spool>,
    progress: &dyn Progress,
) -> Result<Vec<Scanned>> {
    progress.begin("Reading", sources.iter().map(|source| source.size).sum());
    let one = |source: Source| scan_one(source, options, filter, spool, progress).transpose();
    let scanned: Vec<Result<Scanned>> = match sources.len() {
        0 | 1 => sources.into_iter().filter_map(one).collect(),
        _ => sources.into_par_iter().with_max_len(1).filter_map(one).collect(),
    };
    scanned.into_iter().collect()
}

fn scan_one(
    source: Source,
    options: &ReadOptions,
    filter: &Filter,
    spool: Option<&Spool>,
    progress: &dyn Progress,
) -> Result<Option<Scanned>> {
    let named = source.name.as_deref().and_then(FileName::parse).map(|name| name.view);
    let unwanted = |content: Option<View>| {
        content.or(named).is_some() && !content.into_iter().chain(named).any(|view| filter.keeps_view(view))
    };
    let mut reader = Reader::new(source.clone(), options);
    let (mut entries, mut shown, mut first) = (Vec::new(), 0, true);
    while let Some(series) = reader.next_series() {
        if std::mem::take(&mut first) && unwanted(reader.header().view()) {
            progress.advance(source.size);
            return Ok(None);
        }
        progress.advance(reader.stored_read() - std::mem::replace(&mut shown, reader.stored_read()));
        if let Some(spool) = spool {
            entries.push(spool.put(series)?);
        }
    }
    progress.advance(source.size.saturating_sub(shown));
    let report = reader.finish()?;
    let index = spool.map(|spool| spool.put_index(&entries)).transpose()?.unwrap_or_default();
    Ok((!unwanted(report.header.view())).then_some(Scanned { source, report, index }))
}
