//! The tables on a month's page, as text for people.

use std::cmp::Reverse;

use rust_decimal::Decimal;

use super::labels::{likely_cause, regime_and_directions};
use super::listing::{Class, Layout, Listing, Row};
use crate::accounts::{DifferenceTotal, FileUsage, LineChange, MonthFile, MonthResult};
use crate::invoices::CheckedLine;
use crate::market::{EnterpriseNumber, Parties, SeriesKey};
use crate::notice::{Language, Phrase, Value};
use crate::settle::{Payer, StatementLine};
use crate::support::error::Result;
use crate::support::text::file_name;
use crate::table::Names;

const CHANGES: Layout = Layout {
    title: "changes-title",
    about: "changes-about",
    columns: &[
        ("head-file", Class::Unbroken),
        ("head-parties", Class::Wide),
        ("head-contract", Class::Text),
        ("head-old", Class::Number),
        ("head-new", Class::Number),
        ("head-difference-eur", Class::Number),
        ("head-why", Class::Text),
    ],
};

const INVOICES: Layout = Layout {
    title: "invoices-title",
    about: "invoices-about",
    columns: &[
        ("head-file", Class::Unbroken),
        ("head-parties", Class::Wide),
        ("head-contract", Class::Text),
        ("head-calculated", Class::Number),
        ("head-invoiced", Class::Number),
        ("head-difference-eur", Class::Number),
        ("head-why", Class::Text),
    ],
};

const DIFFERENCES: Layout = Layout {
    title: "differences-title",
    about: "differences-about",
    columns: &[
        ("head-parties", Class::Wide),
        ("head-sides", Class::Text),
        ("head-from", Class::Unbroken),
        ("head-quarter-hours", Class::Number),
        ("head-difference-kwh", Class::Number),
        ("head-difference-eur", Class::Number),
        ("head-cause", Class::Text),
    ],
};

const STATEMENT: Layout = Layout {
    title: "statement-title",
    about: "statement-about",
    columns: &[
        ("head-file", Class::Unbroken),
        ("head-parties", Class::Wide),
        ("head-contract", Class::Text),
        ("head-up", Class::Number),
        ("head-down", Class::Number),
        ("head-amount", Class::Number),
        ("head-payer", Class::Text),
    ],
};

const FILES: Layout = Layout {
    title: "files-title",
    about: "files-about",
    columns: &[
        ("head-file", Class::Wide),
        ("head-receiver", Class::Text),
        ("head-created", Class::Unbroken),
        ("head-observations", Class::Number),
        ("head-status", Class::Text),
    ],
};

/// Makes the tables of one month. A table without rows is left out.
#[derive(Clone, Copy)]
pub(super) struct Tables<'a> {
    pub(super) result: &'a MonthResult,
    pub(super) names: &'a Names,
    pub(super) language: Language,
    pub(super) most_rows: usize,
}

