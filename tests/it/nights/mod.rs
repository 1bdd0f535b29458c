//! Random nights at four desks, held to a model that shares no code with flextoe.
//!
//! `world.rs` makes the events, and `folder.rs` puts them on disk for the command. `model.rs` says
//! what should come of them, and `twin.rs` plays each night once more without the cache. Set
//! `HISTORIES` to play more than a few histories at each desk.

mod amounts;
mod findings;
mod folder;
mod model;
mod night;
pub mod twin;
mod world;

use fastrand::Rng;

use self::findings::Run;
use self::folder::Folder;
use self::model::{Model, Shown};
use self::night::Night;
use self::twin::{LOSSES, Loss};
use self::world::{Desk, MONTHS, SUPPLIERS, World, pick};
use crate::hub_files::{BRPS_FILE, FSPS_FILE, Kind, SUPPLIERS_FILE};

const HISTORIES: u64 = 4;
const NIGHTS: usize = 10;

/// On this day the model's last month is overdue, and the next one is not.
const TODAY: &str = "2026-01-15";

const SECOND_SUPPLIERS_FILE: Kind = Kind {
    file_type: "TOE02",
    receiver: SUPPLIERS[1],
};

/// One desk's nights so far.
struct History {
    world: World,
    model: Model,
    folder: Folder,
    /// What has happened, to show if the model and the command disagree.
    log: String,
}

impl History {
    fn play(desk: &'static Desk, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let mut history = Self {
            world: World::new(desk, &mut rng),
            model: Model::default(),
            folder: Folder::new(),
            log: format!("seed {seed}"),
        };

        // The first night has only our own files, which tell whose desk it is.
        let mut night = Night::default();
        history.run(night, Loss::Deleted);

        for _ in 0..NIGHTS {
            for _ in 0..rng.u8(0..4) {
                let event = history.world.change(&mut rng);
                history.note(&event);
            }
            // Months are skipped only on a night that is started like the one before it.
            if rng.bool() {
                night = Night::random(desk, &mut rng);
            }
            history.run(night, pick(&mut rng, &LOSSES));
            history.accept_or_undo(&mut rng);
        }
    }

    fn note(&mut self, event: &str) {
        self.log = format!("{}\n{event}", self.log);
    }

    fn run(&mut self, mut night: Night, loss: Loss) {
        // A filter that no file passes is an error, and no night.
        let world = &self.world;
        if !MONTHS
            .iter()
            .any(|month| Run { world, night }.works_out(month))
        {
            night = Night::default();
        }
        let expected = self.model.run(Run { world, night });

        let arguments = format!("run in --today {TODAY} {}", night.arguments());
        self.note(&arguments);
        self.folder.bring_up_to_date(&self.world);
        let twin = self.folder.without_cache(loss);
        let (exit_code, ran) = self.folder.run(&arguments);

        let (twins_exit_code, twin_ran) = twin.run(&arguments);
        let differing = self.folder.differing_results(&twin);
        assert!(differing.is_empty(), "{differing:?}: {}", self.log);
        assert_eq!(
            (exit_code, &ran.out, &ran.err),
            (twins_exit_code, &twin_ran.out, &twin_ran.err),
            "{}",
            self.log
        );

        self.check_notices();
        assert_eq!(exit_code, expected, "{}\n{}", self.log, ran.err);

        let (_, listed) = self.folder.run("accounts");
        let mut accounts = listed.columns("month supplier fsp due_eur");
        accounts.retain(|row| !row.ends_with(" 0.00"));
        assert_eq!(
            accounts,
            self.model.accounts(self.world.desk),
            "{}",
            self.log
        );
    }

    fn check_notices(&self) {
        let (exit_code, listed) = self.folder.notices();
        let listed: Vec<Shown> = listed.into_iter().map(|(shown, _)| shown).collect();
        let expected = self.model.notices(self.world.desk);
        assert_eq!(listed, expected, "{}", self.log);

        let is_any_open = expected.iter().any(|notice| !notice.is_accepted);
        assert_eq!(exit_code, i32::from(is_any_open), "{}", self.log);
    }

    /// Accepts all the open notices, some or none, or takes back some acceptances.
    fn accept_or_undo(&mut self, rng: &mut Rng) {
        let mut chosen = self.model.notices(self.world.desk);
        chosen.dedup();

        let choice = rng.u8(..6);
        let is_undo = choice == 0;
        chosen.retain(|notice| notice.is_accepted == is_undo);
        chosen.retain(|_| choice >= 4 || (choice <= 2 && rng.bool()));
        if chosen.is_empty() {
            return;
        }

        let (_, mut listed) = self.folder.notices();
        listed.retain(|(shown, _)| chosen.contains(shown));
        let references: Vec<String> = listed.into_iter().map(|(_, reference)| reference).collect();
        let how = if is_undo { "--undo" } else { "--reason seen" };
        self.note(&format!("accept {how} {chosen:?}"));

        let (exit_code, ran) = self
            .folder
            .run(&format!("accept {} {how}", references.join(" ")));
        assert_eq!(exit_code, 0, "{}\n{}", self.log, ran.err);

        for notice in &chosen {
            self.model.toggle(self.world.desk, notice);
        }
        self.check_notices();
    }
}

fn play_histories(desk: &'static Desk, first_seed: u64) {
    let histories = std::env::var("HISTORIES").map_or(HISTORIES, |count| count.parse().unwrap());
    for seed in first_seed..first_seed + histories {
        History::play(desk, seed);
    }
}

#[test]
fn at_a_supplier() {
    const DESK: Desk = Desk {
        own: &[SUPPLIERS_FILE],
        other: Some(FSPS_FILE),
    };
    play_histories(&DESK, 1000);
}

#[test]
fn at_an_fsp() {
    const DESK: Desk = Desk {
        own: &[FSPS_FILE],
        other: Some(SUPPLIERS_FILE),
    };
    play_histories(&DESK, 2000);
}

#[test]
fn at_two_entities() {
    const DESK: Desk = Desk {
        own: &[SUPPLIERS_FILE, SECOND_SUPPLIERS_FILE],
        other: None,
    };
    play_histories(&DESK, 3000);
}

#[test]
fn at_a_supplier_with_a_brps_file() {
    const DESK: Desk = Desk {
        own: &[SUPPLIERS_FILE],
        other: Some(BRPS_FILE),
    };
    play_histories(&DESK, 4000);
}
