//! The notices that are the reason for an error.

use super::model::Notice;
use crate::support::error::Error;

impl Error {
    /// Returns the findings that stopped the job, such as those in an invalid file, or the prices
    /// that are missing. Only an error of the kind [`Findings`](crate::ErrorKind::Findings) has
    /// any.
    pub fn notices(&self) -> &[Notice] {
        match self.details::<Vec<Notice>>() {
            Some(notices) => notices,
            None => &[],
        }
    }

    /// Gives the error the notices that its message sums up.
    pub(crate) fn with_notices(self, notices: Vec<Notice>) -> Self {
        self.with_details(notices)
    }
}
