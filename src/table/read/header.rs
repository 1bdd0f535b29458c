//! Finding the header row, and which column is which.

use super::TableOptions;
use super::number::DecimalMark;
use super::record::Record;
use crate::notice::column_letters as letters;
use crate::support::error::{Error, Result};
use crate::support::text::{fold, join, quote, some_of, suggest};

/// The columns that a kind of table can have.
pub(crate) struct Wanted<'a> {
    /// Folded headers and the columns that they stand for. The first that fits counts.
    spellings: Vec<(String, &'static str)>,
    /// The header is the first row with a column from each of these groups.
    required: &'a [&'a [&'static str]],
    pub(super) numbers: &'a [&'static str],
    pub(super) decimal_mark: Option<DecimalMark>,
    /// What to do when there is no such row.
    help: &'a str,
    /// How many of the first spellings are the user's own.
    mapped: usize,
}

impl<'a> Wanted<'a> {
    pub(crate) fn new(
        required: &'a [&'a [&'static str]],
        numbers: &'a [&'static str],
        help: &'a str,
    ) -> Self {
        let wanted = Self { spellings: Vec::new(), required, numbers, decimal_mark: None, help, mapped: 0 };
        wanted.optional(required.concat())
    }

    pub(crate) fn optional(self, columns: impl IntoIterator<Item = &'static str>) -> Self {
        columns.into_iter().fold(self, |wanted, column| wanted.spelt(column, &[column]))
    }

    pub(crate) fn spelt(mut self, column: &'static str, headers: &[&str]) -> Self {
        self.spellings.extend(headers.iter().map(|header| (fold(header), column)));
        self
    }

    /// The user's own headers, which outrank ours.
    pub(crate) fn with(mut self, options: &TableOptions) -> Result<Self> {
        let mut ours: Vec<&'static str> = self.spellings.iter().map(|(_, column)| *column).collect();
        ours.sort_unstable();
        ours.dedup();
        let column = |name: &str| ours.iter().copied().find(|column| fold(column) == fold(name));
        for (one, other) in &options.renamed {
            let (column, header) = match (column(one), column(other)) {
                (Some(column), _) => (column, other),
                (None, Some(column)) => (column, one),
                (None, None) => {
                    return Err(Error::input(format!(
                        "{} in the column mapping is no known column",
                        quote(one)
                    ))
                    .help(suggest(one, ours.iter().copied())));
                }
            };
            self.spellings.insert(0, (fold(header), column));
            self.mapped += 1;
        }
        self.decimal_mark = options.decimal_mark;
        Ok(self)
    }

    pub(super) fn recognise(&self, header: &str) -> Option<(usize, &'static str)> {
        let folded = fold(header);
        let place =
            self.spellings.iter().position(|(spelling, _)| *spelling == folded && !folded.is_empty())?;
        Some((place, self.spellings[place].1))
    }
}

