//! Choosing files and series.

use serde::{Deserialize, Serialize};

use super::key::Parties;
use super::{Ean, EnterpriseNumber, FileType, KeyColumn, Month, Months, Regime, SeriesKey, View};

/// Which volumes to use. An empty list allows everything; a series must pass every other list.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Filter {
    /// Months.
    pub months: Vec<Months>,
    /// File types.
    pub file_types: Vec<FileType>,
    /// Receivers of the files.
    pub receivers: Vec<EnterpriseNumber>,
    /// Suppliers.
    pub suppliers: Vec<EnterpriseNumber>,
    /// Balance responsible parties.
    pub brps: Vec<EnterpriseNumber>,
    /// Flexibility service providers.
    pub fsps: Vec<EnterpriseNumber>,
    /// Regimes.
    pub regimes: Vec<Regime>,
    /// Access points.
    pub access_points: Vec<Ean>,
}

fn allows<T: PartialEq>(list: &[T], value: Option<T>) -> bool {
    list.is_empty() || value.is_some_and(|value| list.contains(&value))
}

impl Filter {
    pub(crate) fn keeps_month(&self, month: Month) -> bool {
        self.months.is_empty() || self.months.iter().any(|months| months.contains(month))
    }

    /// Whether files of this view can hold a wanted series.
    pub(crate) fn keeps_view(&self, view: View) -> bool {
        let own_role = match view.file_type.receiver_role() {
            KeyColumn::Fsp => &self.fsps,
            KeyColumn::Brp => &self.brps,
            _ => &self.suppliers,
        };
        let has_the_columns = match view.file_type {
            FileType::Toe03 => self.brps.is_empty() && self.fsps.is_empty(),
            _ => self.access_points.is_empty(),
        };
        has_the_columns
            && self.keeps_month(view.month)
            && allows(&self.file_types, Some(view.file_type))
            && allows(&self.receivers, Some(view.receiver))
            && allows(own_role, Some(view.receiver))
    }

    /// Whether it may keep some series of this view and not others.
    pub(crate) fn thins_out(&self, view: View) -> bool {
        let parties = [
            (KeyColumn::Supplier, &self.suppliers),
            (KeyColumn::Brp, &self.brps),
            (KeyColumn::Fsp, &self.fsps),
        ];
        parties
            .iter()
            .any(|(role, list)| *role != view.file_type.receiver_role() && !list.is_empty())
            || !self.regimes.is_empty()
            || !self.access_points.is_empty()
    }

    /// The values that fail their check digit, each with its flag and the keys that would match it.
    pub(crate) fn mistyped(&self) -> Vec<(String, Vec<SeriesKey>)> {
        let (supplier, brp, fsp) = (KeyColumn::Supplier, KeyColumn::Brp, KeyColumn::Fsp);
        let lists = [
            ("receiver", &self.receivers, &[supplier, brp, fsp][..]),
            ("supplier", &self.suppliers, &[supplier]),
            ("brp", &self.brps, &[brp]),
            ("fsp", &self.fsps, &[fsp]),
        ];
        let mut mistyped = Vec::new();
        for (flag, parties, roles) in lists {
            for &party in parties.iter().filter(|party| **party != party.corrected()) {
                let key = |&role: &KeyColumn| {
                    let mut key = SeriesKey::default();
                    key.set_party(role, party);
                    key
                };
                mistyped.push((format!("--{flag} {party}"), roles.iter().map(key).collect()));
            }
        }
        for &ean in self
            .access_points
            .iter()
            .filter(|ean| **ean != ean.corrected())
        {
            mistyped.push((
                format!("--access-point {ean}"),
                vec![SeriesKey {
                    access_point: Some(ean),
                    ..SeriesKey::default()
                }],
            ));
        }
        mistyped
    }

    /// Whether it keeps some volume between these parties.
    pub(crate) fn keeps_parties(&self, parties: Parties) -> bool {
        allows(&self.suppliers, parties.supplier) && allows(&self.fsps, parties.fsp)
    }

    /// Whether it keeps all of a month's volume between these parties, or where none are given, of anyone.
    pub(crate) fn keeps_all_of(&self, parties: Option<Parties>) -> bool {
        let narrows = !(self.file_types.is_empty()
            && self.receivers.is_empty()
            && self.brps.is_empty()
            && self.regimes.is_empty()
            && self.access_points.is_empty());
        !narrows && self.keeps_parties(parties.unwrap_or_default())
    }

    pub(crate) fn keeps(&self, key: &SeriesKey) -> bool {
        KeyColumn::ALL
            .iter()
            .all(|&column| self.keeps_part(key, column))
    }

    pub(crate) fn keeps_part(&self, key: &SeriesKey, column: KeyColumn) -> bool {
        match column {
            KeyColumn::Supplier => allows(&self.suppliers, key.supplier),
            KeyColumn::Brp => allows(&self.brps, key.brp),
            KeyColumn::Fsp => allows(&self.fsps, key.fsp),
            KeyColumn::AccessPoint => allows(&self.access_points, key.access_point),
            KeyColumn::Regime => {
                self.regimes.is_empty()
                    || self
                        .regimes
                        .iter()
                        .any(|r| key.regime.as_ref().is_some_and(|k| k.is(r)))
            }
            KeyColumn::SupplyDirection | KeyColumn::DeliveryDirection => true,
        }
    }
}
