//! The Fluvius client, the HTTP layer and the store, against a server that enforces the specification.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use chrono::{DateTime, Duration, Utc};
use flextoe::FileType::Toe03;
use flextoe::Series;
use openssl::asn1::Asn1Time;
use openssl::hash::MessageDigest;
use openssl::pkey::{PKey, Private};
use openssl::x509::X509;
use serde_json::{Value, json};

use crate::http_server::{Reply, Request, Server, Vendor, at, ok, stamp};
use crate::support::*;

const EAN: &str = "541449900000000013";
const OTHER_EAN: &str = "541449900000000020";
const SYNC: &str = "meter sync fluvius";

#[derive(Default)]
pub struct Fluvius {
    mandates: Vec<Value>,
    /// Readings of off-take: the start, the minutes, the kWh, and when it reached Fluvius.
    readings: Vec<(DateTime<Utc>, i64, &'static str, DateTime<Utc>)>,
    /// An energy reply to give as it is.
    fixed: Option<String>,
    certificate: Option<X509>,
    tokens: u32,
}

impl Fluvius {
    fn accepts(&self, request: &Request) -> Option<bool> {
        let Some(certificate) = &self.certificate else {
            return Some(request.get("client_secret") == "s3cret+/=");
        };
        let (signed, signature) = request.get("client_assertion").rsplit_once('.')?;
        let [header, claims] = [0, 1].map(|n| {
            serde_json::from_slice::<Value>(
                &BASE64.decode(signed.split('.').nth(n).unwrap()).unwrap(),
            )
            .unwrap()
        });
        let key = certificate.public_key().ok()?;
        let mut verifier = openssl::sign::Verifier::new(MessageDigest::sha256(), &key).ok()?;
        Some(
            verifier
                .verify_oneshot(&BASE64.decode(signature).ok()?, signed.as_bytes())
                .ok()?
                && request.get("client_assertion_type")
                    == "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
                && header
                    == json!({ "alg": "RS256", "typ": "JWT", "x5t": BASE64.encode(certificate.digest(MessageDigest::sha1()).ok()?) })
                && [&claims["iss"], &claims["sub"]] == ["client"; 2]
                && claims["aud"] == format!("http://{}/token", request.get("host"))
                && claims["jti"].as_str()?.len() == 36
                && (600..=3600).contains(&(claims["exp"].as_i64()? - claims["nbf"].as_i64()?)),
        )
    }

