//! The model of a results folder: which matters stay, which end, and which fail a night.

use std::collections::{BTreeMap, BTreeSet};

use super::amounts::Amount;
use super::findings::{Finding, Matter, Run};
use super::night::Filter;
use super::world::{Account, Desk, Part, REGIMES};
use crate::hub_files::Kind;

/// A notice that needs attention or did, as `flextoe notices` shows it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shown {
    pub month: String,
    pub kind: String,
    pub counterparty: String,
    pub regime: String,
    pub euros: String,
    pub is_accepted: bool,
}

struct Remembered {
    finding: Finding,
    /// The filter of every night that found it, if that was always the same.
    filter: Filter,
}

#[derive(Default)]
pub struct Model {
    amounts: BTreeMap<Part, Amount>,
    /// The volumes that were left without an amount, until a night has priced them.
    unpriced: BTreeSet<Part>,
    /// The files that some night has priced. If one of them goes, its amounts go to zero.
    known_files: BTreeSet<(Kind, &'static str)>,
    matters: BTreeMap<Matter, Remembered>,
    accepted: Vec<Finding>,
}

impl Model {
    /// Plays a night, and returns its exit code.
    pub fn run(&mut self, run: Run<'_>) -> i32 {
        self.record_amounts(run);

        let mut earlier = std::mem::take(&mut self.matters);
        let mut is_failed = false;
        for finding in run.findings() {
            let filter = match earlier.remove(&finding.matter) {
                Some(old) if old.filter != run.night.filter => Filter::None,
                _ => run.night.filter,
            };
            is_failed |= self.is_open(&finding);
            self.matters
                .insert(finding.matter, Remembered { finding, filter });
        }

        for (matter, old) in earlier {
            let has_same_filter = old.filter == run.night.filter;
            let is_whole =
                run.night.keeps_month(matter.month) && run.night.keeps_all_of(matter.account);
            if ends(matter, run, is_whole || has_same_filter) {
                continue;
            }

            let is_in_report =
                has_same_filter && run.works_out(matter.month) && !is_absence(matter);
            is_failed |= self.is_open(&old.finding) && (is_whole || is_in_report);
            self.matters.insert(matter, old);
        }

        i32::from(is_failed || self.has_open_change(run))
    }

    fn record_amounts(&mut self, run: Run<'_>) {
        for account in run.accounts() {
            let file = (run.own_file_of(account), account.month);
            let is_gone = self.known_files.contains(&file) && run.works_out(account.month);
            if !run.reads_own_file(account) && !is_gone {
                continue;
            }

            for regime in run.night.regimes() {
                let part = (account, regime);
                self.unpriced.remove(&part);

                if run.is_unpriced(account) {
                    self.unpriced.extend((run.mwh(part) > 0).then_some(part));
                } else if run.reads_own_file(account) || self.amounts.contains_key(&part) {
                    self.amounts.entry(part).or_default().price(run.world, part);
                }
            }
        }

        for file in &run.world.files {
            if run.reads(file.kind, file.month) {
                self.known_files.insert((file.kind, file.month));
            }
        }
    }

    fn is_open(&self, finding: &Finding) -> bool {
        finding.needs_attention && !self.accepted.contains(finding)
    }

    fn has_open_change(&self, run: Run<'_>) -> bool {
        let night = run.night;
        self.amounts.iter().any(|(&(account, regime), amount)| {
            let is_inside = if run.works_out(account.month) {
                night.keeps_parties(account) && night.keeps_regime(regime)
            } else {
                night.keeps_month(account.month) && night.keeps_all_of(Some(account))
            };
            is_inside && amount.listed().is_some_and(|listed| !listed.is_accepted)
        })
    }

    /// Returns the notices that need attention, or did until they were accepted, in order.
    pub fn notices(&self, desk: &Desk) -> Vec<Shown> {
        let mut shown = Vec::new();
        for (&part, amount) in &self.amounts {
            shown.extend(shown_change(desk, part, amount));
        }
        for Remembered { finding, .. } in self.matters.values() {
            if finding.needs_attention {
                shown.push(self.shown_finding(desk, finding));
            }
        }
        shown.sort();
        shown
    }

