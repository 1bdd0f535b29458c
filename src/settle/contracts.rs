//! The contracts file: which series gets which price.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rust_decimal::Decimal;
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::archive::Revision;
use crate::market::{KeyColumn, Month, QuarterHour, Regime, SeriesKey};
use crate::notice::{Message, Name, Notice, Place, Spot};
use crate::prices::{Index, PriceOptions};
use crate::support::error::{Error, Result};
use crate::support::text::{named_enum, quote, suggest};
use crate::support::toml_file::TomlFile;
use crate::table::read::file::TableFiles;
use crate::table::read::time;
use crate::table::read::trail::Trail;
use crate::table::{DecimalMark, TableOptions};

named_enum! {
    /// Who pays.
    #[non_exhaustive]
    pub enum Payer as "a payer" {
        /// The FSP pays the supplier.
        Fsp = "fsp",
        /// The supplier pays the FSP.
        Supplier = "supplier",
    }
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
    column: Option<String>,
    #[serde(default)]
    columns: BTreeMap<String, String>,
    decimal_mark: Option<DecimalMark>,
}

type Written = Option<Spanned<Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenContract {
    name: Option<String>,
    supplier: Written,
    brp: Written,
    fsp: Written,
    access_point: Written,
    regime: Written,
    supply_direction: Written,
    delivery_direction: Written,
    from: Written,
    until: Written,
    fixed: Written,
    #[serde(default)]
    factors: BTreeMap<String, Spanned<Value>>,
    up_payer: Option<Payer>,
}

/// Contracts, with the prices that they refer to.
#[derive(Debug)]
pub struct Contracts {
    pub(crate) list: Vec<Contract>,
    pub(crate) indexes: Vec<(String, Index)>,
    /// The contracts file and every price file.
    pub(crate) paths: Vec<PathBuf>,
}

#[derive(Debug)]
pub(crate) struct Contract {
    pub(crate) name: String,
    pub(crate) place: Place,
    /// For each column, the values of which a series must have one.
    matchers: Vec<(KeyColumn, Vec<SeriesKey>)>,
    from: Option<Month>,
    until: Option<Month>,
    pub(crate) fixed: Decimal,
    /// Each factor, and the number of its index.
    pub(crate) factors: Vec<(Decimal, usize)>,
    /// −1 where the supplier pays for upward delivery.
    pub(crate) sign: i128,
}

impl Contract {
    fn matches(&self, month: Month, key: &SeriesKey) -> bool {
        let has = |column: KeyColumn, wanted: &SeriesKey| match (&wanted.regime, &key.regime) {
            (Some(wanted), Some(regime)) => wanted.is(regime),
            _ => key.only(&[column]) == *wanted,
        };
        // A regime that we do not know is priced only by a contract that names it.
        let names_regime = self.matchers.iter().any(|(column, _)| *column == KeyColumn::Regime);
        (names_regime || !matches!(key.regime, Some(Regime::Other(_))))
            && self.from.is_none_or(|from| from <= month)
            && self.until.is_none_or(|until| month <= until)
            && self.matchers.iter().all(|(column, values)| values.iter().any(|wanted| has(*column, wanted)))
    }
}

impl Contracts {
    /// Reads a TOML file of contracts, and the price files that they use.
    ///
    /// # Errors
    /// A file cannot be read, a key is misspelt, an index is unknown, or prices contradict each other.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let (path, file) = (path.as_ref(), TomlFile::read(path.as_ref())?);
        let written: WrittenFile = file.parse()?;
        let names: Vec<&str> = written.index.keys().map(String::as_str).collect();
        let list: Vec<Contract> = (written.contract.iter().zip(1..))
            .map(|(contract, number)| read_contract(&file, contract, number, &names, written.up_payer))
            .collect::<Result<_>>()?;
        let mut contracts = Self { list, indexes: Vec::new(), paths: vec![path.into()] };
        for (number, (name, source)) in written.index.iter().enumerate() {
            let (place, source) = (file.place(source.span().start), source.get_ref());
            let is_used = contracts
                .list
                .iter()
                .any(|contract| contract.factors.iter().any(|factor| factor.1 == number));
            let table = TableOptions {
                renamed: source.columns.clone().into_iter().collect(),
                decimal_mark: source.decimal_mark,
                ..TableOptions::default()
            };
            let named: Vec<PathBuf> = if is_used {
                source.files.iter().map(|named| file.resolve(named)).collect()
            } else {
                Vec::new()
            };
            let (options, mut trail) =
                (PriceOptions { column: source.column.clone(), table }, Trail::default());
            let at_index = |error: Error| error.at(format!("index {} ({place})", quote(name)));
            let files = TableFiles::find(&named, &["xml", "zip", "json"]).map_err(at_index)?;
            trail.notices = files.notices;
            contracts
                .indexes
                .push((name.clone(), Index::read(&files.paths, &options, &mut trail).map_err(at_index)?));
            contracts.paths.extend(files.paths);
        }
        Ok(contracts)
    }

    /// What there is to say of the contracts and their price files, given all the volumes.
    pub(crate) fn notices(&self, revisions: &[Revision]) -> Result<Vec<Notice>> {
        let mut is_used = vec![false; self.list.len()];
        for revision in revisions {
            for entry in revision.entries()? {
                if let Some(contract) = self.find(revision.view().month, &entry.key) {
                    is_used[contract] = true;
                }
            }
        }
        let idle = self.list.iter().zip(is_used).filter(|(_, is_used)| !is_used).map(|(contract, _)| {
            Notice::new(Message::ContractUnused { contract: Name(contract.name.clone()) })
                .at(contract.place.clone())
        });
        Ok(idle.chain(self.indexes.iter().flat_map(|(_, index)| index.notices.clone())).collect())
    }

    /// The contracts that may price a key which lacks some of its parts, up to the first that surely does.
    pub(crate) fn possible(&self, month: Month, key: &SeriesKey, _quarter: QuarterHour) -> Vec<usize> {
        let cannot_have = |column: KeyColumn| match column {
            KeyColumn::AccessPoint => key.fsp.is_some() || key.brp.is_some(),
            KeyColumn::Fsp | KeyColumn::Brp => key.access_point.is_some(),
            _ => false,
        };
        let mut possible = Vec::new();
        for (number, contract) in self.list.iter().enumerate() {
            let mut completed = key.clone();
            for (_, values) in contract.matchers.iter().filter(|(column, _)| !cannot_have(*column)) {
                values.iter().take(1).for_each(|value| completed.complete_from(value));
            }
            if contract.matches(month, &completed) {
                possible.push(number);
                if completed == *key {
                    break;
                }
            }
        }
        possible
    }

    /// The first contract that matches.
    pub(crate) fn find(&self, month: Month, key: &SeriesKey) -> Option<usize> {
        self.list.iter().position(|contract| contract.matches(month, key))
    }
}

