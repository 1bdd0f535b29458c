//! The fast path across series, for elements that differ only in keys, counters and observations.
//!
//! The hub lists only quarter-hours with volume, so most of a file is the markup around short
//! series. Once the general path has read an outermost element without a finding, its bytes are
//! known to be clean, period and unit included. `learn.rs` makes a template of them.
//!
//! The next elements are matched against that template, with any number of children on each level.
//! An element is taken whole or not at all. If a byte differs, or if a rule might object to a
//! value, the general path reads the element from its start.

use std::io::BufRead;

use super::content::Content;
use super::markup::{is_value_boundary, strip_prefix};
use super::repeats::ObservationPattern;
use super::sample::SeriesPeriod;
use crate::market::{Ean, KeyColumn, Series, SeriesKey};
use crate::toe::layout::Layout;
use crate::toe::rules::fields::Located;
use crate::toe::rules::numbers::leading_digits;
use crate::toe::rules::observations::Observations;
use crate::toe::vocabulary::Field;
use crate::toe::xml::input::{Input, Span};

/// The buffer is filled this far ahead. In a longer element, the markup around the observations is
/// little of the work.
pub(super) const LOOKAHEAD: usize = 48 << 10;

/// A counter or a part of a key that is longer than this is left to the general path.
const LONGEST_VALUE: usize = 20;
const MOST_KNOWN_WORDS: usize = 16;
const EAN_DIGITS: usize = 18;

/// The markup of an outermost element, with holes for the values that vary.
pub(super) struct Template {
    /// The levels from the outermost element down to the time series.
    levels: Vec<LevelPattern>,
    observation: ObservationPattern,
    layout: &'static Layout,
    period: SeriesPeriod,
    workspace: Workspace,
}

/// The markup of one series element around its children.
pub(super) struct LevelPattern {
    /// How many bytes at the start of `head` are white space before the start tag.
    pub(super) gap_length: usize,
    /// What stands before the first child.
    pub(super) head: Vec<Piece>,
    /// What stands after the last child.
    pub(super) tail: Vec<Piece>,
}

/// A piece of a template.
pub(super) enum Piece {
    /// Exactly these bytes stand here.
    Literal(Vec<u8>),
    /// The number of children stands here.
    Counter,
    /// This part of the key stands here.
    Key(KeyColumn),
}

/// What matching writes to. It is kept from one element to the next, to reuse its memory.
#[derive(Default)]
struct Workspace {
    /// The offset in the text at which the bytes being matched end.
    end_offset: u64,
    /// The series found so far in the outermost element.
    series: Vec<Located<Series>>,
    observations: Observations,
    known_words: Vec<KnownWord>,
}

impl Workspace {
    /// Returns where the tag stands with which `bytes` begin. They end where all that is matched does.
    #[inline]
    fn start_tag(&self, bytes: &[u8]) -> Option<Span> {
        let start = self.end_offset - bytes.len() as u64;
        let length = memchr::memchr(b'>', bytes)? as u64 + 1;
        Some(start..start + length)
    }
}

/// A regime or a direction that has been met before, so that it need not be parsed again.
struct KnownWord {
    column: KeyColumn,
    spelling: Vec<u8>,
    /// A key that has only this part.
    meaning: SeriesKey,
}

/// What the fields of one element say.
#[derive(Default)]
struct LevelValues {
    key: SeriesKey,
    counter: u64,
}

impl Template {
    pub(super) fn new(
        levels: Vec<LevelPattern>,
        observation: ObservationPattern,
        layout: &'static Layout,
        period: SeriesPeriod,
    ) -> Self {
        Self {
            levels,
            observation,
            layout,
            period,
            workspace: Workspace::default(),
        }
    }

    /// Whether `bytes` are exactly one element that fits the template.
    pub(super) fn matches_exactly(&mut self, bytes: &[u8]) -> bool {
        self.read_outermost(bytes, 0)
            .is_some_and(|(_, rest)| rest.is_empty())
    }

    /// Reads the next outermost element into `content`. Returns false if the general path must.
    pub(super) fn read_next(&mut self, input: &mut Input, content: &mut Content) -> bool {
        let offset = input.offset();
        let ahead = input.look_ahead(LOOKAHEAD);
        let Some((key, rest)) = self.read_outermost(ahead, offset) else {
            return false;
        };
        let Some(start_tag) = self
            .workspace
            .start_tag(&ahead[self.levels[0].gap_length..])
        else {
            return false;
        };

        let length = ahead.len() - rest.len();
        input.consume(length);
        content.add_repeated_element(&key, &start_tag, self.workspace.series.drain(..));
        true
    }

