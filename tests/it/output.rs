//! Rows, totals, formats and settings.

use std::process::Stdio;

use flextoe::FileType;

use crate::support::*;

fn small() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put(SMALL_NAME, SMALL);
    sandbox
}

#[test]
fn rows_keep_their_order_and_their_keys_on_any_number_of_cores() {
    let mut sandbox = Sandbox::new();
    let generate = "generate --out in --month 2025-10 --type TOE03 --shape short";
    sandbox.run(&format!("{generate} --access-points 5000"), 0);

    // The public reader shares no code with the writer of rows.
    let file = sandbox.path("in").join(&sandbox.list("in")[0]);
    let mut expected = Vec::new();
    for series in flextoe::Reader::from_path(file, &Default::default()).unwrap() {
        let series = series.unwrap();
        let ean = series.key().access_point.unwrap();
        let direction = series.key().delivery_direction.unwrap();
        for (_, power) in series.volumes() {
            expected.push(format!("{ean} {direction} {power}"));
        }
    }
    assert_eq!(expected.len(), 40_000);

    for cores in ["1", "3"] {
        sandbox.set("RAYON_NUM_THREADS", cores);
        let converted = sandbox.run("convert in", 0);
        assert!(converted.columns("access_point delivery_direction power_kw") == expected);
    }
}

