//! Defines the element names of a ToE file, and maps other spellings to them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::market::{FileType, KeyColumn};
use crate::support::error::{Error, Result};
use crate::support::macros::named_enum;
use crate::support::text::{fold, quote, suggest};

named_enum! {
    /// A series element, which is one that repeats and is counted.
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

/// The wrapper around the start, the end and the resolution of a time series.
pub(crate) const PERIOD: &str = "TimeSeriesPeriod";
/// The only unit that a file may have. It is the code for kilowatt.
pub(crate) const UNIT: &str = "KWT";
/// The only resolution that a file may have.
pub(crate) const RESOLUTION: &str = "PT15M";

impl Element {
    /// Returns the field that says how many of these elements their parent holds.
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
    /// Returns the column of the series key that this field gives, if it gives one.
    pub(crate) fn key_column(self) -> Option<KeyColumn> {
        match self {
            Self::Supplier => Some(KeyColumn::Supplier),
            Self::Brp => Some(KeyColumn::Brp),
            Self::Fsp => Some(KeyColumn::Fsp),
            Self::AccessPoint => Some(KeyColumn::AccessPoint),
            Self::Regime => Some(KeyColumn::Regime),
            Self::SupplyDirection => Some(KeyColumn::SupplyDirection),
            Self::DeliveryDirection => Some(KeyColumn::DeliveryDirection),
            _ => None,
        }
    }

    pub(crate) fn is_counter(self) -> bool {
        Element::ALL.iter().any(|element| element.counter() == self)
    }

    pub(crate) fn is_of_observation(self) -> bool {
        matches!(self, Self::Position | Self::Quantity)
    }
}

/// Returns the name of the root element. The specification C8-05 gives none, so these are ours.
pub(crate) fn root_name(file_type: FileType) -> &'static str {
    match file_type {
        FileType::Toe01 => "AggregatedToEVolumesForFSP",
        FileType::Toe02 => "AggregatedToEVolumesForSupplier",
        FileType::Toe03 => "IndividualToEVolumesForSupplier",
        FileType::Toe04 => "AggregatedToEVolumesForBRP",
    }
}

/// Returns a name without its namespace prefix.
pub(crate) fn without_prefix(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// What the name of an element or an attribute means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Term {
    Root(FileType),
    Element(Element),
    Field(Field),
    /// It only groups other elements, as the period, a header or a list does.
    Wrapper,
    Unknown,
}

/// Translates names to terms, by the built-in names and the user's aliases.
///
/// Letter case, spacing and punctuation in a name do not matter.
#[derive(Debug, Clone, Default)]
pub(crate) struct Vocabulary {
    /// The aliases, by their folded names.
    aliases: BTreeMap<String, Term>,
}

impl Vocabulary {
    /// Makes the name `theirs` mean the same as the built-in name `ours`.
    pub(crate) fn add_alias(&mut self, theirs: &str, ours: &str) -> Result<()> {
        let Some(&term) = BUILT_IN.get(&fold(ours)) else {
            return Err(unknown_alias_target(theirs, ours));
        };
        self.aliases.insert(fold(without_prefix(theirs)), term);
        Ok(())
    }

    /// Returns what a name without a prefix means. An alias outranks a built-in name.
    pub(crate) fn term(&self, local_name: &str) -> Term {
        let name = fold(local_name);
        let term = self.aliases.get(&name).or_else(|| BUILT_IN.get(&name));
        term.copied().unwrap_or(Term::Unknown)
    }
}

fn unknown_alias_target(theirs: &str, ours: &str) -> Error {
    let is_swapped = BUILT_IN.contains_key(&fold(theirs));
    let help = if is_swapped {
        format!("the file's name goes on the left: {ours} = \"{theirs}\"")
    } else {
        suggest(ours, canonical_names().into_iter().map(|(name, _)| name))
    };

    let message = format!("{} is not an element of a ToE file", quote(ours));
    Error::input(message).help(help)
}

/// The built-in terms, by their folded names.
static BUILT_IN: LazyLock<BTreeMap<String, Term>> = LazyLock::new(built_in_terms);

/// Words that a list may be named after, besides the series elements.
///
/// `SDPSupplie` gives the plural `SDPSupplies`, and the empty word gives names such as `List`.
const OTHER_ITEM_NAMES: [&str; 10] = [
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

fn built_in_terms() -> BTreeMap<String, Term> {
    let mut terms = BTreeMap::new();

    let element_names = Element::ALL.iter().map(|element| element.name());
    for item in element_names.chain(OTHER_ITEM_NAMES) {
        for name in list_names(item) {
            terms.insert(fold(&name), Term::Wrapper);
        }
    }
    // The plural of the empty word is not a name.
    terms.remove("s");

    for name in ["item", "period", "body"] {
        terms.insert(name.to_owned(), Term::Wrapper);
    }
    terms.insert(fold("MessageCreateDateTime"), Term::Field(Field::Created));

    // These come last, so that they outrank any other name with the same spelling.
    for (name, term) in canonical_names() {
        terms.insert(fold(name), term);
    }
    terms
}

/// Returns the usual names for a list of `item` elements.
fn list_names(item: &str) -> [String; 6] {
    [
        format!("{item}s"),
        format!("{item}List"),
        format!("{item}sList"),
        format!("{item}Collection"),
        format!("ListOf{item}"),
        format!("ArrayOf{item}"),
    ]
}

/// Returns each name in the spelling that flextoe itself uses, with its meaning.
fn canonical_names() -> Vec<(&'static str, Term)> {
    let mut names = Vec::new();
    for &file_type in FileType::ALL {
        names.push((root_name(file_type), Term::Root(file_type)));
    }
    for &element in Element::ALL {
        names.push((element.name(), Term::Element(element)));
    }
    for &field in Field::ALL {
        names.push((field.name(), Term::Field(field)));
    }
    for name in [PERIOD, "Header", "List"] {
        names.push((name, Term::Wrapper));
    }
    names
}
