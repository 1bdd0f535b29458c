//! Everything that a results folder has recorded, read at one moment.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use crate::accounts::{Account, Side};
use crate::close::index::months_in;
use crate::close::last_run::LastRun;
use crate::close::listing::all_notices;
use crate::ledger::{self, Ledger, layout};
use crate::market::{Month, Parties};
use crate::notice::Notice;
use crate::report::index::{IndexMonth, ResultsFolder};
use crate::support::error::Result;
use crate::support::hash::{Fingerprint, quick_digest};

/// The ledger and the notices of a results folder.
pub(crate) struct Results {
    pub(crate) out: PathBuf,
    /// This is what [`digest_of`](Self::digest_of) gave just before the folder was read.
    pub(crate) digest: String,
    pub(crate) ledger: Ledger,
    /// Open and accepted ones, the largest amount first.
    pub(crate) notices: Vec<Notice>,
    pub(crate) months: BTreeMap<Month, IndexMonth>,
    pub(crate) side: Side,
    /// Whether the folder of a month that the last run wrote is gone, and its notices with it.
    pub(crate) lacks_a_month: bool,
}

impl Results {
    /// Reads the folder, and writes nothing. Returns `None` if no run has written to it.
    ///
    /// With the `earlier` results of the same folder, that takes a fraction of the time.
    pub(crate) fn read(out: &Path, digest: String, earlier: Option<Self>) -> Result<Option<Self>> {
        if !out.is_dir() {
            return Ok(None);
        }

        let ledger = ledger::open_after(out, earlier.map(|results| results.ledger))?;
        let last_run = LastRun::read_with_mark(out);
        let notices = all_notices(out, &ledger, &last_run);
        let months = months_in(out, &ledger, &notices);
        if notices.is_empty() && months.is_empty() {
            return Ok(None);
        }

        let has_report = |month| months.get(month).is_some_and(|month| month.has_report);
        Ok(Some(Self {
            lacks_a_month: !last_run.archive.months.iter().all(has_report),
            out: out.into(),
            digest,
            side: ledger.side(),
            ledger,
            notices,
            months,
        }))
    }

    /// Returns a digest of all that [`read`](Self::read) goes by, in a fraction of its time.
    pub(crate) fn digest_of(out: &Path) -> String {
        let mut files = vec![
            out.join(layout::LEDGER),
            out.join(layout::LAST_RUN),
            out.join(layout::UNFINISHED),
        ];
        for written in layout::written_months(out) {
            files.push(written.folder.join(layout::RECORD));
            files.push(layout::outdated(&written.folder, layout::RECORD));
        }

        let mut digest = Fingerprint::default();
        for path in files {
            let content = File::open(&path).and_then(quick_digest).ok();
            digest.add_debug(&(path, content));
        }
        digest.add(&layout::names_in(&layout::kept_documents(out)));
        digest.text()
    }

    /// Returns what the index page is made from.
    pub(crate) fn folder(&self) -> ResultsFolder<'_> {
        ResultsFolder {
            months: &self.months,
            notices: &self.notices,
            side: &self.side,
        }
    }

    pub(crate) fn accounts(&self) -> impl DoubleEndedIterator<Item = &Account> {
        self.months.values().flat_map(|month| &month.accounts)
    }

    pub(crate) fn account(&self, month: Month, parties: Parties) -> Option<&Account> {
        let accounts = &self.months.get(&month)?.accounts;
        accounts.iter().find(|account| account.parties == parties)
    }

    /// Returns the path of a file in a month's folder, unless it is absent or leads elsewhere.
    pub(crate) fn file_of_month(&self, month: Month, name: &str) -> Option<PathBuf> {
        let path = layout::month_folder(&self.out, month).join(name);
        let real_path = path.canonicalize().ok()?;
        let real_out = self.out.canonicalize().ok()?;
        (real_path.is_file() && real_path.starts_with(real_out)).then_some(real_path)
    }
}