    fn energy(&self, request: &Request, is_v2: bool) -> Reply {
        let (from, to, ean) = (
            at(request.get("from")),
            at(request.get("to")),
            request.get(if is_v2 { "eanNumber" } else { "ean" }),
        );
        if from >= to || to - from > Duration::days(185) || request.get("from").contains('.') {
            return Reply::Status(400, "window".into());
        }
        if !self
            .mandates
            .iter()
            .any(|it| it["ean"] == ean && it["status"] == "Approved")
        {
            return Reply::Status(403, String::new());
        }
        let is_daily = request.get(if is_v2 {
            "dataServiceType"
        } else {
            "granularity"
        }) == if is_v2 { "VH_dag" } else { "daily" };
        let mut intervals = Vec::new();
        for &(start, minutes, kwh, inserted) in self
            .readings
            .iter()
            .filter(|reading| (reading.1 > 60) == is_daily)
        {
            let end = start + Duration::minutes(minutes);
            if if request.get("periodType") == "readTime" {
                from <= start && end <= to
            } else {
                (from..to).contains(&inserted)
            } {
                let (start, end) = (stamp(start), stamp(end));
                intervals.push(match is_v2 {
                    true => format!(r#"{{"timestampStart":"{start}","timestampEnd":"{end}","measurement":[{{"unit":"kWh","offtakeValue":{kwh},"offtakeValidationState":"VAL"}}]}}"#),
                    false => format!(r#"{{"start":"{start}","end":"{end}","measurements":[{{"offtake":{{"total":{{"value":{kwh},"unit":"kWh","validationState":"READ"}}}},"injection":null}}]}}"#),
                });
            }
        }
        let meters = format!(
            r#"[{{"meterID":"M1","{}Energy":[{}]}}]"#,
            if is_daily { "daily" } else { "quarterHourly" },
            intervals.join(",")
        );
        ok(self.fixed.clone().unwrap_or(match is_v2 {
            true => format!(r#"{{"data":{{"gasMeters":null,"electricityMeters":{meters}}}}}"#),
            false => format!(
                r#"{{"data":{{"headpoint":{{"$type":"metering-on-meter","physicalMeters":{meters}}}}}}}"#
            ),
        }))
    }
}

impl Vendor for Fluvius {
    fn answer(&mut self, request: &Request) -> Reply {
        if request.path == "/token" {
            let fields = ["grant_type", "client_id", "scope"].map(|name| request.get(name));
            if fields != ["client_credentials", "client", "api://x/.default"]
                || self.accepts(request) != Some(true)
            {
                return Reply::Status(401, format!("invalid_client: {}", request.body));
            }
            self.tokens += 1;
            return ok(
                json!({ "access_token": format!("t0ken-{}", self.tokens), "expires_in": 3600 }),
            );
        }
        if request.get("authorization") != format!("Bearer t0ken-{}", self.tokens)
            || request.get("ocp-apim-subscription-key") != "k3y"
        {
            return Reply::Status(401, format!("{:?}", request.fields));
        }
        let is_v2 = request.path.starts_with("/api/v2.0/");
        match request
            .path
            .trim_start_matches("/api/v2.0")
            .trim_start_matches("/v3/api")
        {
            "/mandate" => ok(json!({ "data": { "mandates": self.mandates } })
                .to_string()
                .replace("\"ean\"", if is_v2 { "\"eanNumber\"" } else { "\"ean\"" })),
            "/mandate/energy" => self.energy(request, is_v2),
            "/mandate/mock" => ok(r#"{"data":{"status":"success"}}"#),
            "/mandate/installation" => ok(
                r#"{"data":{"installation":{"smr3":false,"exV":[{"value":1900.10}],"localProductionInstallations":[{"type":"PV"}]}}}"#,
            ),
            "/shortUrlIdentifier" => ok(
                r#"{"data":{"status":"success","shortUrlIdentifier":"0a1b","validTo":"2026-03-03T09:00:00Z"}}"#,
            ),
            _ => Reply::Status(404, String::new()),
        }
    }
}

fn mandate(ean: &str, service: &str) -> Value {
    json!({ "referenceNumber": "r-1", "status": "Approved", "ean": ean, "dataServiceType": service, "dataPeriodFrom": "2024-12-31T23:00:00Z" })
}

/// One mandate, with these quarter-hours from 02:00 summer time on 26 October 2025.
pub fn setup(kwh: &[&'static str]) -> (Server<Fluvius>, Sandbox) {
    let reading = |(kwh, n): (&&'static str, i64)| {
        (
            at("2025-10-26T00:00:00Z") + Duration::minutes(15 * n),
            15,
            *kwh,
            at("2025-10-27T00:00:00Z"),
        )
    };
    let readings = kwh.iter().zip(0..).map(reading).collect();
    let server = Server::start(Fluvius {
        mandates: vec![mandate(EAN, "VH_kwartier")],
        readings,
        ..Fluvius::default()
    });
    let (mut sandbox, url) = (Sandbox::new(), &server.url);
    let settings = "client_id = 'client'\nscope = 'api://x/.default'\ncontract_number = 1000000042\nenvironment = 'sandbox'";
    sandbox.put(
        "flextoe.toml",
        format!("[fluvius]\napi_url = '{url}'\ntoken_url = '{url}/token'\n{settings}"),
    );
    sandbox.set("FLEXTOE_FLUVIUS_SUBSCRIPTION_KEY", "k3y");
    sandbox.set("FLEXTOE_FLUVIUS_CLIENT_SECRET", "s3cret+/=");
    (server, sandbox)
}

fn exported(sandbox: &Sandbox, columns: &str) -> Vec<String> {
    sandbox.run("meter export", 0).columns(columns)
}

#[test]
fn history_then_corrections_in_both_versions() {
    for version in ["3", "2"] {
        let (server, mut sandbox) = setup(&["0.1234567890123456789", "null", "0", "1e-3", "5"]);
        sandbox.set("FLEXTOE_FLUVIUS_API_VERSION", version);
        sandbox
            .run(SYNC, 0)
            .says("Stored 4 new or changed readings");
        assert_eq!(
            exported(&sandbox, "start_local end_utc value quality"),
            [
                "2025-10-26T02:00:00+02:00 2025-10-26T00:15:00Z 0.1234567890123456789 measured",
                "2025-10-26T02:30:00+02:00 2025-10-26T00:45:00Z 0 measured",
                "2025-10-26T02:45:00+02:00 2025-10-26T01:00:00Z 0.001 measured",
                "2025-10-26T02:00:00+01:00 2025-10-26T01:15:00Z 5 measured",
            ]
        );
        server.requests("");
        server.state().vendor.readings[0] = (at("2025-10-26T00:00:00Z"), 15, "7", Utc::now());
        server.state().vendor.readings[1] = (at("2025-10-26T00:15:00Z"), 15, "8", Utc::now());
        sandbox.run(SYNC, 0).says("Stored 2 new");
        assert_eq!(exported(&sandbox, "value"), ["7", "8", "0", "0.001", "5"]);
        assert!(
            server
                .requests("energy")
                .iter()
                .filter(|request| request.get("periodType") == "insertTime")
                .all(|request| Utc::now() - at(request.get("from")) < Duration::days(2))
        );
    }
}

#[test]
fn no_day_falls_between_two_windows_even_after_a_kill() {
    let (server, sandbox) = setup(&[]);
    let first = at("2025-01-01T05:00:00Z");
    server.state().vendor.readings = (0..400)
        .map(|day| (first + Duration::days(day), 1440, "1", first))
        .collect();
    server.state().vendor.mandates = vec![mandate(EAN, "VH_dag")];
    server.kill_at("from=2025-07-0", sandbox.command(SYNC));
    assert_eq!(exported(&sandbox, "value").len(), 182);
    server.requests("");
    sandbox.run(SYNC, 0);
    assert_eq!(exported(&sandbox, "connection_kwh"), ["1"; 400]);
    assert!(
        server
            .requests("energy")
            .iter()
            .all(|request| request.get("from") > "2025-06")
    );
}

#[test]
fn dates_are_local_and_the_end_is_exclusive() {
    let (server, sandbox) = setup(&["1"; 100]);
    sandbox.run(&format!("{SYNC} --from 2025-10-26 --to 2025-10-27"), 0);
    // It asks for 25 hours more, in which the last gas day ends, and keeps what starts within the dates.
    let asked = server.requests("energy");
    assert_eq!(
        (asked.len(), asked[0].get("from"), asked[0].get("to")),
        (1, "2025-10-25T22:00:00Z", "2025-10-28T00:00:00Z")
    );
    assert_eq!(exported(&sandbox, "value").len(), 92);
    sandbox.run(SYNC, 0);
    assert_eq!(
        sandbox
            .run("meter export --from 2025-10-27", 0)
            .rows()
            .len(),
        8
    );
}

#[test]
fn readings_beyond_a_shortened_mandate_are_really_deleted() {
    let (server, sandbox) = setup(&["1", "2", "31415.926", "31415.926"]);
    server
        .state()
        .vendor
        .mandates
        .push(mandate(OTHER_EAN, "VH_kwartier_uur"));
    sandbox.run(SYNC, 0);
    server.state().vendor.mandates[1]["status"] = "Finished".into();
    for mandate in &mut server.state().vendor.mandates {
        mandate["dataPeriodTo"] = "2025-10-26T00:30:00Z".into();
    }
    server
        .state()
        .vendor
        .readings
        .iter_mut()
        .for_each(|reading| reading.3 = Utc::now());
    sandbox
        .run(&format!("{SYNC} -q --ean {EAN}"), 0)
        .says(&format!(
            "{OTHER_EAN}: its mandate now ends at 2025-10-26T02:30:00+02:00; deleted 2 readings"
        ));
    assert!(!sandbox.run(SYNC, 0).err.contains("deleted"));
    assert_eq!(exported(&sandbox, "value"), ["1", "2", "1", "2"]);
    assert!(
        !std::fs::read(sandbox.path("flextoe-meters.sqlite"))
            .unwrap()
            .windows(9)
            .any(|bytes| bytes == b"31415.926")
    );

    // The next customer consents from the last quarter-hour on.
    let mut next = mandate(EAN, "VH_kwartier_uur");
    (next["referenceNumber"], next["dataPeriodFrom"]) =
        ("r-2".into(), "2025-10-26T00:45:00Z".into());
    server.state().vendor.mandates.push(next);
    for _ in 0..2 {
        sandbox.run(SYNC, 0);
        assert_eq!(
            exported(&sandbox, "value"),
            ["1", "2", "31415.926", "1", "2"]
        );
    }
}

#[test]
fn passing_faults_are_retried_and_a_token_is_renewed() {
    let (server, sandbox) = setup(&["1"]);
    let passed = format!(
        "Retry-After: {}",
        (Utc::now() - Duration::hours(1)).format("%a, %d %b %Y %T GMT")
    );
    let faults = [
        Reply::Cut,
        Reply::With(429, "Retry-After: 0".into()),
        Reply::With(503, passed),
        Reply::Status(401, String::new()),
        ok("{\"data\":{\"head"),
    ];
    server
        .state()
        .faults
        .extend(faults.map(|reply| ("energy", reply)));
    sandbox.run(SYNC, 0);
    assert_eq!(
        (exported(&sandbox, "value"), server.state().vendor.tokens),
        (vec!["1".to_owned()], 2)
    );
}

#[test]
fn one_failing_ean_stops_no_other() {
    for (faults, message) in [
        (
            vec![Reply::With(503, "Retry-After: 0".into()); 5],
            "HTTP 503",
        ),
        (
            vec![Reply::With(429, "Retry-After: 86400".into())],
            "HTTP 429",
        ),
        (vec![Reply::Status(403, String::new())], "HTTP 403"),
        (
            vec![Reply::With(302, "Location: /elsewhere".into())],
            "redirects are not followed",
        ),
        (
            vec![ok(r#"{"data":{"headpoint":{"ean":"541449900000000037"}}}"#)],
            "it is about the EAN",
        ),
        (vec![ok(r#"{"result":[]}"#)], "`data` is missing"),
        (vec![ok(" ".repeat((64 << 20) + 1))], "larger than 64 MiB"),
    ] {
        let (server, sandbox) = setup(&["1"]);
        server
            .state()
            .vendor
            .mandates
            .push(mandate(OTHER_EAN, "VH_kwartier_uur"));
        server
            .state()
            .faults
            .extend(faults.into_iter().map(|reply| ("energy", reply)));
        sandbox
            .run(SYNC, 2)
            .says(&format!("error: {EAN}: "))
            .says(message);
        assert_eq!(exported(&sandbox, "ean").last().unwrap(), OTHER_EAN);
        assert!(server.requests("elsewhere").is_empty());
    }
}

#[test]
fn no_secret_reaches_a_message_even_if_the_server_repeats_it() {
    for (variable, message) in [
        ("CLIENT_SECRET", "refused the login"),
        ("SUBSCRIPTION_KEY", "HTTP 401"),
    ] {
        let (_server, mut sandbox) = setup(&[]);
        sandbox.set(&format!("FLEXTOE_FLUVIUS_{variable}"), "wr0ng+/=");
        let ran = sandbox.run(&format!("{SYNC} -v"), 2);
        assert!(
            !ran.says(message).says("[secret]").err.contains("wr0ng") && !ran.err.contains("t0ken"),
            "{}",
            ran.err
        );
    }
}

fn certificate(days: i64) -> (X509, PKey<Private>) {
    let key = PKey::from_rsa(openssl::rsa::Rsa::generate(2048).unwrap()).unwrap();
    let [from, until] = [-400, days].map(|days| {
        Asn1Time::from_unix((Utc::now() + Duration::days(days)).timestamp() as _).unwrap()
    });
    let mut builder = X509::builder().unwrap();
    builder
        .set_pubkey(&key)
        .and(builder.set_not_before(&from))
        .and(builder.set_not_after(&until))
        .unwrap();
    builder.sign(&key, MessageDigest::sha256()).unwrap();
    (builder.build(), key)
}

#[test]
fn login_by_certificate() {
    let (server, mut sandbox) = setup(&[]);
    for (name, value) in [
        ("ENVIRONMENT", "live"),
        ("CERTIFICATE", "cert"),
        ("PRIVATE_KEY", "key"),
    ] {
        sandbox.set(&format!("FLEXTOE_FLUVIUS_{name}"), value);
    }
    let (soon, later, expired) = (certificate(10), certificate(300), certificate(-1));
    sandbox.put(
        "cert",
        [expired.0.to_pem().unwrap(), later.0.to_pem().unwrap()].concat(),
    );
    sandbox.put("key", later.1.private_key_to_pem_pkcs8().unwrap());
    server.state().vendor.certificate = Some(later.0);
    assert_eq!(sandbox.run("fluvius mandates", 0).err, "");
    sandbox.put("key", expired.1.private_key_to_pem_pkcs8().unwrap());
    sandbox.run("fluvius mandates", 2).says("expired on");
    sandbox.put("key", soon.1.rsa().unwrap().private_key_to_pem().unwrap());
    sandbox
        .run("fluvius mandates", 2)
        .says("no certificate of the key");
    sandbox.put("cert", soon.0.to_der().unwrap());
    server.state().vendor.certificate = Some(soon.0);
    assert_eq!(
        sandbox
            .run("fluvius mandates", 0)
            .says("expires on")
            .columns("service from_local"),
        ["VH_kwartier_uur 2025-01-01T00:00:00+01:00"]
    );
}

#[test]
fn an_untrusted_server_gets_no_request() {
    let (certificate, key) = certificate(10);
    let mut acceptor =
        openssl::ssl::SslAcceptor::mozilla_intermediate_v5(openssl::ssl::SslMethod::tls()).unwrap();
    acceptor
        .set_certificate(&certificate)
        .and(acceptor.set_private_key(&key))
        .unwrap();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (_server, mut sandbox) = setup(&[]);
    sandbox.set(
        "FLEXTOE_FLUVIUS_TOKEN_URL",
        &format!("https://{}/token", listener.local_addr().unwrap()),
    );
    let handshake = std::thread::spawn(move || {
        acceptor
            .build()
            .accept(listener.accept().unwrap().0)
            .is_ok()
    });
    sandbox.run("fluvius mandates", 2).says("not trusted");
    assert!(!handshake.join().unwrap());
}

#[test]
fn each_kind_of_value_keeps_its_own_channel_and_energy_counts_once() {
    let (server, sandbox) = setup(&[]);
    let value = |value: &str, unit: &str, more: &str| {
        format!(r#"{{"value":{value},"unit":"{unit}","validationState":"NVAL"{more}}}"#)
    };
    let series = |name: &str, end: &str, items: String| {
        format!(
            r#""{name}Energy":[{{"start":"2025-10-01T00:00:00Z","end":"2025-10-{end}:00","measurements":[{items}]}}]"#
        )
    };
    let quarter = |items: String| series("quarterHourly", "01T00:15", items);
    let headpoint = quarter(format!(
        r#"{{"offtake":{{"total":{},"inductive":{}}}}}"#,
        value("1", "KWH", ""),
        value("2", "kvarh", "")
    ));
    let daily = series(
        "daily",
        "02T00:00",
        format!(
            r#"{{"offtake":{{"day":{}}},"injection":{{"night":{}}}}}"#,
            value("3", "kWh", ""),
            value("4", "kWh", "")
        ),
    );
    let [meter, solar] = [("offtake", "5"), ("production", "6")].map(|(way, kwh)| {
        quarter(format!(
            r#"{{"{way}":{{"total":{}}}}}"#,
            value(kwh, "kWh", "")
        ))
    });
    server.state().vendor.fixed = Some(format!(
        r#"{{"data":{{"headpoint":{{"$type":"metering-on-headpoint-and-meter",{headpoint},"physicalMeters":[{{"meterID":"M",{daily},{meter}}}],
        "subHeadpoints":{{"$type":"submetering-production","seqNumber":"1","ean":"7",{solar}}}}}}}}}"#
    ));
    sandbox.run(SYNC, 0);
    assert_eq!(
        sandbox
            .run("meter export", 0)
            .says("do not all add up")
            .columns("point channel direction unit level value connection_kwh"),
        [
            "M daily-day Off-take kWh device 3 3",
            "M daily-night Injection kWh device 4 4",
            "M quarter-hourly Off-take kWh device 5 ",
            "headpoint quarter-hourly Off-take kWh main 1 ",
            "headpoint quarter-hourly-inductive Off-take kVArh main 2 ",
            "production-1-7 quarter-hourly Production kWh sub-meter 6 ",
        ]
    );

    let gas = format!(
        r#"{{"offtake":{{"total":{}}},"offtake":{{"total":{}}}}}"#,
        value("0.5", "m3", ""),
        value("5.7", "kWh", r#","gasConversionFactor":"P""#)
    );
    let v2 = r#"{"data":{"gasMeters":[{"seqNumber":1,"dailyEnergy":[{"timestampStart":"2025-10-01T04:00:00Z","timestampEnd":"2025-10-02T04:00:00Z","measurement":[
        {"unit":"kWh","offtakeValue":2,"offtakeValidationState":"VAL"},{"unit":"kWh","offtakeValue":22,"offtakeValidationState":"EST","offtakeUsedGCF":"C"}]},{"measurement":null}]}]}}"#;
    for (reply, expected) in [
        (
            format!(
                r#"{{"data":{{"headpoint":{{{}}}}}}}"#,
                series("hourly", "01T01:00", gas)
            ),
            ["kWh 5.7 5.7 NVAL, gas factor P", "m3 0.5  NVAL"],
        ),
        (v2.into(), ["kWh 22 22 EST, gas factor C", "kWh 2  VAL"]),
    ] {
        std::fs::remove_file(sandbox.path("flextoe-meters.sqlite")).unwrap();
        server.state().vendor.fixed = Some(reply);
        sandbox.run(SYNC, 0);
        assert_eq!(
            exported(&sandbox, "unit value connection_kwh source_status"),
            expected
        );
    }
}

