//! The form for how an index's prices are used.

use super::edit::{SettingsPage, TomlKind};
use super::form::{Setting, SettingsForm};
use super::values::ValueKind;
use crate::desk::editing::{EditedToml, TomlPath};
use crate::notice::Phrase;
use crate::settle::index::MOST_MEAN_DECIMALS;
use crate::support::error::Result;
use crate::web::field::{Choice, Field};
use crate::web::visit::{Visit, with_query};

pub(in crate::web) struct Index;

impl SettingsPage for Index {
    const FILE: TomlKind = TomlKind::Contracts;

    fn form(visit: &Visit, file: &mut EditedToml) -> Result<Option<SettingsForm>> {
        let name = visit.typed("index").unwrap_or_default();
        let index = TomlPath::new("index").key(name);
        if file.get(&index).is_none() {
            return Ok(None);
        }

        let average = Field::new(visit, "average", visit.phrase("index-average")).list(vec![
            Choice::new("", visit.phrase("average-none")),
            Choice::new("month", visit.phrase("average-month")),
        ]);
        let decimals = Field::new(visit, "decimals", visit.phrase("mean-decimals"))
            .hint(visit.phrase("mean-decimals-hint"));
        let settings = vec![
            Setting::new(&index, average, ValueKind::Text),
            Setting::new(&index, decimals, ValueKind::WholeNumber),
        ];

        let title = visit.text(&Phrase::new("prices-of").with("index", name.to_owned()));
        let path = with_query("/settings/index", [("index", name)]);
        let form = SettingsForm::new(title, visit.phrase("index-about"), path);
        Ok(Some(form.group("", settings)))
    }

    fn check(visit: &Visit, form: &mut SettingsForm, _: &EditedToml) {
        let Ok(decimals) = form.value("decimals").parse::<u32>() else {
            return;
        };
        if decimals > MOST_MEAN_DECIMALS || form.value("average").is_empty() {
            form.refuse("decimals", visit.phrase("wrong-mean-decimals"));
        }
    }
}
