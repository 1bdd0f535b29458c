//! The form for one contract.

use super::edit::{SettingsPage, TomlKind};
use super::form::{Setting, SettingsForm};
use super::known_parties::suggestions;
use super::values::{ValueKind, decimal};
use crate::desk::editing::{EditedToml, TomlPath};
use crate::market::{DeliveryDirection, KeyColumn, Regime, SupplyDirection};
use crate::notice::Phrase;
use crate::settle::Payer;
use crate::settle::validity::{Bound, Validity};
use crate::support::error::Result;
use crate::web::field::{Choice, Field};
use crate::web::visit::Visit;

/// This stands in the address of a contract that is still to be added, in place of its number.
const NEW: &str = "new";
/// The field for an index's factor is named by this and the index.
const FACTOR: &str = "factor:";

pub(in crate::web) struct Contract;

impl SettingsPage for Contract {
    const FILE: TomlKind = TomlKind::Contracts;

    fn form(visit: &Visit, file: &mut EditedToml) -> Result<Option<SettingsForm>> {
        let (position, title, named) = if visit.value("contract") == NEW {
            file.add_contract()?;
            (file.contract_count() - 1, "new-contract", NEW.into())
        } else if let Some(position) = position_of_subject(visit, file) {
            (position, "contract", (position + 1).to_string())
        } else {
            return Ok(None);
        };

        let fields = Fields {
            visit,
            contract: EditedToml::contract_path(position),
        };
        let path = format!("/settings/contracts/{named}");
        let mut form = SettingsForm::new(visit.phrase(title), visit.phrase("contract-about"), path)
            .group("", fields.basics())
            .group(visit.phrase("contract-price"), fields.price(file))
            .group(visit.phrase("contract-volumes"), fields.volumes())
            .group(visit.phrase("contract-times"), fields.times());
        form.subject = subject_at(position, file, visit);
        Ok(Some(form))
    }

    fn confirmation(visit: &Visit, file: &EditedToml) -> &'static str {
        if visit.value("contract") == NEW && file.contract_count() > 1 {
            return visit.phrase("saved-as-last");
        }
        visit.phrase("saved")
    }

    fn check(visit: &Visit, form: &mut SettingsForm, _: &EditedToml) {
        if visit.value("contract") == NEW && form.value("name").is_empty() {
            form.refuse("name", visit.phrase("name-missing"));
        }

        let is_price = |field: &&Field| field.name == "fixed" || field.name.starts_with(FACTOR);
        if form
            .fields()
            .filter(is_price)
            .all(|field| field.value.trim().is_empty())
        {
            form.refuse("fixed", visit.phrase("price-missing-in-form"));
        }

        let bounds = decimal(form.value("floor")).zip(decimal(form.value("cap")));
        if bounds.is_some_and(|(floor, cap)| floor > cap) {
            form.refuse("cap", visit.phrase("cap-below-floor"));
        }

        let validity = Validity {
            from: Bound::parse(form.value("from")),
            until: Bound::parse_end(form.value("until")),
            ..Validity::default()
        };
        if validity.ends_before_it_begins() {
            form.refuse("until", visit.phrase("ends-before-start"));
        }
    }
}

/// Returns the position of the contract whose number the address has. Numbers count from 1.
pub(super) fn named_position(visit: &Visit, file: &EditedToml) -> Option<usize> {
    let number: usize = visit.value("contract").parse().ok()?;
    let position = number.checked_sub(1)?;
    (position < file.contract_count()).then_some(position)
}

/// Returns the position of the contract that a form was opened on, which may have moved since.
fn position_of_subject(visit: &Visit, file: &EditedToml) -> Option<usize> {
    let named = named_position(visit, file);
    let Some(subject) = visit.typed("subject") else {
        return named;
    };
    if file.version() == visit.value("version") {
        return named;
    }

    let mut positions: Vec<usize> = (0..file.contract_count()).collect();
    positions.retain(|&position| subject_at(position, file, visit) == subject);
    match positions.as_slice() {
        [only] => Some(*only),
        _ => None,
    }
}

/// A contract is known by its name and its first day, since several may share a name.
fn subject_at(position: usize, file: &EditedToml, visit: &Visit) -> String {
    let contract = EditedToml::contract_path(position);
    let text = |key| ValueKind::Text.shown(file.get(&contract.key(key)), visit.language);
    format!("{} {}", text("name"), text("from"))
}

/// Makes the fields of one contract.
struct Fields<'a> {
    visit: &'a Visit,
    contract: TomlPath,
}

