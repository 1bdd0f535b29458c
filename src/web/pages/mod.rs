//! A file for each page, with the forms on it. Start at `overview.rs`, the first page.

pub(super) mod account;
pub(super) mod billing;
pub(super) mod billing_actions;
mod billing_choices;
pub(super) mod demo;
pub(super) mod downloads;
pub(super) mod files;
pub(super) mod language;
mod mapping;
pub(super) mod month;
pub(super) mod notice;
pub(super) mod notices;
pub(super) mod overview;
pub(super) mod placements;
mod quarter_hours;
pub(super) mod set_aside;
pub(super) mod settings;
mod shown_table;
pub(super) mod table;
pub(super) mod table_actions;
