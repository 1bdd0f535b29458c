//! Says what libssh2's errors mean for the user, and whether it helps to try again.

use std::path::Path;

use ssh2::ErrorCode;

use crate::support::error::{Error, ErrorKind};

// The `ssh2` crate does not export these codes. They have libssh2's own names.
const SOCKET_SEND: ErrorCode = ErrorCode::Session(-7);
const TIMEOUT: ErrorCode = ErrorCode::Session(-9);
const SOCKET_DISCONNECT: ErrorCode = ErrorCode::Session(-13);
const FILE: ErrorCode = ErrorCode::Session(-16);
const AUTHENTICATION_FAILED: ErrorCode = ErrorCode::Session(-18);
const PUBLICKEY_UNVERIFIED: ErrorCode = ErrorCode::Session(-19);
const SOCKET_TIMEOUT: ErrorCode = ErrorCode::Session(-30);
const SOCKET_RECV: ErrorCode = ErrorCode::Session(-43);
const PERMISSION_DENIED: ErrorCode = ErrorCode::SFTP(3);

/// Makes the error for a failure to do `action`, such as "log in".
///
/// If the server refused the request, the kind is `Io`. If the connection failed, the kind is
/// `Network`, which makes `Connection` try again.
pub(super) fn ssh_error(action: &str, cause: &ssh2::Error) -> Error {
    let reason = cause.message();

    match cause.code() {
        ErrorCode::SFTP(_) => {
            let message = format!("the server cannot {action}: {reason}");
            Error::new(ErrorKind::Io, message)
        }
        ErrorCode::Session(_) => {
            let help = if is_timeout(cause) {
                "the server did not answer in time; try later, or raise --timeout"
            } else {
                "check the host, the port and the firewall, or try later"
            };
            Error::new(ErrorKind::Network, format!("cannot {action}: {reason}")).help(help)
        }
    }
}

pub(super) fn wrong_passphrase_error(key: &Path) -> Error {
    let message = format!("the passphrase does not unlock {}", key.display());
    Error::new(ErrorKind::Access, message).help("type it again, or correct FLEXTOE_PASSPHRASE")
}

pub(super) fn is_timeout(cause: &ssh2::Error) -> bool {
    matches!(cause.code(), TIMEOUT | SOCKET_TIMEOUT)
}

pub(super) fn is_connection_lost(cause: &ssh2::Error) -> bool {
    is_timeout(cause) || matches!(cause.code(), SOCKET_SEND | SOCKET_DISCONNECT | SOCKET_RECV)
}

/// Whether the server rejected a key. A key that could not be read gives another code.
pub(super) fn is_key_rejected(cause: &ssh2::Error) -> bool {
    matches!(cause.code(), AUTHENTICATION_FAILED | PUBLICKEY_UNVERIFIED)
}

pub(super) fn is_permission_denied(cause: &ssh2::Error) -> bool {
    cause.code() == PERMISSION_DENIED
}

/// Reading a folder that has no more entries ends in this error.
pub(super) fn is_end_of_folder(cause: &ssh2::Error) -> bool {
    cause.code() == FILE
}
