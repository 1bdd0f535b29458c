//! Renderings of one file that must all give the same series.

use std::io::Cursor;

use flextoe::{FileType, ReadOptions, Reader, Rule, Series};

use crate::support::*;

fn read(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> flextoe::Result<Vec<Series>> {
    Reader::from_reader(Cursor::new(bytes.into()), options).collect()
}

fn expected() -> Vec<Series> {
    vec![series(
        "2025-10",
        "CSM",
        "DeliveryUp",
        &[(2409, "1250.5"), (2413, "800.001")],
    )]
}

fn edited(changes: &[(&str, &str)]) -> String {
    changes
        .iter()
        .fold(SMALL.into(), |text, (from, to)| edit(&text, from, to))
}

const ROOT: &str = "<AggregatedToEVolumesForSupplier>";
const END: &str = "</AggregatedToEVolumesForSupplier>";

#[test]
fn encodings() {
    let accented =
        |encoding: &str| edited(&[("UTF-8", encoding), ("<Regime>", "<!-- Liège --><Regime>")]);
    let latin = |encoding| {
        encoding_rs::WINDOWS_1252
            .encode(&accented(encoding))
            .0
            .into_owned()
    };
    for bytes in [
        format!("\u{feff}{}", accented("UTF-8")).into_bytes(),
        accented("utf-16").into_bytes(),
        utf16(&format!("\u{feff}{}", accented("UTF-16")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{}", accented("UTF-8")), u16::to_be_bytes),
        utf16(&accented("UTF-16LE"), u16::to_le_bytes),
        utf16(&accented("UTF-16BE"), u16::to_be_bytes),
        latin("ISO-8859-1"),
        latin("windows-1252"),
    ] {
        assert_eq!(
            read(bytes, &ReadOptions::default().strict(true)).unwrap(),
            expected()
        );
    }
}

#[test]
fn forms_without_any_finding() {
    let counter = "<ObservationCounter>2</ObservationCounter>";
    let forms: &[&[(&str, &str)]] = &[
        &[("\n", "\r\n")],
        &[("\n", ""), ("  ", "")],
        &[
            ("<", "<t:"),
            ("<t:/", "</t:"),
            ("<t:?", "<?"),
            ("<t:Regime>", "<t:Regime xmlns:t='u' xsi:type='a'>"),
        ],
        &[("1250.500", " 12<!-- -->5<![CDATA[0]]>&#46;<?pi?>5&#x30;\n")],
        &[
            ("FSPSeries", "fsp_series"),
            ("BRPCounter", "Brp-Counter"),
            ("CreationDateTime", "CreateDateTime"),
        ],
        &[
            (ROOT, "<Envelope><Body><Volumes>"),
            (END, "</Volumes></Body></Envelope>"),
        ],
        &[
            ("<TransactionID>", "<Header><TransactionID>"),
            ("</ReceiverID>", "</ReceiverID></Header>"),
        ],
        &[
            ("</TimeSeriesPeriod>", "</TimeSeriesPeriod><Observations>"),
            ("</ToETimeSeries>", "</Observations></ToETimeSeries>"),
        ],
        &[
            ("<FSPSeries>", "<FSPSeriesList><FSPSeries>"),
            ("</FSPSeries>", "</FSPSeries></FSPSeriesList>"),
        ],
        &[
            ("</TimeSeriesPeriod>", ""),
            ("</ToETimeSeries>", "</TimeSeriesPeriod></ToETimeSeries>"),
        ],
        &[
            (
                "<Observation>\n          <Position>",
                "<Observation position='",
            ),
            ("</Position>", "'>"),
        ],
        &[
            ("<Regime>CSM</Regime>", ""),
            ("<FSPSeries>", "<FSPSeries Regime=' csm '>"),
        ],
        &[(
            "<Quantity>800.001</Quantity>",
            "<Quantity unit='kW' v='800.001'/>",
        )],
        &[
            (counter, ""),
            ("</ToETimeSeries>", &format!("{counter}</ToETimeSeries>")),
        ],
        &[
            ("Off-take", "OFFTAKE"),
            ("DeliveryUp", "deliveryup"),
            ("KWT", "kwt"),
            ("PT15M", "pt15m"),
        ],
        &[("1250.500", "1250.50000"), (":00.000+", "+")],
        &[
            ("0999000129", "BE 0999.000.129"),
            ("0999002109", "999002109"),
        ],
        &[
            ("KWT", "kW"),
            ("PT15M", "PT900S"),
            ("+02:00<", "+02:00[Europe/Brussels]<"),
        ],
        &[("PT15M", "P0Y0M0DT0H15M0.000S")],
        &[("<Observation>", "<Observation uom='kW' xml:lang='nl'>")],
        &[
            ("<FSPSeries>", "<FSPSeries><FSPSeries>"),
            ("</FSPSeries>", "</FSPSeries></FSPSeries>"),
        ],
        &[
            ("</TimeSeriesPeriod>", "</TimeSeriesPeriod><Observation>"),
            ("</ToETimeSeries>", "</Observation></ToETimeSeries>"),
        ],
    ];
    for changes in forms {
        let found = read(edited(changes), &ReadOptions::default().strict(true));
        assert_eq!(
            found.unwrap_or_else(|error| panic!("{changes:?}: {error}")),
            expected(),
            "{changes:?}"
        );
    }
}

#[test]
fn forms_with_a_warning() {
    let forms: &[(Rule, &[(&str, &str)])] = &[
        (Rule::DecimalComma, &[("1250.500", "1250,500")]),
        (
            Rule::UnknownAttribute,
            &[("<FSPSeries>", "<FSPSeries id='7'>")],
        ),
        (Rule::WrongOffset, &[(".000+02:00", "")]),
        (
            Rule::UnknownElement,
            &[(
                "<Regime>",
                "<Contact><Name>x</Name><ReceiverID>1</ReceiverID></Contact><Regime>",
            )],
        ),
        (
            Rule::UnknownElement,
            &[("<UnitType>", "<Regime>CSM</Regime><UnitType>")],
        ),
        (
            Rule::UnknownElement,
            &[
                ("</TimeSeriesPeriod>", "</TimeSeriesPeriod><Punten>"),
                ("</ToETimeSeries>", "</Punten></ToETimeSeries>"),
            ],
        ),
        (
            Rule::PositionOrder,
            &[
                ("2409", "x"),
                ("2413", "2409"),
                (">x<", ">2413<"),
                ("1250.500", "x"),
                ("800.001", "1250.5"),
                (">x<", ">800.001<"),
            ],
        ),
    ];
    for (rule, changes) in forms {
        assert_eq!(
            read(edited(changes), &ReadOptions::default()).unwrap(),
            expected(),
            "{changes:?}"
        );
        let report = Reader::from_reader(Cursor::new(edited(changes)), &ReadOptions::default())
            .finish()
            .unwrap();
        assert_eq!(
            report
                .findings
                .iter()
                .map(|finding| finding.rule)
                .collect::<Vec<_>>(),
            [*rule],
            "{changes:?}"
        );
    }
}

#[test]
fn volume_is_never_dropped_or_guessed() {
    let second = "<Observation>\n          <Position>2413";
    let faults: &[(&str, &[(&str, &str)])] = &[
        ("`Point`", &[("Observation>", "Point>")]),
        (
            "`Point`",
            &[
                ("Observation>", "Point>"),
                ("Position>", "Pos>"),
                ("Quantity>", "Qty>"),
            ],
        ),
        ("`Provider`", &[("FSPSeries", "Provider")]),
        (
            "`Party`",
            &[("BRPSeries", "Party"), ("BRPCounter>1", "BRPCounter>0")],
        ),
        (
            "`Cancelled`",
            &[
                (second, &format!("<Cancelled>{second}")),
                ("</ToETimeSeries>", "</Cancelled></ToETimeSeries>"),
            ],
        ),
        (
            "Quantity is given twice",
            &[(
                "<Quantity>800.001",
                "<Quantity>1</Quantity><Quantity>800.001",
            )],
        ),
        (
            "Regime is given twice",
            &[("<UnitType>", "<Regime>Opt-Out</Regime><UnitType>")],
        ),
        ("holds an element", &[("800.001", "8<b/>00")]),
        ("wrong-unit", &[("<Quantity>", "<Quantity unit='MW'>")]),
        (
            "wrong-unit",
            &[(second, "<Observation unit='MW'><Position>2413")],
        ),
        (
            "wrong-unit",
            &[("<ToETimeSeries>", "<ToETimeSeries unitOfMeasure='kWh'>")],
        ),
        (
            "unknown-attribute",
            &[(second, "<Observation status='cancelled'><Position>2413")],
        ),
        (
            "unknown-attribute",
            &[
                (second, "<Observation q='2'><Position>2413"),
                ("<Observation>", "<Observation q='1'>"),
            ],
        ),
        ("Quantity is empty", &[("800.001", "")]),
        ("has none", &[("FSPSeries", "SDPSupplySeries")]),
        (
            "DOCTYPE",
            &[(ROOT, &format!("<!DOCTYPE a [<!ENTITY b '1'>]>{ROOT}"))],
        ),
        ("after the root", &[(END, &format!("{END}<more/>"))]),
        ("not defined", &[("CSM", "&regime;")]),
    ];
    let lenient = ReadOptions::default().allow(Rule::CounterMismatch).unwrap();
    for (words, changes) in faults {
        let error = read(edited(changes), &lenient)
            .expect_err(words)
            .to_string();
        assert!(error.contains(words), "{words}: {error}");
    }
}

#[test]
fn aliases_map_names_that_were_not_foreseen() {
    let sandbox = Sandbox::new();
    sandbox.put(
        SMALL_NAME,
        edited(&[("Observation>", "Point>"), ("Quantity>", "Qty>")]),
    );
    sandbox.run("convert .", 1).says("[aliases]");
    sandbox.put(
        "flextoe.toml",
        "[aliases]\nPoint = 'Observation'\nqty = 'Quantity'",
    );
    assert_eq!(
        sandbox.run("convert . --strict", 0).columns("power_kw"),
        ["1250.500", "800.001"]
    );
    sandbox.put("flextoe.toml", "[aliases]\nQty = 'Quantty'");
    sandbox.run("convert .", 2).says("did you mean `Quantity`?");
}

#[test]
fn a_counter_may_count_series_or_parties() {
    let both =
        ["CSM", "Opt-Out"].map(|regime| series("2025-10", regime, "DeliveryUp", &[(1, "1")]));
    let view = flextoe::View::new(
        FileType::Toe02,
        SUPPLIER.parse().unwrap(),
        "2025-10".parse().unwrap(),
    );
    for (counter, valid) in [(0, false), (1, true), (2, true), (3, false)] {
        let text = edit(
            &xml(view, &both),
            "<FSPCounter>2",
            &format!("<FSPCounter>{counter}"),
        );
        assert_eq!(
            read(text, &ReadOptions::default()).is_ok(),
            valid,
            "{counter}"
        );
    }
}

#[test]
fn an_empty_file_has_the_type_of_its_root_counter_or_name() {
    let header =
        &SMALL[SMALL.find("<TransactionID>").unwrap()..SMALL.find("<BRPCounter>").unwrap()];
    let sandbox = Sandbox::new();
    for (name, root, counter, file_type) in [
        (
            "a.xml",
            "AggregatedToEVolumesForBRP",
            "SupplierCounter",
            "TOE04",
        ),
        ("a.xml", "Volumes", "SDPSupplyCounter", "TOE03"),
        (
            "TOE04-02-0999000129-202510-A.xml",
            "Volumes",
            "SupplierCounter",
            "TOE04",
        ),
    ] {
        sandbox.put(
            name,
            format!("<{root}>{header}<{counter}>0</{counter}></{root}>"),
        );
        assert!(
            sandbox
                .run(&format!("validate {name} --format json"), 0)
                .out
                .contains(&format!("\"{file_type}\""))
        );
        assert_eq!(
            sandbox
                .run(&format!("convert {name}"), 0)
                .out
                .lines()
                .count(),
            1
        );
    }
}

/// The element with its children in the order that `arrange` gives them.
fn rearranged(node: roxmltree::Node, arrange: &mut dyn FnMut(&mut Vec<roxmltree::Node>)) -> String {
    let mut children: Vec<_> = node.children().filter(|child| child.is_element()).collect();
    arrange(&mut children);
    let inside = match children.is_empty() {
        true => node.text().unwrap_or_default().to_owned(),
        false => children
            .into_iter()
            .map(|child| rearranged(child, arrange))
            .collect(),
    };
    format!("<{0}>{inside}</{0}>", node.tag_name().name())
}

#[test]
fn fields_come_in_any_order() {
    for file in std::fs::read_dir(project("samples/market/2025-10")).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let (tree, strict) = (
            roxmltree::Document::parse(&text).unwrap(),
            ReadOptions::default().strict(true),
        );
        for seed in 0..6 {
            // Children of one name keep their order, so the rows do too.
            let rank = |name: &str| {
                fastrand::Rng::with_seed(name.bytes().map(u64::from).sum::<u64>() * seed).u32(..)
            };
            let mixed = rearranged(tree.root_element(), &mut |children| {
                children.sort_by_key(|child| {
                    (
                        rank(child.tag_name().name()),
                        child.tag_name().name().to_owned(),
                    )
                })
            });
            assert_eq!(
                read(mixed, &strict).unwrap(),
                read(text.clone(), &strict).unwrap(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_list_under_a_counter_of_zero_may_be_empty_or_nil() {
    let header = &SMALL[..SMALL.find("<BRPCounter>").unwrap()];
    for list in [
        "",
        "<BRPSeries/>",
        "<BRPSeriesList></BRPSeriesList>",
        "<BRPSeries xsi:nil='true'/>",
    ] {
        let text = format!("{header}<BRPCounter>0</BRPCounter>{list}{END}");
        assert_eq!(
            read(text, &ReadOptions::default().strict(true)).unwrap(),
            [],
            "{list}"
        );
    }
    assert!(
        read(
            format!("{header}<BRPCounter>1</BRPCounter><BRPSeries/>{END}"),
            &ReadOptions::default()
        )
        .is_err()
    );
}
