//! Books in the layouts that desks keep: every row is used or named.

use chrono::{DateTime, Datelike, Duration, FixedOffset, TimeZone, Timelike, Utc};
use flextoe::FileType::Toe02;
use proptest::prelude::*;
use rust_xlsxwriter::{Format, Formula, Workbook};

use crate::support::*;

/// One power in kW, negative for down, over some quarter-hours of October 2025.
#[derive(Debug, Clone)]
struct Activation {
    position: u32,
    quarters: u32,
    kw: i64,
}

fn local(position: u32) -> DateTime<FixedOffset> {
    let start = Utc.with_ymd_and_hms(2025, 9, 30, 22, 0, 0).unwrap()
        + Duration::minutes(15 * (position as i64 - 1));
    start.with_timezone(&FixedOffset::east_opt(if position < 2413 { 7200 } else { 3600 }).unwrap())
}

/// The quarter-hour's number in its day.
fn number_in_day(position: u32) -> u32 {
    let time = local(position);
    time.hour() * 4
        + time.minute() / 15
        + 1
        + if time.day() == 26 && position >= 2413 {
            4
        } else {
            0
        }
}

fn quarters(activations: &[Activation]) -> Vec<(u32, i64)> {
    activations
        .iter()
        .flat_map(|it| (it.position..it.position + it.quarters).map(|position| (position, it.kw)))
        .collect()
}

fn every_layout(activations: &[Activation]) -> Vec<String> {
    let each = |header: &str, row: &dyn Fn(u32, i64) -> String| {
        quarters(activations)
            .iter()
            .fold(header.to_owned(), |text, &(at, kw)| {
                text + "\n" + &row(at, kw)
            })
    };
    let at = |position: u32, format: &str| local(position).format(format).to_string();
    let word = |kw: i64, up: &'static str, down: &'static str| if kw > 0 { up } else { down };
    let mut layouts = vec![
        each("Datum;Kwartier;Vermogen (kW)", &|p, kw| {
            format!("{};{};{kw}", at(p, "%Y%m%d"), number_in_day(p))
        }),
        each("Mois;Position;Puissance\n;;MW", &|p, kw| {
            format!("10/2025;{p};{kw}e-3")
        }),
        each("Début;Sens;Énergie [kWh]", &|p, kw| {
            format!(
                "{};{};{},{:02}",
                at(p, "%FT%R%:z"),
                word(kw, "hausse", "baisse"),
                kw.abs() / 4,
                kw.abs() % 4 * 25
            )
        }),
        each("Start,Up kW,Down kW", &|p, kw| {
            format!("{},{},{}", at(p, "%F %R%:z"), kw.max(0), -kw.min(0))
        }),
        each("Tijdstip UTC;Flex One (kW)", &|p, kw| {
            format!("{};{kw}", local(p).to_utc().format("%d/%m/%Y %R"))
        }),
    ];
    let day = |day: u32| {
        let mut cells = vec![String::new(); 100];
        for (position, kw) in quarters(activations)
            .into_iter()
            .filter(|(position, _)| local(*position).day() == day)
        {
            cells[number_in_day(position) as usize - 1] = kw.to_string();
        }
        format!("\n{day}/10/2025;{}", cells.join(";"))
    };
    let numbers: String = (1..=100).map(|number| format!(";{number}")).collect();
    layouts.push(format!(
        "Vermogen in kW\nDatum{numbers}{}",
        (1..=31).map(day).collect::<String>()
    ));

    // A clock time alone cannot tell the repeated hour.
    if quarters(activations)
        .iter()
        .all(|(position, _)| !(2408..=2416).contains(position))
    {
        layouts.push(each("Dag;Tijd;kW", &|p, kw| {
            format!(
                "{};{} - {};{kw}",
                at(p, "%a %d/%m/%Y"),
                at(p, "%Hu%M"),
                at(p + 1, "%Hu%M")
            )
        }));
        let logged = |it: &Activation| {
            format!(
                "\n{};{};{}",
                at(it.position, "%d/%m/%Y;%-Hh%M"),
                at(it.position + it.quarters, "%-Hh%M"),
                it.kw
            )
        };
        layouts.push(format!(
            "Date;De;À;Puissance kW{}",
            activations.iter().map(logged).collect::<String>()
        ));
    }
    layouts
}