#[test]
fn a_peak_is_provisional_until_every_quarter_hour_is_there() {
    let (server, sandbox) = setup(&[]);
    let first = at("2025-09-30T22:00:00Z");
    let reading = |n: i64| {
        (
            first + Duration::minutes(15 * n),
            15,
            if n == 2412 { "1.35" } else { "0.2" },
            first,
        )
    };
    server.state().vendor.readings = (1..2981).map(reading).collect();
    sandbox.run(SYNC, 0);
    let peaks = |flags: &str| {
        sandbox
            .run(&format!("meter peaks {flags}"), 0)
            .columns("month peak_kw start_local status missing")
    };
    assert_eq!(
        peaks(""),
        [
            "2025-10 5.400 2025-10-26T02:00:00+01:00 provisional 1",
            "2025-11 0.800 2025-11-01T00:00:00+01:00 provisional 2879"
        ]
    );
    server
        .state()
        .vendor
        .readings
        .push((first, 15, "0", Utc::now()));
    sandbox.run(SYNC, 0);
    assert_eq!(
        peaks("--month 2025-10"),
        ["2025-10 5.400 2025-10-26T02:00:00+01:00 final 0"]
    );
}

#[test]
fn corrected_power_takes_the_flexibility_out() {
    let (server, sandbox) = setup(&[]);
    let interval = |minute: u32, state: &str| {
        let kwh = |value: u32| json!({ "total": { "value": value, "unit": "kWh", "validationState": state } });
        json!({ "start": format!("2025-09-30T22:{minute:02}:00Z"), "end": format!("2025-09-30T22:{}:00Z", minute + 15), "measurements": [{ "offtake": kwh(25), "injection": kwh(10) }] })
    };
    server.state().vendor.fixed = Some(json!({ "data": { "headpoint": { "quarterHourlyEnergy": [interval(0, "VAL"), interval(15, "EST")] } } }).to_string());
    sandbox.run(SYNC, 0);
    let of = |directions: &str, volumes: &[(u32, &str)]| {
        let volumes = volumes
            .iter()
            .map(|(position, kw)| (*position, kw.parse().unwrap()));
        Series::new(
            key(&format!("{SUPPLIER},,,{EAN},Pass-Through,{directions}")),
            "2025-10".parse().unwrap(),
            volumes,
        )
        .unwrap()
    };
    let volumes = [
        of("Off-take,Up", &[(1, "30"), (3, "1")]),
        of("Off-take,Down", &[(1, "5"), (2, "120")]),
        of("Injection,Up", &[(1, "15")]),
        of("Injection,Down", &[(1, "2")]),
    ];
    sandbox.put_view(Toe03, "2025-10", &volumes);
    assert_eq!(
        sandbox
            .run("meter corrected in", 1)
            .columns("supply_direction metered_kw corrected_kw flag"),
        [
            "Off-take 100.000 125.000 ",
            "Off-take 100.000 -20.000 estimated below-zero",
            "Off-take   missing",
            "Injection 40.000 27.000 "
        ]
    );
}

