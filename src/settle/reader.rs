//! Reading the contracts file. The price files that it names are read later.
//!
//! The `Written…` types mirror the TOML. Their names and the order of their fields appear in the
//! parser's error messages.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rust_decimal::Decimal;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::index::{IndexNumber, IndexTerms, MOST_MEAN_DECIMALS};
use super::terms::{Condition, Contract, ContractNumber, Payer};
use super::validity::{Bound, Hours, Validity, Weekdays};
use crate::market::{KeyColumn, SeriesKey};
use crate::notice::{Place, Spot};
use crate::prices::{PriceOptions, Service};
use crate::support::error::{Error, Result};
use crate::support::text::{quote, suggest};
use crate::support::toml_file::TomlFile;
use crate::table::read::far_date;
use crate::table::{DecimalMark, TableOptions};

/// The contracts and the indexes of one file, without their prices.
pub(crate) struct ContractsFile {
    pub(crate) path: PathBuf,
    pub(crate) contracts: Vec<Contract>,
    pub(crate) indexes: Vec<IndexTerms>,
}

impl ContractsFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Self::parse(&TomlFile::read(path)?)
    }

    pub(crate) fn parse(file: &TomlFile) -> Result<Self> {
        let written: WrittenFile = file.parse()?;

        let reader = ContractReader {
            file,
            index_names: written.index.keys().map(String::as_str).collect(),
            default_up_payer: written.up_payer.unwrap_or(Payer::Fsp),
        };
        let mut contracts = Vec::new();
        for (number, contract) in written.contract.iter().enumerate() {
            contracts.push(reader.contract(contract, number)?);
        }

        refuse_partly_billed_names(&contracts)?;

        let used: Vec<IndexNumber> = contracts.iter().flat_map(Contract::indexes).collect();
        let mut indexes = Vec::new();
        for (number, (name, index)) in written.index.iter().enumerate() {
            let is_used = used.contains(&number);
            indexes.push(read_index(file, name, index, is_used)?);
        }

        Ok(Self {
            path: file.path().into(),
            contracts,
            indexes,
        })
    }

    /// Returns whether any index gets its prices from a service.
    #[cfg(any(feature = "price-services", feature = "sftp"))]
    pub(crate) fn has_sources(&self) -> bool {
        self.indexes.iter().any(|index| index.service.is_some())
    }
}