fn activations() -> impl Strategy<Value = Vec<Activation>> {
    // Slots of twelve keep them apart; the later choices lie around the change of clock and at the month's end.
    let slot = prop_oneof![4 => 0u32..247, 1 => 199u32..203, 1 => Just(247)];
    let one = (0u32..6, 1u32..7, prop_oneof![1i64..9000, -9000i64..0]);
    prop::collection::btree_map(slot, one, 1..7).prop_map(|slots| {
        let activation = |(slot, (later, quarters, kw))| Activation {
            position: slot * 12 + later + 1,
            quarters,
            kw,
        };
        slots.into_iter().map(activation).collect()
    })
}

fn hub(activations: &[Activation]) -> Sandbox {
    let sandbox = Sandbox::new();
    let of_sign = |(sign, direction): (i64, &str)| {
        let own = quarters(activations)
            .into_iter()
            .filter(|(_, kw)| kw.signum() == sign);
        let own: Vec<(u32, String)> = own
            .map(|(position, kw)| (position, kw.abs().to_string()))
            .collect();
        let own: Vec<(u32, &str)> = own
            .iter()
            .map(|(position, kw)| (*position, kw.as_str()))
            .collect();
        (!own.is_empty()).then(|| series("2025-10", "CSM", direction, &own))
    };
    sandbox.put_view(
        Toe02,
        "2025-10",
        &Vec::from_iter([(1, "Up"), (-1, "Down")].into_iter().filter_map(of_sign)),
    );
    sandbox.put("flextoe.toml", "[parties]\n0999002109 = 'Flex One'");
    sandbox
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn random_activations_read_back_from_every_layout(activations in activations()) {
        let sandbox = hub(&activations);
        for books in every_layout(&activations) {
            sandbox.put("books.csv", &books);
            let ran = sandbox.command("reconcile in --against books.csv").output().unwrap();
            prop_assert!(ran.status.success(), "{books}\n{ran:?}");
        }
    }
}

/// 400 kW up from 06:00 to 06:30 on 2 October.
fn half_an_hour() -> Sandbox {
    hub(&[Activation {
        position: 121,
        quarters: 2,
        kw: 400,
    }])
}

#[test]
fn an_activation_may_give_its_duration() {
    let sandbox = half_an_hour();
    for (header, cell, code) in [
        ("Duur (min)", "30", 0),
        ("Durée", "30", 0),
        ("Duration", "0:30", 0),
        ("Duur (uur)", "0,5", 0),
        ("Duur", "30 min", 0),
        ("Minutes", "45", 1),
        ("Duur", "2", 2),
        ("Duration (s)", "1800", 2),
    ] {
        sandbox.put(
            "books.csv",
            format!("Start;{header};kW\n2/10/2025 6:00;{cell};400"),
        );
        sandbox.run("reconcile in --against books.csv", code);
    }
    sandbox.put(
        "books.csv",
        "Start;Duur;kW\n2/10/2025 6:00;30;400\n2/10/2025 6:15;30;400",
    );
    sandbox
        .run("reconcile in --against books.csv", 2)
        .says("overlap");
}

#[test]
fn energy_per_hour_or_day_is_compared_as_a_whole() {
    let sandbox = half_an_hour();
    for (books, difference) in [
        ("Van;Tot;kWh\n2/10/2025 6:00;2/10/2025 7:00;200", None),
        (
            "Van;Tot;kWh\n2/10/2025 6:00;2/10/2025 7:00;150",
            Some("-50.00000"),
        ),
        (
            "Datum;Energie (MWh)\n2/10/2025;0,21\n3/10/2025;0",
            Some("10.00000"),
        ),
    ] {
        sandbox.put("books.csv", books);
        let ran = sandbox.run(
            "reconcile in --against books.csv",
            difference.is_some().into(),
        );
        assert_eq!(ran.columns("difference_kwh"), Vec::from_iter(difference));
    }
}

