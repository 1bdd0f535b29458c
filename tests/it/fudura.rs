//! The Fudura client against a server on loopback.

use std::collections::BTreeMap;

use chrono::{DateTime, Duration, Utc};
use serde_json::{Value, json};

use crate::http_server::{Reply, Request, Server, Vendor, age, at, ok, stamp};
use crate::support::Sandbox;

const EAN: &str = "871000000000000042";
const SYNC: &str = "meter sync fudura";
const PERIODS: [[&str; 2]; 2] = [
    ["2025-01-01T00:00:00Z", "2025-03-30T00:00:00Z"],
    ["2025-03-30T00:00:00Z", "2025-11-01T00:00:00Z"],
];

#[derive(Default)]
pub struct Fudura {
    history: BTreeMap<DateTime<Utc>, Value>,
    /// Checkpoint `cp-n` stands before entry n.
    feed: Vec<Value>,
    /// The entries before this one are no longer retained.
    retained_from: usize,
    from_is_exclusive: bool,
    /// Further channels, by their metadata.
    channels: Vec<Value>,
}

impl Fudura {
    fn change(&mut self, end: &str, mut entry: Value) {
        entry["readingTimestamp"] = end.into();
        self.history.insert(at(end), entry.clone());
        self.feed.push(entry);
    }

    /// Newest first, 40 to a page, and the second page is empty.
    fn query(&self, request: &Request) -> Reply {
        let (from, to) = (at(request.get("from")), at(request.get("to")));
        if !PERIODS
            .iter()
            .any(|period| at(period[0]) <= from && to <= at(period[1]))
        {
            return Reply::Status(403, String::new());
        }
        let all: Vec<&Value> = self
            .history
            .range(from..=to)
            .rev()
            .filter(|(end, _)| **end != from || !self.from_is_exclusive)
            .map(|it| it.1)
            .collect();
        let mut pages: Vec<&[&Value]> = all.chunks(40).collect();
        pages.insert(pages.len().min(1), &[]);
        let page: usize = request
            .get("continuationToken")
            .trim_start_matches("p+/=")
            .parse()
            .unwrap_or(0);
        ok(
            json!({ "telemetry": pages[page], "continuationToken": (page + 1 < pages.len()).then(|| format!("p+/={}", page + 1)) }),
        )
    }
}

impl Vendor for Fudura {
    fn answer(&mut self, request: &Request) -> Reply {
        if request.get("ocp-apim-subscription-key") != "k3y" {
            return Reply::Status(401, String::new());
        }
        let periods = PERIODS.map(|[from, to]| json!({ "from": from, "to": to }));
        let point = |customer: &str| json!({ "ean": EAN, "meteringPointId": EAN, "authorizations": [{ "customerId": customer, "periods": periods }] });
        let main = json!({
            "channelId": "ELx15", "channelType": "Profiel", "channelDataType": "Decimal", "interval": "00:15:00", "direction": "Consumption",
            "unitOfMeasurement": "kWh", "LastChangeFeedCheckPoint": format!("cp-{}", self.feed.len()),
        });
        let channels = || [&main].into_iter().chain(&self.channels);
        match request
            .path
            .trim_start_matches("/telemetry/")
            .split('/')
            .collect::<Vec<_>>()[..]
        {
            ["detailed-meteringpoints"] if request.get("continuationToken").is_empty() => {
                ok(json!({ "meteringPoints": [], "continuationToken": "2" }))
            }
            ["detailed-meteringpoints"] if request.get("customerId") == "*" => {
                ok(json!({ "meteringPoints": [point("7042"), point("7043")] }))
            }
            ["detailed-meteringpoints"] => ok(json!({ "meteringPoints": [point("7042")] })),
            [_, EAN, "channels"] => {
                ok(json!({ "channels": channels().map(|it| &it["channelId"]).collect::<Vec<_>>() }))
            }
            [_, EAN, "channels", id] => ok(channels().find(|it| it["channelId"] == id).unwrap()),
            [.., "query"] => self.query(request),
            [.., "changes"] => {
                let first = request.get("checkPoint")[3..]
                    .parse::<usize>()
                    .unwrap()
                    .max(self.retained_from);
                let next = (first + 3 < self.feed.len()).then(|| format!("cp-{}", first + 3));
                ok(
                    json!({ "telemetry": self.feed[first..].iter().take(3).collect::<Vec<_>>(), "checkPoint": next }),
                )
            }
            _ => Reply::Status(404, String::new()),
        }
    }
}

