//! Keeping the user's comments when what they stand beside is removed or moved.

use toml_edit::{Array, Decor, Item, RawString, Table, Value};

/// Returns the text above a key or a heading.
pub(super) fn above(decor: &Decor) -> &str {
    decor.prefix().and_then(RawString::as_str).unwrap_or("")
}

/// Returns the text after a value or a heading, on the same line.
fn beside(decor: &Decor) -> &str {
    decor.suffix().and_then(RawString::as_str).unwrap_or("")
}

/// Removes a key. The comments above and beside it stay where its line was.
pub(super) fn remove_key(table: &mut Table, key: &str) {
    let mut lines = Vec::new();
    let mut removed_line = 0;
    for (name, _) in table.iter().filter(|(_, item)| item.is_value()) {
        if name == key {
            removed_line = lines.len();
        } else {
            lines.push(name.to_owned());
        }
    }

    let Some((removed_key, removed)) = table.remove_entry(key) else {
        return;
    };
    let mut comments = above(removed_key.leaf_decor()).to_owned();
    comments += removed.as_value().map_or("", |value| beside(value.decor()));
    let comments = comments.trim();
    if comments.is_empty() {
        return;
    }

    if let Some(mut next) = lines.get(removed_line).and_then(|next| table.key_mut(next)) {
        let own = above(next.leaf_decor()).to_owned();
        next.leaf_decor_mut()
            .set_prefix(format!("{comments}\n{own}"));
        return;
    }

    let last = lines.last().and_then(|last| table.get_mut(last));
    match last.and_then(Item::as_value_mut) {
        Some(value) => add_below(value.decor_mut(), comments),
        None => add_below(table.decor_mut(), comments),
    }
}

fn add_below(decor: &mut Decor, comments: &str) {
    let own = beside(decor).to_owned();
    decor.set_suffix(format!("{own}\n{comments}"));
}

/// Removes an item of a list. The comments around it stay where it was.
pub(super) fn remove_from_list(list: &mut Array, position: usize) {
    let removed = list.remove(position);
    let around = format!("{}{}", above(removed.decor()), beside(removed.decor()));

    let Some(next) = list.get_mut(position) else {
        if around.contains('#') {
            let own = list.trailing().as_str().unwrap_or("").to_owned();
            list.set_trailing(around + &own);
        }
        return;
    };

    let mut before_next = above(next.decor()).to_owned();
    if !before_next.contains('#') {
        before_next.clear();
    }
    next.decor_mut().set_prefix(around + &before_next);
}

/// Adds an item to a list, below any comment that is about the last one.
pub(super) fn add_to_list(list: &mut Array, text: &str) {
    let last_lines = list.trailing().as_str().unwrap_or("").to_owned();
    if !last_lines.contains('\n') {
        list.push(text);
        return;
    }

    list.push_formatted(Value::from(text).decorated(format!("{last_lines}    "), ""));
    list.set_trailing("\n");
}

/// The text above a heading.
pub(super) struct Preamble {
    /// What a blank line parts from the heading, such as the file's own title.
    pub(super) apart: String,
    /// The comments right above the heading, which are about it.
    pub(super) attached: String,
}

impl Preamble {
    pub(super) fn of(table: &Table) -> Self {
        let lines: Vec<&str> = above(table.decor()).split_inclusive('\n').collect();
        let is_blank = |line: &&str| line.ends_with('\n') && line.trim().is_empty();
        let first_attached = lines.iter().rposition(is_blank).map_or(0, |last| last + 1);

        let (apart, attached) = lines.split_at(first_attached);
        Self {
            apart: apart.concat(),
            attached: attached.concat(),
        }
    }
}
