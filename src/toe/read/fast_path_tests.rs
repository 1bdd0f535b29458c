//! Checks that the fast path gives the same series and findings as the general path.
//!
//! The forms below have placeholders: `%P` for a position, `%Q` for a quantity, `%E` for an EAN,
//! `%R` for a regime, `%S` and `%D` for the supply and delivery directions, `%N` for a counter,
//! `%C` for the children, and `%F` for the unit and the period.

use std::io::Cursor;

use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any, prop_assert_eq, prop_oneof, proptest};
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::reader::Reader;
use crate::market::{Ean, FileType, Series};
use crate::toe::file_report::FileReport;
use crate::toe::generate::Market;
use crate::toe::options::ReadOptions;

const SMALL_FILE: &str = include_str!("../../../tests/fixtures/small.xml");
const LARGE_BUFFER: usize = 64 << 10;

/// A damaged file has one of these bytes in the place of another.
const DAMAGING_BYTES: &[u8] = b"<>/&0.,9 x\0\xff";

/// Forms of an observation that the fast path must be able to read.
const PLAIN_OBSERVATIONS: [&str; 8] = [
    "<Observation unit='kW'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "<Observation status='final'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "\n        <Observation>\n          <Position>%P</Position>\
     \n          <Quantity>%Q</Quantity>\n        </Observation>",
    "<Observation><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "\r\n\t<ns2:Observation><ns2:Quantity> %Q </ns2:Quantity><ns2:Position>%P</ns2:Position>\
     </ns2:Observation>",
    "\n<Observation Position='%P' Quantity=\"%Q\"/>",
    "<Observation quantity='%Q'><Position v='%P'/></Observation>",
    "<Observation><Position>%P</Position><Quantity unit='kW'>%Q</Quantity></Observation>",
];

/// Forms of an observation in which other bytes look like the values, or that have findings.
const TRICKY_OBSERVATIONS: [&str; 11] = [
    "<Observation unit='MW'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "<Observation status='other'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "<Observation><Observation><Position>%P</Position><Quantity>%Q</Quantity></Observation>\
     </Observation>",
    "<Item status='final'><Observation><Position>%P</Position><Quantity>%Q</Quantity>\
     </Observation></Item>",
    "<Observation><Position>%P</Position><Quantity>&#55;</Quantity><!-- %Q --></Observation>",
    "<Observation id='%P'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "<Observation id='%Q'><Position>%P</Position><Quantity>+7</Quantity></Observation>",
    "<Observation id='%Q'><Position>%P</Position><Quantity>\u{a0}7</Quantity></Observation>",
    "<Observation><Position>%P</Position><Quantity v='%Q'>7</Quantity></Observation>",
    "<Observation><Position>%P</Position><Quantity>%Q</Quantity><Note/></Observation>",
    "<Odd><Observation><Position>%P</Position><Quantity>%Q</Quantity></Observation></Odd>",
];

const ODD_QUANTITIES: [&str; 16] = [
    "0",
    "0.000",
    "1,5",
    "2,25",
    "1.2345",
    "1.2340",
    "5.",
    ".5",
    ".",
    "",
    "-1",
    "007",
    "1.2.3",
    "999999999999.999",
    "1000000000000",
    "99999999999999999999999",
];

/// Forms of an access point in a TOE03. The supply direction may stand here or on the time series.
const ACCESS_POINTS: [&str; 7] = [
    "\n  <SDPSupplySeries>\n    <SDPSupply>%E</SDPSupply>\n    <Regime>%R</Regime>\
     \n    <SupplyDirection>%S</SupplyDirection>\n    <DirectionCounter>%N</DirectionCounter>\
     %C\n  </SDPSupplySeries>",
    "<SDPSupplySeries><Regime>%R</Regime><SDPSupply>%E</SDPSupply><ToETimeSeries>\
     %C</ToETimeSeries><SupplyDirection>%S</SupplyDirection>\
     <DirectionCounter>%N</DirectionCounter></SDPSupplySeries>",
    "<SDPSupplySeries SDPSupply='%E' Regime=\"%R\" SupplyDirection='%S' DirectionCounter='%N'>\
     %C</SDPSupplySeries>",
    "<SDPSupplySeries note='a>b'><SDPSupply v='%E'/><Regime>%R</Regime>\
     <SupplyDirection>%S</SupplyDirection><DirectionCounter>%N</DirectionCounter>\
     %C</SDPSupplySeries>",
    "<SDPSupplySeries><SDPSupply>%E</SDPSupply><Regime>%R</Regime>\
     <DirectionCounter>%N</DirectionCounter>%C</SDPSupplySeries>",
    "<SDPSupplySeries><SDPSupply id='%E'>%E</SDPSupply><Regime>%R</Regime>\
     <SupplyDirection>%S</SupplyDirection><DirectionCounter v='%N'>1</DirectionCounter>\
     %C</SDPSupplySeries>",
    "<SDPSupplySeries><SDPSupply>%E</SDPSupply><!-- %R --><Regime>Pass&#45;Through</Regime>\
     <SupplyDirection>%S</SupplyDirection><DirectionCounter>%N</DirectionCounter>%C<Note/>\
     </SDPSupplySeries>",
];

