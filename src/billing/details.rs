//! Checking the settings for billing, so that every fault in them is named at once.

use std::collections::BTreeMap;

use iban::{Iban, IbanLike, ParseIbanError};
use rust_decimal::Decimal;

use super::settings::{BillingSettings, Company};
use crate::market::{DocumentNumber, EnterpriseNumber};
use crate::notice::Language;
use crate::support::error::{Error, Result};
use crate::support::text::{is_unsafe_to_print, join, quote};

const USUAL_PREFIX: &str = "TOE-";
const USUAL_DUE_DAYS: u32 = 30;
const MOST_DUE_DAYS: u32 = 365;
const BELGIUM: &str = "BE";

/// The countries in which a buyer may be: those of the EU and the EFTA, and the United Kingdom.
const COUNTRIES: [&str; 32] = [
    "AT", "BE", "BG", "CH", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GB", "GR", "HR", "HU",
    "IE", "IS", "IT", "LI", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK",
];

/// Greek and Northern Irish VAT numbers do not start with the letters of their country.
const OTHER_VAT_PREFIXES: [&str; 2] = ["EL", "XI"];

/// What is missing or wrong in the settings.
#[derive(Default)]
pub(crate) struct Faults(Vec<Fault>);

#[derive(PartialEq)]
struct Fault {
    /// The key whose value is wrong. This is `None` for what is missing.
    key: Option<&'static str>,
    text: String,
}

/// The terms under `[billing]`. They are only good if checking them found no fault.
pub(crate) struct Terms {
    pub(super) vat_percent: Decimal,
    pub(super) prefix: String,
    pub(super) due_days: u32,
}

/// A seller or a buyer. It is only good if checking it found no fault.
pub(crate) struct Party {
    pub(crate) number: EnterpriseNumber,
    pub(crate) name: String,
    pub(crate) street: String,
    pub(crate) postcode: String,
    pub(crate) city: String,
    pub(crate) country: String,
    pub(crate) vat_number: String,
    /// Only a seller has this.
    pub(crate) iban: Option<Iban>,
    pub(super) buyer_reference: Option<String>,
    pub(super) language: Option<Language>,
}

/// What a company is on a document.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Seller,
    Buyer,
}

#[cfg(feature = "web")]
impl Role {
    /// Returns what a party is on the documents of a desk with these numbers.
    pub(crate) fn of(party: EnterpriseNumber, we: &[EnterpriseNumber]) -> Self {
        if we.contains(&party) {
            Self::Seller
        } else {
            Self::Buyer
        }
    }
}

impl Faults {
    pub(crate) fn add(&mut self, fault: impl Into<String>) {
        self.push(None, fault.into());
    }

    fn push(&mut self, key: Option<&'static str>, text: String) {
        let fault = Fault { key, text };
        if !self.0.contains(&fault) {
            self.0.push(fault);
        }
    }

    #[cfg(feature = "web")]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the keys that have a value, but a wrong one.
    #[cfg(feature = "web")]
    pub(crate) fn wrong_keys(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().filter_map(|fault| fault.key)
    }

    /// Fails with all the faults, if there is any.
    pub(crate) fn refuse(self) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }

        let faults = join(self.0.iter().map(|fault| &fault.text), "\n  ");
        let message = format!("nothing is issued, because of the settings:\n  {faults}");
        Err(Error::input(message).help("add or correct these in flextoe.toml"))
    }
}

impl Terms {
    pub(crate) fn check(settings: &BillingSettings, faults: &mut Faults) -> Self {
        let terms = Self {
            vat_percent: settings.vat_percent.unwrap_or_default().normalize(),
            prefix: settings.prefix.as_deref().unwrap_or(USUAL_PREFIX).into(),
            due_days: settings.due_days.unwrap_or(USUAL_DUE_DAYS),
        };

        if settings.vat_percent.is_none() {
            faults.add("[billing] lacks `vat_percent`; flextoe assumes no rate");
        } else if !is_vat_percent(terms.vat_percent) {
            faults.push(
                Some("vat_percent"),
                format!(
                    "[billing] has the `vat_percent` {}; write a percentage such as 21",
                    terms.vat_percent
                ),
            );
        }

        if !DocumentNumber::allows_prefix(&terms.prefix) {
            faults.push(Some("prefix"), format!(
                "[billing] has the `prefix` {}; it goes into file names, so write up to 30 plain \
                 letters and digits, with `-`, `_` or `.` after the first",
                quote(&terms.prefix)
            ));
        }
        if terms.due_days > MOST_DUE_DAYS {
            faults.push(
                Some("due_days"),
                format!("[billing] has `due_days` above {MOST_DUE_DAYS}"),
            );
        }
        terms
    }
}

/// A rate below 1 is a fraction that was meant as a percentage, such as 0.21.
pub(super) fn is_vat_percent(percent: Decimal) -> bool {
    let is_in_range = (Decimal::ONE..Decimal::ONE_HUNDRED).contains(&percent);
    percent.is_zero() || (is_in_range && percent.normalize().scale() <= 2)
}

