//! Every rule, on its file in `samples/invalid/`.

use std::fs;

use flextoe::{FileType, Series};
use serde_json::Value;

use crate::support::*;

const ALLOWABLE: [&str; 6] = [
    "name-mismatch",
    "counter-mismatch",
    "wrong-regime",
    "wrong-period",
    "zero-quantity",
    "unknown-attribute",
];
/// These need a manifest, so `archive.rs` tests them.
const ARCHIVE_RULES: [&str; 2] = ["file-edited", "file-lost"];

#[test]
fn each_rule_has_a_sample_and_a_snapshot() {
    let sandbox = Sandbox::new();
    let listing = sandbox.run("explain", 0).out;
    let samples: Vec<_> = fs::read_dir(project("samples/invalid"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert_eq!((listing.lines().count(), samples.len()), (33, 31));
    for line in listing.lines() {
        let rule = line.split(' ').next().unwrap();
        if ARCHIVE_RULES.contains(&rule) {
            continue;
        }
        let code = i32::from(
            ["error", "warning or error"]
                .iter()
                .any(|class| line[rule.len()..].trim_start().starts_with(class)),
        );
        let sample = samples
            .iter()
            .find(|path| path.to_str().unwrap().ends_with(&format!("{rule}.xml")))
            .unwrap();
        let name = sample.file_name().unwrap().to_str().unwrap();
        sandbox.put(name, fs::read(sample).unwrap());

        insta::assert_snapshot!(rule, sandbox.run(&format!("validate {name}"), code).out);
        let json: Value = serde_json::from_str(
            &sandbox
                .run(&format!("validate {name} --strict --format json"), 1)
                .out,
        )
        .unwrap();
        assert!(
            json["files"][0]["findings"]
                .as_array()
                .unwrap()
                .iter()
                .any(|finding| finding["rule"] == rule),
            "{rule}"
        );
        for command in ["convert", "summary"] {
            assert_eq!(
                sandbox
                    .run(&format!("{command} {name}"), code)
                    .out
                    .is_empty(),
                code == 1,
                "{rule}"
            );
        }
        let allowed = if code == 0 || ALLOWABLE.contains(&rule) {
            0
        } else {
            2
        };
        sandbox.run(&format!("convert {name} --strict --allow {rule}"), allowed);
        assert!(
            sandbox
                .run(&format!("explain {rule}"), 0)
                .out
                .contains("What to do")
        );
    }
}

#[test]
fn the_valid_samples_have_no_findings() {
    let mut command =
        Sandbox::new().command("validate --strict samples/market samples/regenerated");
    assert!(
        command
            .current_dir(project(""))
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn columns_count_characters_in_a_one_line_stream() {
    let text = edit(
        &edit(SMALL, "\n", ""),
        "<Quantity>800.001",
        "<!-- é€ --><Quantity>-8",
    );
    let column = text[..text.find("<Quantity>-8").unwrap()].chars().count() + 1;
    for bytes in [
        text.clone().into_bytes(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
    ] {
        let shown = Sandbox::new().pipe(bytes, "validate -", 1).out;
        assert!(shown.contains(&format!("<stdin>:1:{column}\n")), "{shown}");
        assert!(
            shown.contains("é€ --><Quantity>-8</Quantity>") && !shown.contains("TransactionID"),
            "{shown}"
        );
    }
}

#[test]
fn all_findings_are_reported_and_repeats_are_counted() {
    let zeros: String = (1..=50)
        .map(|p| format!("<Observation Position='{p}' Quantity='0'/>"))
        .collect();
    let text = edit(
        &edit(
            SMALL,
            "</TimeSeriesPeriod>",
            &format!("</TimeSeriesPeriod>{zeros}"),
        ),
        "KWT",
        "MAW",
    );
    let json: Value =
        serde_json::from_str(&Sandbox::new().pipe(text, "validate - --format json", 1).out)
            .unwrap();
    let file = &json["files"][0];
    assert_eq!(
        (&file["errors"], &file["observations"]),
        (&52.into(), &52.into())
    );
    assert_eq!(
        (
            file["findings"].as_array().unwrap().len(),
            &file["not_shown"]["zero-quantity"]
        ),
        (22, &30.into())
    );
}

#[test]
fn an_allowed_period_counts_from_its_own_start() {
    let text = edit(
        SMALL,
        "2025-10-01T00:00:00.000+02:00",
        "2025-09-30T23:00:00+02:00",
    );
    let rows = Sandbox::new()
        .pipe(text, "convert - --allow wrong-period", 0)
        .columns("month start_utc");
    assert_eq!(
        rows,
        [
            "2025-10 2025-10-25T23:00:00Z",
            "2025-10 2025-10-26T00:00:00Z"
        ]
    );
}

#[test]
fn an_access_point_has_one_supply_direction_and_a_party_one_series_per_regime() {
    let at_access_point = |directions: &str| {
        let key = key(&format!(
            "{SUPPLIER},,,541449900000000013,Pass-Through,{directions}"
        ));
        Series::new(key, "2025-10".parse().unwrap(), [(1, "4".parse().unwrap())]).unwrap()
    };
    let under_regime = |regime| series("2025-10", regime, "Up", &[(1, "4")]);

    for (file_type, both, is_repeated) in [
        (
            FileType::Toe03,
            ["Off-take,Up", "Injection,Up"].map(at_access_point),
            true,
        ),
        (
            FileType::Toe03,
            ["Off-take,Up", "Off-take,Down"].map(at_access_point),
            false,
        ),
        (FileType::Toe02, ["CSM", "Opt-Out"].map(under_regime), false),
    ] {
        let sandbox = Sandbox::new();
        sandbox.put_view(file_type, "2025-10", &both);

        let findings = sandbox.run("validate in", 0).out;
        assert_eq!(
            findings.contains("warning[repeated-party]"),
            is_repeated,
            "{findings}"
        );
        assert_eq!(
            sandbox.run("convert in", 0).columns("power_kw"),
            ["4.000", "4.000"]
        );
    }
}
