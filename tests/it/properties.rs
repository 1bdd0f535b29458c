//! What must hold for any ToE file.

use std::io::Cursor;

use flextoe::{FileType, Month, Power, ReadOptions, Reader, Rule, Series, View};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use crate::support::*;

fn any_file() -> impl Strategy<Value = (View, Vec<Series>)> {
    let volumes = btree_map(
        1..=2688_u32,
        prop_oneof![1..5000_u64, 1..1_000_000_000_000_000_u64],
        1..12,
    );
    (
        0..4_usize,
        2018..=2040_i32,
        1..=12_u32,
        btree_map(any::<[bool; 5]>(), volumes, 0..8),
    )
        .prop_map(|(kind, year, month, all)| {
            let month = Month::new(year, month).unwrap();
            let (file_type, receiver) = [
                (FileType::Toe01, FSP),
                (FileType::Toe02, SUPPLIER),
                (FileType::Toe03, SUPPLIER),
                (FileType::Toe04, BRP),
            ][kind];
            let mut series: Vec<Series> = (all.into_iter())
                .map(|(choice, volumes)| {
                    let pick = |index: usize, options: [&'static str; 2]| {
                        options[usize::from(choice[index])]
                    };
                    let (one, other) = (
                        pick(0, ["0999000228", "0999000327"]),
                        pick(1, ["0999001218", "0999001317"]),
                    );
                    let regime = pick(2, ["CSM", "Opt-Out"]);
                    let parties = match file_type {
                        FileType::Toe01 => format!("{one},{other},{FSP},,{regime}"),
                        FileType::Toe02 => format!("{SUPPLIER},{one},{other},,{regime}"),
                        FileType::Toe04 => format!("{one},{BRP},{other},,{regime}"),
                        _ => format!(
                            "{SUPPLIER},,,{},Pass-Through",
                            pick(0, ["541449900000000013", "541449900000000020"])
                        ),
                    };
                    // An access point has one supply direction.
                    let supply_choice = if file_type == FileType::Toe03 { 0 } else { 3 };
                    let key = key(&format!(
                        "{parties},{},{}",
                        pick(supply_choice, ["Off-take", "Injection"]),
                        pick(4, ["Up", "Down"])
                    ));
                    let power = |watts: u64| {
                        format!("{}.{:03}", watts / 1000, watts % 1000)
                            .parse::<Power>()
                            .unwrap()
                    };
                    Series::new(
                        key,
                        month,
                        volumes
                            .into_iter()
                            .map(|(position, watts)| (position, power(watts))),
                    )
                    .unwrap()
                })
                .collect();
            series.sort_by(|a, b| a.key().cmp(b.key()));
            series.dedup_by(|a, b| a.key() == b.key());
            (
                View::new(file_type, receiver.parse().unwrap(), month),
                series,
            )
        })
}

fn reader(bytes: &[u8]) -> Reader {
    Reader::from_reader(
        Cursor::new(bytes.to_vec()),
        &ReadOptions::default().strict(true),
    )
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn write_then_read_gives_the_same_series((view, series) in any_file()) {
        let mut reader = reader(xml(view, &series).as_bytes());
        let mut read: Vec<Series> = reader.by_ref().collect::<Result<_, _>>().unwrap();
        read.sort_by(|a, b| a.key().cmp(b.key()));
        prop_assert_eq!(&read, &series);
        prop_assert_eq!(reader.header().file_type, Some(view.file_type));
        let json = serde_json::to_string(&series).unwrap();
        prop_assert_eq!(serde_json::from_str::<Vec<Series>>(&json).unwrap(), series);
    }

    #[test]
    fn a_cut_file_is_an_error((view, series) in any_file(), cut in any::<prop::sample::Index>()) {
        let text = xml(view, &series);
        let report = reader(&text.as_bytes()[..cut.index(text.trim_end().len())]).finish().unwrap();
        prop_assert!(report.findings.iter().any(|finding| finding.rule == Rule::XmlMalformed));
    }

    #[test]
    fn changed_bytes_give_a_verdict((view, series) in any_file(), changes in vec(any::<(prop::sample::Index, u8)>(), 1..6)) {
        let mut bytes = xml(view, &series).into_bytes();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        let report = reader(&bytes).finish().unwrap();
        prop_assert_eq!(report.valid, reader(&bytes).all(|series| series.is_ok()));
    }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn a_dataset_gives_back_the_series_of_its_file((view, series) in any_file()) {
        let sandbox = Sandbox::new();
        sandbox.put("file.xml", xml(view, &series));
        let dataset = flextoe::Dataset::load([sandbox.path("file.xml")], &flextoe::LoadOptions::default()).unwrap();
        let mut read: Vec<Series> = dataset.revisions().iter().flat_map(|it| it.series().unwrap()).map(Result::unwrap).collect();
        read.sort_by(|a, b| a.key().cmp(b.key()));
        prop_assert_eq!(read, series);
    }
}

#[test]
fn a_cut_at_every_byte_is_an_error() {
    for length in 0..SMALL.trim_end().len() {
        let report = reader(&SMALL.as_bytes()[..length]).finish().unwrap();
        assert!(
            report
                .findings
                .iter()
                .any(|finding| finding.rule == Rule::XmlMalformed),
            "{length}"
        );
    }
}

#[test]
fn a_series_cannot_be_built_or_written_wrong() {
    let (month, kw): (Month, Power) = ("2025-03".parse().unwrap(), "1".parse().unwrap());
    for volumes in [
        vec![(0, kw)],
        vec![(2973, kw)],
        vec![(1, kw), (1, kw)],
        vec![(1, -kw)],
    ] {
        assert!(Series::new(key(""), month, volumes).is_err());
    }
    let view = View::new(FileType::Toe01, SUPPLIER.parse().unwrap(), month);
    let foreign = [series("2025-03", "CSM", "Up", &[(1, "1")])];
    assert!(
        flextoe::write_file(Vec::new(), view, "", chrono::DateTime::UNIX_EPOCH, &foreign).is_err()
    );
}
