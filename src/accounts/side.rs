//! Whose desk this is: the parties that we are, and the files that are ours.

use std::collections::BTreeSet;

use crate::archive::Dataset;
use crate::market::{EnterpriseNumber, FileType, Filter, KeyColumn, Month, Parties, View};
use crate::notice::{Detail, Message, Notice, Place, Step};
use crate::support::error::{Error, Result};
use crate::support::macros::named_enum;
use crate::support::text::join;

named_enum! {
    /// How it is known who we are. The ledger stores the names.
    #[derive(Default)]
    pub(crate) enum SideSource as "a source" {
        /// The settings say so.
        Stated = "stated",
        /// The files said so once, and that is kept.
        Inferred = "inferred",
        /// Only the files within a filter said so, and a later run decides anew.
        #[default]
        Provisional = "provisional",
    }
}

/// The side that the desk is on.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Side {
    /// Our own enterprise numbers.
    pub(crate) numbers: BTreeSet<EnterpriseNumber>,
    /// The receivers whose files are ours. A desk that holds only its BRPs' shares has those too.
    pub(crate) receivers: BTreeSet<EnterpriseNumber>,
    /// The type of file by which receivers were inferred, if any were.
    pub(crate) inferred_from: Option<FileType>,
    pub(crate) source: SideSource,
    /// The first month for which we ever had a TOE01 or a TOE02. From then on, a BRP's share is
    /// not ours: it may be only a part, and must not hide that the full file is missing.
    pub(crate) first_full_month: Option<Month>,
}

impl Side {
    /// Decides who we are from the setting `we`, the side that was recorded, and the files.
    pub(crate) fn decide(
        we: &[EnterpriseNumber],
        recorded: Option<&Self>,
        dataset: &Dataset,
    ) -> Result<Self> {
        let views = dataset.all_views();
        let kept = recorded.filter(|side| side.source != SideSource::Provisional);

        let mut side = match kept {
            _ if !we.is_empty() => {
                refuse_mistyped(we, &views, dataset)?;
                Self::stated(we, kept, &views, dataset)?
            }
            Some(kept) => kept.with_new_entities(&views, dataset)?,
            None => Self::inferred_under(&dataset.filter, &views),
        };
        side.note_full_files(&views);
        Ok(side)
    }

    /// We are the receivers of the TOE02 files, or else of the TOE01 files, or else of the rest.
    pub(crate) fn inferred(views: &BTreeSet<View>) -> Self {
        if views.is_empty() {
            return Self::default();
        }

        let has = |file_type| views.iter().any(|view| view.file_type == file_type);
        let inferred_from = if has(FileType::Toe02) {
            FileType::Toe02
        } else if has(FileType::Toe01) {
            FileType::Toe01
        } else {
            FileType::Toe04
        };

        let receivers = receivers_of(views, inferred_from);
        Self {
            numbers: receivers.clone(),
            receivers,
            inferred_from: Some(inferred_from),
            source: SideSource::Inferred,
            first_full_month: None,
        }
    }

    /// A filter such as `--type TOE01` chooses the side for its own run, but not for good.
    fn inferred_under(filter: &Filter, views: &BTreeSet<View>) -> Self {
        let in_any_month = Filter {
            months: Vec::new(),
            ..filter.clone()
        };
        let mut inside = views.clone();
        inside.retain(|&view| in_any_month.keeps_view(view));

        let by_all = Self::inferred(views);
        let by_inside = Self::inferred(&inside);
        if by_inside.inferred_from == by_all.inferred_from {
            return by_all;
        }
        Self {
            source: SideSource::Provisional,
            ..by_inside
        }
    }

    fn stated(
        we: &[EnterpriseNumber],
        kept: Option<&Self>,
        views: &BTreeSet<View>,
        dataset: &Dataset,
    ) -> Result<Self> {
        let numbers: BTreeSet<EnterpriseNumber> = we.iter().copied().collect();
        let kept = kept.filter(|kept| kept.numbers == numbers);
        let mut side = Self {
            receivers: numbers.clone(),
            numbers,
            inferred_from: None,
            source: SideSource::Stated,
            first_full_month: kept.and_then(|kept| kept.first_full_month),
        };

        // The months that were settled on the BRPs' shares must go on counting.
        if let Some(kept) = kept
            && kept.inferred_from == Some(FileType::Toe04)
        {
            side.add_receivers_of(kept);
        }

        let had_own_files = kept.is_some_and(|kept| kept.inferred_from.is_none());
        if had_own_files || side.receives_aggregated_file(views) {
            return Ok(side);
        }

        // A counterparty's file never stands in for ours, but the BRPs' shares or a stranger's do.
        let inferred = Self::inferred(views);
        let has_only_shares = inferred.inferred_from == Some(FileType::Toe04);
        if has_only_shares || !side.is_party_in(dataset)? {
            side.add_receivers_of(&inferred);
        }
        Ok(side)
    }

    fn add_receivers_of(&mut self, other: &Self) {
        self.receivers.extend(&other.receivers);
        self.inferred_from = other.inferred_from;
    }

    fn receives_aggregated_file(&self, views: &BTreeSet<View>) -> bool {
        let mut views = views.iter();
        views.any(|view| view.file_type != FileType::Toe03 && self.is_us(view.receiver))
    }

