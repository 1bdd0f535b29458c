//! Who pays whom, in words.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::StatementLine;
use crate::market::{FileType, KeyColumn, Month, Regime, SeriesKey};
use crate::notice::{Language, Phrase, Value};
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
        let key = line
            .key
            .only(&[KeyColumn::Supplier, KeyColumn::Fsp, KeyColumn::Regime]);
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
    let balance =
        |((month, _, key), by_type): ((Month, _, SeriesKey), BTreeMap<FileType, Decimal>)| {
            let amount = *by_type.values().next()?;
            let (same, others): (Vec<_>, Vec<_>) =
                by_type.into_iter().partition(|(_, other)| *other == amount);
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
    pub(crate) fn parties(&self, names: &Names, language: Language) -> Option<[String; 2]> {
        let mut parties = [
            names.in_role(language.phrase("fsp"), self.key.fsp?),
            names.in_role(language.phrase("supplier"), self.key.supplier?),
        ];
        if self.amount < Decimal::ZERO {
            parties.reverse();
        }
        if self.key.regime == Some(Regime::PassThrough) {
            None
        } else {
            Some(parties)
        }
    }

    pub(crate) fn basis(&self, language: Language) -> String {
        let when =
            |holds: bool, phrase: &'static str| if holds { language.phrase(phrase) } else { "" };
        let other = |&(file_type, amount): &(FileType, Decimal)| {
            let gives = Phrase::new("other-file-gives")
                .with("type", file_type.to_string())
                .with("amount", amount.abs())
                .text(language);
            let is_reversed = (amount < Decimal::ZERO) != (self.amount < Decimal::ZERO);
            [
                &gives,
                when(is_reversed, "the-other-way"),
                when(file_type == FileType::Toe04, "brp-share"),
            ]
            .concat()
        };
        [
            self.key.regime.as_ref().map_or("", Regime::name),
            when(self.key.regime != Some(Regime::Csm), "for-information"),
            when(self.is_partial, "partial"),
            &Phrase::new("by-files")
                .with("types", join(&self.sources, ", "))
                .text(language),
            when(self.sources == [FileType::Toe04], "brp-share"),
            &join(self.others.iter().map(other), ""),
        ]
        .concat()
    }

    /// Whether the FSP's and the supplier's file disagree. A BRP's may just cover less.
    pub(crate) fn is_disputed(&self) -> bool {
        self.others
            .iter()
            .any(|(file_type, _)| *file_type != FileType::Toe04)
    }

    pub(crate) fn what(&self, names: &Names, language: Language) -> String {
        let phrase = match self.parties(names, language) {
            Some([one, other]) => Phrase::new(if self.amount.is_zero() {
                "nothing-due"
            } else {
                "pays-amount"
            })
            .with("one", one)
            .with("other", other)
            .with("amount", self.amount.abs()),
            None => {
                let supplier = self
                    .key
                    .supplier
                    .map(|supplier| names.in_role(language.phrase("supplier"), supplier));
                Phrase::new("volumes-come-to")
                    .with("one", supplier.unwrap_or_default())
                    .with("amount", self.amount)
            }
        };
        phrase.text(language)
    }

    pub(crate) fn sentence(&self, names: &Names) -> String {
        format!(
            "{}: {} ({})",
            self.month,
            self.what(names, Language::English),
            self.basis(Language::English)
        )
    }
}
