//! Adding, removing and moving the contracts of a file. Their order matters: the first that matches
//! a quarter-hour prices it.

use std::mem;

use toml_edit::visit::{Visit, visit_table};
use toml_edit::visit_mut::{VisitMut, visit_table_mut};
use toml_edit::{ArrayOfTables, Item, Table};

use super::comments::{Preamble, above};
use super::edited_toml::{EditedToml, not_editable};
use super::toml_path::TomlPath;
use crate::support::error::Result;

const CONTRACT: &str = "contract";

impl EditedToml {
    pub(crate) fn contract_count(&self) -> usize {
        match self.get(&TomlPath::new(CONTRACT)) {
            Some(Item::ArrayOfTables(list)) => list.len(),
            Some(other) => other.as_array().map_or(0, |list| list.len()),
            None => 0,
        }
    }

    pub(crate) fn contract_path(position: usize) -> TomlPath {
        TomlPath::new(CONTRACT).position(position)
    }

    /// Adds an empty contract after the others.
    pub(crate) fn add_contract(&mut self) -> Result<()> {
        self.contract_list()?.push(Table::new());
        Ok(())
    }

    /// Removes a contract with the comments right above it, and keeps those that stand apart.
    pub(crate) fn remove_contract(&mut self, position: usize) -> Result<()> {
        let list = self.contract_list()?;
        let Some(removed) = list.get(position) else {
            return Ok(());
        };
        let apart = Preamble::of(removed).apart;
        let place = removed.position();
        list.remove(position);
        if apart.trim().is_empty() {
            return Ok(());
        }

        let mut next = NextSection {
            after: place,
            found: None,
        };
        next.visit_document(&self.document);
        if next.found.is_some() {
            let mut prepend = Prepend {
                place: next.found,
                text: apart,
            };
            prepend.visit_document_mut(&mut self.document);
        } else {
            let last_comments = self.document.trailing().as_str().unwrap_or("");
            self.document
                .set_trailing(format!("{apart}{last_comments}"));
        }
        Ok(())
    }

    /// Lets a contract change places with the one before it.
    pub(crate) fn move_contract_up(&mut self, position: usize) -> Result<()> {
        let mut contracts = self.contract_list()?.iter_mut();
        let first = position.checked_sub(1).and_then(|n| contracts.nth(n));
        let (Some(first), Some(second)) = (first, contracts.next()) else {
            return Ok(());
        };

        let above_first = Preamble::of(first);
        let above_second = Preamble::of(second);
        let first_place = first.position();
        let second_place = second.position();
        mem::swap(first, second);

        let now_first = above_first.apart + &above_second.attached;
        first.decor_mut().set_prefix(now_first);
        MoveTo(first_place).visit_table_mut(first);

        let now_second = above_second.apart + &above_first.attached;
        second.decor_mut().set_prefix(now_second);
        MoveTo(second_place).visit_table_mut(second);
        Ok(())
    }

    fn contract_list(&mut self) -> Result<&mut ArrayOfTables> {
        let refusal = not_editable(self.path());
        let entry = self.document.entry(CONTRACT);
        let list = entry.or_insert(ArrayOfTables::new().into());

        // A list that is written on one line becomes sections.
        if list.is_array() {
            let sections = list.clone().into_array_of_tables();
            *list = sections.map_or_else(|unchanged| unchanged, Item::from);
        }
        list.as_array_of_tables_mut().ok_or(refusal)
    }
}

/// Gives a section and those within it one place in the file.
struct MoveTo(Option<isize>);

impl VisitMut for MoveTo {
    fn visit_table_mut(&mut self, table: &mut Table) {
        let Self(place) = *self;
        table.set_position(place);
        visit_table_mut(self, table);
    }
}

/// Finds the place of the first section that comes after another.
struct NextSection {
    after: Option<isize>,
    found: Option<isize>,
}

impl Visit<'_> for NextSection {
    fn visit_table(&mut self, table: &Table) {
        let place = table.position();
        if place > self.after && (self.found.is_none() || place < self.found) {
            self.found = place;
        }
        visit_table(self, table);
    }
}

/// Puts some text above the section in one place.
struct Prepend {
    place: Option<isize>,
    text: String,
}

impl VisitMut for Prepend {
    fn visit_table_mut(&mut self, table: &mut Table) {
        if table.position() == self.place {
            let both = format!("{}{}", self.text, above(table.decor()).trim_start());
            table.decor_mut().set_prefix(both);
        }
        visit_table_mut(self, table);
    }
}
