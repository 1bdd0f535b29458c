//! Who pays whom, in words.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::StatementLine;
use crate::market::money::in_words;
use crate::market::{FileType, KeyColumn, Month, Regime, SeriesKey};
use crate::support::text::join;
use crate::table::Names;

/// The total between a supplier and an FSP under one regime.
pub(crate) struct Balance {
    pub(crate) month: Month,
    pub(crate) key: SeriesKey,
    pub(crate) amount: Decimal,
    /// The types of file that give this amount. Types that disagree get a balance each.
    pub(crate) sources: Vec<FileType>,
}

/// Files of one type never show the same energy twice, so only those are added up.
pub(crate) fn balances(lines: &[StatementLine]) -> Vec<Balance> {
    let mut totals: BTreeMap<(Month, Option<Regime>, SeriesKey), BTreeMap<FileType, Decimal>> =
        BTreeMap::new();
    for (line, amount) in lines.iter().filter_map(|line| Some((line, line.amount?))) {
        let key = line.key.only(&[KeyColumn::Supplier, KeyColumn::Fsp, KeyColumn::Regime]);
        *totals
            .entry((line.view.month, key.regime.clone(), key))
            .or_default()
            .entry(line.view.file_type)
            .or_default() += amount;
    }
    let mut balances = Vec::new();
    for ((month, _, key), by_type) in totals {
        let mut own: Vec<Balance> = Vec::new();
        for (file_type, amount) in by_type {
            match own.iter_mut().find(|balance| balance.amount == amount) {
                Some(same) => same.sources.push(file_type),
                None => own.push(Balance { month, key: key.clone(), amount, sources: vec![file_type] }),
            }
        }
        balances.extend(own);
    }
    balances
}

impl Balance {
    /// The payer and the payee, where the amount is between these two.
    pub(crate) fn parties(&self, names: &Names) -> Option<[String; 2]> {
        let mut parties =
            [names.in_role("FSP", self.key.fsp?), names.in_role("supplier", self.key.supplier?)];
        if self.amount < Decimal::ZERO {
            parties.reverse();
        }
        Some(parties).filter(|_| self.key.regime != Some(Regime::PassThrough))
    }

    pub(crate) fn basis(&self) -> String {
        let regime = self.key.regime.as_ref().map_or("", Regime::name);
        let standing = if self.key.regime == Some(Regime::Csm) { "" } else { ", for information" };
        let share = if self.sources == [FileType::Toe04] { ", those BRPs' share only" } else { "" };
        format!("{regime}{standing}; by {}{share}", join(&self.sources, ", "))
    }

    pub(crate) fn sentence(&self, names: &Names) -> String {
        let what = match self.parties(names) {
            Some([one, other]) if self.amount.is_zero() => {
                format!("nothing is due between {one} and {other}")
            }
            Some([payer, payee]) => format!("{payer} pays {payee} {}", in_words(self.amount.abs())),
            None => {
                let supplier =
                    self.key.supplier.map(|supplier| names.in_role("supplier", supplier)).unwrap_or_default();
                format!("the volumes of {supplier} come to {}", in_words(self.amount))
            }
        };
        format!("{}: {what} ({})", self.month, self.basis())
    }
}
