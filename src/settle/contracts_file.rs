//! Reading the contracts file. Its price files are named here, and read later.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use chrono::{NaiveTime, Weekday};
use rust_decimal::Decimal;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::contract::{Bound, Contract, Payer, Times};
use crate::market::{KeyColumn, SeriesKey};
use crate::notice::{Place, Spot};
use crate::prices::PriceOptions;
use crate::prices::Service;
use crate::support::error::{Error, Result};
use crate::support::text::{quote, suggest};
use crate::support::toml_file::TomlFile;
use crate::table::read::file::TableFiles;
use crate::table::read::time;
use crate::table::{DecimalMark, TableOptions};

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
    decimal_mark: Option<DecimalMark>,
    average: Option<String>,
    decimals: Option<u32>,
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
    days: Written,
    hours: Written,
    fixed: Written,
    #[serde(default)]
    factors: BTreeMap<String, Spanned<Value>>,
    floor: Written,
    cap: Written,
    up_payer: Option<Payer>,
}

#[derive(Debug)]
pub(crate) struct IndexTerms {
    pub(crate) name: String,
    pub(super) place: String,
    /// Files and folders.
    pub(super) named: Vec<PathBuf>,
    pub(super) service: Option<Service>,
    pub(crate) options: PriceOptions,
    /// Set where the index is each month's mean: the decimals to round that to.
    pub(crate) mean_decimals: Option<u32>,
    is_used: bool,
}

impl IndexTerms {
    pub(crate) fn files(&self) -> Result<TableFiles> {
        // A service's folder is made by the first fetch.
        let not_yet_made = usize::from(
            self.service.is_some() && self.named.first().is_some_and(|folder| !folder.exists()),
        );
        TableFiles::find(
            if self.is_used {
                &self.named[not_yet_made..]
            } else {
                &[]
            },
            &["xml", "zip", "json"],
        )
        .map_err(|error| self.locate(error))
    }

    pub(super) fn locate(&self, error: Error) -> Error {
        error.at(format!("index {} ({})", quote(&self.name), self.place))
    }
}

pub(crate) struct ContractsFile {
    pub(crate) path: PathBuf,
    pub(super) list: Vec<Contract>,
    pub(crate) indexes: Vec<IndexTerms>,
}

impl ContractsFile {
    #[cfg(any(feature = "price-services", feature = "sftp"))]
    pub(crate) fn has_sources(&self) -> bool {
        self.indexes.iter().any(|index| index.service.is_some())
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let file = TomlFile::read(path)?;
        let written: WrittenFile = file.parse()?;
        let names: Vec<&str> = written.index.keys().map(String::as_str).collect();
        let contract =
            |(contract, number)| read_contract(&file, contract, number, &names, written.up_payer);
        let list: Vec<Contract> = written
            .contract
            .iter()
            .zip(1..)
            .map(contract)
            .collect::<Result<_>>()?;
        let mut indexes = Vec::new();
        for (name, index) in &written.index {
            let is_used = list
                .iter()
                .flat_map(|contract| &contract.factors)
                .any(|factor| factor.1 == indexes.len());
            indexes.push(read_index(&file, name, index, is_used)?);
        }
        Ok(Self {
            path: path.into(),
            list,
            indexes,
        })
    }
}

fn read_index(
    file: &TomlFile,
    name: &str,
    written: &Spanned<WrittenIndex>,
    is_used: bool,
) -> Result<IndexTerms> {
    let (place, written) = (file.place(written.span().start), written.get_ref());
    let refuse = |problem: &str, help: &str| {
        Err(Error::input(format!("{place}: index {} {problem}", quote(name))).help(help))
    };
    let mean_decimals = match (written.average.as_deref(), written.decimals) {
        (None, None) => None,
        (Some("month"), None) => Some(2),
        (Some("month"), Some(decimals @ ..=10)) => Some(decimals),
        _ => {
            return refuse(
                "has an unknown average",
                "write `average = \"month\"`, and with that any `decimals` from 0 to 10",
            );
        }
    };
    let named: Vec<PathBuf> = written
        .files
        .iter()
        .map(|named| file.resolve(named))
        .collect();
    if written.source.is_some() && named.first().is_none_or(|folder| folder.is_file()) {
        return refuse(
            "has a source, but no folder to keep its prices in",
            "make a folder the first of its `files`",
        );
    }
    let table = TableOptions {
        renamed: written.columns.clone().into_iter().collect(),
        decimal_mark: written.decimal_mark,
        ..TableOptions::default()
    };
    let options = PriceOptions {
        column: written.column.clone(),
        table,
        is_fetched: written.source.is_some(),
    };
    Ok(IndexTerms {
        name: name.into(),
        place,
        named,
        service: written.source,
        options,
        mean_decimals,
        is_used,
    })
}

/// Each value of a list, or the one value, as text.
fn texts(value: &Value) -> Vec<String> {
    match value {
        Value::Array(values) => values.iter().flat_map(texts).collect(),
        Value::String(text) => vec![text.trim().into()],
        Value::Datetime(time) => vec![time.to_string()],
        other => vec![other.to_string()],
    }
}

fn bound(text: &str) -> Option<Bound> {
    let day = time::timestamp(text)
        .filter(|time| time.clock.time() == NaiveTime::MIN && text.len() >= 8)
        .map(|time| time.clock.date());
    day.map(Bound::Day).or_else(|| {
        if text.contains(':') {
            None
        } else {
            time::month(text).map(Bound::Month)
        }
    })
}