impl Party {
    pub(crate) fn check(
        number: EnterpriseNumber,
        role: Role,
        companies: &BTreeMap<EnterpriseNumber, Company>,
        faults: &mut Faults,
    ) -> Self {
        let company = companies.get(&number).cloned().unwrap_or_default();
        let mut section = Section {
            number,
            role,
            missing: Vec::new(),
            faults,
        };

        let party = Self {
            number,
            name: section.required("name", company.name),
            street: section.required("street", company.street),
            postcode: section.required("postcode", company.postcode),
            city: section.required("city", company.city),
            country: section.country(company.country),
            vat_number: section.vat_number(company.vat_number),
            iban: section.iban(company.iban),
            buyer_reference: section.optional("buyer_reference", company.buyer_reference),
            language: company.language,
        };
        section.finish();
        party
    }

    /// Returns the IBAN without spaces, as a program reads it.
    pub(super) fn electronic_iban(&self) -> Option<&str> {
        self.iban.as_ref().map(IbanLike::electronic_str)
    }
}

/// One `[companies.NUMBER]` while it is being checked.
struct Section<'a> {
    number: EnterpriseNumber,
    role: Role,
    missing: Vec<String>,
    faults: &'a mut Faults,
}

impl Section<'_> {
    /// Returns a value on one line, or `None` if it is blank.
    fn optional(&mut self, key: &'static str, value: Option<String>) -> Option<String> {
        let text = join(value?.split_whitespace(), " ");
        if text.contains(is_unfit_for_xml) {
            self.wrong(key, format!("has a control character in `{key}`"));
        }
        (!text.is_empty()).then_some(text)
    }

    fn required(&mut self, key: &'static str, value: Option<String>) -> String {
        let text = self.optional(key, value);
        if text.is_none() {
            self.missing.push(format!("`{key}`"));
        }
        text.unwrap_or_default()
    }

    fn country(&mut self, written: Option<String>) -> String {
        let Some(written) = self.optional("country", written) else {
            return BELGIUM.into();
        };

        let country = written.to_uppercase();
        if self.role == Role::Seller && country != BELGIUM {
            self.wrong(
                "country",
                "has a `country`, but flextoe knows only the rules for a Belgian seller",
            );
        } else if !COUNTRIES.contains(&country.as_str()) {
            let written = quote(&written);
            self.wrong("country", format!(
                "has the `country` {written}; write the two letters of a European one, such as NL"
            ));
        }
        country
    }

    fn vat_number(&mut self, written: Option<String>) -> String {
        let Some(written) = self.optional("vat_number", written) else {
            return format!("{BELGIUM}{}", self.number);
        };
        let compact = without_punctuation(&written);
        let written = quote(&written);

        if let Ok(belgian) = compact.parse::<EnterpriseNumber>() {
            if belgian != belgian.corrected() {
                self.wrong(
                    "vat_number",
                    format!("has the `vat_number` {written}, which fails its check digits"),
                );
            }
            return format!("{BELGIUM}{belgian}");
        }

        if !is_foreign_vat_number(&compact) {
            self.wrong(
                "vat_number",
                format!("has the `vat_number` {written}; write one such as BE0999000129"),
            );
        } else if self.role == Role::Seller {
            self.wrong("vat_number", format!(
                "has the `vat_number` {written}, but flextoe knows only the rules for a Belgian \
                 seller"
            ));
        }
        compact
    }

    fn iban(&mut self, written: Option<String>) -> Option<Iban> {
        if self.role == Role::Buyer {
            return None;
        }
        let written = self.required("iban", written);
        if written.is_empty() {
            return None;
        }

        let problem = match without_punctuation(&written).parse::<Iban>() {
            Ok(iban) => return Some(iban),
            Err(ParseIbanError::InvalidBaseIban { .. }) => "fails its check digits",
            Err(_) => "has not the form of its country's",
        };
        self.wrong(
            "iban",
            format!("has the `iban` {}, which {problem}", quote(&written)),
        );
        None
    }

    fn finish(mut self) {
        if !self.missing.is_empty() {
            self.fault(format!("lacks {}", join(&self.missing, ", ")));
        }
        if self.number != self.number.corrected() {
            self.fault(
                "has an enterprise number that fails its check digits, which Peppol refuses",
            );
        }
    }

    fn wrong(&mut self, key: &'static str, fault: impl AsRef<str>) {
        let text = format!("[companies.{}] {}", self.number, fault.as_ref());
        self.faults.push(Some(key), text);
    }

    fn fault(&mut self, fault: impl AsRef<str>) {
        let fault = fault.as_ref();
        self.faults
            .add(format!("[companies.{}] {fault}", self.number));
    }
}

/// Returns whether XML cannot hold a character, or a reader could be misled by it.
pub(super) fn is_unfit_for_xml(character: char) -> bool {
    is_unsafe_to_print(character) || matches!(character, '\u{fffe}' | '\u{ffff}')
}

fn without_punctuation(text: &str) -> String {
    text.replace([' ', '.', '-'], "").to_uppercase()
}

fn is_foreign_vat_number(compact: &str) -> bool {
    let Some((prefix, rest)) = compact.split_at_checked(2) else {
        return false;
    };
    let is_known = COUNTRIES.contains(&prefix) || OTHER_VAT_PREFIXES.contains(&prefix);
    let is_plain = !rest.is_empty() && rest.chars().all(|c| c.is_ascii_alphanumeric());
    is_known && prefix != BELGIUM && is_plain
}
