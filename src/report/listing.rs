//! A table of texts, as `tables` in `parts.html` shows it.

use serde::Serialize;

use super::labels::clipped;
use crate::notice::Language;

/// The most characters that a cell shows.
const LONGEST_CELL: usize = 240;

/// One table of the page.
#[derive(Serialize)]
pub(crate) struct Listing {
    title: &'static str,
    about: &'static str,
    columns: Vec<ColumnHead>,
    rows: Vec<Row>,
    /// How many more rows there are.
    pub(super) left_out: usize,
}

/// The text of each cell. Any lines after a cell's first are shown in small print.
pub(crate) type Row = Vec<String>;

#[derive(Serialize)]
struct ColumnHead {
    heading: &'static str,
    class: Class,
}

/// A column's class in the style sheet.
#[derive(Clone, Copy, Serialize)]
pub(crate) enum Class {
    #[serde(rename = "")]
    Text,
    #[serde(rename = "wide")]
    Wide,
    /// Its text is never broken over lines.
    #[serde(rename = "whole")]
    Unbroken,
    #[serde(rename = "number")]
    Number,
}

/// What a table looks like. Its texts are the names of phrases.
pub(crate) struct Layout {
    pub(crate) title: &'static str,
    pub(crate) about: &'static str,
    /// Each column has its heading and its class.
    pub(crate) columns: &'static [(&'static str, Class)],
}

impl Listing {
    /// Makes a table of these rows, unless there are none.
    pub(crate) fn new(
        layout: &Layout,
        rows: impl Iterator<Item = Row>,
        language: Language,
    ) -> Option<Self> {
        let mut shown: Vec<Row> = Vec::new();
        for row in rows {
            shown.push(row.iter().map(|cell| clipped(cell, LONGEST_CELL)).collect());
        }
        if shown.is_empty() {
            return None;
        }

        let mut columns = Vec::new();
        for &(name, class) in layout.columns {
            let heading = language.phrase(name);
            columns.push(ColumnHead { heading, class });
        }
        Some(Self {
            title: language.phrase(layout.title),
            about: language.phrase(layout.about),
            columns,
            rows: shown,
            left_out: 0,
        })
    }
}
