//! Describes the four file types as data. The reader and the writer both follow this table.
//!
//! A file is a nesting of *levels*. Each level is a series element with a few fields, a counter,
//! and as many elements of the next level as that counter says. The *depth* of a level counts from
//! the document, which has depth 0.

use super::vocabulary::{Element, Field};
use crate::market::{FileType, KeyColumn, Regime};

/// The structure of one type of file.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) file_type: FileType,
    /// The nesting under the root, outermost first.
    pub(crate) levels: &'static [Level],
    /// A field that may stand either on an outermost element or on each of its children.
    pub(crate) movable_field: Option<Field>,
}

/// One level of the nesting.
#[derive(Debug)]
pub(crate) struct Level {
    pub(crate) element: Element,
    /// Every field but the counter of the next level. If the element is about a party or an access
    /// point, the first field names it.
    pub(crate) fields: &'static [Field],
}

/// The fields of the document itself, which are the same in every type of file.
pub(crate) const HEADER_FIELDS: &[Field] = &[Field::TransactionId, Field::Created, Field::Receiver];

const BRP: Level = Level {
    element: Element::Brp,
    fields: &[Field::Brp],
};

const FSP: Level = Level {
    element: Element::Fsp,
    fields: &[Field::Fsp, Field::Regime],
};

const TIME_SERIES: Level = Level {
    element: Element::TimeSeries,
    fields: &[
        Field::SupplyDirection,
        Field::DeliveryDirection,
        Field::Unit,
        Field::PeriodStart,
        Field::PeriodEnd,
        Field::Resolution,
    ],
};

/// In a TOE03, the supply direction stands on the access point instead.
const ACCESS_POINT_TIME_SERIES: Level = Level {
    element: Element::TimeSeries,
    fields: &[
        Field::DeliveryDirection,
        Field::Unit,
        Field::PeriodStart,
        Field::PeriodEnd,
        Field::Resolution,
    ],
};

const OBSERVATION: Level = Level {
    element: Element::Observation,
    fields: &[Field::Position, Field::Quantity],
};

/// The layouts, in the order of the variants of [`FileType`].
pub(crate) static LAYOUTS: [Layout; 4] = [
    Layout {
        file_type: FileType::Toe01,
        levels: &[
            Level {
                element: Element::Supplier,
                fields: &[Field::Supplier, Field::Regime],
            },
            BRP,
            TIME_SERIES,
            OBSERVATION,
        ],
        movable_field: None,
    },
    Layout {
        file_type: FileType::Toe02,
        levels: &[BRP, FSP, TIME_SERIES, OBSERVATION],
        movable_field: None,
    },
    Layout {
        file_type: FileType::Toe03,
        levels: &[
            Level {
                element: Element::AccessPoint,
                fields: &[Field::AccessPoint, Field::Regime, Field::SupplyDirection],
            },
            ACCESS_POINT_TIME_SERIES,
            OBSERVATION,
        ],
        movable_field: Some(Field::SupplyDirection),
    },
    Layout {
        file_type: FileType::Toe04,
        levels: &[
            Level {
                element: Element::Supplier,
                fields: &[Field::Supplier],
            },
            FSP,
            TIME_SERIES,
            OBSERVATION,
        ],
        movable_field: Some(Field::Regime),
    },
];

impl Layout {
    pub(crate) fn of(file_type: FileType) -> &'static Self {
        &LAYOUTS[file_type as usize]
    }

    /// Returns the fields of the level at `depth`, without its counter.
    pub(crate) fn fields(&self, depth: usize) -> &'static [Field] {
        if depth == 0 {
            return HEADER_FIELDS;
        }
        self.levels.get(depth - 1).map_or(&[], |level| level.fields)
    }

    /// Returns the element that the level at `depth` holds and counts.
    pub(crate) fn child(&self, depth: usize) -> Option<Element> {
        self.levels.get(depth).map(|level| level.element)
    }

    /// Whether a field may stand on the level at `depth`.
    pub(crate) fn has(&self, depth: usize, field: Field) -> bool {
        self.fields(depth).contains(&field)
            || self.child(depth).map(Element::counter) == Some(field)
            || (self.movable_field == Some(field) && matches!(depth, 1 | 2))
    }

    /// Returns the column of the key that says whom the level at `depth` is about.
    #[inline]
    pub(crate) fn subject_column(&self, depth: usize) -> Option<KeyColumn> {
        self.fields(depth).first()?.key_column()
    }

    /// Returns the regimes that this type of file carries.
    pub(crate) fn regimes(&self) -> &'static [Regime] {
        if self.file_type == FileType::Toe03 {
            &[Regime::PassThrough]
        } else {
            &[Regime::Csm, Regime::OptOut]
        }
    }
}

impl Level {
    /// Returns the columns of the key that this level gives.
    pub(crate) fn key_columns(&self) -> impl Iterator<Item = KeyColumn> + use<> {
        self.fields.iter().filter_map(|field| field.key_column())
    }
}