/// Readings of 1 kWh for three days around each clock change.
pub fn setup() -> (Server<Fudura>, Sandbox) {
    let ends = ["2025-03-29T00:00:00Z", "2025-10-25T00:00:00Z"]
        .into_iter()
        .flat_map(|first| (0..288).map(move |n| at(first) + Duration::minutes(15 * n)));
    let history = ends
        .map(|end| {
            (
                end,
                json!({ "value": "1", "readingTimestamp": stamp(end), "isValid": true }),
            )
        })
        .collect();
    let (server, mut sandbox) = (
        Server::start(Fudura {
            history,
            ..Fudura::default()
        }),
        Sandbox::new(),
    );
    sandbox.put(
        "flextoe.toml",
        format!("[fudura]\napi_url = '{}/telemetry'", server.url),
    );
    sandbox.set("FLEXTOE_FUDURA_KEY", "k3y");
    (server, sandbox)
}

fn unusual(sandbox: &Sandbox) -> Vec<String> {
    let rows = sandbox
        .run("meter export", 0)
        .columns("value quality source_status");
    assert_eq!(rows.len(), 576);
    rows.into_iter()
        .filter(|row| row != "1 measured valid")
        .collect()
}

#[test]
fn both_clock_change_days_under_both_readings_of_from() {
    for from_is_exclusive in [false, true] {
        for (dates, count, first, last) in [
            (
                "--from 2025-03-30 --to 2025-03-31",
                92,
                "2025-03-30T00:00:00+01:00",
                "2025-03-30T23:45:00+02:00",
            ),
            (
                "--from 2025-10-26 --to 2025-10-27",
                100,
                "2025-10-26T00:00:00+02:00",
                "2025-10-26T23:45:00+01:00",
            ),
        ] {
            let (server, sandbox) = setup();
            server.state().vendor.from_is_exclusive = from_is_exclusive;
            sandbox.run(&format!("{SYNC} {dates}"), 0);
            let starts = sandbox.run("meter export", 0).columns("start_local");
            assert_eq!(
                (starts.len(), starts[0].as_str(), starts[count - 1].as_str()),
                (count, first, last)
            );
        }
    }
}

#[test]
fn each_entry_of_the_feed_replaces_the_whole_reading() {
    let (server, sandbox) = setup();
    sandbox.run(SYNC, 0);
    for (end, entry) in [
        ("08:15", json!({ "value": "900" })),
        ("08:15", json!({ "value": "900", "isValid": false })),
        (
            "08:30",
            json!({ "value": "60", "repairStatus": "Estimated", "tariff": "Low" }),
        ),
        (
            "08:15",
            json!({ "value": "75", "repairStatus": "Repaired" }),
        ),
        (
            "08:15",
            json!({ "value": "75", "repairStatus": "Repaired", "isValid": true }),
        ),
        ("08:30", json!({ "value": 64 })),
    ] {
        server
            .state()
            .vendor
            .change(&format!("2025-10-26T{end}:00Z"), entry);
    }
    server.requests("");
    // The gaps between the readings are asked for again, which brings two of the changes before the feed does.
    for said in ["Stored 6 new", "Stored 0 new"] {
        sandbox.run(SYNC, 0).says(said);
        assert_eq!(
            unusual(&sandbox),
            ["75 corrected Repaired, valid", "64 unvalidated "]
        );
    }
    let sent: Vec<String> = server
        .requests("/ELx15/changes")
        .iter()
        .map(|request| request.get("checkPoint").into())
        .collect();
    assert_eq!(sent, ["cp-0", "cp-3", "cp-3"]);
}

#[test]
fn an_estimate_is_asked_for_again_though_the_feed_lists_no_change() {
    let (server, sandbox) = setup();
    let end = "2025-10-26T08:15:00Z";
    let put = |entry: Value| server.state().vendor.history.insert(at(end), entry);
    let sync = format!("{SYNC} --from 2025-10-26 --to 2025-10-27");

    put(json!({ "value": "60", "readingTimestamp": end, "repairStatus": "Estimated" }));
    sandbox.run(&sync, 0);
    put(json!({ "value": "64", "readingTimestamp": end }));
    sandbox.run(&sync, 0);
    let values = sandbox.run("meter export", 0).columns("value");
    assert!(values.contains(&"64".into()));

    server.requests("");
    sandbox.run(&sync, 0);
    assert!(server.requests("query").is_empty());
}

