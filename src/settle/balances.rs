//! Who pays whom, in words.

use std::collections::{BTreeMap, BTreeSet};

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
    /// The types of file that give this amount, and those that give another.
    sources: Vec<FileType>,
    others: Vec<(FileType, Decimal)>,
    /// Some volume between the same parties has no contract.
    is_partial: bool,
}

/// Files of one type never show the same energy twice, so only those are added up.
pub(crate) fn balances(lines: &[StatementLine]) -> Vec<Balance> {
    let mut totals: BTreeMap<(Month, Option<Regime>, SeriesKey), BTreeMap<FileType, Decimal>> =
        BTreeMap::new();
    let mut unpriced = BTreeSet::new();
    for line in lines {
        let key = line.key.only(&[KeyColumn::Supplier, KeyColumn::Fsp, KeyColumn::Regime]);
        let Some(amount) = line.amount else {
            unpriced.insert((line.view.month, key));
            continue;
        };
        *totals
            .entry((line.view.month, key.regime.clone(), key))
            .or_default()
            .entry(line.view.file_type)
            .or_default() += amount;
    }
    let balance = |((month, _, key), by_type): ((Month, _, SeriesKey), BTreeMap<FileType, Decimal>)| {
        let amount = *by_type.values().next()?;
        let (same, others): (Vec<_>, Vec<_>) = by_type.into_iter().partition(|(_, other)| *other == amount);
        Some(Balance {
            is_partial: unpriced.contains(&(month, key.clone())),
            month,
            key,
            amount,
            sources: same.into_iter().map(|(file_type, _)| file_type).collect(),
            others,
        })
    };
    totals.into_iter().filter_map(balance).collect()
}

impl Balance {
    /// The payer and the payee, where the amount is between these two.
    pub(crate) fn parties(&self, names: &Names) -> Option<[String; 2]> {
        let mut parties =
            [names.in_role("FSP", self.key.fsp?), names.in_role("supplier", self.key.supplier?)];
        if self.amount < Decimal::ZERO {
            parties.reverse();
        }
        if self.key.regime == Some(Regime::PassThrough) { None } else { Some(parties) }
    }

    pub(crate) fn basis(&self) -> String {
        let regime = self.key.regime.as_ref().map_or("", Regime::name);
        let standing = if self.key.regime == Some(Regime::Csm) { "" } else { ", for information" };
        let share = |only_toe04: bool| if only_toe04 { " for those BRPs' share" } else { "" };
        let other = |&(file_type, amount): &(FileType, Decimal)| {
            let way =
                if (amount < Decimal::ZERO) == (self.amount < Decimal::ZERO) { "" } else { " the other way" };
            format!(
                "; {file_type} gives {}{way}{}",
                in_words(amount.abs()),
                share(file_type == FileType::Toe04)
            )
        };
        let (sources, others) = (join(&self.sources, ", "), join(self.others.iter().map(other), ""));
        let partial = if self.is_partial { "; leaves out volume without a contract" } else { "" };
        format!(
            "{regime}{standing}{partial}; by {sources}{}{others}",
            share(self.sources == [FileType::Toe04])
        )
    }

    /// Whether the FSP's and the supplier's file disagree. A BRP's may just cover less.
    pub(crate) fn is_disputed(&self) -> bool {
        self.others.iter().any(|(file_type, _)| *file_type != FileType::Toe04)
    }

    pub(crate) fn sentence(&self, names: &Names) -> String {
        format!("{}: {} ({})", self.month, self.what(names), self.basis())
    }

    pub(crate) fn what(&self, names: &Names) -> String {
        match self.parties(names) {
            Some([one, other]) if self.amount.is_zero() => {
                format!("nothing is due between {one} and {other}")
            }
            Some([payer, payee]) => format!("{payer} pays {payee} {}", in_words(self.amount.abs())),
            None => {
                let supplier =
                    self.key.supplier.map(|supplier| names.in_role("supplier", supplier)).unwrap_or_default();
                format!("the volumes of {supplier} come to {}", in_words(self.amount))
            }
        }
    }
}
