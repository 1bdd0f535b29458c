//! Decides what is news, and keeps the record in step with that.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use chrono::NaiveDate;

use super::record::{AmountsByAccount, MailRecord, NoticeState, UnsentNotice};
use crate::accounts::{Account, Side};
use crate::market::Month;
use crate::notice::{self, Language, Notice, Step};
use crate::report::account::id_of;
use crate::report::card::Verdict;
use crate::report::index::IndexMonth;

/// A whole results folder, whatever filter the run had.
#[derive(Default)]
pub(crate) struct FolderState {
    pub(crate) months: BTreeMap<Month, IndexMonth>,
    /// All its notices, open and accepted.
    pub(crate) notices: Vec<Notice>,
    pub(crate) side: Side,
    /// How often the matter of each open notice was accepted before, by the notice's id.
    pub(crate) acceptances: HashMap<String, usize>,
}

impl FolderState {
    /// Adds what a run has to tell that is not in its results.
    pub(super) fn add_notices(&mut self, notices: &[Notice]) {
        // A run that could not start has left an earlier run's failure in the results.
        let failures = notices.iter().filter(|notice| notice.is_failure());
        let failure_ids: HashSet<String> = failures.map(Notice::id).collect();
        self.notices
            .retain(|notice| !failure_ids.contains(&notice.id()));

        let known = self.open_states();
        for notice in notices.iter().filter(|notice| notice.needs_attention()) {
            if !known.contains(&self.state_of(notice)) {
                self.notices.push(notice.clone());
            }
        }
        notice::sort(&mut self.notices);
    }

    pub(super) fn open(&self) -> impl Iterator<Item = &Notice> {
        self.notices
            .iter()
            .filter(|notice| notice.needs_attention())
    }

    /// Says in a few words how the whole folder stands, with what was sent before.
    pub(super) fn verdict(&self, language: Language) -> String {
        let Verdict { text, open, .. } = Verdict::of(&self.notices, language);
        match open {
            0 => text.into(),
            open => format!("{text} ({open})"),
        }
    }

    /// Returns the account that a notice is about, if that is a single one with an amount.
    pub(super) fn account_of(&self, notice: &Notice) -> Option<&Account> {
        let mut accounts = self.months.get(&notice.month?)?.accounts.iter();
        accounts.find(|account| Some(account.parties) == notice.subject() && account.is_priced())
    }

    fn open_states(&self) -> BTreeSet<NoticeState> {
        self.open().map(|notice| self.state_of(notice)).collect()
    }

    fn state_of(&self, notice: &Notice) -> NoticeState {
        let id = notice.id();
        NoticeState {
            amount_eur: notice.amount,
            cause: notice.is_failure().then(|| notice.details_digest()),
            acceptances: self.acceptances.get(&id).copied().unwrap_or_default(),
            id,
        }
    }

    /// A month whose file is unusable, or that has only a counterparty's, is not in yet.
    fn may_lack_accounts(&self, month: Month) -> bool {
        let mut of_month = self
            .notices
            .iter()
            .filter(|notice| notice.month == Some(month));
        of_month.any(|notice| notice.needs_attention() || notice.is_about_missing_file())
    }

    /// Returns whether a notice, open or accepted, says how an account has changed.
    fn tells_of_change_in(&self, account: &Account) -> bool {
        let mut changes = self
            .notices
            .iter()
            .filter(|notice| notice.is_recorded_change());
        changes.any(|change| account.is_concerned_by(change))
    }
}

/// What the desk has not been told.
pub(super) struct News {
    /// The main thing comes first.
    pub(super) notices: Vec<Notice>,
    /// The notices of a message that failed, which the results no longer have.
    pub(super) earlier_notices: Vec<UnsentNotice>,
    pub(super) months: BTreeMap<Month, IndexMonth>,
}

impl News {
    pub(super) fn find(folder: &FolderState, record: &MailRecord) -> Self {
        let mut notices: Vec<Notice> = folder.open().cloned().collect();
        notices.retain(|notice| !record.sent.contains(&folder.state_of(notice)));
        notices.sort_by_key(Precedence::of);

        // What the folder still has is either among those, or someone has accepted it.
        let ids_in_folder: HashSet<String> = folder.notices.iter().map(Notice::id).collect();
        let mut earlier_notices = record.unsent.clone();
        earlier_notices.retain(|unsent| !ids_in_folder.contains(&unsent.notice.id()));

        let mut months = BTreeMap::new();
        for (&month, content) in &folder.months {
            if is_month_news(month, content, folder, record) {
                months.insert(month, content.clone());
            }
        }

        Self {
            notices,
            earlier_notices,
            months,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.notices.is_empty() && self.earlier_notices.is_empty() && self.months.is_empty()
    }
}

/// The order of the notices in a message. Within each of these, the largest amount comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    JobFailed,
    StepFailed,
    /// This is the cause of other notices, such as an invoice that now differs.
    AmountChanged,
    Other,
}

impl Precedence {
    fn of(notice: &Notice) -> Self {
        if notice.step == Some(Step::Run) && notice.is_failure() {
            Self::JobFailed
        } else if notice.is_failure() {
            Self::StepFailed
        } else if notice.is_changed_amount() {
            Self::AmountChanged
        } else {
            Self::Other
        }
    }
}

fn is_month_news(
    month: Month,
    content: &IndexMonth,
    folder: &FolderState,
    record: &MailRecord,
) -> bool {
    if !content.has_report {
        return false;
    }

    let Some(amounts_told) = record.months.get(&month) else {
        return !content.accounts.is_empty() || !folder.may_lack_accounts(month);
    };

    let mut accounts = content.accounts.iter();
    accounts.any(|account| is_amount_news(account, amounts_told, folder))
}

/// An account gets its amount late if it lacked a price, or if a filter hid all or part of it.
fn is_amount_news(account: &Account, told: &AmountsByAccount, folder: &FolderState) -> bool {
    let Some(due) = account.due() else {
        return false;
    };

    match told.get(&id_of(account)) {
        Some(None) => true,
        Some(Some(amount)) if *amount == due => false,
        _ => !folder.tells_of_change_in(account),
    }
}

impl MailRecord {
    /// Forgets the notices that have closed, so that they are news if they open again.
    pub(super) fn forget_closed(&mut self, folder: &FolderState) {
        let open = folder.open_states();
        self.sent.retain(|state| open.contains(state));
    }

    /// Forgets how a notice stood before, if it now stands otherwise. This is all that a run which
    /// has failed can know.
    pub(super) fn forget_outdated(&mut self, folder: &FolderState) {
        let open = folder.open_states();
        let open_ids: HashSet<&String> = open.iter().map(|state| &state.id).collect();
        self.sent
            .retain(|state| open.contains(state) || !open_ids.contains(&state.id));
    }

    pub(super) fn note_unsent(&mut self, news: &News, today: NaiveDate) {
        self.unsent.clone_from(&news.earlier_notices);
        for notice in &news.notices {
            self.unsent.push(UnsentNotice {
                day: today,
                notice: notice.clone(),
            });
        }
    }

    pub(super) fn note_sent(&mut self, news: &News, folder: &FolderState, today: NaiveDate) {
        self.last_sent = Some(today);
        self.unsent.clear();

        for notice in &news.notices {
            self.sent.insert(folder.state_of(notice));
        }
        for (&month, content) in &news.months {
            let amounts = self.months.entry(month).or_default();
            for account in &content.accounts {
                amounts.insert(id_of(account), account.due());
            }
        }
    }
}
