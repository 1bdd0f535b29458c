//! Everything that a desk has on disk, as plain data, and the events that change it.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::hub_files::{Key, Kind, Volumes};

pub const MONTHS: [&str; 3] = ["2025-08", "2025-09", "2025-10"];
pub const SUPPLIERS: [&str; 2] = ["0999000129", "0999000228"];
pub const BRPS: [&str; 2] = ["0999001119", "0999001218"];
pub const FSPS: [&str; 2] = ["0999002109", "0999002208"];
pub const REGIMES: [&str; 2] = ["CSM", "Opt-Out"];

/// The files that a desk gets.
pub struct Desk {
    pub own: &'static [Kind],
    /// A file of another party, which only checks ours.
    pub other: Option<Kind>,
}

/// One month between one supplier and one FSP.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Account {
    pub month: &'static str,
    pub supplier: &'static str,
    pub fsp: &'static str,
}

/// An account's part under one regime.
pub type Part = (Account, &'static str);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Whereabouts {
    InFolder,
    SetAside,
    Removed,
}

pub struct File {
    pub kind: Kind,
    pub month: &'static str,
    pub volumes: Volumes,
    pub whereabouts: Whereabouts,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Contracts {
    /// CSM costs the index plus this.
    pub margin: i64,
    pub opt_out_price: i64,
    pub is_opt_out_billed: bool,
    pub index_name: &'static str,
    /// The supplier or the FSP, whichever is the counterparty, whose CSM volume has no contract.
    pub left_out: Option<&'static str>,
}

pub struct World {
    pub desk: &'static Desk,
    pub states_we: bool,
    pub has_since: bool,
    pub invoices_state_regime: bool,
    /// A file's position is its number of revision, so the later one is the newer.
    pub files: Vec<File>,
    pub contracts: Contracts,
    pub index: BTreeMap<&'static str, i64>,
    /// The MWh in the books.
    pub books: BTreeMap<Part, i64>,
    /// The euros that were invoiced. None is zero.
    pub invoices: BTreeMap<Part, i64>,
}

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

impl Account {
    pub fn key(self, brp: &'static str, regime: &'static str) -> Key {
        Key {
            supplier: self.supplier,
            brp,
            fsp: self.fsp,
            regime,
        }
    }
}

impl Desk {
    pub fn own_file_of(&self, account: Account) -> Option<Kind> {
        let mut own = self.own.iter().copied();
        own.find(|kind| kind.shows(account.key("", "")))
    }

    pub fn is_supplier(&self) -> bool {
        self.own[0].file_type == "TOE02"
    }

    pub fn counterparty(&self, account: Account) -> &'static str {
        if self.is_supplier() {
            account.fsp
        } else {
            account.supplier
        }
    }

    pub fn counterparties(&self) -> [&'static str; 2] {
        if self.is_supplier() { FSPS } else { SUPPLIERS }
    }

    /// Returns the accounts that the desk may have.
    pub fn accounts(&self) -> Vec<Account> {
        let mut accounts = Vec::new();
        for month in MONTHS {
            for supplier in SUPPLIERS {
                accounts.extend(FSPS.map(|fsp| Account {
                    month,
                    supplier,
                    fsp,
                }));
            }
        }
        accounts.retain(|&account| self.own_file_of(account).is_some());
        accounts
    }
}

impl World {
    /// Starts with our own files of most months, and with books and invoices that agree with them.
    pub fn new(desk: &'static Desk, rng: &mut Rng) -> Self {
        let mut world = Self {
            desk,
            states_we: rng.bool(),
            has_since: rng.u8(..3) == 0,
            invoices_state_regime: rng.bool(),
            files: Vec::new(),
            contracts: Contracts {
                margin: 10,
                opt_out_price: 40,
                is_opt_out_billed: true,
                index_name: "spot",
                left_out: None,
            },
            index: MONTHS.map(|month| (month, 90)).into(),
            books: BTreeMap::new(),
            invoices: BTreeMap::new(),
        };

        let late_month = pick(rng, &["2025-09", "2025-10", "none"]);
        for month in MONTHS.into_iter().filter(|&month| month != late_month) {
            let mut volumes = Volumes::new();
            for _ in 0..8 {
                change_a_volume(&mut volumes, rng);
            }
            for &kind in desk.own {
                world.publish(kind, month, volumes.clone());
            }
        }

        world.copy_to_books();
        for month in MONTHS {
            if rng.bool() {
                world.invoice(month);
            }
        }
        world
    }

    /// Returns the volumes of the newest file that is neither removed nor set aside.
    pub fn current(&self, kind: Kind, month: &str) -> Option<&Volumes> {
        let file = self.files.iter().rfind(|file| {
            file.kind == kind && file.month == month && file.whereabouts == Whereabouts::InFolder
        })?;
        Some(&file.volumes)
    }

    /// Returns the MWh that one kind of file has for each BRP.
    pub fn mwh_in(&self, kind: Kind, (account, regime): Part) -> [i64; 2] {
        let volumes = self.current(kind, account.month);
        BRPS.map(|brp| {
            let mwh = volumes.and_then(|volumes| volumes.get(&account.key(brp, regime)));
            mwh.copied().unwrap_or(0)
        })
    }

    pub fn own_mwh(&self, part: Part) -> [i64; 2] {
        self.mwh_in(self.desk.own_file_of(part.0).unwrap(), part)
    }

