//! Random histories at each vendor: whatever happens on the way, the store ends as one fresh sync would leave it.

use std::collections::BTreeMap;
use std::process::Stdio;

use crate::http_server::{Reply, Server, Vendor, ok};
use crate::support::Sandbox;
use crate::{fluvius, fudura, kenter};

/// The slots lie five days apart, so that they spread over several windows and months.
const SLOTS: u32 = 40;

pub trait History: Vendor {
    /// A sync that covers all slots.
    fn sync() -> String;

    /// Parts of the requests that may fail.
    const CALLS: [&'static str; 2];

    /// Gives a slot its value. Only one that `is_announced` shows in the vendor's list of changes.
    fn put(&mut self, slot: u32, value: u32, is_announced: bool);
}

fn play<V: History>(server: Server<V>, sandbox: Sandbox, seed: u64) {
    let (mut rng, mut truth, sync) = (fastrand::Rng::with_seed(seed), BTreeMap::new(), V::sync());
    for _ in 0..7 {
        for _ in 0..rng.u32(..6) {
            let (slot, value) = (rng.u32(..SLOTS), rng.u32(1..1000));
            // A gap may fill unannounced. A correction is always announced.
            let is_announced = truth.insert(slot, value).is_some() || rng.bool();
            server.state().vendor.put(slot, value, is_announced);
        }
        for _ in 0..rng.u32(..3) {
            let reply = rng.choice([
                ok(""),
                Reply::Status(404, String::new()),
                Reply::Status(400, String::new()),
            ]);
            server
                .state()
                .faults
                .push_back((V::CALLS[rng.usize(..2)], reply.unwrap()));
        }
        let killed_after = if rng.u8(..3) == 0 {
            rng.usize(2..9)
        } else {
            usize::MAX
        };
        server.requests("");
        let mut child = sandbox
            .command(&sync)
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        while child.try_wait().unwrap().is_none() && server.state().log.len() < killed_after {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        server.state().faults.clear();
    }
    // A week passes for the periods that rest.
    let sql = "UPDATE progress SET state = json_replace(state, '$.periods.resting_since', '2020-01-01T00:00:00Z')";
    rusqlite::Connection::open(sandbox.path("flextoe-meters.sqlite"))
        .unwrap()
        .execute(sql, [])
        .unwrap();
    sandbox.run(&sync, 0);
    sandbox.run(&format!("{sync} --store fresh.sqlite"), 0);
    let (ours, fresh) = (
        sandbox.run("meter export", 0),
        sandbox.run("meter export --store fresh.sqlite", 0),
    );
    assert_eq!(ours.rows(), fresh.rows(), "seed {seed}");
    assert_eq!(
        ours.columns("connection_kwh"),
        Vec::from_iter(truth.values().map(u32::to_string)),
        "seed {seed}"
    );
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