#[test]
fn a_link_is_checked_before_it_is_sent() {
    let (server, sandbox) = setup(&[]);
    let day = |days: i64| (Utc::now() + Duration::days(days)).date_naive();
    for (flags, rule) in [
        (
            "--reference a_b --service VH_dag".to_owned(),
            "only letters",
        ),
        (
            format!("--reference {} --service VH_dag", "a".repeat(36)),
            "1 to 35",
        ),
        (
            "--reference MijnFluvius-1 --service VH_dag".into(),
            "MijnFluvius-",
        ),
        (
            "--reference a --service VH_dag,VH_onbepaald".into(),
            "combines with no other",
        ),
        ("--reference a --service VH_dag,VH_dag".into(), "given once"),
        (
            format!("--reference a --service IG --from {}", day(-5)),
            "takes no dates",
        ),
        (
            format!(
                "--reference a --service IG,VH_kwartier_uur --from {}",
                day(-5)
            ),
            "needs --from and --to",
        ),
        (
            format!("--reference a --service VH_dag --to {}", day(5)),
            "--to needs --from",
        ),
        (
            format!("--reference a --service VH_dag --from {}", day(2)),
            "not in the future",
        ),
        (
            format!("--reference a --service VH_dag --from {}", day(-1100)),
            "3 years",
        ),
        (
            format!(
                "--reference a --service VH_dag --from {0} --to {0}",
                day(-5)
            ),
            "later than",
        ),
        (
            "--reference a --service VH_dag --max-eans 1001".into(),
            "at most 1000",
        ),
        (
            "--reference a --service VH_dag --failure-url https://127.0.0.1/".into(),
            "needs --success-url",
        ),
        (
            "--reference a --service VH_dag --enterprise-number 0999000129".into(),
            "needs --sso",
        ),
    ] {
        sandbox
            .run(&format!("fluvius link --flow B2B {flags}"), 2)
            .says(rule);
    }
    assert!(server.requests("").is_empty());
    let year = chrono::Datelike::year(&day(-400)) + 1;
    let ran = sandbox.run(&format!("fluvius link --flow b2b --reference site-77 --service IG,VH_dag --from {year}-01-01 --sso --max-eans 0"), 0);
    assert_eq!(
        ran.columns("url"),
        ["https://mijn.fluvius.be/verbruik/dienstverlener?id=0a1b"]
    );
    let services = json!([{ "dataServiceType": "IG" }, { "dataServiceType": "VH_dag", "dataPeriodFrom": format!("{}-12-31T23:00:00Z", year - 1) }]);
    assert_eq!(
        serde_json::from_str::<Value>(&server.requests("shortUrl")[0].body).unwrap(),
        json!({ "dataAccessContractNumber": "1000000042", "referenceNumber": "site-77", "flow": "B2B", "sso": true, "dataServices": services })
    );
}

