//! The two requests that Kenter's API answers.

use super::call::Call;
use crate::http::api::Api;
use crate::http::url::percent_encode;
use crate::support::error::Result;

pub(crate) struct Client {
    pub(super) api: Api,
}

impl Client {
    /// Returns the list of connections as JSON, with what has changed in so many past days.
    pub(super) fn get_meters(&self, days_of_changes: i64) -> Result<String> {
        let days = days_of_changes.to_string();
        let query = [("updates_days", days.as_str())];

        let reply = self.api.get("/meetdata/v2/meters", &query)?;
        if reply.is_empty() {
            return Ok("[]".into());
        }
        Ok(reply)
    }

    /// Returns a point's measurements as JSON, or `None` if the service has no answer.
    pub(super) fn get_measurements(
        &self,
        ean: &str,
        point: &str,
        call: Call,
    ) -> Result<Option<String>> {
        let path = format!(
            "/meetdata/v2/measurements/connections/{}/metering-points/{}/{}",
            percent_encode(ean),
            percent_encode(point),
            call.path()
        );
        self.api.get_optional(&path, &[])
    }
}
