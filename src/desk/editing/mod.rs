//! Changing a desk's own files, as the forms in the browser ask.
//!
//! Start at `editor.rs`, which says where those files are, and saves them. `edited_toml.rs` changes
//! a TOML file with its comments and its order kept, and `contract_list.rs` adds, removes and moves
//! the contracts in one. `toe_files.rs` adds files to the archive. `shelf.rs` says where each kind
//! of table is kept, and `tables.rs` puts one there. `demo.rs` sets up a desk with invented data.

mod comments;
mod contract_list;
mod demo;
mod edited_toml;
mod editor;
mod shelf;
mod tables;
mod toe_files;
mod toml_path;

pub(crate) use demo::Demo;
pub(crate) use edited_toml::EditedToml;
pub(crate) use editor::DeskFiles;
pub(crate) use shelf::{Mapping, Shelf};
pub(crate) use tables::{TableChange, TableOutcome};
pub(crate) use toe_files::{AddedToeFile, ArchivedFile};
pub(crate) use toml_path::TomlPath;
