//! A series' key as one number. A file may hold a million keys, which are stored and looked up in this form.

use super::{DeliveryDirection, Ean, EnterpriseNumber, Regime, SeriesKey, SupplyDirection};

/// Ten digits fit in so many bits.
const PARTY_BITS: u32 = 34;
const HAS_ACCESS_POINT: u128 = 1 << 6;

/// From the lowest bit: two bits each for the directions and the regime, one for the kind of key, the
/// supplier, and then either the access point or the BRP and the FSP. Zero stands for a part that is absent.
///
/// `None` for an unknown regime, and for a key that no file has.
pub(crate) fn pack(key: &SeriesKey) -> Option<u128> {
    let party =
        |party: Option<EnterpriseNumber>| party.map_or(0, |party| u128::from(party.number()) + 1);
    let (others, kind) = match key.access_point {
        Some(_) if key.brp.is_some() || key.fsp.is_some() => return None,
        Some(ean) => (ean.number().into(), HAS_ACCESS_POINT),
        None => (party(key.fsp) << PARTY_BITS | party(key.brp), 0),
    };
    let regime = match key.regime {
        None => 0,
        Some(Regime::Csm) => 1,
        Some(Regime::OptOut) => 2,
        Some(Regime::PassThrough) => 3,
        Some(Regime::Other(_)) => return None,
    };
    let supply = match key.supply_direction {
        None => 0,
        Some(SupplyDirection::OffTake) => 1,
        Some(SupplyDirection::Injection) => 2,
    };
    let delivery = match key.delivery_direction {
        None => 0,
        Some(DeliveryDirection::Up) => 1,
        Some(DeliveryDirection::Down) => 2,
    };
    Some(
        (others << PARTY_BITS | party(key.supplier)) << 7
            | kind
            | regime << 4
            | supply << 2
            | delivery,
    )
}

pub(crate) fn unpack(packed: u128) -> SeriesKey {
    let party = |place: u32| {
        let bits = (packed >> (7 + place * PARTY_BITS)) as u64 & ((1 << PARTY_BITS) - 1);
        bits.checked_sub(1).map(EnterpriseNumber::from_number)
    };
    let choice = |shift: u32| (packed >> shift) as usize & 3;
    let mut key = SeriesKey {
        supplier: party(0),
        regime: [
            None,
            Some(Regime::Csm),
            Some(Regime::OptOut),
            Some(Regime::PassThrough),
        ][choice(4)]
        .clone(),
        supply_direction: [
            None,
            Some(SupplyDirection::OffTake),
            Some(SupplyDirection::Injection),
            None,
        ][choice(2)],
        delivery_direction: [
            None,
            Some(DeliveryDirection::Up),
            Some(DeliveryDirection::Down),
            None,
        ][choice(0)],
        ..SeriesKey::default()
    };
    if packed & HAS_ACCESS_POINT == 0 {
        (key.brp, key.fsp) = (party(1), party(2));
    } else {
        key.access_point = Some(Ean::from_number((packed >> (7 + PARTY_BITS)) as u64));
    }
    key
}

/// The keys seen so far.
#[derive(Default)]
pub(crate) struct KeySet {
    /// Those that came in ascending order. They need no hash table, whose every look-up misses the cache.
    ascending: Vec<u128>,
    packed: foldhash::HashSet<u128>,
    others: foldhash::HashSet<SeriesKey>,
}

impl KeySet {
    /// False if it was there already.
    pub(crate) fn insert(&mut self, key: &SeriesKey) -> bool {
        match pack(key) {
            Some(packed) if self.ascending.last().is_none_or(|&last| packed > last) => {
                self.ascending.push(packed);
                true
            }
            Some(packed) => {
                self.ascending.binary_search(&packed).is_err() && self.packed.insert(packed)
            }
            None => self.others.insert(key.clone()),
        }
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

    #[test]
    fn every_key_of_a_file_comes_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut key = SeriesKey::default();
            let has_point = rng.bool();
            for &column in KeyColumn::ALL {
                let texts: &[&str] = match column {
                    KeyColumn::Brp | KeyColumn::Fsp if has_point => &[],
                    KeyColumn::AccessPoint if !has_point => &[],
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
            assert_eq!(unpack(pack(&key).unwrap()), key);
        }
    }
}
