//! Setting a ToE file aside, and letting it count again.

use std::path::Path;

use axum::http::StatusCode;
use serde::Serialize;

use crate::notice::{Notice, Place, Step};
use crate::support::error::Result;
use crate::web::field::Field;
use crate::web::frame::{Menu, Template};
use crate::web::reply::Reply;
use crate::web::visit::Visit;

const SET_ASIDE: Template = Template {
    menu: Menu::Files,
    source: include_str!("../templates/set_aside.html"),
};

/// The form for one file, as `set_aside_form` in `controls.html` shows it.
#[derive(Serialize)]
pub(super) struct SetAsideForm {
    path: String,
    /// Why the file is set aside, if it is.
    set_aside_because: Option<String>,
    reason: Field,
}

impl SetAsideForm {
    pub(super) fn new(visit: &Visit, path: &str) -> Self {
        // A list that cannot be read is told of by the job, and by this form when it is sent.
        let because = visit.desk.reason_for_setting_aside(Path::new(path));
        Self {
            path: path.into(),
            set_aside_because: because.ok().flatten(),
            reason: Field::new(visit, "reason", visit.phrase("reason"))
                .hint(visit.phrase("set-aside-hint")),
        }
    }
}

/// Returns the path of the ToE file that a notice is about, if it is about one.
pub(super) fn toe_file_of(notice: &Notice) -> Option<&str> {
    match &notice.place {
        Some(Place::File { path, .. }) if notice.step == Some(Step::Validate) => Some(path),
        _ => None,
    }
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    match named_file(visit) {
        Some(path) => visit.page(SET_ASIDE, &SetAsideForm::new(visit, path)),
        None => visit.not_found(),
    }
}

pub(in crate::web) fn add(visit: &Visit) -> Result<Reply> {
    let Some(path) = named_file(visit) else {
        return visit.not_found();
    };
    let reason = visit.value("reason");
    if reason.is_empty() {
        let mut form = SetAsideForm::new(visit, path);
        form.reason.error = visit.phrase("reason-missing").into();
        let page = visit.page(SET_ASIDE, &form)?;
        return Ok(page.with_status(StatusCode::UNPROCESSABLE_ENTITY));
    }

    visit.files().editor()?.set_aside(Path::new(path), reason)?;
    Ok(visit.done(visit.phrase("file-is-set-aside"), "/"))
}

pub(in crate::web) fn undo(visit: &Visit) -> Result<Reply> {
    let Some(path) = named_file(visit) else {
        return visit.not_found();
    };

    visit.files().editor()?.undo_set_aside(Path::new(path))?;
    Ok(visit.done(visit.phrase("file-counts-again"), "/"))
}

/// Returns the path that was sent, if it is that of a file in the archive or in a notice.
fn named_file(visit: &Visit) -> Option<&str> {
    let path = visit.typed("path")?;

    let results = visit.results().ok().flatten();
    let mut notices = results.into_iter().flat_map(|results| &results.notices);
    if notices.any(|notice| toe_file_of(notice) == Some(path)) {
        return Some(path);
    }

    let mut archived = visit.files().archived_files().into_iter();
    archived
        .any(|file| file.path == Path::new(path))
        .then_some(path)
}