#[test]
fn installation_data_and_mock_mandates() {
    let (server, mut sandbox) = setup(&[]);
    let rows = sandbox
        .run(&format!("fluvius installation --ean {EAN}"), 0)
        .columns("section field value");
    assert_eq!(
        rows,
        [
            "meter smr3 false",
            "estimate value 1900.10",
            "production type PV"
        ]
    );
    sandbox
        .run(&format!("fluvius mock-mandate --ean {EAN}"), 2)
        .says("no EAN of the sandbox");
    sandbox.run("fluvius mock-mandate --ean 541441010000000042", 0);
    assert_eq!(
        serde_json::from_str::<Value>(&server.requests("mock")[0].body).unwrap(),
        json!({ "ean": "541441010000000042", "status": "Approved", "energyType": "G", "dataServiceType": "VH_kwartier_uur" })
    );
    sandbox.set("FLEXTOE_FLUVIUS_ENVIRONMENT", "live");
    sandbox
        .run("fluvius mock-mandate --ean 541441010000000042", 2)
        .says("only in the sandbox");
}

#[test]
fn a_store_that_is_not_ours_is_left_alone() {
    let (_server, sandbox) = setup(&[]);
    sandbox.run("meter list", 2).says("there is no meter store");
    sandbox.put("text", "not a database, and long enough to tell");
    rusqlite::Connection::open(sandbox.path("other"))
        .unwrap()
        .execute("CREATE TABLE t (x)", [])
        .unwrap();
    sandbox.run(&format!("{SYNC} --store newer"), 0);
    rusqlite::Connection::open(sandbox.path("newer"))
        .unwrap()
        .pragma_update(None, "user_version", 99)
        .unwrap();
    for (store, message) in [
        ("text", "not a database"),
        ("other", "another program's"),
        ("newer", "a newer flextoe"),
    ] {
        let before = std::fs::read(sandbox.path(store)).unwrap();
        sandbox
            .run(&format!("{SYNC} --store {store}"), 2)
            .says(message);
        assert_eq!(std::fs::read(sandbox.path(store)).unwrap(), before);
    }
}

