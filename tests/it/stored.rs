//! What earlier versions have stored still opens whole. Never regenerate these fixtures.

use crate::{fetch, fluvius, fudura, kenter};

#[test]
fn an_archive_of_format_1() {
    let (server, sandbox) =
        fetch::setup(&[russh::MethodKind::Password], crate::sftp_server::PASSWORD);
    sandbox.copy_in("tests/fixtures/format-1/archive", "a");
    sandbox
        .run("status a --verify --today 2025-11-01", 0)
        .says("Verified 1 file against the manifest: 0 faults");
    assert_eq!(
        sandbox.run("convert a", 0).columns("power_kw"),
        ["1250.500", "800.001"]
    );
    sandbox.run("fetch", 0).says("1 held already");
    assert_eq!(server.logged("open"), 0);
}

#[test]
fn a_meter_store_of_format_1() {
    let (fluvius, fudura, kenter) = (fluvius::setup(&["0.25"]), fudura::setup(), kenter::setup());
    for (vendor, sandbox) in [
        ("fluvius", &fluvius.1),
        ("fudura", &fudura.1),
        ("kenter", &kenter.1),
    ] {
        sandbox.copy_in("tests/fixtures/format-1/meters", "");
        let readings = || {
            let mut rows = sandbox
                .run("meter export --from 2025-10-26 --to 2025-10-27", 0)
                .columns("source value unit quality connection_kwh");
            (rows.len(), {
                rows.dedup();
                rows
            })
        };
        let expected = [
            "fluvius 0.25 kWh measured 0.25",
            "fudura 1 kWh measured 1",
            "kenter 90 kWh measured 90",
        ];
        assert_eq!(readings(), (102, expected.map(String::from).into()));
        assert_eq!(
            sandbox
                .run("meter peaks --source kenter", 0)
                .columns("peak_kw contracted_capacity"),
            ["360.000 400"]
        );
        // The sync reads its own progress, and loses nothing.
        sandbox
            .run(
                &format!("meter sync {vendor} --from 2025-10-26 --to 2025-10-27"),
                0,
            )
            .says("Stored 0 new");
        assert_eq!(readings().0, 102);
    }
}

#[test]
fn a_meter_store_of_format_2() {
    let (fluvius, fudura, kenter) = (fluvius::setup(&["0.25"]), fudura::setup(), kenter::setup());
    for (vendor, sandbox) in [
        ("fluvius", &fluvius.1),
        ("fudura", &fudura.1),
        ("kenter", &kenter.1),
    ] {
        sandbox.copy_in("tests/fixtures/meter-store-2", "");
        let day = "--from 2025-10-26 --to 2025-10-27";
        sandbox
            .run(&format!("meter sync {vendor} {day}"), 0)
            .says("Stored 0 new");
        let mut rows = sandbox
            .run(&format!("meter export {day}"), 0)
            .columns("source connection_kwh");
        assert_eq!(rows.len(), 103);
        rows.dedup();
        assert_eq!(
            rows,
            [
                "fluvius 0.25",
                "fluvius-portal 0.134",
                "fudura 1",
                "kenter 90"
            ]
        );
    }
}

#[test]
fn a_meter_store_of_format_3() {
    let sandbox = crate::support::Sandbox::new();
    sandbox.copy_in("tests/fixtures/meter-store-3", "");
    assert_eq!(
        sandbox
            .run("meter export", 0)
            .columns("source value unit connection_kwh"),
        [
            "fluvius-portal 3.713 kW ",
            "table 1.5 kWh 1.5",
            "table 0.25 kWh 0.25"
        ]
    );
}

#[test]
fn a_set_aside_list_and_dataset_stamps_of_format_1() {
    let sandbox = crate::support::Sandbox::new();
    sandbox.copy_in("tests/fixtures/set-aside-1", "a");
    assert_eq!(
        sandbox
            .run("convert a", 0)
            .says("set aside: cut short")
            .columns("file_id"),
        ["A1", "A1"]
    );
    sandbox.copy_in("tests/fixtures/dataset-stamp-1", "d");
    for format in ["parquet", "csv"] {
        sandbox
            .run(&format!("convert a --partition -o d --format {format}"), 0)
            .says("holds a newer revision");
    }
}

/// The fixtures settled `small.xml` at 100 EUR/MWh.
#[test]
fn results_without_a_ledger_and_with_one_of_format_1() {
    use crate::support::*;
    for (fixture, changes) in [("results-1", "1"), ("ledger-1", "2")] {
        let sandbox = Sandbox::new();
        sandbox.copy_in(&format!("tests/fixtures/{fixture}"), "out");
        sandbox.put("flextoe.toml", "contracts = 'c.toml'\nout = 'out'");
        sandbox.put("c.toml", "[[contract]]\nfixed = 100\n");
        let history = sandbox.run("history", 0).columns("version amount_eur");
        assert!(
            history[0] == "1 51.26" && history.last().unwrap().starts_with(changes),
            "{history:?}"
        );
        sandbox.put(&format!("in/{SMALL_NAME}"), edit(SMALL, "1250.5", "2250.5"));
        if fixture == "ledger-1" {
            sandbox.run("run in", 0).says("Nothing needs attention");
            assert!(
                sandbox
                    .read("out/2025-10/report.html")
                    .contains("credit note 17")
            );
        } else {
            sandbox.run("run in", 1).says("from 51.26 EUR to 76.26 EUR");
        }
    }
}
