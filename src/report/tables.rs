//! The report's tables, as text for people.

use std::cmp::Reverse;

use rust_decimal::Decimal;
use serde::Serialize;

use super::clipped;
use super::review::{Change, Review};
use crate::invoices::check::Checked;
use crate::market::{DeliveryDirection, EnterpriseNumber, Regime, SeriesKey, SupplyDirection};
use crate::notice::{Language, Phrase, Value};
use crate::reconcile::Difference;
use crate::reconcile::compared::Compared;
use crate::reconcile::euros::Tally;
use crate::settle::pricing::Pricer;
use crate::settle::{Payer, StatementLine};
use crate::support::error::Result;
use crate::support::text::{file_name, join};
use crate::table::Names;
use crate::toe::FileReport;

#[derive(Serialize)]
pub(super) struct Listing {
    title: &'static str,
    about: &'static str,
    /// Each column's heading, and its class in the style sheet.
    columns: Vec<(&'static str, &'static str)>,
    rows: Vec<Vec<String>>,
    left_out: usize,
}

pub(super) struct Tables<'a> {
    pub(super) review: &'a Review<'a>,
    pub(super) names: &'a Names,
    pub(super) language: Language,
    pub(super) most: usize,
}

/// The likely cause of a difference, in words.
pub(super) fn cause(difference: &Difference, language: Language) -> &'static str {
    match (difference.hint, difference.kind()) {
        (Some(hint), _) => language.phrase(hint.name()),
        (None, "differs") => "",
        (None, kind) => language.phrase(kind),
    }
}

