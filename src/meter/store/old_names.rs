//! The names that the callers of the store still use.

use chrono::{DateTime, Utc};

use super::database::Store;
use super::master_data::MasterData;
use super::selection::Selection;
use super::spans::{Span, Spans};
use crate::meter::reading::Channel;
use crate::support::error::Result;

impl Spans {
    pub(crate) fn with(&self, other: &Self) -> Self {
        self.union(other)
    }
    pub(crate) fn overlap(&self, span: &Span) -> bool {
        self.overlaps(span)
    }
    pub(crate) fn hold(&self, span: &Span) -> bool {
        self.covers(span)
    }
    pub(crate) fn contain(&self, instant: DateTime<Utc>) -> bool {
        self.contains(instant)
    }
}

impl Selection {
    pub(crate) fn keeps(&self, ean: &str) -> bool {
        self.includes_ean(ean)
    }
    pub(crate) fn keeps_channel(&self, channel: &Channel) -> bool {
        self.includes_channel(channel)
    }
}

impl Store {
    pub(crate) fn point(&self, channel: &Channel, point: &str) -> Result<MasterData> {
        self.master_data(channel.source, &channel.ean, point)
    }
}