#[test]
fn a_kill_between_pages_loses_nothing_not_even_a_change_made_meanwhile() {
    let (server, sandbox) = setup();
    server.kill_at(
        "%3D2",
        sandbox.command(&format!("{SYNC} --from 2025-10-01")),
    );
    assert_eq!(sandbox.run("meter export", 0).rows().len(), 40);
    sandbox.run(&format!("{SYNC} --to 2025-04-01"), 0);
    server
        .state()
        .vendor
        .change("2025-03-29T08:15:00Z", json!({ "value": "2" }));
    server.kill_at("changes", sandbox.command(SYNC));
    sandbox.run(SYNC, 0);
    assert_eq!(unusual(&sandbox), ["2 unvalidated "]);
}

#[test]
fn an_expired_checkpoint_means_a_reload() {
    let (server, sandbox) = setup();
    sandbox.run(SYNC, 0);
    server
        .state()
        .vendor
        .change("2025-03-29T08:15:00Z", json!({ "value": "2" }));
    server.state().vendor.retained_from = 1;
    age(
        &sandbox.path("flextoe-meters.sqlite"),
        &stamp(Utc::now() - Duration::days(10)),
    );
    sandbox
        .run(&format!("{SYNC} --from 2025-10-01"), 0)
        .says("checkpoint may have expired");
    assert_eq!(unusual(&sandbox), ["2 unvalidated "]);
    assert!(!sandbox.run(SYNC, 0).err.contains("expired"));
}