/// Contracts with the same name share a line of the statement, which is either billed or not.
fn refuse_partly_billed_names(contracts: &[Contract]) -> Result<()> {
    let mut billing_by_name = BTreeMap::new();
    for contract in contracts {
        let first = billing_by_name
            .entry(&contract.name)
            .or_insert(contract.is_billed);
        if *first != contract.is_billed {
            let name = quote(&contract.name);
            let message = format!("of the contracts named {name}, one is billed and one is not");
            return Err(Error::input(message)
                .help("give them different names, or the same `billed`")
                .at(&contract.place));
        }
    }
    Ok(())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenFile {
    up_payer: Option<Payer>,
    #[serde(default)]
    index: BTreeMap<String, Spanned<WrittenIndex>>,
    #[serde(default)]
    contract: Vec<Spanned<WrittenContract>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenIndex {
    files: Vec<PathBuf>,
    source: Option<Service>,
    column: Option<String>,
    #[serde(default)]
    columns: BTreeMap<String, String>,
    #[serde(default)]
    ignore: Vec<String>,
    decimal_mark: Option<DecimalMark>,
    average: Option<String>,
    decimals: Option<u32>,
}

/// A value of any TOML type, with its place in the file.
type WrittenValue = Spanned<Value>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenContract {
    name: Option<String>,
    supplier: Option<WrittenValue>,
    brp: Option<WrittenValue>,
    fsp: Option<WrittenValue>,
    access_point: Option<WrittenValue>,
    regime: Option<WrittenValue>,
    supply_direction: Option<WrittenValue>,
    delivery_direction: Option<WrittenValue>,
    from: Option<WrittenValue>,
    until: Option<WrittenValue>,
    days: Option<WrittenValue>,
    hours: Option<WrittenValue>,
    fixed: Option<WrittenValue>,
    #[serde(default)]
    factors: BTreeMap<String, WrittenValue>,
    floor: Option<WrittenValue>,
    cap: Option<WrittenValue>,
    up_payer: Option<Payer>,
    billed: Option<bool>,
}

impl WrittenContract {
    fn condition_on(&self, column: KeyColumn) -> Option<&WrittenValue> {
        match column {
            KeyColumn::Supplier => self.supplier.as_ref(),
            KeyColumn::Brp => self.brp.as_ref(),
            KeyColumn::Fsp => self.fsp.as_ref(),
            KeyColumn::AccessPoint => self.access_point.as_ref(),
            KeyColumn::Regime => self.regime.as_ref(),
            KeyColumn::SupplyDirection => self.supply_direction.as_ref(),
            KeyColumn::DeliveryDirection => self.delivery_direction.as_ref(),
        }
    }
}

fn read_index(
    file: &TomlFile,
    name: &str,
    written: &Spanned<WrittenIndex>,
    is_used: bool,
) -> Result<IndexTerms> {
    let place = file.place(written.span().start);
    let written = written.get_ref();

    let mean_decimals = match (written.average.as_deref(), written.decimals) {
        (None, None) => None,
        (Some("month"), None) => Some(2),
        (Some("month"), Some(decimals @ ..=MOST_MEAN_DECIMALS)) => Some(decimals),
        _ => {
            let message = format!("index {} has an unknown average", quote(name));
            let help = "write `average = \"month\"`, and with that any `decimals` from 0 to 10";
            return Err(Error::input(message).help(help).at(place));
        }
    };

    let files = written.files.iter();
    let paths: Vec<PathBuf> = files.map(|path| file.resolve(path)).collect();
    if written.source.is_some() && paths.first().is_none_or(|folder| folder.is_file()) {
        let message = format!(
            "index {} has a source, but no folder to keep its prices in",
            quote(name)
        );
        let help = "make a folder the first of its `files`";
        return Err(Error::input(message).help(help).at(place));
    }

    let options = PriceOptions {
        column: written.column.clone(),
        table: TableOptions {
            renamed: written.columns.clone().into_iter().collect(),
            ignored: written.ignore.clone(),
            decimal_mark: written.decimal_mark,
            ..TableOptions::default()
        },
        is_fetched: written.source.is_some(),
    };
    Ok(IndexTerms {
        name: name.into(),
        place,
        paths,
        service: written.source,
        options,
        mean_decimals,
        is_used,
    })
}

/// Reads the `[[contract]]` sections of one file.
struct ContractReader<'a> {
    file: &'a TomlFile,
    index_names: Vec<&'a str>,
    /// Who pays for upward delivery under a contract that does not say.
    default_up_payer: Payer,
}

impl ContractReader<'_> {
    fn contract(
        &self,
        written: &Spanned<WrittenContract>,
        number: ContractNumber,
    ) -> Result<Contract> {
        let line = self.file.line(written.span().start);
        let place = Place::File {
            path: self.file.path().display().to_string(),
            sheet: None,
            spot: Some(Spot::Line(line as u64)),
        };
        let written = written.get_ref();

        let conditions = self.conditions(written)?;
        let factors = self.factors(written)?;
        let validity = self.validity(written)?;
        let fixed = self.optional_number(written.fixed.as_ref())?;
        let floor = self.optional_number(written.floor.as_ref())?;
        let cap = self.optional_number(written.cap.as_ref())?;

        if validity.ends_before_it_begins() {
            let error = Error::input("the contract ends before it begins");
            return Err(error.help("check `from` and `until`").at(place));
        }
        if fixed.is_none() && factors.is_empty() {
            let error = Error::input("the contract has no price");
            return Err(error.help("give it `fixed`, `factors` or both").at(place));
        }
        if floor.zip(cap).is_some_and(|(floor, cap)| floor > cap) {
            let error = Error::input("the floor lies above the cap");
            return Err(error.help("check `floor` and `cap`").at(place));
        }

        let name = match &written.name {
            Some(name) if !name.trim().is_empty() => name.clone(),
            _ => format!("contract {}", number + 1),
        };
        Ok(Contract {
            name,
            place,
            conditions,
            validity,
            fixed: fixed.unwrap_or_default(),
            factors,
            floor,
            cap,
            up_payer: written.up_payer.unwrap_or(self.default_up_payer),
            is_billed: written.billed.unwrap_or(true),
            states_billed: written.billed.is_some(),
        })
    }

    fn conditions(&self, contract: &WrittenContract) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for &column in KeyColumn::ALL {
            let Some(written) = contract.condition_on(column) else {
                continue;
            };

            let mut values = Vec::new();
            for text in texts(written.get_ref()) {
                let mut key = SeriesKey::default();
                key.set(column, &text)
                    .map_err(|error| error.at(self.place(written)))?;
                values.push(key);
            }
            conditions.push(Condition::new(column, values));
        }
        Ok(conditions)
    }

    fn factors(&self, contract: &WrittenContract) -> Result<Vec<(Decimal, IndexNumber)>> {
        let mut factors = Vec::new();
        for (name, written) in &contract.factors {
            let index = self
                .find_index(name)
                .map_err(|error| error.at(self.place(written)))?;
            factors.push((self.number(written)?, index));
        }
        Ok(factors)
    }

    fn find_index(&self, name: &str) -> Result<IndexNumber> {
        if let Some(number) = self.index_names.iter().position(|known| *known == name) {
            return Ok(number);
        }

        let help = if self.index_names.is_empty() {
            format!("add [index.{name}] with its `files`")
        } else {
            suggest(name, self.index_names.iter().copied())
        };
        Err(Error::input(format!("there is no index {}", quote(name))).help(help))
    }

    fn validity(&self, contract: &WrittenContract) -> Result<Validity> {
        const BOUND: &str = "a month or a day; write it like \"2025-10\" or 2025-10-14";
        const DAYS: &str = "days of the week; write them like \"mon-fri\" or \"sat,sun\"";
        const HOURS: &str =
            "a part of the day in whole quarter-hours; write it like \"08:00-20:00\"";

        Ok(Validity {
            from: self.parse_text(contract.from.as_ref(), Bound::parse, BOUND)?,
            until: self.parse_text(contract.until.as_ref(), Bound::parse_end, BOUND)?,
            days: self.parse_text(contract.days.as_ref(), Weekdays::parse, DAYS)?,
            hours: self.parse_text(contract.hours.as_ref(), Hours::parse, HOURS)?,
        })
    }

    /// Parses a value that may be absent. A list is read as its items with commas between them.
    ///
    /// `expected` completes the error "`x` is not …".
    fn parse_text<T>(
        &self,
        written: Option<&WrittenValue>,
        parse: fn(&str) -> Option<T>,
        expected: &str,
    ) -> Result<Option<T>> {
        let Some(written) = written else {
            return Ok(None);
        };

        let text = texts(written.get_ref()).join(",");
        let Some(value) = parse(&text) else {
            let message = format!("{} is not {expected}", quote(&text));
            let error = far_date::explain(Error::input(message), &text);
            return Err(error.at(self.place(written)));
        };
        Ok(Some(value))
    }

    fn optional_number(&self, written: Option<&WrittenValue>) -> Result<Option<Decimal>> {
        written.map(|written| self.number(written)).transpose()
    }

    /// Reads a number exactly, whether it is in quotes or not.
    fn number(&self, written: &WrittenValue) -> Result<Decimal> {
        // The parser's float is not the number that was written, so the source text is used.
        let text = match written.get_ref().as_str() {
            Some(quoted) => quoted,
            None => self.file.text().get(written.span()).unwrap_or_default(),
        };
        let text = text.trim().replace('_', "");

        let number = Decimal::from_str_exact(&text.replace(',', "."))
            .or_else(|_| Decimal::from_scientific(&text));
        number.map_err(|_| {
            Error::input(format!("{} is not a number", quote(&text)))
                .help("write it like 61.32")
                .at(self.place(written))
        })
    }

    fn place(&self, written: &WrittenValue) -> String {
        self.file.place(written.span().start)
    }
}

/// Returns each item of a list as text. Any other value is a list of one.
fn texts(value: &Value) -> Vec<String> {
    match value {
        Value::Array(values) => values.iter().flat_map(texts).collect(),
        Value::String(text) => vec![text.trim().into()],
        Value::Datetime(time) => vec![time.to_string()],
        other => vec![other.to_string()],
    }
}
