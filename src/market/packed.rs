//! A series' key as one number.
//!
//! A file may hold a million keys, which are stored and looked up in this form. From its lowest
//! bit, the number holds:
//!
//! | Bits | Part |
//! |---|---|
//! | 2 | The delivery direction |
//! | 2 | The supply direction |
//! | 2 | The regime |
//! | 1 | Whether the key has an access point |
//! | 34 | The supplier |
//! | The rest | Either the access point, or the BRP and then the FSP in 34 bits each |
//!
//! Zero stands for a part that is absent.

use super::direction::{DeliveryDirection, SupplyDirection};
use super::identifier::{Ean, EnterpriseNumber};
use super::key::SeriesKey;
use super::regime::Regime;

/// The ten digits of an enterprise number fit in this many bits.
const PARTY_BITS: u32 = 34;
const TWO_BITS: u128 = 0b11;

const SUPPLY_SHIFT: u32 = 2;
const REGIME_SHIFT: u32 = 4;
const HAS_ACCESS_POINT: u128 = 1 << 6;
const SUPPLIER_SHIFT: u32 = 7;
const BRP_SHIFT: u32 = SUPPLIER_SHIFT + PARTY_BITS;
const FSP_SHIFT: u32 = BRP_SHIFT + PARTY_BITS;
const ACCESS_POINT_SHIFT: u32 = BRP_SHIFT;

/// Packs a key. Returns `None` for an unknown regime, and for a key that no file can have.
pub(crate) fn pack(key: &SeriesKey) -> Option<u128> {
    let delivery = match key.delivery_direction {
        None => 0,
        Some(DeliveryDirection::Up) => 1,
        Some(DeliveryDirection::Down) => 2,
    };
    let supply = match key.supply_direction {
        None => 0,
        Some(SupplyDirection::OffTake) => 1,
        Some(SupplyDirection::Injection) => 2,
    };
    let regime = match key.regime {
        None => 0,
        Some(Regime::Csm) => 1,
        Some(Regime::OptOut) => 2,
        Some(Regime::PassThrough) => 3,
        Some(Regime::Other(_)) => return None,
    };

    let mut packed = delivery | supply << SUPPLY_SHIFT | regime << REGIME_SHIFT;
    packed |= pack_party(key.supplier) << SUPPLIER_SHIFT;
    match key.access_point {
        Some(_) if key.brp.is_some() || key.fsp.is_some() => return None,
        Some(ean) => {
            packed |= HAS_ACCESS_POINT;
            packed |= u128::from(ean.number()) << ACCESS_POINT_SHIFT;
        }
        None => {
            packed |= pack_party(key.brp) << BRP_SHIFT;
            packed |= pack_party(key.fsp) << FSP_SHIFT;
        }
    }
    Some(packed)
}

/// Gives back the key that [`pack`] was given.
pub(crate) fn unpack(packed: u128) -> SeriesKey {
    let delivery_direction = match packed & TWO_BITS {
        1 => Some(DeliveryDirection::Up),
        2 => Some(DeliveryDirection::Down),
        _ => None,
    };
    let supply_direction = match (packed >> SUPPLY_SHIFT) & TWO_BITS {
        1 => Some(SupplyDirection::OffTake),
        2 => Some(SupplyDirection::Injection),
        _ => None,
    };
    let regime = match (packed >> REGIME_SHIFT) & TWO_BITS {
        1 => Some(Regime::Csm),
        2 => Some(Regime::OptOut),
        3 => Some(Regime::PassThrough),
        _ => None,
    };

    let mut key = SeriesKey {
        supplier: unpack_party(packed >> SUPPLIER_SHIFT),
        regime,
        supply_direction,
        delivery_direction,
        ..SeriesKey::default()
    };
    if packed & HAS_ACCESS_POINT == 0 {
        key.brp = unpack_party(packed >> BRP_SHIFT);
        key.fsp = unpack_party(packed >> FSP_SHIFT);
    } else {
        key.access_point = Some(Ean::from_number((packed >> ACCESS_POINT_SHIFT) as u64));
    }
    key
}

/// A party is stored as its number plus one, because zero stands for no party.
fn pack_party(party: Option<EnterpriseNumber>) -> u128 {
    party.map_or(0, |party| u128::from(party.number()) + 1)
}

/// Reads the party in the lowest bits of `bits`.
fn unpack_party(bits: u128) -> Option<EnterpriseNumber> {
    let stored = bits as u64 & ((1 << PARTY_BITS) - 1);
    stored.checked_sub(1).map(EnterpriseNumber::from_number)
}

/// A set of keys, which finds a series that a file gives twice.
#[derive(Default)]
pub(crate) struct KeySet {
    /// The keys that came in ascending order. They need no hash table, whose every look-up misses
    /// the processor's cache.
    ascending: Vec<u128>,
    out_of_order: foldhash::HashSet<u128>,
    unpackable: foldhash::HashSet<SeriesKey>,
}

impl KeySet {
    /// Adds a key, and returns whether it is new.
    pub(crate) fn insert(&mut self, key: &SeriesKey) -> bool {
        let Some(packed) = pack(key) else {
            return self.unpackable.insert(key.clone());
        };

        if self.ascending.last().is_none_or(|&last| packed > last) {
            self.ascending.push(packed);
            return true;
        }
        self.ascending.binary_search(&packed).is_err() && self.out_of_order.insert(packed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::KeyColumn;

    #[test]
    fn a_key_is_new_once_in_any_order() {
        let mut keys = KeySet::default();
        let is_new = [3, 5, 4, 5, 3, 4, 9, 1, 1].map(|number| {
            keys.insert(&SeriesKey {
                access_point: Some(Ean::from_number(number)),
                ..SeriesKey::default()
            })
        });
        assert_eq!(
            is_new,
            [true, true, true, false, false, false, true, true, false]
        );
    }

    /// Makes a key that a file could have, with any of its parts left out.
    fn random_key(rng: &mut fastrand::Rng) -> SeriesKey {
        let mut key = SeriesKey::default();
        let has_access_point = rng.bool();
        for &column in KeyColumn::ALL {
            let texts: &[&str] = match column {
                KeyColumn::Brp | KeyColumn::Fsp if has_access_point => &[],
                KeyColumn::AccessPoint if !has_access_point => &[],
                KeyColumn::AccessPoint => &["000000000000000000", "999999999999999999"],
                KeyColumn::Regime => &["CSM", "Opt-Out", "Pass-Through"],
                KeyColumn::SupplyDirection => &["Off-take", "Injection"],
                KeyColumn::DeliveryDirection => &["DeliveryUp", "DeliveryDown"],
                _ => &["0000000000", "0999000129", "9999999999"],
            };
            if let Some(text) = texts.get(rng.usize(..=texts.len())) {
                key.set(column, text).unwrap();
            }
        }
        key
    }

    #[test]
    fn every_key_of_a_file_comes_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let key = random_key(&mut rng);
            assert_eq!(unpack(pack(&key).unwrap()), key);
        }
    }
}
