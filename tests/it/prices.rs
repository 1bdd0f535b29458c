//! Each layout of price file, around both clock changes.

use flextoe::FileType::Toe02;

use crate::support::*;

/// From 01:45 summer time on 26 October: both 02:00s, both 02:45s, and 03:00.
const AUTUMN: (&str, &[u32]) = ("2025-10", &[2408, 2409, 2412, 2413, 2416, 2417]);
/// 01:45 and 03:00 on 30 March.
const SPRING: (&str, &[u32]) = ("2025-03", &[2792, 2793]);

/// Settles 1 MWh in each of the quarter-hours, so that each amount is the price.
#[track_caller]
fn settle((month, positions): (&str, &[u32]), prices: &str, more: &str, code: i32) -> Ran {
    let (sandbox, volumes) = (
        Sandbox::new(),
        positions
            .iter()
            .map(|&position| (position, "4000"))
            .collect::<Vec<_>>(),
    );
    sandbox.put_view(Toe02, month, &[series(month, "CSM", "Up", &volumes)]);
    sandbox.put("terms/prices", prices);
    sandbox.put(
        "terms/c.toml",
        format!("[index.i]\nfiles = ['prices']\n{more}\n[[contract]]\nfactors = {{ i = 1 }}"),
    );
    sandbox.run("settle in --contracts terms/c.toml --detail", code)
}

#[track_caller]
fn amounts(when: (&str, &[u32]), prices: &str) -> String {
    settle(when, prices, "", 0)
        .columns("amount_eur")
        .join(" ")
        .replace(".00", "")
}

#[test]
fn own_tables() {
    let hourly = "Start;Price (EUR/MWh)\n26/10/2025 1:00;1\n26/10/2025 2:00;2\n26/10/2025 2:00;-3,5\n26/10/2025 3:00;4";
    assert_eq!(amounts(AUTUMN, hourly), "1 2 2 -3.50 -3.50 4");
    assert_eq!(
        amounts(
            SPRING,
            "start,price_eur_mwh\n2025-03-30 01:00,1\n2025-03-30 03:00,2"
        ),
        "1 2"
    );
    assert_eq!(
        amounts(
            SPRING,
            "start_utc,price_eur_mwh\n2025-03-30 00:45,1\n2025-03-30 01:00,2"
        ),
        "1 2"
    );
    assert_eq!(amounts(SPRING, "month,price_eur_mwh\n2025-03,7"), "7 7");
    assert_eq!(
        amounts(SPRING, "start,end,price_eur_mwh\n2025-01-01,2026-01-01,8"),
        "8 8"
    );
    // The smallest gap is 23 hours or 28 days; the days and months around it are whole all the same.
    assert_eq!(
        amounts(
            ("2025-03", &[2972]),
            "start,price_eur_mwh\n2025-03-30,1\n2025-03-31,2"
        ),
        "2"
    );
    assert_eq!(
        amounts(
            ("2025-03", &[2972]),
            "start,price_eur_mwh\n2025-02-01,1\n2025-03-01,2"
        ),
        "2"
    );
    settle(AUTUMN, &edit(hourly, "-3,5", ""), "", 1)
        .says("no price for 2 quarter-hours: 2025-10-26T02:00:00+01:00");
    settle(SPRING, "month,price_eur_mwh\n2025-03,7\n2025-03,8", "", 2)
        .says("7 in terms/prices, row 2, and 8 in terms/prices, row 3");
    assert_eq!(
        settle(SPRING, "month,peak,base\n2025-03,7,8", "column = 'Base'", 0).columns("amount_eur"),
        ["8.00"; 2]
    );
    settle(
        SPRING,
        "month,price_eur_mwh\n2025-03,7",
        "column = 'base'",
        2,
    )
    .says("asks for the column `base`");
}

#[test]
fn entsoe_tables() {
    let current = |day: &str, rows: &[(&str, &str)]| {
        let row = |((from, to), price): (&(&str, &str), u32)| {
            format!("\"{day} {from} - {day} {to}\",\"BZN|BE\",\"{price}\"\n")
        };
        format!(
            "\"MTU (CET/CEST)\",\"Area\",\"Day-ahead Price (EUR/MWh)\"\n{}",
            rows.iter().zip(1..).map(row).collect::<String>()
        )
    };
    let autumn = [
        ("01:45:00", "02:00:00 (CEST)"),
        ("02:00:00 (CEST)", "02:15:00 (CEST)"),
        ("02:45:00 (CEST)", "02:00:00 (CET)"),
        ("02:00:00 (CET)", "02:15:00 (CET)"),
        ("02:45:00 (CET)", "03:00:00"),
        ("03:00:00", "03:15:00"),
    ];
    assert_eq!(
        amounts(AUTUMN, &current("26/10/2025", &autumn)),
        "1 2 3 4 5 6"
    );
    let spring = current(
        "30/03/2025",
        &[
            ("01:45:00 (CET)", "03:00:00 (CEST)"),
            ("03:00:00 (CEST)", "03:15:00"),
        ],
    );
    assert_eq!(amounts(SPRING, &spring), "1 2");
    let utc = current(
        "30/03/2025",
        &[("00:45:00", "01:00:00"), ("01:00:00", "01:15:00")],
    )
    .replace("CET/CEST", "UTC");
    assert_eq!(amounts(SPRING, &utc), "1 2");

    let older = |day: &str, rows: &[(u32, &str)]| {
        let row = |(hour, price): &(u32, &str)| {
            format!("{day} 0{hour}:00 - {day} 0{}:00,{price},EUR\n", hour + 1)
        };
        format!(
            "MTU (CET/CEST),Day-ahead Price [EUR/MWh],Currency,BZN|NL\n{}",
            rows.iter().map(row).collect::<String>()
        )
    };
    assert_eq!(
        amounts(
            AUTUMN,
            &older("26.10.2025", &[(1, "1"), (2, "2"), (2, "3"), (3, "4")])
        ),
        "1 2 2 3 3 4"
    );
    let ran = settle(
        SPRING,
        &older("30.03.2025", &[(1, "1"), (2, ""), (3, "-2")]),
        "",
        0,
    );
    assert_eq!(
        ran.says("zone `BZN|NL`, not of Belgium")
            .columns("amount_eur"),
        ["1.00", "-2.00"]
    );
}

