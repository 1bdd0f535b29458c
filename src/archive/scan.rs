//! The one pass over the XML: every file validated, on all cores.

use chrono::{DateTime, Utc};
use rayon::prelude::*;

use crate::market::{Filter, Month, View};
use crate::support::error::{IoContext, Result};
use crate::support::progress::WorkCounter;
use crate::support::scratch::Extent;
use crate::toe::name::{FileName, named_view};
use crate::toe::read::spool::{IndexWriter, Spool};
use crate::toe::rules::finding::Wording;
use crate::toe::xml::source::Source;
use crate::toe::{FileReport, ReadOptions, Reader, Rule};

/// A file that was read, or should have been.
pub(crate) struct Scanned {
    pub(crate) source: Source,
    pub(crate) report: FileReport,
    /// Its series in the spool.
    pub(crate) index: Extent,
    /// When it came into its archive.
    pub(super) fetched: Option<DateTime<Utc>>,
    /// Why its content is not gone by.
    pub(crate) unread: Option<Unread>,
}

pub(crate) enum Unread {
    /// With the reason.
    SetAside(String),
    /// Edited or lost. The month is that of its folder in the archive.
    Damaged(Option<Month>),
    /// Edited or lost, but the file of this path has its bytes.
    RestoredBy(String),
}

impl Scanned {
    pub(super) fn unread(source: Source, why: Unread, finding: Option<(Rule, Wording)>) -> Self {
        let report = FileReport::unread(
            &source.label,
            source.name.as_deref().and_then(named_view),
            finding,
        );
        Self {
            source,
            report,
            index: Extent::default(),
            fetched: None,
            unread: Some(why),
        }
    }

    /// Empty for a file that is not gone by and cannot be read.
    pub(crate) fn sha256(&self) -> Result<String> {
        match self.source.sha256() {
            Err(_) if self.unread.is_some() => Ok(String::new()),
            hash => hash.or_cannot("read", &self.report.path),
        }
    }

    /// A valid file is what its content says. An invalid one may also be what its name says.
    pub(crate) fn views(&self) -> Vec<View> {
        let mut views: Vec<View> = self.report.header.view().into_iter().collect();
        if !self.report.valid {
            views.extend(self.source.name.as_deref().and_then(named_view));
        }
        views.dedup();
        views
    }
}

/// The files in the order given, less those that both by name and by content lie outside the filter.
pub(crate) fn scan(
    sources: Vec<Source>,
    options: &ReadOptions,
    filter: &Filter,
    spool: Option<&Spool>,
    progress: &dyn WorkCounter,
) -> Result<Vec<Scanned>> {
    progress.begin("Reading", sources.iter().map(|source| source.size).sum());
    let one = |source: Source| scan_one(source, options, filter, spool, progress).transpose();
    let scanned: Vec<Result<Scanned>> = match sources.len() {
        0 | 1 => sources.into_iter().filter_map(one).collect(),
        _ => sources
            .into_par_iter()
            .with_max_len(1)
            .filter_map(one)
            .collect(),
    };
    scanned.into_iter().collect()
}

fn scan_one(
    source: Source,
    options: &ReadOptions,
    filter: &Filter,
    spool: Option<&Spool>,
    progress: &dyn WorkCounter,
) -> Result<Option<Scanned>> {
    let named = source
        .name
        .as_deref()
        .and_then(FileName::parse)
        .map(|name| name.view);
    let unwanted = |content: Option<View>| {
        content.or(named).is_some()
            && !content
                .into_iter()
                .chain(named)
                .any(|view| filter.keeps_view(view))
    };
    let mut reader = Reader::new(source.clone(), options);
    let (mut entries, mut shown, mut first) = (IndexWriter::default(), 0, true);
    while let Some(series) = reader.next_series() {
        if std::mem::take(&mut first) && unwanted(reader.header().view()) {
            progress.advance(source.size);
            return Ok(None);
        }
        if reader.stored_read() > shown {
            progress.advance(
                reader.stored_read() - std::mem::replace(&mut shown, reader.stored_read()),
            );
        }
        if let Some(spool) = spool {
            entries.push(&spool.put(series)?);
        }
    }
    progress.advance(source.size.saturating_sub(shown));
    let report = reader.finish()?;
    let index = spool
        .map(|spool| spool.put_index(entries))
        .transpose()?
        .unwrap_or_default();
    Ok((!unwanted(report.header.view())).then_some(Scanned {
        source,
        report,
        index,
        fetched: None,
        unread: None,
    }))
}
