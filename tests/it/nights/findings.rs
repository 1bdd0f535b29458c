//! The model of what one night finds, apart from changed amounts. It follows `docs/results.md`.

use super::night::Night;
use super::world::{Account, BRPS, MONTHS, Part, REGIMES, Whereabouts, World};
use crate::hub_files::Kind;

/// What a notice is about. The same matter is listed once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Matter {
    pub kind: &'static str,
    pub month: &'static str,
    pub account: Option<Account>,
    pub regime: Option<&'static str>,
    /// A missing contract is a matter of one series.
    pub series: Option<(Account, &'static str)>,
}

/// A matter as it stands.
#[derive(Debug, Clone, PartialEq)]
pub struct Finding {
    pub matter: Matter,
    pub euros: Option<i64>,
    /// An acceptance holds for as long as these and the euros stay the same.
    pub details: Vec<i64>,
    pub needs_attention: bool,
}

/// The world as one night's run sees it.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub world: &'a World,
    pub night: Night,
}

impl Matter {
    pub fn of_month(kind: &'static str, month: &'static str) -> Self {
        Self {
            kind,
            month,
            account: None,
            regime: None,
            series: None,
        }
    }

    pub fn of_account(kind: &'static str, account: Account, regime: Option<&'static str>) -> Self {
        Self {
            account: Some(account),
            regime,
            ..Self::of_month(kind, account.month)
        }
    }

    fn found(self, euros: Option<i64>, details: &[i64]) -> Finding {
        Finding {
            matter: self,
            euros,
            details: details.to_vec(),
            needs_attention: true,
        }
    }
}