/// Forms of a time series in a TOE03.
const TIME_SERIES: [&str; 7] = [
    "\n    <ToETimeSeries>\n      <DeliveryDirection>%D</DeliveryDirection>\
     \n      %F\n      <ObservationCounter>%N</ObservationCounter>%C\n    </ToETimeSeries>",
    "<ToETimeSeries><DeliveryDirection>%D</DeliveryDirection><Observation>%C</Observation>\
     <ObservationCounter>%N</ObservationCounter>%F</ToETimeSeries>",
    "<ToETimeSeries DeliveryDirection='%D' ObservationCounter='%N'>%F<Observations>\
     %C</Observations></ToETimeSeries>",
    "<ToETimeSeries><SupplyDirection>%S</SupplyDirection>\
     <DeliveryDirection>%D</DeliveryDirection>%F<ObservationCounter>%N</ObservationCounter>\
     %C</ToETimeSeries>",
    "<ToETimeSeries note='>'><DeliveryDirection>%D</DeliveryDirection>\
     %F<ObservationCounter>%N</ObservationCounter>%C</ToETimeSeries>",
    "<ToETimeSeries><Regime>%R</Regime><DeliveryDirection>%D</DeliveryDirection>\
     %F<ObservationCounter>%N</ObservationCounter>%C</ToETimeSeries>",
    "<List><ToETimeSeries><DeliveryDirection>%D</DeliveryDirection>\
     %F<ObservationCounter>%N</ObservationCounter>%C</ToETimeSeries></List>",
];

const UNIT_AND_PERIOD: &str = "<UnitType>KWT</UnitType><TimeSeriesPeriod>\
    <PeriodStart>2025-10-01T00:00:00+02:00</PeriodStart>\
    <PeriodEnd>2025-11-01T00:00:00+01:00</PeriodEnd>\
    <PeriodResolution>PT15M</PeriodResolution></TimeSeriesPeriod>";

const HEADER: &str = "<TransactionID>7f3c2a90-5b1e-4c6d-9a8f-0e1d2c3b4a59</TransactionID>\
    <MessageCreationDateTime>2025-12-15T09:00:00+01:00</MessageCreationDateTime>\
    <ReceiverID>0999000129</ReceiverID>";

/// All that a user gets from reading a file.
#[derive(Debug, PartialEq)]
struct Outcome {
    series: Vec<Series>,
    report: FileReport,
}

/// The outcome of reading a file, and how many tokens the general path read for it.
struct Run {
    outcome: Outcome,
    tokens: u64,
}

fn read_with_fast_path(bytes: &[u8], buffer_size: usize) -> Run {
    run(reader_of(bytes).with_buffer_size(buffer_size))
}

fn read_without_fast_path(bytes: &[u8]) -> Run {
    let reader = reader_of(bytes).with_buffer_size(LARGE_BUFFER);
    run(reader.without_fast_path())
}

fn reader_of(bytes: &[u8]) -> Reader {
    Reader::from_reader(Cursor::new(bytes.to_vec()), &ReadOptions::default())
}

fn run(mut reader: Reader) -> Run {
    let series = std::iter::from_fn(|| reader.next_series()).collect();
    let tokens = reader.tokens_read;
    let report = reader.finish().unwrap();
    Run {
        outcome: Outcome { series, report },
        tokens,
    }
}

fn fill_observation(form: &str, position: impl ToString, quantity: &str) -> String {
    form.replace("%P", &position.to_string())
        .replace("%Q", quantity)
}

