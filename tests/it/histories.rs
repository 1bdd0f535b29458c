//! Random histories at each vendor.
//!
//! Whatever happens on the way, the store must end as one fresh sync would leave it.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::time::Duration;

use fastrand::Rng;

use crate::http_server::{Reply, Server, Vendor, ok};
use crate::support::Sandbox;
use crate::{fluvius, fudura, kenter};

/// The slots lie five days apart, so that they spread over several windows and months.
const SLOTS: u32 = 40;

/// A stand-in for a vendor, whose readings a test can change between syncs.
pub trait History: Vendor {
    /// Returns the arguments of a sync that covers all slots.
    fn sync() -> String;

    /// The requests that may be made to fail, each known by a part of its text.
    const CALLS: [&'static str; 2];

    /// Gives a slot its value. Only one that `is_announced` shows in the vendor's list of changes.
    fn put(&mut self, slot: u32, value: u32, is_announced: bool);
}

/// Plays seven syncs with changes, faults and kills, and then checks the store.
fn play<V: History>(server: Server<V>, sandbox: Sandbox, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let mut true_values = BTreeMap::new();
    for _ in 0..7 {
        change_some_slots(&server, &mut true_values, &mut rng);
        add_some_faults(&server, &mut rng);
        sync_and_perhaps_kill(&server, &sandbox, &mut rng);
        server.state().faults.clear();
    }

    let_resting_periods_expire(&sandbox);
    sandbox.run(&V::sync(), 0);
    sandbox.run(&format!("{} --store fresh.sqlite", V::sync()), 0);

    let ours = sandbox.run("meter export", 0);
    let fresh = sandbox.run("meter export --store fresh.sqlite", 0);
    assert_eq!(ours.rows(), fresh.rows(), "seed {seed}");

    let expected: Vec<String> = true_values.values().map(u32::to_string).collect();
    assert_eq!(ours.columns("connection_kwh"), expected, "seed {seed}");
}

fn change_some_slots<V: History>(
    server: &Server<V>,
    true_values: &mut BTreeMap<u32, u32>,
    rng: &mut Rng,
) {
    for _ in 0..rng.u32(..6) {
        let slot = rng.u32(..SLOTS);
        let value = rng.u32(1..1000);

        // A gap may fill unannounced. A correction is always announced.
        let is_correction = true_values.insert(slot, value).is_some();
        let is_announced = is_correction || rng.bool();
        server.state().vendor.put(slot, value, is_announced);
    }
}

fn add_some_faults<V: History>(server: &Server<V>, rng: &mut Rng) {
    for _ in 0..rng.u32(..3) {
        let replies = [
            ok(""),
            Reply::Status(404, String::new()),
            Reply::Status(400, String::new()),
        ];
        let reply = rng.choice(replies).unwrap();
        let call = V::CALLS[rng.usize(..2)];
        server.state().faults.push_back((call, reply));
    }
}

/// One sync in three is killed after a few requests.
fn sync_and_perhaps_kill<V: History>(server: &Server<V>, sandbox: &Sandbox, rng: &mut Rng) {
    let most_requests = if rng.u8(..3) == 0 {
        rng.usize(2..9)
    } else {
        usize::MAX
    };

    // Taking the requests so far empties the server's log.
    server.requests("");
    let mut command = sandbox.command(&V::sync());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() && server.state().log.len() < most_requests {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
}

/// Makes the store believe that more than a week has passed for the periods that rest.
fn let_resting_periods_expire(sandbox: &Sandbox) {
    let sql = "UPDATE progress \
        SET state = json_replace(state, '$.periods.resting_since', '2020-01-01T00:00:00Z')";
    let store = rusqlite::Connection::open(sandbox.path("flextoe-meters.sqlite")).unwrap();
    store.execute(sql, []).unwrap();
}

#[test]
fn at_fluvius() {
    for seed in 0..5 {
        let (server, sandbox) = fluvius::setup(&[]);
        play(server, sandbox, seed);
    }
}

#[test]
fn at_fudura() {
    for seed in 0..5 {
        let (server, sandbox) = fudura::setup();
        server.state().vendor = fudura::Fudura::default();
        play(server, sandbox, seed);
    }
}

#[test]
fn at_kenter() {
    for seed in 0..5 {
        let (server, sandbox) = kenter::setup();
        play(server, sandbox, seed);
    }
}
