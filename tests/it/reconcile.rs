//! Differences between views and between revisions, and their hints.

use std::collections::{BTreeMap, BTreeSet};

use flextoe::FileType::{Toe01, Toe02, Toe04};
use flextoe::{Comparison, Dataset, LoadOptions, Power, Series};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::*;

fn october(direction: &str, volumes: &[(u32, &str)]) -> Series {
    series("2025-10", "CSM", direction, volumes)
}

fn pair(left: &[Series], right: &[Series]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put_view(Toe01, "2025-10", left);
    sandbox.put_view(Toe02, "2025-10", right);
    sandbox
}

#[test]
fn errors_that_cancel_are_differences() {
    let sandbox = pair(
        &[october("Up", &[(1, "10"), (2, "20"), (9, "4")])],
        &[october("Up", &[(1, "13"), (2, "17"), (2413, "4")])],
    );
    assert_eq!(
        sandbox
            .run("reconcile in", 1)
            .columns("start_local left_kw right_kw difference_kw kind"),
        [
            "2025-10-01T00:00:00+02:00 10.000 13.000 3.000 differs",
            "2025-10-01T00:15:00+02:00 20.000 17.000 -3.000 differs",
            "2025-10-01T02:00:00+02:00 4.000  -4.000 only-left",
            "2025-10-26T02:00:00+01:00  4.000 4.000 only-right",
        ]
    );
    assert_eq!(sandbox.run("reconcile in --tolerance 3", 1).rows().len(), 2);
    assert_eq!(
        sandbox.run("reconcile in --tolerance 4,0", 0).rows().len(),
        0
    );
    let table = sandbox.run("reconcile in --format table", 1).out;
    assert!(
        table.find("matched_kwh") < table.find("kind")
            && table.matches("TOE01, TOE02").count() == 3,
        "{table}"
    );
}

#[test]
fn the_overview_counts_energy_once_and_keeps_unchecked_apart() {
    let ours = october("Up", &[(1, "40"), (2, "8")]);
    let other_fsp = Series::new(
        key(&format!(
            "{SUPPLIER},0999001218,0999002208,,CSM,Off-take,Up"
        )),
        "2025-10".parse().unwrap(),
        [(1, "100".parse().unwrap())],
    );
    let sandbox = pair(
        std::slice::from_ref(&ours),
        &[ours.clone(), other_fsp.unwrap()],
    );
    sandbox.put_view(Toe04, "2025-10", &[october("Up", &[(1, "40"), (2, "12")])]);
    assert_eq!(
        sandbox
            .run("reconcile in --overview", 1)
            .columns("fsp matched_kwh differing_kwh not_checked_kwh sides"),
        [
            "0999002109 10.00000 3.00000 0.00000 TOE01 TOE02 TOE04",
            "0999002208 0.00000 0.00000 25.00000 TOE02"
        ]
    );
    let sides: Vec<String> = sandbox
        .run("reconcile in", 1)
        .rows()
        .iter()
        .map(|r| format!("{:.5} {:.5}", r["left"], r["right"]))
        .collect();
    assert_eq!(sides, ["TOE01 TOE04", "TOE02 TOE04"]);
    sandbox
        .run("reconcile in --type TOE02", 2)
        .says("nothing to compare");
}

#[test]
fn an_empty_file_differs_from_one_with_volumes() {
    assert_eq!(
        pair(&[october("Up", &[(1, "1")])], &[])
            .run("reconcile in", 1)
            .columns("kind"),
        ["only-left"]
    );
}

fn hints(left: &[Series], right: &[Series]) -> Vec<String> {
    let all: BTreeSet<String> = pair(left, right)
        .run("reconcile in", 1)
        .columns("hint")
        .into_iter()
        .collect();
    all.into_iter().collect()
}

fn run_from(first: u32, values: &[&str]) -> [Series; 1] {
    [october(
        "Up",
        &(first..).zip(values.iter().copied()).collect::<Vec<_>>(),
    )]
}

#[test]
fn each_cause_gets_its_hint() {
    let values = ["1201.237", "2400.441", "2399.105", "2410.989", "2380.513"];
    for values in [&values[..], &["500"; 12], &["77.7"]] {
        for (first, hint) in [
            (101, "15min"),
            (99, "15min"),
            (104, "1h"),
            (96, "1h"),
            (108, "2h"),
            (92, "2h"),
        ] {
            assert_eq!(
                hints(&run_from(100, values), &run_from(first, values)),
                [format!("shifted-{hint}")],
                "{values:?}"
            );
        }
    }
    let left = run_from(100, &values[..2]);
    for (right, hint) in [
        (["300.309", "600.110"], "factor-4"),
        (["4804.948", "9601.764"], "factor-4"),
        (["1.201", "2.400"], "factor-1000"),
        (["1201.2", "2400.4"], "rounding"),
        (["1201", "2400"], "rounding"),
    ] {
        assert_eq!(hints(&left, &run_from(100, &right)), [hint]);
    }
    let volumes = [(100, values[0]), (101, values[1])];
    assert_eq!(
        hints(&left, &[october("Down", &volumes)]),
        ["direction-swapped"]
    );
    assert_eq!(
        hints(&left, &[series("2025-10", "Opt-Out", "Up", &volumes)]),
        ["other-regime"]
    );
}

