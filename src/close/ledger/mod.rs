//! The ledger: every version of every statement line, what it rested on, and every acceptance.
//!
//! Start here, with the file. `amounts.rs` adds a month's statement, `changes.rs` says what has changed since the
//! last acceptance, and `earlier.rs` takes over the results of a flextoe without a ledger.

mod amounts;
mod changes;
mod earlier;

pub(super) use changes::Changed;

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::market::{EnterpriseNumber, Filter, Month, View};
use crate::notice::{Acceptance, Message, Notice};
use crate::settle::StatementLine;
use crate::support::atomic;
use crate::support::error::{Error, IoContext, Result};
use crate::support::text::named_enum;

pub(crate) const LEDGER: &str = "ledger.jsonl";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Title {
    flextoe_ledger: u32,
}

/// One line of the file.
#[derive(Serialize, Deserialize)]
#[serde(tag = "entry", rename_all = "snake_case")]
pub(super) enum LedgerEntry {
    Basis(Basis),
    /// It rests on the last basis above it.
    Line(Version),
    Accepted {
        id: String,
        state: String,
        recorded: DateTime<Utc>,
        reason: String,
        notice: Notice,
    },
    /// Takes back the last acceptance of this id.
    Reopened {
        id: String,
        recorded: DateTime<Utc>,
    },
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct NamedFile {
    name: String,
    sha256: String,
}

/// What one run priced a month from.
#[derive(Serialize, Deserialize)]
pub(super) struct Basis {
    pub(super) recorded: DateTime<Utc>,
    month: Month,
    flextoe: String,
    filter: Filter,
    files: Vec<(View, Vec<NamedFile>)>,
    /// Taken over from a folder without a ledger, which does not say which input is which, both have all of them.
    contracts: Vec<NamedFile>,
    prices: Vec<NamedFile>,
    /// For each index: digests of its terms, and of its prices in this month.
    indexes: Option<BTreeMap<String, [String; 2]>>,
}

named_enum! {
    /// Why a line has a new version. The names are those of phrases too.
    pub(super) enum Cause as "a cause" {
        First = "first-recorded",
        Hub = "hub-revision",
        FileGone = "file-gone",
        Prices = "price-correction",
        Contracts = "contracts-edited",
        /// Nothing that went in has changed, so flextoe has.
        Recalculated = "recalculated",
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Version {
    /// An entry that repeats a number only renews `volumes`.
    pub(super) version: u32,
    pub(super) causes: Vec<Cause>,
    pub(super) change_eur: Option<Decimal>,
    needs_attention: bool,
    /// The line is no longer in the statement; its energy and amount are zero here.
    pub(super) is_withdrawn: bool,
    pub(super) line: StatementLine,
    counterparty: Option<EnterpriseNumber>,
    /// A digest of the quarter-hours of the line's key, under whichever contract.
    volumes: Option<String>,
}

pub(crate) struct Ledger {
    path: PathBuf,
    /// The file as it stands, and how many of the entries that holds.
    text: Vec<u8>,
    saved: usize,
    pub(super) entries: Vec<LedgerEntry>,
    pub(crate) notices: Vec<Notice>,
}

fn now() -> DateTime<Utc> {
    chrono::SubsecRound::trunc_subsecs(Utc::now(), 0)
}

impl Ledger {
    /// The ledger of a results folder, with the statements of any months that were written without one.
    pub(crate) fn open(out: &Path) -> Result<Self> {
        if !out.is_dir() {
            return Err(
                Error::input(format!("there is no results folder {}", out.display()))
                    .help("`flextoe run` makes it; check --out"),
            );
        }
        let path = out.join(LEDGER);
        let text = if path.exists() {
            fs::read(&path).or_cannot("read", path.display())?
        } else {
            Vec::new()
        };
        let mut ledger = Self {
            path,
            text,
            saved: 0,
            entries: Vec::new(),
            notices: Vec::new(),
        };
        ledger.parse()?;
        ledger.take_over_earlier(out);
        Ok(ledger)
    }

    fn parse(&mut self) -> Result<()> {
        let damaged = |line: usize| {
            Error::input(format!("{} is damaged: line {line} cannot be read", self.path.display()))
            .help("restore it from a backup. Moving it away starts a new one from the workbooks, without the acceptances")
        };
        let (mut length, mut is_cut) = (0, false);
        for (line, number) in self.text.split_inclusive(|&byte| byte == b'\n').zip(1..) {
            let json = line
                .strip_prefix("\u{feff}".as_bytes())
                .unwrap_or(line)
                .trim_ascii();
            let outcome = match number {
                1 => serde_json::from_slice::<Title>(json).map(|title| title.flextoe_ledger),
                _ if json.is_empty() => Ok(FORMAT),
                _ => serde_json::from_slice(json)
                    .map(|entry| self.entries.push(entry))
                    .map(|()| FORMAT),
            };
            match outcome {
                Ok(FORMAT) => length += line.len(),
                Ok(other) => {
                    return Err(Error::input(format!(
                        "{} has format version {other}",
                        self.path.display()
                    ))
                    .help("it was written by a newer flextoe; upgrade this one"));
                }
                Err(_) if !line.ends_with(b"\n") && json.starts_with(b"{") => is_cut = true,
                Err(_) => return Err(damaged(number)),
            }
        }
        if is_cut {
            self.notices
                .push(Notice::new(Message::LedgerCut {}).in_file(self.path.display()));
        }
        self.text.truncate(length);
        self.saved = self.entries.len();
        Ok(())
    }

    /// Appends the new entries, all or none: the longer file is written beside the old one, and then takes its place.
    pub(super) fn save(&mut self) -> Result<()> {
        if self.saved == self.entries.len() {
            return Ok(());
        }
        if self.text.is_empty() {
            self.text = serde_json::json!(Title {
                flextoe_ledger: FORMAT
            })
            .to_string()
            .into();
        }
        if !self.text.ends_with(b"\n") {
            self.text.push(b'\n');
        }
        let length = self.text.len();
        for entry in &self.entries[self.saved..] {
            serde_json::to_writer(&mut self.text, entry)
                .map_err(std::io::Error::from)
                .or_cannot("write", self.path.display())?;
            self.text.push(b'\n');
        }
        atomic::write(&self.path, &self.text).inspect_err(|_| self.text.truncate(length))?;
        self.saved = self.entries.len();
        Ok(())
    }

    /// The acceptances of an id that have not been taken back, oldest first, each with its place in the ledger.
    fn acceptances(&self, wanted: &str) -> Vec<(usize, &str, Notice)> {
        let mut standing = Vec::new();
        for (place, entry) in self.entries.iter().enumerate() {
            match entry {
                LedgerEntry::Accepted {
                    id,
                    state,
                    recorded,
                    reason,
                    notice,
                } if id == wanted => {
                    standing.push((
                        place,
                        state.as_str(),
                        Notice {
                            accepted: Some(Acceptance {
                                recorded: *recorded,
                                reason: reason.clone(),
                            }),
                            ..notice.clone()
                        },
                    ));
                }
                LedgerEntry::Reopened { id, .. } if id == wanted => _ = standing.pop(),
                _ => {}
            }
        }
        standing
    }

    /// Marks the notices that were accepted as they are now, and no others.
    pub(super) fn mark_accepted(&self, notices: &mut [Notice]) {
        let ids: HashSet<&str> = self
            .entries
            .iter()
            .filter_map(|entry| {
                if let LedgerEntry::Accepted { id, .. } = entry {
                    Some(id.as_str())
                } else {
                    None
                }
            })
            .collect();
        for notice in notices
            .iter_mut()
            .filter(|notice| !matches!(notice.message, Message::AmountChanged { .. }))
        {
            let earlier = if ids.contains(notice.id().as_str()) {
                self.acceptances(&notice.id())
            } else {
                Vec::new()
            };
            notice.accepted = earlier
                .into_iter()
                .rfind(|(_, state, _)| *state == notice.state())
                .and_then(|(.., accepted)| accepted.accepted);
        }
    }

    pub(super) fn accept(&mut self, notice: &Notice, reason: &str) {
        self.entries.push(LedgerEntry::Accepted {
            id: notice.id(),
            state: notice.state(),
            recorded: now(),
            reason: reason.into(),
            notice: notice.clone(),
        });
    }

    /// Takes back acceptances up to the one that holds for this notice.
    pub(super) fn reopen(&mut self, notice: &Notice) {
        while self
            .acceptances(&notice.id())
            .iter()
            .any(|(_, state, _)| *state == notice.state())
        {
            self.entries.push(LedgerEntry::Reopened {
                id: notice.id(),
                recorded: now(),
            });
        }
    }

    /// Every version, with its place in the ledger and its basis.
    pub(super) fn versions(&self) -> impl Iterator<Item = (usize, &Version, &Basis)> {
        let mut last_basis = None;
        self.entries
            .iter()
            .enumerate()
            .filter_map(move |(place, entry)| {
                match entry {
                    LedgerEntry::Basis(basis) => last_basis = Some(basis),
                    LedgerEntry::Line(version) => return Some((place, version, last_basis?)),
                    _ => {}
                }
                None
            })
    }

    fn bases(&self, month: Month) -> impl DoubleEndedIterator<Item = (usize, &Basis)> {
        self.entries
            .iter()
            .enumerate()
            .filter_map(move |(place, entry)| match entry {
                LedgerEntry::Basis(basis) if basis.month == month => Some((place, basis)),
                _ => None,
            })
    }
}

impl Basis {
    fn files_of(&self, view: View) -> Option<&[NamedFile]> {
        self.files
            .iter()
            .find(|(known, _)| *known == view)
            .map(|(_, files)| files.as_slice())
    }

    /// Whether that run would have recorded this line, had there been one.
    fn covers(&self, line: &StatementLine) -> bool {
        self.files_of(line.view).is_some() && self.filter.keeps(&line.key)
    }
}
