//! ToE files that are written without the library, with all their volume in the first quarter-hour.

use std::collections::BTreeMap;

use crate::support::{BRP, FSP, SUPPLIER};

/// Whom a volume is between, and under which regime.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub supplier: &'static str,
    pub brp: &'static str,
    pub fsp: &'static str,
    pub regime: &'static str,
}

/// The MWh that were delivered upward. A key that has none is left out.
pub type Volumes = BTreeMap<Key, i64>;

/// What the hub makes one file a month of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind {
    pub file_type: &'static str,
    pub receiver: &'static str,
}

pub const SUPPLIERS_FILE: Kind = Kind {
    file_type: "TOE02",
    receiver: SUPPLIER,
};
pub const FSPS_FILE: Kind = Kind {
    file_type: "TOE01",
    receiver: FSP,
};
pub const BRPS_FILE: Kind = Kind {
    file_type: "TOE04",
    receiver: BRP,
};

/// The elements of one type of file.
struct Layout {
    root: &'static str,
    outer: &'static str,
    inner: &'static str,
    /// The role whose element has the regime.
    with_regime: &'static str,
}

impl Key {
    fn party(self, role: &str) -> &'static str {
        match role {
            "Supplier" => self.supplier,
            "BRP" => self.brp,
            _ => self.fsp,
        }
    }
}

impl Kind {
    /// Returns whether a volume belongs in this kind of file.
    pub fn shows(self, key: Key) -> bool {
        let role = match self.file_type {
            "TOE01" => "FSP",
            "TOE02" => "Supplier",
            _ => "BRP",
        };
        key.party(role) == self.receiver
    }

    pub fn name(self, month: &str, revision: usize) -> String {
        let month = month.replace('-', "");
        format!(
            "{}-02-{}-{month}-A{revision}.xml",
            self.file_type, self.receiver
        )
    }

    /// Writes a revision with those of the volumes that belong in it. A higher number is newer.
    pub fn xml(self, month: &str, revision: usize, volumes: &Volumes) -> String {
        let layout = self.layout();

        let mut by_outer: BTreeMap<(&str, &str), Vec<String>> = BTreeMap::new();
        for (&key, &mwh) in volumes.iter().filter(|(key, _)| self.shows(**key)) {
            let regime = format!("<Regime>{}</Regime>", key.regime);
            let (outer_regime, inner_regime) = if layout.with_regime == layout.outer {
                (key.regime, "")
            } else {
                ("", regime.as_str())
            };

            let content = format!("{inner_regime}{}", time_series(month, mwh));
            let inner = party_series(layout.inner, key.party(layout.inner), &content);
            by_outer
                .entry((key.party(layout.outer), outer_regime))
                .or_default()
                .push(inner);
        }

        let mut outer_series = Vec::new();
        for ((party, regime), inner) in by_outer {
            let mut content = counted(layout.inner, &inner);
            if !regime.is_empty() {
                content = format!("<Regime>{regime}</Regime>{content}");
            }
            outer_series.push(party_series(layout.outer, party, &content));
        }

        // A day lies between two revisions, so that they are never taken for parts of one.
        let created = chrono::NaiveDate::from_ymd_opt(2026, 2, 1).unwrap()
            + chrono::Days::new(revision as u64);
        format!(
            "<{root}><TransactionID>6f1c2a9e-3b7d-4c58-9a10-5e2d8b4f{revision:04}</TransactionID>\
             <MessageCreationDateTime>{created}T09:00:00+01:00</MessageCreationDateTime>\
             <ReceiverID>{}</ReceiverID>{}</{root}>",
            self.receiver,
            counted(layout.outer, &outer_series),
            root = layout.root,
        )
    }

    fn layout(self) -> Layout {
        match self.file_type {
            "TOE01" => Layout {
                root: "AggregatedToEVolumesForFSP",
                outer: "Supplier",
                inner: "BRP",
                with_regime: "Supplier",
            },
            "TOE02" => Layout {
                root: "AggregatedToEVolumesForSupplier",
                outer: "BRP",
                inner: "FSP",
                with_regime: "FSP",
            },
            _ => Layout {
                root: "AggregatedToEVolumesForBRP",
                outer: "Supplier",
                inner: "FSP",
                with_regime: "FSP",
            },
        }
    }
}

fn party_series(role: &str, party: &str, content: &str) -> String {
    format!(
        "<{role}Series><{role}EnterpriseNumber>{party}</{role}EnterpriseNumber>{content}\
         </{role}Series>"
    )
}

fn counted(role: &str, series: &[String]) -> String {
    format!(
        "<{role}Counter>{}</{role}Counter>{}",
        series.len(),
        series.concat()
    )
}

fn time_series(month: &str, mwh: i64) -> String {
    let number: u32 = month[5..].parse().unwrap();
    format!(
        "<DirectionCounter>1</DirectionCounter><ToETimeSeries>\
         <SupplyDirection>Off-take</SupplyDirection><DeliveryDirection>DeliveryUp</DeliveryDirection>\
         <UnitType>KWT</UnitType><ObservationCounter>1</ObservationCounter><TimeSeriesPeriod>\
         <PeriodStart>{}</PeriodStart><PeriodEnd>{}</PeriodEnd>\
         <PeriodResolution>PT15M</PeriodResolution></TimeSeriesPeriod>\
         <Observation><Position>1</Position><Quantity>{}</Quantity></Observation></ToETimeSeries>",
        start_in_2025(number),
        start_in_2025(number + 1),
        mwh * 4000,
    )
}

/// This holds for April to December.
fn start_in_2025(month: u32) -> String {
    let offset = if month <= 10 { 2 } else { 1 };
    format!("2025-{month:02}-01T00:00:00+0{offset}:00")
}
