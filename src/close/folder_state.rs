//! Reading a whole results folder, so that mail can tell what is new in it.

use std::path::Path;
use std::time::Duration;

use super::index::months_in;
use super::last_run::LastRun;
use super::listing::all_notices;
use crate::archive::lock::LOCK_FILE;
use crate::ledger;
use crate::mail::FolderState;
use crate::support::lock::acquire;

/// This is enough for someone who accepts a notice. A run that takes longer has its own news.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// Returns `None` if another run is at work in the folder, or if its ledger cannot be read.
pub(crate) fn read_folder_state(out: &Path) -> Option<FolderState> {
    let _lock = acquire(&out.join(LOCK_FILE), LONGEST_WAIT).ok()??;
    let ledger = ledger::open(out).ok()?;
    let notices = all_notices(out, &ledger, &LastRun::read_with_mark(out));

    let open = notices.iter().filter(|notice| notice.needs_attention());
    let acceptances = ledger.count_acceptances(open);

    Some(FolderState {
        months: months_in(out, &ledger, &notices),
        side: ledger.side(),
        notices,
        acceptances,
    })
}
