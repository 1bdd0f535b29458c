//! Who pays whom: the statement's lines added up per two parties, and put into words.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::statement::StatementLine;
use crate::market::{FileType, KeyColumn, Month, Parties, Regime, SeriesKey, View};
use crate::notice::{Language, Phrase, Value};
use crate::support::text::join;
use crate::table::Names;

const BALANCE_KEY_COLUMNS: &[KeyColumn] = &[KeyColumn::Supplier, KeyColumn::Fsp, KeyColumn::Regime];

/// The total between a supplier and an FSP in one month, under one regime.
pub(crate) struct Balance {
    pub(crate) month: Month,
    pub(crate) key: SeriesKey,
    /// The amount according to the file that counts. It is positive if the FSP pays.
    pub(crate) amount: Decimal,
    /// The types of file that give this amount.
    agreeing_types: Vec<FileType>,
    /// The types of file that give another amount, with that amount.
    other_amounts: BTreeMap<FileType, Decimal>,
    /// Whether some volume between the same parties has no contract.
    is_partial: bool,
    /// Whether all of the volume has a contract that says `billed = false`.
    is_for_information: bool,
}

/// The names of the two parties to a balance, each with its role.
#[derive(serde::Serialize)]
pub(crate) struct PayerAndPayee {
    pub(crate) payer: String,
    pub(crate) payee: String,
}

/// What tells one balance from another. The order of the fields is the order of the balances.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct BalanceId {
    month: Month,
    regime: Option<Regime>,
    key: SeriesKey,
}

/// Adds up the lines of a statement per month, regime and two parties.
///
/// `counts` says which view gives the amount. Where none does, the lowest type of file is shown.
pub(crate) fn balances(
    lines: &[StatementLine],
    counts: impl Fn(View, Parties) -> bool,
) -> Vec<Balance> {
    let mut totals: BTreeMap<BalanceId, BTreeMap<FileType, Decimal>> = BTreeMap::new();
    let mut counting_types: BTreeMap<BalanceId, FileType> = BTreeMap::new();
    let mut partly_unpriced = BTreeSet::new();
    let mut billed = BTreeSet::new();
    for line in lines {
        let id = BalanceId {
            month: line.view.month,
            regime: line.key.regime.clone(),
            key: line.key.only(BALANCE_KEY_COLUMNS),
        };
        let Some(amount) = line.amount else {
            partly_unpriced.insert(id);
            continue;
        };

        if counts(line.view, line.key.parties()) {
            counting_types.insert(id.clone(), line.view.file_type);
        }
        if !line.is_for_information {
            billed.insert(id.clone());
        }

        // Files of one type never show the same energy twice, so only those are added up.
        let by_type = totals.entry(id).or_default();
        *by_type.entry(line.view.file_type).or_default() += amount;
    }

    let mut balances = Vec::new();
    for (id, by_type) in totals {
        let counting = counting_types
            .get(&id)
            .and_then(|file_type| by_type.get(file_type));
        let Some(&amount) = counting.or(by_type.values().next()) else {
            continue;
        };
        let (agreeing, other_amounts): (BTreeMap<_, _>, BTreeMap<_, _>) =
            by_type.into_iter().partition(|(_, other)| *other == amount);

        balances.push(Balance {
            is_partial: partly_unpriced.contains(&id),
            is_for_information: !billed.contains(&id),
            month: id.month,
            key: id.key,
            amount,
            agreeing_types: agreeing.into_keys().collect(),
            other_amounts,
        });
    }
    balances
}

impl PayerAndPayee {
    /// Names who pays an amount and who is paid, if it is between a supplier and an FSP.
    pub(crate) fn of(
        parties: Parties,
        amount: Decimal,
        names: &Names,
        language: Language,
    ) -> Option<Self> {
        let fsp = names.in_role(language.phrase("fsp"), parties.fsp?);
        let supplier = names.in_role(language.phrase("supplier"), parties.supplier?);

        if amount < Decimal::ZERO {
            Some(Self {
                payer: supplier,
                payee: fsp,
            })
        } else {
            Some(Self {
                payer: fsp,
                payee: supplier,
            })
        }
    }
}

impl Balance {
    fn payer_and_payee(&self, names: &Names, language: Language) -> Option<PayerAndPayee> {
        if self.key.regime == Some(Regime::PassThrough) {
            return None;
        }
        PayerAndPayee::of(self.key.parties(), self.amount, names, language)
    }

    /// Returns whether the FSP's file and the supplier's disagree.
    ///
    /// A BRP's file does not count, because it may just cover less.
    pub(crate) fn is_disputed(&self) -> bool {
        self.other_amounts
            .keys()
            .any(|&file_type| file_type != FileType::Toe04)
    }

    /// Returns whether another file gives another amount, or the amount leaves out some volume.
    pub(crate) fn needs_explaining(&self) -> bool {
        !self.other_amounts.is_empty() || self.is_partial
    }

    /// Says who pays how much to whom, or else what the supplier's volumes come to.
    pub(crate) fn who_pays(&self, names: &Names, language: Language) -> String {
        let Some(parties) = self.payer_and_payee(names, language) else {
            let supplier = match self.key.supplier {
                Some(supplier) => names.in_role(language.phrase("supplier"), supplier),
                None => String::new(),
            };
            return Phrase::new("volumes-come-to")
                .with("one", supplier)
                .with("amount", self.amount)
                .text(language);
        };

        let phrase = if self.amount.is_zero() {
            "nothing-due"
        } else {
            "pays-amount"
        };
        Phrase::new(phrase)
            .with("one", parties.payer)
            .with("other", parties.payee)
            .with("amount", self.amount.abs())
            .text(language)
    }

    /// Says what the amount rests on: the regime, the files that give it, and those that do not.
    ///
    /// The `remark` follows the name of the regime.
    pub(crate) fn basis(&self, remark: &str, language: Language) -> String {
        let mut text = String::new();
        if let Some(regime) = &self.key.regime {
            text += regime.name();
        }
        text += remark;
        if self.is_partial {
            text += language.phrase("partial");
        }

        text += &Phrase::new("by-files")
            .with("types", join(&self.agreeing_types, ", "))
            .text(language);
        if self.agreeing_types == [FileType::Toe04] {
            text += language.phrase("brp-share");
        }

        for (&file_type, &amount) in &self.other_amounts {
            text += &Phrase::new("other-file-gives")
                .with("type", file_type.to_string())
                .with("amount", amount.abs())
                .text(language);
            if (amount < Decimal::ZERO) != (self.amount < Decimal::ZERO) {
                text += language.phrase("the-other-way");
            }
            if file_type == FileType::Toe04 {
                text += language.phrase("brp-share");
            }
        }
        text
    }

    /// Writes the month, who pays and the basis as one English sentence.
    pub(crate) fn sentence(&self, names: &Names) -> String {
        let who_pays = self.who_pays(names, Language::English);
        let is_compensation = self.key.regime == Some(Regime::Csm) && !self.is_for_information;
        let remark = if is_compensation {
            ""
        } else {
            ", for information"
        };
        let basis = self.basis(remark, Language::English);
        format!("{}: {who_pays} ({basis})", self.month)
    }
}
