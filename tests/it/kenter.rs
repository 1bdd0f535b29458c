//! The Kenter client against a server on loopback.

use std::collections::BTreeMap;

use chrono::{DateTime, Datelike, Duration, Months, NaiveDate, Utc};
use flextoe::Month;
use serde_json::{Value, json};

use crate::http_server::{Reply, Request, Server, Vendor, age, ok};
use crate::support::Sandbox;

const SYNC: &str = "meter sync kenter";

#[derive(Default)]
pub struct Kenter {
    /// Values by point, channel and the end of their interval.
    values: BTreeMap<(&'static str, &'static str), BTreeMap<DateTime<Utc>, Value>>,
    updates: Vec<String>,
    bounds_in_utc: bool,
    /// Fields to lay over the entries of the meter list, by point.
    listed: BTreeMap<&'static str, Value>,
    authorised_from: Option<NaiveDate>,
    tokens: u32,
    /// How many more calls the token is good for.
    token_calls: u32,
}

/// Kenter serves only the last three years, so the tests use last year.
fn month(number: u32) -> Month {
    Month::new(Utc::now().year() - 1, number).unwrap()
}

fn midnight(day: NaiveDate) -> DateTime<Utc> {
    let month = Month::new(day.year(), day.month()).unwrap();
    (1..)
        .map(|position| month.quarter_hour(position).unwrap())
        .find(|it| it.start_local().date_naive() == day)
        .unwrap()
        .start()
}

impl Kenter {
    fn set(
        &mut self,
        point: &'static str,
        channel: &'static str,
        end: DateTime<Utc>,
        value: impl Into<Value>,
    ) {
        let entry = json!({ "origin": "Measured", "status": "Valid", "timestamp": end.timestamp(), "value": value.into() });
        self.values
            .entry((point, channel))
            .or_default()
            .insert(end, entry);
    }

    fn fill(&mut self, point: &'static str, channel: &'static str, month: Month, value: u32) {
        (1..=month.quarter_hours()).for_each(|n| {
            self.set(
                point,
                channel,
                month.quarter_hour(n).unwrap().start() + Duration::minutes(15),
                value,
            )
        });
    }

    fn measurements(&self, point: &str, first: NaiveDate, after: NaiveDate) -> Reply {
        if first < Utc::now().date_naive() - Months::new(36) {
            return Reply::Status(400, "too old".into());
        }
        if Some(first) < self.authorised_from {
            return Reply::Status(403, String::new());
        }
        let [from, to] = [first, after].map(|day| {
            if self.bounds_in_utc {
                day.and_hms_opt(0, 0, 0).unwrap().and_utc()
            } else {
                midnight(day)
            }
        });
        let channel = |((_, id), values): (&(&str, &str), &BTreeMap<DateTime<Utc>, Value>)| json!({ "channelId": id, "Measurements": values.range(from + Duration::seconds(1)..=to).map(|it| it.1).collect::<Vec<_>>() });
        ok(Value::from_iter(
            self.values
                .iter()
                .filter(|(key, _)| key.0 == point)
                .map(channel),
        ))
    }
}

