//! One row as a CSV file or a workbook holds it.

use crate::table::write::lines::FORMULA_STARTS;

pub(super) enum Event<'a> {
    /// A sheet begins: its name, and whether it is visible. A hidden sheet gives no records.
    #[cfg_attr(not(feature = "xlsx"), allow(dead_code))]
    Sheet(&'a str),
    Record(&'a Record),
}

#[derive(Default)]
pub(crate) struct Record {
    /// The row's number as Excel shows it.
    pub(super) number: u64,
    pub(super) cells: csv::StringRecord,
    /// Which cells a workbook stores as numbers. Their text has a decimal point and no grouping.
    pub(super) typed: Vec<bool>,
    /// `None` in a workbook.
    pub(super) separator: Option<u8>,
}

impl Record {
    /// A cell without the wrappings that keep a spreadsheet from changing it.
    pub(super) fn text(&self, index: usize) -> &str {
        let text = self.cells.get(index).unwrap_or_default();
        let text =
            text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}'));
        let guarded =
            |rest: &&str| rest.starts_with(FORMULA_STARTS) || rest.starts_with(|c: char| c.is_ascii_digit());
        let quoted = || text.strip_prefix("=\"").or_else(|| text.strip_prefix('"'))?.strip_suffix('"');
        text.strip_prefix('\'').filter(guarded).or_else(quoted).unwrap_or(text)
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).map(|index| self.text(index))
    }

    pub(super) fn is_typed(&self, index: usize) -> bool {
        self.typed.get(index) == Some(&true)
    }

    pub(super) fn is_blank(&self) -> bool {
        self.texts().all(str::is_empty)
    }
}
