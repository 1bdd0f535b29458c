//! Showing a form of settings, and saving it unless it is wrong or its file has changed.

use axum::http::StatusCode;
use serde::Serialize;

use super::form::SettingsForm;
use crate::desk::editing::EditedToml;
use crate::support::error::Result;
use crate::web::frame::{Menu, Template};
use crate::web::reply::Reply;
use crate::web::site::Message;
use crate::web::visit::Visit;

const FORM: Template = Template {
    menu: Menu::Settings,
    source: include_str!("../../templates/settings_form.html"),
};

/// The two files that forms change.
pub(in crate::web) enum TomlKind {
    Settings,
    Contracts,
}

/// One of the forms.
pub(in crate::web) trait SettingsPage {
    const FILE: TomlKind;

    /// Lists the fields. Returns `None` if the address names something that the file lacks.
    fn form(visit: &Visit, file: &mut EditedToml) -> Result<Option<SettingsForm>>;

    /// Marks what is wrong beyond the form of a single value. `file` has the changes.
    fn check(_visit: &Visit, _form: &mut SettingsForm, _file: &EditedToml) {}

    /// Returns what to tell the user once `file` is saved.
    fn confirmation(visit: &Visit, _file: &EditedToml) -> &'static str {
        visit.phrase("saved")
    }

    /// Answers an address for which there is no form.
    fn without_form(visit: &Visit) -> Result<Reply> {
        visit.not_found()
    }
}

#[derive(Serialize)]
struct Page<'a> {
    form: &'a SettingsForm,
    file: String,
    version: &'a str,
}

pub(in crate::web) fn show<P: SettingsPage>(visit: &Visit) -> Result<Reply> {
    let mut file = open::<P>(visit)?;
    let Some(mut form) = P::form(visit, &mut file)? else {
        return P::without_form(visit);
    };

    form.fill(&file, visit);
    render(visit, &form, &file)
}

pub(in crate::web) fn save<P: SettingsPage>(visit: &Visit) -> Result<Reply> {
    // Whatever was typed is kept, also if a run holds the lock for too long.
    let editor = visit.files().editor();
    let mut file = open::<P>(visit)?;
    let Some(mut form) = P::form(visit, &mut file)? else {
        return P::without_form(visit);
    };
    form.fill(&file, visit);

    if file.version() != visit.value("version") {
        form.show_what_is_saved(visit);
        visit
            .site
            .tell(Message::refused(visit.phrase("file-changed")));
        return Ok(render(visit, &form, &file)?.with_status(StatusCode::CONFLICT));
    }

    form.apply(&mut file, visit)?;
    P::check(visit, &mut form, &file);

    let refusal = if form.has_errors() {
        Message::refused(visit.phrase("see-the-fields"))
    } else {
        let saved = editor.and_then(|editor| match P::FILE {
            TomlKind::Settings => editor.save_settings(&file),
            TomlKind::Contracts => editor.save_contracts(&file),
        });
        match saved {
            Ok(()) => return Ok(visit.done(P::confirmation(visit, &file), "/settings")),
            Err(error) => Message::failed(visit.phrase("not-saved"), &error),
        }
    };

    visit.site.tell(refusal);
    Ok(render(visit, &form, &file)?.with_status(StatusCode::UNPROCESSABLE_ENTITY))
}

fn open<P: SettingsPage>(visit: &Visit) -> Result<EditedToml> {
    match P::FILE {
        TomlKind::Settings => visit.files().settings_file(),
        TomlKind::Contracts => visit.files().contracts_file(),
    }
}

fn render(visit: &Visit, form: &SettingsForm, file: &EditedToml) -> Result<Reply> {
    let page = Page {
        form,
        file: file.path().display().to_string(),
        version: file.version(),
    };
    visit.page(FORM, &page)
}
