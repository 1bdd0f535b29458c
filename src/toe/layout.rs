//! The four file types as data. The reader and the writer both follow this table.

use super::vocabulary::{Element, Field};
use crate::market::{FileType, Regime};

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) file_type: FileType,
    /// The nesting under the root, outermost first.
    pub(crate) levels: &'static [Level],
    /// A field that may stand on the first level, or on each of its children.
    pub(crate) either_level: Option<Field>,
}

#[derive(Debug)]
pub(crate) struct Level {
    pub(crate) element: Element,
    /// Every field but the counter of the next level. The first one names the party, if there is one.
    pub(crate) fields: &'static [Field],
}

pub(crate) const HEADER: &[Field] = &[Field::TransactionId, Field::Created, Field::Receiver];

const BRP: Level = Level {
    element: Element::Brp,
    fields: &[Field::Brp],
};
const FSP: Level = Level {
    element: Element::Fsp,
    fields: &[Field::Fsp, Field::Regime],
};
const TIME_FIELDS: &[Field] = &[
    Field::SupplyDirection,
    Field::DeliveryDirection,
    Field::Unit,
    Field::PeriodStart,
    Field::PeriodEnd,
    Field::Resolution,
];
const TIME_SERIES: Level = Level {
    element: Element::TimeSeries,
    fields: TIME_FIELDS,
};
const OBSERVATION: Level = Level {
    element: Element::Observation,
    fields: &[Field::Position, Field::Quantity],
};

pub(crate) static LAYOUTS: [Layout; 4] = [
    Layout {
        file_type: FileType::Toe01,
        either_level: None,
        levels: &[
            Level {
                element: Element::Supplier,
                fields: &[Field::Supplier, Field::Regime],
            },
            BRP,
            TIME_SERIES,
            OBSERVATION,
        ],
    },
    Layout {
        file_type: FileType::Toe02,
        either_level: None,
        levels: &[BRP, FSP, TIME_SERIES, OBSERVATION],
    },
    Layout {
        file_type: FileType::Toe03,
        either_level: Some(Field::SupplyDirection),
        levels: &[
            Level {
                element: Element::AccessPoint,
                fields: &[Field::AccessPoint, Field::Regime, Field::SupplyDirection],
            },
            Level {
                element: Element::TimeSeries,
                fields: TIME_FIELDS.split_at(1).1,
            },
            OBSERVATION,
        ],
    },
    Layout {
        file_type: FileType::Toe04,
        either_level: Some(Field::Regime),
        levels: &[
            Level {
                element: Element::Supplier,
                fields: &[Field::Supplier],
            },
            FSP,
            TIME_SERIES,
            OBSERVATION,
        ],
    },
];

impl Layout {
    pub(crate) fn of(file_type: FileType) -> &'static Self {
        &LAYOUTS[file_type as usize]
    }

    /// The fields of the element at `depth`, where 0 is the document.
    pub(crate) fn fields(&self, depth: usize) -> &'static [Field] {
        match depth.checked_sub(1) {
            None => HEADER,
            Some(level) => self.levels.get(level).map_or(&[], |level| level.fields),
        }
    }

    /// What the element at `depth` holds and counts.
    pub(crate) fn child(&self, depth: usize) -> Option<Element> {
        self.levels.get(depth).map(|level| level.element)
    }

    pub(crate) fn has(&self, depth: usize, field: Field) -> bool {
        self.fields(depth).contains(&field)
            || self.child(depth).map(Element::counter) == Some(field)
            || (self.either_level == Some(field) && matches!(depth, 1 | 2))
    }

    pub(crate) fn regimes(&self) -> &'static [Regime] {
        if self.file_type == FileType::Toe03 {
            &[Regime::PassThrough]
        } else {
            &[Regime::Csm, Regime::OptOut]
        }
    }
}
