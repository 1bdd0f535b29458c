//! What a vendor gives access to, as rows: one for each channel and authorised period.

use chrono::{DateTime, Utc};

use crate::meter::{Channel, Direction, Selection, Source};
use crate::support::error::Result;
use crate::table::write::cell::Kind;
use crate::table::{Cell, Column, Table};

#[derive(Default, Clone)]
pub(crate) struct Listed {
    pub(super) ean: String,
    pub(super) point: String,
    pub(super) channel: Option<Channel>,
    pub(super) product: String,
    pub(super) point_type: String,
    pub(super) parent: String,
    pub(super) meter_number: String,
    pub(super) period: Authorisation,
}

/// One contract, mandate or authorisation, with the master data that holds in it.
#[derive(Default, Clone)]
pub(super) struct Authorisation {
    pub(super) from: Option<DateTime<Utc>>,
    pub(super) to: Option<DateTime<Utc>>,
    pub(super) basis: String,
    pub(super) customer: String,
    pub(super) customer_name: String,
    pub(super) name: String,
    pub(super) address: String,
    pub(super) status: String,
    pub(super) contracted_capacity: String,
}

pub(crate) fn columns() -> Vec<Column> {
    let channel = [
        "source",
        "ean",
        "point",
        "channel",
        "direction",
        "unit",
        "kind",
        "level",
        "description",
    ];
    let point = ["product", "point_type", "parent", "meter_number"];
    let period = ["from_local", "to_local"].map(|name| Column::new(name, Kind::Local));
    let master = [
        "basis",
        "customer",
        "customer_name",
        "name",
        "address",
        "status",
        "contracted_capacity",
    ];
    [
        &channel.map(Column::text)[..],
        &point.map(Column::text),
        &period,
        &master.map(Column::text),
    ]
    .concat()
}

pub(crate) fn write_rows(
    source: Source,
    listed: Vec<Listed>,
    selection: &Selection,
    table: &mut Table<'_>,
) -> Result<u64> {
    let mut rows = 0;
    for Listed {
        ean,
        point,
        channel,
        product,
        point_type,
        parent,
        meter_number,
        period,
    } in listed
    {
        let name = channel.as_ref().map_or("", |it| &it.name);
        if !(selection.keeps(&ean)
            && selection.includes_point(&point)
            && selection.includes_channel_name(name))
        {
            continue;
        }
        let mut cells = vec![source.name().into(), ean.into(), point.into()];
        cells.extend(channel.map_or([const { Cell::Empty }; 6], |it| {
            let direction = it.direction.map(Direction::name).into();
            [
                it.name.into(),
                direction,
                it.unit.into(),
                it.kind.name().into(),
                it.level.name().into(),
                it.description.into(),
            ]
        }));
        cells.extend([product, point_type, parent, meter_number].map(Cell::from));
        let Authorisation {
            from,
            to,
            basis,
            customer,
            customer_name,
            name,
            address,
            status,
            contracted_capacity,
        } = period;
        cells.extend([from, to].map(Cell::from));
        cells.extend(
            [
                basis,
                customer,
                customer_name,
                name,
                address,
                status,
                contracted_capacity,
            ]
            .map(Cell::from),
        );
        table.row(&cells)?;
        rows += 1;
    }
    Ok(rows)
}