/// Returns the small file with other observations in its one series.
fn file_with(observations: &[String]) -> String {
    let end_tag = "</Observation>";
    let start = SMALL_FILE.find("<Observation>").unwrap();
    let end = SMALL_FILE.rfind(end_tag).unwrap() + end_tag.len();

    let mut text = SMALL_FILE.to_owned();
    text.replace_range(start..end, &observations.concat());

    let counter = format!("<ObservationCounter>{}", observations.len());
    text.replace("<ObservationCounter>2", &counter)
}

/// Moves the period of the small file to after its observations.
fn move_period_to_end(text: &str) -> String {
    let start = SMALL_FILE.find("<TimeSeriesPeriod>").unwrap();
    let end = SMALL_FILE.find("<Observation>").unwrap();
    let period = &SMALL_FILE[start..end];

    text.replace(period, "")
        .replace("</ToETimeSeries>", &format!("{period}</ToETimeSeries>"))
}

#[test]
fn every_plain_observation_takes_the_fast_path() {
    for form in PLAIN_OBSERVATIONS {
        let observations: Vec<String> = (1..=500)
            .map(|number| fill_observation(form, number, &format!("{number},25")))
            .collect();

        let file = file_with(&observations);
        let Run { outcome, tokens } = read_with_fast_path(file.as_bytes(), 1 << 20);

        assert_eq!(outcome.report.errors, 0);
        assert_eq!(outcome.series[0].energy().to_string(), "31343.75000");
        assert!(tokens < 150, "{form}: {tokens}");
    }
}

/// The values of one random observation.
#[derive(Debug)]
struct Row {
    /// How far its position is from that of the observation before it.
    step: i32,
    quantity: String,
    has_rare_form: bool,
}

fn any_form() -> impl Strategy<Value = &'static str> {
    select([&PLAIN_OBSERVATIONS[..], &TRICKY_OBSERVATIONS].concat())
}

fn any_row() -> impl Strategy<Value = Row> {
    let step = prop_oneof![12 => 1..4_i32, 1 => -3..1_i32];
    let quantity = prop_oneof![
        8 => "[1-9][0-9]{0,4}(\\.[0-9]{1,3})?",
        1 => select(&ODD_QUANTITIES[..]).prop_map(String::from),
    ];
    (step, quantity, 0..12_u8).prop_map(|(step, quantity, form)| Row {
        step,
        quantity,
        has_rare_form: form == 0,
    })
}

/// Returns places in a file, each with the byte to put there. Half of all files get none.
fn any_damage() -> impl Strategy<Value = Vec<(Index, u8)>> {
    let change = (any::<Index>(), select(DAMAGING_BYTES));
    prop_oneof![Just(Vec::new()), vec(change, 1..3)]
}

proptest! {
    #![proptest_config(Config {
        cases: 1500,
        rng_seed: RngSeed::Fixed(2025),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn both_paths_agree_within_a_series(
        [usual_form, rare_form] in [any_form(), any_form()],
        first_position in select(&[1, 990, 2960, 65_530][..]),
        is_period_last: bool,
        rows in vec(any_row(), 0..24),
        damage in any_damage(),
        cut in proptest::option::weighted(0.1, any::<Index>()),
        small_buffer in prop_oneof![1..700_usize, 700..6000_usize],
    ) {
        let mut observations = Vec::new();
        let mut position = first_position;
        for row in &rows {
            position += row.step;
            let form = if row.has_rare_form { rare_form } else { usual_form };
            observations.push(fill_observation(form, position, &row.quantity));
        }

        let mut text = file_with(&observations);
        if is_period_last {
            text = move_period_to_end(&text);
        }

        let mut bytes = text.into_bytes();
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        if let Some(cut) = cut {
            bytes.truncate(cut.index(bytes.len()));
        }

        let general = read_without_fast_path(&bytes).outcome;
        prop_assert_eq!(&read_with_fast_path(&bytes, small_buffer).outcome, &general);
        prop_assert_eq!(&read_with_fast_path(&bytes, LARGE_BUFFER).outcome, &general);
    }
}

/// The usual form of each level of a TOE03.
#[derive(Debug, Clone, Copy)]
struct Forms {
    access_point: &'static str,
    time_series: &'static str,
    observation: &'static str,
}

