//! Choosing files and series.

use serde::{Deserialize, Serialize};

use super::identifier::{Ean, EnterpriseNumber};
use super::key::{KeyColumn, Parties, SeriesKey};
use super::month_range::Months;
use super::period::Month;
use super::regime::Regime;
use super::view::{FileType, View};

/// A choice of the volumes to use.
///
/// An empty list allows everything. A series must pass every list that is not empty.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Filter {
    /// The months to keep.
    pub months: Vec<Months>,
    /// The types of file to keep.
    pub file_types: Vec<FileType>,
    /// The receivers whose files to keep.
    pub receivers: Vec<EnterpriseNumber>,
    /// The suppliers to keep.
    pub suppliers: Vec<EnterpriseNumber>,
    /// The balance responsible parties to keep.
    pub brps: Vec<EnterpriseNumber>,
    /// The flexibility service providers to keep.
    pub fsps: Vec<EnterpriseNumber>,
    /// The regimes to keep.
    pub regimes: Vec<Regime>,
    /// The access points to keep.
    pub access_points: Vec<Ean>,
}

/// A party or an access point in a filter that fails its check digit.
pub(crate) struct MistypedValue {
    /// The value after its flag, such as `--supplier 0999000128`.
    pub(crate) argument: String,
    /// The value is in use after all if some series includes one of these keys.
    pub(crate) keys: Vec<SeriesKey>,
}

impl Filter {
    pub(crate) fn keeps_month(&self, month: Month) -> bool {
        self.months.is_empty() || self.months.iter().any(|months| months.contains(month))
    }

    /// Returns whether files of this view can hold a series that the filter keeps.
    pub(crate) fn keeps_view(&self, view: View) -> bool {
        let has_filtered_columns = match view.file_type {
            FileType::Toe03 => self.brps.is_empty() && self.fsps.is_empty(),
            _ => self.access_points.is_empty(),
        };
        let in_receivers_role = self.parties_in(view.file_type.receiver_role());

        has_filtered_columns
            && self.keeps_month(view.month)
            && allows(&self.file_types, Some(view.file_type))
            && allows(&self.receivers, Some(view.receiver))
            && allows(in_receivers_role, Some(view.receiver))
    }

    /// Returns whether the filter may keep some series of this view and drop others.
    pub(crate) fn may_drop_series_of(&self, view: View) -> bool {
        // All series of a view have the same party in the receiver's role.
        let receiver_role = view.file_type.receiver_role();
        let names_other_party = KeyColumn::PARTIES
            .iter()
            .any(|&role| role != receiver_role && !self.parties_in(role).is_empty());

        names_other_party || !self.regimes.is_empty() || !self.access_points.is_empty()
    }

    /// Returns whether the filter keeps some of the volume between these parties.
    pub(crate) fn keeps_parties(&self, parties: Parties) -> bool {
        allows(&self.suppliers, parties.supplier) && allows(&self.fsps, parties.fsp)
    }

    /// Returns whether the filter keeps all of a month's volume between these parties.
    ///
    /// With `None`, it returns whether the filter keeps all of everyone's volume.
    pub(crate) fn keeps_all_of(&self, parties: Option<Parties>) -> bool {
        self.file_types.is_empty()
            && self.receivers.is_empty()
            && self.brps.is_empty()
            && self.regimes.is_empty()
            && self.access_points.is_empty()
            && self.keeps_parties(parties.unwrap_or_default())
    }

    #[cfg(feature = "web")]
    pub(crate) fn keeps_everything(&self) -> bool {
        self.months.is_empty() && self.keeps_all_of(None)
    }

    /// Returns whether the filter may drop a part of what one file has between two parties.
    pub(crate) fn splits_accounts(&self) -> bool {
        !self.brps.is_empty() || !self.regimes.is_empty() || !self.access_points.is_empty()
    }

    /// Returns whether a key that may lack some parts has none that the filter leaves out.
    pub(crate) fn may_keep(&self, key: &SeriesKey) -> bool {
        let mut columns = KeyColumn::ALL.iter();
        columns.all(|&column| !key.has(column) || self.keeps_part(key, column))
    }

    /// Returns whether the filter keeps the series with this key.
    pub(crate) fn keeps(&self, key: &SeriesKey) -> bool {
        KeyColumn::ALL
            .iter()
            .all(|&column| self.keeps_part(key, column))
    }

    /// Returns whether one column of a key passes the filter.
    pub(crate) fn keeps_part(&self, key: &SeriesKey, column: KeyColumn) -> bool {
        match column {
            KeyColumn::Supplier => allows(&self.suppliers, key.supplier),
            KeyColumn::Brp => allows(&self.brps, key.brp),
            KeyColumn::Fsp => allows(&self.fsps, key.fsp),
            KeyColumn::AccessPoint => allows(&self.access_points, key.access_point),
            KeyColumn::Regime => self.keeps_regime(key.regime.as_ref()),
            KeyColumn::SupplyDirection | KeyColumn::DeliveryDirection => true,
        }
    }

    /// Returns whether the filter keeps a regime. `None` passes only where all of them do.
    pub(crate) fn keeps_regime(&self, regime: Option<&Regime>) -> bool {
        if self.regimes.is_empty() {
            return true;
        }
        regime.is_some_and(|regime| self.regimes.iter().any(|wanted| regime.is(wanted)))
    }

    /// Returns the list for one of [`KeyColumn::PARTIES`].
    fn parties_in(&self, role: KeyColumn) -> &[EnterpriseNumber] {
        match role {
            KeyColumn::Fsp => &self.fsps,
            KeyColumn::Brp => &self.brps,
            _ => &self.suppliers,
        }
    }

    /// Returns the parties and the access points that fail their check digit.
    pub(crate) fn mistyped_values(&self) -> Vec<MistypedValue> {
        let mut mistyped = mistyped_parties("receiver", &self.receivers, KeyColumn::PARTIES);
        for &role in KeyColumn::PARTIES {
            let parties = self.parties_in(role);
            mistyped.extend(mistyped_parties(role.name(), parties, &[role]));
        }

        for &ean in &self.access_points {
            if ean != ean.corrected() {
                let key = SeriesKey {
                    access_point: Some(ean),
                    ..SeriesKey::default()
                };
                mistyped.push(MistypedValue {
                    argument: format!("--access-point {ean}"),
                    keys: vec![key],
                });
            }
        }
        mistyped
    }
}

/// An empty list allows everything, even a value that is absent.
fn allows<T: PartialEq>(list: &[T], value: Option<T>) -> bool {
    list.is_empty() || value.is_some_and(|value| list.contains(&value))
}

/// Finds the mistyped ones among the parties given to `flag`, which may have any of `roles`.
fn mistyped_parties(
    flag: &str,
    parties: &[EnterpriseNumber],
    roles: &[KeyColumn],
) -> Vec<MistypedValue> {
    let mut mistyped = Vec::new();
    for &party in parties {
        if party == party.corrected() {
            continue;
        }

        let mut keys = Vec::new();
        for &role in roles {
            let mut key = SeriesKey::default();
            key.set_party(role, party);
            keys.push(key);
        }
        let argument = format!("--{flag} {party}");
        mistyped.push(MistypedValue { argument, keys });
    }
    mistyped
}