impl Tables<'_> {
    /// Returns the tables of changed amounts and of invoices, between the chosen parties.
    pub(super) fn about_money(&self, is_chosen: impl Fn(Parties) -> bool) -> Vec<Listing> {
        let tables = [self.changes(&is_chosen), self.invoices(&is_chosen)];
        tables.into_iter().flatten().collect()
    }

    /// Returns the tables of differences, of the statement and of the files.
    pub(super) fn with_details(&self) -> Result<Vec<Listing>> {
        let tables = [self.differences()?, self.statement(), self.files()];
        Ok(tables.into_iter().flatten().collect())
    }

    fn changes(&self, is_chosen: &impl Fn(Parties) -> bool) -> Option<Listing> {
        let mut changes: Vec<&LineChange> = self.result.line_changes().collect();
        changes.retain(|change| is_chosen(change.line.key.parties()));

        let rows = changes.iter().map(|change| self.change_row(change));
        self.listing(&CHANGES, changes.len(), rows)
    }

    fn change_row(&self, change: &LineChange) -> Row {
        let mut row = self.line_cells(&change.line);
        row.extend([
            self.euros(change.old_amount),
            self.euros(change.line.amount),
            self.language.euros(change.euros()),
            change.causes.text(self.language),
        ]);
        row
    }

    /// Lists the lines that have or lack an invoice, with the largest difference first.
    fn invoices(&self, is_chosen: &impl Fn(Parties) -> bool) -> Option<Listing> {
        let mut lines: Vec<&CheckedLine> = self.result.invoices.as_ref()?.lines.iter().collect();
        lines.retain(|line| is_chosen(line.parties));
        lines.retain(|line| line.difference.is_some() || line.invoiced.is_some());
        lines.sort_by_key(|line| Reverse(line.difference.map(|difference| difference.abs())));

        let rows = lines.iter().map(|line| self.invoice_row(line));
        self.listing(&INVOICES, lines.len(), rows)
    }

    fn invoice_row(&self, checked: &CheckedLine) -> Row {
        let mut row = self.line_cells(&checked.line);
        row.extend([
            self.euros(checked.line.amount),
            self.euros(checked.invoiced),
            self.euros(checked.difference),
            self.split_text(checked),
        ]);
        row
    }

    /// Says how much of an invoice's difference is due to volume, and how much to price.
    fn split_text(&self, checked: &CheckedLine) -> String {
        let Some(split) = checked.split_difference() else {
            return String::new();
        };
        if split.by_volume.is_zero() && split.by_price.is_zero() {
            return String::new();
        }
        Phrase::new("split")
            .with("volume", split.by_volume)
            .with("price", split.by_price)
            .text(self.language)
    }

    fn differences(&self) -> Result<Option<Listing>> {
        let totals = self.result.first_differences(self.most_rows)?;
        let rows = totals.iter().map(|total| self.difference_row(total));
        Ok(self.listing(&DIFFERENCES, self.result.difference_count(), rows))
    }

    fn difference_row(&self, total: &DifferenceTotal) -> Row {
        let difference = &total.difference;
        let key = &difference.key;

        let mut cause = likely_cause(difference, self.language).to_owned();
        if let Some(hint) = difference.hint {
            cause = format!("{cause}\n{hint}");
        }

        vec![
            format!(
                "{}\n{}",
                self.parties(key),
                regime_and_directions(key, self.language)
            ),
            difference.sides(),
            self.language.time(difference.span().start.start_local()),
            difference.quarter_hours().to_string(),
            self.language.kwh(difference.energy()),
            self.euros(total.euros),
            cause,
        ]
    }

    fn statement(&self) -> Option<Listing> {
        let lines = self.result.statement();
        let rows = lines.iter().map(|line| self.statement_row(line));
        self.listing(&STATEMENT, lines.len(), rows)
    }

    fn statement_row(&self, line: &StatementLine) -> Row {
        let payer = match line.payer() {
            Some(Payer::Fsp) => line.key.fsp,
            Some(Payer::Supplier) => line.key.supplier,
            None => None,
        };

        let mut row = self.line_cells(line);
        row.extend([
            self.language.kwh(line.up),
            self.language.kwh(line.down),
            self.euros(line.amount),
            payer.map(|payer| self.party(payer)).unwrap_or_default(),
        ]);
        row
    }

    fn files(&self) -> Option<Listing> {
        let files = &self.result.files;
        let rows = files.iter().map(|file| self.file_row(file));
        self.listing(&FILES, files.len(), rows)
    }

    fn file_row(&self, file: &MonthFile) -> Row {
        let language = self.language;
        let header = &file.report.header;
        let receiver = header.receiver.map(|receiver| self.party(receiver));
        let created = header.created.map(|created| language.time(created));
        let status = match &file.why_unused {
            Some(notice) => notice.message.text(language),
            None if file.usage == FileUsage::Used => language.phrase("file-used").into(),
            None => language.phrase("file-not-usable").into(),
        };

        vec![
            file_name(&file.report.path).into(),
            receiver.unwrap_or_default(),
            created.unwrap_or_default(),
            language.number(file.report.observations.into(), 0),
            status,
        ]
    }

    /// Makes a table of as many of its `row_count` rows as there is room for.
    fn listing(
        &self,
        layout: &Layout,
        row_count: usize,
        rows: impl Iterator<Item = Row>,
    ) -> Option<Listing> {
        let mut listing = Listing::new(layout, rows.take(self.most_rows), self.language)?;
        listing.left_out = row_count.saturating_sub(self.most_rows);
        Some(listing)
    }

    /// Returns the first three cells of a row that is about a line of the statement.
    fn line_cells(&self, line: &StatementLine) -> Row {
        let contract = match &line.contract {
            Some(name) => name,
            None => self.language.phrase("no-contract"),
        };
        vec![
            line.view.file_type.to_string(),
            self.parties(&line.key),
            format!(
                "{}\n{contract}",
                regime_and_directions(&line.key, self.language)
            ),
        ]
    }

    /// Lists a key's parties and its access point.
    fn parties(&self, key: &SeriesKey) -> String {
        let mut parts = Vec::new();
        for number in [key.supplier, key.brp, key.fsp].into_iter().flatten() {
            parts.push(self.party(number));
        }
        if let Some(access_point) = key.access_point {
            parts.push(access_point.to_string());
        }
        parts.join(" · ")
    }

    fn party(&self, number: EnterpriseNumber) -> String {
        self.names.of(&number.to_string()).into()
    }

    fn euros(&self, amount: Option<Decimal>) -> String {
        let text = amount.map(|amount| self.language.euros(amount));
        text.unwrap_or_default()
    }
}
