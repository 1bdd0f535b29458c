//! The page that shows the contracts and the settings, and leads to their forms.

use serde::Serialize;

use super::known_parties::known_parties;
use super::values::ValueKind;
use crate::desk::editing::{EditedToml, TomlPath};
use crate::market::{EnterpriseNumber, KeyColumn};
use crate::support::error::Result;
use crate::support::text::join;
use crate::web::field::Field;
use crate::web::frame::{Menu, Template};
use crate::web::paging::Paging;
use crate::web::reply::Reply;
use crate::web::visit::{Visit, with_query};

const ROWS_PER_PAGE: usize = 25;

const SETTINGS: Template = Template {
    menu: Menu::Settings,
    source: include_str!("../../templates/settings.html"),
};

/// A text that is not set is empty.
#[derive(Serialize)]
struct Page {
    we: String,
    since: String,
    vat_percent: String,
    contracts: ContractList,
    parties: Vec<PartyRow>,
    parties_paging: Paging,
    number: Field,
}

#[derive(Serialize)]
struct ContractList {
    rows: Vec<ContractRow>,
    paging: Paging,
    indexes: Vec<IndexLink>,
    version: String,
    /// Why a job would refuse the file. It is empty if none would.
    problem: String,
}

#[derive(Serialize)]
struct ContractRow {
    number: usize,
    name: String,
    /// Which volumes it is for, and when.
    conditions: String,
    price: String,
}

#[derive(Serialize)]
struct IndexLink {
    name: String,
    address: String,
}

#[derive(Serialize)]
struct PartyRow {
    number: String,
    name: String,
    is_us: bool,
    has_billing_details: bool,
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    render(visit, "")
}

/// `number_error` stands beside the field for the number of a further party.
pub(super) fn render(visit: &Visit, number_error: &str) -> Result<Reply> {
    let settings = visit.desk.settings();
    let language = visit.language;

    let all_parties = Vec::from_iter(known_parties(visit));
    let parties_paging = Paging::new(visit, "parties", all_parties.len(), ROWS_PER_PAGE);
    let parties = parties_paging.of(&all_parties).iter();

    let mut number = Field::new(visit, "number", visit.phrase("enterprise-number"));
    number.error = number_error.into();

    let vat_percent = settings.billing.vat_percent;
    let page = Page {
        we: join(settings.we.iter().map(|&party| visit.name_of(party)), ", "),
        since: settings
            .since
            .map(|month| language.month(month))
            .unwrap_or_default(),
        vat_percent: vat_percent
            .map(|rate| language.exact(rate.into()))
            .unwrap_or_default(),
        contracts: ContractList::of(visit),
        parties: parties.map(|&party| PartyRow::of(party, visit)).collect(),
        parties_paging,
        number,
    };
    visit.page(SETTINGS, &page)
}

impl ContractList {
    fn of(visit: &Visit) -> Self {
        let file = visit.files().contracts_file().ok();
        let count = file.as_ref().map_or(0, EditedToml::contract_count);
        let problem = visit.files().contracts().err();
        let mut list = Self {
            rows: Vec::new(),
            paging: Paging::new(visit, "contracts", count, ROWS_PER_PAGE),
            indexes: Vec::new(),
            version: String::new(),
            problem: problem.map(|error| error.to_string()).unwrap_or_default(),
        };
        let Some(file) = file else {
            return list;
        };

        list.version = file.version().into();
        for position in list.paging.rows.clone() {
            list.rows.push(ContractRow::of(position, &file, visit));
        }
        for name in file.keys(&TomlPath::new("index")) {
            let path = with_query("/settings/index", [("index", name.as_str())]);
            let address = visit.site.address_of(&path);
            list.indexes.push(IndexLink { name, address });
        }
        list
    }
}

impl ContractRow {
    fn of(position: usize, file: &EditedToml, visit: &Visit) -> Self {
        let contract = EditedToml::contract_path(position);
        let text = |key: &str| ValueKind::Text.shown(file.get(&contract.key(key)), visit.language);
        let number = |path: TomlPath| ValueKind::Number.shown(file.get(&path), visit.language);

        let mut conditions = Vec::new();
        for column in KeyColumn::ALL {
            let written = text(column.name());
            let values = written.split(", ").map(|value| visit.names.of(value));
            conditions.push(join(values, ", "));
        }
        let from = text("from");
        let until = text("until");
        if !from.is_empty() || !until.is_empty() {
            conditions.push(format!("{from} – {until}"));
        }
        conditions.extend([text("days"), text("hours")]);
        conditions.retain(|condition| !condition.is_empty());

        let mut terms = vec![number(contract.key("fixed"))];
        let factors = contract.key("factors");
        for index in file.keys(&factors) {
            terms.push(format!("{} × {index}", number(factors.key(&index))));
        }
        terms.retain(|term| !term.is_empty());

        let mut price = terms.join(" + ");
        for (key, sign) in [("floor", "≥"), ("cap", "≤")] {
            let bound = number(contract.key(key));
            if !bound.is_empty() {
                price += &format!("; {sign} {bound}");
            }
        }

        Self {
            number: position + 1,
            name: text("name"),
            conditions: conditions.join(" · "),
            price,
        }
    }
}

impl PartyRow {
    fn of(party: EnterpriseNumber, visit: &Visit) -> Self {
        let settings = visit.desk.settings();
        let has_name = visit.names.contains(party);
        Self {
            number: party.to_string(),
            name: if has_name {
                visit.name_of(party)
            } else {
                String::new()
            },
            is_us: settings.we.contains(&party),
            has_billing_details: !visit.desk.lacks_billing_details(party),
        }
    }
}
