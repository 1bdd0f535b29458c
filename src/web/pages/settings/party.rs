//! The form for one party: its name on the pages, and what a document says of it.

use axum::http::StatusCode;

use super::edit::{SettingsPage, TomlKind};
use super::form::{Setting, SettingsForm};
use super::list;
use super::own_desk::languages;
use super::terms::refuse_wrong_keys;
use super::values::ValueKind;
use crate::billing::{self, Faults, Role};
use crate::desk::Settings;
use crate::desk::editing::{EditedToml, TomlPath};
use crate::market::EnterpriseNumber;
use crate::notice::Language;
use crate::support::error::Result;
use crate::web::field::Field;
use crate::web::reply::Reply;
use crate::web::visit::Visit;

pub(in crate::web) struct Party;

impl SettingsPage for Party {
    const FILE: TomlKind = TomlKind::Settings;

    fn form(visit: &Visit, file: &mut EditedToml) -> Result<Option<SettingsForm>> {
        let Ok(party) = visit.value("number").parse() else {
            return Ok(None);
        };

        let short_name = Field::new(visit, "short_name", visit.phrase("short-name"))
            .hint(visit.phrase("short-name-hint"));
        let short_name = Setting::at(path_of(party, "parties", file), short_name, ValueKind::Text);

        let company = path_of(party, "companies", file);
        let text = |field: Field| Setting::new(&company, field, ValueKind::Text);
        let field = |name, label| Field::new(visit, name, visit.phrase(label));
        let mut details = vec![
            text(field("name", "legal-name")),
            text(field("street", "street")),
            text(field("postcode", "postcode")),
            text(field("city", "city")),
            text(field("country", "country").hint(visit.phrase("country-hint"))),
            text(field("vat_number", "vat-number").hint(visit.phrase("vat-number-hint"))),
        ];

        if role_of(party, visit) == Role::Seller {
            details.push(text(field("iban", "iban").hint(visit.phrase("iban-hint"))));
        } else {
            let reference = field("buyer_reference", "their-reference");
            details.push(text(reference.hint(visit.phrase("buyer-reference-hint"))));
            let all_languages = languages(visit.phrase("as-the-desk"), Language::ALL);
            details.push(text(
                field("language", "document-language").list(all_languages),
            ));
        }

        let path = format!("/settings/party?number={party}");
        let title = format!("{} {party}", visit.phrase("party"));
        let form = SettingsForm::new(title, visit.phrase("party-about"), path)
            .group("", vec![short_name])
            .group(visit.phrase("on-documents"), details);
        Ok(Some(form))
    }

    fn check(visit: &Visit, form: &mut SettingsForm, file: &EditedToml) {
        let settings = Settings::parse(&file.as_saved());
        let (Ok(settings), Ok(party)) = (settings, visit.value("number").parse()) else {
            return;
        };

        let mut faults = Faults::default();
        billing::Party::check(
            party,
            role_of(party, visit),
            &settings.companies,
            &mut faults,
        );
        refuse_wrong_keys(visit, form, &faults);
    }

    /// The number comes from a field on the list of settings, so the error stands there.
    fn without_form(visit: &Visit) -> Result<Reply> {
        let page = list::render(visit, visit.phrase("wrong-party-number"))?;
        Ok(page.with_status(StatusCode::UNPROCESSABLE_ENTITY))
    }
}

fn role_of(party: EnterpriseNumber, visit: &Visit) -> Role {
    Role::of(party, &visit.desk.settings().we)
}

/// Finds a party's key in a section, however the user has written its number there.
fn path_of(party: EnterpriseNumber, section: &str, file: &EditedToml) -> TomlPath {
    let section = TomlPath::new(section);
    let mut keys = file.keys(&section).into_iter();
    let written = keys.find(|key| {
        key.parse()
            .is_ok_and(|number: EnterpriseNumber| number == party)
    });
    section.key(&written.unwrap_or_else(|| party.to_string()))
}
