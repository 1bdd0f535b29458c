//! A heading, a title or a cell of words, split so that what it says can be looked up.

use std::ops::Range;

use crate::table::read::words::{self, List};

/// The longest phrase in `words.toml` has this many words.
const LONGEST_PHRASE: usize = 5;

/// A longer run of letters is cut into pieces, so that the work stays in proportion to the text.
const LONGEST_WORD: usize = 64;

/// The signs of currencies, each with the word that it stands for.
const SIGNS: [(char, &str); 5] = [
    ('€', "eur"),
    ('¢', "cent"),
    ('£', "sterling"),
    ('$', "dollar"),
    ('¥', "yen"),
];

/// A text that may say something about a table's values.
#[derive(Debug, Clone)]
pub(crate) struct Label {
    pub(crate) text: String,
    pub(crate) tokens: Vec<Token>,
    /// A title may be about anything, so its words count only where they are unmistakable.
    pub(crate) is_title: bool,
    /// Every phrase of `words.toml` that the text has, with the positions of its tokens.
    phrases: Vec<(List, Range<usize>)>,
}

/// A word, a number or the sign of a currency.
#[derive(Debug, Clone)]
pub(crate) struct Token {
    pub(crate) written: String,
    /// The token in lower case and without accents.
    pub(crate) word: String,
    /// The spaces and the punctuation between the previous token and this one.
    pub(crate) gap: String,
}

impl Token {
    pub(crate) fn is_number(&self) -> bool {
        self.word.starts_with(|c: char| c.is_ascii_digit())
    }

    pub(crate) fn is_in(&self, list: List) -> bool {
        words::is_in(list, &self.word)
    }
}

impl Label {
    /// Splits a heading or a cell.
    pub(crate) fn new(text: &str) -> Self {
        let tokens = tokenize(text);
        Self {
            text: text.into(),
            phrases: find_phrases(&tokens),
            tokens,
            is_title: false,
        }
    }

    /// Splits a title, a footnote or the name of a sheet.
    pub(crate) fn title(text: &str) -> Self {
        Self {
            is_title: true,
            ..Self::new(text)
        }
    }

    /// Returns the positions of the tokens of each phrase that is in this list.
    pub(crate) fn find(&self, list: List) -> impl Iterator<Item = Range<usize>> + '_ {
        self.phrases
            .iter()
            .filter(move |(found, _)| *found == list)
            .map(|(_, positions)| positions.clone())
    }

    pub(crate) fn has(&self, list: List) -> bool {
        self.find(list).next().is_some()
    }

    /// Whether each token is a number, or part of a phrase in one of these lists.
    pub(crate) fn has_only(&self, lists: &[List]) -> bool {
        let mut is_covered: Vec<bool> = self.tokens.iter().map(Token::is_number).collect();
        for (list, positions) in &self.phrases {
            if lists.contains(list) {
                is_covered[positions.clone()].fill(true);
            }
        }
        !is_covered.contains(&false)
    }

    pub(crate) fn token_before(&self, position: usize) -> Option<&Token> {
        self.tokens.get(position.checked_sub(1)?)
    }

    /// Returns some tokens as they are written, with what stands between them.
    pub(crate) fn written(&self, positions: Range<usize>) -> String {
        let mut text = String::new();
        for token in &self.tokens[positions] {
            if !text.is_empty() {
                text.push_str(&token.gap);
            }
            text.push_str(&token.written);
        }
        text
    }
}

fn tokenize(text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(start) = rest.find(|c: char| c.is_alphanumeric() || word_for_sign(c).is_some()) {
        let (gap, from_token) = rest.split_at(start);
        let (written, after) = from_token.split_at(token_length(from_token));

        let sign = written.chars().next().and_then(word_for_sign);
        tokens.push(Token {
            written: written.into(),
            word: sign.map_or_else(|| words::normalize(written), String::from),
            gap: gap.into(),
        });
        rest = after;
    }
    tokens
}

fn word_for_sign(character: char) -> Option<&'static str> {
    let (_, word) = SIGNS.iter().find(|(sign, _)| *sign == character)?;
    Some(word)
}

/// Returns the length in bytes of the token that a text starts with.
fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else {
        return 0;
    };
    if word_for_sign(first).is_some() {
        return first.len_utf8();
    }
    if first.is_numeric() {
        return text.find(|c: char| !c.is_numeric()).unwrap_or(text.len());
    }

    let is_letter = |&c: &char| c.is_alphabetic() || words::is_combining_accent(c);
    let word = text.chars().take_while(is_letter).take(LONGEST_WORD);
    let letters = &text[..word.map(char::len_utf8).sum()];
    let by_case = &letters[..first_change_of_case(letters)];
    words::first_of_joined(by_case).len()
}

/// Returns where the second word starts in `TimeUTC`, `UTCTime` or `PricekWh`.
fn first_change_of_case(letters: &str) -> usize {
    let mut previous = ' ';
    for (count, (position, letter)) in letters.char_indices().enumerate() {
        let rest = &letters[position..];
        let is_followed_by_small = rest.chars().nth(1).is_some_and(char::is_lowercase);

        let starts_unit = count > 0 && (rest.starts_with("kWh") || rest.starts_with("MWh"));
        // One small letter before a capital is a prefix, as in `kW` and `cEUR`.
        let follows_word = count > 1 && previous.is_lowercase();
        let follows_capitals = count > 2 && previous.is_uppercase() && is_followed_by_small;
        if starts_unit || (letter.is_uppercase() && (follows_word || follows_capitals)) {
            return position;
        }
        previous = letter;
    }
    letters.len()
}

/// A number may stand within a phrase, as in `incl. 21% btw`.
fn find_phrases(tokens: &[Token]) -> Vec<(List, Range<usize>)> {
    let mut positions: Vec<usize> = (0..tokens.len()).collect();
    positions.retain(|&position| !tokens[position].is_number());

    let mut phrases = Vec::new();
    for (index, &first) in positions.iter().enumerate() {
        let mut phrase = String::new();
        for &last in positions[index..].iter().take(LONGEST_PHRASE) {
            phrase.push_str(&tokens[last].word);
            for &list in words::lists_with(&phrase) {
                phrases.push((list, first..last + 1));
            }
            phrase.push(' ');
        }
    }
    phrases
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_that_are_written_together_come_apart() {
        for (text, expected) in [
            ("TimeUTC", "time utc"),
            ("UTCTime", "utc time"),
            ("tijdutc", "tijd utc"),
            ("SpotPriceDKK", "spot price dkk"),
            ("amountusd", "amount usd"),
            ("PricekWh", "price kwh"),
            ("Prix (c€/KWh)", "prix c eur kwh"),
            ("kEUR2025", "keur 2025"),
            ("Échéance", "echeance"),
        ] {
            let label = Label::new(text);
            let words: Vec<&str> = label.tokens.iter().map(|token| &*token.word).collect();
            assert_eq!(words.join(" "), expected);
        }
    }
}