#[test]
fn a_refused_window_is_asked_again_under_the_shortened_mandate() {
    let (server, sandbox) = setup(&["1", "2", "3"]);
    let listed = ok(json!({ "data": { "mandates": [mandate(EAN, "VH_kwartier")] } }));
    server.state().vendor.mandates[0]["dataPeriodTo"] = "2025-10-26T00:30:00Z".into();
    server.state().faults.extend([
        ("/mandate", listed),
        ("energy", Reply::Status(403, String::new())),
    ]);
    sandbox.run(&format!("{SYNC} --month 2025-10"), 0);
    assert_eq!(exported(&sandbox, "value"), ["1", "2"]);
}

#[test]
fn a_finished_mandate_justifies_only_what_was_loaded_under_it() {
    let (server, sandbox) = setup(&["1", "2", "3"]);
    let mut old = mandate(EAN, "VH_kwartier");
    (old["status"], old["referenceNumber"]) = ("Finished".into(), "r-0".into());
    server.state().vendor.mandates.push(old);
    sandbox.run(SYNC, 0);
    server.state().vendor.mandates[0]["dataPeriodTo"] = "2025-10-26T00:30:00Z".into();
    sandbox.run(SYNC, 0).says("deleted 1 reading");
}

#[test]
fn a_mandate_that_v2_hides_keeps_its_readings_and_is_reported_once() {
    let (server, mut sandbox) = setup(&["1"]);
    sandbox.set("FLEXTOE_FLUVIUS_API_VERSION", "2");
    let mut earlier = mandate(EAN, "VH_kwartier");
    (earlier["dataPeriodFrom"], earlier["dataPeriodTo"]) =
        ("2024-11-01T00:00:00Z".into(), "2024-12-01T00:00:00Z".into());
    server.state().vendor.mandates.push(earlier);
    sandbox.run(SYNC, 0);
    server.state().vendor.mandates[0] =
        json!({ "referenceNumber": "r-1", "status": "Finished", "dataServiceType": "VH_kwartier" });
    sandbox.run(SYNC, 0).says("has ended");
    assert!(!sandbox.run(SYNC, 0).err.contains("has ended"));
    assert_eq!(exported(&sandbox, "value"), ["1"]);
}