#[test]
fn replies_that_cannot_be_followed_fail_clearly() {
    let again = || {
        (
            "query",
            ok(r#"{"telemetry":[],"continuationToken":"same"}"#),
        )
    };
    for (faults, message) in [
        (vec![again(), again()], "continuation token repeats"),
        (
            vec![("changes", ok(r#"{"items":[{"value":"1"}]}"#))],
            "it has a list `items`",
        ),
        (
            vec![(
                "query",
                ok(r#"{"telemetry":[{"value":"1,5","readingTimestamp":"2025-03-29T00:00:00Z"}]}"#),
            )],
            "not a number",
        ),
        (
            vec![("query", Reply::Status(403, String::new()))],
            "FLEXTOE_FUDURA_KEY is wrong, or the period",
        ),
    ] {
        let (server, sandbox) = setup();
        server.state().faults.extend(faults);
        sandbox.run(SYNC, 2).says(message);
    }
}

#[test]
fn the_metadata_says_what_a_channel_is() {
    let (server, sandbox) = setup();
    server.state().vendor.channels = vec![
        json!({ "channelId": "gas", "channelType": "Profiel", "interval": "01:00:00", "direction": "Consumption", "unitOfMeasurement": "m3", "description": "Uurstanden" }),
        json!({ "channelId": "month", "channelType": "Register", "direction": "Consumption", "unitOfMeasurement": "kWh" }),
        json!({ "channelId": "note", "channelType": "Profiel", "channelDataType": "Text", "interval": "00:15:00" }),
        json!({ "channelId": "out", "channelType": "Profiel", "interval": "00:15:00", "direction": "Production", "unitOfMeasurement": "kWh" }),
    ];
    sandbox.run(&format!("{SYNC} --from 2025-10-26 --to 2025-10-27"), 0);
    let mut rows = sandbox
        .run("meter export", 0)
        .columns("channel direction kind value connection_kwh");
    rows.dedup();
    assert_eq!(
        rows,
        [
            "ELx15 Off-take volume 1 1",
            "gas Off-take position 1 ",
            "month Off-take other 1 ",
            "note  other  ",
            "out Injection volume 1 1"
        ]
    );
}

#[test]
fn a_channel_that_replaces_another_does_not_double_it() {
    let (server, sandbox) = setup();
    let sync = format!("{SYNC} --from 2025-10-26 --to 2025-10-27");
    sandbox.run(&sync, 0);
    server.state().vendor.channels = vec![
        json!({ "channelId": "new", "channelType": "Profiel", "interval": "00:15:00", "direction": "Consumption", "unitOfMeasurement": "kWh" }),
    ];
    server
        .state()
        .faults
        .push_back(("/channels", ok(r#"{"channels":["new"]}"#)));
    sandbox.run(&sync, 0);
    assert_eq!(
        sandbox
            .run("meter balance", 0)
            .columns("offtake_kwh channels"),
        ["100.00000 new"]
    );
    assert_eq!(sandbox.run("meter peaks", 0).columns("peak_kw"), ["4.000"]);
}

#[test]
fn an_empty_reply_of_the_feed_means_no_change() {
    let (server, sandbox) = setup();
    server.state().faults.push_back(("changes", ok("")));
    sandbox.run(SYNC, 0);
    assert_eq!(server.requests("changes").len(), 1);
}

#[test]
fn an_intermediary_names_the_customer_on_every_call() {
    let (server, sandbox) = setup();
    assert_eq!(
        sandbox.run("fudura customers", 0).columns("customer_id"),
        ["7042", "7043"]
    );
    for customer in ["7042", "*"] {
        server.requests("");
        sandbox.run(
            &format!("{SYNC} --customer {customer} --from 2025-10-26"),
            0,
        );
        let requests = server.requests("");
        assert!(
            requests.len() > 4
                && requests
                    .iter()
                    .all(|request| request.get("customerId") == customer)
        );
    }
}

impl crate::histories::History for Fudura {
    const CALLS: [&'static str; 2] = ["query", "changes"];

    fn sync() -> String {
        SYNC.into()
    }

    fn put(&mut self, slot: u32, value: u32, is_announced: bool) {
        let end = at("2025-02-01T12:00:00Z") + Duration::days(5 * i64::from(slot));
        self.change(
            &stamp(end),
            json!({ "value": value.to_string(), "isValid": true }),
        );
        if !is_announced {
            self.feed.pop();
        }
    }
}

#[test]
fn each_customer_has_its_own_checkpoint() {
    let (server, sandbox) = setup();
    let checkpoint = |customer: &str| {
        sandbox.run(&format!("{SYNC} --customer {customer}"), 0);
        server.requests("changes")[0].get("checkPoint").to_owned()
    };
    assert_eq!(["7042", "7043"].map(checkpoint), ["cp-0", "cp-0"]);
    (0..5).for_each(|_| {
        server
            .state()
            .vendor
            .change("2025-10-26T00:00:00Z", json!({ "value": "2" }))
    });
    assert_eq!(
        ["7042", "7043", "7042"].map(checkpoint),
        ["cp-0", "cp-0", "cp-3"]
    );
}

#[test]
fn a_reload_is_not_undone_by_the_feed() {
    let (server, sandbox) = setup();
    sandbox.run(SYNC, 0);
    server
        .state()
        .vendor
        .change("2025-10-26T00:00:00Z", json!({ "value": "2" }));
    sandbox.run(SYNC, 0);
    server
        .state()
        .vendor
        .history
        .get_mut(&at("2025-10-26T00:00:00Z"))
        .unwrap()["value"] = "3".into();
    for flags in [" --reload --month 2025-10", ""] {
        sandbox.run(&format!("{SYNC}{flags}"), 0);
        assert!(
            sandbox
                .run("meter export", 0)
                .columns("value")
                .contains(&"3".into())
        );
    }
}

#[test]
fn a_register_closes_its_month_and_points_need_no_readings() {
    let (server, sandbox) = setup();
    server.state().vendor = Fudura::default();
    server
        .state()
        .vendor
        .change("2025-09-30T22:00:00Z", json!({ "value": "900" }));
    server.state().vendor.channels.push(json!({ "channelId": "ELxM", "channelType": "Register", "direction": "Consumption", "unitOfMeasurement": "kWh" }));
    assert_eq!(
        sandbox
            .run("meter points fudura --channel ELxM", 0)
            .columns("channel customer"),
        ["ELxM 7042"; 2]
    );
    assert!(server.requests("query").is_empty());
    sandbox.run(&format!("{SYNC} --channel ELxM"), 0);
    assert_eq!(
        sandbox
            .run("meter export", 0)
            .columns("channel start_local"),
        ["ELxM 2025-09-01T00:00:00+02:00"]
    );
    sandbox
        .run(&format!("{SYNC} --channel none"), 2)
        .says("no such point or channel");
}
