//! The form for the rate of VAT, the numbering and the term of payment.

use super::edit::{SettingsPage, TomlKind};
use super::form::{Setting, SettingsForm};
use super::values::ValueKind;
use crate::billing::{self, Faults};
use crate::desk::Settings;
use crate::desk::editing::{EditedToml, TomlPath};
use crate::support::error::Result;
use crate::web::field::Field;
use crate::web::visit::Visit;

pub(in crate::web) struct Terms;

impl SettingsPage for Terms {
    const FILE: TomlKind = TomlKind::Settings;

    fn form(visit: &Visit, _: &mut EditedToml) -> Result<Option<SettingsForm>> {
        let vat = Field::new(visit, "vat_percent", visit.phrase("vat-rate"))
            .hint(visit.phrase("vat-rate-hint"));
        let prefix =
            Field::new(visit, "prefix", visit.phrase("prefix")).hint(visit.phrase("prefix-hint"));
        let due_days = Field::new(visit, "due_days", visit.phrase("due-days"))
            .hint(visit.phrase("due-days-hint"));

        let billing = TomlPath::new("billing");
        let settings = vec![
            Setting::new(&billing, vat, ValueKind::Number),
            Setting::new(&billing, prefix, ValueKind::Text),
            Setting::new(&billing, due_days, ValueKind::WholeNumber),
        ];
        let title = visit.phrase("billing-terms");
        let about = visit.phrase("billing-terms-about");
        let form = SettingsForm::new(title, about, "/settings/billing");
        Ok(Some(form.group("", settings)))
    }

    fn check(visit: &Visit, form: &mut SettingsForm, file: &EditedToml) {
        // Saving gives the error of settings that cannot be read.
        let Ok(settings) = Settings::parse(&file.as_saved()) else {
            return;
        };

        let mut faults = Faults::default();
        billing::Terms::check(&settings.billing, &mut faults);
        refuse_wrong_keys(visit, form, &faults);
    }
}

/// Puts an error beside each field whose value billing would refuse.
pub(super) fn refuse_wrong_keys(visit: &Visit, form: &mut SettingsForm, faults: &Faults) {
    for key in faults.wrong_keys() {
        let error = match key {
            "vat_percent" => visit.phrase("wrong-vat-rate"),
            "prefix" => visit.phrase("wrong-prefix"),
            "due_days" => visit.phrase("wrong-due-days"),
            "iban" => visit.phrase("wrong-iban"),
            "country" => visit.phrase("wrong-country"),
            "vat_number" => visit.phrase("wrong-vat-number"),
            _ => visit.phrase("wrong-text"),
        };
        form.refuse(key, error);
    }
}