impl Vendor for Kenter {
    fn answer(&mut self, request: &Request) -> Reply {
        if request.path == "/token" {
            let fields =
                ["client_id", "client_secret", "grant_type", "scope"].map(|name| request.get(name));
            (self.tokens, self.token_calls) = (self.tokens + 1, 5);
            let is_right = fields == ["client", "s3cret", "client_credentials", "meetdata.read"];
            return Reply::Status(
                if is_right { 200 } else { 400 },
                json!({ "access_token": self.tokens.to_string(), "expires_in": 3600 }).to_string(),
            );
        }
        if request.get("authorization") != format!("Bearer {}", self.tokens)
            || self.token_calls == 0
        {
            return Reply::Status(401, String::new());
        }
        self.token_calls -= 1;
        let date = |year: &str, month: &str, day: &str| {
            format!("{year}-{month}-{day}")
                .parse::<NaiveDate>()
                .unwrap()
        };
        let point = |id: &str, kind: &str, related: Option<&str>| {
            let master = json!([{ "contractedCapacity": if id == "001" { "400" } else { "" }, "bpName": "Demo", "authorizedFrom": self.authorised_from.map_or("2020-01-01".into(), |day| day.to_string()), "authorizedUntil": null }]);
            let updates: Vec<Value> = self
                .updates
                .iter()
                .filter(|_| id == "001")
                .map(|url| json!({ "url": url }))
                .collect();
            let channels = if id == "002" {
                json!([{ "channel": "99999", "Unit": "A", "direction": "" }])
            } else {
                json!([])
            };
            let mut entry = json!({ "meteringPointId": id, "meteringPointType": kind, "relatedMeteringPointId": related, "channels": channels, "masterData": master, "meetdata_updates": updates });
            entry.as_object_mut().unwrap().extend(
                self.listed
                    .get(id)
                    .and_then(Value::as_object)
                    .cloned()
                    .unwrap_or_default(),
            );
            entry
        };
        match request.path.split('/').collect::<Vec<_>>()[3..] {
            ["meters"] if (1..=14).contains(&request.get("updates_days").parse().unwrap()) => ok(
                json!([{ "connectionId": "0871", "meteringPoints": [point("001", "OP", None), point("002", "OP", Some("001")), point("003", "BP", None), point("004", "OP", Some("001")), point("005", "OP", None)] }]),
            ),
            [_, _, "0871", _, id, "days", year, month, day] if month.len() + day.len() == 4 => self
                .measurements(
                    id,
                    date(year, month, day),
                    date(year, month, day).succ_opt().unwrap(),
                ),
            [_, _, "0871", _, id, "months", year, month] if month.len() == 2 => self.measurements(
                id,
                date(year, month, "01"),
                date(year, month, "01") + Months::new(1),
            ),
            _ => Reply::Status(400, String::new()),
        }
    }
}

pub fn setup() -> (Server<Kenter>, Sandbox) {
    let (server, mut sandbox) = (Server::start(Kenter::default()), Sandbox::new());
    sandbox.put(
        "flextoe.toml",
        format!(
            "[kenter]\nclient_id = 'client'\napi_url = '{0}'\ntoken_url = '{0}/token'",
            server.url
        ),
    );
    sandbox.set("FLEXTOE_KENTER_CLIENT_SECRET", "s3cret");
    (server, sandbox)
}

#[test]
fn both_clock_change_months_are_whole_wherever_the_bounds_lie() {
    for (number, quarter_hours, bounds_in_utc) in [
        (3, 2972, false),
        (3, 2972, true),
        (10, 2980, false),
        (10, 2980, true),
    ] {
        let (server, sandbox) = setup();
        server.state().vendor.bounds_in_utc = bounds_in_utc;
        (number - 1..=number + 1)
            .for_each(|number| server.state().vendor.fill("001", "16180", month(number), 2));
        sandbox.run(&format!("{SYNC} --month {}", month(number)), 0);
        let starts = sandbox.run("meter export", 0).columns("start_local");
        assert_eq!(
            (starts.len(), &starts[0][7..19]),
            (quarter_hours, "-01T00:00:00")
        );
        assert_eq!(
            sandbox.run("meter peaks", 0).columns("peak_kw status"),
            ["8.000 final"]
        );
        assert!(
            server.state().vendor.tokens > 1,
            "the token expired on the way"
        );
    }
}