#[derive(Clone)]
pub(crate) struct Header {
    /// The file, and the sheet if it has any.
    origin: String,
    texts: Vec<String>,
    /// Each known column, its index, and whether the user mapped it.
    known: Vec<(&'static str, usize, bool)>,
}

impl Header {
    pub(crate) fn columns(&self) -> impl Iterator<Item = (&'static str, usize)> + '_ {
        self.known.iter().map(|&(name, index, _)| (name, index))
    }

    pub(crate) fn index(&self, column: &str) -> Option<usize> {
        self.columns().find(|(name, _)| *name == column).map(|(_, index)| index)
    }

    /// A column's header as the user wrote it.
    pub(crate) fn text(&self, column: &str) -> &str {
        self.index(column).map_or("", |index| &self.texts[index])
    }

    /// The first of these columns that the table has, or the one that the user mapped.
    pub(crate) fn first_of(&self, columns: &[&'static str]) -> Option<&'static str> {
        let mapped = self.known.iter().find(|(name, _, mapped)| *mapped && columns.contains(name));
        mapped
            .map(|known| known.0)
            .or_else(|| columns.iter().copied().find(|name| self.index(name).is_some()))
    }

    pub(crate) fn unknown(&self) -> impl Iterator<Item = &str> {
        let is_unknown =
            |(index, text): &(usize, &String)| !text.is_empty() && self.columns().all(|c| c.1 != *index);
        self.texts.iter().enumerate().filter(is_unknown).map(|(_, text)| text.as_str())
    }

    pub(crate) fn place(&self, row: u64, column: &str) -> String {
        match self.index(column) {
            Some(index) => {
                format!(
                    "{}, row {row}, column {} ({})",
                    self.origin,
                    letters(index),
                    quote(&self.texts[index])
                )
            }
            None => format!("{}, row {row}", self.origin),
        }
    }

    /// Files that were pasted together have their header more than once.
    pub(super) fn is_repeated_by(&self, record: &Record) -> bool {
        self.columns().all(|(_, index)| record.text(index) == self.texts[index])
    }

    /// A row that starts with a word for "total", and has no time or month.
    pub(super) fn is_total(&self, record: &Record, wanted: &Wanted<'_>) -> bool {
        const WORDS: [&str; 10] = [
            "average",
            "gemiddelde",
            "moyenne",
            "total",
            "totaal",
            "totalen",
            "totaux",
            "sum",
            "som",
            "somme",
        ];
        let label = record.texts().find(|text| !text.is_empty()).unwrap_or_default();
        let is_word = |word: &str| {
            let word = fold(word);
            WORDS.contains(&word.trim_start_matches("sub").trim_start_matches("eind"))
        };
        let times = || self.columns().filter(|(name, _)| wanted.required[0].contains(name));
        times().all(|(_, index)| !record.text(index).starts_with(|c: char| c.is_ascii_digit()))
            && label.starts_with(char::is_alphabetic)
            && label.split([' ', '-']).any(is_word)
            && times()
                .map(|(_, index)| record.text(index))
                .all(|text| text.is_empty() || text.split([' ', '-']).any(is_word))
    }

    /// An unquoted `1,5` between commas would else be read as 1.
    pub(super) fn check_width(&self, record: &Record) -> Result<()> {
        let is_digits = |index: usize| {
            let text = record.text(index).trim_start_matches('-');
            !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        };
        let may_be_split = |index: usize| index > 0 && is_digits(index - 1) && is_digits(index);
        let is_stray = |&index: &usize| match self.texts.get(index) {
            Some(header) => header.is_empty() && may_be_split(index),
            None => {
                !record.text(index).is_empty()
                    || self
                        .columns()
                        .any(|(_, known)| may_be_split(known + 1) && self.columns().all(|c| c.1 != known + 1))
            }
        };
        match (0..record.cells.len()).filter(|_| record.separator == Some(b',')).find(is_stray) {
            None => Ok(()),
            Some(index) => Err(Error::input(format!(
                "{}, row {}, column {}: the row has more cells than the header",
                self.origin,
                record.number,
                letters(index),
            ))
            .help("put numbers with a decimal comma in quotes, or separate the columns by `;`")),
        }
    }
}

/// The search for a header, which remembers the row that came nearest.
#[derive(Default)]
pub(super) struct Search {
    nearest: Option<(usize, u64, Header)>,
}

impl Search {
    pub(super) fn consider(
        &mut self,
        record: &Record,
        wanted: &Wanted<'_>,
        label: &str,
        sheet: Option<&str>,
    ) -> Result<Option<Header>> {
        if record.number > 1000 {
            return Ok(None);
        }
        let recognised = record.texts().enumerate().filter_map(|(index, text)| {
            wanted
                .recognise(text)
                .map(|(rank, name)| (name, index, rank < wanted.mapped, fold(text) == fold(name)))
        });
        let recognised: Vec<(&'static str, usize, bool, bool)> = recognised.collect();
        // A mapped header outranks our own name for the column, and that outranks another spelling.
        let outranked = |one: &&(&str, usize, bool, bool)| {
            recognised.iter().any(|other| other.0 == one.0 && (other.2, other.3) > (one.2, one.3))
        };
        let known =
            recognised.iter().filter(|one| !outranked(one)).map(|one| (one.0, one.1, one.2)).collect();
        let origin = sheet.map_or(label.into(), |sheet| format!("{label}, sheet {}", quote(sheet)));
        let header = Header { origin, texts: record.texts().map(str::to_owned).collect(), known };
        if wanted.required.iter().any(|group| header.first_of(group).is_none()) {
            let score = header.known.len() * 2 + usize::from(header.unknown().count() > 1);
            if self.nearest.as_ref().is_none_or(|(best, ..)| score > *best) {
                self.nearest = Some((score, record.number, header));
            }
            return Ok(None);
        }
        if let Some((name, index)) = header.columns().find(|&(name, index)| header.index(name) != Some(index))
        {
            let place = header.place(record.number, name);
            return Err(Error::input(format!("{place}: column {} is also {name}", letters(index)))
                .help("rename or remove one of the two"));
        }
        Ok(Some(header))
    }

    pub(super) fn failure(self, wanted: &Wanted<'_>) -> Error {
        let Some((_, row, header)) = self.nearest else {
            return Error::input("the file is empty").help(wanted.help);
        };
        let missing = wanted.required.iter().filter(|group| header.first_of(group).is_none());
        let missing = join(missing.map(|group| join(group.iter(), ", ")), "; nor for any of ");
        let found =
            some_of(header.texts.iter().filter(|text| !text.is_empty()).map(|text| quote(text)), 12, ", ");
        Error::input(format!("there is no column for any of {missing}\nrow {row} has {found}"))
            .help(wanted.help)
    }
}