#[test]
fn convert_in_each_text_format() {
    let sandbox = small();
    let header = "file_type,receiver,month,file_id,supplier,brp,fsp,access_point,regime,supply_direction,\
                  delivery_direction,position,start_utc,start_local,power_kw,energy_kwh";
    let lead =
        "TOE02,0999000129,2025-10,A1,0999000129,0999001119,0999002109,,CSM,Off-take,DeliveryUp";
    let csv = format!(
        "{header}\n{lead},2409,2025-10-26T00:00:00Z,2025-10-26T02:00:00+02:00,1250.500,312.62500\n\
         {lead},2413,2025-10-26T01:00:00Z,2025-10-26T02:00:00+01:00,800.001,200.00025\n"
    );
    assert_eq!(sandbox.run("convert .", 0).out, csv);
    let belgian = format!(
        "\u{feff}{}",
        csv.replace(',', ";")
            .replace('.', ",")
            .replace('\n', "\r\n")
    );
    assert_eq!(
        sandbox.run("convert . --csv-style excel-be", 0).out,
        belgian
    );
    assert_eq!(
        sandbox.run("convert . --regime Opt-Out", 0).out,
        format!("{header}\n")
    );

    sandbox.run("convert . -o rows.jsonl", 0);
    let line = sandbox
        .read("rows.jsonl")
        .lines()
        .nth(1)
        .unwrap()
        .to_owned();
    assert!(
        line.ends_with(r#""power_kw":800.001,"energy_kwh":200.00025}"#),
        "{line}"
    );
    let row: serde_json::Value = serde_json::from_str(&line).unwrap();
    assert!(row["access_point"].is_null() && row["fsp"] == FSP && row["position"] == 2413);
}

#[test]
fn fill_zeros_gives_every_quarter_hour() {
    let rows = small()
        .run("convert . --fill-zeros", 0)
        .columns("position start_local power_kw");
    assert_eq!(rows.len(), 2980);
    assert_eq!(
        rows[2408..2410],
        [
            "2409 2025-10-26T02:00:00+02:00 1250.500",
            "2410 2025-10-26T02:15:00+02:00 0.000"
        ]
    );
}

#[test]
fn totals_worked_by_hand() {
    let sandbox = Sandbox::new();
    let all = [
        series(
            "2025-10",
            "CSM",
            "Up",
            &[(2400, "4"), (2409, "10"), (2413, "20")],
        ),
        series("2025-10", "Opt-Out", "Up", &[(2409, "15"), (2500, "1")]),
        series("2025-10", "CSM", "Down", &[(2409, "24"), (2501, "40.001")]),
    ];
    sandbox.put_view(FileType::Toe02, "2025-10", &all);
    let totals = |per: &str| {
        sandbox
            .run(&format!("summary in --by fsp --per {per}"), 0)
            .columns("period up_kwh down_kwh net_kwh quarter_hours peak_kw")
    };
    assert_eq!(
        totals("month"),
        ["2025-10 12.50000 16.00025 -3.50025 5 40.001"]
    );
    // 26 October has the hundred positions from 2401 to 2500.
    let days = [
        "2025-10-25 1.00000 0.00000 1.00000 1 4.000",
        "2025-10-26 11.50000 6.00000 5.50000 3 25.000",
        "2025-10-27 0.00000 10.00025 -10.00025 1 40.001",
    ];
    assert_eq!(totals("day"), days);
    let hours = [
        "2025-10-26T02:00:00+02:00 6.25000 6.00000 0.25000 1 25.000",
        "2025-10-26T02:00:00+01:00 5.00000 0.00000 5.00000 1 20.000",
    ];
    assert_eq!(totals("hour")[1..3], hours);
    sandbox.put_view(FileType::Toe01, "2025-10", &all);
    let views = sandbox
        .run("summary in --by direction --regime csm", 0)
        .columns("file_type delivery_direction net_kwh");
    assert_eq!(
        views,
        [
            "TOE01 DeliveryUp 8.50000",
            "TOE01 DeliveryDown -16.00025",
            "TOE02 DeliveryUp 8.50000",
            "TOE02 DeliveryDown -16.00025"
        ]
    );
}

#[test]
fn text_from_a_file_is_no_formula_and_no_escape() {
    let sandbox = Sandbox::new();
    sandbox.put(SMALL_NAME, edit(SMALL, "CSM", "=1+1,\"a\"&#x9b;2J"));
    assert_eq!(
        sandbox.run("summary .", 0).columns("regime"),
        ["'=1+1,\"a\"\u{fffd}2J"]
    );
    for command in ["summary . --format table -v", "validate ."] {
        let ran = sandbox.run(command, 0);
        assert!(!(ran.out + &ran.err).contains('\u{9b}'));
    }
}

#[test]
fn a_failed_run_leaves_the_old_output_and_inputs_are_safe() {
    let sandbox = small();
    sandbox
        .run(&format!("convert . --format csv -o ./{SMALL_NAME}"), 2)
        .says("never overwritten");
    sandbox.put("out.csv", "old");
    sandbox.put("TOE01-02-0999002109-202510-X.xml", "<cut");
    sandbox.run("convert . -o out.csv", 1);
    assert_eq!(
        (sandbox.read("out.csv"), sandbox.list("").len()),
        ("old".into(), 3)
    );
    sandbox
        .run("convert . -o out.csv --skip-invalid", 1)
        .says("skipped");
    assert_eq!(sandbox.read("out.csv").lines().count(), 3);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = small();
    let mut child = sandbox
        .command("convert . --fill-zeros")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_flag_beats_a_variable_beats_the_file() {
    let mut sandbox = Sandbox::new();
    sandbox.put("renamed.xml", SMALL);
    sandbox.put(
        "flextoe.toml",
        "\u{feff}strict = true\n[parties]\n'BE 0999.002.109' = 'Voorbeeld Flex'",
    );
    sandbox.run("summary .", 1);
    sandbox.set("FLEXTOE_STRICT", "0");
    assert!(
        sandbox
            .run("summary . --format table", 0)
            .says("1 warning")
            .out
            .contains("Voorbeeld Flex")
    );
    assert_eq!(sandbox.run("summary . -q", 0).err, "");
    sandbox.run("summary . --strict", 1);
    sandbox.put("other.toml", "\nstrcit = true");
    sandbox
        .run("summary . --config other.toml", 2)
        .says("other.toml, line 2: unknown key `strcit`");
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_leaves_the_earlier_output_whole() {
    let sandbox = Sandbox::new();
    sandbox.run("generate --out in --month 2025-10 --type TOE03 --dense", 0);
    for name in ["out.csv", "out.parquet", "out.xlsx"] {
        sandbox.put(name, "earlier");
        let script = format!("trap '' XFSZ; ulimit -f 64; exec \"$0\" convert in -o {name}");
        let mut shell = std::process::Command::new("sh");
        let ran = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_flextoe")])
            .current_dir(sandbox.path(""))
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&ran.stderr);
        assert!(
            ran.status.code() == Some(2)
                && said.contains(&format!("cannot write {name}"))
                && !said.contains("panicked"),
            "{said}"
        );
        assert_eq!(sandbox.read(name), "earlier");
    }
    assert_eq!(sandbox.list("").len(), 4);
}