impl Forms {
    /// Returns the forms at these indices in their lists.
    fn at(access_point: usize, time_series: usize, observation: usize) -> Self {
        Self {
            access_point: ACCESS_POINTS[access_point],
            time_series: TIME_SERIES[time_series],
            observation: PLAIN_OBSERVATIONS[observation],
        }
    }

    /// Picks forms at random, with a preference for the first four of each list.
    fn random(rng: &mut Rng) -> Self {
        let mut pick = |forms: &[&'static str]| {
            let choices = if rng.bool() { 4 } else { forms.len() };
            forms[rng.usize(..choices)]
        };
        Self {
            access_point: pick(&ACCESS_POINTS),
            time_series: pick(&TIME_SERIES),
            observation: pick(&PLAIN_OBSERVATIONS),
        }
    }
}

/// Where the header stands, relative to the access points.
#[derive(Clone, Copy)]
enum HeaderPlace {
    First,
    Last,
}

/// Writes random TOE03 files.
struct FileMaker {
    rng: Rng,
    /// One value in this many is something that a rule may object to.
    odds: u32,
    forms: Forms,
    observations_written: u64,
}

impl FileMaker {
    fn new(rng: Rng, odds: u32, forms: Forms) -> Self {
        Self {
            rng,
            odds,
            forms,
            observations_written: 0,
        }
    }

    /// Returns the `usual` value, or now and then one of the `odd` ones.
    fn usually(&mut self, usual: impl ToString, odd: &[&str]) -> String {
        if self.rng.u32(..self.odds) == 0 {
            odd[self.rng.usize(..odd.len())].into()
        } else {
            usual.to_string()
        }
    }

    /// Fills in the children of a form, their counter and the regime.
    fn fill_level(&mut self, form: &str, children: &[String]) -> String {
        let odd_counters = ["0", "1", "2", "+1", "02", "", "4294967297"];
        let counter = self.usually(children.len(), &odd_counters);
        let regime = self.usually("Pass-Through", &["CSM", "passthrough", "Other", ""]);

        form.replace("%N", &counter)
            .replace("%R", &regime)
            .replace("%C", &children.concat())
    }

    fn observation(&mut self, position: u32) -> String {
        let form = self.usually(self.forms.observation, &TRICKY_OBSERVATIONS);
        let position = self.usually(position, &["700", "0", "2980", "2981", "+9"]);
        let quantity = self.usually("12.5", &ODD_QUANTITIES);

        self.observations_written += 1;
        fill_observation(&form, position, &quantity)
    }

    fn unit_and_period(&mut self) -> String {
        let wrong_unit = UNIT_AND_PERIOD.replace("KWT", "MAW");
        let wrong_end = UNIT_AND_PERIOD.replace("11-01", "10-09");
        let wrong_offset = UNIT_AND_PERIOD.replace("+02", "+01");
        self.usually(UNIT_AND_PERIOD, &[&wrong_unit, &wrong_end, &wrong_offset])
    }

    fn time_series(&mut self, direction: &str) -> String {
        let count = self.rng.u32(1..5);
        let observations: Vec<String> = (1..=count)
            .map(|number| self.observation(number * 700))
            .collect();

        let unit_and_period = self.unit_and_period();
        let form = self.usually(self.forms.time_series, &TIME_SERIES);
        let odd_directions = ["DeliveryUp", "deliverydown", "Up", "DeliveryUpX"];
        let direction = self.usually(direction, &odd_directions);

        self.fill_level(&form, &observations)
            .replace("%F", &unit_and_period)
            .replace("%D", &direction)
    }

    fn access_point(&mut self, index: u64) -> String {
        let directions = &["DeliveryUp", "DeliveryDown"][self.rng.usize(..2)..];
        let mut series: Vec<String> = directions
            .iter()
            .map(|direction| self.time_series(direction))
            .collect();

        let supply_direction = ["Off-take", "Injection"][self.rng.usize(..2)];
        for text in &mut series {
            let own = self.usually(supply_direction, &["Off-take", "Injection", "Both"]);
            *text = text.replace("%S", &own);
        }

        let odd_eans = [
            "541449900000000013",
            "541449900000000014",
            "5414499000000000130",
            "54144 9900000000013",
        ];
        let ean = self.usually(Ean::from_base(54_144_990_000_000_001 + index), &odd_eans);
        let form = self.usually(self.forms.access_point, &ACCESS_POINTS);

        self.fill_level(&form, &series)
            .replace("%E", &ean)
            .replace("%S", supply_direction)
    }

