//! What a call to a price service ends in: files to keep, or a refusal.

use crate::http::server::Server;
use crate::support::error::{Error, ErrorKind};

/// A reply that has prices.
pub(super) struct FetchedFile {
    /// The name to keep it under, which says the service and the month.
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
}

/// Makes the error for a reply without prices. `reason` is the server's own text.
pub(super) fn refusal(server: &Server, status: u16, reason: &str) -> Error {
    let kind = match status {
        401 | 403 => ErrorKind::Access,
        _ => ErrorKind::Network,
    };
    let reason = server.excerpt(reason);
    let message = format!("{} gave HTTP {status}: {reason}", server.url());
    Error::new(kind, message)
}