impl Run<'_> {
    /// Returns whether the run has any file of a month, even one that is set aside.
    pub fn works_out(self, month: &str) -> bool {
        self.world.files.iter().any(|file| {
            let is_there = file.whereabouts != Whereabouts::Removed;
            is_there
                && file.month == month
                && self.night.keeps_month(month)
                && self.night.keeps_file(file.kind)
        })
    }

    pub fn reads(self, kind: Kind, month: &str) -> bool {
        let passes = self.night.keeps_month(month) && self.night.keeps_file(kind);
        passes && self.world.current(kind, month).is_some()
    }

    pub fn own_file_of(self, account: Account) -> Kind {
        self.world.desk.own_file_of(account).unwrap()
    }

    pub fn reads_own_file(self, account: Account) -> bool {
        self.reads(self.own_file_of(account), account.month)
    }

    /// Returns the accounts that pass the filter, whether they have a file or not.
    pub fn accounts(self) -> Vec<Account> {
        let mut accounts = self.world.desk.accounts();
        accounts.retain(|&account| self.night.keeps_month(account.month));
        accounts.retain(|&account| self.night.keeps_parties(account));
        accounts
    }

    fn parts_in(self, month: &str) -> Vec<Part> {
        let mut parts = Vec::new();
        for account in self
            .accounts()
            .into_iter()
            .filter(|account| account.month == month)
        {
            parts.extend(
                self.night
                    .regimes()
                    .into_iter()
                    .map(|regime| (account, regime)),
            );
        }
        parts
    }

    pub fn mwh(self, part: Part) -> i64 {
        self.world.own_mwh(part).iter().sum()
    }

    pub fn is_unpriced(self, account: Account) -> bool {
        let part = (account, "CSM");
        self.night.keeps_regime("CSM") && self.world.price(part).is_none() && self.mwh(part) > 0
    }

    pub fn findings(self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for account in self.accounts() {
            if self.reads_own_file(account) {
                findings.extend(self.missing_contracts(account));
                findings.extend(self.differences_of_volume(account));
                findings.extend(self.invoice_findings(account));
            } else {
                findings.extend(self.invoices_without_file(account));
            }
        }

        for month in MONTHS
            .into_iter()
            .filter(|month| self.night.keeps_month(month))
        {
            if self.world.has_since && !self.has_own_file(month) {
                findings.push(Matter::of_month("files-overdue", month).found(None, &[]));
            }
            if self.night.has_books {
                findings.extend(self.books_missing(month));
                findings.extend(self.books_without_file(month));
            }
        }
        findings
    }

    fn missing_contracts(self, account: Account) -> Vec<Finding> {
        let mwh_by_brp = self.world.own_mwh((account, "CSM"));

        let mut findings = Vec::new();
        for (brp, mwh) in BRPS.into_iter().zip(mwh_by_brp) {
            if self.is_unpriced(account) && mwh > 0 {
                let matter = Matter {
                    series: Some((account, brp)),
                    ..Matter::of_month("contract-missing", account.month)
                };
                findings.push(matter.found(None, &mwh_by_brp));
            }
        }
        findings
    }

    fn differences_of_volume(self, account: Account) -> Vec<Finding> {
        let mut findings = Vec::new();
        for regime in self.night.regimes() {
            let part = (account, regime);
            findings.extend(self.parties_differ(part));

            let booked = self.world.books[&part];
            if self.compares_books(account.month) && booked != self.mwh(part) {
                let euros = self
                    .world
                    .price(part)
                    .map(|price| price * (booked - self.mwh(part)));
                let matter = Matter::of_account("books-differ", account, Some(regime));
                findings.push(matter.found(euros, &[booked, self.mwh(part)]));
            }
        }
        findings
    }

    fn parties_differ(self, part: Part) -> Option<Finding> {
        let (account, regime) = part;
        let other = self
            .world
            .desk
            .other
            .filter(|&other| self.reads(other, account.month))?;
        let mut kinds = [self.own_file_of(account), other];
        kinds.sort();
        let [lower, higher] = kinds.map(|kind| self.world.mwh_in(kind, part));

        let mut mwh = 0;
        let mut details = Vec::new();
        for (index, brp) in BRPS.into_iter().enumerate() {
            if other.shows(account.key(brp, regime)) && lower[index] != higher[index] {
                mwh += higher[index] - lower[index];
                details.extend([index as i64, lower[index], higher[index]]);
            }
        }
        if details.is_empty() {
            return None;
        }

        let euros = self.world.price(part).map(|price| price * mwh);
        Some(Matter::of_account("parties-differ", account, Some(regime)).found(euros, &details))
    }

    /// Books are compared if they have volume for a file that is read, or none in all the month.
    pub fn compares_books(self, month: &str) -> bool {
        let mut rows = self.world.books.iter();
        let is_all_zero = rows.all(|((account, _), &mwh)| account.month != month || mwh == 0);

        let mut parts = self.parts_in(month).into_iter();
        let has_rows = parts.any(|part| self.reads_own_file(part.0) && self.world.books[&part] > 0);
        self.night.has_books && (is_all_zero || has_rows)
    }

    fn books_missing(self, month: &'static str) -> Option<Finding> {
        let has_volume = self
            .parts_in(month)
            .into_iter()
            .any(|part| self.mwh(part) > 0);
        let is_missing = has_volume && !self.compares_books(month);
        is_missing.then(|| Matter::of_month("books-missing", month).found(None, &[]))
    }

    pub fn has_invoices(self, is_month: impl Fn(&str) -> bool) -> bool {
        let mut parts = self.world.invoices.keys();
        self.night.has_invoices && parts.any(|(account, _)| is_month(account.month))
    }

    /// Returns the euros on the invoices for these regimes, and on any that states no regime.
    fn invoiced(self, account: Account, regimes: &[&str]) -> i64 {
        let rows = self.world.invoices.iter().filter(|((of, regime), _)| {
            *of == account && (regimes.contains(regime) || !self.world.invoices_state_regime)
        });
        rows.map(|(_, euros)| euros).sum()
    }

    fn due(self, account: Account, regimes: &[&'static str]) -> i64 {
        let billed = regimes.iter().filter(|regime| self.world.is_billed(regime));
        let parts = billed.map(|&regime| (account, regime));
        parts
            .map(|part| self.mwh(part) * self.world.price(part).unwrap_or(0))
            .sum()
    }

    fn invoice_findings(self, account: Account) -> Vec<Finding> {
        let regimes = self.night.regimes();
        if !self.has_invoices(|month| month == account.month) {
            return Vec::from_iter(self.invoice_overdue(account));
        }

        if self.is_unpriced(account) {
            let invoiced = self.invoiced(account, &regimes);
            let finding =
                Matter::of_account("invoice-unpriced", account, None).found(Some(invoiced), &[]);
            return Vec::from_iter((invoiced != 0).then_some(finding));
        }

        if !self.world.invoices_state_regime {
            return Vec::from_iter(self.invoice_differs(account, None, &regimes));
        }
        let per_regime = regimes.into_iter();
        per_regime
            .filter_map(|regime| self.invoice_differs(account, Some(regime), &[regime]))
            .collect()
    }

    fn invoice_differs(
        self,
        account: Account,
        stated: Option<&'static str>,
        regimes: &[&'static str],
    ) -> Option<Finding> {
        let euros = self.invoiced(account, regimes) - self.due(account, regimes);

        // An invoice without a regime is known by the regime that it is for, if only one is billed.
        let mut billed = regimes.to_vec();
        billed.retain(|&regime| self.due(account, &[regime]) != 0);
        let only_regime = match billed[..] {
            [only] if stated.is_none() => 1 + i64::from(only == "CSM"),
            _ => 0,
        };

        let matter = Matter::of_account("invoice-differs", account, stated);
        (euros != 0).then(|| matter.found(Some(euros), &[only_regime]))
    }

    fn invoice_overdue(self, account: Account) -> Option<Finding> {
        let has_earlier = self.has_invoices(|month| month < account.month);
        let has_later = self.has_invoices(|month| month > account.month);
        let due = self.due(account, &self.night.regimes());

        let is_overdue = has_later && (has_earlier || self.world.has_since);
        let matter = Matter::of_account("invoice-overdue", account, None);
        (is_overdue && due != 0 && !self.is_unpriced(account))
            .then(|| matter.found(Some(-due), &[]))
    }

    fn has_own_file(self, month: &str) -> bool {
        let mut own = self.world.desk.own.iter();
        own.any(|&kind| self.world.current(kind, month).is_some())
    }

    /// With `since`, every month of the model is overdue if it has no file.
    fn is_gap(self, account: Account) -> bool {
        let has_file = |month: &&str| {
            self.world
                .current(self.own_file_of(account), month)
                .is_some()
        };
        let months: Vec<&str> = MONTHS.into_iter().filter(has_file).collect();

        let has_earlier = months.iter().any(|&month| month < account.month);
        let has_later = months.iter().any(|&month| month > account.month);
        self.world.has_since || (has_earlier && has_later)
    }

    fn invoices_without_file(self, account: Account) -> Vec<Finding> {
        let mut sums = vec![(None, self.invoiced(account, &REGIMES))];
        if self.world.invoices_state_regime {
            let regimes = self.night.regimes().into_iter();
            sums = regimes
                .map(|regime| (Some(regime), self.invoiced(account, &[regime])))
                .collect();
        }

        let mut findings = Vec::new();
        for (regime, invoiced) in sums {
            if self.night.has_invoices && invoiced != 0 {
                let matter = Matter::of_account("invoice-without-file", account, regime);
                findings.push(Finding {
                    needs_attention: self.is_gap(account) || self.has_own_file(account.month),
                    ..matter.found(Some(invoiced), &[])
                });
            }
        }
        findings
    }

    fn books_without_file(self, month: &'static str) -> Option<Finding> {
        let mut parts = self.parts_in(month);
        parts.retain(|part| !self.reads_own_file(part.0) && self.world.books[part] > 0);
        if parts.is_empty() {
            return None;
        }

        let mwh = parts.iter().map(|part| self.world.books[part]).sum();
        Some(Finding {
            needs_attention: parts.iter().any(|part| self.is_gap(part.0)),
            ..Matter::of_month("books-without-file", month).found(None, &[mwh])
        })
    }
}
