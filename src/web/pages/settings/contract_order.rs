//! The forms that move a contract up and remove it.

use super::contract::named_position;
use crate::desk::editing::EditedToml;
use crate::support::error::Result;
use crate::web::reply::Reply;
use crate::web::site::Message;
use crate::web::visit::Visit;

pub(in crate::web) fn move_contract_up(visit: &Visit) -> Result<Reply> {
    change(visit, EditedToml::move_contract_up)
}

pub(in crate::web) fn remove_contract(visit: &Visit) -> Result<Reply> {
    change(visit, EditedToml::remove_contract)
}

fn change(visit: &Visit, edit: fn(&mut EditedToml, usize) -> Result<()>) -> Result<Reply> {
    let editor = visit.files().editor()?;
    let mut file = visit.files().contracts_file()?;

    // In a file that has changed, the number may be that of another contract.
    if file.version() != visit.value("version") {
        visit
            .site
            .tell(Message::refused(visit.phrase("contracts-changed")));
        return Ok(visit.go_to("/settings"));
    }
    let Some(position) = named_position(visit, &file) else {
        return visit.not_found();
    };

    edit(&mut file, position)?;
    editor.save_contracts(&file)?;
    Ok(visit.done(visit.phrase("saved"), "/settings"))
}