#[test]
fn revisions_come_by_day_and_after_a_long_pause_by_month() {
    let (server, sandbox) = setup();
    let (first, store) = (month(2).first_day(), sandbox.path("flextoe-meters.sqlite"));
    server.state().vendor.fill("001", "16180", month(2), 2);
    sandbox.run(SYNC, 0);
    let revise = |day: i64| {
        server.state().vendor.set(
            "001",
            "16180",
            midnight(first) + Duration::hours(24 * day - 12),
            9,
        )
    };
    let revised = || {
        sandbox
            .run("meter export", 0)
            .columns("value")
            .iter()
            .filter(|value| *value == "9")
            .count()
    };
    [3, 20].into_iter().for_each(revise);
    server.state().vendor.updates = vec![format!(
        "/meetdata/v2/measurements/connections/1/metering-points/2/days/{}/2/3",
        first.year()
    )];
    age(
        &store,
        &(Utc::now() - Duration::days(5)).date_naive().to_string(),
    );
    server.requests("");
    sandbox.run(SYNC, 0);
    assert!(["6", "7"].contains(&server.requests("meters")[0].get("updates_days")));
    assert_eq!(revised(), 1);

    age(
        &store,
        &(Utc::now() - Duration::days(15)).date_naive().to_string(),
    );
    server.kill_at("months", sandbox.command(&format!("{SYNC} -q")));
    sandbox.run(SYNC, 0);
    assert_eq!(revised(), 2);
    sandbox
        .run(&format!("{SYNC} --from 2020-01-01"), 0)
        .says("Kenter serves 36 months");
}

/// Returns the calls of the main point that are for this month or one of its days.
fn calls_for(server: &Server<Kenter>, month: Month) -> usize {
    let in_path = month.first_day().format("/%Y/%m").to_string();
    let calls = server.requests("/001/");
    calls
        .iter()
        .filter(|call| call.path.contains(&in_path))
        .count()
}

/// February is whole, and one reading on its 10th has this origin and status.
fn february_with(origin: &str, status: Option<&str>) -> (Server<Kenter>, Sandbox, DateTime<Utc>) {
    let (server, sandbox) = setup();
    let end = midnight(month(2).first_day()) + Duration::hours(9 * 24 + 12);
    let entry =
        json!({ "origin": origin, "status": status, "timestamp": end.timestamp(), "value": 7 });

    let mut state = server.state();
    state.vendor.fill("001", "16180", month(2), 2);
    let values = state.vendor.values.get_mut(&("001", "16180")).unwrap();
    values.insert(end, entry);
    drop(state);

    sandbox.run(&format!("{SYNC} --point 001 --month {}", month(2)), 0);
    server.requests("");
    (server, sandbox, end)
}

#[test]
fn a_temporary_reading_is_asked_for_until_it_is_final() {
    let sync = format!("{SYNC} --point 001 --month {}", month(2));

    for (origin, status) in [("Estimated", None), ("Measured", Some("Invalid"))] {
        let (server, sandbox, end) = february_with(origin, status);
        let peak = || sandbox.run("meter peaks", 0).columns("peak_kw status");
        assert_eq!(peak(), ["28.000 provisional"]);

        // Kenter lists no update for this.
        server.state().vendor.set("001", "16180", end, 5);
        sandbox.run(&sync, 0).says("Stored 1 new");
        assert_eq!(peak(), ["20.000 final"]);
        assert_eq!(
            calls_for(&server, month(2)),
            3,
            "the day, and one on each side"
        );

        sandbox.run(&sync, 0);
        assert_eq!(calls_for(&server, month(2)), 0);
    }
}

#[test]
fn a_reading_that_is_final_without_being_measured_is_left_alone() {
    for origin in ["Calculated", "Unknown"] {
        let (server, sandbox, _) = february_with(origin, None);

        sandbox.run(&format!("{SYNC} --point 001 --month {}", month(2)), 0);

        assert_eq!(calls_for(&server, month(2)), 0);
    }
}

#[test]
fn a_reading_that_stays_temporary_is_soon_not_asked_for_at_every_sync() {
    let (server, sandbox, _) = february_with("Estimated", None);
    let sync = format!("{SYNC} --point 001 --month {}", month(2));

    let mut was_asked = Vec::new();
    for _ in 0..5 {
        sandbox.run(&sync, 0);
        was_asked.push(calls_for(&server, month(2)) > 0);
    }
    assert_eq!(was_asked, [true, true, true, false, false]);

    let two_days_ago = (Utc::now() - Duration::days(2)).date_naive().to_string();
    let sql = "UPDATE progress SET state = json_set(state, '$.periods.retries[0].last_asked', ?)";
    let store = rusqlite::Connection::open(sandbox.path("flextoe-meters.sqlite")).unwrap();
    store.execute(sql, [two_days_ago]).unwrap();
    sandbox.run(&sync, 0);
    assert!(calls_for(&server, month(2)) > 0);
}

