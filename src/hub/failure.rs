//! What libssh2's errors mean for the user, and for trying again.

use ssh2::ErrorCode;

use crate::support::error::{Error, ErrorKind};

pub(super) fn network(action: &str, cause: &ssh2::Error) -> Error {
    let error = Error::new(
        ErrorKind::Network,
        format!("cannot {action}: {}", cause.message()),
    );
    match cause.code() {
        ErrorCode::SFTP(_) => Error::new(
            ErrorKind::Io,
            format!("the server cannot {action}: {}", cause.message()),
        ),
        _ if is_time_out(cause) => {
            error.help("the server did not answer in time; try later, or raise --timeout")
        }
        ErrorCode::Session(_) => {
            error.help("check the host, the port and the firewall, or try later")
        }
    }
}

pub(super) fn is_time_out(cause: &ssh2::Error) -> bool {
    matches!(cause.code(), ErrorCode::Session(-9 | -30))
}

/// libssh2's codes for a failed send, a time-out, a disconnect and a failed receive.
pub(super) fn is_lost(cause: &ssh2::Error) -> bool {
    matches!(cause.code(), ErrorCode::Session(-7 | -9 | -13 | -30 | -43))
}
