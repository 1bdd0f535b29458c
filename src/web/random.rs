//! Names that nobody can guess.

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::hex;

/// Returns 192 random bits from the operating system, as hexadecimal digits.
pub(super) fn random_name() -> Result<String> {
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).map_err(|cause| {
        let message = format!("the system gives no random numbers: {cause}");
        Error::new(ErrorKind::Io, message)
    })?;
    Ok(hex(&bytes))
}
