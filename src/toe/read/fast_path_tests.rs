//! Holds the fast path equal to the general one.

use std::io::Cursor;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::market::{Ean, FileType, Series};
use crate::toe::generate::Market;
use crate::toe::{FileReport, ReadOptions, Reader};

const SMALL: &str = include_str!("../../../tests/fixtures/small.xml");
const FAST: [&str; 8] = [
    "<Observation unit='kW'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "<Observation status='final'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "\n        <Observation>\n          <Position>%P</Position>\n          <Quantity>%Q</Quantity>\n        </Observation>",
    "<Observation><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "\r\n\t<ns2:Observation><ns2:Quantity> %Q </ns2:Quantity><ns2:Position>%P</ns2:Position></ns2:Observation>",
    "\n<Observation Position='%P' Quantity=\"%Q\"/>",
    "<Observation quantity='%Q'><Position v='%P'/></Observation>",
    "<Observation><Position>%P</Position><Quantity unit='kW'>%Q</Quantity></Observation>",
];
/// Shapes in which other bytes look like the values, or that have findings.
const TRAPS: [&str; 11] = [
    "<Observation unit='MW'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "<Observation status='other'><Position>%P</Position><Quantity>%Q</Quantity></Observation>",
    "<Observation><Observation><Position>%P</Position><Quantity>%Q</Quantity></Observation></Observation>",
    "<Item status='final'><Observation><Position>%P</Position><Quantity>%Q</Quantity></Observation></Item>",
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

fn file(observations: &str, count: usize) -> Vec<u8> {
    let (start, end) = (
        SMALL.find("<Observation>").unwrap(),
        SMALL.rfind("</Observation>").unwrap() + 14,
    );
    let text = format!("{}{observations}{}", &SMALL[..start], &SMALL[end..]);
    text.replace(
        "<ObservationCounter>2",
        &format!("<ObservationCounter>{count}"),
    )
    .into()
}

/// The series, the verdict, and how many tokens the general path read.
fn read(bytes: &[u8], capacity: usize, fast: bool) -> ((Vec<Series>, FileReport), u64) {
    let mut reader = Reader::from_reader(Cursor::new(bytes.to_vec()), &ReadOptions::default())
        .tuned(capacity, fast);
    let series = std::iter::from_fn(|| reader.next_series()).collect();
    let tokens = reader.tokens_read;
    ((series, reader.finish().unwrap()), tokens)
}

#[test]
fn every_plain_shape_takes_the_fast_path() {
    for shape in FAST {
        let observations: String = (1..=500)
            .map(|n| {
                shape
                    .replace("%P", &n.to_string())
                    .replace("%Q", &format!("{n},25"))
            })
            .collect();
        let ((series, report), tokens) = read(&file(&observations, 500), 1 << 20, true);
        assert_eq!(
            (report.errors, series[0].energy().to_string()),
            (0, "31343.75000".into())
        );
        assert!(tokens < 150, "{shape}: {tokens}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(2025), failure_persistence: None, ..Config::default() })]

    #[test]
    fn both_paths_agree(
        shapes in [select([&FAST[..], &TRAPS].concat()), select([&FAST[..], &TRAPS].concat())],
        first in select(&[1, 990, 2960, 65_530][..]),
        period_last: bool,
        rows in vec((prop_oneof![12 => 1..4_i32, 1 => -3..1_i32], prop_oneof![8 => "[1-9][0-9]{0,4}(\\.[0-9]{1,3})?", 1 => select(&ODD_QUANTITIES[..]).prop_map(String::from)], 0..12_u8), 0..24),
        damage in prop_oneof![Just(Vec::new()), vec((any::<Index>(), select(&b"<>/&0.,9 x\0\xff"[..])), 1..3)],
        cut in prop::option::weighted(0.1, any::<Index>()),
        capacity in prop_oneof![1..700_usize, 700..6000_usize],
    ) {
        let mut position = first;
        let row = |(step, quantity, which): &(i32, String, u8)| {
            position += step;
            shapes[usize::from(*which == 0)].replace("%P", &position.to_string()).replace("%Q", quantity)
        };
        let mut bytes = file(&rows.iter().map(row).collect::<String>(), rows.len());
        if period_last {
            let text = String::from_utf8(bytes).unwrap();
            let period = &SMALL[SMALL.find("<TimeSeriesPeriod>").unwrap()..SMALL.find("<Observation>").unwrap()];
            bytes = text.replace(period, "").replace("</ToETimeSeries>", &format!("{period}</ToETimeSeries>")).into();
        }
        damage.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        let general = read(&bytes, 1 << 16, false).0;
        prop_assert_eq!(&read(&bytes, capacity, true).0, &general);
        prop_assert_eq!(&read(&bytes, 1 << 16, true).0, &general);
    }
}

/// How a TOE03 is laid out. `%S` is the supply direction, which may stand on either level.
const POINTS: [&str; 7] = [
    "\n  <SDPSupplySeries>\n    <SDPSupply>%E</SDPSupply>\n    <Regime>%R</Regime>\n    <SupplyDirection>%S</SupplyDirection>\n    <DirectionCounter>%N</DirectionCounter>%C\n  </SDPSupplySeries>",
    "<SDPSupplySeries><Regime>%R</Regime><SDPSupply>%E</SDPSupply><ToETimeSeries>%C</ToETimeSeries><SupplyDirection>%S</SupplyDirection><DirectionCounter>%N</DirectionCounter></SDPSupplySeries>",
    "<SDPSupplySeries SDPSupply='%E' Regime=\"%R\" SupplyDirection='%S' DirectionCounter='%N'>%C</SDPSupplySeries>",
    "<SDPSupplySeries note='a>b'><SDPSupply v='%E'/><Regime>%R</Regime><SupplyDirection>%S</SupplyDirection><DirectionCounter>%N</DirectionCounter>%C</SDPSupplySeries>",
    "<SDPSupplySeries><SDPSupply>%E</SDPSupply><Regime>%R</Regime><DirectionCounter>%N</DirectionCounter>%C</SDPSupplySeries>",
    "<SDPSupplySeries><SDPSupply id='%E'>%E</SDPSupply><Regime>%R</Regime><SupplyDirection>%S</SupplyDirection><DirectionCounter v='%N'>1</DirectionCounter>%C</SDPSupplySeries>",
    "<SDPSupplySeries><SDPSupply>%E</SDPSupply><!-- %R --><Regime>Pass&#45;Through</Regime><SupplyDirection>%S</SupplyDirection><DirectionCounter>%N</DirectionCounter>%C<Note/></SDPSupplySeries>",
];
const TIME_SERIES: [&str; 7] = [
    "\n    <ToETimeSeries>\n      <DeliveryDirection>%D</DeliveryDirection>\n      %F\n      <ObservationCounter>%N</ObservationCounter>%C\n    </ToETimeSeries>",
    "<ToETimeSeries><DeliveryDirection>%D</DeliveryDirection><Observation>%C</Observation><ObservationCounter>%N</ObservationCounter>%F</ToETimeSeries>",
    "<ToETimeSeries DeliveryDirection='%D' ObservationCounter='%N'>%F<Observations>%C</Observations></ToETimeSeries>",
    "<ToETimeSeries><SupplyDirection>%S</SupplyDirection><DeliveryDirection>%D</DeliveryDirection>%F<ObservationCounter>%N</ObservationCounter>%C</ToETimeSeries>",
    "<ToETimeSeries note='>'><DeliveryDirection>%D</DeliveryDirection>%F<ObservationCounter>%N</ObservationCounter>%C</ToETimeSeries>",
    "<ToETimeSeries><Regime>%R</Regime><DeliveryDirection>%D</DeliveryDirection>%F<ObservationCounter>%N</ObservationCounter>%C</ToETimeSeries>",
    "<List><ToETimeSeries><DeliveryDirection>%D</DeliveryDirection>%F<ObservationCounter>%N</ObservationCounter>%C</ToETimeSeries></List>",
];
const FIXED: &str = "<UnitType>KWT</UnitType><TimeSeriesPeriod><PeriodStart>2025-10-01T00:00:00+02:00</PeriodStart>\
    <PeriodEnd>2025-11-01T00:00:00+01:00</PeriodEnd><PeriodResolution>PT15M</PeriodResolution></TimeSeriesPeriod>";
const HEADER: &str = "<TransactionID>7f3c2a90-5b1e-4c6d-9a8f-0e1d2c3b4a59</TransactionID>\
    <MessageCreationDateTime>2025-12-15T09:00:00+01:00</MessageCreationDateTime><ReceiverID>0999000129</ReceiverID>";

/// Writes files in which one value in `odds` is something that a rule may object to.
struct Author {
    rng: fastrand::Rng,
    odds: u32,
    forms: [usize; 3],
    observations: u64,
}

impl Author {
    fn usually(&mut self, usual: impl ToString, odd: &[&str]) -> String {
        if self.rng.u32(..self.odds) == 0 {
            odd[self.rng.usize(..odd.len())].into()
        } else {
            usual.to_string()
        }
    }

    fn holding(&mut self, form: &str, children: Vec<String>) -> String {
        let count = self.usually(
            children.len(),
            &["0", "1", "2", "+1", "02", "", "4294967297"],
        );
        let regime = self.usually("Pass-Through", &["CSM", "passthrough", "Other", ""]);
        form.replace("%N", &count)
            .replace("%R", &regime)
            .replace("%C", &children.concat())
    }

    fn time_series(&mut self, direction: &str) -> String {
        let mut observations = Vec::new();
        for number in 1..=self.rng.u32(1..5) {
            let form = self.usually(FAST[self.forms[2]], &TRAPS);
            let position = self.usually(number * 700, &["700", "0", "2980", "2981", "+9"]);
            observations.push(
                form.replace("%P", &position)
                    .replace("%Q", &self.usually("12.5", &ODD_QUANTITIES)),
            );
        }
        self.observations += observations.len() as u64;
        let odd_periods = [
            FIXED.replace("KWT", "MAW"),
            FIXED.replace("11-01", "10-09"),
            FIXED.replace("+02", "+01"),
        ];
        let fixed = self.usually(FIXED, &odd_periods.each_ref().map(String::as_str));
        let form = self
            .usually(TIME_SERIES[self.forms[1]], &TIME_SERIES)
            .replace("%F", &fixed);
        let direction = self.usually(
            direction,
            &["DeliveryUp", "deliverydown", "Up", "DeliveryUpX"],
        );
        self.holding(&form, observations).replace("%D", &direction)
    }

    fn point(&mut self, number: u64) -> String {
        let directions = &["DeliveryUp", "DeliveryDown"][self.rng.usize(..2)..];
        let mut series: Vec<String> = directions
            .iter()
            .map(|direction| self.time_series(direction))
            .collect();
        let supply = ["Off-take", "Injection"][self.rng.usize(..2)];
        for text in &mut series {
            *text = text.replace(
                "%S",
                &self.usually(supply, &["Off-take", "Injection", "Both"]),
            );
        }
        let ean = Ean::from_base(54_144_990_000_000_001 + number);
        let ean = self.usually(
            ean,
            &[
                "541449900000000013",
                "541449900000000014",
                "5414499000000000130",
                "54144 9900000000013",
            ],
        );
        let form = self.usually(POINTS[self.forms[0]], &POINTS);
        self.holding(&form, series)
            .replace("%E", &ean)
            .replace("%S", supply)
    }

    fn file(&mut self, points: u64, header_last: bool) -> Vec<u8> {
        let list: String = (0..points).map(|number| self.point(number)).collect();
        let count = self.usually(points, &["7", "9"]);
        let body = format!("<SDPSupplyCounter>{count}</SDPSupplyCounter>{list}");
        let parts = if header_last {
            [&body, HEADER]
        } else {
            [HEADER, &body]
        };
        format!(
            "<IndividualToEVolumesForSupplier>{}</IndividualToEVolumesForSupplier>",
            parts.concat()
        )
        .into()
    }
}

#[test]
fn short_series_take_the_fast_path_in_every_plain_form() {
    for forms in [[0, 0, 2], [1, 1, 4], [2, 2, 5], [4, 3, 3], [0, 3, 1]] {
        for header_last in [false, true] {
            let mut author = Author {
                rng: fastrand::Rng::with_seed(1),
                odds: u32::MAX,
                forms,
                observations: 0,
            };
            let ((series, report), tokens) = read(&author.file(600, header_last), 64 << 10, true);
            assert_eq!(
                (report.errors, report.observations),
                (0, author.observations),
                "{forms:?}: {report:?}"
            );
            assert_eq!(
                series
                    .iter()
                    .map(|series| series.observations.len() as u64)
                    .sum::<u64>(),
                author.observations
            );
            assert!(tokens < 1500, "{forms:?}: {tokens}");
        }
    }
}

#[test]
fn both_paths_agree_across_series() {
    for seed in 0..700 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let forms = [POINTS.len(), TIME_SERIES.len(), FAST.len()].map(|count| {
            let among = if rng.bool() { 4 } else { count };
            rng.usize(..among)
        });
        let mut author = Author {
            rng: rng.fork(),
            odds: [30, 100, 400][seed as usize % 3],
            forms,
            observations: 0,
        };
        let mut bytes = author.file(8, rng.bool());
        let place = rng.usize(..bytes.len());
        match rng.u8(..10) {
            0 => bytes.truncate(place),
            1 | 2 => bytes[place] = b"<>/&0.,9 x\0\xff"[rng.usize(..12)],
            _ => {}
        }
        let general = read(&bytes, 1 << 16, false).0;
        assert_eq!(read(&bytes, 1 << 16, true).0, general, "seed {seed}");
        assert_eq!(
            read(&bytes, rng.usize(1..6000), true).0,
            general,
            "seed {seed}"
        );
    }
}

#[test]
fn both_paths_agree_on_the_files_of_parties() {
    let folder = tempfile::tempdir().unwrap();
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
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut fast_tokens, mut general_tokens) = (0, 0);
    for path in market
        .write(
            "2025-11".parse().unwrap(),
            FileType::ALL,
            folder.path(),
            &(),
        )
        .unwrap()
    {
        for damaged in 0..6 {
            let mut bytes = std::fs::read(&path).unwrap();
            let digits: Vec<usize> = (0..bytes.len())
                .filter(|&at| bytes[at].is_ascii_digit())
                .collect();
            (0..damaged)
                .for_each(|_| bytes[digits[rng.usize(..digits.len())]] = rng.u8(b'0'..=b'9'));
            let (fast, general) = (read(&bytes, 1 << 16, true), read(&bytes, 1 << 16, false));
            assert_eq!(fast.0, general.0, "{}", path.display());
            (fast_tokens, general_tokens) = (fast_tokens + fast.1, general_tokens + general.1);
        }
    }
    assert!(fast_tokens * 2 < general_tokens);
}
