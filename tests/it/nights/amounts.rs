//! The model of one account's amount under one regime, and of its changes.

use super::world::{Part, World};

/// What the desk knows of an amount after the last night that priced it.
#[derive(Default)]
pub struct Amount {
    last: Option<Priced>,
    changes: Vec<Change>,
    /// How many of the changes there were at each acceptance that was not taken back.
    acceptances: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Priced {
    mwh_by_brp: [i64; 2],
    price: i64,
    index: i64,
    is_billed: bool,
}

struct Change {
    euros: i64,
    /// An edit of the contracts opens no matter, but it does count in one that is open.
    is_own_edit: bool,
}

/// The matter that `flextoe notices` should list.
pub struct Listed {
    pub euros: i64,
    pub is_accepted: bool,
}

impl Amount {
    pub fn price(&mut self, world: &World, part: Part) {
        let (account, regime) = part;
        let new = Priced {
            mwh_by_brp: world.own_mwh(part),
            price: world.price(part).unwrap_or(0),
            index: if regime == "CSM" {
                world.index[account.month]
            } else {
                0
            },
            is_billed: world.is_billed(regime),
        };
        let Some(old) = self.last.replace(new) else {
            return;
        };

        let mut euros = 0;
        let mut not_by_an_edit = 0;
        for (old_mwh, new_mwh) in old.mwh_by_brp.into_iter().zip(new.mwh_by_brp) {
            let change = new_mwh * new.price - old_mwh * old.price;
            euros += change;
            if new_mwh != old_mwh || new.index != old.index {
                not_by_an_edit += change;
            }
        }
        self.changes.push(Change {
            euros,
            is_own_edit: not_by_an_edit == 0,
        });
    }

    pub fn due(&self) -> i64 {
        let billed = self.last.filter(|last| last.is_billed);
        billed.map_or(0, |last| last.mwh_by_brp.iter().sum::<i64>() * last.price)
    }

    /// Returns the open change, or else the one that was last accepted.
    pub fn listed(&self) -> Option<Listed> {
        let mut bounds = vec![0];
        bounds.extend(&self.acceptances);
        bounds.push(self.changes.len());

        for (age, span) in bounds.windows(2).rev().enumerate() {
            let changes = &self.changes[span[0]..span[1]];
            if let Some(first) = changes.iter().position(|change| !change.is_own_edit) {
                return Some(Listed {
                    euros: changes[first..].iter().map(|change| change.euros).sum(),
                    is_accepted: age > 0,
                });
            }
        }
        None
    }

    pub fn accept(&mut self) {
        self.acceptances.push(self.changes.len());
    }

    pub fn undo(&mut self) {
        self.acceptances.pop();
    }
}
