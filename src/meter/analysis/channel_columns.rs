//! The columns that identify a channel. The list and the export both start with them.

use crate::meter::reading::{Channel, Direction};
use crate::table::{Cell, Column};

pub(super) const CHANNEL_COLUMNS: [Column; 5] = [
    Column::text("source"),
    Column::text("ean"),
    Column::text("point"),
    Column::text("channel"),
    Column::text("direction"),
];

pub(super) fn channel_cells(channel: &Channel) -> [Cell; 5] {
    [
        channel.source.name().into(),
        Cell::text(&channel.ean),
        Cell::text(&channel.point),
        Cell::text(&channel.name),
        channel.direction.map(Direction::name).into(),
    ]
}