/// Version 2 noted February as final, and knew nothing of retries.
#[test]
fn a_store_of_version_2_catches_up() {
    let (server, sandbox, end) = february_with("Estimated", None);
    let as_in_version_2 = "
        UPDATE progress SET state = json_remove(state, '$.periods.retries');
        PRAGMA user_version = 2;";
    let store = rusqlite::Connection::open(sandbox.path("flextoe-meters.sqlite")).unwrap();
    store.execute_batch(as_in_version_2).unwrap();

    server.state().vendor.set("001", "16180", end, 5);
    let of_another_month = format!("{SYNC} --point 001 --month {}", month(6));
    sandbox.run(&of_another_month, 0).says("Stored 1 new");
}

#[test]
fn a_retry_that_fails_does_not_count() {
    let (server, sandbox, end) = february_with("Estimated", None);
    let sync = format!("{SYNC} --point 001 --month {}", month(2));
    sandbox.run(&sync, 0);
    sandbox.run(&sync, 0);

    let refusal = Reply::Status(400, String::new());
    server.state().faults.push_back(("/02/10", refusal));
    sandbox.run(&sync, 2);

    server.state().vendor.set("001", "16180", end, 5);
    sandbox.run(&sync, 0).says("Stored 1 new");
}

#[test]
fn the_grid_operators_peak_and_the_actual_one() {
    let (server, sandbox) = setup();
    let seven = midnight(month(6).first_day()) + Duration::hours(7);
    for (minutes, kwh) in [(5, 60), (10, 8), (15, 22)] {
        server
            .state()
            .vendor
            .set("002", "10180", seven + Duration::minutes(minutes), kwh);
    }
    let peaks = || {
        std::fs::remove_file(sandbox.path("flextoe-meters.sqlite")).ok();
        sandbox.run(&format!("{SYNC} --month {}", month(6)), 0);
        sandbox
            .run("meter peaks", 0)
            .columns("peak_kw channel contracted_capacity five_minute_peak_kw")
    };
    assert_eq!(peaks(), ["360.000 10180 400 720.000"]);
    server
        .state()
        .vendor
        .set("001", "16180", seven + Duration::minutes(15), 91);
    server
        .state()
        .vendor
        .set("001", "16280", seven + Duration::minutes(15), 500);
    assert_eq!(peaks(), ["364.000 16180 400 720.000"]);
}

#[test]
fn views_of_the_same_energy_are_never_added() {
    let (server, sandbox) = setup();
    let (june, end) = (month(6), midnight(month(7).first_day()));
    for (point, channel, kwh) in [
        ("001", "16180", 3),
        ("001", "16280", 1),
        ("001", "16080", 2),
        ("002", "10180", 3),
        ("003", "10280", 2),
    ] {
        server.state().vendor.fill(point, channel, june, kwh);
    }
    for (point, channel) in [
        ("001", "18181"),
        ("001", "18280"),
        ("002", "11181"),
        ("002", "99999"),
    ] {
        server.state().vendor.set(point, channel, end, 123_456);
    }
    sandbox.run(&format!("{SYNC} --month {june}"), 0);
    // 2880 quarter-hours of 3, 1 and 2 kWh; own use is 3 + 2 − 1.
    assert_eq!(
        sandbox
            .run("meter balance", 0)
            .columns("offtake_kwh feed_in_kwh generation_kwh own_use_kwh status channels"),
        ["8640.00000 2880.00000 5760.00000 11520.00000 final 10280 16180 16280"]
    );
    assert_eq!(
        sandbox
            .run("meter list", 0)
            .columns("channel direction unit kind level description"),
        [
            "16080 Net kWh volume main net allocation energy; OP meetplaats",
            "16180 Off-take kWh volume main allocation energy; OP meetplaats",
            "16280 Injection kWh volume main allocation energy; OP meetplaats",
            "18181 Off-take kWh volume main billing energy, low tariff; OP meetplaats",
            "18280 Injection kWh volume main billing energy; OP meetplaats",
            "10180 Off-take kWh volume device energy; OP meetveld",
            "11181 Off-take kWh position device meter position, low tariff; OP meetveld",
            "99999  A other device unknown channel; OP meetveld",
            "10280 Production kWh volume sub-meter energy; BP meetveld",
        ]
    );
    assert_eq!(
        sandbox
            .run("meter export --channel 18181", 0)
            .columns("start_local"),
        [format!("{june}-01T00:00:00+02:00")]
    );
}