#[test]
fn entsoe_documents() {
    let period = |start: &str, end: &str, minutes: u32, points: &[(u32, i32)]| {
        let points: String = points
            .iter()
            .map(|(n, price)| {
                format!(
                    "<Point><position>{n}</position><price.amount>{price}</price.amount></Point>"
                )
            })
            .collect();
        format!(
            "<Period><timeInterval><start>2025-10-{start}Z</start><end>2025-10-{end}Z</end></timeInterval><resolution>PT{minutes}M</resolution>{points}</Period>"
        )
    };
    let document = |periods: String| {
        format!(
            "<Publication_MarketDocument xmlns='urn:x'><type>A44</type><TimeSeries><in_Domain.mRID codingScheme='A01'>10YBE----------2</in_Domain.mRID><curveType>A03</curveType>{periods}</TimeSeries></Publication_MarketDocument>"
        )
    };
    let hourly = period("25T22:00", "26T01:00", 60, &[(1, 1), (3, 2)]);
    let whole = document(hourly.clone() + &period("26T01:00", "26T03:00", 15, &[(1, 3), (4, -4)]));
    assert_eq!(amounts(AUTUMN, &whole), "1 2 2 3 -4 -4");
    settle(AUTUMN, &whole.replace("A03", "A01"), "", 1).says("no price for 2 quarter-hours");
    settle(
        AUTUMN,
        &document(hourly.clone() + &period("26T02:00", "26T03:00", 15, &[(1, 3)])),
        "",
        1,
    )
    .says("no price for 2 quarter-hours");
    settle(
        AUTUMN,
        &document(hourly + &period("26T00:45", "26T03:00", 15, &[(1, 3)])),
        "",
        2,
    )
    .says("contradict");
    settle(AUTUMN, &whole[..whole.len() - 30], "", 2).says("no whole ENTSO-E price document");
    settle(AUTUMN, SMALL, "", 2).says("expected A44");
}

#[test]
fn elia_imbalance_prices() {
    let two = "\u{feff}DateTime;Quality status;Resolution code;Positive imbalance price;Negative imbalance price\n\
               2025-03-30T03:00:00+02:00;Not Validated;PT15M;-2.125;-2.125\n2025-03-30T01:45:00+01:00;Validated;PT15M;1.500;1.500";
    assert_eq!(
        settle(SPRING, two, "", 0)
            .says("not validated, used in 1 quarter-hour")
            .columns("amount_eur"),
        ["1.50", "-2.125"]
    );
    let differing = edit(two, ";1.500;1.500", ";1.500;9");
    settle(SPRING, &differing, "", 2).says("column = \"Positive imbalance price\"");
    let negative = "column = 'Negative imbalance price'";
    assert_eq!(
        settle(SPRING, &differing, negative, 0).columns("amount_eur"),
        ["9.00", "-2.125"]
    );
    let one = "datetime;resolutioncode;qualitystatus;imbalanceprice\n2025-03-30T01:00:00+00:00;PT15M;Validated;2\n2025-03-30T00:45:00+00:00;PT15M;Validated;1";
    assert!(!settle(SPRING, one, negative, 0).err.contains("validated"));
    settle(SPRING, &one.replace("PT15M", "PT1M"), "", 2).says("estimates");
}

#[test]
fn an_own_table_is_never_taken_further_than_it_says() {
    settle(SPRING, "month,price_eur_mwh,direction\n2025-03,7,Up", "", 0)
        .says("left out column `direction`");
    settle(
        AUTUMN,
        "start,price_eur_mwh\n2025-03-01,8\n2025-07-01,9",
        "",
        0,
    )
    .says("taken to last 4 months");
    let mapped = settle(
        SPRING,
        "Datum;Uur;Prijs\n30/03/2025;1:00;1\n30/03/2025;3:00;2",
        "columns = { start = 'Uur', price_eur_mwh = 'Prijs' }",
        0,
    );
    assert_eq!(mapped.columns("amount_eur"), ["1.00", "2.00"]);
}

/// In the samples, the 25 hours of 26 October cost 50.25, 51.25 and so on.
#[test]
fn every_sample_layout() {
    let (sandbox, positions) = (
        Sandbox::new(),
        [2401, 2409, 2413, 2417, 2500].map(|position| (position, "4000")),
    );
    sandbox.put_view(
        Toe02,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &positions)],
    );
    sandbox.copy_in("samples/prices/layouts", "layouts");
    assert_eq!(sandbox.list("layouts").len(), 15);
    for name in sandbox.list("layouts") {
        sandbox.put(
            "c.toml",
            format!("index.i.files = ['layouts/{name}']\n[[contract]]\nfactors.i = 1"),
        );
        let expected = if name == "ember.csv" {
            ["62.25"; 5]
        } else {
            ["50.25", "52.25", "53.25", "54.25", "74.25"]
        };
        assert_eq!(
            sandbox
                .run("settle in --contracts c.toml --detail", 0)
                .columns("amount_eur"),
            expected,
            "{name}"
        );
        let said = sandbox.run(&format!("inspect layouts/{name} --as prices"), 0);
        assert!(
            !said.says("Gaps: none").err.contains("an own table"),
            "{name}"
        );
    }
}