    /// Returns each account's month, parties and `due_eur`, unless that is zero.
    pub fn accounts(&self, desk: &Desk) -> Vec<String> {
        let mut rows = Vec::new();
        for account in desk.accounts() {
            let amounts = REGIMES.map(|regime| self.amounts.get(&(account, regime)));
            let due: i64 = amounts.into_iter().flatten().map(Amount::due).sum();
            let is_priced = self.unpriced.iter().all(|part| part.0 != account);
            let due = is_priced.then_some(due);

            if due != Some(0) {
                let Account {
                    month,
                    supplier,
                    fsp,
                } = account;
                rows.push(format!("{month} {supplier} {fsp} {}", euros_text(due)));
            }
        }
        rows
    }

    /// Accepts every notice that looks like this one, or takes that back if it is accepted.
    pub fn toggle(&mut self, desk: &Desk, notice: &Shown) {
        for (&part, amount) in &mut self.amounts {
            match shown_change(desk, part, amount) {
                Some(shown) if shown == *notice && shown.is_accepted => amount.undo(),
                Some(shown) if shown == *notice => amount.accept(),
                _ => {}
            }
        }

        let mut findings: Vec<Finding> = self
            .matters
            .values()
            .map(|old| old.finding.clone())
            .collect();
        findings.retain(|finding| {
            finding.needs_attention && self.shown_finding(desk, finding) == *notice
        });
        if notice.is_accepted {
            self.accepted.retain(|finding| !findings.contains(finding));
        } else {
            self.accepted.extend(findings);
        }
    }

    fn shown_finding(&self, desk: &Desk, finding: &Finding) -> Shown {
        shown(
            desk,
            finding.matter,
            finding.euros,
            self.accepted.contains(finding),
        )
    }
}

fn is_absence(matter: Matter) -> bool {
    matches!(
        matter.kind,
        "files-overdue" | "invoice-without-file" | "books-without-file"
    )
}

/// Returns whether a matter ends that this night did not find. `is_covered` says whether the
/// filter lets the night see all of it.
fn ends(matter: Matter, run: Run<'_>, is_covered: bool) -> bool {
    let month = matter.month;
    if !run.night.keeps_month(month) {
        return false;
    }

    let Some(account) = matter.account else {
        return match matter.kind {
            "files-overdue" => true,
            "books-missing" => run.works_out(month),
            "books-without-file" => run.night.has_books && is_covered,
            _ => run.works_out(month) && is_covered,
        };
    };
    if matter.kind == "invoice-without-file" {
        return run.night.has_invoices && is_covered;
    }

    let has_invoices = run.has_invoices(|invoiced| invoiced == month);
    let is_priced = !run.is_unpriced(account);
    let has_other_side = match matter.kind {
        "parties-differ" => run
            .world
            .desk
            .other
            .is_some_and(|other| run.reads(other, month)),
        "books-differ" => run.compares_books(month),
        "invoice-differs" => has_invoices && is_priced,
        "invoice-unpriced" => has_invoices,
        _ => has_invoices || (run.night.has_invoices && is_priced),
    };
    is_covered && run.reads_own_file(account) && has_other_side
}

fn shown_change(desk: &Desk, (account, regime): Part, amount: &Amount) -> Option<Shown> {
    let listed = amount.listed()?;
    let matter = Matter::of_account("amount-changed", account, Some(regime));
    Some(shown(desk, matter, Some(listed.euros), listed.is_accepted))
}

fn shown(desk: &Desk, matter: Matter, euros: Option<i64>, is_accepted: bool) -> Shown {
    Shown {
        month: matter.month.into(),
        kind: matter.kind.into(),
        counterparty: matter
            .account
            .map_or("", |account| desk.counterparty(account))
            .into(),
        regime: matter.regime.unwrap_or("").into(),
        euros: euros_text(euros),
        is_accepted,
    }
}

fn euros_text(euros: Option<i64>) -> String {
    euros.map(|euros| format!("{euros}.00")).unwrap_or_default()
}