impl Fields<'_> {
    fn basics(&self) -> Vec<Setting> {
        let mut regimes = vec![self.choice("", "any")];
        for regime in [Regime::Csm, Regime::OptOut, Regime::PassThrough] {
            regimes.push(Choice::new(&regime, &regime));
        }
        let billed = vec![
            self.choice("", "not-stated"),
            self.choice(true, "billed-yes"),
            self.choice(false, "billed-no"),
        ];

        let name = self.hinted("name", "contract-name", "contract-name-hint");
        let regime = self.field("regime", "regime").list(regimes);
        let billed = self
            .hinted("billed", "is-billed", "is-billed-hint")
            .list(billed);
        vec![
            self.setting(name, ValueKind::Text),
            self.setting(regime, ValueKind::Keys(KeyColumn::Regime)),
            self.setting(billed, ValueKind::Switch),
        ]
    }

    fn price(&self, file: &EditedToml) -> Vec<Setting> {
        let fixed = self.hinted("fixed", "fixed-price", "fixed-price-hint");
        let mut settings = vec![self.setting(fixed, ValueKind::Number)];

        for index in file.keys(&TomlPath::new("index")) {
            let label = Phrase::new("factor-of").with("index", index.clone());
            let field = Field::new(
                self.visit,
                &format!("{FACTOR}{index}"),
                self.visit.text(&label),
            )
            .hint(self.visit.phrase("factor-hint"));
            let path = self.contract.key("factors").key(&index);
            settings.push(Setting::at(path, field, ValueKind::Factor));
        }

        let payers = vec![
            self.choice("", "not-stated"),
            self.choice(Payer::Fsp, "fsp-pays"),
            self.choice(Payer::Supplier, "supplier-pays"),
        ];
        let payer = self
            .hinted("up_payer", "up-payer", "up-payer-hint")
            .list(payers);
        settings.push(self.setting(self.field("floor", "floor"), ValueKind::Number));
        settings.push(self.setting(self.field("cap", "cap"), ValueKind::Number));
        settings.push(self.setting(payer, ValueKind::Text));
        settings
    }

    fn volumes(&self) -> Vec<Setting> {
        let parties = suggestions(self.visit);

        let mut settings = Vec::new();
        for column in [KeyColumn::Supplier, KeyColumn::Fsp, KeyColumn::Brp] {
            let field = self.hinted(column.name(), column.name(), "parties-hint");
            settings.push(self.setting(field.suggesting(parties.clone()), ValueKind::Keys(column)));
        }
        let access_points = self.hinted("access_point", "access_point", "access-points-hint");
        settings.push(self.setting(access_points, ValueKind::Keys(KeyColumn::AccessPoint)));

        let delivery = DeliveryDirection::ALL
            .iter()
            .map(|direction| direction.name());
        let supply = SupplyDirection::ALL
            .iter()
            .map(|direction| direction.name());
        settings.push(self.direction(
            KeyColumn::DeliveryDirection,
            "holds-delivery_direction",
            delivery,
        ));
        settings.push(self.direction(KeyColumn::SupplyDirection, "holds-supply_direction", supply));
        settings
    }

    fn direction(
        &self,
        column: KeyColumn,
        label: &'static str,
        names: impl Iterator<Item = &'static str>,
    ) -> Setting {
        let mut choices = vec![self.choice("", "any")];
        choices.extend(names.map(|name| self.choice(name, name)));

        let field = self.field(column.name(), label).list(choices);
        self.setting(field, ValueKind::Keys(column))
    }

    fn times(&self) -> Vec<Setting> {
        vec![
            self.setting(
                self.hinted("from", "first-day", "bound-hint"),
                ValueKind::Start,
            ),
            self.setting(
                self.hinted("until", "last-day", "bound-hint"),
                ValueKind::End,
            ),
            self.setting(
                self.hinted("days", "days", "days-hint"),
                ValueKind::Weekdays,
            ),
            self.setting(
                self.hinted("hours", "hours", "hours-hint"),
                ValueKind::Hours,
            ),
        ]
    }

    fn setting(&self, field: Field, kind: ValueKind) -> Setting {
        Setting::new(&self.contract, field, kind)
    }

    fn field(&self, name: &str, label: &'static str) -> Field {
        Field::new(self.visit, name, self.visit.phrase(label))
    }

    fn hinted(&self, name: &str, label: &'static str, hint: &'static str) -> Field {
        self.field(name, label).hint(self.visit.phrase(hint))
    }

    fn choice(&self, value: impl ToString, label: &'static str) -> Choice {
        Choice::new(value, self.visit.phrase(label))
    }
}
