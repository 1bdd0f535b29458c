//! Where a value stands in a TOML file.

use toml_edit::{InlineTable, Item, Table};

/// The way from the top of a file to one value or table.
#[derive(Clone, Default)]
pub(crate) struct TomlPath {
    steps: Vec<Step>,
}

#[derive(Clone)]
enum Step {
    Key(String),
    /// A position in a list of tables, counted from 0.
    Position(usize),
}

impl TomlPath {
    pub(crate) fn new(key: &str) -> Self {
        Self::default().key(key)
    }

    /// Returns the path of a key in the table at this path.
    pub(crate) fn key(&self, key: &str) -> Self {
        self.with(Step::Key(key.into()))
    }

    /// Returns the path of one table in the list at this path.
    pub(crate) fn position(&self, position: usize) -> Self {
        self.with(Step::Position(position))
    }

    fn with(&self, step: Step) -> Self {
        let mut steps = self.steps.clone();
        steps.push(step);
        Self { steps }
    }

    /// Returns the path of the table that holds this value, and the value's key in it.
    pub(super) fn split(&self) -> Option<(Self, &str)> {
        let (Step::Key(key), earlier) = self.steps.split_last()? else {
            return None;
        };
        let table = Self {
            steps: earlier.to_vec(),
        };
        Some((table, key))
    }

    pub(super) fn find<'a>(&self, top: &'a Item) -> Option<&'a Item> {
        let mut item = top;
        for step in &self.steps {
            item = match step {
                Step::Key(key) => item.get(key)?,
                Step::Position(position) => item.get(position)?,
            };
        }
        Some(item)
    }

    /// Finds the table at this path, and adds any table on the way that is missing.
    ///
    /// Returns `None` if something else than a table is in the way.
    pub(super) fn find_or_add<'a>(&self, top: &'a mut Item) -> Option<&'a mut Item> {
        let mut item = top;
        let mut is_in_list = false;
        for step in &self.steps {
            item = match step {
                Step::Key(key) => {
                    let table = item.as_table_like_mut()?;
                    if !table.contains_key(key) {
                        table.insert(key, new_table(is_in_list));
                    }
                    table.get_mut(key)?
                }
                Step::Position(position) => {
                    is_in_list = true;
                    item.get_mut(position)?
                }
            };
        }
        Some(item)
    }
}

/// A table within a contract is written on one line, so that it stays with its contract.
fn new_table(is_in_list: bool) -> Item {
    if is_in_list {
        return InlineTable::new().into();
    }

    let mut table = Table::new();
    table.set_implicit(true);
    table.into()
}