    pub fn price(&self, (account, regime): Part) -> Option<i64> {
        let contracts = self.contracts;
        if regime == "Opt-Out" {
            return Some(contracts.opt_out_price);
        }
        let has_contract = contracts.left_out != Some(self.desk.counterparty(account));
        has_contract.then(|| self.index[account.month] + contracts.margin)
    }

    pub fn is_billed(&self, regime: &str) -> bool {
        regime == "CSM" || self.contracts.is_opt_out_billed
    }

    /// Lets one thing happen, and returns what it was.
    pub fn change(&mut self, rng: &mut Rng) -> String {
        let month = pick(rng, &MONTHS);
        let part = (pick(rng, &self.desk.accounts()), pick(rng, &REGIMES));

        match rng.u8(..16) {
            0..=3 => self.revise(month, rng),
            4 => self.go_back(rng),
            5 => {
                self.index.insert(month, pick(rng, &[70, 90, 110]));
                format!("the index is now {:?}", self.index)
            }
            6 | 7 => self.edit_contracts(rng),
            8 => {
                self.books.insert(part, rng.i64(0..4));
                format!("the books have {} MWh for {part:?}", self.books[&part])
            }
            9 => {
                self.copy_to_books();
                "the books are put right".into()
            }
            10 => {
                self.invoices.insert(part, pick(rng, &[100, 200, 9000]));
                format!("{} EUR is invoiced for {part:?}", self.invoices[&part])
            }
            11 => {
                self.invoice(month);
                format!("{month} is invoiced as it stands")
            }
            12 => {
                self.invoices
                    .retain(|(account, _), _| account.month != month);
                format!("the invoices of {month} are taken out")
            }
            _ => self.move_a_file(rng),
        }
    }

    fn publish(&mut self, kind: Kind, month: &'static str, volumes: Volumes) {
        self.files.push(File {
            kind,
            month,
            volumes,
            whereabouts: Whereabouts::InFolder,
        });
    }

    /// The hub sends some of the parties a file with other volumes.
    fn revise(&mut self, month: &'static str, rng: &mut Rng) -> String {
        let last = self.files.iter().rfind(|file| file.month == month);
        let mut volumes = last.map(|file| file.volumes.clone()).unwrap_or_default();
        for _ in 0..rng.u8(0..5) {
            change_a_volume(&mut volumes, rng);
        }

        let mut kinds = self.desk.own.to_vec();
        kinds.extend(self.desk.other);
        kinds.retain(|_| rng.u8(..4) > 0);
        for &kind in &kinds {
            self.publish(kind, month, volumes.clone());
        }
        format!("{kinds:?} of {month} are revised to {volumes:?}")
    }

    fn go_back(&mut self, rng: &mut Rng) -> String {
        let revision = rng.usize(..self.files.len());
        let earlier = &self.files[revision];
        self.publish(earlier.kind, earlier.month, earlier.volumes.clone());
        format!("the hub sends the volumes of A{revision} again")
    }

    fn edit_contracts(&mut self, rng: &mut Rng) -> String {
        let contracts = &mut self.contracts;
        match rng.u8(..6) {
            0 => contracts.margin = pick(rng, &[10, 20, 30]),
            1 => contracts.opt_out_price = pick(rng, &[40, 100]),
            2 => contracts.is_opt_out_billed = !contracts.is_opt_out_billed,
            3 => contracts.index_name = pick(rng, &["spot", "day_ahead"]),
            _ if contracts.left_out.is_some() => contracts.left_out = None,
            _ => contracts.left_out = Some(pick(rng, &self.desk.counterparties())),
        }
        format!("the contracts are now {contracts:?}")
    }

    /// Removes a file, sets it aside, or brings it back. The first one always stays.
    fn move_a_file(&mut self, rng: &mut Rng) -> String {
        let revision = rng.usize(1..self.files.len());
        let file = &mut self.files[revision];
        file.whereabouts = match file.whereabouts {
            Whereabouts::InFolder => pick(rng, &[Whereabouts::Removed, Whereabouts::SetAside]),
            _ => Whereabouts::InFolder,
        };
        format!(
            "{} is {:?}",
            file.kind.name(file.month, revision),
            file.whereabouts
        )
    }

    fn copy_to_books(&mut self) {
        for account in self.desk.accounts() {
            for regime in REGIMES {
                let mwh = self.own_mwh((account, regime)).iter().sum();
                self.books.insert((account, regime), mwh);
            }
        }
    }

    fn invoice(&mut self, month: &str) {
        for account in self
            .desk
            .accounts()
            .into_iter()
            .filter(|account| account.month == month)
        {
            for regime in REGIMES {
                let part = (account, regime);
                let euros = self.own_mwh(part).iter().sum::<i64>() * self.price(part).unwrap_or(50);

                self.invoices.remove(&part);
                if euros != 0 && self.is_billed(regime) {
                    self.invoices.insert(part, euros);
                }
            }
        }
    }
}

/// Most volume is between the first parties, whom every desk has in its files.
fn change_a_volume(volumes: &mut Volumes, rng: &mut Rng) {
    let key = Key {
        supplier: pick(rng, &[SUPPLIERS[0], SUPPLIERS[0], SUPPLIERS[1]]),
        brp: pick(rng, &BRPS),
        fsp: pick(rng, &[FSPS[0], FSPS[0], FSPS[1]]),
        regime: pick(rng, &REGIMES),
    };
    match rng.i64(0..4) {
        0 => volumes.remove(&key),
        mwh => volumes.insert(key, mwh),
    };
}