    fn file(&mut self, access_points: u64, header_place: HeaderPlace) -> Vec<u8> {
        let list: String = (0..access_points)
            .map(|index| self.access_point(index))
            .collect();
        let counter = self.usually(access_points, &["7", "9"]);
        let body = format!("<SDPSupplyCounter>{counter}</SDPSupplyCounter>{list}");

        let content = match header_place {
            HeaderPlace::First => format!("{HEADER}{body}"),
            HeaderPlace::Last => format!("{body}{HEADER}"),
        };
        let root = "IndividualToEVolumesForSupplier";
        format!("<{root}>{content}</{root}>").into_bytes()
    }
}

#[test]
fn short_series_take_the_fast_path_in_every_plain_form() {
    let plain_forms = [
        Forms::at(0, 0, 2),
        Forms::at(1, 1, 4),
        Forms::at(2, 2, 5),
        Forms::at(4, 3, 3),
        Forms::at(0, 3, 1),
    ];
    for forms in plain_forms {
        for header_place in [HeaderPlace::First, HeaderPlace::Last] {
            let mut maker = FileMaker::new(Rng::with_seed(1), u32::MAX, forms);
            let bytes = maker.file(600, header_place);

            let Run { outcome, tokens } = read_with_fast_path(&bytes, LARGE_BUFFER);

            let Outcome { series, report } = outcome;
            let observations: usize = series.iter().map(|one| one.observations.len()).sum();
            assert_eq!(report.errors, 0, "{forms:?}: {report:?}");
            assert_eq!(report.observations, maker.observations_written, "{forms:?}");
            assert_eq!(observations as u64, maker.observations_written, "{forms:?}");
            assert!(tokens < 1500, "{forms:?}: {tokens}");
        }
    }
}

#[test]
fn both_paths_agree_across_series() {
    for seed in 0..700 {
        let mut rng = Rng::with_seed(seed);
        let forms = Forms::random(&mut rng);
        let odds = [30, 100, 400][seed as usize % 3];
        let mut maker = FileMaker::new(rng.fork(), odds, forms);
        let header_place = if rng.bool() {
            HeaderPlace::Last
        } else {
            HeaderPlace::First
        };
        let mut bytes = maker.file(8, header_place);

        let place = rng.usize(..bytes.len());
        match rng.u8(..10) {
            0 => bytes.truncate(place),
            1 | 2 => bytes[place] = DAMAGING_BYTES[rng.usize(..DAMAGING_BYTES.len())],
            _ => {}
        }

        let general = read_without_fast_path(&bytes).outcome;
        for buffer_size in [LARGE_BUFFER, rng.usize(1..6000)] {
            let fast = read_with_fast_path(&bytes, buffer_size).outcome;
            assert_eq!(fast, general, "seed {seed}");
        }
    }
}

/// Overwrites `count` digits, chosen at random, with random digits.
fn change_digits(bytes: &mut [u8], count: usize, rng: &mut Rng) {
    let places: Vec<usize> = (0..bytes.len())
        .filter(|&place| bytes[place].is_ascii_digit())
        .collect();

    for _ in 0..count {
        let digit = rng.u8(b'0'..=b'9');
        let place = places[rng.usize(..places.len())];
        bytes[place] = digit;
    }
}

#[test]
fn both_paths_agree_on_the_files_of_parties() {
    let market = Market {
        seed: 1,
        suppliers: 4,
        brps: 8,
        fsps: 3,
        access_points: 0,
        activations: 1,
        dense: false,
        shape: None,
        revision: 1,
    };
    let month = "2025-11".parse().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let paths = market.write(month, FileType::ALL, folder.path(), &());

    let mut rng = Rng::with_seed(1);
    let mut fast_tokens = 0;
    let mut general_tokens = 0;
    for path in paths.unwrap() {
        for changed_digits in 0..6 {
            let mut bytes = std::fs::read(&path).unwrap();
            change_digits(&mut bytes, changed_digits, &mut rng);

            let fast = read_with_fast_path(&bytes, LARGE_BUFFER);
            let general = read_without_fast_path(&bytes);

            assert_eq!(fast.outcome, general.outcome, "{}", path.display());
            fast_tokens += fast.tokens;
            general_tokens += general.tokens;
        }
    }
    assert!(fast_tokens * 2 < general_tokens);
}