#[test]
fn a_day_counts_unless_its_quarter_hours_are_all_there() {
    // Quarter-hours for one whole day and two more.
    let (server, sandbox) = setup(&["1"; 98]);
    let day = |n: i64, kwh| {
        (
            at("2025-10-26T00:00:00Z") + Duration::days(n),
            1440,
            kwh,
            at("2025-10-30T00:00:00Z"),
        )
    };
    server
        .state()
        .vendor
        .readings
        .extend([day(-1, "50"), day(0, "96"), day(1, "70")]);
    server.state().vendor.mandates.push(mandate(EAN, "VH_dag"));
    sandbox.run(SYNC, 0);
    assert_eq!(
        sandbox
            .run("meter export --counted", 0)
            .columns("connection_kwh"),
        [&["50", "70"][..], &["1"; 96]].concat()
    );
    assert_eq!(
        sandbox
            .run("meter balance", 0)
            .columns("offtake_kwh own_use_kwh status"),
        ["216.00000  provisional"]
    );
}

impl crate::histories::History for Fluvius {
    const CALLS: [&'static str; 2] = ["readTime", "insertTime"];

    fn sync() -> String {
        SYNC.into()
    }

    fn put(&mut self, slot: u32, value: u32, is_announced: bool) {
        let start = at("2025-02-01T12:00:00Z") + Duration::days(5 * i64::from(slot));
        self.readings.retain(|reading| reading.0 != start);
        let inserted = if is_announced {
            Utc::now() - Duration::seconds(1)
        } else {
            start
        };
        self.readings
            .push((start, 15, value.to_string().leak(), inserted));
    }
}

const FIRST: &str = "2025-10-26T00:00:00Z";
const SECOND: &str = "2025-10-26T00:15:00Z";

fn change(server: &Server<Fluvius>, mandate: usize, key: &str, value: impl Into<Value>) {
    server.state().vendor.mandates[mandate][key] = value.into();
}

#[test]
fn a_period_that_stays_empty_is_asked_for_three_times() {
    let (server, sandbox) = setup(&[]);
    change(&server, 0, "dataPeriodTo", "2025-03-01T00:00:00Z");
    change(&server, 0, "energyType", "E");
    let asked = |flags: &str| {
        sandbox.run(&format!("{SYNC}{flags}"), 0);
        server
            .requests("energy")
            .iter()
            .filter(|it| it.get("periodType") == "readTime")
            .count()
    };
    assert_eq!(["", "", "", "", " --reload"].map(asked), [1, 1, 1, 0, 1]);
}

#[test]
fn an_expired_mandate_gives_its_history_and_a_renewal_the_lapse() {
    let (server, sandbox) = setup(&["1", "2"]);
    change(&server, 0, "renewalStatus", "Expired");
    change(&server, 0, "mandateExpirationDate", SECOND);
    sandbox.run(SYNC, 0);
    assert_eq!(exported(&sandbox, "value"), ["1"]);
    change(&server, 0, "mandateExpirationDate", "2060-01-01T00:00:00Z");
    sandbox.run(SYNC, 0);
    assert_eq!(exported(&sandbox, "value"), ["1", "2"]);
}

#[test]
fn only_an_end_that_moves_deletes_and_then_for_both_services() {
    let (server, sandbox) = setup(&["1", "2"]);
    server
        .state()
        .vendor
        .mandates
        .extend([mandate(EAN, "VH_kwartier"), mandate(EAN, "VH_dag")]);
    change(&server, 1, "dataPeriodTo", FIRST);
    sandbox.run(SYNC, 0);
    change(&server, 0, "status", "Finished");
    sandbox.run(SYNC, 0);
    assert_eq!(exported(&sandbox, "value"), ["1", "2"]);
    change(&server, 2, "dataPeriodTo", SECOND);
    sandbox.run(SYNC, 0).says("deleted 1 reading");
    assert_eq!(exported(&sandbox, "value"), ["1"]);
}

#[test]
fn a_hidden_ean_is_remembered_and_never_guessed() {
    for (other_end, code, left) in [(json!(SECOND), 0, 2), (Value::Null, 1, 4)] {
        let (server, sandbox) = setup(&["1", "2"]);
        server
            .state()
            .vendor
            .mandates
            .push(mandate(OTHER_EAN, "VH_kwartier"));
        sandbox.run(SYNC, 0);
        for (number, end) in [json!(SECOND), other_end].into_iter().enumerate() {
            change(&server, number, "status", "Finished");
            change(&server, number, "ean", Value::Null);
            change(&server, number, "dataPeriodTo", end);
        }
        sandbox.run(SYNC, code);
        assert_eq!(exported(&sandbox, "value").len(), left);
        // Once the EANs show, the question is settled.
        [EAN, OTHER_EAN]
            .into_iter()
            .enumerate()
            .for_each(|(number, ean)| change(&server, number, "ean", ean));
        sandbox.run(SYNC, 0);
        assert_eq!(exported(&sandbox, "value").len(), left.min(3));
    }
}

#[test]
fn the_last_gas_day_comes_whole_and_is_read_until_it_is_final() {
    let (server, sandbox) = setup(&[]);
    server.state().vendor.mandates = vec![mandate(EAN, "VH_dag")];
    change(&server, 0, "dataPeriodFrom", "2025-01-09T23:00:00Z");
    change(&server, 0, "dataPeriodTo", "2025-01-10T23:00:00Z");
    let mut asked_until = Vec::new();
    for (kwh, factor) in [(11, "P"), (12, "D"), (13, "D")] {
        let day = json!({ "start": "2025-01-10T05:00:00Z", "end": "2025-01-11T05:00:00Z", "measurements": [
            { "offtake": { "total": { "value": kwh, "unit": "kWh", "validationState": "READ", "gasConversionFactor": factor } } }] });
        server.state().vendor.fixed = Some(
            json!({ "data": { "headpoint": { "energyType": "G", "dailyEnergy": [day] } } })
                .to_string(),
        );
        sandbox.run(SYNC, 0);
        let requests = server.requests("energy");
        asked_until.extend(
            requests
                .iter()
                .filter(|it| it.get("periodType") == "readTime")
                .map(|it| at(it.get("to"))),
        );
    }
    assert_eq!(asked_until.len(), 2);
    assert!(
        asked_until
            .iter()
            .all(|to| *to >= at("2025-01-11T05:00:00Z"))
    );
}

#[test]
fn gas_with_a_provisional_factor_is_read_again_whatever_its_state() {
    for state in ["EST", "VAL", "NEW"] {
        let (server, sandbox) = setup(&[]);
        server.state().vendor.mandates = vec![mandate(EAN, "VH_dag")];
        change(&server, 0, "dataPeriodFrom", "2025-01-09T23:00:00Z");
        change(&server, 0, "dataPeriodTo", "2025-01-10T23:00:00Z");

        let mut was_read = Vec::new();
        for factor in ["P", "P", "D", "D"] {
            let total = json!({ "value": 11, "unit": "kWh", "validationState": state, "gasConversionFactor": factor });
            let day = json!({ "start": "2025-01-10T05:00:00Z", "end": "2025-01-11T05:00:00Z", "measurements": [{ "offtake": { "total": total } }] });
            let reply =
                json!({ "data": { "headpoint": { "energyType": "G", "dailyEnergy": [day] } } });
            server.state().vendor.fixed = Some(reply.to_string());

            sandbox.run(SYNC, 0);
            let requests = server.requests("energy");
            was_read.push(requests.iter().any(|it| it.get("periodType") == "readTime"));
        }
        assert_eq!(was_read, [true, true, true, false], "{state}");
    }
}

#[test]
fn production_sub_meters_give_generation_and_own_use() {
    let (server, sandbox) = setup(&[]);
    let series = |measurement: Value| json!([{ "start": FIRST, "end": SECOND, "measurements": [measurement] }]);
    let kwh = |value: u32| json!({ "total": { "value": value, "unit": "kWh", "validationState": "VAL" } });
    let plant = |number: u32| json!({ "$type": "submetering-production", "seqNumber": number, "quarterHourlyEnergy": series(json!({ "production": kwh(number) })) });
    let headpoint = json!({ "quarterHourlyEnergy": series(json!({ "offtake": kwh(10), "injection": kwh(2) })), "subHeadpoints": [plant(3), plant(4)] });
    server.state().vendor.fixed = Some(json!({ "data": { "headpoint": headpoint } }).to_string());
    sandbox.run(SYNC, 0);
    assert_eq!(
        sandbox
            .run("meter balance", 0)
            .columns("generation_kwh own_use_kwh"),
        ["7.00000 15.00000"]
    );
}

#[test]
fn mandates_are_filtered_and_each_service_has_its_period() {
    let (server, sandbox) = setup(&[]);
    server
        .state()
        .vendor
        .mandates
        .push(mandate(OTHER_EAN, "VH_dag"));
    change(&server, 1, "energyType", "G");
    change(&server, 1, "mandateExpirationDate", "2029-03-02T23:00:00Z");
    for filter in [
        "--energy-type gas",
        "--service VH_dag",
        "--expires 2029-03-03",
        "--expires-before 2030-01-01",
    ] {
        assert_eq!(
            sandbox
                .run(&format!("fluvius mandates {filter}"), 0)
                .columns("ean"),
            [OTHER_EAN]
        );
    }
    assert_eq!(
        sandbox.run("meter points fluvius", 0).columns("ean basis"),
        [
            format!("{EAN} VH_kwartier_uur"),
            format!("{OTHER_EAN} VH_dag")
        ]
    );
    let [early, late] = [400, 40].map(|days| (Utc::now() - Duration::days(days)).date_naive());
    sandbox.run(
        &format!(
            "fluvius link --reference a --flow B2B --service VH_dag={early}..,VH_kwartier_uur --from {late}"
        ),
        0,
    );
    let sent: Value = serde_json::from_str(&server.requests("shortUrl")[0].body).unwrap();
    let first_day = |service: usize| {
        (at(sent["dataServices"][service]["dataPeriodFrom"]
            .as_str()
            .unwrap())
            + Duration::hours(2))
        .date_naive()
    };
    assert_eq!([0, 1].map(first_day), [early, late]);
}
