//! Choosing the language to read the pages in. It changes no setting, and so no document.

use crate::support::error::Result;
use crate::support::mutex::lock;
use crate::web::reply::Reply;
use crate::web::visit::Visit;

pub(in crate::web) fn choose(visit: &Visit) -> Result<Reply> {
    if let Ok(language) = visit.value("read_in").parse() {
        *lock(&visit.site.chosen_language) = Some(language);
    }

    let back = visit.value("back");
    if is_own_address(back) {
        return Ok(Reply::GoTo(back.into()));
    }
    Ok(visit.go_to("/"))
}

/// A browser takes an address with two slashes, of either kind, for that of another host.
fn is_own_address(address: &str) -> bool {
    let is_plain = address.chars().all(|c| c.is_ascii_graphic() && c != '\\');
    is_plain && address.starts_with('/') && !address.starts_with("//")
}
