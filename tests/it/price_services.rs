//! `prices fetch`, against stand-ins for ENTSO-E and Elia.

use chrono::Duration;
use flextoe::FileType::Toe02;

use crate::http_server::*;
use crate::support::*;

const TOKEN: &str = "token-3f9a61c0";

/// Both services, with one price for all of October 2025.
struct Prices {
    price: u32,
    status: &'static str,
}

impl Vendor for Prices {
    fn answer(&mut self, request: &Request) -> Reply {
        if request.path == "/v2.1/catalog/datasets/ods134/exports/csv" {
            assert!(request.get("where").contains("2025-09-30T22:00:00Z"));
            let start =
                |quarter: i32| stamp(at("2025-09-30T22:00:00Z") + Duration::minutes(15) * quarter);
            let rows: String = (0..2980)
                .map(|it| format!("{};PT15M;{};{}\n", start(it), self.status, self.price))
                .collect();
            return ok(format!(
                "\u{feff}datetime;resolutioncode;qualitystatus;imbalanceprice\n{rows}"
            ));
        }
        match (request.get("securityToken"), request.get("periodStart"), request.get("periodEnd")) {
            (TOKEN, "202509302200", "202510312300") => ok(format!(
                "<Publication_MarketDocument><type>A44</type><TimeSeries><curveType>A03</curveType><Period><timeInterval>\
                 <start>2025-09-30T22:00Z</start><end>2025-10-31T23:00Z</end></timeInterval><resolution>PT15M</resolution>\
                 <Point><position>1</position><price.amount>{}</price.amount></Point></Period></TimeSeries></Publication_MarketDocument>",
                self.price
            )),
            (TOKEN, ..) => Reply::Status(
                400,
                "<Acknowledgement_MarketDocument><Reason><text>No matching data found</text></Reason></Acknowledgement_MarketDocument>".into(),
            ),
            (token, ..) => Reply::Status(401, format!("<html>{token} is unknown</html>")),
        }
    }
}

fn setup(source: &str) -> (Server<Prices>, Sandbox) {
    let (server, mut sandbox) = (
        Server::start(Prices {
            price: 80,
            status: "NotValidated",
        }),
        Sandbox::new(),
    );
    let url = &server.url;
    sandbox.put(
        "flextoe.toml",
        format!(
            "contracts = 'c.toml'\nout = 'out'\nentsoe.api_url = '{url}/api'\nelia.api_url = '{url}/v2.1'"
        ),
    );
    sandbox.put(
        "c.toml",
        format!("[index.i]\nfiles = ['prices']\nsource = '{source}'\n[[contract]]\nfactors.i = 1"),
    );
    sandbox.put_view(
        Toe02,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &[(2980, "4000")])],
    );
    sandbox.set("FLEXTOE_ENTSOE_TOKEN", TOKEN);
    (server, sandbox)
}

#[test]
fn a_complete_month_costs_no_call_until_it_is_reloaded() {
    let (server, sandbox) = setup("entsoe");
    server
        .state()
        .faults
        .push_back(("api", Reply::With(503, "Retry-After: 0".into())));
    sandbox
        .run("prices fetch --month 2025-09..2025-10", 1)
        .says("2025-09");
    server.state().vendor.price = 90;
    server.requests("");
    sandbox.run("prices fetch --month 2025-10", 0);
    assert!(server.requests("").is_empty());
    assert_eq!(sandbox.run("settle in", 0).columns("amount_eur"), ["80.00"]);
    sandbox.run("prices fetch --month 2025-10 --reload", 0);
    assert_eq!(sandbox.run("settle in", 0).columns("amount_eur"), ["90.00"]);
}

#[test]
fn a_corrected_price_is_a_changed_amount() {
    let (server, sandbox) = setup("elia");
    sandbox.run("run in --fetch", 0);
    server.state().vendor = Prices {
        price: 75,
        status: "Validated",
    };
    sandbox
        .run("run in --fetch", 1)
        .says("from 80.00 EUR to 75.00 EUR");
    assert_eq!(
        sandbox.run("history", 0).columns("cause"),
        ["first-recorded", "price-correction"]
    );
    assert_eq!(server.requests("").len(), 2);
    sandbox.run("run in --fetch", 1);
    assert!(server.requests("").is_empty());
}

#[test]
fn a_refused_token_reaches_no_message_and_no_file_and_stops_no_other_step() {
    let (_server, mut sandbox) = setup("entsoe");
    sandbox.set("FLEXTOE_ENTSOE_TOKEN", "wrong-77c1");
    assert!(
        !sandbox
            .run("run in --fetch -v", 2)
            .says("401")
            .err
            .contains("wrong-77c1")
    );
    assert!(sandbox.path("out/2025-10/volumes.csv").exists());
    for name in sandbox.list("") {
        assert!(
            !String::from_utf8_lossy(&std::fs::read(sandbox.path(&name)).unwrap())
                .contains("wrong-77c1"),
            "{name}"
        );
    }
}