#[test]
fn origin_and_status_give_the_quality() {
    let (server, sandbox) = setup();
    let cases = [
        ("Measured", Some("Valide"), "measured"),
        ("Measured", Some("ManualAccepted"), "measured"),
        ("Measured", Some("Invalid"), "invalid"),
        ("Estimated", None, "estimated"),
        ("Calculated", None, "corrected"),
        ("Unknown", None, "unknown"),
        ("Measured", Some("Valid"), "missing"),
    ];
    for ((origin, status, quality), hours) in cases.into_iter().zip(1..) {
        let end = midnight(month(6).first_day()) + Duration::hours(hours);
        let entry = json!({ "origin": origin, "status": status, "timestamp": end.timestamp(), "value": (quality != "missing").then_some(1) });
        server
            .state()
            .vendor
            .values
            .entry(("001", "76180"))
            .or_default()
            .insert(end, entry);
    }
    sandbox.run(
        &format!(
            "{SYNC} --from {} --to {}",
            month(6).first_day(),
            month(6).first_day().succ_opt().unwrap()
        ),
        0,
    );
    let export = sandbox.run("meter export", 0);
    assert_eq!(export.columns("quality"), cases.map(|case| case.2));
    assert_eq!(
        (
            export.columns("value")[6].as_str(),
            &export.columns("start_local")[0][10..16]
        ),
        ("", "T00:00")
    );
}

#[test]
fn every_transfer_point_and_device_must_be_there_for_a_final_figure() {
    let (server, sandbox) = setup();
    for (point, channel, kwh) in [
        ("002", "10180", 2),
        ("004", "10180", 3),
        ("005", "16180", 10),
    ] {
        server.state().vendor.fill(point, channel, month(6), kwh);
    }
    let figures = || {
        std::fs::remove_file(sandbox.path("flextoe-meters.sqlite")).ok();
        sandbox.run(&format!("{SYNC} --month {}", month(6)), 0);
        [
            sandbox
                .run("meter peaks", 0)
                .columns("peak_kw status missing"),
            sandbox
                .run("meter balance", 0)
                .columns("offtake_kwh status"),
        ]
        .concat()
    };
    assert_eq!(figures(), ["60.000 final 0", "43200.00000 final"]);
    server
        .state()
        .vendor
        .values
        .get_mut(&("004", "10180"))
        .unwrap()
        .pop_last();
    assert_eq!(
        figures(),
        ["60.000 provisional 1", "43197.00000 provisional"]
    );
}

#[test]
fn a_month_that_is_split_or_only_partly_authorised() {
    let (server, sandbox) = setup();
    let middle = month(6).first_day() + Duration::days(14);
    server.state().vendor.authorised_from = Some(month(5).first_day() + Duration::days(20));
    server.state().vendor.fill("005", "16180", month(5), 1);
    server
        .state()
        .vendor
        .set("001", "18181", midnight(middle), 400);
    server
        .state()
        .vendor
        .set("001", "18181", midnight(month(7).first_day()), 600);
    sandbox.run(&format!("{SYNC} --month {}..{}", month(5), month(6)), 0);
    // Eleven days of May, and both parts of June.
    assert_eq!(
        sandbox.run("meter balance", 0).columns("offtake_kwh"),
        ["1056.00000", "1000.00000"]
    );
}

#[test]
fn the_five_minute_peak_adds_every_transfer_point() {
    let (server, sandbox) = setup();
    let seven = midnight(month(6).first_day()) + Duration::hours(7);
    for (point, kwh) in [("002", 60), ("005", 10)] {
        server
            .state()
            .vendor
            .set(point, "10180", seven + Duration::minutes(5), kwh);
    }
    sandbox.run(&format!("{SYNC} --month {}", month(6)), 0);
    // (60 + 10) × 12.
    assert_eq!(
        sandbox.run("meter peaks", 0).columns("five_minute_peak_kw"),
        ["840.000"]
    );
}

