//! The element names of a ToE file, and how other spellings map to them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::market::{FileType, KeyColumn};
use crate::support::error::{Error, Result};
use crate::support::text::{fold, named_enum, quote, suggest};

named_enum! {
    /// An element that repeats, and is counted.
    pub(crate) enum Element as "a series element" {
        Supplier = "SupplierSeries",
        Brp = "BRPSeries",
        Fsp = "FSPSeries",
        AccessPoint = "SDPSupplySeries",
        TimeSeries = "ToETimeSeries",
        Observation = "Observation",
    }
}

named_enum! {
    /// An element or attribute that holds one value.
    pub(crate) enum Field as "a field" {
        TransactionId = "TransactionID",
        Created = "MessageCreationDateTime",
        Receiver = "ReceiverID",
        SupplierCounter = "SupplierCounter",
        BrpCounter = "BRPCounter",
        FspCounter = "FSPCounter",
        AccessPointCounter = "SDPSupplyCounter",
        DirectionCounter = "DirectionCounter",
        ObservationCounter = "ObservationCounter",
        Supplier = "SupplierEnterpriseNumber",
        Brp = "BRPEnterpriseNumber",
        Fsp = "FSPEnterpriseNumber",
        AccessPoint = "SDPSupply",
        Regime = "Regime",
        SupplyDirection = "SupplyDirection",
        DeliveryDirection = "DeliveryDirection",
        Unit = "UnitType",
        PeriodStart = "PeriodStart",
        PeriodEnd = "PeriodEnd",
        Resolution = "PeriodResolution",
        Position = "Position",
        Quantity = "Quantity",
    }
}

pub(crate) const PERIOD: &str = "TimeSeriesPeriod";
pub(crate) const UNIT: &str = "KWT";
pub(crate) const RESOLUTION: &str = "PT15M";

impl Element {
    pub(crate) fn counter(self) -> Field {
        match self {
            Self::Supplier => Field::SupplierCounter,
            Self::Brp => Field::BrpCounter,
            Self::Fsp => Field::FspCounter,
            Self::AccessPoint => Field::AccessPointCounter,
            Self::TimeSeries => Field::DirectionCounter,
            Self::Observation => Field::ObservationCounter,
        }
    }
}

impl Field {
    pub(crate) fn key_column(self) -> Option<KeyColumn> {
        Some(match self {
            Self::Supplier => KeyColumn::Supplier,
            Self::Brp => KeyColumn::Brp,
            Self::Fsp => KeyColumn::Fsp,
            Self::AccessPoint => KeyColumn::AccessPoint,
            Self::Regime => KeyColumn::Regime,
            Self::SupplyDirection => KeyColumn::SupplyDirection,
            Self::DeliveryDirection => KeyColumn::DeliveryDirection,
            _ => return None,
        })
    }

    pub(crate) fn is_counter(self) -> bool {
        Element::ALL.iter().any(|element| element.counter() == self)
    }
}

/// C8-05 names no roots; these are ours.
pub(crate) fn root(file_type: FileType) -> &'static str {
    match file_type {
        FileType::Toe01 => "AggregatedToEVolumesForFSP",
        FileType::Toe02 => "AggregatedToEVolumesForSupplier",
        FileType::Toe03 => "IndividualToEVolumesForSupplier",
        FileType::Toe04 => "AggregatedToEVolumesForBRP",
    }
}

/// What a name means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Term {
    Root(FileType),
    Element(Element),
    Field(Field),
    /// It only groups other elements: the period, a header, a list.
    Wrapper,
    Unknown,
}

fn canonical() -> impl Iterator<Item = (&'static str, Term)> {
    (FileType::ALL
        .iter()
        .map(|&file_type| (root(file_type), Term::Root(file_type))))
    .chain(
        Element::ALL
            .iter()
            .map(|&element| (element.name(), Term::Element(element))),
    )
    .chain(
        Field::ALL
            .iter()
            .map(|&field| (field.name(), Term::Field(field))),
    )
    .chain([PERIOD, "Header", "List"].map(|name| (name, Term::Wrapper)))
}

static BUILT_IN: LazyLock<BTreeMap<String, Term>> = LazyLock::new(|| {
    let mut terms = BTreeMap::new();
    let others = [
        "Supplier",
        "BRP",
        "FSP",
        "SDPSupply",
        "SDPSupplie",
        "Direction",
        "TimeSeries",
        "Series",
        "Item",
        "",
    ];
    for stem in Element::ALL
        .iter()
        .map(|element| element.name())
        .chain(others)
    {
        for (before, after) in [
            ("", "s"),
            ("", "List"),
            ("", "sList"),
            ("", "Collection"),
            ("ListOf", ""),
            ("ArrayOf", ""),
        ] {
            terms.insert(fold(&format!("{before}{stem}{after}")), Term::Wrapper);
        }
    }
    terms.remove("s");
    terms.extend(["item", "period", "body"].map(|name| (name.to_owned(), Term::Wrapper)));
    terms.insert(fold("MessageCreateDateTime"), Term::Field(Field::Created));
    terms.extend(canonical().map(|(name, term)| (fold(name), term)));
    terms
});

/// The built-in names and the user's aliases.
#[derive(Debug, Clone, Default)]
pub(crate) struct Vocabulary {
    aliases: BTreeMap<String, Term>,
}

impl Vocabulary {
    pub(crate) fn alias(&mut self, theirs: &str, ours: &str) -> Result<()> {
        let Some(&term) = BUILT_IN.get(&fold(ours)) else {
            let help = if BUILT_IN.contains_key(&fold(theirs)) {
                format!("the file's name goes on the left: {ours} = \"{theirs}\"")
            } else {
                suggest(ours, canonical().map(|(name, _)| name))
            };
            return Err(
                Error::input(format!("{} is not an element of a ToE file", quote(ours))).help(help),
            );
        };
        self.aliases
            .insert(fold(theirs.rsplit(':').next().unwrap_or(theirs)), term);
        Ok(())
    }

    pub(crate) fn term(&self, local_name: &str) -> Term {
        let name = fold(local_name);
        self.aliases
            .get(&name)
            .or_else(|| BUILT_IN.get(&name))
            .copied()
            .unwrap_or(Term::Unknown)
    }
}