    fn is_party_in(&self, dataset: &Dataset) -> Result<bool> {
        for &number in &self.numbers {
            if is_in_any_series(number, dataset)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds the new receivers of our type of file, unless they are our counterparties.
    fn with_new_entities(&self, views: &BTreeSet<View>, dataset: &Dataset) -> Result<Self> {
        let mut side = self.clone();
        side.source = SideSource::Inferred;
        let Some(file_type) = self.inferred_from else {
            return Ok(side);
        };

        // A BRP is on its suppliers' side, so their file says who we are. An FSP's does not.
        let suppliers = receivers_of(views, FileType::Toe02);
        if file_type == FileType::Toe04 && !suppliers.is_empty() {
            side.receivers.extend(&suppliers);
            side.numbers = suppliers;
            side.inferred_from = Some(FileType::Toe02);
            return Ok(side);
        }

        for receiver in receivers_of(views, file_type) {
            if !self.is_us(receiver) && !self.deals_with(receiver, dataset)? {
                side.numbers.insert(receiver);
                side.receivers.insert(receiver);
            }
        }
        Ok(side)
    }

    /// Adds the receivers of our type of file among these views, without asking who they are.
    pub(crate) fn add_entities_in(&mut self, views: &BTreeSet<View>) {
        if let Some(file_type) = self.inferred_from {
            self.numbers.extend(receivers_of(views, file_type));
            self.receivers.extend(&self.numbers);
        }
    }

    /// Moves the first month with a full file back to the first such file of ours among these.
    pub(crate) fn note_full_files(&mut self, views: &BTreeSet<View>) {
        let mut months = Vec::from_iter(self.first_full_month);
        for &view in views {
            if view.file_type.is_full() && self.owns(view) {
                months.push(view.month);
            }
        }
        self.first_full_month = months.into_iter().min();
    }

    fn deals_with(&self, party: EnterpriseNumber, dataset: &Dataset) -> Result<bool> {
        for revision in dataset.revisions() {
            if !self.receivers.contains(&revision.view().receiver) {
                continue;
            }
            for entry in revision.all_entries()? {
                if self.counterparty(entry.key.parties()) == Some(party) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Returns whether the files of a view are ours.
    pub(crate) fn owns(&self, view: View) -> bool {
        let is_ours = self.receivers.contains(&view.receiver);
        match view.file_type {
            // Pass-through volume is with no counterparty, so only `we` can make it a stranger's.
            FileType::Toe03 => is_ours || self.source != SideSource::Stated,
            FileType::Toe04 => {
                is_ours && self.first_full_month.is_none_or(|first| view.month < first)
            }
            _ => is_ours,
        }
    }

    pub(crate) fn is_us(&self, party: EnterpriseNumber) -> bool {
        self.numbers.contains(&party)
    }

    /// Returns the role that we have between two parties. If we are both, it is the supplier's.
    pub(crate) fn role_between(&self, parties: Parties) -> Option<KeyColumn> {
        if self.is_us(parties.supplier?) {
            Some(KeyColumn::Supplier)
        } else if self.is_us(parties.fsp?) {
            Some(KeyColumn::Fsp)
        } else {
            None
        }
    }

    /// Returns the other one of two parties, if we are one of them.
    pub(crate) fn counterparty(&self, parties: Parties) -> Option<EnterpriseNumber> {
        match self.role_between(parties)? {
            KeyColumn::Supplier => parties.fsp,
            _ => parties.supplier,
        }
    }

    /// Returns whom a matter between two parties is with: the counterparty, or else the FSP.
    pub(crate) fn addressee(&self, parties: Parties) -> Option<EnterpriseNumber> {
        let fsp = parties.supplier.and(parties.fsp)?;
        Some(self.counterparty(parties).unwrap_or(fsp))
    }

    /// Makes the addressee the place of a notice that is about two parties.
    pub(crate) fn address(&self, notice: Notice) -> Notice {
        match notice.parties.and_then(|parties| self.addressee(parties)) {
            Some(addressee) => notice.at(Place::Counterparty(addressee)),
            None => notice,
        }
    }

    /// Returns the notice that says what was assumed about us, if anything was.
    pub(crate) fn notice(&self, dataset: &Dataset) -> Option<Notice> {
        let stand_ins: Vec<_> = self.receivers.difference(&self.numbers).collect();
        let has_own_file = self.receives_aggregated_file(&dataset.all_views());
        let message = match self.source {
            SideSource::Stated if stand_ins.is_empty() || has_own_file => return None,
            SideSource::Stated => Message::WeWithoutFiles {
                we: Detail(join(&self.numbers, ", ")),
                receivers: Detail(join(stand_ins, ", ")),
            },
            _ if self.receivers.is_empty() => return None,
            _ => Message::WeAssumed {
                we: Detail(join(&self.receivers, ", ")),
            },
        };
        Some(Notice::new(message).in_step(Step::Settle))
    }
}

/// Without a full file, the receiver of a TOE03 is as much ours as that of a TOE04.
fn receivers_of(views: &BTreeSet<View>, file_type: FileType) -> BTreeSet<EnterpriseNumber> {
    let is_of_type = |view: &&View| {
        view.file_type == file_type
            || (file_type == FileType::Toe04 && view.file_type == FileType::Toe03)
    };
    views
        .iter()
        .filter(is_of_type)
        .map(|view| view.receiver)
        .collect()
}

fn is_in_any_series(party: EnterpriseNumber, dataset: &Dataset) -> Result<bool> {
    let parts = dataset.key_parts()?;
    let mut roles = KeyColumn::PARTIES.iter();
    Ok(roles.any(|&role| parts.has_party(role, party)))
}

/// A number that fails its check digit is accepted if the files have it too.
fn refuse_mistyped(
    we: &[EnterpriseNumber],
    views: &BTreeSet<View>,
    dataset: &Dataset,
) -> Result<()> {
    for &number in we {
        let is_known = number == number.corrected()
            || views.iter().any(|view| view.receiver == number)
            || is_in_any_series(number, dataset)?;
        if !is_known {
            let message = format!("{number} in `we` fails its check digit, and no file has it");
            return Err(Error::input(message).help("check its digits in the settings"));
        }
    }
    Ok(())
}