    /// Reads the outermost element at `offset`, and leaves its series in the workspace.
    fn read_outermost<'b>(
        &mut self,
        bytes: &'b [u8],
        offset: u64,
    ) -> Option<(SeriesKey, &'b [u8])> {
        let mut workspace = std::mem::take(&mut self.workspace);
        workspace.end_offset = offset + bytes.len() as u64;
        workspace.series.clear();

        let outcome = self.read_level(0, bytes, &mut workspace);
        self.workspace = workspace;
        outcome
    }

    /// Reads an element of the level at `index`, with all that is in it.
    ///
    /// Returns the element's own part of the key, and the bytes after it.
    fn read_level<'b>(
        &self,
        index: usize,
        bytes: &'b [u8],
        workspace: &mut Workspace,
    ) -> Option<(SeriesKey, &'b [u8])> {
        let level = &self.levels[index];
        let is_time_series = index + 1 == self.levels.len();
        let first_series = workspace.series.len();
        let mut values = LevelValues::default();

        let mut rest = self.read_pieces(&level.head, bytes, &mut values, workspace)?;
        let mut child_count = 0;
        if is_time_series {
            // The offset serves only for findings, and these observations will have none.
            let observations = &mut workspace.observations;
            observations.restart(self.period.quarter_hours);
            (child_count, rest) = self.observation.read_all(rest, 0, observations);
        } else {
            // A child that is declined halfway does not match the tail either, so this element is
            // declined with it.
            let has_parties = index + 2 < self.levels.len();
            let mut parties = Vec::new();
            while let Some((key, next)) = self.read_level(index + 1, rest, workspace) {
                if has_parties {
                    if parties.contains(&key) {
                        return None;
                    }
                    parties.push(key);
                }
                rest = next;
                child_count += 1;
            }
        }
        let rest = self.read_pieces(&level.tail, rest, &mut values, workspace)?;

        if child_count == 0 || child_count != values.counter {
            return None;
        }

        if is_time_series {
            self.add_series(&bytes[level.gap_length..], &values.key, workspace)?;
        } else {
            self.complete_keys(&mut workspace.series[first_series..], &values.key)?;
        }
        Some((values.key, rest))
    }

    /// Adds the time series that has just been read. `bytes` begin with its start tag.
    #[inline]
    fn add_series(&self, bytes: &[u8], key: &SeriesKey, workspace: &mut Workspace) -> Option<()> {
        let span = workspace.start_tag(bytes)?;
        let series = Series {
            key: key.clone(),
            start: self.period.start,
            quarter_hours: self.period.quarter_hours,
            observations: workspace.observations.as_slice().to_vec(),
        };
        workspace.series.push(Located {
            value: series,
            span,
        });
        Some(())
    }

    /// Gives the key of a parent to the series in it. Fails if one of them contradicts that key, or
    /// if an access point has two supply directions.
    #[inline]
    fn complete_keys(&self, children: &mut [Located<Series>], parent: &SeriesKey) -> Option<()> {
        // No other column can be given on two levels.
        let movable_column = self.layout.movable_field.and_then(Field::key_column);

        if parent.access_point.is_some()
            && let Some((first, others)) = children.split_first()
        {
            let direction = first.value.key.supply_direction;
            if others
                .iter()
                .any(|other| other.value.key.supply_direction != direction)
            {
                return None;
            }
        }

        for series in children {
            let key = &mut series.value.key;
            if movable_column.is_some_and(|column| key.contradicts(parent, column)) {
                return None;
            }
            key.complete_from(parent);
        }
        Some(())
    }

    /// Matches `pieces`, puts the values among them in `values`, and returns the bytes after them.
    #[inline]
    fn read_pieces<'b>(
        &self,
        pieces: &[Piece],
        mut rest: &'b [u8],
        values: &mut LevelValues,
        workspace: &mut Workspace,
    ) -> Option<&'b [u8]> {
        for piece in pieces {
            rest = match piece {
                Piece::Literal(literal) => strip_prefix(rest, literal)?,
                Piece::Counter => read_counter(rest, &mut values.counter)?,
                Piece::Key(KeyColumn::AccessPoint) => read_access_point(rest, &mut values.key)?,
                Piece::Key(column) => {
                    self.read_key_part(*column, rest, &mut values.key, workspace)?
                }
            };
        }
        Some(rest)
    }

    /// Reads a party, a regime or a direction into `key`. Fails if a rule might object to it.
    fn read_key_part<'b>(
        &self,
        column: KeyColumn,
        bytes: &'b [u8],
        key: &mut SeriesKey,
        workspace: &mut Workspace,
    ) -> Option<&'b [u8]> {
        for word in &workspace.known_words {
            if word.column == column
                && let Some(rest @ [next, ..]) = bytes.strip_prefix(word.spelling.as_slice())
                && is_value_boundary(*next)
            {
                key.complete_from(&word.meaning);
                return Some(rest);
            }
        }

        let (text, rest) = split_off_value(bytes);
        key.set(column, str::from_utf8(text).ok()?).ok()?;

        let has_wrong_regime = match &key.regime {
            Some(regime) => !self.layout.regimes().contains(regime),
            None => false,
        };
        if has_wrong_regime || key.fails_check_digit(column) {
            return None;
        }

        let is_word = key.identifier(column).is_none();
        if is_word && workspace.known_words.len() < MOST_KNOWN_WORDS {
            workspace.known_words.push(KnownWord {
                column,
                spelling: text.into(),
                meaning: key.only(&[column]),
            });
        }
        Some(rest)
    }
}

/// Reads a counter, and returns the bytes after it.
#[inline(always)]
fn read_counter<'b>(bytes: &'b [u8], counter: &mut u64) -> Option<&'b [u8]> {
    let (number, rest) = leading_digits(bytes, u32::MAX.into())?;
    *counter = number;

    let digits = bytes.len() - rest.len();
    (digits <= LONGEST_VALUE).then_some(rest)
}

/// Reads an EAN into `key`, and returns the bytes after it. Fails if it is not a valid EAN.
#[inline(always)]
fn read_access_point<'b>(bytes: &'b [u8], key: &mut SeriesKey) -> Option<&'b [u8]> {
    let (number, rest) = leading_digits(bytes, 10_u64.pow(EAN_DIGITS as u32))?;
    let ean = Ean::from_number(number);
    key.access_point = Some(ean);

    let digits = bytes.len() - rest.len();
    (digits == EAN_DIGITS && ean == ean.corrected()).then_some(rest)
}

/// Splits `bytes` after the word or number that they start with.
#[inline]
fn split_off_value(bytes: &[u8]) -> (&[u8], &[u8]) {
    let length = bytes
        .iter()
        .take(LONGEST_VALUE)
        .take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'))
        .count();
    bytes.split_at(length)
}