/// Such as `mon-fri`, `sat,sun` or `fri-mon`.
fn days(text: &str) -> Option<[bool; 7]> {
    let mut days = [false; 7];
    for part in text.split(',') {
        let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
        let (first, last) = (
            first.trim().parse::<Weekday>().ok()?,
            last.trim().parse::<Weekday>().ok()?,
        );
        (0..=last.days_since(first))
            .for_each(|later| days[((first.num_days_from_monday() + later) % 7) as usize] = true);
    }
    Some(days)
}

/// Such as `08:00-20:00` or `22:00-06:00`.
fn hours(text: &str) -> Option<[bool; 96]> {
    let mut hours = [false; 96];
    for part in text.split(',') {
        let (start, end) = part.split_once(['-', '–'])?;
        let [start, end] = [start, end].map(|time| {
            time::minutes(time.trim())
                .filter(|minutes| minutes % 15 == 0)
                .map(|minutes| minutes as usize / 15)
        });
        let (start, end) = start.zip(end).filter(|(start, end)| start != end)?;
        (start..if end < start { end + 96 } else { end })
            .for_each(|quarter| hours[quarter % 96] = true);
    }
    Some(hours)
}

fn read_contract(
    file: &TomlFile,
    written: &Spanned<WrittenContract>,
    number: u32,
    indexes: &[&str],
    up_payer: Option<Payer>,
) -> Result<Contract> {
    let line = Spot::Line(file.line(written.span().start) as u64);
    let (place, written) = (
        Place::File {
            path: file.path().display().to_string(),
            sheet: None,
            spot: Some(line),
        },
        written.get_ref(),
    );
    let at = |value: &Spanned<Value>| file.place(value.span().start);
    // The source text, because the parser's float is not the number that was written.
    let exact = |value: &Spanned<Value>| {
        let text = value
            .get_ref()
            .as_str()
            .or(file.text().get(value.span()))
            .unwrap_or_default()
            .trim()
            .replace('_', "");
        Decimal::from_str_exact(&text.replace(',', "."))
            .or_else(|_| Decimal::from_scientific(&text))
            .map_err(|_| {
                Error::input(format!("{} is not a number", quote(&text)))
                    .help("write it like 61.32")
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
        let part = |text: &String| {
            let mut key = SeriesKey::default();
            key.set(column, text)
                .map(|()| key)
                .map_err(|error| error.at(at(value)))
        };
        matchers.push((
            column,
            texts(value.get_ref())
                .iter()
                .map(part)
                .collect::<Result<_>>()?,
        ));
    }
    let mut factors = Vec::new();
    for (name, factor) in &written.factors {
        let index = indexes
            .iter()
            .position(|index| index == name)
            .ok_or_else(|| {
                let help = if indexes.is_empty() {
                    format!("add [index.{name}] with its `files`")
                } else {
                    suggest(name, indexes.iter().copied())
                };
                Error::input(format!("there is no index {}", quote(name)))
                    .help(help)
                    .at(at(factor))
            })?;
        factors.push((exact(factor)?, index));
    }
    let a_bound = "a month or a day; write it like \"2025-10\" or 2025-10-14";
    let times = Times {
        from: term(file, &written.from, bound, a_bound)?,
        until: term(file, &written.until, bound, a_bound)?,
        days: term(
            file,
            &written.days,
            days,
            "days of the week; write them like \"mon-fri\" or \"sat,sun\"",
        )?,
        hours: term(
            file,
            &written.hours,
            hours,
            "a part of the day in whole quarter-hours; write it like \"08:00-20:00\"",
        )?,
    };
    let [fixed, floor, cap] = [&written.fixed, &written.floor, &written.cap]
        .map(|value| value.as_ref().map(exact).transpose());
    let (fixed, floor, cap) = (fixed?, floor?, cap?);
    let refuse = |problem: &str, help: &str| Err(Error::input(problem).help(help).at(&place));
    if times
        .from
        .zip(times.until)
        .is_some_and(|(from, until)| from.days()[0] > until.days()[1])
    {
        return refuse(
            "the contract ends before it begins",
            "check `from` and `until`",
        );
    }
    if fixed.is_none() && factors.is_empty() {
        return refuse(
            "the contract has no price",
            "give it `fixed`, `factors` or both",
        );
    }
    if floor.zip(cap).is_some_and(|(floor, cap)| floor > cap) {
        return refuse("the floor lies above the cap", "check `floor` and `cap`");
    }
    let name = written
        .name
        .clone()
        .filter(|name| !name.trim().is_empty())
        .unwrap_or_else(|| format!("contract {number}"));
    let sign = if written.up_payer.or(up_payer) == Some(Payer::Supplier) {
        -1
    } else {
        1
    };
    Ok(Contract {
        name,
        place,
        matchers,
        times,
        fixed: fixed.unwrap_or_default(),
        factors,
        floor,
        cap,
        sign,
    })
}

fn term<T>(
    file: &TomlFile,
    written: &Written,
    read: fn(&str) -> Option<T>,
    expected: &str,
) -> Result<Option<T>> {
    let Some(written) = written else {
        return Ok(None);
    };
    let text = texts(written.get_ref()).join(",");
    read(&text).map(Some).ok_or_else(|| {
        Error::input(format!("{} is not {expected}", quote(&text)))
            .at(file.place(written.span().start))
    })
}
