//! How the job is started on one night.

use fastrand::Rng;

use super::world::{Account, Desk, FSPS, MONTHS, REGIMES, SUPPLIERS, pick};
use crate::hub_files::Kind;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Night {
    pub month: Option<&'static str>,
    pub filter: Filter,
    pub has_books: bool,
    pub has_invoices: bool,
}

/// A filter that is not on the month.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Filter {
    #[default]
    None,
    Supplier(&'static str),
    Fsp(&'static str),
    Regime(&'static str),
    Type(&'static str),
}

impl Night {
    pub fn random(desk: &Desk, rng: &mut Rng) -> Self {
        let filter = match rng.u8(..14) {
            0 => Filter::Supplier(pick(rng, &SUPPLIERS)),
            1 => Filter::Fsp(pick(rng, &FSPS)),
            2 => Filter::Regime(pick(rng, &REGIMES)),
            3 => Filter::Type(desk.own[0].file_type),
            _ => Filter::None,
        };
        Self {
            month: (rng.u8(..8) == 0).then(|| pick(rng, &MONTHS)),
            filter,
            has_books: rng.u8(..4) > 0,
            has_invoices: rng.u8(..4) > 0,
        }
    }

    pub fn arguments(self) -> String {
        let mut arguments = match self.filter {
            Filter::None => String::new(),
            Filter::Supplier(supplier) => format!("--supplier {supplier}"),
            Filter::Fsp(fsp) => format!("--fsp {fsp}"),
            Filter::Regime(regime) => format!("--regime {regime}"),
            Filter::Type(file_type) => format!("--type {file_type}"),
        };
        if let Some(month) = self.month {
            arguments += &format!(" --month {month}");
        }
        if self.has_books {
            arguments += " --against books.csv";
        }
        if self.has_invoices {
            arguments += " --invoices invoices.csv";
        }
        arguments
    }

    pub fn keeps_month(self, month: &str) -> bool {
        self.month.is_none_or(|only| only == month)
    }

    pub fn keeps_file(self, kind: Kind) -> bool {
        match self.filter {
            Filter::Supplier(supplier) => kind.file_type != "TOE02" || kind.receiver == supplier,
            Filter::Fsp(fsp) => kind.file_type != "TOE01" || kind.receiver == fsp,
            Filter::Type(file_type) => kind.file_type == file_type,
            Filter::None | Filter::Regime(_) => true,
        }
    }

    pub fn keeps_parties(self, account: Account) -> bool {
        match self.filter {
            Filter::Supplier(supplier) => account.supplier == supplier,
            Filter::Fsp(fsp) => account.fsp == fsp,
            _ => true,
        }
    }

    pub fn keeps_regime(self, regime: &str) -> bool {
        match self.filter {
            Filter::Regime(only) => only == regime,
            _ => true,
        }
    }

    pub fn regimes(self) -> Vec<&'static str> {
        let regimes = REGIMES.into_iter();
        regimes.filter(|regime| self.keeps_regime(regime)).collect()
    }

    /// Returns whether the filter surely keeps all of an account or, for `None`, of a whole month.
    pub fn keeps_all_of(self, account: Option<Account>) -> bool {
        match self.filter {
            Filter::None => true,
            Filter::Regime(_) | Filter::Type(_) => false,
            _ => account.is_some_and(|account| self.keeps_parties(account)),
        }
    }
}
