//! The places in which a table declares something, and which of them counts if they differ.

use std::fmt::Display;

use super::cells::Cells;
use super::titles::{Title, Titles};
use crate::notice::{Message, Name, Notice, column_letters};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::formats::origin::Origin;
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::label::Label;

/// Where something is declared.
#[derive(Debug, Clone)]
pub(super) struct Source {
    /// What a sentence calls it, such as "the header of column B".
    pub(super) name: String,
    /// What an error starts with.
    place: String,
    pub(super) is_title: bool,
}

impl Source {
    pub(super) fn heading(header: &Header, column: usize) -> Self {
        Self {
            name: format!("the header of column {}", column_letters(column)),
            place: header.heading_place(column),
            is_title: false,
        }
    }

    pub(super) fn title(title: &Title, origin: &Origin) -> Self {
        let (name, place) = match title.row {
            Some(row) => (format!("the text in row {row}"), origin.row(row)),
            None => ("the sheet's name".into(), origin.place(None)),
        };
        Self {
            name,
            place: format!("{place} ({})", quote(&title.label.text)),
            is_title: true,
        }
    }

    /// Puts this place before an error. For a title, it adds how to say that it does not matter.
    pub(super) fn locate(&self, error: Error) -> Error {
        let error = error.at(&self.place);
        if !self.is_title {
            return error;
        }
        error.also_help("if that text is not about the values, list it under `ignore`")
    }
}

/// Something that a table declares, and where.
#[derive(Debug, Clone)]
pub(super) struct Declared<T> {
    pub(super) value: T,
    pub(super) source: Source,
}

/// All that a table has to declare something in.
pub(crate) struct Sources<'a> {
    pub(crate) kind: TableKind,
    pub(crate) header: &'a Header,
    pub(crate) titles: &'a Titles,
    pub(crate) sample: &'a [&'a Record],
}

impl<'a> Sources<'a> {
    pub(super) fn cells(&self, column: usize) -> Cells<'a> {
        Cells::of(self.sample, column)
    }

    /// Returns what `read` finds in a column's heading.
    pub(super) fn in_heading<T>(
        &self,
        column: usize,
        read: impl Fn(&Label) -> Option<T>,
    ) -> Option<Declared<T>> {
        Some(Declared {
            value: read(&self.header.headings[column].label())?,
            source: Source::heading(self.header, column),
        })
    }

    /// Returns all that `read` finds in the nearest titles in which it finds anything.
    pub(super) fn in_titles<Found: IntoIterator>(
        &self,
        read: impl Fn(&Label) -> Found,
    ) -> Vec<Declared<Found::Item>> {
        let mut found = Vec::new();
        for titles in self.titles.nearest_first() {
            for title in titles {
                for value in read(&title.label) {
                    let source = Source::title(title, &self.header.origin);
                    found.push(Declared { value, source });
                }
            }
            if !found.is_empty() {
                break;
            }
        }
        found
    }

    /// Returns the headings that speak for the whole table, as titles do. They are those of the
    /// time, and of a grid's total.
    pub(super) fn general_headings(&self) -> impl Iterator<Item = usize> + '_ {
        let header = self.header;
        (0..header.headings.len()).filter(move |&column| {
            let role = header.headings[column].role;
            role.is_time() || (role == Role::Total && header.is_grid())
        })
    }

    /// Whether a column other than these has numbers, so that a title may be about that one.
    pub(super) fn has_other_numbers(&self, value_columns: &[usize]) -> bool {
        let mut headings = self.header.headings.iter().enumerate();
        headings.any(|(column, heading)| {
            let may_be_values = !heading.role.is_time() && !heading.role.is_key();
            may_be_values && !value_columns.contains(&column) && self.cells(column).are_numbers()
        })
    }

    /// Chooses between what a column's own heading says and what the titles say.
    ///
    /// The heading counts. A title that says otherwise is a fault, unless it `may_be_about_other`
    /// columns. Without a heading that says it, the titles must agree.
    pub(super) fn choose<T: PartialEq + Display>(
        &self,
        in_heading: Option<Declared<T>>,
        in_titles: Vec<Declared<T>>,
        may_be_about_other: bool,
        log: &mut ReadLog,
    ) -> Result<Option<Declared<T>>> {
        let mut in_titles = in_titles.into_iter();
        let Some(own) = in_heading else {
            let Some(first) = in_titles.next() else {
                return Ok(None);
            };
            return match in_titles.find(|other| other.value != first.value) {
                Some(other) => Err(contradiction(&first, &other)),
                None => Ok(Some(first)),
            };
        };

        let is_confirmed = in_titles.as_slice().iter().any(|t| t.value == own.value);
        let other = match in_titles.next() {
            Some(other) if !is_confirmed => other,
            _ => return Ok(Some(own)),
        };

        if may_be_about_other {
            log.fact(format!(
                "Taken to be about another column: {}, in {}",
                other.value, other.source.name
            ));
        } else if self.kind == TableKind::Books {
            // Books are held against the hub's volumes, so a wrong choice shows as a difference.
            let message = Message::TitleOverruled {
                title: Name(other.value.to_string()),
                header: Name(own.value.to_string()),
            };
            log.notice(Notice::new(message).at(self.header.origin.place(None)));
        } else {
            return Err(contradiction(&own, &other));
        }
        Ok(Some(own))
    }
}

fn contradiction<T: Display>(one: &Declared<T>, other: &Declared<T>) -> Error {
    let problem = format!(
        "this says {}, but {} says {}",
        other.value, one.source.name, one.value
    );
    let error = Error::input(problem).help("say in the column's header which it is, and only that");
    other.source.locate(error)
}
