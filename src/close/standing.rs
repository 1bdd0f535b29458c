//! Where a results folder stands: its notices, accepting them, and the page that lists its months.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::folder;
use super::last_run::{LastRun, write_if_changed};
use crate::ledger::layout::{INDEX, WORKBOOK, WrittenMonth, written_months};
use crate::ledger::run_files::MonthRecord;
use crate::ledger::{self, Ledger};
use crate::notice::{Message, Notice, Step};
use crate::report::index::MonthStanding;
use crate::report::review::State;
use crate::support::error::{Error, Result};
use crate::support::text::quote;

/// The notices of every month in the folder and of the job as a whole, each with its status as of now.
pub(super) fn all_notices(out: &Path, ledger: &Ledger, last: &LastRun) -> Vec<Notice> {
    let mut notices = [last.notices.clone(), ledger.notices.clone()].concat();
    for WrittenMonth { month, folder } in written_months(out) {
        if MonthRecord::current_in(&folder).is_none() {
            notices.push(
                Notice::new(Message::MonthUnfinished {})
                    .in_month(month)
                    .in_step(Step::Write),
            );
        }
        notices.extend(
            MonthRecord::last_in(&folder)
                .iter()
                .flat_map(MonthRecord::month_notices),
        );
    }
    // The ledger is written first, so it knows of a change even if the run was killed before it could say so.
    notices.retain(|notice| !matches!(notice.message, Message::AmountChanged { .. }));
    notices.extend(
        ledger
            .months()
            .into_iter()
            .flat_map(|month| ledger.changes(month))
            .map(|changed| changed.notice),
    );
    let mut seen = HashSet::new();
    notices.retain(|notice| seen.insert((notice.id(), notice.message())));
    ledger.mark_accepted(&mut notices);
    crate::notice::sort(&mut notices);
    notices
}

pub(super) fn write_index(out: &Path, ledger: &Ledger, last: &LastRun) -> Result<()> {
    let month = |WrittenMonth { month, folder }| {
        let record = MonthRecord::last_in(&folder);
        let is_priced = record.is_some_and(|record| {
            record
                .steps
                .iter()
                .any(|it| it.step == Step::Settle && it.state != State::NotDone)
                && record.outputs.iter().any(|name| name == WORKBOOK)
        });
        MonthStanding {
            month,
            lines: ledger.current_lines(month),
            is_priced,
        }
    };
    let months: Vec<MonthStanding> = written_months(out).into_iter().map(month).collect();
    let page = crate::report::index::page(
        &months,
        &all_notices(out, ledger, last),
        &last.names,
        last.language,
    )?;
    write_if_changed(&out.join(INDEX), page.as_bytes())
}

/// The notices in a results folder, open and accepted, the largest amount first.
///
/// # Errors
/// No run has written to the folder, or its ledger is damaged.
pub fn notices(out: impl AsRef<Path>) -> Result<Vec<Notice>> {
    let (out, ledger) = (out.as_ref(), ledger::open(out.as_ref())?);
    let notices = all_notices(out, &ledger, &LastRun::read(out));
    if notices.is_empty() && written_months(out).is_empty() {
        return Err(Error::input(format!("{} holds no results", out.display()))
            .help("`flextoe run` writes them; check --out"));
    }
    Ok(notices)
}

/// Accepts notices as they are now, by their [ids](Notice::id), and gives them. One reopens when its matter changes.
///
/// # Errors
/// An id is unknown, or is that of an unusable file or a failed step. Nothing is accepted then.
pub fn accept(out: impl AsRef<Path>, ids: &[&str], reason: &str) -> Result<Vec<Notice>> {
    if reason.trim().is_empty() {
        return Err(
            Error::input("the reason is empty").help("say why; the ledger and the report keep it")
        );
    }
    change(out.as_ref(), ids, |ledger, notice| {
        if !notice.can_be_accepted() {
            return Err(Error::input(format!(
                "{} ({}) cannot be accepted",
                notice.id(),
                notice.kind()
            ))
            .help(notice.help())
            .also_help("a file that should not count can be set aside with `flextoe set-aside`"));
        }
        if notice.accepted.is_none() {
            ledger.accept(notice, reason.trim());
        }
        Ok(())
    })
}

/// Takes back [`accept`].
///
/// # Errors
/// An id is unknown, or its notice is not accepted.
pub fn reopen(out: impl AsRef<Path>, ids: &[&str]) -> Result<Vec<Notice>> {
    change(out.as_ref(), ids, |ledger, notice| {
        if notice.accepted.is_none() {
            return Err(Error::input(format!("{} is open already", notice.id()))
                .help("`flextoe notices` lists those that are accepted"));
        }
        ledger.reopen(notice);
        Ok(())
    })
}

fn change(
    out: &Path,
    ids: &[&str],
    edit: impl Fn(&mut Ledger, &Notice) -> Result<()>,
) -> Result<Vec<Notice>> {
    notices(out)?;
    let (_lock, mut ledger, last) = (folder::lock(out)?, ledger::open(out)?, LastRun::read(out));
    let (before, ids) = (
        all_notices(out, &ledger, &last),
        BTreeSet::from_iter(ids.iter().map(|id| id.trim().to_lowercase())),
    );
    for id in &ids {
        if !before.iter().any(|notice| notice.id() == *id) {
            return Err(Error::input(format!("there is no notice {}", quote(id)))
                .help("`flextoe notices` lists their ids"));
        }
        before
            .iter()
            .filter(|notice| notice.id() == *id)
            .try_for_each(|notice| edit(&mut ledger, notice))?;
    }
    ledger.save()?;
    write_index(out, &ledger, &last)?;
    Ok(all_notices(out, &ledger, &last)
        .into_iter()
        .filter(|notice| ids.contains(&notice.id()))
        .collect())
}
