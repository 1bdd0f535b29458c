//! The metering points as rows, with their channels and authorised periods. No reading is loaded.

use super::client::Client;
use super::discovery::{AuthorisedPeriod, MeteringPoint};
use crate::meter::store::selection::Selection;
use crate::meter::vendors::points::{Authorisation, PointRow};
use crate::support::error::Result;

impl Client {
    /// Returns a row for each selected channel and authorised period.
    pub(crate) fn points(&self, selection: &Selection) -> Result<Vec<PointRow>> {
        let mut rows = Vec::new();
        for point in self.metering_points()? {
            if !point.is_selected(selection) {
                continue;
            }

            for channel_row in self.channel_rows(&point, selection)? {
                for period in &point.periods {
                    rows.push(PointRow {
                        authorisation: authorisation(period),
                        ..channel_row.clone()
                    });
                }
                if point.periods.is_empty() {
                    rows.push(channel_row);
                }
            }
        }
        Ok(rows)
    }

    /// Returns a row for each selected channel of a point. A point without any still has one row.
    fn channel_rows(&self, point: &MeteringPoint, selection: &Selection) -> Result<Vec<PointRow>> {
        let point_row = PointRow {
            ean: point.ean.clone(),
            point: point.id.clone(),
            ..PointRow::default()
        };

        let mut rows = Vec::new();
        for id in self.channel_ids(point)? {
            if selection.includes_channel_name(&id) {
                let metadata = self.metadata(point, &id)?;
                rows.push(PointRow {
                    channel: Some(metadata.channel),
                    product: metadata.product,
                    ..point_row.clone()
                });
            }
        }

        if rows.is_empty() {
            rows.push(point_row);
        }
        Ok(rows)
    }
}

fn authorisation(period: &AuthorisedPeriod) -> Authorisation {
    Authorisation {
        from: period.from,
        to: period.to,
        customer: period.customer.clone(),
        ..Authorisation::default()
    }
}
