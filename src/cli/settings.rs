//! `flextoe.toml`, with the `FLEXTOE_*` variables laid over it.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::Deserialize;

use crate::notice::Language;
use crate::support::error::{Error, Result};
use crate::support::toml_file::TomlFile;
use crate::table::{CsvStyle, DecimalMark, Format, Names, Style, TableOptions};
use crate::toe::Rule;

// A build without the meter clients still takes a settings file that has their sections.
#[cfg(not(feature = "meter"))]
use toml::{Table as Fluvius, Table as Fudura, Table as Kenter};

#[cfg(feature = "meter")]
use crate::meter::{Fluvius, Fudura, Kenter};

pub(super) const FILE: &str = "flextoe.toml";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Settings {
    #[serde(skip)]
    pub(super) path: Option<PathBuf>,
    pub(super) strict: Option<bool>,
    pub(super) allow: Vec<Rule>,
    pub(super) skip_invalid: Option<bool>,
    pub(super) format: Option<Format>,
    #[serde(alias = "csv-style")]
    pub(super) csv_style: Option<CsvStyle>,
    pub(super) aliases: BTreeMap<String, String>,
    pub(super) parties: Names,
    pub(super) contracts: Option<PathBuf>,
    pub(super) books: OwnTable,
    pub(super) invoices: OwnTable,
    #[serde(alias = "fetch")]
    pub(super) hub: Hub,
    pub(super) out: Option<PathBuf>,
    pub(super) language: Option<Language>,
    pub(super) entsoe: PriceService,
    pub(super) elia: PriceService,
    pub(super) store: Option<PathBuf>,
    pub(super) fluvius: Fluvius,
    pub(super) fudura: Fudura,
    pub(super) kenter: Kenter,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Hub {
    pub(super) archive: Option<PathBuf>,
    pub(super) user: Option<String>,
    pub(super) host: Option<String>,
    pub(super) port: Option<u16>,
    pub(super) identity: Option<PathBuf>,
    pub(super) known_hosts: Option<PathBuf>,
    pub(super) host_fingerprint: Option<String>,
    pub(super) remote_dir: Option<String>,
    pub(super) timeout: Option<NonZeroU32>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct PriceService {
    pub(super) api_url: Option<String>,
}

impl Hub {
    pub(super) fn archive(&self, named: Option<&PathBuf>) -> Result<PathBuf> {
        named.or(self.archive.as_ref()).cloned().ok_or_else(|| {
            Error::input("no archive is named").help(
                "name its folder (for `fetch`, with --archive), or set `archive` under [hub] in flextoe.toml",
            )
        })
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct OwnTable {
    pub(super) file: Option<PathBuf>,
    columns: BTreeMap<String, String>,
    decimal_mark: Option<DecimalMark>,
}

impl Settings {
    pub(super) fn table_options(
        &self,
        table: &OwnTable,
        flag: Option<DecimalMark>,
    ) -> TableOptions {
        TableOptions {
            renamed: table.columns.clone().into_iter().collect(),
            decimal_mark: flag.or(table.decimal_mark),
            names: self.parties.clone(),
        }
    }
    pub(super) fn style(&self, format: Format, flag: Option<CsvStyle>) -> Style {
        Style {
            format,
            csv: flag.or(self.csv_style).unwrap_or(CsvStyle::Standard),
            names: self.parties.clone(),
        }
    }

    pub(super) fn load(named: Option<&Path>) -> Result<Self> {
        let mut settings = Self::default();
        if let Some(path) = named.or(Some(Path::new(FILE)).filter(|path| path.exists())) {
            let file = TomlFile::read(path)?;
            settings = Self {
                path: Some(path.into()),
                ..file.parse()?
            };
            #[cfg(feature = "meter")]
            for path in [
                &mut settings.fluvius.certificate,
                &mut settings.fluvius.private_key,
            ]
            .into_iter()
            .flatten()
            {
                *path = file.resolve(path);
            }
            let Self {
                hub,
                contracts,
                books,
                invoices,
                store,
                out,
                ..
            } = &mut settings;
            for path in [
                contracts,
                store,
                out,
                &mut books.file,
                &mut invoices.file,
                &mut hub.archive,
                &mut hub.identity,
                &mut hub.known_hosts,
            ]
            .into_iter()
            .flatten()
            {
                *path = file.resolve(path);
            }
        }
        switch(&mut settings.strict, "STRICT")?;
        switch(&mut settings.skip_invalid, "SKIP_INVALID")?;
        overlay(&mut settings.format, "FORMAT")?;
        overlay(&mut settings.language, "LANGUAGE")?;
        overlay(&mut settings.out, "OUT")?;
        overlay(&mut settings.csv_style, "CSV_STYLE")?;
        if let Some(rules) = variable("ALLOW") {
            let rules = rules
                .split([',', ' '])
                .filter(|rule| !rule.is_empty())
                .map(str::parse);
            settings.allow = rules
                .collect::<Result<_>>()
                .map_err(|error| error.at("FLEXTOE_ALLOW"))?;
        }
        Ok(settings)
    }
}

/// `FLEXTOE_<name>`, unless it is unset or empty.
pub(super) fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(format!("FLEXTOE_{name}"))?;
    (!value.is_empty()).then(|| value.to_string_lossy().into_owned())
}

pub(super) fn overlay<T: FromStr<Err: Display>>(setting: &mut Option<T>, name: &str) -> Result<()> {
    if let Some(text) = variable(name) {
        *setting = Some(
            text.parse()
                .map_err(|cause| Error::input(format!("FLEXTOE_{name}: {cause}")))?,
        );
    }
    Ok(())
}

fn switch(setting: &mut Option<bool>, name: &str) -> Result<()> {
    match variable(name)
        .map(|text| text.to_ascii_lowercase())
        .as_deref()
    {
        None => {}
        Some("1" | "true" | "yes" | "on") => *setting = Some(true),
        Some("0" | "false" | "no" | "off") => *setting = Some(false),
        Some(_) => {
            return Err(
                Error::input(format!("FLEXTOE_{name} is neither true nor false"))
                    .help("set it to 1 or 0"),
            );
        }
    }
    Ok(())
}
