//! Downloads from Mijn Fluvius.

use crate::support::Sandbox;

const HEADER: &str = "\u{feff}Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN-code;Meter;Metertype;Register;Volume;Eenheid;Validatiestatus;Calorische bovenwaarde";

/// Each row is a start, an end, and the cells from the register on.
fn download(sandbox: &Sandbox, name: &str, rows: &[&str]) {
    let line = |row: &&str| {
        let (times, rest) = row.split_once(' ').unwrap();
        let (start, end) = times.split_once('-').unwrap();
        format!(
            "26-10-2025;{start}:00;26-10-2025;{end}:00;=\"541449900000000013\";1TST01;Digitale meter;{rest}\r\n"
        )
    };
    sandbox.put(
        name,
        format!("{HEADER}\r\n{}", rows.iter().map(line).collect::<String>()),
    );
}

#[test]
fn the_repeated_hour_and_every_status() {
    let sandbox = Sandbox::new();
    download(
        &sandbox,
        "a.csv",
        &[
            "02:30-02:45 Afname Nacht;0,1;kWh;Uitgelezen;",
            "02:30-02:45 Afname Nacht;0,3;kWh;Geschat;",
            "02:45-02:00 Afname Nacht;;kWh;Geen verbruik;",
            "02:45-03:00 Afname Nacht;;kWh;Geen gegevens;",
            "07:00-07:15 Afname Dag;1.000,5;kWh;Gevalideerd;Voorlopig",
            "07:15-07:30 Afname Dag;2;kWh;Anders;",
            "02:00-02:15 Afname Nacht;9;kWh;Uitgelezen;",
        ],
    );
    sandbox
        .run("meter import a.csv", 0)
        .says("[repeated-hour-unclear]");
    assert_eq!(
        sandbox
            .run("meter export", 0)
            .columns("start_utc connection_kwh quality"),
        [
            "2025-10-26T00:30:00Z 0.1 measured",
            "2025-10-26T00:45:00Z 0 measured",
            "2025-10-26T01:30:00Z 0.3 estimated",
            "2025-10-26T01:45:00Z  missing",
            "2025-10-26T06:00:00Z 1000.5 unvalidated",
            "2025-10-26T06:15:00Z 2 unknown",
        ]
    );
    sandbox.run("meter import a.csv", 0).says("Stored 0 new");
}

#[test]
fn the_last_reading_stands_and_a_refused_file_stores_nothing() {
    let sandbox = Sandbox::new();
    download(
        &sandbox,
        "a.csv",
        &[
            "07:00-07:15 Afname Dag;1;kWh;Geschat;",
            "07:15-07:30 Afname Dag;2;kWh;Uitgelezen;",
        ],
    );
    download(
        &sandbox,
        "b.csv",
        &[
            "07:00-07:15 Afname Nacht;3;kWh;Uitgelezen;",
            "07:15-07:30 Afname Dag;;kWh;Geen gegevens;",
        ],
    );
    sandbox.run("meter import a.csv b.csv", 0);
    for bad in [
        "08:00-08:15 Afname Dag;1.234;kWh;Uitgelezen;",
        "08:00-08:15 Afname Dag;1",
        "08:00-07:45 Afname Dag;1;kWh;Uitgelezen;",
    ] {
        download(
            &sandbox,
            "c.csv",
            &["07:00-07:15 Afname Dag;7;kWh;Uitgelezen;", bad],
        );
        sandbox.run("meter import c.csv", 2).says("row 3");
    }
    assert_eq!(
        sandbox
            .run("meter export", 0)
            .columns("source connection_kwh"),
        ["fluvius-portal 3", "fluvius-portal 2"]
    );
}

#[test]
fn a_register_that_does_not_count_is_named() {
    let sandbox = Sandbox::new();
    download(
        &sandbox,
        "a.csv",
        &[
            "07:00-07:15 Afname Piek;1;kWh;Uitgelezen;",
            "07:00-07:15 Afname;1;MWh;Uitgelezen;",
        ],
    );
    sandbox
        .run("meter import a.csv", 0)
        .says("`piek (kWh)`")
        .says("`(MWh)`")
        .says("[register-unknown]");
    assert!(sandbox.run("meter export --counted", 0).rows().is_empty());
}

#[test]
fn replaced_values_are_counted_and_swapped_dates_refused() {
    let sandbox = Sandbox::new();
    download(
        &sandbox,
        "a.csv",
        &[
            "07:00-07:15 Afname Dag;1;kWh;Uitgelezen;",
            "07:15-07:30 Afname Dag;2;kWh;Uitgelezen;",
        ],
    );
    download(
        &sandbox,
        "b.csv",
        &[
            "07:00-07:15 Afname Dag;1,0;kWh;Uitgelezen;",
            "07:15-07:30 Afname Dag;3;kWh;Uitgelezen;",
        ],
    );
    sandbox
        .run("meter import a.csv b.csv", 0)
        .says("b.csv: replaced 1 value from");
    let month_first = "3/1/2025;23:45:00;3/2/2025;00:00:00;541449900000000013;1TST01;;Afname Dag;1;kWh;Uitgelezen;";
    sandbox.put("us.csv", format!("{HEADER}\n{month_first}"));
    sandbox
        .run("meter import us.csv", 2)
        .says("dates are day first");
}

#[test]
fn monthly_peaks_are_no_energy() {
    let sandbox = Sandbox::new();
    let peaks = format!(
        "{HEADER}\r\n01-10-2025;00:00:00;01-11-2025;00:00:00;=\"541449900000000013\";1TST01;\
         Digitale meter;Piekvermogen;3,713;kW;Uitgelezen;\r\n"
    );
    sandbox.put("dl/peaks.csv", peaks);
    sandbox.run("meter import dl/peaks.csv", 0);
    assert_eq!(
        sandbox
            .run("meter export", 0)
            .columns("value unit connection_kwh"),
        ["3.713 kW "]
    );

    download(
        &sandbox,
        "dl/quarters.csv",
        &["07:00-07:15 Afname Dag;0,5;kWh;Uitgelezen;"],
    );
    sandbox.run("meter import dl", 0).says("Stored 1 new");

    let mut energies = sandbox.run("meter export", 0).columns("connection_kwh");
    energies.sort();
    assert_eq!(energies, ["", "0.5"]);
    assert_eq!(sandbox.run("meter peaks", 0).columns("peak_kw"), ["2.000"]);
}