impl Tables<'_> {
    /// `texts` are the names of its title and its description. An empty table is left out.
    fn listing(
        &self,
        texts: [&'static str; 2],
        columns: &[(&'static str, &'static str)],
        all: usize,
        rows: impl Iterator<Item = Vec<String>>,
    ) -> Option<Listing> {
        let rows: Vec<Vec<String>> = rows
            .take(self.most)
            .map(|row| row.iter().map(|text| clipped(text, 240)).collect())
            .collect();
        let ([title, about], columns) = (
            texts.map(|name| self.language.phrase(name)),
            columns
                .iter()
                .map(|&(name, class)| (self.language.phrase(name), class))
                .collect(),
        );
        (!rows.is_empty()).then(|| Listing {
            title,
            about,
            columns,
            left_out: all - rows.len(),
            rows,
        })
    }

    fn party(&self, number: Option<EnterpriseNumber>) -> Option<String> {
        Some(self.names.of(&number?.to_string()).into())
    }

    fn parties(&self, key: &SeriesKey) -> String {
        let known = [key.supplier, key.brp, key.fsp].map(|number| self.party(number));
        join(
            known
                .into_iter()
                .chain([key.access_point.map(|ean| ean.to_string())])
                .flatten(),
            " · ",
        )
    }

    fn terms(&self, key: &SeriesKey) -> String {
        let directions = [
            key.supply_direction.map(SupplyDirection::name),
            key.delivery_direction.map(DeliveryDirection::name),
        ];
        join(
            key.regime.iter().map(Regime::name).chain(
                directions
                    .into_iter()
                    .flatten()
                    .map(|name| self.language.phrase(name)),
            ),
            ", ",
        )
    }

    /// The first cells of a row about a line of the statement.
    fn line(&self, line: &StatementLine, rest: impl IntoIterator<Item = String>) -> Vec<String> {
        let contract = line
            .contract
            .as_deref()
            .unwrap_or(self.language.phrase("no-contract"));
        [
            line.view.file_type.to_string(),
            self.parties(&line.key),
            format!("{}\n{contract}", self.terms(&line.key)),
        ]
        .into_iter()
        .chain(rest)
        .collect()
    }

    fn euros(&self, amount: Option<Decimal>) -> String {
        amount
            .map(|amount| self.language.euros(amount))
            .unwrap_or_default()
    }

    const LINE: [(&'static str, &'static str); 3] = [
        ("head-file", "whole"),
        ("head-parties", "wide"),
        ("head-contract", ""),
    ];

    pub(super) fn of_money(&self) -> Vec<Listing> {
        let change = |it: &Change| {
            self.line(
                &it.line,
                [it.old_amount, it.line.amount, Some(it.euros())]
                    .map(|amount| self.euros(amount))
                    .into_iter()
                    .chain([it.causes.text(self.language)]),
            )
        };
        let columns = [
            ("head-old", "number"),
            ("head-new", "number"),
            ("head-difference-eur", "number"),
            ("head-why", ""),
        ];
        let changes = self.listing(
            ["changes-title", "changes-about"],
            &[&Self::LINE[..], &columns].concat(),
            self.review.changes.len(),
            self.review.changes.iter().map(change),
        );

        let mut checked: Vec<&Checked> = self
            .review
            .invoices
            .iter()
            .flat_map(|check| &check.lines)
            .filter(|it| it.difference.or(it.invoiced).is_some())
            .collect();
        checked.sort_by_key(|it| Reverse(it.difference.map(|difference| difference.abs())));
        let invoice = |it: &&Checked| {
            let split = |[volume, price]: [Decimal; 2]| {
                Phrase::new("split")
                    .with("volume", volume)
                    .with("price", price)
                    .text(self.language)
            };
            let split = it
                .split()
                .filter(|parts| *parts != [Decimal::ZERO; 2])
                .map(split)
                .unwrap_or_default();
            self.line(
                &it.line,
                [it.line.amount, it.invoiced, it.difference]
                    .map(|amount| self.euros(amount))
                    .into_iter()
                    .chain([split]),
            )
        };
        let columns = [
            ("head-calculated", "number"),
            ("head-invoiced", "number"),
            ("head-difference-eur", "number"),
            ("head-why", ""),
        ];
        let invoices = self.listing(
            ["invoices-title", "invoices-about"],
            &[&Self::LINE[..], &columns].concat(),
            checked.len(),
            checked.iter().map(invoice),
        );
        changes.into_iter().chain(invoices).collect()
    }

    pub(super) fn of_details(&self) -> Result<Vec<Listing>> {
        Ok([self.differences()?, self.statement(), self.files()]
            .into_iter()
            .flatten()
            .collect())
    }

    fn differences(&self) -> Result<Option<Listing>> {
        let (language, mut pricer, mut rows) = (
            self.language,
            self.review.contracts.map(Pricer::new),
            Vec::new(),
        );
        for run in self
            .review
            .comparisons
            .iter()
            .flat_map(Compared::runs)
            .take(self.most)
        {
            let (run, mut tally) = (run?, Tally::default());
            tally.add(&run, pricer.as_mut())?;
            let it = &run.difference;
            let hint = it.hint.map(|hint| format!("\n{hint}")).unwrap_or_default();
            rows.push(vec![
                format!("{}\n{}", self.parties(&it.key), self.terms(&it.key)),
                it.sides(),
                language.time(it.row(0).0.start.start_local()),
                it.quarter_hours().to_string(),
                language.kwh(it.energy()),
                self.euros(tally.euros()),
                format!("{}{hint}", cause(it, language)),
            ]);
        }
        let columns = [
            ("head-parties", "wide"),
            ("head-sides", ""),
            ("head-from", "whole"),
            ("head-quarter-hours", "number"),
            ("head-difference-kwh", "number"),
            ("head-difference-eur", "number"),
            ("head-cause", ""),
        ];
        Ok(self.listing(
            ["differences-title", "differences-about"],
            &columns,
            self.review
                .comparisons
                .iter()
                .map(|compared| compared.runs)
                .sum(),
            rows.into_iter(),
        ))
    }

    fn statement(&self) -> Option<Listing> {
        let row = |it: &StatementLine| {
            let payer = it.payer().and_then(|payer| {
                self.party(if payer == Payer::Fsp {
                    it.key.fsp
                } else {
                    it.key.supplier
                })
            });
            self.line(
                it,
                [
                    self.language.kwh(it.up),
                    self.language.kwh(it.down),
                    self.euros(it.amount),
                    payer.unwrap_or_default(),
                ],
            )
        };
        let (lines, columns) = (
            self.review.statement.as_deref()?,
            [
                ("head-up", "number"),
                ("head-down", "number"),
                ("head-amount", "number"),
                ("head-payer", ""),
            ],
        );
        self.listing(
            ["statement-title", "statement-about"],
            &[&Self::LINE[..], &columns].concat(),
            lines.len(),
            lines.iter().map(row),
        )
    }

    fn files(&self) -> Option<Listing> {
        let (language, dataset) = (self.language, self.review.dataset);
        let row = |(number, it): (usize, &FileReport)| {
            let plain = language.phrase(if dataset.is_used(number) {
                "file-used"
            } else {
                "file-not-usable"
            });
            vec![
                file_name(&it.path).into(),
                self.party(it.header.receiver).unwrap_or_default(),
                it.header
                    .created
                    .map(|created| language.time(created))
                    .unwrap_or_default(),
                language.number(it.observations.into(), 0),
                dataset
                    .notice_of(number, file_name)
                    .map_or(plain.into(), |notice| notice.message.text(language)),
            ]
        };
        let columns = [
            ("head-file", "wide"),
            ("head-receiver", ""),
            ("head-created", "whole"),
            ("head-observations", "number"),
            ("head-status", ""),
        ];
        self.listing(
            ["files-title", "files-about"],
            &columns,
            self.review.files().count(),
            self.review.files().map(row),
        )
    }
}