impl crate::histories::History for Kenter {
    const CALLS: [&'static str; 2] = ["measurements", "months"];

    fn sync() -> String {
        format!("{SYNC} --point 001 --month {}..{}", month(2), month(8))
    }

    fn put(&mut self, slot: u32, value: u32, is_announced: bool) {
        let day = month(2).first_day() + Duration::days(5 * i64::from(slot));
        self.set("001", "16180", midnight(day) + Duration::hours(12), value);
        self.updates
            .extend(is_announced.then(|| day.format("/days/%Y/%m/%d").to_string()));
    }
}

fn june(sandbox: &Sandbox) -> [String; 2] {
    sandbox.run(&format!("{SYNC} --month {}", month(6)), 0);
    [
        ("balance", "offtake_kwh status"),
        ("peaks", "peak_kw status"),
    ]
    .map(|(task, columns)| {
        sandbox
            .run(&format!("meter {task}"), 0)
            .columns(columns)
            .concat()
    })
}

#[test]
fn allocation_points_add_up_only_without_a_main_point() {
    for (main, expected) in [
        (None, ["14400.00000 final", "20.000 final"]),
        (Some(6), ["17280.00000 final", "24.000 final"]),
    ] {
        let (server, sandbox) = setup();
        for (point, kind, kwh) in [("003", "PAP", 2), ("005", "SAP", 3)] {
            server
                .state()
                .vendor
                .listed
                .insert(point, json!({ "meteringPointType": kind }));
            server.state().vendor.fill(point, "16180", month(6), kwh);
        }
        main.into_iter()
            .for_each(|kwh| server.state().vendor.fill("001", "16180", month(6), kwh));
        assert_eq!(june(&sandbox), expected);
    }
}

#[test]
fn a_device_is_due_only_while_it_is_authorised() {
    let swap = month(6).first_day() + Duration::days(10);
    for (until, status) in [(json!(swap), "final"), (Value::Null, "provisional")] {
        let (server, sandbox) = setup();
        for (point, master, kwh) in [
            ("002", json!({ "authorizedUntil": until }), 2),
            ("004", json!({ "authorizedFrom": swap }), 1),
        ] {
            let vendor = &mut server.state().vendor;
            vendor
                .listed
                .insert(point, json!({ "masterData": [master] }));
            vendor.fill(point, "10180", month(6), kwh);
            vendor
                .values
                .get_mut(&(point, "10180"))
                .unwrap()
                .retain(|end, _| (*end <= midnight(swap)) == (point == "002"));
        }
        // Ten days of 2 kWh a quarter-hour, and twenty of 1.
        assert_eq!(
            june(&sandbox),
            [format!("3840.00000 {status}"), format!("8.000 {status}")]
        );
    }
}

#[test]
fn a_billed_month_counts_only_whole_and_with_every_register() {
    let (server, sandbox) = setup();
    server.state().vendor.listed.insert(
        "001",
        json!({ "channels": [{ "channel": "18181" }, { "channel": "18182" }] }),
    );
    let second_of_july = midnight(month(7).first_day()) + Duration::hours(38);
    server
        .state()
        .vendor
        .set("001", "18181", second_of_july, 400);
    assert_eq!(june(&sandbox)[0], "400.00000 provisional");
    server
        .state()
        .vendor
        .set("001", "18182", second_of_july, 600);
    sandbox.run(&format!("{SYNC} --reload --month {}", month(6)), 0);
    assert_eq!(june(&sandbox)[0], "1000.00000 final");
    let part = sandbox.run(&format!("meter export --counted --to {}-15", month(6)), 0);
    assert!(part.says("[period-cut]").rows().is_empty());
    assert_eq!(
        sandbox
            .run("meter points kenter --point 001", 0)
            .columns("channel point_type contracted_capacity"),
        ["18181 OP 400", "18182 OP 400"]
    );
}
