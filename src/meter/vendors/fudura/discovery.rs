//! The metering points that the key gives access to, and the ids of their channels.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};

use super::client::{Client, expected_list};
use crate::http::json::Object;
use crate::http::url::percent_encode;
use crate::meter::store::selection::Selection;
use crate::meter::store::spans::{Span, Spans};
use crate::support::error::Result;

#[derive(Default)]
pub(super) struct MeteringPoint {
    pub(super) id: String,
    pub(super) ean: String,
    pub(super) periods: Vec<AuthorisedPeriod>,
    /// This is `None` if the list of points does not give the channels.
    channel_ids: Option<BTreeSet<String>>,
}

/// A period in which one customer may read a metering point.
pub(super) struct AuthorisedPeriod {
    pub(super) customer: String,
    pub(super) from: Option<DateTime<Utc>>,
    pub(super) to: Option<DateTime<Utc>>,
}

impl AuthorisedPeriod {
    fn span(&self) -> Span {
        self.from.unwrap_or(DateTime::UNIX_EPOCH)..self.to.unwrap_or(DateTime::<Utc>::MAX_UTC)
    }
}

impl MeteringPoint {
    /// The main meter of a connection is named after its bare EAN.
    pub(super) fn is_main_meter(&self) -> bool {
        self.id == self.ean
    }

    pub(super) fn is_selected(&self, selection: &Selection) -> bool {
        selection.includes_ean(&self.ean) && selection.includes_point(&self.id)
    }

    pub(super) fn authorised_time(&self) -> Spans {
        self.periods.iter().map(AuthorisedPeriod::span).collect()
    }

    /// Cuts a window wherever an authorised period starts or ends.
    ///
    /// A query must lie within one period, even if the next one adjoins it.
    pub(super) fn split_at_period_edges(&self, window: &Span) -> Vec<Span> {
        let mut edges = vec![window.start, window.end];
        for period in &self.periods {
            let period_edges = [period.from, period.to].into_iter().flatten();
            edges.extend(period_edges.filter(|edge| window.contains(edge)));
        }
        edges.sort();
        edges.dedup();

        let pairs = edges.array_windows();
        pairs.map(|&[start, end]| start..end).collect()
    }

    /// Adds what one entry of the list says. A point may have an entry for each customer.
    fn add_entry(&mut self, entry: &Object<'_>) -> Result<()> {
        self.id = entry.text("meteringPointId").into();
        self.ean = entry.required("ean")?.into();

        for authorisation in entry.list("authorizations")? {
            for period in authorisation.list("periods")? {
                self.periods.push(AuthorisedPeriod {
                    customer: authorisation.text("customerId").into(),
                    from: period.instant("from")?,
                    to: period.instant("to")?,
                });
            }
        }

        if entry.has("channels") {
            let ids = entry.texts("channels", "channelId")?;
            self.channel_ids.get_or_insert_default().extend(ids);
        }
        Ok(())
    }
}

impl Client {
    /// Returns all metering points, sorted by their ids.
    pub(super) fn metering_points(&self) -> Result<Vec<MeteringPoint>> {
        let mut points: BTreeMap<String, MeteringPoint> = BTreeMap::new();
        self.for_each_page("/detailed-meteringpoints", &[], |page| {
            for entry in expected_list(page, "meteringPoints")? {
                let id = entry.required("meteringPointId")?;
                points.entry(id.into()).or_default().add_entry(&entry)?;
            }
            Ok(())
        })?;
        Ok(points.into_values().collect())
    }

    /// This makes a request only if the list of points did not give the channels.
    pub(super) fn channel_ids(&self, point: &MeteringPoint) -> Result<Vec<String>> {
        if let Some(ids) = &point.channel_ids {
            return Ok(ids.iter().cloned().collect());
        }

        let path = format!("/meteringpoints/{}/channels", percent_encode(&point.id));
        let reply = self.get(&path, &[])?;
        Object::parse(&reply)?.texts("channels", "channelId")
    }
}
