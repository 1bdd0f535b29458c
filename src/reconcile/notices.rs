//! The notices that sum up the differences of a comparison.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::compared::Compared;
use super::difference::{Difference, short_name};
use super::valuation::Tally;
use crate::archive::Revision;
use crate::market::digested_key::DigestedKey;
use crate::market::{Parties, Regime, View};
use crate::notice::{Detail, Message, Notice};
use crate::settle::Contracts;
use crate::settle::pricing::Pricer;
use crate::support::error::Result;
use crate::support::hash::Fingerprint;

/// Returns a warning if some differences have no price, and the doubts about the prices they have.
pub(crate) fn about_prices(compared: &Compared, contracts: &Contracts) -> Result<Vec<Notice>> {
    let mut pricer = Pricer::new(contracts);
    let mut tally = Tally::default();
    for stored in compared.differences() {
        tally.add(&stored?, Some(&mut pricer))?;
    }

    let mut notices = pricer.doubts();
    if compared.quarter_hours > 0 {
        notices.extend(contracts.doubts_about_price_files());
    }
    if tally.unpriced > 0 {
        notices.push(unpriced_notice(&tally));
    }
    Ok(notices)
}

fn unpriced_notice(tally: &Tally) -> Notice {
    Notice::new(Message::DifferencesUnpriced {
        quarters: tally.unpriced,
    })
}

/// The files that were compared, and which of them give the amount between two parties.
pub(crate) struct ComparedFiles<'a> {
    pub(crate) revisions: &'a [Revision],
    pub(crate) counts: &'a dyn Fn(View, Parties) -> bool,
}

/// Some differences between one supplier and one FSP.
#[derive(Default)]
struct Differences {
    /// A tally for each two sides, under the name of those sides.
    by_sides: BTreeMap<String, Tally>,
    /// The names of the sides of which one is a file that counts.
    own_sides: BTreeSet<String>,
    /// The files that differ.
    views: BTreeSet<View>,
    evidence: Fingerprint,
}

/// All the differences between one supplier and one FSP.
#[derive(Default)]
struct PairDifferences {
    in_all_regimes: Differences,
    /// Books without a regime have their differences under `None`.
    by_regime: BTreeMap<Option<Regime>, Differences>,
}

/// Returns a notice for each two parties and regime with a difference, so that opposite ones never
/// cancel.
pub(crate) fn by_account(
    compared: &Compared,
    files: &ComparedFiles<'_>,
    contracts: Option<&Contracts>,
) -> Result<Vec<Notice>> {
    let mut notices = Vec::new();
    for (parties, pair) in tally_by_parties(compared, files, contracts)? {
        let Some(in_all_regimes) = pair.in_all_regimes.notice(compared) else {
            continue;
        };
        for (regime, differences) in &pair.by_regime {
            if let Some(notice) = differences.notice(compared) {
                notices.push(
                    notice
                        .between(parties)
                        .part_of(&in_all_regimes, regime.clone()),
                );
            }
        }

        if let Some((_, tally)) = pair.in_all_regimes.sides_to_tell()
            && contracts.is_some()
            && tally.unpriced > 0
        {
            notices.push(unpriced_notice(tally).between(parties));
        }
    }
    Ok(notices)
}

impl Differences {
    /// Files of several types show the same energy, so only two sides are told: ours and the one
    /// that differs from it in the most quarter-hours.
    fn sides_to_tell(&self) -> Option<(&String, &Tally)> {
        self.by_sides.iter().min_by_key(|(sides, tally)| {
            let is_ours = self.own_sides.contains(*sides);
            Reverse((is_ours, tally.quarters))
        })
    }

    fn notice(&self, compared: &Compared) -> Option<Notice> {
        let (sides, tally) = self.sides_to_tell()?;
        let message = if compared.is_against_books {
            Message::BooksDiffer {
                quarters: tally.quarters,
                energy: tally.energy,
            }
        } else {
            Message::PartiesDiffer {
                quarters: tally.quarters,
                energy: tally.energy,
                sides: Detail(sides.clone()),
            }
        };

        Some(Notice {
            amount: tally.euros(),
            views: self.views.iter().copied().collect(),
            evidence: self.evidence.text(),
            ..Notice::new(message)
        })
    }
}

fn tally_by_parties(
    compared: &Compared,
    files: &ComparedFiles<'_>,
    contracts: Option<&Contracts>,
) -> Result<BTreeMap<Parties, PairDifferences>> {
    let mut pricer = contracts.map(Pricer::new);
    let mut by_parties: BTreeMap<Parties, PairDifferences> = BTreeMap::new();

    for stored in compared.differences() {
        let stored = stored?;
        let difference = &stored.difference;
        let mut tally = Tally::default();
        tally.add(&stored, pricer.as_mut())?;

        let sides = if compared.is_against_books {
            short_name(&difference.left).into()
        } else {
            difference.sides()
        };
        let views = files.views_in(difference);
        let is_ours = views
            .iter()
            .any(|&view| (files.counts)(view, stored.parties));

        let pair = by_parties.entry(stored.parties).or_default();
        let in_regime = pair
            .by_regime
            .entry(difference.key.regime.clone())
            .or_default();
        for differences in [in_regime, &mut pair.in_all_regimes] {
            add_evidence(&mut differences.evidence, difference);
            differences.views.extend(&views);
            differences
                .by_sides
                .entry(sides.clone())
                .or_default()
                .add_tally(&tally)?;
            if is_ours {
                differences.own_sides.insert(sides.clone());
            }
        }
    }
    Ok(by_parties)
}

impl ComparedFiles<'_> {
    fn views_in(&self, difference: &Difference) -> Vec<View> {
        let mut views = Vec::new();
        for revision in self.revisions {
            if difference.has_side(revision) {
                views.push(revision.view());
            }
        }
        views
    }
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
        let files = ComparedFiles {
            revisions: &[],
            counts: &|_, _| false,
        };
        let notices = by_account(&comparison.compare().unwrap(), &files, None).unwrap();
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