fn read_contract(
    file: &TomlFile,
    written: &Spanned<WrittenContract>,
    number: u32,
    indexes: &[&str],
    up_payer: Option<Payer>,
) -> Result<Contract> {
    let line = Spot::Line(file.line(written.span().start) as u64);
    let place = Place::File { path: file.path().display().to_string(), sheet: None, spot: Some(line) };
    let written = written.get_ref();
    let at = |value: &Spanned<Value>| file.place(value.span().start);
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    // The source text, because the parser's float is not the number that was written.
    let exact = |value: &Spanned<Value>| {
        let text = value
            .get_ref()
            .as_str()
            .or(file.text().get(value.span()))
            .unwrap_or_default()
            .trim()
            .replace('_', "");
        (Decimal::from_str_exact(&text.replace(',', ".")).or_else(|_| Decimal::from_scientific(&text)))
            .map_err(|_| {
                Error::input(format!("{} is not a number", quote(&text)))
                    .help("write it like 61.32")
                    .at(at(value))
            })
    };
    let month = |value: &Spanned<Value>| {
        let text = plain(value.get_ref());
        time::month(&text).ok_or_else(|| {
            Error::input(format!("{} is not a month", quote(&text)))
                .help("write it like \"2025-10\"")
                .at(at(value))
        })
    };

    let WrittenContract {
        supplier,
        brp,
        fsp,
        access_point,
        regime,
        supply_direction,
        delivery_direction,
        ..
    } = written;
    let mut matchers = Vec::new();
    for (&column, value) in KeyColumn::ALL.iter().zip([
        supplier,
        brp,
        fsp,
        access_point,
        regime,
        supply_direction,
        delivery_direction,
    ]) {
        let Some(value) = value else { continue };
        let part = |one: &Value| {
            let mut key = SeriesKey::default();
            key.set(column, &plain(one)).map(|()| key).map_err(|error| error.at(at(value)))
        };
        let values = value.get_ref().as_array().map_or(std::slice::from_ref(value.get_ref()), Vec::as_slice);
        matchers.push((column, values.iter().map(part).collect::<Result<_>>()?));
    }
    let mut factors = Vec::new();
    for (name, factor) in &written.factors {
        let index = indexes.iter().position(|index| index == name).ok_or_else(|| {
            let help = if indexes.is_empty() {
                format!("add [index.{name}] with its `files`")
            } else {
                suggest(name, indexes.iter().copied())
            };
            Error::input(format!("there is no index {}", quote(name))).help(help).at(at(factor))
        })?;
        factors.push((exact(factor)?, index));
    }
    let (from, until) =
        (written.from.as_ref().map(month).transpose()?, written.until.as_ref().map(month).transpose()?);
    if from.zip(until).is_some_and(|(from, until)| from > until) {
        return Err(Error::input("the contract ends before it begins")
            .help("check `from` and `until`")
            .at(place));
    }
    if written.fixed.is_none() && factors.is_empty() {
        return Err(Error::input("the contract has no price")
            .help("give it `fixed`, `factors` or both")
            .at(place));
    }
    Ok(Contract {
        name: written
            .name
            .clone()
            .filter(|name| !name.trim().is_empty())
            .unwrap_or_else(|| format!("contract {number}")),
        place,
        matchers,
        from,
        until,
        fixed: written.fixed.as_ref().map(exact).transpose()?.unwrap_or_default(),
        factors,
        sign: if written.up_payer.or(up_payer) == Some(Payer::Supplier) { -1 } else { 1 },
    })
}
