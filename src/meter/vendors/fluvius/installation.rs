//! Installation data. No manual describes the reply, so every field is passed on as it comes.

use super::{Client, data};
use crate::http::json::objects;
use crate::market::Ean;
use crate::support::error::Result;
use crate::table::{Cell, Column};

pub(crate) fn columns() -> Vec<Column> {
    vec![
        Column::text("ean"),
        Column::text("section"),
        Column::count("item"),
        Column::text("field"),
        Column::text("value"),
    ]
}

impl Client {
    pub(crate) fn installation(&self, ean: Ean, reference: Option<&str>) -> Result<Vec<Vec<Cell>>> {
        let ean = ean.to_string();
        let query: Vec<(&str, &str)> = [(self.ean_key(), ean.as_str())]
            .into_iter()
            .chain(reference.map(|it| ("referenceNumber", it)))
            .collect();
        let reply = self.api.get("/mandate/installation", &query)?;
        let installation = data(&reply)?.object("installation")?;
        let row = |section: &str, item: Option<u64>, field: &str, value: &str| {
            vec![
                Cell::text(&ean),
                Cell::text(section),
                item.into(),
                Cell::text(field),
                Cell::text(value),
            ]
        };
        let mut rows: Vec<Vec<Cell>> = installation
            .scalars()
            .map(|(field, value)| row("meter", None, field, &value))
            .collect();
        for (name, json) in installation
            .members()
            .filter(|(_, json)| json.starts_with(['[', '{']))
        {
            let section = match name.to_ascii_lowercase().as_str() {
                "localproductioninstallation" | "localproductioninstallations" => "production",
                "exv" | "estimatedvalues" | "estimatedvolumes" => "estimate",
                _ => name,
            };
            match objects(json) {
                Ok(items) => items.iter().zip(1..).for_each(|(it, item)| {
                    rows.extend(
                        it.scalars()
                            .map(|(field, value)| row(section, Some(item), field, &value)),
                    )
                }),
                Err(_) => rows.push(row("meter", None, name, json)),
            }
        }
        Ok(rows)
    }
}