#[test]
fn a_shifted_stretch_within_unbroken_volumes_gets_its_hint() {
    let left: Vec<String> = (0..60).map(|n| format!("{}.5", 100 + n * n)).collect();
    let right: Vec<&str> = (0..60)
        .map(|n| left[if (20..40).contains(&n) { n - 4 } else { n }].as_str())
        .collect();
    assert_eq!(
        hints(
            &run_from(1, &left.iter().map(String::as_str).collect::<Vec<_>>()),
            &run_from(1, &right)
        ),
        ["shifted-1h"]
    );
}

#[test]
fn unrelated_differences_get_no_hint() {
    let flat = run_from(100, &["500"; 6]);
    for right in [
        run_from(101, &["500"; 5]),
        run_from(100, &["500"; 7]),
        run_from(100, &["500", "500", "125", "510", "500", "500"]),
        run_from(100, &["500", "501", "499", "500", "500", "500"]),
        run_from(103, &["500"; 6]),
        run_from(104, &["600"; 6]),
        [october("Down", &[(100, "400")])],
    ] {
        assert_eq!(hints(&flat, &right), [""], "{right:?}");
    }
}

#[test]
fn diff_compares_the_same_view_only() {
    let sandbox = Sandbox::new();
    sandbox.put("old/a.xml", edit(SMALL, "1250.500", "1250"));
    sandbox.put("new/b.xml", SMALL);
    assert_eq!(
        sandbox
            .run("diff old new", 1)
            .columns("left right difference_kw"),
        ["a.xml b.xml 0.500"]
    );
    assert!(sandbox.run("diff new new", 0).rows().is_empty());
    sandbox.put_view(Toe01, "2025-10", &[october("Up", &[(1, "1")])]);
    sandbox.run("diff old in", 2).says("nothing to compare");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn exactly_the_planted_changes_are_reported(seed in 0..1000_u32, file: Index, changes in vec((0..4_u8, any::<[Index; 2]>()), 0..5)) {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("generate --out in --month 2025-10 --seed {seed} --suppliers 3 --type TOE01,TOE02,TOE04"), 0);
        let load = || Dataset::load([sandbox.path("in")], &LoadOptions::default()).unwrap();
        let before = load();
        prop_assert_eq!(Comparison::between_views(&before).run().unwrap().differences, []);

        let (revision, name) = (file.get(before.revisions()), sandbox.list("in").swap_remove(file.index(before.revisions().len())));
        let cells = |series: Series| (series.key().clone(), series.observations().iter().map(|&o| o.into()).collect());
        let original: BTreeMap<_, BTreeMap<u32, Power>> = revision.series().unwrap().map(Result::unwrap).map(cells).collect();
        let (mut changed, watt) = (original.clone(), "0.001".parse::<Power>().unwrap());
        for (kind, [which, place]) in changes {
            let volumes = changed.values_mut().nth(which.index(original.len())).unwrap();
            let positions: Vec<u32> = volumes.keys().copied().collect();
            match kind {
                _ if positions.is_empty() => {}
                0 => *volumes.get_mut(place.get(&positions)).unwrap() += watt,
                1 => drop(volumes.remove(place.get(&positions))),
                2 => volumes.clear(),
                _ => {
                    *volumes.get_mut(&positions[0]).unwrap() += watt;
                    *volumes.get_mut(place.get(&positions)).unwrap() += -watt;
                }
            }
        }
        let month = revision.view().month;
        let mut planted = Vec::new();
        for (key, volumes) in &original {
            for (position, power) in volumes.iter().filter(|(position, power)| changed[key].get(position) != Some(power)) {
                let by = changed[key].get(position).copied().unwrap_or_default() - *power;
                // Two other views hold the same series.
                planted.extend(vec![(key.clone(), month.quarter_hour(*position).unwrap(), by); 2]);
            }
        }
        let series: Vec<Series> = changed.into_iter().filter(|s| !s.1.is_empty()).map(|(key, v)| Series::new(key, month, v).unwrap()).collect();
        sandbox.put(&format!("in/{name}"), xml(revision.view(), &series));

        let mut reported = Vec::new();
        for difference in Comparison::between_views(&load()).run().unwrap().differences {
            prop_assert!(*difference.left == name || *difference.right == name);
            for (quarter, left, right) in difference.volumes {
                reported.push((difference.key.clone(), quarter, if *difference.left == name { left - right } else { right - left }));
            }
        }
        reported.sort();
        prop_assert_eq!(reported, planted);
    }
}
