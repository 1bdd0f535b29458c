//! The notices that sum up the differences of a comparison.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::compared::Compared;
use super::difference::{Difference, short_name};
use super::valuation::Tally;
use crate::market::Parties;
use crate::market::digested_key::DigestedKey;
use crate::notice::{Detail, Message, Notice};
use crate::settle::Contracts;
use crate::settle::pricing::Pricer;
use crate::support::error::Result;
use crate::support::hash::Fingerprint;

/// Returns a warning if some differences have no price.
pub(crate) fn unpriced(compared: &Compared, contracts: &Contracts) -> Result<Option<Notice>> {
    let mut pricer = Pricer::new(contracts);
    let mut tally = Tally::default();
    for stored in compared.differences() {
        tally.add(&stored?, Some(&mut pricer))?;
    }

    if tally.unpriced == 0 {
        return Ok(None);
    }
    Ok(Some(unpriced_notice(&tally)))
}

fn unpriced_notice(tally: &Tally) -> Notice {
    Notice::new(Message::DifferencesUnpriced {
        quarters: tally.unpriced,
    })
}

/// All the differences between one supplier and one FSP.
#[derive(Default)]
struct PairDifferences {
    /// A tally for each two sides, under the name of those sides.
    by_sides: BTreeMap<String, Tally>,
    evidence: Fingerprint,
}

/// Returns a notice for each two parties with a difference, so that opposite ones never cancel.
pub(crate) fn by_counterparty(
    compared: &Compared,
    contracts: Option<&Contracts>,
) -> Result<Vec<Notice>> {
    let mut notices = Vec::new();
    for (parties, pair) in tally_by_parties(compared, contracts)? {
        // Files of several types show the same energy, so only two sides count: the first of those
        // that differ in the most quarter-hours.
        let by_sides = pair.by_sides.into_iter();
        let Some((sides, tally)) = by_sides.min_by_key(|(_, tally)| Reverse(tally.quarters)) else {
            continue;
        };

        let message = if compared.is_against_books {
            Message::BooksDiffer {
                quarters: tally.quarters,
                energy: tally.energy,
            }
        } else {
            Message::PartiesDiffer {
                quarters: tally.quarters,
                energy: tally.energy,
                sides: Detail(sides),
            }
        };
        notices.push(Notice {
            amount: tally.euros(),
            parties: Some(parties),
            evidence: pair.evidence.text(),
            ..Notice::new(message)
        });

        if contracts.is_some() && tally.unpriced > 0 {
            notices.push(Notice {
                parties: Some(parties),
                ..unpriced_notice(&tally)
            });
        }
    }
    Ok(notices)
}

fn tally_by_parties(
    compared: &Compared,
    contracts: Option<&Contracts>,
) -> Result<BTreeMap<Parties, PairDifferences>> {
    let mut pricer = contracts.map(Pricer::new);
    let mut by_parties: BTreeMap<Parties, PairDifferences> = BTreeMap::new();

    for stored in compared.differences() {
        let stored = stored?;
        let pair = by_parties.entry(stored.parties).or_default();
        add_evidence(&mut pair.evidence, &stored.difference);

        let sides = if compared.is_against_books {
            short_name(&stored.difference.left).into()
        } else {
            stored.difference.sides()
        };
        let tally = pair.by_sides.entry(sides).or_default();
        tally.add(&stored, pricer.as_mut())?;
    }
    Ok(by_parties)
}

/// Adds a difference to the digest that decides whether a user's acceptance still holds.
///
/// That digest is stored, so its input must never change. The input is this JSON, without spaces:
///
/// ```text
/// [
///   {"supplier": "0999000129", "brp": null, …},                the key
///   [["2025-10-07T14:45:00+02:00", "2599.264", "2287.297"]],   each start, left kW and right kW
///   null                                       or an interval's end, left kWh and right kWh
/// ]
/// ```
///
/// The names of the files and the hint are left out, so a renamed file keeps its acceptance.
fn add_evidence(evidence: &mut Fingerprint, difference: &Difference) {
    let key = DigestedKey::from(&difference.key);
    evidence.add(&(key, &difference.volumes, &difference.interval));
}

/// The expected digests are those that version 0.1.0 wrote to `run.json` for the same input.
#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::archive::{Dataset, LoadOptions};
    use crate::books::Books;
    use crate::reconcile::Comparison;
    use crate::table::TableOptions;

    const SUPPLIER_FILE: &str = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml";

    fn evidence_of(comparison: Comparison<'_>) -> Vec<String> {
        let notices = by_counterparty(&comparison.compare().unwrap(), None).unwrap();
        notices.into_iter().map(|notice| notice.evidence).collect()
    }

    fn evidence_against(books: &Path) -> Vec<String> {
        let dataset = Dataset::load([SUPPLIER_FILE], &LoadOptions::default()).unwrap();
        let books = Books::from_path(books, &TableOptions::default()).unwrap();
        evidence_of(Comparison::against_books(&dataset, &books))
    }

    #[test]
    fn evidence_between_files_is_stable() {
        let paths = ["samples/market/2025-10", "samples/regenerated"];
        let dataset = Dataset::load(paths, &LoadOptions::default()).unwrap();
        assert_eq!(
            evidence_of(Comparison::between_views(&dataset)),
            ["b1ca04d8d61fdcd1", "386d0b11f40d3e7d"]
        );
    }

    #[test]
    fn evidence_against_books_is_stable() {
        let books = Path::new("samples/books.csv");
        assert_eq!(evidence_against(books), ["09c1e41919668230"]);
    }

    #[test]
    fn evidence_against_energy_per_day_is_stable() {
        let folder = tempfile::tempdir().unwrap();
        let books = folder.path().join("books.csv");
        let rows = "start,end,fsp,energy_kwh\n\
                    2025-10-02 00:00,2025-10-03 00:00,0999002109,7000\n";
        std::fs::write(&books, rows).unwrap();

        assert_eq!(
            evidence_against(&books),
            ["9270daa78044d657", "c2fe36410a2095c7"]
        );
    }
}