#[test]
fn a_filter_drops_only_rows_that_clearly_belong_to_someone_else() {
    let sandbox = half_an_hour();
    let run = |last: &str, code: i32| {
        sandbox.put("books.csv", format!("start;fsp;regime;kW\n2/10/2025 6:00;{FSP};CSM;400\n2/10/2025 6:15;{FSP};CSM;400\n3/10/2025 6:00;{last};7"));
        sandbox.run(
            &format!("reconcile in --against books.csv --fsp {FSP} --regime CSM"),
            code,
        )
    };
    run("0999002208;CSM", 0);
    run(&format!("{FSP};Opt-Out"), 0);
    for doubtful in [";CSM", "0999002108;CSM", "0999002109;CMS"] {
        run(doubtful, 2).says("row 4");
    }
    run("Flex Tree;CSM", 2).says("\"0123456789\" = \"Flex Tree\"");
    sandbox.put("kept.csv", "old");
    sandbox
        .run("convert in --fsp 0999002108 -o kept.csv", 2)
        .says("check digit");
    assert_eq!(sandbox.read("kept.csv"), "old");
}

#[test]
fn merged_cells_hidden_rows_and_formulas() {
    let sandbox = half_an_hour();
    let save = |result: &str| {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        sheet.write_row(0, 0, ["Datum", "Tijd", "kW"]).unwrap();
        sheet
            .merge_range(1, 0, 2, 0, "2/10/2025", &Format::new())
            .unwrap();
        sheet
            .write_column(1, 1, ["06:00", "06:15"])
            .unwrap()
            .write(1, 2, 400)
            .unwrap();
        sheet
            .write_formula(2, 2, Formula::new("=C2").set_result(result))
            .unwrap()
            .set_row_hidden(2)
            .unwrap();
        sheet
            .write(3, 0, "Totaal oktober")
            .unwrap()
            .write(3, 2, 800)
            .unwrap();
        sheet.write(5, 0, "* voorlopige cijfers").unwrap();
        workbook.save(sandbox.path("books.xlsx")).unwrap();
    };
    save("400");
    sandbox
        .run("reconcile in --against books.xlsx", 0)
        .says("hidden");
    let rows = sandbox
        .run("inspect books.xlsx --as books", 0)
        .says("200.00000 kWh")
        .columns("row status");
    assert_eq!(
        rows,
        [
            "1 left-out",
            "2 used",
            "3 used",
            "4 left-out",
            "5 left-out",
            "6 left-out"
        ]
    );
    save("0");
    sandbox
        .run("reconcile in --against books.xlsx", 2)
        .says("row 3, column C")
        .says("calculated");
}

#[test]
fn older_and_open_workbooks() {
    let up_and_down = [
        series("2025-10", "CSM", "Up", &[(121, "1234.5")]),
        series("2025-10", "CSM", "Down", &[(122, "8")]),
    ];
    let sandbox = Sandbox::new();
    sandbox.put_view(Toe02, "2025-10", &up_and_down);
    sandbox.copy_in("tests/fixtures/workbooks", "");
    for name in ["books.xls", "books.ods"] {
        sandbox
            .run(&format!("reconcile in --against {name}"), 0)
            .says("No differences");
    }
}

#[test]
fn a_folder_counts_a_copy_once_and_a_mapping_keeps_its_unit() {
    let sandbox = half_an_hour();
    sandbox.put("books/a.csv", "start,MW\n2025-10-02 06:00,0.4");
    sandbox.put("books/a (1).csv", sandbox.read("books/a.csv"));
    sandbox.put("b.csv", "start,kW\n2025-10-02 06:15,400");
    sandbox
        .run("reconcile in --against books --against b.csv", 0)
        .says("a (1).csv");
    sandbox.put("flextoe.toml", "[books.columns]\npower_kw = 'MW'");
    sandbox
        .run("reconcile in --against books", 2)
        .says("the header says MW")
        .says("flextoe inspect");
}
