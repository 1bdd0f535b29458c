//! The report's tables, as text for people.

use serde::Serialize;

use super::clipped;
use super::review::Review;
use crate::market::money::{Exact, grouped};
use crate::market::{DeliveryDirection, Energy, EnterpriseNumber, SeriesKey};
use crate::reconcile::Hint;
use crate::reconcile::compared::{Compared, Run};
use crate::settle::{Payer, StatementLine};
use crate::support::text::{file_name, join};
use crate::table::Names;
use crate::toe::{FileReport, Finding};

#[derive(Serialize)]
pub(super) struct Listing {
    title: &'static str,
    about: &'static str,
    /// Each column's heading, and its class in the style sheet.
    columns: &'static [(&'static str, &'static str)],
    rows: Vec<Vec<String>>,
    left_out: usize,
}

fn kwh(energy: Energy) -> String {
    grouped(Exact { units: energy.0, scale: Energy::SCALE.into() }.at(3).unwrap_or_default(), 3)
}

fn party(number: Option<EnterpriseNumber>, names: &Names) -> Option<String> {
    Some(names.of(&number?.to_string()).into())
}

fn parties(key: &SeriesKey, names: &Names) -> String {
    let known = [key.supplier, key.brp, key.fsp].map(|number| party(number, names));
    join(known.into_iter().chain([key.access_point.map(|ean| ean.to_string())]).flatten(), " · ")
}

fn terms(key: &SeriesKey) -> String {
    let delivery = key
        .delivery_direction
        .map(|direction| if direction == DeliveryDirection::Up { "up" } else { "down" });
    let supply = key.supply_direction.map(|direction| direction.name().to_lowercase());
    join(
        [key.regime.as_ref().map(|regime| regime.name()), supply.as_deref(), delivery].into_iter().flatten(),
        ", ",
    )
}

fn cause(hint: Hint) -> &'static str {
    match hint {
        Hint::Shifted1h | Hint::Shifted2h => "UTC against Brussels time",
        Hint::Shifted15min => "an end taken for a start",
        Hint::Factor4 => "kW against kWh",
        Hint::Factor1000 => "kW against MW",
        Hint::DirectionSwapped => "booked the other way",
        Hint::OtherRegime => "booked under another regime",
        Hint::Rounding => "fewer decimals",
    }
}

fn without_hint(kind: &str) -> &'static str {
    match kind {
        "only-left" => "absent on the second side",
        "only-right" => "absent on the first side",
        _ => "",
    }
}

pub(super) fn listings(review: &Review<'_>, names: &Names, most: usize) -> Vec<Listing> {
    let listing = |title, about, columns, all: usize, rows: &mut dyn Iterator<Item = Vec<String>>| {
        let rows: Vec<Vec<String>> =
            rows.take(most).map(|row| row.iter().map(|text| clipped(text, 240)).collect()).collect();
        Listing { title, about, columns, left_out: all - rows.len(), rows }
    };
    let difference = |Run { difference: it, .. }: Run| {
        vec![
            format!("{}\n{}", parties(&it.key, names), terms(&it.key)),
            it.sides(),
            it.volumes
                .first()
                .map(|first| first.0.start_local().format("%-d %b %H:%M%:z").to_string())
                .unwrap_or_default(),
            it.volumes.len().to_string(),
            kwh(it.energy()),
            it.hint.map_or_else(|| without_hint(it.kind()).into(), |hint| format!("{hint}\n{}", cause(hint))),
        ]
    };
    let line = |it: &StatementLine| {
        let payer = it
            .payer()
            .and_then(|payer| party(if payer == Payer::Fsp { it.key.fsp } else { it.key.supplier }, names));
        vec![
            it.view.file_type.to_string(),
            parties(&it.key, names),
            format!("{}\n{}", terms(&it.key), it.contract.as_deref().unwrap_or("no contract")),
            kwh(it.up),
            kwh(it.down),
            it.amount
                .and_then(|amount| Exact::from(amount).at(2))
                .map(|cents| grouped(cents, 2))
                .unwrap_or_default(),
            payer.unwrap_or_default(),
        ]
    };
    let finding = |(file, it): (&FileReport, &Finding)| {
        vec![
            format!("{}\nline {}", file_name(&file.path), it.line),
            format!("{}\n{}", it.rule, it.severity),
            format!("{}\n{}", it.message, it.help),
        ]
    };
    let file = |(number, it): (usize, &FileReport)| {
        vec![
            file_name(&it.path).into(),
            party(it.header.receiver, names).unwrap_or_default(),
            it.header
                .created
                .map(|created| created.format("%Y-%m-%d %H:%M%:z").to_string())
                .unwrap_or_default(),
            grouped(it.observations.into(), 0),
            review.dataset.describe_by(number, file_name),
        ]
    };
    let lines = review.statement.as_deref().unwrap_or_default();
    let mut listings = vec![
        listing(
            "Differences",
            "Consecutive quarter-hours share a line. The difference is the second side minus the first.",
            &[
                ("Supplier · BRP · FSP", "wide"),
                ("Sides", ""),
                ("From", "whole"),
                ("Quarter-hours", "number"),
                ("Difference (kWh)", "number"),
                ("Likely cause", ""),
            ],
            review.comparisons.iter().map(|compared| compared.runs).sum(),
            &mut review.comparisons.iter().flat_map(Compared::runs).flatten().map(difference),
        ),
        listing(
            "Statement",
            "A positive amount is paid by the FSP. TOE01, TOE02 and TOE04 show the same energy, so their lines do not add up.",
            &[
                ("File", "whole"),
                ("Supplier · BRP · FSP", "wide"),
                ("Regime and contract", ""),
                ("Up (kWh)", "number"),
                ("Down (kWh)", "number"),
                ("Amount (EUR)", "number"),
                ("Payer", ""),
            ],
            lines.len(),
            &mut lines.iter().map(line),
        ),
        listing(
            "Findings",
            "Where the files break the rules of the format.",
            &[("File", "wide"), ("Rule", "whole"), ("Finding", "wide")],
            review.current_files().map(|file| (file.errors + file.warnings) as usize).sum(),
            &mut review.findings().map(finding),
        ),
        listing(
            "Files and revisions",
            "Of each type and receiver, only the revision created last is used.",
            &[
                ("File", "wide"),
                ("Receiver", ""),
                ("Created", "whole"),
                ("Observations", "number"),
                ("Status", ""),
            ],
            review.files().count(),
            &mut review.files().map(file),
        ),
    ];
    listings.retain(|listing| !listing.rows.is_empty());
    listings
}
