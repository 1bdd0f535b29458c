//! What a vendor gives access to, as rows: one for each channel and authorised period.

use chrono::{DateTime, Utc};

use crate::meter::reading::{Channel, Direction, Source};
use crate::meter::store::master_data::MasterData;
use crate::meter::store::selection::Selection;
use crate::table::{Cell, Column, ColumnType};

/// One channel of a metering point in one authorised period. What a vendor does not say is empty.
#[derive(Default, Clone)]
pub(crate) struct PointRow {
    pub(super) ean: String,
    pub(super) point: String,
    pub(super) channel: Option<Channel>,
    /// The vendor's word for what is metered, such as electricity or gas.
    pub(super) product: String,
    pub(super) point_type: String,
    /// The transfer point that this device belongs to.
    pub(super) parent: String,
    pub(super) meter_number: String,
    pub(super) authorisation: Authorisation,
}

/// One contract, mandate or authorisation, with the master data that holds during it.
#[derive(Default, Clone)]
pub(super) struct Authorisation {
    pub(super) from: Option<DateTime<Utc>>,
    pub(super) to: Option<DateTime<Utc>>,
    /// What the access rests on, such as the data service of a mandate.
    pub(super) basis: String,
    pub(super) customer: String,
    pub(super) customer_name: String,
    pub(super) master_data: MasterData,
}

pub(crate) fn columns() -> Vec<Column> {
    vec![
        Column::text("source"),
        Column::text("ean"),
        Column::text("point"),
        Column::text("channel"),
        Column::text("direction"),
        Column::text("unit"),
        Column::text("kind"),
        Column::text("level"),
        Column::text("description"),
        Column::text("product"),
        Column::text("point_type"),
        Column::text("parent"),
        Column::text("meter_number"),
        Column::new("from_local", ColumnType::Local),
        Column::new("to_local", ColumnType::Local),
        Column::text("basis"),
        Column::text("customer"),
        Column::text("customer_name"),
        Column::text("name"),
        Column::text("address"),
        Column::text("status"),
        Column::text("contracted_capacity"),
    ]
}

/// Returns the cells of those of the rows that are selected.
pub(crate) fn selected_cells(
    source: Source,
    rows: Vec<PointRow>,
    selection: &Selection,
) -> Vec<Vec<Cell>> {
    rows.into_iter()
        .filter(|row| row.is_selected(selection))
        .map(|row| row.into_cells(source))
        .collect()
}

impl PointRow {
    fn is_selected(&self, selection: &Selection) -> bool {
        let channel_name = self.channel.as_ref().map_or("", |channel| &channel.name);
        selection.includes_ean(&self.ean)
            && selection.includes_point(&self.point)
            && selection.includes_channel_name(channel_name)
    }

    fn into_cells(self, source: Source) -> Vec<Cell> {
        let authorisation = self.authorisation;
        let master_data = authorisation.master_data;

        let mut cells = vec![source.name().into(), self.ean.into(), self.point.into()];
        cells.extend(channel_cells(self.channel));
        cells.extend([
            Cell::from(self.product),
            self.point_type.into(),
            self.parent.into(),
            self.meter_number.into(),
            authorisation.from.into(),
            authorisation.to.into(),
            authorisation.basis.into(),
            authorisation.customer.into(),
            authorisation.customer_name.into(),
            master_data.name.into(),
            master_data.address.into(),
            master_data.status.into(),
            master_data.contracted_capacity.into(),
        ]);
        cells
    }
}

fn channel_cells(channel: Option<Channel>) -> [Cell; 6] {
    let Some(channel) = channel else {
        return [const { Cell::Empty }; 6];
    };
    [
        channel.name.into(),
        channel.direction.map(Direction::name).into(),
        channel.unit.into(),
        channel.kind.name().into(),
        channel.level.name().into(),
        channel.description.into(),
    ]
}
