//! The fast path. Nearly all of a file is observations that differ only in their two numbers.
//!
//! Once the general path has read one without a finding, the bytes around its numbers are known to be sound, and
//! are matched directly in the buffer. At the first byte that differs, and at any number that a rule might
//! object to, the general path takes over again. So this module never has a finding to report.

use std::io::BufRead;
use std::ops::Range;

use super::content::{Content, Pattern};
use crate::notice::rule::Rule;
use crate::toe::rules::observations::{leading_position, leading_watts};
use crate::toe::xml::input::{Input, is_space};

const LONGEST_SHAPE: usize = 1024;

/// The bytes before, between and after the two numbers.
struct Shape<'a> {
    before: Vec<u8>,
    /// How much of `before` is white space.
    gap: usize,
    between: &'a [u8],
    after: &'a [u8],
    position_first: bool,
    commas: bool,
}

/// Reads the observations that follow `pattern` in its shape, as far as the buffer goes.
pub(crate) fn read_repeats(input: &mut Input, pattern: Pattern, content: &mut Content) {
    let Some((sound, ahead)) = input.split_from(pattern.start) else { return };
    // The first decimal comma is a finding; later ones are not.
    let commas = content.findings.has(Rule::DecimalComma);
    let Some(shape) = Shape::learn(sound, ahead, pattern.position_first, commas) else { return };
    let (mut rest, mut count) = (ahead, 0);
    let end = input.offset() + (ahead.len() + shape.gap) as u64;
    while let Some((position, watts, next)) = shape.read(rest)
        && content.observations.push_if_plain(position, watts, end - rest.len() as u64)
    {
        (rest, count) = (next, count + 1);
    }
    content.count_observations(count);
    let length = ahead.len() - rest.len();
    input.consume(length);
}

impl<'a> Shape<'a> {
    fn learn(sound: &'a [u8], ahead: &[u8], position_first: bool, commas: bool) -> Option<Self> {
        // Without references, comments, CDATA and signs, each value is one run of digits that stands apart.
        // If there are just two such runs, they are the values.
        let is_plain = |byte: &u8| byte.is_ascii() && !b"&!?+".contains(byte);
        if sound.len() > LONGEST_SHAPE || !sound.iter().all(is_plain) {
            return None;
        }
        let mut numbers = numbers(sound);
        let (first, second, None) = (numbers.next()?, numbers.next()?, numbers.next()) else { return None };
        let gap = ahead.iter().take(LONGEST_SHAPE).position(|&byte| !is_space(byte.into()))?;
        let before = [&ahead[..gap], &sound[..first.start]].concat();
        Some(Self {
            before,
            gap,
            between: &sound[first.end..second.start],
            after: &sound[second.end..],
            position_first,
            commas,
        })
    }

    #[inline]
    fn read<'b>(&self, bytes: &'b [u8]) -> Option<(u16, u64, &'b [u8])> {
        let rest = strip(bytes, &self.before)?;
        let (position, watts, rest) = if self.position_first {
            let (position, rest) = leading_position(rest)?;
            let (watts, rest) = leading_watts(strip(rest, self.between)?, self.commas)?;
            (position, watts, rest)
        } else {
            let (watts, rest) = leading_watts(rest, self.commas)?;
            let (position, rest) = leading_position(strip(rest, self.between)?)?;
            (position, watts, rest)
        };
        Some((position, watts, strip(rest, self.after)?))
    }
}

/// `strip_prefix`, in blocks that are compared in registers: for a few dozen bytes a call costs more than the work.
#[inline(always)]
fn strip<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (head, rest) = bytes.split_at_checked(prefix.len())?;
    let same = match (head.last_chunk::<16>(), prefix.last_chunk::<16>()) {
        (Some(ours), Some(theirs)) => {
            ours == theirs
                && head.as_chunks::<16>().0.iter().zip(prefix.as_chunks::<16>().0).all(|(a, b)| a == b)
        }
        _ => head == prefix,
    };
    same.then_some(rest)
}

/// The runs of digits and decimal marks that are no part of a name.
fn numbers(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> + '_ {
    let is_number = |byte: &u8| byte.is_ascii_digit() || b".,".contains(byte);
    let is_edge = |byte: &u8| b"<>\"'".contains(byte) || is_space((*byte).into());
    let starts =
        (1..bytes.len()).filter(move |&start| is_number(&bytes[start]) && is_edge(&bytes[start - 1]));
    starts.map(move |start| start..start + bytes[start..].iter().take_while(|byte| is_number(byte)).count())
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::{Config, RngSeed};

    use crate::market::Series;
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
        let (start, end) =
            (SMALL.find("<Observation>").unwrap(), SMALL.rfind("</Observation>").unwrap() + 14);
        let text = format!("{}{observations}{}", &SMALL[..start], &SMALL[end..]);
        text.replace("<ObservationCounter>2", &format!("<ObservationCounter>{count}")).into()
    }

    /// The series, the verdict, and how many tokens the general path read.
    fn read(bytes: &[u8], capacity: usize, fast: bool) -> ((Vec<Series>, FileReport), u64) {
        let mut reader =
            Reader::from_reader(Cursor::new(bytes.to_vec()), &ReadOptions::default()).tuned(capacity, fast);
        let series = std::iter::from_fn(|| reader.next_series()).collect();
        let tokens = reader.tokens_read;
        ((series, reader.finish().unwrap()), tokens)
    }

    #[test]
    fn every_plain_shape_takes_the_fast_path() {
        for shape in FAST {
            let observations: String = (1..=500)
                .map(|n| shape.replace("%P", &n.to_string()).replace("%Q", &format!("{n},25")))
                .collect();
            let ((series, report), tokens) = read(&file(&observations, 500), 1 << 20, true);
            assert_eq!((report.errors, series[0].energy().to_string()), (0, "31343.75000".into()));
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
}
